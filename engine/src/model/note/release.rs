//! How far a note has fallen since its note-off, which tells of the room.

use super::posterior::Posterior;
use crate::Framing;
use crate::model::part::room::Room;
use crate::model::partials::Partials;

/// The level at the note-off is that of the last frame or two.
const HELD_SECONDS: f32 = 0.03;
/// The room is measured from when the direct sound has gone until the tail is lost in other notes.
const ROOM_FROM_SECONDS: f32 = 0.05;
const ROOM_UNTIL_SECONDS: f32 = 0.4;

pub struct Release {
    held_powers: Partials,
}

impl Release {
    pub const NONE: Self = Self {
        held_powers: Partials::ZERO,
    };

    pub fn hold(&mut self, amplitudes: Partials, framing: &Framing) {
        self.held_powers +=
            (amplitudes.squared() - self.held_powers) * framing.smoothing(HELD_SECONDS);
    }

    pub fn teach(
        &self,
        room: &mut Room,
        amplitudes: Partials,
        released_seconds: f32,
        posterior: &Posterior<'_>,
    ) {
        if (ROOM_FROM_SECONDS..ROOM_UNTIL_SECONDS).contains(&released_seconds) {
            let (mut held, mut ringing) = (0.0, 0.0);
            for (partial, _) in posterior
                .tracked()
                .filter(|(_, measured)| !measured.collides)
            {
                held += self.held_powers.0[partial];
                ringing += amplitudes.0[partial].powi(2);
            }
            let weight =
                posterior.frame.framing.hop_seconds() * (held / posterior.level).sqrt().min(1.0);
            room.learn(released_seconds, 0.5 * (held / ringing).ln(), weight);
        }
    }
}
