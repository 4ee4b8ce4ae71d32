//! Time-dependent recursive regularisation with a timbre constraint (Lin et al.).
//!
//! A note's partials are its gain times its template. Both are refitted in every frame, each
//! regularised to its past, and the template also to the timbre function:
//!
//! ```text
//! ln gain  = (Σ weight · ln(observed / template) + ridge · ln expected_gain) / (Σ weight + ridge)
//! template = (Σ trust · gain · observed + ridge · anchor) / (Σ trust · gain² + ridge)
//! ```
//!
//! The first sums run over partials, and the second over a sliding window of two frames.

use super::excitation::Excitation;
use super::trajectory::Trajectory;
use crate::Framing;
use crate::model::partials::Partials;

/// Even a note that has just begun leans on its expected gain as on a partial 24 dB down.
const LEAST_GAIN_RIDGE: f32 = 0.25;
/// The gain of a note that is not really there would otherwise run away.
const LOWEST_GAIN: f32 = 0.003;
const HIGHEST_GAIN: f32 = 30.0;

/// A note's partials' amplitudes are `gain` times `template`.
pub struct TdRr {
    gain: f32,
    previous_gain: f32,
    expected_gain: f32,
    /// The weight of `expected_gain` in the fit.
    gain_ridge: f32,
    /// The gain that it would have if it filled the window, smoothed.
    loudness: f32,
    /// How much that is expected to have risen since the last frame.
    rise_nepers: f32,
    template: Partials,
    /// The last frame's terms of the template's two sums.
    previous_evidence: Partials,
    previous_trust: f32,
}

impl TdRr {
    /// It has no template yet.
    pub fn new(trajectory: &Trajectory) -> Self {
        Self {
            gain: trajectory.activity.sqrt(),
            previous_gain: 1.0,
            expected_gain: 1.0,
            gain_ridge: 0.0,
            loudness: 1.0,
            rise_nepers: 0.0,
            template: Partials::ZERO,
            previous_evidence: Partials::ZERO,
            previous_trust: 0.0,
        }
    }

    #[inline(always)]
    pub fn amplitudes(&self) -> Partials {
        self.template * self.gain
    }

    #[inline(always)]
    pub fn gain(&self) -> f32 {
        self.gain
    }

    /// The gain over the last frame's.
    #[inline(always)]
    pub fn jump(&self) -> f32 {
        self.gain / self.previous_gain
    }

    #[inline(always)]
    pub fn expected_rise_nepers(&self) -> f32 {
        self.rise_nepers
    }

    #[inline(always)]
    pub fn seed(&mut self, template: Partials) {
        (self.template, self.loudness) = (template, 1.0);
        (self.previous_evidence, self.previous_trust) = (Partials::ZERO, 0.0);
    }

    /// Begins a frame from the expected gain.
    pub fn expect(&mut self, rise_nepers: f32, excitation: &Excitation, trajectory: &Trajectory) {
        self.rise_nepers = rise_nepers;
        self.loudness *= rise_nepers.exp();
        self.gain_ridge = excitation.gain_ridge * (1.0 - trajectory.youth);
        let exponent = if trajectory.is_released() {
            excitation.release_exponent
        } else {
            0.5
        };
        self.expected_gain =
            self.loudness.powf(excitation.loudness_trust) * trajectory.activity.powf(exponent);
        self.previous_gain = std::mem::replace(&mut self.gain, self.expected_gain);
    }

    /// Fits on a compressed scale, as a linear fit would hear only the strongest partial. `shares`
    /// are the partials' powers beside a strong one's, and `inertia` adds to the ridge.
    #[inline(always)]
    pub fn fit_gain(&mut self, observed: Partials, shares: Partials, inertia: f32) {
        let (weights, ridge) = (
            shares.sqrt().sqrt(),
            LEAST_GAIN_RIDGE + (self.gain_ridge + inertia),
        );
        let sum =
            (weights * (observed / self.template).log()).sum() + ridge * self.expected_gain.ln();
        self.gain = (sum / (weights.sum() + ridge))
            .exp()
            .clamp(LOWEST_GAIN, HIGHEST_GAIN);
    }

    /// The last template, taken `pull` of the way to a timbre.
    #[inline(always)]
    pub fn anchor(&self, timbre_nepers: Partials, pull: f32) -> Partials {
        self.template * ((timbre_nepers - self.template.log()) * pull).exponential()
    }

    /// The anchor is worth `anchor_frames` frames of evidence, and more by `inertia`.
    #[inline(always)]
    pub fn fit_template(
        &mut self,
        observed: Partials,
        activity: f32,
        anchor: Partials,
        anchor_frames: f32,
        inertia: f32,
    ) {
        let mean_square_gain = 0.5 * (self.gain.powi(2) + self.previous_gain.powi(2));
        let ridge = anchor_frames * (1.0 + (self.gain_ridge + inertia)) * mean_square_gain;
        let evidence = observed * (activity.powi(2) * self.gain);
        let trust = (activity * self.gain).powi(2);
        self.template = (evidence + self.previous_evidence + anchor * ridge)
            / (trust + self.previous_trust + ridge);
        (self.previous_evidence, self.previous_trust) = (evidence, trust);
    }

    #[inline(always)]
    pub fn follow_loudness(&mut self, activity: f32, excitation: &Excitation, framing: &Framing) {
        let step = activity * framing.smoothing(excitation.loudness_seconds);
        self.loudness *= (self.gain / activity.sqrt() / self.loudness).powf(step);
    }

    /// Stands in for the fit in a frame of digital silence.
    pub fn fall_silent(&mut self) {
        self.gain = LOWEST_GAIN;
    }
}
