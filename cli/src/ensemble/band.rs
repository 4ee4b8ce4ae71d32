//! The demo's band: a singer, a guitar, a bass and drums in one room.
//!
//! It has the difficulties of a real one. Everybody plays the same chords, the kick lies on the
//! bass, the notes say nothing of the singer's scoops, slides and consonants, and nobody is
//! exactly on time.

use super::drums::Hit;
use super::noise::Noise;
use super::room::add_reverb;
use super::string::PluckedString;
use super::timbre::Timbre;
use super::{Line, Performance, lay_out, pan};
use crate::midi::Note;

/// About 115 beats a minute.
const BEAT_SECONDS: f64 = 0.52;
const BAR_BEATS: f64 = 4.0;
const LEAD_IN_SECONDS: f64 = 0.3;
/// Room for the reverb.
const TAIL_SECONDS: f64 = 1.0;
/// A player is up to this much before or after the notes.
const LOOSENESS_SECONDS: f64 = 0.015;
/// A hand leaves a string this long before it plucks again.
const FRETTING_SECONDS: f64 = 0.04;
/// From one string of a chord to the next.
const STRUM_SECONDS: f64 = 0.008;
/// After a breath, the singer comes up to the note from this far below.
const SCOOP_CENTS: f64 = -220.0;
const CENTRE: f32 = 0.5;
/// Stands for a key in a line.
const REST: u8 = 0;

/// One for each bar: the bass's root, and the guitar's keys.
#[rustfmt::skip]
const CHORDS: [(u8, [u8; 4]); 8] = [
    (33, [45, 52, 57, 60]), (29, [41, 48, 53, 57]), (36, [48, 52, 55, 60]), (31, [43, 50, 55, 59]),
    (33, [45, 52, 57, 60]), (38, [50, 57, 62, 65]), (28, [40, 47, 52, 56]), (33, [45, 52, 57, 60]),
];
/// The bass's bar, in semitones over the root.
const BASS_FIGURE: [(u8, f64); 5] = [(0, 1.5), (0, 0.5), (12, 1.0), (7, 0.5), (0, 0.5)];
const STRUM_BEATS: [f64; 4] = [1.0, 0.5, 1.0, 1.5];
#[rustfmt::skip]
const MELODY: &Line = &[
    (REST, 1.0), (64, 0.5), (64, 0.5), (67, 1.0), (69, 1.5), (65, 1.0), (64, 0.5), (60, 1.5),
    (REST, 1.0), (60, 0.5), (62, 0.5), (64, 1.0), (67, 1.5), (64, 0.5), (62, 2.5),
    (REST, 1.0), (69, 0.5), (72, 1.0), (71, 0.5), (69, 2.0), (65, 1.0), (62, 1.0),
    (REST, 1.0), (64, 1.0), (62, 0.5), (60, 0.5), (59, 1.5), (60, 0.5), (57, 3.0),
];

const VOICE: Timbre = Timbre {
    cents: -11.0,
    vibrato_cents: 55.0,
    vibrato_hz: 5.4,
    formant_hz: 0.0,
    rolloff: 1.1,
    even_gain: 1.0,
};
/// The strongest formant of each of the vowels, which take turns.
const VOWELS_HZ: [f64; 5] = [750.0, 2_100.0, 480.0, 1_150.0, 1_750.0];
const CONSONANT: Hit = Hit {
    tone_hz: 0.0,
    tone_level: 0.0,
    noise_hz: 3_000.0,
    noise_level: 0.12,
    decay_seconds: 0.04,
};
const GUITAR: PluckedString = PluckedString {
    level: 0.15,
    pluck_place: 0.2,
    pluck_hz: 3_500.0,
    loss_hz: 9_000.0,
    decay_seconds: 0.9,
};
const BASS: PluckedString = PluckedString {
    level: 0.28,
    pluck_place: 0.25,
    pluck_hz: 700.0,
    loss_hz: 2_500.0,
    decay_seconds: 1.1,
};
/// Kick, snare and hi-hat, each with its beats in the bar.
#[rustfmt::skip]
const KIT: [(Hit, &[f64]); 3] = [
    (Hit { tone_hz: 54.0, tone_level: 0.34, noise_hz: 1_000.0, noise_level: 0.01, decay_seconds: 0.11 }, &[0.0, 1.5, 2.0]),
    (Hit { tone_hz: 185.0, tone_level: 0.15, noise_hz: 400.0, noise_level: 0.24, decay_seconds: 0.08 }, &[1.0, 3.0]),
    (Hit { tone_hz: 0.0, tone_level: 0.0, noise_hz: 6_000.0, noise_level: 0.12, decay_seconds: 0.03 }, &[0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5]),
];

/// Where a player stands in the mix.
struct Fader {
    /// From 0 (left) to 1 (right).
    seat: f32,
    reverb_gain: f32,
}

