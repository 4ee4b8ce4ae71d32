//! Turns samples into frames, a block at a time.
//!
//! Only the peaks of each spectrum are kept. Their frequencies are known far more finely than the
//! window resolves, so a short window still tells semitones apart in the bass.

use std::f32::consts::{PI, TAU};

use untutti_engine::{SAMPLE_RATES_HZ, hz_to_semitones, semitones_to_hz};
use untutti_fft::Complex32;

use super::{BINS, BINS_PER_SEMITONE, FRAME_SECONDS, Features, Frame, LOWEST_KEY};

/// Long enough to part the harmonics of a cello's lowest note, and shorter than a quick note.
const WINDOW_SECONDS: f64 = 0.085;
/// Higher partials stray from equal temperament, and lower ones are measured too coarsely.
const TUNING_SEMITONES: std::ops::Range<f32> = 48.0..96.0;
/// As in the engine, samples beyond +80 dBFS are faults.
const LOUDEST_AMPLITUDE: f32 = 1e4;

/// Analyses one unbroken stretch of a recording. After a jump, finish it and make another.
pub struct Analyser {
    sample_rate_hz: f64,
    window: Vec<f32>,
    fft: untutti_fft::Forward,
    /// For each channel, the samples up to `now_sample` that a frame may still need.
    recent: Vec<Vec<f32>>,
    now_sample: u64,
    next_frame: usize,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
    powers: Vec<f32>,
    /// The sum of the channels' spectra.
    sums: Vec<Complex32>,
}

impl Analyser {
    /// `start_sample` is where the stretch begins on the recording's timeline. The rate must be one
    /// that the engine takes.
    pub fn new(sample_rate_hz: u32, channels: usize, start_sample: u64) -> Self {
        let sample_rate_hz =
            f64::from(sample_rate_hz.clamp(*SAMPLE_RATES_HZ.start(), *SAMPLE_RATES_HZ.end()));
        let samples = (WINDOW_SECONDS * sample_rate_hz) as usize;
        // Scaled so that a full-scale sine has a peak of 1.
        let hann = |index| {
            (PI * (index as f32 + 0.5) / samples as f32).sin().powi(2) * 4.0 / samples as f32
        };
        let fft = untutti_fft::forward(samples.next_power_of_two());
        let highest_bin =
            f64::from(semitones_to_hz(Features::SEMITONES.end)) / sample_rate_hz * fft.len() as f64;
        let bins = (highest_bin as usize + 2).min(fft.len() / 2);
        Self {
            sample_rate_hz,
            window: (0..samples).map(hann).collect(),
            recent: vec![vec![0.0; samples]; channels],
            now_sample: start_sample,
            next_frame: (start_sample as f64 / sample_rate_hz / FRAME_SECONDS).ceil() as usize,
            input: fft.make_input_vec(),
            output: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            powers: vec![0.0; bins],
            sums: vec![Complex32::ZERO; bins],
            fft,
        }
    }

    /// Takes the next samples of each channel. Those that are missing or not finite are silence.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>], features: &mut Features) {
        let samples = channels.first().map_or(0, |channel| channel.as_ref().len());
        let mut done = 0;
        while done < samples {
            let count = ((self.frame_end_sample() - self.now_sample) as usize).min(samples - done);
            for (index, recent) in self.recent.iter_mut().enumerate() {
                let new = channels
                    .get(index)
                    .and_then(|channel| channel.as_ref().get(done..));
                let length = recent.len() + count;
                recent.extend(new.unwrap_or_default().iter().take(count).map(|&sample| {
                    if sample.is_finite() {
                        sample.clamp(-LOUDEST_AMPLITUDE, LOUDEST_AMPLITUDE)
                    } else {
                        0.0
                    }
                }));
                recent.resize(length, 0.0);
            }
            done += count;
            self.now_sample += count as u64;
            if self.now_sample == self.frame_end_sample() {
                features.set(self.next_frame, self.frame());
                self.next_frame += 1;
            }
        }
    }

    /// Adds the last frames, whose windows reach past the end.
    pub fn finish(mut self, features: &mut Features) {
        self.hear(&[vec![0.0; self.window.len() / 2]], features);
    }

    fn frame_end_sample(&self) -> u64 {
        let centre = self.next_frame as f64 * FRAME_SECONDS * self.sample_rate_hz;
        centre.round() as u64 + self.window.len() as u64 / 2
    }

    fn frame(&mut self) -> Frame {
        self.powers.fill(f32::MIN_POSITIVE);
        self.sums.fill(Complex32::ZERO);
        for recent in &mut self.recent {
            recent.drain(..recent.len() - self.window.len());
            self.input.fill(0.0);
            for ((input, sample), weight) in self.input.iter_mut().zip(&*recent).zip(&self.window) {
                *input = sample * weight;
            }
            // The buffers were made by the plan, so their lengths are right.
            let _ =
                self.fft
                    .process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
            for ((power, sum), bin) in self.powers.iter_mut().zip(&mut self.sums).zip(&self.output)
            {
                *power += bin.norm_sqr();
                *sum += bin;
            }
        }
        let bin_hz = self.sample_rate_hz as f32 / self.fft.len() as f32;
        let [mut amplitudes, mut centre_amplitudes] = [[0.0; BINS]; 2];
        let (mut tuning, mut tuning_weight) = (Complex32::ZERO, f32::MIN_POSITIVE);
        for (index, &[below, peak, above]) in self.powers.array_windows().enumerate() {
            if peak <= below || peak < above {
                continue;
            }
            // The top of a parabola through the three levels.
            let (fall_below, fall_above) = ((peak / below).ln(), (peak / above).ln());
            let offset = 0.5 * (fall_below - fall_above) / (fall_below + fall_above);
            let semitones = hz_to_semitones((index as f32 + 1.0 + offset) * bin_hz);
            let position = (semitones - LOWEST_KEY as f32) * BINS_PER_SEMITONE as f32;
            if (0.0..(BINS - 1) as f32).contains(&position) {
                let (bin, amplitude) = (position as usize, peak.sqrt());
                let mid_power = self.sums[index + 1].norm_sqr() / self.recent.len().max(1) as f32;
                let centre = (mid_power.sqrt() - (peak - mid_power).max(0.0).sqrt()).max(0.0);
                for (bin, share) in [(bin, 1.0 - position.fract()), (bin + 1, position.fract())] {
                    amplitudes[bin] += share * amplitude;
                    centre_amplitudes[bin] += share * centre;
                }
                if TUNING_SEMITONES.contains(&semitones) {
                    tuning += Complex32::from_polar(amplitude, TAU * semitones.fract());
                    tuning_weight += amplitude;
                }
            }
        }
        Frame::new(&amplitudes, &centre_amplitudes, tuning / tuning_weight)
    }
}
