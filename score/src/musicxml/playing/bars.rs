//! How long each bar is, where its parts and its metre disagree, and the beats that it has.

use super::clock::Clock;
use crate::beats::{Beat, MOST_BEATS, Metre, SLACK_QUARTERS};
use crate::musicxml::form::Visit;
use crate::musicxml::written::{Extent, Measure, Part, SEMIBREVE_QUARTERS, Signature};

/// One playing of a measure, in all parts.
#[derive(Clone, Copy)]
pub struct Bar {
    pub quarters: f64,
    signature: Signature,
}

/// One for each visit.
pub fn bars(parts: &[Part], order: &[Visit]) -> Vec<Bar> {
    let bar = |visit: &Visit| {
        let measures = || (parts.iter()).filter_map(|part| part.measures.get(visit.measure));
        let mut extent = Extent::default();
        measures().for_each(|measure| extent.include(measure.extent));
        // A part that rests may have missed a change of metre.
        let plays = |measure: &&Measure| measure.extent.played_quarters > 0.0;
        let mut signatures = (measures().filter(plays).chain(measures())).map(|it| it.signature);
        let keyed = measures()
            .map(|it| it.signature)
            .filter(|it| it.key.is_some());
        let signature = Signature {
            key: keyed
                .min_by_key(|it| it.is_transposed)
                .and_then(|it| it.key),
            ..(signatures.find(|it| it.metre_quarters.is_some())).unwrap_or_default()
        };
        let is_implicit = measures().any(|measure| measure.is_implicit);
        let may_be_short = is_implicit || visit.measure == 0 || visit.is_at_section_end;
        Bar {
            quarters: match signature.metre_quarters {
                Some(metre) => metred_quarters(extent, metre, may_be_short, is_implicit),
                None => free_quarters(extent),
            },
            signature,
        }
    };
    order.iter().map(bar).collect()
}

/// Only pitched notes can make a bar longer than its metre, unless all voices agree.
fn metred_quarters(extent: Extent, metre: f64, may_be_short: bool, is_implicit: bool) -> f64 {
    let Extent {
        played_quarters: played,
        longest_quarters: longest,
        rest_quarters: rest,
        ..
    } = extent;
    let is_long = |quarters: f64| quarters > metre + SLACK_QUARTERS;
    let rest_fills_metre = rest == SEMIBREVE_QUARTERS || rest > metre && !is_implicit;
    let rest = if rest_fills_metre { metre } else { rest };
    if is_long(extent.sounding_quarters) {
        played
    } else if played > 0.0 && played < metre - SLACK_QUARTERS && (is_implicit || is_long(longest)) {
        if may_be_short { played } else { metre }
    } else if is_long(longest) {
        if extent.bears_metre_out {
            metre
        } else {
            longest
        }
    } else if longest > 0.0 {
        if may_be_short {
            longest
        } else {
            longest.max(rest)
        }
    } else if rest > 0.0 {
        rest
    } else {
        metre
    }
}

fn free_quarters(extent: Extent) -> f64 {
    let mut lengths = [extent.longest_quarters, extent.rest_quarters].into_iter();
    (lengths.find(|&quarters| quarters > 0.0)).unwrap_or(Metre::COMMON.quarters())
}

/// A bar of another length than its metre gets a metre of its own, unless it is a pickup, or the
/// next bar makes it whole, as across a repeat sign.
pub fn beats(bars: &[Bar], order: &[Visit], clock: &Clock) -> Vec<Beat> {
    let (mut beats, mut visit) = (Vec::new(), 0);
    while visit < order.len() && beats.len() < MOST_BEATS {
        let (first, bar) = (visit, bars[visit]);
        visit += 1;
        let Some(metre) = bar.signature.metre else {
            continue;
        };
        let lacking_quarters = metre.quarters() - bar.quarters;
        let is_made_whole = |next: &Bar| (next.quarters - lacking_quarters).abs() < SLACK_QUARTERS;
        let (metre, quarters) = if lacking_quarters < SLACK_QUARTERS {
            (metre.resized(bar.quarters), 0.0..bar.quarters)
        } else if first == 0 {
            (Some(metre), -lacking_quarters..bar.quarters)
        } else if let Some(next) = bars.get(visit) {
            visit += usize::from(is_made_whole(next));
            match is_made_whole(next) {
                true => (Some(metre), 0.0..metre.quarters()),
                false => (metre.resized(bar.quarters), 0.0..bar.quarters),
            }
        } else {
            (Some(metre), 0.0..bar.quarters)
        };
        let Some(metre) = metre else { continue };
        for place in 0..metre.beats() {
            let start = quarters.start + f64::from(place) * metre.beat_quarters();
            let end = match place + 1 == metre.beats() {
                true => quarters.end,
                false => start + metre.beat_quarters(),
            };
            if start > -SLACK_QUARTERS
                && end.max(start + SLACK_QUARTERS) < quarters.end + SLACK_QUARTERS
            {
                beats.push(Beat {
                    seconds: clock.seconds(first, start)..clock.seconds(first, end),
                    place,
                    metre,
                    key: bar.signature.key,
                });
            }
        }
    }
    beats
}