const SINGER_FADER: Fader = Fader {
    seat: CENTRE,
    reverb_gain: 0.09,
};
const GUITAR_FADER: Fader = Fader {
    seat: 0.38,
    reverb_gain: 0.06,
};
const BASS_FADER: Fader = Fader {
    seat: CENTRE,
    reverb_gain: 0.01,
};
const DRUMS_FADER: Fader = Fader {
    seat: CENTRE,
    reverb_gain: 0.04,
};

pub fn play(sample_rate_hz: u32, channels: usize) -> Performance {
    let rate_hz = f64::from(sample_rate_hz);
    let samples = ((bar_seconds(CHORDS.len()) + TAIL_SECONDS) * rate_hz) as usize;
    let record = |fader: Fader, perform: &dyn Fn(&mut [f32])| {
        let mut dry = vec![0.0; samples];
        perform(&mut dry);
        let mut track = pan(&dry, fader.seat, channels);
        add_reverb(&dry, fader.reverb_gain, sample_rate_hz, &mut track);
        track
    };
    let (melody, chords, bass_line) = (melody(), chords(), bass_line());
    Performance {
        parts: vec![
            (
                "singer",
                record(SINGER_FADER, &|sound| sing(&melody, rate_hz, sound)),
            ),
            (
                "guitar",
                record(GUITAR_FADER, &|sound| {
                    pluck(&GUITAR, &chords, rate_hz, sound)
                }),
            ),
            (
                "bass",
                record(BASS_FADER, &|sound| {
                    pluck(&BASS, &bass_line, rate_hz, sound)
                }),
            ),
        ],
        unguided: record(DRUMS_FADER, &|sound| drum(rate_hz, sound)),
        notes: [melody, chords, bass_line].concat(),
        sample_rate_hz,
    }
}

fn bar_seconds(bar: usize) -> f64 {
    LEAD_IN_SECONDS + bar as f64 * BAR_BEATS * BEAT_SECONDS
}

fn melody() -> Vec<Note> {
    let mut notes = lay_out(MELODY, 0, bar_seconds(0), BEAT_SECONDS, 0.0);
    notes.retain(|note| note.key != REST);
    notes
}

fn chords() -> Vec<Note> {
    let mut notes = Vec::new();
    for (bar, (_, keys)) in CHORDS.iter().enumerate() {
        for (string, &key) in keys.iter().enumerate() {
            let start_seconds = bar_seconds(bar) + string as f64 * STRUM_SECONDS;
            let line = STRUM_BEATS.map(|beats| (key, beats));
            notes.extend(lay_out(
                &line,
                1,
                start_seconds,
                BEAT_SECONDS,
                FRETTING_SECONDS,
            ));
        }
    }
    notes
}

fn bass_line() -> Vec<Note> {
    let bars = CHORDS
        .iter()
        .flat_map(|(root, _)| BASS_FIGURE.map(|(step, beats)| (root + step, beats)));
    lay_out(
        &Vec::from_iter(bars),
        2,
        bar_seconds(0),
        BEAT_SECONDS,
        FRETTING_SECONDS,
    )
}

fn loosely(note: &Note, noise: &mut Noise) -> Note {
    let late_seconds = LOOSENESS_SECONDS * noise.next();
    Note {
        start_seconds: note.start_seconds + late_seconds,
        end_seconds: note.end_seconds + late_seconds,
        ..*note
    }
}

fn pluck(string: &PluckedString, notes: &[Note], rate_hz: f64, sound: &mut [f32]) {
    let mut noise = Noise(notes.len() as u64);
    for note in notes {
        string.add_note(&loosely(note, &mut noise), rate_hz, sound);
    }
}

/// Slides from each note of a phrase to the next, and starts every other one with a consonant.
fn sing(notes: &[Note], rate_hz: f64, sound: &mut [f32]) {
    let mut noise = Noise(notes.len() as u64);
    for (index, note) in notes.iter().enumerate() {
        let slurred = notes[..index]
            .last()
            .filter(|last| last.end_seconds >= note.start_seconds);
        let from_cents = slurred.map_or(SCOOP_CENTS, |last| {
            100.0 * (f64::from(last.key) - f64::from(note.key))
        });
        let sung = loosely(note, &mut noise);
        let vowel = Timbre {
            formant_hz: VOWELS_HZ[index % VOWELS_HZ.len()],
            ..VOICE
        };
        vowel.add_note(&sung, from_cents, rate_hz, sound);
        if index % 2 == 0 {
            CONSONANT.add(sung.start_seconds - CONSONANT.decay_seconds, rate_hz, sound);
        }
    }
}

fn drum(rate_hz: f64, sound: &mut [f32]) {
    for bar in 0..CHORDS.len() {
        for (hit, beats) in &KIT {
            for beat in *beats {
                hit.add(bar_seconds(bar) + beat * BEAT_SECONDS, rate_hz, sound);
            }
        }
    }
}
