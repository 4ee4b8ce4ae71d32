//! The signs for "the same again", over a bar or a beat. MusicXML asks for the notes under them to
//! be written out, and many programs write rests.

use std::ops::Range;

use anyhow::Result;

use super::direction::value_quarters;
use super::layout::Placed;
use super::staves::{STAVES, staff_index};
use crate::beats::{Metre, SLACK_QUARTERS};
use crate::musicxml::written::{Measure, Signature, WrittenNote};
use crate::musicxml::xml::Element;
use crate::score::check_event_count;

/// Signs are printed for one, two and four bars, and rarely for eight.
const MOST_REPEATED_BARS: usize = 16;
/// No bar has more beats, nor more changes between beats that are repeated and others.
const MOST_BEATS: usize = 64;

/// The signs that are in force on each staff.
#[derive(Default)]
pub struct Shorthand {
    /// How many bars back the music is taken from.
    bars: [Option<usize>; STAVES],
    /// The length of the beat that is repeated.
    beats_quarters: [Option<f64>; STAVES],
}

/// The part of a measure that a staff has under a beat's sign.
struct Stretch {
    staff: usize,
    quarters: Range<f64>,
    beat_quarters: f64,
}

impl Shorthand {
    /// Adds to `measure` what the signs stand for.
    pub fn write_out(
        &mut self,
        elements: &[Placed<'_>],
        end_quarters: f64,
        measure: &mut Measure,
        earlier: &[Measure],
    ) -> Result<()> {
        let stretches = self.read(elements, end_quarters, measure.signature);
        let mut has_notes = [false; STAVES];
        (measure.notes.iter()).for_each(|note| has_notes[usize::from(note.staff)] = true);
        for (staff, bars) in self.bars.iter_mut().enumerate() {
            // A file that has the notes has them all, so its later rests are rests.
            bars.take_if(|_| has_notes[staff]);
            if let Some(index) = bars.and_then(|bars| earlier.len().checked_sub(bars)) {
                repeat_bar(staff, &earlier[index], measure);
            }
        }
        for stretch in stretches {
            if !repeat_beat(&stretch, earlier.last(), measure)? {
                self.beats_quarters[stretch.staff] = None;
            }
        }
        Ok(())
    }

    fn read(&mut self, elements: &[Placed<'_>], end: f64, signature: Signature) -> Vec<Stretch> {
        let (mut stretches, mut since_quarters) = (Vec::new(), [0.0; STAVES]);
        let mut close = |staff: usize, beat_quarters: Option<f64>, quarters: f64| {
            let quarters = std::mem::replace(&mut since_quarters[staff], quarters)..quarters;
            if let Some(beat_quarters) = beat_quarters
                && !quarters.is_empty()
                && stretches.len() < MOST_BEATS
            {
                stretches.push(Stretch {
                    staff,
                    quarters,
                    beat_quarters,
                });
            }
        };
        for placed in elements.iter().filter(|it| it.element.name == "attributes") {
            for style in placed.element.children("measure-style") {
                let staves =
                    staff_index(style.attribute("number")).map_or(0..STAVES, |it| it..it + 1);
                let starts = |sign: &Element<'_>| sign.attribute("type") == Some("start");
                if let Some(sign) = style.child("measure-repeat") {
                    let bars = sign.text().parse().unwrap_or(1);
                    let is_valid = (1..=MOST_REPEATED_BARS).contains(&bars);
                    self.bars[staves].fill((starts(sign) && is_valid).then_some(bars));
                } else if let Some(sign) = style.child("beat-repeat") {
                    let beat = starts(sign).then(|| beat_quarters(sign, signature));
                    for staff in staves {
                        close(staff, self.beats_quarters[staff], placed.quarters);
                        self.beats_quarters[staff] = beat;
                    }
                }
            }
        }
        let end = signature
            .metre_quarters
            .filter(|_| end == 0.0)
            .unwrap_or(end);
        (0..STAVES).for_each(|staff| close(staff, self.beats_quarters[staff], end));
        stretches
    }
}

fn beat_quarters(sign: &Element<'_>, signature: Signature) -> f64 {
    let dots = sign.children("slash-dot").count();
    let stated = (sign.text_of("slash-type")).and_then(|value| value_quarters(value, dots));
    let counted = signature.metre.map(Metre::pulse_quarters);
    stated.or(counted).unwrap_or(1.0)
}

fn repeat_bar(staff: usize, source: &Measure, measure: &mut Measure) {
    let count = measure.notes.len();
    measure.notes.extend(on_staff(source, staff).cloned());
    if measure.notes.len() > count {
        measure.extent.include(source.extent);
    }
}

/// Returns false if the stretch has notes of its own.
fn repeat_beat(stretch: &Stretch, before: Option<&Measure>, measure: &mut Measure) -> Result<bool> {
    let Range { start, end } = stretch.quarters;
    let lies_in = |note: &WrittenNote, from: f64, to: f64| {
        (from..to).contains(&(note.start_quarters + SLACK_QUARTERS))
    };
    if on_staff(measure, stretch.staff).any(|note| lies_in(note, start, end)) {
        return Ok(false);
    }
    let (source, source_end) = match before.filter(|_| start == 0.0) {
        Some(before) => (before, before.extent.longest_quarters),
        None => (&*measure, start),
    };
    let from = source_end - stretch.beat_quarters;
    let pattern = on_staff(source, stretch.staff).filter(|note| lies_in(note, from, source_end));
    let pattern = Vec::from_iter(pattern.cloned());
    let beats = (((end - start) / stretch.beat_quarters).round() as usize).min(MOST_BEATS);
    check_event_count(2 * (measure.notes.len() + beats * pattern.len()))?;
    for beat in 0..beats {
        let shift_quarters = start - from + beat as f64 * stretch.beat_quarters;
        measure.notes.extend(pattern.iter().map(|note| WrittenNote {
            start_quarters: note.start_quarters + shift_quarters,
            ..note.clone()
        }));
    }
    if !pattern.is_empty() {
        let filled_quarters = start + beats as f64 * stretch.beat_quarters;
        measure.extent.longest_quarters = measure.extent.longest_quarters.max(filled_quarters);
    }
    Ok(true)
}

fn on_staff(measure: &Measure, staff: usize) -> impl Iterator<Item = &WrittenNote> {
    (measure.notes.iter()).filter(move |note| usize::from(note.staff) == staff)
}
