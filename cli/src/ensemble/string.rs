//! A plucked string, after Karplus and Strong: a pulse goes round a delay of one period, and loses
//! a little of its treble on each round.

use untutti_engine::semitones_to_hz;

use super::low_pass::LowPass;
use super::noise::Noise;
use crate::midi::Note;

/// How fast a hand stops the string.
const DAMPING_SECONDS: f64 = 0.03;
/// Eight time constants, so the cut at the end is 70 dB down.
const RING_SECONDS: f64 = 8.0 * DAMPING_SECONDS;
/// No two plucks are alike: their place and their force vary by this share.
const VARIATION: f64 = 0.25;
/// The scrape of a pick or a finger, against the pulse.
const SCRAPE_GAIN: f64 = 0.4;
/// Frets and tuning leave each note up to this far off.
const MISTUNING_CENTS: f64 = 8.0;

pub struct PluckedString {
    pub level: f64,
    /// As a share of the length, from the bridge.
    pub pluck_place: f64,
    /// Low for a finger, and high for a pick.
    pub pluck_hz: f64,
    /// Partials die the sooner, the nearer they are to this.
    pub loss_hz: f64,
    /// The time constant of the lowest partial.
    pub decay_seconds: f64,
}

impl PluckedString {
    pub fn add_note(&self, note: &Note, sample_rate_hz: f64, sound: &mut [f32]) {
        let start = (note.start_seconds * sample_rate_hz) as usize;
        let mut noise = Noise(start as u64 + u64::from(note.key));
        let key_hz = f64::from(semitones_to_hz(note.key.into()));
        let period_samples =
            sample_rate_hz / key_hz / (MISTUNING_CENTS * noise.next() / 1200.0).exp2();
        let [place, level] =
            [self.pluck_place, self.level].map(|usual| usual * (1.0 + VARIATION * noise.next()));
        let mut pluck = LowPass::new(self.pluck_hz, sample_rate_hz);
        let mut loss = LowPass::new(self.loss_hz, sample_rate_hz);
        let delay_samples = period_samples - loss.delay_samples(period_samples);
        let (whole, fraction) = (delay_samples as usize, delay_samples.fract());
        let round_gain = (-1.0 / (key_hz * self.decay_seconds)).exp();
        let held_seconds = note.end_seconds - note.start_seconds;
        let samples = ((held_seconds + RING_SECONDS) * sample_rate_hz) as usize;
        // It starts with the silence that the first round reads.
        let mut wave = vec![0.0; whole + 1];
        for (index, sample) in sound.iter_mut().skip(start).take(samples).enumerate() {
            let rounds = index as f64 / period_samples;
            let pulse = if rounds < 1.0 {
                f64::from(rounds < place) - place + SCRAPE_GAIN * noise.next()
            } else {
                0.0
            };
            let returned = (1.0 - fraction) * wave[index + 1] + fraction * wave[index];
            let force = pluck.filter(pulse) + round_gain * loss.filter(returned);
            wave.push(force);
            let damped_seconds = (index as f64 / sample_rate_hz - held_seconds).max(0.0);
            *sample += (level * force * (-damped_seconds / DAMPING_SECONDS).exp()) as f32;
        }
    }
}
