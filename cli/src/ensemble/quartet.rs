//! The demo's quartet.
//!
//! The piece is hard on purpose. Nobody plays in tune, three players use vibrato, and most chords
//! double a note at the octave, where every partial of the upper note collides with the lower one's.

use super::timbre::Timbre;
use super::{Line, Performance, lay_out, pan};
use crate::midi::Note;

const BEAT_SECONDS: f64 = 0.6;
/// Before the first note and after the last.
const SILENCE_SECONDS: f64 = 0.3;
/// The players leave this gap before each next note.
const TONGUING_SECONDS: f64 = 0.03;

struct Musician {
    name: &'static str,
    /// From 0 (left) to 1 (right).
    seat: f32,
    timbre: Timbre,
    line: &'static Line,
}

/// Top to bottom, as parts 1 to 4.
#[rustfmt::skip]
const MUSICIANS: [Musician; 4] = [
    Musician {
        name: "violin", seat: 0.2,
        timbre: Timbre { cents: 9.0, vibrato_cents: 22.0, vibrato_hz: 5.9, formant_hz: 2800.0, rolloff: 1.1, even_gain: 1.0 },
        line: &[(74, 1.0), (77, 0.5), (76, 0.5), (74, 1.0), (81, 1.0), (79, 1.5), (77, 0.5), (76, 2.0), (77, 1.0), (79, 0.5), (77, 0.5), (76, 1.0), (73, 1.0), (74, 3.0)],
    },
    Musician {
        name: "clarinet", seat: 0.6,
        timbre: Timbre { cents: -7.0, vibrato_cents: 0.0, vibrato_hz: 0.0, formant_hz: 1500.0, rolloff: 1.3, even_gain: 0.2 },
        line: &[(65, 2.0), (65, 1.0), (72, 1.0), (70, 2.0), (69, 1.0), (67, 1.0), (69, 1.0), (70, 1.0), (69, 1.0), (67, 1.0), (66, 3.0)],
    },
    Musician {
        name: "horn", seat: 0.4,
        timbre: Timbre { cents: 4.0, vibrato_cents: 12.0, vibrato_hz: 5.1, formant_hz: 700.0, rolloff: 1.5, even_gain: 0.9 },
        line: &[(57, 2.0), (62, 1.0), (60, 1.0), (62, 2.0), (61, 2.0), (62, 2.0), (64, 2.0), (57, 3.0)],
    },
    Musician {
        name: "cello", seat: 0.8,
        timbre: Timbre { cents: -12.0, vibrato_cents: 15.0, vibrato_hz: 4.6, formant_hz: 450.0, rolloff: 1.0, even_gain: 1.0 },
        line: &[(50, 2.0), (46, 1.0), (53, 1.0), (55, 2.0), (45, 2.0), (50, 1.0), (43, 1.0), (45, 2.0), (50, 3.0)],
    },
];

pub fn play(sample_rate_hz: u32, channels: usize) -> Performance {
    let lines: Vec<Vec<Note>> = (0..)
        .zip(&MUSICIANS)
        .map(|(channel, musician)| {
            lay_out(
                musician.line,
                channel,
                SILENCE_SECONDS,
                BEAT_SECONDS,
                TONGUING_SECONDS,
            )
        })
        .collect();
    let notes = lines.concat();
    let seconds = notes
        .iter()
        .map(|note| note.end_seconds)
        .fold(0.0, f64::max)
        + SILENCE_SECONDS;
    let silence = vec![0.0; (seconds * f64::from(sample_rate_hz)) as usize];
    let record = |(musician, line): (&Musician, &Vec<Note>)| {
        let mut sound = silence.clone();
        for note in line {
            musician
                .timbre
                .add_note(note, 0.0, sample_rate_hz.into(), &mut sound);
        }
        (musician.name, pan(&sound, musician.seat, channels))
    };
    Performance {
        parts: MUSICIANS.iter().zip(&lines).map(record).collect(),
        unguided: vec![silence; channels],
        notes,
        sample_rate_hz,
    }
}
