//! A part's tail dies away. A sound that goes on as loud as the notes were is someone else's.
//!
//! So a part falls silent when its notes are stopped, even if the network has heard nothing else.

use crate::Framing;

/// This long after the notes, a tail has less than this share of their power.
const FALLEN_SECONDS: f32 = 0.3;
const FALLEN_SHARE: f32 = 0.5;
/// The notes' power is a mean over a bar.
const HELD_SECONDS: f32 = 2.0;

#[derive(Default)]
pub struct Tail {
    held_power: f32,
    held_seconds: f32,
    rested_seconds: f32,
    is_over: bool,
}

impl Tail {
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Takes the power that the part would be given.
    pub fn follow(&mut self, power: f32, is_resting: bool, framing: &Framing) {
        if is_resting {
            self.rested_seconds += framing.hop_seconds();
            self.is_over |=
                self.rested_seconds > FALLEN_SECONDS && power > FALLEN_SHARE * self.held_power;
        } else {
            (self.rested_seconds, self.is_over) = (0.0, false);
            if power.is_normal() {
                self.held_seconds = (self.held_seconds + framing.hop_seconds()).min(HELD_SECONDS);
                self.held_power +=
                    (power - self.held_power) * framing.hop_seconds() / self.held_seconds;
            }
        }
    }
}
