//! The timbre function (Lin et al.): how strong each partial of a part's notes should be.
//!
//! For a new note it is a kernel regression of log amplitude over the part's earlier notes, from the
//! same harmonic of near keys (the excitation) and from any harmonic near the same frequency (the
//! body). Where there is no history, the paper's polynomial regression over frequency carries what
//! the note's clean partials show over to its overlapped ones.

use nalgebra::{Matrix3, Vector3};

use super::note::{MAX_HARMONICS, Note, Partials, harmonic_numbers};
use crate::Framing;
use crate::dsp::simd::vectorised;
use crate::dsp::units::KEYS;

/// The body is known by the semitone, up to the highest partial of the highest key: five octaves on.
const BODY_SEMITONES: usize = KEYS + 60;
/// How far away a key still says something about another, and how much more a key says of itself.
const KEY_KERNEL_SEMITONES: f32 = 6.0;
const SAME_KEY_WEIGHT: f32 = 3.5;
/// What the body says beside a neighbouring key.
const BODY_WEIGHT: f32 = 1.0;
/// A mean of this much sound is half trusted, and none remembers more than this much.
const HALF_TRUST_SECONDS: f32 = 0.25;
const MEMORY_SECONDS: f32 = 6.0;
/// With no history a note's fundamental is expected at this share of a strong partial's power, as
/// firmly as a key a twelfth away would say so.
const GUESS_POWER: f32 = 0.6;
const GUESS_WEIGHT: f32 = 0.04;
/// How soon a note with no history takes to its own regression, and the ridge that keeps it flat.
const REGRESSION_SECONDS: f32 = 0.5;
const REGRESSION_RIDGE: f32 = 3.0;

/// Running means of log amplitude, and how much sound each rests on.
#[derive(Clone, Copy)]
struct Means {
    nepers: Partials,
    seconds: Partials,
}

impl Means {
    const EMPTY: Self = Self {
        nepers: Partials::ZERO,
        seconds: Partials::ZERO,
    };

    /// An overlapped partial mostly echoes its own prior, and would creep without end. So once the
    /// memory is full, only clean ones move it.
    #[inline(always)]
    fn learn(&mut self, nepers: Partials, seconds: Partials, clean: Partials) {
        let room = Partials::splat(1.0) - self.seconds / MEMORY_SECONDS;
        let seconds = seconds * room.max(clean);
        self.seconds = (self.seconds + seconds).smaller(Partials::splat(MEMORY_SECONDS));
        self.nepers += (nepers - self.nepers) * seconds / (self.seconds + f32::MIN_POSITIVE);
    }
}

pub struct Timbre {
    by_key: Vec<Means>,
    /// Mean and seconds, as in [`Means`].
    body: [(f32, f32); BODY_SEMITONES],
    /// How far above the fundamental each harmonic is.
    harmonic_semitones: [usize; MAX_HARMONICS],
}

impl Timbre {
    pub fn new() -> Self {
        Self {
            by_key: vec![Means::EMPTY; KEYS],
            body: [(0.0, 0.0); BODY_SEMITONES],
            harmonic_semitones: harmonic_numbers()
                .0
                .map(|number| (12.0 * number.log2()).round() as usize),
        }
    }

    pub fn reset(&mut self) {
        self.by_key.fill(Means::EMPTY);
        self.body.fill((0.0, 0.0));
    }

    fn body_under(&self, key: usize) -> Means {
        let cells = self
            .harmonic_semitones
            .map(|above| self.body.get(key + above).copied().unwrap_or_default());
        Means {
            nepers: Partials::from_fn(|index| cells[index].0),
            seconds: Partials::from_fn(|index| cells[index].1),
        }
    }
}

vectorised! {
    /// Sets a new note's timbre and template, in a mix whose strong partials have `level` power.
    pub fn seed(note: &mut Note, history: Option<&Timbre>, level: f32) {
        let guess = harmonic_numbers().log() * -note.manner.spectral_slope
            + 0.5 * (GUESS_POWER * level).ln();
        let (mut sums, mut weights) = (guess * GUESS_WEIGHT, Partials::splat(GUESS_WEIGHT));
        if let Some(timbre) = history {
            let key = usize::from(note.cue.key);
            let mut add = |means: &Means, kernel: f32| {
                let weight = means.seconds / (means.seconds + HALF_TRUST_SECONDS) * kernel;
                sums += weight * means.nepers;
                weights += weight;
            };
            for (other, means) in timbre
                .by_key
                .iter()
                .enumerate()
                .filter(|(_, means)| means.seconds.0[0] > 0.0)
            {
                let kernel = (-(key.abs_diff(other) as f32) / KEY_KERNEL_SEMITONES).exp();
                add(
                    means,
                    kernel + if other == key { SAME_KEY_WEIGHT } else { 0.0 },
                );
            }
            add(&timbre.body_under(key), BODY_WEIGHT);
        }
        note.timbre_nepers = sums / weights;
        note.template = note.timbre_nepers.exponential();
        note.novelty = 1.0 / (1.0 + weights.0[0]);
    }
}

vectorised! {
    /// Lets a steady note's own timbre follow what was measured.
    pub fn follow(note: &mut Note, framing: &Framing) {
        let errors = (note.observed / note.gain).log() - note.timbre_nepers;
        note.timbre_nepers += errors * framing.smoothing(note.manner.timbre_seconds);

        let clean = note.purity.squared().squared();
        let octaves = harmonic_numbers().log() * std::f32::consts::LOG2_E - 2.0;
        let terms = [Partials::splat(1.0), octaves, octaves.squared()];
        let weighted = [clean, clean * terms[1], clean * terms[2]];
        let mut products = Matrix3::from_diagonal_element(REGRESSION_RIDGE);
        let mut moments = Vector3::zeros();
        for row in 0..3 {
            moments[row] = (weighted[row] * note.timbre_nepers).sum();
            for column in 0..3 {
                products[(row, column)] += (weighted[row] * terms[column]).sum();
            }
        }
        // The ridge pulls towards the present timbre's own level and the usual slope.
        let slope = -note.manner.spectral_slope * std::f32::consts::LN_2;
        let height =
            ((note.timbre_nepers - octaves * slope) * note.modelled()).sum() / note.count as f32;
        moments += Vector3::new(height, slope, 0.0) * REGRESSION_RIDGE;
        if let Some(inverse) = products.try_inverse() {
            let curve = inverse * moments;
            let smooth = terms[2] * curve[2] + terms[1] * curve[1] + curve[0];
            let step = note.novelty * framing.smoothing(REGRESSION_SECONDS);
            note.timbre_nepers += (smooth - note.timbre_nepers) * (note.modelled() - clean) * step;
        }
    }
}

vectorised! {
    /// Adds one steady frame of a note to its part's history.
    pub fn learn(timbre: &mut Timbre, note: &Note, seconds: f32) {
        let (key, nepers) = (usize::from(note.cue.key), note.observed.log());
        let Some(means) = timbre
            .by_key
            .get_mut(key)
            .filter(|_| note.observed.sum().is_normal())
        else {
            return;
        };
        let clean = note.cleanness();
        means.learn(nepers, note.modelled() * seconds, clean);
        let mut body = timbre.body_under(key);
        body.learn(nepers, note.modelled() * seconds, clean);
        for (index, above) in timbre
            .harmonic_semitones
            .iter()
            .enumerate()
            .take(note.count)
        {
            timbre.body[key + above] = (body.nepers.0[index], body.seconds.0[index]);
        }
    }
}
