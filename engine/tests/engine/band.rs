//! One part of a band, in which everyone plays the same chord.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use untutti_engine::*;

use crate::run::{EachFrame, Run};
use crate::synth::*;

pub const SECONDS: f32 = 6.0;
const BEAT_SECONDS: f32 = 0.375;
const ROOTS: [u8; 4] = [40, 45, 43, 40];
const BEATS_PER_ROOT: usize = 4;

/// A bass under power chords that lie wholly on its partials, and a kick on every other note.
pub struct Band {
    pub bass_notes: Vec<Note>,
    pub bass: Vec<f32>,
    pub guitar: Vec<f32>,
    pub kick: Vec<f32>,
}

impl Band {
    pub fn new() -> Self {
        let keys: Vec<_> = ROOTS
            .iter()
            .flat_map(|&root| [root; BEATS_PER_ROOT])
            .collect();
        let bass_notes = line(0, &keys, BEAT_SECONDS);
        let chords = [12, 19, 24].map(|above| {
            line(
                1,
                &ROOTS.map(|root| root + above),
                BEAT_SECONDS * BEATS_PER_ROOT as f32,
            )
        });
        let thump = |index: usize| {
            let age = (index as f32 / RATE_HZ as f32) % (2.0 * BEAT_SECONDS);
            0.3 * (-age / 0.05).exp() * (TAU * (55.0 * age - 1.5 * (-age / 0.02).exp())).sin()
        };
        Self {
            bass: plucked_bass(&bass_notes, SECONDS),
            guitar: scaled(&bowed(&chords.concat(), SECONDS), 0.7),
            kick: (0..samples(SECONDS)).map(thump).collect(),
            bass_notes,
        }
    }

    pub fn backing(&self) -> Vec<f32> {
        add(&self.guitar, &self.kick)
    }

    pub fn run(&self) -> Run {
        Run::mono(&add(&self.bass, &self.backing()), &self.bass_notes)
    }
}

/// How much of `sound` is in `output`, by projection.
pub fn share_of(sound: &[f32], output: &[f32]) -> f32 {
    let dot = |other: &[f32]| sound.iter().zip(other).map(|(a, b)| a * b).sum::<f32>();
    dot(output) / dot(sound)
}

#[test]
fn a_bass_leaves_most_of_the_guitar_and_more_of_the_kick_than_the_filter_does() {
    let band = Band::new();
    let (weighted, unweighted) = (
        band.run().isolated(),
        band.run().isolated_without(Stage::Weighting),
    );
    let bleed = |other: &[f32], output: &[f32]| share_of(other, &minus(output, &band.bass));
    assert_above(share_of(&band.bass, &weighted), 0.85);
    assert_above(0.4, bleed(&band.guitar, &weighted));
    assert_above(
        0.85 * bleed(&band.kick, &unweighted),
        bleed(&band.kick, &weighted),
    );
}

#[test]
fn each_part_finds_its_own_kind_unless_piano_is_chosen() {
    let (keys, strings) = (
        line(1, &[72, 77, 75, 70].repeat(3), 0.5),
        line(2, &[44, 46, 49, 51, 46, 44], 1.0),
    );
    let (voice, voice_notes) = (
        sung(SECONDS, crate::singer::performed),
        crate::singer::written(),
    );
    let mix = add(
        &voice,
        &add(&plucked_bass(&keys, SECONDS), &bowed(&strings, SECONDS)),
    );
    let run = Run::mono(&mix, &[voice_notes, keys, strings].concat());
    let last_kinds = |run: &Run| {
        let mut kinds = BTreeMap::new();
        let mut observer = EachFrame(|report: &FrameReport<'_>| {
            let held = report
                .notes
                .iter()
                .filter(|note| note.offset_sample.is_none());
            kinds.extend(held.filter_map(|note| Some((note.part?, note.kind))));
        });
        run.play_on(&mut run.engine(), &mut observer);
        kinds.into_values().collect::<Vec<_>>()
    };
    assert_eq!(
        last_kinds(&run),
        [Kind::Sung, Kind::Sustained, Kind::Sustained]
    );
    assert_eq!(last_kinds(&run.piano()), [Kind::Piano; 3]);
}

#[test]
fn a_part_by_itself_leaves_no_ghost() {
    let notes = crate::singer::written();
    for dry in [
        sung(SECONDS, crate::singer::performed),
        struck(&notes, SECONDS),
    ] {
        let wet = in_room(&dry, 0.15);
        let run = Run::mono(&wet, &notes);
        let whole_db = sdr_db(&wet, &run.isolated());
        assert_above(whole_db, 16.0);
        assert_above(
            whole_db,
            sdr_db(&wet, &run.isolated_without(Stage::Weighting)) + 3.0,
        );
    }
}

#[test]
fn wrong_notes_bring_nobody_out_of_a_band() {
    let band = Band::new();
    let mix = add(&band.bass, &band.backing());
    let isolated = Run::mono(&mix, &line(0, &[61, 63, 66, 68, 70, 73].repeat(2), 0.5)).isolated();
    assert_above(level_db(&mix) - level_db(&isolated), 20.0);
}
