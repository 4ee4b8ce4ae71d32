//! One sounding note, and all that is known about it.

use arrayvec::ArrayVec;

use super::image::Image;
use crate::guide::Cue;
use crate::simd::Lanes;
use crate::strip::{Around, STRIP_BINS, Strip, lobe, skirt};

/// Above the 40th, harmonics are under half a semitone apart and wander into each other.
pub const MAX_HARMONICS: usize = 40;
/// The skirt's peak beside the main lobe's, in a partial's power spectrum.
const LINE_SKIRT: f32 = 0.077;
/// The skirt's half width at the fundamental, and its growth with each harmonic, as jitter in pitch
/// moves high harmonics furthest.
const LINE_SKIRT_BINS: f32 = 1.4;
const LINE_SKIRT_BINS_PER_HARMONIC: f32 = 0.032;
const SWEEP_WIDENING: f32 = 0.2;

#[derive(Clone, Copy)]
pub struct Partial {
    /// Its frequency over the fundamental's.
    pub ratio: f32,
    /// Its amplitude at a gain of 1.
    pub template: f32,
    /// What the template is pulled towards.
    pub timbre: f32,
    /// Its amplitude in this frame's power spectrum, with overlaps shared out.
    pub observed: f32,
    /// The last frame's term of the TD-RR sum.
    pub previous_evidence: f32,
    /// Its share of the model's power around its frequency.
    pub purity: f32,
    /// Its power spectrum at an amplitude of 1, from `first_bin` on.
    pub line: Strip,
    pub first_bin: usize,
    /// Its place in the last frame's priors.
    pub previous: Option<usize>,
    pub resolved_power: f32,
    pub surprise: f32,
    pub held_amplitude: f32,
    pub image: crate::covariance::Covariance,
    pub image_weight: f32,
}

impl Partial {
    pub fn new(ratio: f32, timbre: f32) -> Self {
        Self {
            ratio,
            template: timbre,
            timbre,
            observed: 0.0,
            previous_evidence: 0.0,
            purity: 0.0,
            line: Strip::ZERO,
            first_bin: 0,
            previous: None,
            resolved_power: 0.0,
            surprise: 0.0,
            held_amplitude: 0.0,
            image: Default::default(),
            image_weight: 0.0,
        }
    }
}

#[derive(Clone)]
pub struct Note {
    /// What the guide last said of it.
    pub cue: Cue,
    pub partials: ArrayVec<Partial, MAX_HARMONICS>,
    /// From its onset to the frame's centre.
    pub age_seconds: f32,
    /// How its amplitude should go through the window, from 0 to 1.
    pub envelope: Strip,
    pub phase_turns: Strip,
    /// The share of the window's energy that it fills.
    pub activity: f32,
    pub previous_activity: f32,
    /// The fundamental that the guide and the part's tuning lead to expect.
    pub nominal_bins: f32,
    pub fundamental_bins: f32,
    /// The last frame's fundamental.
    pub previous_bins: f32,
    /// How far the guide moves the fundamental within one window.
    pub sweep_bins: f32,
    /// TD-RR's intensity.
    pub gain: f32,
    pub previous_gain: f32,
    pub expected_gain: f32,
    /// The gain that it would have if it filled the window, smoothed.
    pub loudness: f32,
    pub previous_trust: f32,
    pub image: Image,
    pub presence: f32,
    pub overlapped_share: f32,
    pub frames: u32,
    pub history: super::envelope::Envelope,
    pub rise: f32,
    pub clean_share: f32,
    pub mean_envelope: f32,
    pub previous_mean: f32,
    pub widening: f32,
    pub released_seconds: f32,
    pub attack: f32,
    pub decay: f32,
    pub struck: bool,
    pub stiffness: f32,
    pub steadiness: super::steadiness::Steadiness,
    pub recalled: Option<super::Waveform>,
    pub waveform: super::Waveform,
    pub waveform_weight: f32,
    pub turn: f32,
    pub fitted_turn: f32,
    pub held_turn: f32,
    pub turn_variance: f32,
    pub nominal_turn: f32,
    pub youth: f32,
}

impl Note {
    pub fn new(cue: Cue) -> Self {
        Self {
            cue,
            partials: ArrayVec::new(),
            age_seconds: 0.0,
            envelope: Strip::ZERO,
            phase_turns: Strip::ZERO,
            activity: 0.0,
            previous_activity: 0.0,
            nominal_bins: 1.0,
            fundamental_bins: 1.0,
            previous_bins: 1.0,
            sweep_bins: 0.0,
            gain: 1.0,
            previous_gain: 1.0,
            expected_gain: 1.0,
            loudness: 1.0,
            previous_trust: 0.0,
            image: Image::default(),
            presence: 1.0,
            overlapped_share: 0.0,
            frames: 0,
            history: Default::default(),
            rise: 0.0,
            clean_share: 1.0,
            mean_envelope: 0.0,
            previous_mean: 0.0,
            widening: 1.0,
            released_seconds: -1.0,
            attack: 0.0,
            decay: 0.0,
            struck: false,
            stiffness: 0.0,
            steadiness: super::steadiness::Steadiness::new(),
            recalled: None,
            waveform: super::Waveform::ZERO,
            waveform_weight: 0.0,
            turn: 0.0,
            fitted_turn: 0.0,
            held_turn: 0.0,
            turn_variance: 1.0,
            nominal_turn: 0.0,
            youth: 1.0,
        }
    }

    /// The sum of its partials' squared amplitudes.
    pub fn power(&self) -> f32 {
        self.partials
            .iter()
            .map(|partial| (self.gain * partial.template).powi(2))
            .sum()
    }

    /// Puts every partial's line where the fundamental now is.
    #[inline(always)]
    pub fn place_lines(&mut self) {
        for partial in &mut self.partials {
            let around = Around::<STRIP_BINS>::new(self.fundamental_bins * partial.ratio);
            partial.first_bin = around.first_bin;
            partial.line = line_shape(
                around.offsets_bins,
                partial.ratio,
                self.sweep_bins,
                self.widening,
            );
        }
    }

    /// Adds `sign` times its modelled power spectrum to a padded row.
    #[inline(always)]
    pub fn add_power(&self, row: &mut [f32], sign: f32) {
        for partial in &self.partials {
            (partial.line * (sign * (self.gain * partial.template).powi(2)))
                .add_to(row, partial.first_bin);
        }
    }
}

/// The power spectrum of a partial of amplitude 1. A glide makes it wider and lower.
#[inline(always)]
pub fn line_shape<const N: usize>(
    offsets_bins: Lanes<N>,
    ratio: f32,
    sweep_bins: f32,
    widening: f32,
) -> Lanes<N> {
    let narrowing =
        1.0 / (widening * widening + (SWEEP_WIDENING * sweep_bins * ratio).powi(2)).sqrt();
    let offsets_bins = offsets_bins * narrowing;
    let width_bins = LINE_SKIRT_BINS + LINE_SKIRT_BINS_PER_HARMONIC * ratio;
    (lobe(offsets_bins) + skirt(offsets_bins, width_bins) * LINE_SKIRT) * narrowing
}
