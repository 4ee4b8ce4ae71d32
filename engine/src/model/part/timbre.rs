//! The timbre function (Lin et al.): how strong each partial of a part's notes should be.
//!
//! For a new note it is a kernel regression of log amplitude over the part's earlier notes, from the
//! same harmonic of near keys (the excitation) and from any harmonic near the same frequency (the
//! body).

use super::keys::Keys;
use super::numbers::numbers;
use crate::dsp::units::KEYS;
use crate::model::partials::{MAX_HARMONICS, Partials};

/// The body is known by the semitone, up to the highest partial of the highest key: five octaves on.
const BODY_SEMITONES: usize = KEYS + 60;
/// How far above the fundamental each harmonic is, to the nearest semitone.
const HARMONIC_SEMITONES: [usize; MAX_HARMONICS] = [
    0, 12, 19, 24, 28, 31, 34, 36, 38, 40, 42, 43, 44, 46, 47, 48, 49, 50, 51, 52, 53, 54, 54, 55,
    56, 56, 57, 58, 58, 59, 59, 60,
];
/// How far away a key still says something about another, and how much more a key says of itself.
const KEY_KERNEL_SEMITONES: f32 = 6.0;
const SAME_KEY_WEIGHT: f32 = 3.5;
/// A mean of this much sound is half trusted, and none remembers more than this much.
const HALF_TRUST_SECONDS: f32 = 0.25;
const MEMORY_SECONDS: f32 = 6.0;

/// Running means of log amplitude, and how much sound each rests on.
#[derive(Clone, Copy)]
pub struct Means {
    nepers: Partials,
    seconds: Partials,
}

numbers!(Means: nepers, seconds);

impl Means {
    pub const EMPTY: Self = Self {
        nepers: Partials::ZERO,
        seconds: Partials::ZERO,
    };

    /// How much of the fundamental it rests on.
    pub fn seconds(&self) -> f32 {
        self.seconds.0[0]
    }

    pub fn loosen(&mut self, seconds: f32) {
        self.seconds = self.seconds.smaller(Partials::splat(seconds));
    }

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

/// Mean and seconds, as in [`Means`], for each semitone.
#[derive(Clone, Copy)]
pub struct Body {
    semitones: [[f32; 2]; BODY_SEMITONES],
}

numbers!(Body: semitones);

impl Body {
    pub const UNKNOWN: Self = Self {
        semitones: [[0.0; 2]; BODY_SEMITONES],
    };

    pub fn loosen(&mut self, most_seconds: f32) {
        for [_, seconds] in &mut self.semitones {
            *seconds = seconds.min(most_seconds);
        }
    }

    fn under(&self, key: u8) -> Means {
        let cells = HARMONIC_SEMITONES.map(|above| self.semitones[usize::from(key) % KEYS + above]);
        Means {
            nepers: Partials::from_fn(|index| cells[index][0]),
            seconds: Partials::from_fn(|index| cells[index][1]),
        }
    }
}

/// The regression for a key: weighted sums of log amplitude, and their weights.
#[inline(always)]
pub fn regress(keys: &Keys, body: &Body, key: u8) -> [Partials; 2] {
    let [mut sums, mut weights] = [Partials::ZERO; 2];
    let mut add = |means: &Means, kernel: f32| {
        let weight = means.seconds / (means.seconds + HALF_TRUST_SECONDS) * kernel;
        sums += weight * means.nepers;
        weights += weight;
    };
    for (other, model) in keys.played() {
        let kernel = (-f32::from(key.abs_diff(other)) / KEY_KERNEL_SEMITONES).exp();
        add(
            &model.timbre,
            kernel + if other == key { SAME_KEY_WEIGHT } else { 0.0 },
        );
    }
    add(&body.under(key), 1.0);
    [sums, weights]
}

/// Takes one steady frame of a note, and for how long each of its partials counts.
#[inline(always)]
pub fn learn(
    keys: &mut Keys,
    body: &mut Body,
    key: u8,
    nepers: Partials,
    seconds: Partials,
    cleanness: Partials,
) {
    keys.of(key).timbre.learn(nepers, seconds, cleanness);
    let mut means = body.under(key);
    means.learn(nepers, seconds, cleanness);
    for (index, above) in HARMONIC_SEMITONES.iter().enumerate() {
        if seconds.0[index] > 0.0 {
            body.semitones[usize::from(key) % KEYS + above] =
                [means.nepers.0[index], means.seconds.0[index]];
        }
    }
}
