//! In which frames a part's gains are decided anew. Between them the last ones hold.
//!
//! Short frames leave no time to run the network for every part in each, so the parts take turns.

use crate::Framing;
use crate::frame::Frame;

#[derive(Clone, Copy)]
pub struct Turns {
    /// Each part is due once in this many frames.
    frames: usize,
}

impl Turns {
    pub const EVERY_FRAME: Self = Self { frames: 1 };

    /// Several parts are due as often as in Studio, and one by itself twice as often.
    pub fn new(parts: usize, framing: &Framing) -> Self {
        Self {
            frames: framing
                .hops_per_studio_hop()
                .div_ceil(if parts == 1 { 2 } else { 1 }),
        }
    }

    /// The first turn falls beside the singers' steps, which come at whole Studio hops.
    pub fn is_due(self, turn: usize, frame: &Frame) -> bool {
        (frame.number() + turn + 1).is_multiple_of(self.frames)
    }

    /// The framing as a part sees it that is only due so often.
    pub fn framing(self, framing: &Framing) -> Framing {
        Framing {
            hop_samples: self.frames * framing.hop_samples,
            ..*framing
        }
    }

    /// The time between two of its turns, beside a Studio hop.
    pub fn pace(self, framing: &Framing) -> f32 {
        self.frames as f32 * framing.pace()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Config, Mode};

    /// The turns that are due in each of four frames.
    fn due_turns(mode: Mode, parts: usize) -> [Vec<usize>; 4] {
        let config = Config {
            sample_rate_hz: 48_000,
            channels: 2,
            mode,
        };
        let mut frame = Frame::new(Framing::new(config).unwrap());
        let turns = Turns::new(parts, &frame.framing);
        [(); 4].map(|()| {
            frame.centre_sample += frame.framing.hop_samples as i64;
            (0..parts)
                .filter(|&turn| turns.is_due(turn, &frame))
                .collect()
        })
    }

    #[test]
    fn four_parts_take_turns_in_live_and_are_all_due_in_studio() {
        let mut turns = due_turns(Mode::Live, 4);
        turns.sort();
        assert_eq!(turns, [[0], [1], [2], [3]]);
        assert_eq!(due_turns(Mode::Studio, 4), [[0, 1, 2, 3]; 4]);
    }
}
