//! The mixer's controls: a channel strip for each part, and one for the rest.

use crate::{Pan, Part};

/// What [`crate::Output::Remix`] does with one part, or with the rest. The default leaves it as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Strip {
    /// Clamped to [`crate::Mix::GAIN_DB`], whose lower end is silence.
    pub gain_db: f32,
    /// Moves the sound from where it is towards that side, at constant power: the far end puts all
    /// of it there. It does nothing in an engine with one channel.
    pub pan: Pan,
    pub mute: bool,
    /// While any strip has this, just those strips are heard, muted or not.
    pub solo: bool,
}

/// The gains of the [`crate::Mix`] apply on top of these.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Strips {
    /// By [`Part::index`].
    pub parts: [Strip; Part::COUNT],
    /// For what no part has taken.
    pub rest: Strip,
}

impl Strips {
    /// Whether they need two channels.
    pub fn is_panned(&self) -> bool {
        self.all().any(|strip| strip.pan != Pan::CENTRE)
    }

    /// Whether the mutes and solos let `strip`, which is one of these, through.
    pub fn lets_through(&self, strip: &Strip) -> bool {
        strip.solo || !(strip.mute || self.all().any(|other| other.solo))
    }

    fn all(&self) -> impl Iterator<Item = &Strip> {
        self.parts.iter().chain([&self.rest])
    }
}
