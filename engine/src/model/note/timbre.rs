//! The timbre constraint (Lin et al.): the log amplitudes that a note's template is pulled towards.
//!
//! They start from the part's timbre function. Where that has no history, the paper's polynomial
//! regression over frequency carries what the note's clean partials show over to its overlapped ones.

use super::excitation::Excitation;
use super::pitch::Pitch;
use crate::Framing;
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

    /// `history` is the weighted sums of the part's timbre function, and their weights.
    #[inline(always)]
    pub fn seed(&mut self, history: [Partials; 2], excitation: &Excitation, level: f32) {
        let guess = harmonic_numbers().log() * -excitation.spectral_slope
            + 0.5 * (GUESS_POWER * level).ln();
        let (sums, weights) = (guess * GUESS_WEIGHT + history[0], history[1] + GUESS_WEIGHT);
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
        let slope = -excitation.spectral_slope * std::f32::consts::LN_2;
        let height =
            ((self.nepers - octaves * slope) * pitch.modelled()).sum() / pitch.count() as f32;
        let (linear, square) = (clean * octaves, clean * octaves.squared());
        let [first, second, third] = [linear, square, square * octaves].map(Partials::sum);
        let products = [
            [clean.sum() + REGRESSION_RIDGE, first, second],
            [first, second + REGRESSION_RIDGE, third],
            [
                second,
                third,
                (square * octaves.squared()).sum() + REGRESSION_RIDGE,
            ],
        ];
        // The ridge pulls towards the present timbre's own level and the usual slope.
        let curve = solve(
            products,
            [
                (clean * self.nepers).sum() + height * REGRESSION_RIDGE,
                (linear * self.nepers).sum() + slope * REGRESSION_RIDGE,
                (square * self.nepers).sum(),
            ],
        );
        let smooth = (octaves * curve[2] + curve[1]) * octaves + curve[0];
        let step = self.novelty * framing.smoothing(REGRESSION_SECONDS);
        self.nepers += (smooth - self.nepers) * (pitch.modelled() - clean) * step;
    }
}

/// Cramer's rule. The ridge keeps the determinant above 0.
fn solve(columns: [[f32; 3]; 3], values: [f32; 3]) -> [f32; 3] {
    let determinant = |[a, b, c]: [[f32; 3]; 3]| {
        a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
            + a[2] * (b[0] * c[1] - b[1] * c[0])
    };
    std::array::from_fn(|index| {
        let mut replaced = columns;
        replaced[index] = values;
        determinant(replaced) / determinant(columns)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn three_equations_are_solved() {
        let columns = [[4.0, 1.0, 2.0], [1.0, 5.0, 3.0], [2.0, 3.0, 6.0]];
        assert_eq!(super::solve(columns, [8.0, 0.0, 14.0]), [1.0, -2.0, 3.0]);
    }
}
