//! The pitches that a singer may be on, and the evidence for each.
//!
//! They span four semitones to each side of the guide. They lie in a ring in which a pitch keeps its
//! place when the guide moves, so that the network's memory follows a slide from note to note.

use super::line::Line;
use super::salience::{POINTS_PER_SEMITONE, Salience};
use crate::Framing;
use crate::dsp::network::{self, named_features};
use crate::dsp::simd::{Lanes, vectorised};
use crate::guide::Cue;

pub const CANDIDATES: usize = 64;
pub const FEATURES: usize = 48;
pub type Features = Lanes<FEATURES>;
/// For each candidate, the logit that the pitch is there at four instants.
pub type Outputs = Lanes<4>;
/// How many points of the salience's scale each harmonic lies above the fundamental.
const HARMONICS: [i32; 12] = [0, 96, 152, 192, 223, 248, 270, 288, 304, 319, 332, 344];
/// The same for the odd harmonics of the octave below, which give a guide's slip away.
const HALF_HARMONICS: [i32; 3] = [-96, 56, 127];
/// Times of this length count a half in the features.
const BRIEF_SECONDS: f32 = 0.06;
/// A peak of the network's output is this many candidates wide on each side.
const PEAK_CANDIDATES: i32 = 3;

named_features! {
    /// What follows the contrasts, levels and novelties of a candidate's harmonics.
    struct Context<f32> {
        octave_below_level,
        above_note,
        on_note,
        on_later_note,
        on_earlier_note,
        rivalry,
        age,
        release,
        note_octaves,
        note_above_usual,
        note_above_earlier,
    }
}

/// The candidates around one pitch.
#[derive(Clone, Copy)]
pub struct Candidates {
    lowest_point: i32,
}

impl Candidates {
    pub fn around(semitones: f32) -> Self {
        Self {
            lowest_point: (semitones * POINTS_PER_SEMITONE).round() as i32 - CANDIDATES as i32 / 2,
        }
    }

    fn points(self) -> std::ops::Range<i32> {
        self.lowest_point..self.lowest_point + CANDIDATES as i32
    }

    /// The pitch where one of the outputs peaks, no further than `reach_semitones` from `near`.
    pub fn best_semitones(
        self,
        outputs: &[Outputs],
        output: usize,
        near: f32,
        reach_semitones: f32,
    ) -> f32 {
        let logit = |point: i32| outputs[place_of(point)].0[output];
        let reachable =
            |&point: &i32| (point as f32 / POINTS_PER_SEMITONE - near).abs() <= reach_semitones;
        let Some(best) = self
            .points()
            .filter(reachable)
            .max_by(|&a, &b| logit(a).total_cmp(&logit(b)))
        else {
            return near;
        };
        let (mut moment, mut total) = (0.0, 0.0);
        for offset in -PEAK_CANDIDATES..=PEAK_CANDIDATES {
            let weight = (logit(best + offset) - logit(best)).min(0.0).exp();
            moment += weight * offset as f32;
            total += weight;
        }
        (best as f32 + moment / total) / POINTS_PER_SEMITONE
    }
}

fn place_of(point: i32) -> usize {
    point.rem_euclid(CANDIDATES as i32) as usize
}

vectorised! {
    /// `others` are the notes of the other parts, which a singer is seldom on.
    pub fn describe(
        line: &Line,
        others: &[Cue],
        salience: &Salience,
        at_sample: i64,
        framing: &Framing,
        features: &mut [Features],
    ) {
        let note = &line.note;
        let since = |sample: i64| {
            let seconds = framing.seconds(at_sample - sample);
            seconds / (seconds.abs() + BRIEF_SECONDS)
        };
        let (age, release) = (
            since(note.onset_sample),
            note.offset_sample.map_or(-1.0, since),
        );
        let nearness = |distance: f32| 1.0 / (1.0 + 4.0 * distance * distance);
        for point in Candidates::around(note.semitones()).points() {
            let semitones = point as f32 / POINTS_PER_SEMITONE;
            let mut row = [0.0; FEATURES];
            for (number, above) in HARMONICS.into_iter().enumerate() {
                let harmonic = salience.at(point + above);
                (row[number], row[12 + number]) = (harmonic.contrast, harmonic.earlier_contrast);
                if number < 5 {
                    (row[24 + number], row[29 + number]) = (0.5 * harmonic.level, harmonic.novelty);
                }
            }
            for (number, above) in HALF_HARMONICS.into_iter().enumerate() {
                row[34 + number] = salience.at(point + above).contrast;
            }
            let rivalry =
                others
                    .iter()
                    .filter(|other| other.part != note.part)
                    .fold(0.0, |most, other| {
                        let octaves = (semitones - other.semitones()) / 12.0;
                        nearness(12.0 * (octaves - octaves.round())).max(most)
                    });
            let context = Context {
                octave_below_level: 0.5 * salience.at(point + HALF_HARMONICS[0]).level,
                above_note: (semitones - note.semitones()) / 2.0,
                on_note: 2.0 * nearness(semitones - note.semitones()),
                on_later_note: nearness(semitones - line.later_semitones),
                on_earlier_note: nearness(semitones - line.earlier_semitones),
                rivalry,
                age,
                release,
                note_octaves: (note.semitones() - 60.0) / 12.0,
                note_above_usual: (note.semitones() - line.usual_semitones) / 6.0,
                note_above_earlier: (note.semitones() - line.earlier_semitones) / 6.0,
            };
            row[37..].copy_from_slice(&context.values());
            features[place_of(point)] =
                network::features::<{ FEATURES / 8 }, _>(std::array::from_fn(|index| {
                    Lanes::load(&row, 8 * index)
                }));
        }
    }
}
