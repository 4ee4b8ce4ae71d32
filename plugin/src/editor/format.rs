//! Measurements as the words that the editor shows.

use nice_plug::util::KEYS;
use untutti_engine::Part;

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

/// "1:05", to the nearest second.
pub fn time(seconds: f64) -> String {
    exact_time(seconds.round()).replace(".000", "")
}

/// "1:05.250" or "-0:00.500".
pub fn exact_time(seconds: f64) -> String {
    let milliseconds = (1000.0 * seconds).round() as i64;
    let (sign, all) = (
        if milliseconds < 0 { "-" } else { "" },
        milliseconds.unsigned_abs(),
    );
    format!(
        "{sign}{}:{:02}.{:03}",
        all / 60_000,
        all / 1000 % 60,
        all % 1000
    )
}

/// Seconds, which minutes and hours may precede: "65,25 s", "1:05.25", "-0:00:03".
pub fn parse_time(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('s').replace(',', ".");
    let unsigned = text.strip_prefix(['-', '−']);
    let mut fields = unsigned.unwrap_or(&text).split(':');
    let seconds = fields.try_fold(0.0, |sum, field| {
        let number: f64 = field.trim().parse().ok()?;
        (number >= 0.0).then_some(60.0 * sum + number)
    })?;
    (seconds.is_finite()).then_some(if unsigned.is_some() {
        -seconds
    } else {
        seconds
    })
}
