//! Plays synthetic lines to the sidechain guide alone, and reads its cues.

use std::f32::consts::TAU;

use super::*;

const MODES: [Mode; 3] = [Mode::Studio, Mode::Balanced, Mode::Live];
const SAWTOOTH: [f32; 6] = [1.0, 0.5, 0.33, 0.25, 0.2, 0.17];

#[derive(Clone)]
struct Line {
    rate_hz: u32,
    samples: Vec<f32>,
    /// As long as the samples.
    mix: Vec<f32>,
}

impl Line {
    /// `pitch` gives the key at each time in seconds, or `None` in a rest.
    fn new(
        rate_hz: u32,
        seconds: f32,
        partials: &[f32],
        pitch: impl Fn(f32) -> Option<f32>,
    ) -> Self {
        let rate = rate_hz as f32;
        let mut turns = 0.0;
        let samples = (0..(seconds * rate) as usize).map(|index| {
            let hz = pitch(index as f32 / rate).map(semitones_to_hz)?;
            turns = (turns + hz / rate).fract();
            let audible = (1u8..)
                .map(f32::from)
                .take_while(|number| number * hz < rate / 2.0);
            let waves = audible
                .zip(partials)
                .map(|(number, level)| level * (TAU * number * turns).sin());
            Some(waves.sum())
        });
        let samples = Vec::from_iter(samples.map(Option::unwrap_or_default));
        Self {
            rate_hz,
            mix: samples.clone(),
            samples,
        }
    }

    /// Adds a sound to the microphone and the mix alike.
    fn plus(self, gain: f32, other: impl IntoIterator<Item = f32>) -> Self {
        self.with([gain; 2], other)
    }

    /// Adds a sound that is whole in the mix, and has this gain in the microphone.
    fn with_bleed(self, gain: f32, other: impl IntoIterator<Item = f32>) -> Self {
        self.with([gain, 1.0], other)
    }

    fn with(mut self, gains: [f32; 2], other: impl IntoIterator<Item = f32>) -> Self {
        for ((sample, mix), other) in self.samples.iter_mut().zip(&mut self.mix).zip(other) {
            *sample += gains[0] * other;
            *mix += gains[1] * other;
        }
        self
    }

    /// Every cue, with its frame's centre in seconds.
    fn cues(&self, mode: Mode, settings: Settings, block_samples: usize) -> Vec<(f32, Cue)> {
        let config = Config {
            sample_rate_hz: self.rate_hz,
            channels: 1,
            mode,
        };
        let framing = Framing::new(config).unwrap();
        let mut frame = Frame::new(framing);
        frame.settings = settings;
        let mut guide = SidechainGuide::new(&framing);
        let (mut now_sample, mut all) = (0, Vec::new());
        for hop in self.samples.chunks_exact(framing.hop_samples) {
            for block in hop.chunks(block_samples) {
                guide.hear(block, &self.mix[now_sample as usize..], now_sample);
                now_sample += block.len() as i64;
            }
            frame.centre_sample = now_sample - framing.window_samples as i64 / 2;
            let mut cues = Cues::default();
            guide.cue(&frame, &mut cues);
            all.extend(
                cues.notes
                    .iter()
                    .map(|cue| (framing.seconds(frame.centre_sample), *cue)),
            );
        }
        all
    }

    /// The last cue of each note.
    fn notes(&self, mode: Mode, settings: Settings) -> Vec<Cue> {
        let cues = self.cues(mode, settings, 64).into_iter();
        let last_cues: std::collections::BTreeMap<_, _> =
            cues.map(|(_, cue)| (cue.id, cue)).collect();
        last_cues.into_values().collect()
    }

    fn keys(&self) -> Vec<u8> {
        let notes = self.notes(Mode::Studio, Settings::default());
        notes.iter().map(|note| note.key).collect()
    }
}

fn noise() -> impl Iterator<Item = f32> {
    let mut generator = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || 2.0 * generator.f32() - 1.0)
}

/// A rest, a tone, a step of a tone, a leap of an octave, a rest, and the last key again.
fn melody(seconds: f32) -> Option<f32> {
    let keys = [
        None,
        Some(57.0),
        Some(59.0),
        Some(71.0),
        None,
        Some(71.0),
        None,
    ];
    keys[(seconds / 0.25) as usize]
}

