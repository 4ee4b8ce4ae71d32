//! Reads the marks between the notes: tempos, pedals and dynamics.

use std::ops::RangeInclusive;

use super::layout::Placed;
use crate::musicxml::times::Times;
use crate::musicxml::written::{Change, Mark};
use crate::musicxml::xml::Element;

const QUARTERS_PER_MINUTE: RangeInclusive<f64> = 1.0..=10_000.0;

/// Of a `<direction>` or a `<sound>`. What is played overrules what is printed.
pub fn read_marks(placed: &Placed<'_>, marks: &mut Vec<Mark>) {
    let element = placed.element;
    let sound = (element.child("sound")).or((element.name == "sound").then_some(element));
    let printed =
        |name| (element.grandchildren("direction-type")).filter(move |it| it.name == name);
    // A direction's own offset moves only its print, unless it says otherwise.
    let offset = (element.child("offset")).filter(|own| own.attribute("sound") == Some("yes"));
    let offset = sound.and_then(|sound| sound.child("offset")).or(offset);
    let delay_quarters = offset.and_then(|offset| placed.quarters_of(offset.text()));
    let mut add = |change| {
        marks.push(Mark {
            quarters: (placed.quarters + delay_quarters.unwrap_or(0.0)).max(0.0),
            times: sound.map(Times::of).unwrap_or_default(),
            change,
        })
    };
    let tempo = sound.and_then(|sound| sound.number_in("tempo"));
    let mut tempos = (tempo.into_iter()).chain(printed("metronome").filter_map(metronome_tempo));
    if let Some(quarters_per_minute) = tempos.find(|it| QUARTERS_PER_MINUTE.contains(it)) {
        add(Change::Tempo {
            quarters_per_minute,
        });
    }
    let mut pedal = |is_down| add(Change::Pedal { is_down });
    if let Some(depth) = sound.and_then(|sound| sound.attribute("damper-pedal")) {
        return pedal(!matches!(depth, "no" | "0"));
    }
    for kind in printed("pedal").filter_map(|pedal| pedal.attribute("type")) {
        if matches!(kind, "stop" | "change") {
            pedal(false);
        }
        if matches!(kind, "start" | "resume" | "change") {
            pedal(true);
        }
    }
}

pub fn dynamics_percent(element: &Element<'_>) -> Option<f32> {
    let percent = element.number_in::<f32>("dynamics");
    percent.filter(|percent| percent.is_finite())
}

/// The length of a note value such as "eighth", with so many dots.
pub fn value_quarters(value: &str, dots: usize) -> Option<f64> {
    const VALUES: [&str; 8] = [
        "64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve",
    ];
    let quarters = f64::from(1 << VALUES.iter().position(|&name| name == value)?) / 16.0;
    Some(quarters * (2.0 - 0.5f64.powi(dots as i32)))
}

/// In quarters to the minute. Of a range such as "c. 60-66" it takes the first number.
fn metronome_tempo(metronome: &Element<'_>) -> Option<f64> {
    let dots = metronome.children("beat-unit-dot").count();
    let quarters = value_quarters(metronome.text_of("beat-unit")?, dots)?;
    let mut numbers = metronome
        .text_of("per-minute")?
        .split(|character: char| !character.is_ascii_digit() && character != '.');
    Some(quarters * numbers.find_map(|number| number.parse::<f64>().ok())?)
}
