//! Additive synthesis of one sustained note: harmonics under a formant, a swell, vibrato and breath.

use std::f64::consts::{PI, TAU};

use untutti_engine::semitones_to_hz;

use super::noise::Noise;
use crate::midi::Note;

/// Four players at this level stay clear of full scale.
const LEVEL: f64 = 0.09;
/// Breath and bow noise, 40 dB under the tone.
const NOISE_GAIN: f64 = 0.017;
const MOST_HARMONICS: usize = 24;
/// Leaves vibrato room under Nyquist.
const HIGHEST_SHARE_OF_RATE: f64 = 0.47;
const ATTACK_SECONDS: f64 = 0.025;
const RELEASE_SECONDS: f64 = 0.025;
/// Eight time constants, so the cut at the end is 70 dB down.
const RING_SECONDS: f64 = 8.0 * RELEASE_SECONDS;
/// Players start a note straight, and let the vibrato grow.
const VIBRATO_ONSET_SECONDS: f64 = 0.2;
/// The time constant of a singer's scoops and slides.
const GLIDE_SECONDS: f64 = 0.06;
/// A note is this much louder in its middle.
const SWELL: f64 = 0.35;
/// The formant lifts its centre by 10 dB, and reaches about half an octave to each side.
const FORMANT_LIFT: f64 = 2.0;
const FORMANT_OCTAVES: f64 = 0.5;

pub struct Timbre {
    /// How far the player is out of tune.
    pub cents: f64,
    pub vibrato_cents: f64,
    pub vibrato_hz: f64,
    pub formant_hz: f64,
    /// Amplitude falls with this power of the harmonic's number.
    pub rolloff: f64,
    /// Low for a pipe that is closed at one end.
    pub even_gain: f64,
}

impl Timbre {
    /// The pitch glides into the note from `from_cents` away.
    pub fn add_note(&self, note: &Note, from_cents: f64, sample_rate_hz: f64, sound: &mut [f32]) {
        let key_hz = f64::from(semitones_to_hz(f32::from(note.key)));
        let amplitudes = self.amplitudes(key_hz, sample_rate_hz);
        let held_seconds = note.end_seconds - note.start_seconds;
        let start = (note.start_seconds * sample_rate_hz) as usize;
        let samples = ((held_seconds + RING_SECONDS) * sample_rate_hz) as usize;
        let mut noise = Noise(start as u64 + u64::from(note.key));
        let mut phase = PI * noise.next();
        for (index, sample) in sound.iter_mut().skip(start).take(samples).enumerate() {
            let seconds = index as f64 / sample_rate_hz;
            let cents = self.cents_at(seconds) + from_cents * (-seconds / GLIDE_SECONDS).exp();
            phase += TAU * key_hz * (cents / 1200.0).exp2() / sample_rate_hz;
            let tone = sum_of_harmonics(&amplitudes, phase) + NOISE_GAIN * noise.next();
            *sample += (LEVEL * envelope(seconds, held_seconds) * tone) as f32;
        }
    }

    /// Scaled to the power of one sine.
    fn amplitudes(&self, key_hz: f64, sample_rate_hz: f64) -> Vec<f64> {
        let count = MOST_HARMONICS.min((HIGHEST_SHARE_OF_RATE * sample_rate_hz / key_hz) as usize);
        let amplitude = |number: usize| {
            let octaves = (number as f64 * key_hz / self.formant_hz).log2();
            let formant = 1.0 + FORMANT_LIFT * (-(octaves / FORMANT_OCTAVES).powi(2)).exp();
            let parity = if number.is_multiple_of(2) {
                self.even_gain
            } else {
                1.0
            };
            formant * parity * (number as f64).powf(-self.rolloff)
        };
        let power: f64 = (1..=count).map(|number| amplitude(number).powi(2)).sum();
        (1..=count)
            .map(|number| amplitude(number) / power.sqrt())
            .collect()
    }

    fn cents_at(&self, seconds: f64) -> f64 {
        let depth_cents = self.vibrato_cents * (seconds / VIBRATO_ONSET_SECONDS).min(1.0);
        self.cents + depth_cents * (TAU * self.vibrato_hz * seconds).sin()
    }
}

fn envelope(seconds: f64, held_seconds: f64) -> f64 {
    let attack = 1.0 - (-seconds / ATTACK_SECONDS).exp();
    let swell = 1.0 + SWELL * (PI * (seconds / held_seconds).min(1.0)).sin();
    attack * swell * (-(seconds - held_seconds).max(0.0) / RELEASE_SECONDS).exp()
}

/// Uses sin((n + 1)x) = 2 cos(x) sin(nx) - sin((n - 1)x), which saves a sine for each harmonic.
fn sum_of_harmonics(amplitudes: &[f64], phase: f64) -> f64 {
    let (mut sine, cosine) = phase.sin_cos();
    let (mut lower, mut sum) = (0.0, 0.0);
    for amplitude in amplitudes {
        sum += amplitude * sine;
        (lower, sine) = (sine, 2.0 * cosine * sine - lower);
    }
    sum
}
