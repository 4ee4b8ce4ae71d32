//! The timbre constraint (Lin et al.): the log amplitudes that a note's template is pulled towards.
//!
//! They start from the part's timbre function. Where that has no history, the paper's polynomial
//! regression over frequency carries what the note's clean partials show over to its overlapped ones.

use nalgebra::{Matrix3, Vector3};

use super::excitation::Excitation;
use super::pitch::Pitch;
use crate::Framing;
use crate::model::part::timbre::Timbre;
use crate::model::partials::{Partials, harmonic_numbers};

/// With no history a note's fundamental is expected at this share of a strong partial's power, as
/// firmly as a key a twelfth away would say so.
const GUESS_POWER: f32 = 0.6;
const GUESS_WEIGHT: f32 = 0.04;
/// How soon a note with no history takes to its own regression, and the ridge that keeps it flat.
const REGRESSION_SECONDS: f32 = 0.5;
const REGRESSION_RIDGE: f32 = 3.0;
/// A template that was guessed in a mix this much quieter is guessed again.
const RESEED_RATIO: f32 = 4.0;

pub struct TimbreConstraint {
    nepers: Partials,
    /// How little of it came from the part's history, from 0 to 1.
    novelty: f32,
    /// The mix's level when it was guessed, until a steady frame has confirmed it.
    seed_level: Option<f32>,
}

impl TimbreConstraint {
    pub const UNSEEDED: Self = Self {
        nepers: Partials::ZERO,
        novelty: 1.0,
        seed_level: Some(0.0),
    };

    #[inline(always)]
    pub fn nepers(&self) -> Partials {
        self.nepers
    }

    pub fn is_confirmed(&self) -> bool {
        self.seed_level.is_none()
    }

    /// `level` is the power of a strong partial in this mix.
    pub fn needs_seed(&self, level: f32) -> bool {
        self.seed_level
            .is_some_and(|seed_level| level > RESEED_RATIO * seed_level)
    }

    #[inline(always)]
    pub fn seed(&mut self, history: Option<&Timbre>, key: u8, excitation: &Excitation, level: f32) {
        let guess = harmonic_numbers().log() * -excitation.spectral_slope
            + 0.5 * (GUESS_POWER * level).ln();
        let (mut sums, mut weights) = (guess * GUESS_WEIGHT, Partials::splat(GUESS_WEIGHT));
        if let Some(timbre) = history {
            timbre.regress(key, &mut sums, &mut weights);
        }
        *self = Self {
            nepers: sums / weights,
            novelty: 1.0 / (1.0 + weights.0[0]),
            seed_level: Some(level),
        };
    }

    /// Takes a steady frame's amplitudes, with the note's gain taken out.
    #[inline(always)]
    pub fn follow(&mut self, amplitudes: Partials, excitation: &Excitation, framing: &Framing) {
        self.seed_level = None;
        self.nepers +=
            (amplitudes.log() - self.nepers) * framing.smoothing(excitation.timbre_seconds);
    }

    /// Moves the overlapped partials towards a parabola through the clean ones.
    #[inline(always)]
    pub fn smooth(
        &mut self,
        purity: Partials,
        pitch: &Pitch,
        excitation: &Excitation,
        framing: &Framing,
    ) {
        let clean = purity.squared().squared();
        let octaves = harmonic_numbers().log() * std::f32::consts::LOG2_E - 2.0;
        let terms = [Partials::splat(1.0), octaves, octaves.squared()];
        let weighted = [clean, clean * terms[1], clean * terms[2]];
        let mut products = Matrix3::from_diagonal_element(REGRESSION_RIDGE);
        let mut moments = Vector3::zeros();
        for row in 0..3 {
            moments[row] = (weighted[row] * self.nepers).sum();
            for column in 0..3 {
                products[(row, column)] += (weighted[row] * terms[column]).sum();
            }
        }
        // The ridge pulls towards the present timbre's own level and the usual slope.
        let slope = -excitation.spectral_slope * std::f32::consts::LN_2;
        let height =
            ((self.nepers - octaves * slope) * pitch.modelled()).sum() / pitch.count() as f32;
        moments += Vector3::new(height, slope, 0.0) * REGRESSION_RIDGE;
        if let Some(inverse) = products.try_inverse() {
            let curve = inverse * moments;
            let smooth = terms[2] * curve[2] + terms[1] * curve[1] + curve[0];
            let step = self.novelty * framing.smoothing(REGRESSION_SECONDS);
            self.nepers += (smooth - self.nepers) * (pitch.modelled() - clean) * step;
        }
    }
}
