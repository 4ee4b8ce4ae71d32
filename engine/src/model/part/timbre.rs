//! The timbre function (Lin et al.): how strong each partial of a part's notes should be.
//!
//! For a new note it is a kernel regression of log amplitude over the part's earlier notes, from the
//! same harmonic of near keys (the excitation) and from any harmonic near the same frequency (the
//! body).

use crate::dsp::units::KEYS;
use crate::model::partials::{MAX_HARMONICS, Partials, harmonic_numbers};

/// The body is known by the semitone, up to the highest partial of the highest key: five octaves on.
const BODY_SEMITONES: usize = KEYS + 60;
/// How far away a key still says something about another, and how much more a key says of itself.
const KEY_KERNEL_SEMITONES: f32 = 6.0;
const SAME_KEY_WEIGHT: f32 = 3.5;
/// A mean of this much sound is half trusted, and none remembers more than this much.
const HALF_TRUST_SECONDS: f32 = 0.25;
const MEMORY_SECONDS: f32 = 6.0;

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

    /// Adds the regression's terms for a key to weighted sums of log amplitude.
    #[inline(always)]
    pub fn regress(&self, key: u8, sums: &mut Partials, weights: &mut Partials) {
        let key = usize::from(key);
        let mut add = |means: &Means, kernel: f32| {
            let weight = means.seconds / (means.seconds + HALF_TRUST_SECONDS) * kernel;
            *sums += weight * means.nepers;
            *weights += weight;
        };
        let played = self.by_key.iter().enumerate();
        for (other, means) in played.filter(|(_, means)| means.seconds.0[0] > 0.0) {
            let kernel = (-(key.abs_diff(other) as f32) / KEY_KERNEL_SEMITONES).exp();
            add(
                means,
                kernel + if other == key { SAME_KEY_WEIGHT } else { 0.0 },
            );
        }
        add(&self.body_under(key), 1.0);
    }

    /// Takes one steady frame of a note with `count` partials, and for how long each counts.
    #[inline(always)]
    pub fn learn(
        &mut self,
        key: u8,
        amplitudes: Partials,
        count: usize,
        seconds: Partials,
        cleanness: Partials,
    ) {
        let (key, nepers) = (usize::from(key), amplitudes.log());
        let Some(means) = self
            .by_key
            .get_mut(key)
            .filter(|_| amplitudes.sum().is_normal())
        else {
            return;
        };
        means.learn(nepers, seconds, cleanness);
        let mut body = self.body_under(key);
        body.learn(nepers, seconds, cleanness);
        for (index, above) in self.harmonic_semitones.iter().enumerate().take(count) {
            self.body[key + above] = (body.nepers.0[index], body.seconds.0[index]);
        }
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
