//! What the model expects of one frame, and what it is told afterwards.

use std::ops::Range;

use untutti_fft::Complex32;

use super::waveform::{WAVEFORM_HARMONICS, Waveform};
use crate::dsp::covariance::Covariance;
use crate::dsp::spectrum::padded_row;
use crate::dsp::strip::{MARGIN_BINS, Strip};
use crate::{Framing, MAX_CHANNELS, MAX_NOTES, Part};

/// The most partials of all notes together. It bounds the work of a frame.
pub const MAX_PARTIALS: usize = 1024;
/// The filter is this much surer of overlapped partials than it should be.
const OVERCONFIDENCE: f32 = 2.5;

#[derive(Clone, Debug)]
pub struct NotePrior {
    pub part: Option<Part>,
    /// Its place in [`Priors::partials`], from the lowest up.
    pub partials: Range<usize>,
    /// The window times its envelope, summing to 1.
    pub weights: Strip,
    /// How far its fundamental's phase strays from a steady pitch's through the window.
    pub phase_turns: Strip,
    /// How far the fundamental's phase advance may be from the predicted one.
    pub phase_spread_radians: f32,
    /// How far the step in its gain may be from the predicted one.
    pub gain_spread_nepers: f32,
    /// The power of its breath, bow or hammer, which is spread over the whole band.
    pub noise_power: f32,
    /// From 0 to 1: how much of what it is given goes to its part. A note that is not there gets none.
    pub presence: f32,
    /// When its hammer fell, if it has one. It makes no sound before that.
    pub struck_sample: Option<i64>,
    pub recalled: Option<RecalledWaveform>,
}

/// What a note's key sounded like before.
#[derive(Clone, Copy, Debug)]
pub struct RecalledWaveform {
    pub waveform: Waveform,
    /// How many measurements it counts for in this frame.
    pub weight: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct PartialPrior {
    /// Its note's place in [`Priors::notes`].
    pub note: usize,
    /// Its own place in the last frame's partials.
    pub previous: Option<usize>,
    pub frequency_bins: f32,
    /// Its frequency over the fundamental's: the harmonic number, or more on a stiff string.
    pub ratio: f32,
    /// Its expected squared amplitude, averaged over the channels.
    pub power: f32,
    /// With a mean power of 1.
    pub image: Covariance,
    /// What its complex amplitude is multiplied by from the last frame to this one.
    pub advance: Complex32,
    /// The variance of what that prediction misses.
    pub innovation: f32,
    /// The peak power and the width of what a sinusoid cannot describe.
    pub skirt_power: f32,
    pub skirt_bins: f32,
}

pub struct Priors {
    pub notes: Vec<NotePrior>,
    pub partials: Vec<PartialPrior>,
    /// The power in each bin that belongs to no note, as a padded row.
    pub guard: Vec<f32>,
    /// The image of all that has none of its own: the guard, and the notes' noise.
    pub mix_image: Covariance,
    /// From 0 to 1: how much of the frame is noise.
    pub noisiness: f32,
    /// The notes' noise falls by 6 dB an octave above this.
    pub noise_corner_hz: f32,
}

impl Priors {
    pub fn new(framing: &Framing) -> Self {
        Self {
            notes: Vec::with_capacity(MAX_NOTES),
            partials: Vec::with_capacity(MAX_PARTIALS),
            guard: padded_row(framing),
            noisiness: 0.0,
            mix_image: Covariance::DIFFUSE,
            noise_corner_hz: 0.0,
        }
    }

    pub fn notes_of(&self, part: Part) -> impl Iterator<Item = &NotePrior> + Clone {
        self.notes
            .iter()
            .filter(move |note| note.part == Some(part))
    }

    pub fn has_several_parts(&self) -> bool {
        let mut parts = self.notes.iter().filter_map(|note| note.part);
        (parts.next()).is_some_and(|first| parts.any(|part| part != first))
    }

    pub fn guard_at(&self, partial: &PartialPrior) -> f32 {
        self.guard
            .get(MARGIN_BINS + partial.frequency_bins as usize)
            .copied()
            .unwrap_or(f32::MAX)
    }
}

/// What became of one partial.
#[derive(Clone, Copy, Debug, Default)]
pub struct PartialMeasurement {
    /// False if it was too faint to be worth a sinusoid. Then the other fields are zero.
    pub tracked: bool,
    pub amplitude: [Complex32; MAX_CHANNELS],
    /// The squared amplitude, averaged over the channels.
    pub power: f32,
    /// The amplitude that was predicted, after the note's common steps.
    pub predicted: [Complex32; MAX_CHANNELS],
    /// The variance of the amplitude's error, averaged over the channels.
    pub uncertainty: f32,
    /// Wen's sensitivity: how many times more an error in the spectrum moves a one-frame estimate
    /// of this partial than it would if the partial stood alone.
    pub sensitivity: f32,
    /// Another note's partial is within the collision distance.
    pub collides: bool,
    /// The power around it that its sinusoid left unexplained.
    pub roughness: f32,
    /// The power of what the prediction missed, by this frame alone.
    pub surprise: f32,
}

impl PartialMeasurement {
    /// How much further it turned than was predicted.
    pub fn phase_error_radians(&self) -> f32 {
        let [left, right] =
            [0, 1].map(|channel| self.amplitude[channel] * self.predicted[channel].conj());
        (left + right).arg()
    }
}

impl Waveform {
    /// What the filter makes of one note's partials.
    pub fn measured(
        partials: &[PartialMeasurement],
        priors: &[PartialPrior],
        channels: usize,
    ) -> Self {
        let mut waveform = Self::ZERO;
        for (harmonic, (measured, prior)) in partials
            .iter()
            .zip(priors)
            .enumerate()
            .take(WAVEFORM_HARMONICS)
        {
            let variance = if measured.tracked {
                OVERCONFIDENCE * measured.uncertainty
            } else {
                prior.power
            };
            waveform.channels[0].set(harmonic, measured.amplitude[0]);
            waveform.channels[1].set(harmonic, measured.amplitude[1]);
            waveform.variance.0[harmonic] = channels as f32 * variance;
        }
        waveform
    }
}

/// How far a note's common modulation was from the prediction.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoteMeasurement {
    pub phase_step_radians: f32,
    pub gain_step_nepers: f32,
    /// The variance of the phase step's error.
    pub phase_variance: f32,
}

/// In the order of the [`Priors`].
pub struct Measurements {
    pub notes: Vec<NoteMeasurement>,
    pub partials: Vec<PartialMeasurement>,
}

impl Measurements {
    pub fn new() -> Self {
        Self {
            notes: Vec::with_capacity(MAX_NOTES),
            partials: Vec::with_capacity(MAX_PARTIALS),
        }
    }
}
