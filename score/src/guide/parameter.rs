//! Registered parameters, each of which takes several control changes to set.

use midly::MidiMessage;

use crate::score::control;

pub const BEND_RANGE: u8 = 0;
pub const FINE_TUNING: u8 = 1;
pub const COARSE_TUNING: u8 = 2;
pub const TUNING_PROGRAM: u8 = 3;
pub const TUNING_BANK: u8 = 4;
pub const RESET_CONTROLLERS: u8 = 121;

/// The registered parameter that a channel has selected.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    group: Option<u8>,
    number: Option<u8>,
}

impl Selection {
    /// The number and the value of the parameter that `message` sets, if it sets one.
    pub fn hear(&mut self, message: MidiMessage) -> Option<(u8, u8)> {
        const DATA_ENTRY: u8 = 6;
        match control(message)? {
            (DATA_ENTRY, value) if self.group == Some(0) => return Some((self.number?, value)),
            (101, group) => self.group = Some(group),
            (100, number) => self.number = Some(number),
            // The first two select an unregistered parameter.
            (98 | 99 | RESET_CONTROLLERS, _) => *self = Self::default(),
            _ => {}
        }
        None
    }
}

/// Whether a controller means anything only in sequence with others.
pub fn is_part_of_sequence(controller: u8) -> bool {
    matches!(controller, 0 | 32 | 6 | 38 | 96..=101)
}
