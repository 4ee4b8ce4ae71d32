//! Reads the marks between the notes: tempos, pedals and jumps.

use std::ops::RangeInclusive;

use super::measure::Measure;
use super::xml::Element;

const QUARTERS_PER_MINUTE: RangeInclusive<f64> = 1.0..=10_000.0;

/// `quarters` is its time in the measure.
pub fn read_direction(direction: &Element<'_>, quarters: f64, measure: &mut Measure) {
    let sound = direction.child("sound");
    let says = |attribute: &str| sound.is_some_and(|sound| sound.attribute(attribute).is_some());
    let says_jump = ["segno", "coda", "dacapo", "dalsegno", "tocoda", "fine"]
        .into_iter()
        .any(says);
    let says_pedal = says("damper-pedal");
    for printed in direction.children("direction-type") {
        if !says_jump
            && ["segno", "coda", "words"]
                .into_iter()
                .any(|sign| printed.child(sign).is_some())
        {
            measure.jumps.get_or_insert_default().read_signs(printed);
        }
        let tempo = printed.child("metronome").and_then(metronome_tempo);
        measure.tempos.extend(tempo.map(|tempo| (quarters, tempo)));
        let pedallings: &[bool] = match printed
            .child("pedal")
            .and_then(|pedal| pedal.attribute("type"))
        {
            _ if says_pedal => &[],
            Some("start" | "resume") => &[true],
            Some("change") => &[false, true],
            Some("stop") => &[false],
            _ => &[],
        };
        measure
            .pedallings
            .extend(pedallings.iter().map(|&is_down| (quarters, is_down)));
    }
    // What is played comes last, and so overrules what is printed.
    if let Some(sound) = sound {
        read_sound(sound, quarters, measure);
    }
}

pub fn read_sound(sound: &Element<'_>, quarters: f64, measure: &mut Measure) {
    let tempo = sound
        .attribute("tempo")
        .and_then(|tempo| tempo.parse().ok())
        .filter(|tempo| QUARTERS_PER_MINUTE.contains(tempo));
    measure.tempos.extend(tempo.map(|tempo| (quarters, tempo)));
    let pedal = sound
        .attribute("damper-pedal")
        .map(|depth| !matches!(depth, "no" | "0"));
    measure
        .pedallings
        .extend(pedal.map(|is_down| (quarters, is_down)));
    measure.jumps.get_or_insert_default().read_sound(sound);
}

/// In quarters to the minute. Of a range such as "c. 60-66" it takes the first number.
fn metronome_tempo(metronome: &Element<'_>) -> Option<f64> {
    const UNITS: [&str; 8] = [
        "64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve",
    ];
    let unit = metronome.text_of("beat-unit")?;
    let quarters = f64::from(1 << UNITS.iter().position(|&name| name == unit)?) / 16.0;
    let dotted = 2.0 - 0.5f64.powi(metronome.children("beat-unit-dot").count() as i32);
    let mut numbers = metronome
        .text_of("per-minute")?
        .split(|character: char| !character.is_ascii_digit() && character != '.');
    let beats: f64 = numbers.find_map(|number| number.parse().ok())?;
    Some(beats * quarters * dotted).filter(|tempo| QUARTERS_PER_MINUTE.contains(tempo))
}
