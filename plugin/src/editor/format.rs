//! Measurements as the words that the editor shows.

use nice_plug::util::KEYS;
use untutti_engine::Part;

/// A pan closer to the middle than this many percent cannot be told from it.
const CENTRE_PERCENT: i32 = 2;

/// Key 60 is C4.
pub fn key_name(key: i32) -> String {
    let name = KEYS[key.rem_euclid(12) as usize];
    format!("{name}{}", key.div_euclid(12) - 1)
}

/// The nearest key and the cents from it, as "A4 +12 ct".
pub fn pitch(semitones: f32) -> String {
    let key = semitones.round();
    let cents = (100.0 * (semitones - key)).round() as i32;
    format!("{} {cents:+} ct", key_name(key as i32))
}

/// "L 40", "C" or "R 100".
pub fn pan(pan: f32) -> String {
    match (100.0 * pan).round() as i32 {
        percent if percent < -CENTRE_PERCENT => format!("L {}", percent.unsigned_abs()),
        percent if percent > CENTRE_PERCENT => format!("R {percent}"),
        _ => "C".to_owned(),
    }
}

/// "Part 3", which is also the name of a part that the user has not named.
pub fn part(part: Part) -> String {
    format!("Part {}", part.number())
}

/// "channel 3" or "channels 2, 3 and 5".
pub fn channels(channels: &[Part]) -> String {
    let numbers: Vec<_> = channels
        .iter()
        .map(|channel| channel.number().to_string())
        .collect();
    match numbers.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("channels {} and {last}", others.join(", "))
        }
        _ => format!("channel {}", numbers.concat()),
    }
}

/// "-12 dB", or "silent" from the floor down.
pub fn level(level_db: f32, floor_db: f32) -> String {
    if level_db > floor_db {
        format!("{level_db:.0} dB")
    } else {
        "silent".to_owned()
    }
}