#[test]
fn a_steady_tone_is_one_note_in_tune_from_40_hz_to_2_khz_at_any_rate() {
    let timbres: [&[f32]; 4] = [&[1.0], &SAWTOOTH, &[0.3, 1.0, 0.2, 0.3], &[1.0, 0.0, 0.6]];
    let rates_hz = [8_000, 11_025, 44_100, 48_000, 192_000];
    for step in 0..=60 {
        let key = hz_to_semitones(40.0 * 50f32.powf(step as f32 / 60.0));
        let line = Line::new(rates_hz[step % 5], 0.3, timbres[step % 4], |_| Some(key));
        let mut notes = line.notes(MODES[step % 3], Settings::default());
        // Until two periods have been heard, a strong second partial is all there is to go by.
        let two_periods = 2.0 * line.rate_hz as f32 / semitones_to_hz(key);
        notes.retain(|note| {
            note.offset_sample
                .is_none_or(|offset| offset as f32 > two_periods)
        });
        assert_eq!(notes.len(), 1, "step {step}: {notes:?}");
        let error = notes[0].semitones() - key;
        assert!(error.abs() < 0.03, "step {step}: {error}");
    }
}

#[test]
fn notes_begin_and_end_on_time_with_transposition_and_delay() {
    let line = Line::new(44_100, 1.75, &SAWTOOTH, melody);
    for (mode, guide_delay_ms) in MODES.into_iter().zip([0.0, -50.0, 150.0]) {
        let settings = Settings {
            guide_delay_ms,
            transpose_semitones: -12,
            ..Settings::default()
        };
        let notes = line.notes(mode, settings);
        let expected = [(45, 250.0), (47, 500.0), (59, 750.0), (59, 1250.0)];
        assert_eq!(notes.len(), expected.len(), "{notes:?}");
        for (note, (key, onset_ms)) in notes.iter().zip(expected) {
            let late_ms = |sample| sample as f32 / 44.1 - onset_ms - guide_delay_ms;
            assert_eq!(note.key, key);
            assert!(late_ms(note.onset_sample).abs() < 10.0, "{note:?}");
            assert!(
                (late_ms(note.offset_sample.unwrap()) - 250.0).abs() < 10.0,
                "{note:?}"
            );
        }
    }
}

#[test]
fn a_wide_fast_vibrato_is_one_note_that_is_followed_without_lag() {
    let vibrato = |seconds: f32| 57.0 + (TAU * 7.0 * seconds).sin();
    let line = Line::new(48_000, 1.0, &SAWTOOTH, |seconds| Some(vibrato(seconds)));
    for mode in MODES {
        assert_eq!(line.notes(mode, Settings::default()).len(), 1);
        let cues = line.cues(mode, Settings::default(), 64);
        for (seconds, cue) in cues.iter().filter(|(seconds, _)| *seconds > 0.05) {
            let error = cue.semitones() - vibrato(*seconds);
            assert!(error.abs() < 0.05, "{mode:?} at {seconds} s: {error}");
        }
    }
}

#[test]
fn a_slide_that_settles_on_another_key_is_a_new_note() {
    let slide = |seconds: f32| Some(60.0 + (30.0 * (seconds - 1.0)).clamp(0.0, 3.0));
    assert_eq!(Line::new(16_000, 1.6, &SAWTOOTH, slide).keys(), [60, 63]);
}

#[test]
fn silence_noise_and_dc_have_no_pitch() {
    let silence = Line::new(48_000, 1.0, &[], |_| None);
    assert_eq!(silence.keys(), []);
    assert_eq!(silence.clone().plus(1.0, noise()).keys(), []);
    assert_eq!(silence.plus(1.0, std::iter::repeat(0.5)).keys(), []);
}

#[test]
fn bleed_is_not_followed_in_the_lines_rests() {
    let mut line = Line::new(22_050, 1.75, &SAWTOOTH, melody).plus(0.03, noise());
    for key in [43.0, 62.0, 65.0] {
        let other = Line::new(22_050, 1.75, &SAWTOOTH, |seconds| {
            (seconds > 0.3).then_some(key)
        });
        line = line.with_bleed(0.08, other.samples);
    }
    assert_eq!(line.keys(), [57, 59, 71, 71]);
}

/// A line that enters after a second, over a chord and a hiss that bleed in 18 dB down.
fn entry(line_gain: f32) -> Line {
    let entering = |seconds| (seconds > 1.0).then_some(62.0);
    let line = Line::new(22_050, 2.5, &SAWTOOTH.map(|it| line_gain * it), entering);
    let mut band = Line::new(22_050, 2.5, &[], |_| None).plus(0.8, noise());
    for key in [45.0, 52.0, 61.0] {
        band = band.plus(
            0.7,
            Line::new(22_050, 2.5, &SAWTOOTH, |_| Some(key)).samples,
        );
    }
    line.with_bleed(0.12, band.samples)
}

/// The keys that still sound after the first 0.15 s, which could be a line's attack.
fn lasting_keys(line: &Line) -> Vec<u8> {
    let mut cues = line.cues(Mode::Studio, Settings::default(), 64);
    cues.retain(|(seconds, _)| *seconds > 0.15);
    let mut keys = Vec::from_iter(cues.iter().map(|(_, cue)| cue.key));
    keys.dedup();
    keys
}

