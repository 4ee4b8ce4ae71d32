//! What is kept of a recording to fit a score to it: its partials on a scale of pitch, fifty times
//! a second. An hour takes 100 MB.

mod analyser;

use std::ops::Range;

use untutti_fft::Complex32;

pub use analyser::Analyser;

/// Moving every onset by twice this costs the engine less than a decibel.
pub(crate) const FRAME_SECONDS: f64 = 0.02;
pub(crate) const BINS_PER_SEMITONE: usize = 3;
/// From 33 Hz to 5.3 kHz. Lower notes are known by their overtones, and higher partials crowd.
pub(crate) const LOWEST_KEY: usize = 24;
pub(crate) const KEYS: usize = 88;
pub(crate) const BINS: usize = KEYS * BINS_PER_SEMITONE;
/// A level is a byte, in steps of this much under the frame's peak.
const STEP_DB: f32 = 0.375;

#[derive(Clone)]
pub(crate) struct Frame {
    peak_amplitude: f32,
    steps_down: [u8; BINS],
    /// Of what both channels share. Singers and basses are mixed there.
    centre_steps_down: [u8; BINS],
    /// The mean of the partials as arrows, each of which turns once in a semitone.
    pub tuning: Complex32,
}

/// The frames of a recording, by their place on its timeline. What was never heard is silence.
#[derive(Clone, Default)]
pub struct Features {
    frames: Vec<Frame>,
}

static AMPLITUDES: std::sync::LazyLock<[f32; 256]> = std::sync::LazyLock::new(|| {
    std::array::from_fn(|steps| match steps as u8 {
        u8::MAX => 0.0,
        steps => 10f32.powf(-f32::from(steps) * STEP_DB / 20.0),
    })
});

impl Frame {
    const SILENT: Self = Self {
        peak_amplitude: 0.0,
        steps_down: [u8::MAX; BINS],
        centre_steps_down: [u8::MAX; BINS],
        tuning: Complex32::ZERO,
    };

    fn new(amplitudes: &[f32; BINS], centre_amplitudes: &[f32; BINS], tuning: Complex32) -> Self {
        let peak_amplitude = amplitudes.iter().copied().fold(0.0, f32::max);
        let steps_down = |amplitude| match amplitude {
            0.0 => u8::MAX,
            _ => (20.0 / STEP_DB * (peak_amplitude / amplitude).log10() + 0.5) as u8,
        };
        Self {
            peak_amplitude,
            steps_down: amplitudes.map(steps_down),
            centre_steps_down: centre_amplitudes.map(steps_down),
            tuning,
        }
    }

    pub fn peak_amplitude(&self) -> f32 {
        self.peak_amplitude
    }

    /// Of the partials within about half a semitone of a pitch.
    pub fn amplitude_at(&self, semitones: f32) -> f32 {
        self.read(&self.steps_down, semitones)
    }

    /// The same, where all but the centre of the stereo image counts only `side_share`.
    pub fn centred_amplitude_at(&self, semitones: f32, side_share: f32) -> f32 {
        let centre = self.read(&self.centre_steps_down, semitones);
        centre + side_share * (self.amplitude_at(semitones) - centre)
    }

    /// The same for each bin.
    pub fn centred_amplitudes(&self, side_share: f32) -> [f32; BINS] {
        let table = &*AMPLITUDES;
        std::array::from_fn(|bin| {
            let [all, centre] = [&self.steps_down, &self.centre_steps_down]
                .map(|steps| self.peak_amplitude * table[usize::from(steps[bin])]);
            centre + side_share * (all - centre)
        })
    }

    fn read(&self, steps_down: &[u8; BINS], semitones: f32) -> f32 {
        let centre = (semitones - LOWEST_KEY as f32) * BINS_PER_SEMITONE as f32;
        // The weights of neighbouring semitones add up to one in every bin.
        let first = (centre + BINS as f32) as isize - BINS as isize - 1;
        let table = &*AMPLITUDES;
        let weighted = (first..first + 4).filter_map(|bin| {
            let steps = *steps_down.get(usize::try_from(bin).ok()?)?;
            Some(table[usize::from(steps)] * (2.0 - (bin as f32 - centre).abs()).min(1.0))
        });
        self.peak_amplitude * weighted.sum::<f32>()
    }
}

impl Features {
    /// The pitches that it covers.
    pub const SEMITONES: Range<f32> = LOWEST_KEY as f32..(LOWEST_KEY + KEYS) as f32;
    /// How many values [`Self::spectrum`] gives, evenly spread over those pitches.
    pub const BINS: usize = BINS;

    /// Where the last frame lies.
    pub fn seconds(&self) -> f64 {
        self.frames.len().saturating_sub(1) as f64 * FRAME_SECONDS
    }

    /// The highest amplitude at each pitch over a stretch of time, for showing. Full scale is 1.
    pub fn spectrum(&self, seconds: Range<f64>) -> [f32; BINS] {
        let [first, last] = [seconds.start, seconds.end].map(frame_at);
        let (mut spectrum, table) = ([0f32; BINS], &*AMPLITUDES);
        for frame in self.frames.iter().take(last.max(first + 1)).skip(first) {
            for (highest, &steps) in spectrum.iter_mut().zip(&frame.steps_down) {
                *highest = highest.max(frame.peak_amplitude * table[usize::from(steps)]);
            }
        }
        spectrum
    }

    pub(crate) fn frames(&self) -> &[Frame] {
        &self.frames
    }

    fn set(&mut self, index: usize, frame: Frame) {
        self.frames
            .resize(self.frames.len().max(index + 1), Frame::SILENT);
        self.frames[index] = frame;
    }
}

/// The nearest frame.
pub(crate) fn frame_at(seconds: f64) -> usize {
    (seconds / FRAME_SECONDS).round() as usize
}
