//! The whole of a voice: its sibilants come with it, cymbals stay behind, and its rests are silent.

use untutti_engine::*;

use crate::run::Run;
use crate::synth::*;

const SECONDS: f32 = 9.0;
const PHRASES_SECONDS: [f32; 2] = [1.0, 6.0];
const KEYS: [u8; 4] = [60, 62, 64, 62];
const NOTE_SECONDS: f32 = 0.45;
const HISS_SECONDS: f32 = 0.15;

fn noise(seed: u64, envelope: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut chance = fastrand::Rng::with_seed(seed);
    let at = |index| (chance.f32() - 0.5) * envelope(index as f32 / RATE_HZ as f32);
    brightened(&(0..samples(SECONDS)).map(at).collect::<Vec<_>>())
}

/// Two phrases, each of which opens with an "s", over chords and a wide hi-hat.
struct Song {
    notes: Vec<Note>,
    voice: Vec<f32>,
    sibilants: Vec<f32>,
    cymbals: [Vec<f32>; 2],
    mix: Vec<Vec<f32>>,
}

impl Song {
    fn new() -> Self {
        let phrase = |start: f32| {
            let moved = move |it: Note| {
                note(
                    0,
                    it.key,
                    start + it.onset_seconds..start + it.offset_seconds,
                )
            };
            line(0, &KEYS, NOTE_SECONDS).into_iter().map(moved)
        };
        let notes: Vec<_> = PHRASES_SECONDS.into_iter().flat_map(phrase).collect();
        let voice = sung(SECONDS, |seconds| {
            let note = notes
                .iter()
                .find(|it| (it.onset_seconds..it.offset_seconds).contains(&seconds))?;
            let scoop = (-(seconds - note.onset_seconds) / 0.06).exp();
            Some(f32::from(note.key) - 1.5 * scoop + 0.4 * (35.0 * seconds).sin())
        });
        let sibilants = noise(1, |seconds| {
            let swell = |start: f32| 1.0 - (2.0 * (start - seconds) / HISS_SECONDS - 1.0).powi(2);
            0.05 * PHRASES_SECONDS.map(swell).into_iter().fold(0.0, f32::max)
        });
        let cymbals =
            [2, 3].map(|seed| noise(seed, |seconds| 0.03 * (-(seconds % 0.37) / 0.04).exp()));
        let chords = [43, 50, 59]
            .map(|key| line(1, &[key, key + 2, key].repeat(2), 1.5))
            .concat();
        let (singer, chords) = (
            panned(&add(&voice, &sibilants), |_| 0.0),
            panned(&bowed(&chords, SECONDS), |_| 0.3),
        );
        Self {
            mix: add_stereo(&[&singer, &chords, &cymbals]),
            notes,
            voice,
            sibilants,
            cymbals,
        }
    }

    fn isolated(&self, is_score: bool) -> Vec<f32> {
        let run = Run::new(self.mix.clone(), &self.notes);
        run.announcing(if is_score { &self.notes } else { &[] })
            .isolated()
    }
}

#[test]
fn a_score_brings_the_sibilant_before_a_phrase_and_leaves_the_cymbals() {
    let song = Song::new();
    let hiss = span(PHRASES_SECONDS[1] - HISS_SECONDS..PHRASES_SECONDS[1]);
    let sibilant = &panned(&song.sibilants, |_| 0.0)[0][hiss.clone()];
    let kept = |isolated: &[f32]| crate::band::share_of(sibilant, &isolated[hiss.clone()]);
    let isolated = song.isolated(true);
    assert_above(kept(&isolated), 0.4);
    assert_above(kept(&isolated), kept(&song.isolated(false)) + 0.3);
    assert_above(0.25, crate::band::share_of(&song.cymbals[0], &isolated));
}

#[test]
fn between_phrases_the_part_fades_to_silence() {
    let song = Song::new();
    let (isolated, end) = (
        song.isolated(true),
        PHRASES_SECONDS[0] + NOTE_SECONDS * KEYS.len() as f32,
    );
    let sung_db = level_db(&song.voice[span(PHRASES_SECONDS[0]..end)]);
    let under_db = |seconds| sung_db - level_db(&isolated[span(seconds)]);
    assert_above(under_db(end + 0.3..end + 1.2), 25.0);
    assert_above(under_db(end + 1.4..end + 1.6), 45.0);
    assert!(
        isolated[span(end + 1.7..PHRASES_SECONDS[1] - 0.5)]
            .iter()
            .all(|&sample| sample == 0.0)
    );
}

#[test]
fn a_bright_instrument_keeps_what_lies_above_its_modelled_partials() {
    let notes = line(0, &[45, 48, 50, 52].repeat(3), 0.5);
    let sawtooth = |index: usize| {
        let seconds = index as f32 / RATE_HZ as f32;
        let hz = semitones_to_hz(notes[(2.0 * seconds) as usize].key.into());
        let partial = |number: f32| {
            (std::f32::consts::TAU * (number * hz * (seconds % 0.5)).fract()).sin() / number
        };
        0.05 * (1..=(10_000.0 / hz) as u8)
            .map(f32::from)
            .map(partial)
            .sum::<f32>()
    };
    let bright: Vec<_> = (0..samples(6.0)).map(sawtooth).collect();
    let run = Run::mono(
        &add(&bright, &bowed(&line(1, &[59, 62, 66], 2.0), 6.0)),
        &notes,
    );
    let top = |sound: &[f32]| brightened(&brightened(sound));
    let score_db = |isolated: Vec<f32>| sdr_db(&top(&bright), &top(&isolated));
    assert_above(
        score_db(run.isolated()),
        score_db(run.isolated_without(Stage::Weighting)) + 2.0,
    );
}

#[test]
fn the_weighting_does_a_choir_in_a_room_no_harm() {
    let keys: [[u8; 6]; 4] = [
        [72, 71, 69, 71, 72, 67],
        [67, 67, 65, 67, 64, 64],
        [64, 62, 60, 62, 55, 60],
        [48, 55, 53, 43, 48, 48],
    ];
    let voice = |index: usize| {
        let vibrato = |seconds: f32| 0.25 * ((31.0 + 2.0 * index as f32) * seconds).sin();
        let dry = sung(6.0, |seconds| {
            Some(f32::from(keys[index][seconds as usize]) + vibrato(seconds))
        });
        panned(&in_room(&dry, 0.1 + 0.01 * index as f32), |_| {
            0.25 * index as f32 - 0.4
        })
    };
    let voices: [_; 4] = std::array::from_fn(voice);
    let notes: Vec<_> = (0..4)
        .flat_map(|index| line(index as u8, &keys[index], 1.0))
        .collect();
    let run = Run::new(add_stereo(&voices.each_ref()), &notes);
    let score_db = |outputs: crate::run::Outputs| {
        (0..2)
            .map(|index| sdr_db(&voices[index].concat(), &outputs.parts[index].concat()) / 2.0)
            .sum::<f32>()
    };
    assert_above(
        score_db(run.play()),
        score_db(run.play_without(Stage::Weighting)) - 0.2,
    );
}