#[test]
fn bleed_is_not_followed_before_the_lines_first_note() {
    let mut line = entry(1.0);
    assert_eq!(lasting_keys(&line), [62]);
    let note = line.notes(Mode::Studio, Settings::default()).pop().unwrap();
    assert!((note.onset_sample - 22_050).abs() < 220, "{note:?}");

    // It is the likeness to the mix that rules the chord out.
    line.mix.fill(0.0);
    assert_ne!(lasting_keys(&line), [62]);
}

#[test]
fn a_soft_note_after_a_loud_one_is_no_bleed() {
    let loud = Line::new(22_050, 2.5, &SAWTOOTH, |seconds| {
        (0.2..0.9).contains(&seconds).then_some(64.0)
    });
    assert_eq!(lasting_keys(&entry(0.3).plus(4.0, loud.samples)), [64, 62]);
}

#[test]
fn bleed_in_tune_with_the_line_makes_no_octave_jumps() {
    let mut line = Line::new(22_050, 1.5, &SAWTOOTH, |_| Some(64.0));
    for key in [40.0, 52.0, 59.0] {
        let other = Line::new(22_050, 1.5, &SAWTOOTH, |seconds| {
            (seconds > 0.5).then_some(key)
        });
        line = line.with_bleed(0.12, other.samples);
    }
    assert_eq!(line.keys(), [64]);
}

/// A line by itself, which this key joins after 0.6 s at this gain.
fn joined(key: f32, gain: f32) -> Line {
    let other = Line::new(44_100, 1.5, &SAWTOOTH, |seconds| {
        (seconds > 0.6).then_some(key)
    });
    Line::new(44_100, 1.5, &SAWTOOTH, |_| Some(60.0)).plus(gain, other.samples)
}

fn keys_at(line: &Line, at_seconds: f32, mode: Mode, settings: Settings) -> Vec<u8> {
    let cues = line.cues(mode, settings, 64);
    let (frame_seconds, _) = cues.iter().find(|cue| cue.0 >= at_seconds).unwrap();
    let in_frame = cues.iter().filter(|(seconds, _)| seconds == frame_seconds);
    let mut keys: Vec<_> = in_frame.map(|(_, cue)| cue.key).collect();
    keys.sort_unstable();
    keys
}

#[test]
fn both_voices_of_a_harmony_are_cued_in_every_mode() {
    for (mode, key) in MODES.into_iter().zip([63, 64, 68]) {
        let keys = keys_at(&joined(key.into(), 0.9), 1.2, mode, Settings::default());
        assert!(
            keys.contains(&60) && keys.contains(&key),
            "{mode:?}: {keys:?}"
        );
    }
}

#[test]
fn a_harmony_is_transposed_and_delayed_with_its_line() {
    let settings = Settings {
        guide_delay_ms: 400.0,
        transpose_semitones: 12,
        ..Settings::default()
    };
    let line = joined(63.0, 0.9);
    assert_eq!(keys_at(&line, 0.85, Mode::Studio, settings), [72]);
    assert!(keys_at(&line, 1.2, Mode::Studio, settings).contains(&75));
}

#[test]
fn a_faint_or_a_far_note_is_no_harmony() {
    for (key, gain) in [(63.0, 0.12), (42.0, 0.3)] {
        assert_eq!(joined(key, gain).keys(), [60]);
    }
}

#[test]
fn the_line_is_followed_again_soon_after_a_huge_burst() {
    let burst = Line::new(16_000, 0.3, &SAWTOOTH, |_| Some(40.0));
    let line = Line::new(16_000, 1.75, &SAWTOOTH, melody).plus(0.2, noise());
    let notes = line
        .plus(3000.0, burst.samples)
        .notes(Mode::Studio, Settings::default());
    let last = notes.last().unwrap();
    assert!(
        last.key == 71 && (last.onset_sample - 20_000).abs() < 200,
        "{last:?}"
    );
}

#[test]
fn neither_block_size_nor_level_matters() {
    let line = Line::new(44_100, 1.75, &SAWTOOTH, melody).plus(0.05, noise());
    let cues = line.cues(Mode::Balanced, Settings::default(), 512);
    assert_eq!(line.cues(Mode::Balanced, Settings::default(), 7), cues);
    let faint = Line {
        samples: line.samples.iter().map(|sample| 1e-4 * sample).collect(),
        ..line
    };
    let faint_cues = faint.cues(Mode::Balanced, Settings::default(), 512);
    assert_eq!(faint_cues.len(), cues.len());
    for ((_, faint), (_, loud)) in faint_cues.iter().zip(&cues) {
        assert!((faint.semitones() - loud.semitones()).abs() < 0.001);
    }
}
