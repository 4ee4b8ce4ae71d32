//! Which kind of instrument a part is, by how its notes have behaved.

use crate::model::partials::Partials;
use crate::{Framing, Kind};

/// At these ages a blown or bowed note is still growing, and a plucked or struck one is fading.
const TELLING_AGES_SECONDS: std::ops::Range<f32> = 0.06..0.115;
const PLUCKED_NEPERS_PER_SECOND: f32 = 1.0;
/// A faster change is another instrument's note starting or ending.
const FASTEST_NEPERS_PER_SECOND: f32 = 10.0;
/// Short notes of a wind instrument fade too, but their pitch moves faster than this.
const PLUCKED_CENTS_PER_SECOND: f32 = 26.0;
const STILL_CENTS_PER_SECOND: f32 = 2.0;
/// The guess that a part is sustained is worth this much sound, and the means remember this much.
const GUESS_SECONDS: f32 = 0.4;
const MEMORY_SECONDS: f32 = 5.0;
/// A part whose pitch glides this fast on average is half a singer, judged over this long.
const SINGER_SEMITONES_PER_SECOND: f32 = 1.0;
const GLIDE_SECONDS: f32 = 1.0;

/// A running mean that starts from 0.
#[derive(Clone, Copy, Default)]
struct Mean {
    value: f32,
    seconds: f32,
}

impl Mean {
    fn learn(&mut self, value: f32, seconds: f32) {
        if value.is_finite() {
            self.seconds = (self.seconds + seconds).min(MEMORY_SECONDS);
            self.value += (value - self.value) * seconds / (self.seconds + GUESS_SECONDS);
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct KindDetector {
    fade_nepers_per_second: Mean,
    /// The logarithm of the pitch's speed, beside the most that a string has.
    wobble: Mean,
    glide_semitones_per_second: f32,
}

impl KindDetector {
    /// Takes how far a held note glides in one window, and the share of it that the note fills.
    pub fn learn_glide(&mut self, semitones: f32, activity: f32, framing: &Framing) {
        let step = activity * framing.smoothing(GLIDE_SECONDS);
        self.glide_semitones_per_second +=
            (semitones / framing.window_seconds() - self.glide_semitones_per_second) * step;
    }

    /// Takes the powers of a held note's partials in two steady frames.
    pub fn learn_fade(
        &mut self,
        [before, now]: [Partials; 2],
        purity: Partials,
        age_seconds: f32,
        framing: &Framing,
    ) {
        if TELLING_AGES_SECONDS.contains(&age_seconds) {
            let (hop_seconds, fastest) = (
                framing.hop_seconds(),
                Partials::splat(FASTEST_NEPERS_PER_SECOND),
            );
            let rates = ((before / now).log() * (0.5 / hop_seconds))
                .smaller(fastest)
                .max(fastest * -1.0);
            let weights = (before.sqrt() * now.sqrt()).sqrt() * purity;
            self.fade_nepers_per_second
                .learn((rates * weights).sum() / weights.sum(), hop_seconds);
        }
    }

    /// Takes how far a held note's pitch moved between two steady frames.
    pub fn learn_wobble(&mut self, cents: f32, framing: &Framing) {
        let speed = cents.abs() / framing.hop_seconds() + STILL_CENTS_PER_SECOND;
        self.wobble.learn(
            (speed / PLUCKED_CENTS_PER_SECOND).ln(),
            framing.hop_seconds(),
        );
    }

    /// From 0, for an instrument that holds its pitch, to 1 for a voice.
    pub fn singing(&self) -> f32 {
        (self.glide_semitones_per_second / SINGER_SEMITONES_PER_SECOND - 0.5).clamp(0.0, 1.0)
    }

    pub fn kind(&self) -> Kind {
        if self.singing() > 0.5 {
            Kind::Sung
        } else if self.fade_nepers_per_second.value > PLUCKED_NEPERS_PER_SECOND
            && self.wobble.value < 0.0
        {
            Kind::Plucked
        } else {
            Kind::Sustained
        }
    }
}
