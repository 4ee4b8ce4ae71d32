//! Watches the host's transport for starts, stops and jumps.
//!
//! A jump that is not one would end notes that still sound, so this errs towards seeing none:
//! hosts round their positions, hold them during pre-roll, and play at other speeds.

use nice_plug::prelude::Transport;

/// Positions may be off by this much, or by a whole block if that is longer.
const POSITION_TOLERANCE_SECONDS: f64 = 0.05;
/// The fastest varispeed that hosts offer.
const FASTEST_SPEED: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Movement {
    Steady,
    Started,
    Stopped,
    /// Or looped.
    Jumped,
}

/// The last block that was played.
#[derive(Clone, Copy)]
struct Played {
    seconds: Option<f64>,
    beats: Option<f64>,
    length_seconds: f64,
}

#[derive(Default)]
pub struct TransportWatch {
    played: Option<Played>,
    longest_block_seconds: f64,
}

impl TransportWatch {
    /// What happened between the last block and this one.
    pub fn follow(&mut self, transport: &Transport, samples: usize) -> Movement {
        // Empty blocks often come with no transport at all.
        if samples == 0 && !transport.playing {
            return Movement::Steady;
        }
        let sample_rate_hz = f64::from(transport.sample_rate);
        let counted_seconds = transport.pos_samples.map(|at| at as f64 / sample_rate_hz);
        let length_seconds = samples as f64 / sample_rate_hz;
        self.longest_block_seconds = self.longest_block_seconds.max(length_seconds);
        let now = transport.playing.then_some(Played {
            seconds: counted_seconds.or(transport.pos_seconds),
            beats: transport.pos_beats,
            length_seconds,
        });
        match (std::mem::replace(&mut self.played, now), now) {
            (None, Some(_)) => Movement::Started,
            (Some(_), None) => Movement::Stopped,
            (Some(last), Some(now)) if self.jumped(last, now, transport) => Movement::Jumped,
            _ => Movement::Steady,
        }
    }

    fn jumped(&self, last: Played, now: Played, transport: &Transport) -> bool {
        let in_seconds = || Some(now.seconds? - last.seconds?);
        let in_beats = || beats_to_seconds(now.beats? - last.beats?, transport);
        let Some(moved_seconds) = in_seconds().or_else(in_beats) else {
            return false;
        };
        let tolerance_seconds = POSITION_TOLERANCE_SECONDS.max(self.longest_block_seconds);
        moved_seconds > FASTEST_SPEED * last.length_seconds + tolerance_seconds
            || moved_seconds < -tolerance_seconds && !looped_within(last, transport)
    }
}

/// Some hosts loop in the middle of a block. By the time that shows, the notes at the loop's start
/// have begun, and the host has ended the others itself.
fn looped_within(last: Played, transport: &Transport) -> bool {
    let sample_seconds = f64::from(transport.sample_rate).recip();
    let into_loop_seconds = || {
        let (start_beats, _) = transport.loop_range_beats?;
        beats_to_seconds(transport.pos_beats? - start_beats, transport)
    };
    into_loop_seconds()
        .is_some_and(|seconds| (sample_seconds / 2.0..last.length_seconds).contains(&seconds))
}

fn beats_to_seconds(beats: f64, transport: &Transport) -> Option<f64> {
    let beats_per_minute = transport.tempo.filter(|&tempo| tempo > 0.0)?;
    Some(beats * 60.0 / beats_per_minute)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The movement into a block of 1,000 samples at each position, in a host that counts only in
    /// beats, of 1,000 samples each, and loops from beat 4.
    fn movements<const BLOCKS: usize>(beats: [f64; BLOCKS]) -> [Movement; BLOCKS] {
        let mut watch = TransportWatch::default();
        beats.map(|beats| {
            let mut transport = Transport::new(1000.0);
            transport.playing = true;
            transport.tempo = Some(60.0);
            transport.pos_beats = Some(beats);
            transport.loop_range_beats = Some((4.0, 12.0));
            watch.follow(&transport, 1000)
        })
    }

    #[test]
    fn a_loop_between_blocks_is_a_jump() {
        use Movement::*;
        assert_eq!(
            movements([10.0, 11.0, 4.0, 5.0]),
            [Started, Steady, Jumped, Steady]
        );
    }

    #[test]
    fn a_loop_within_a_block_spares_the_notes_that_it_began() {
        assert_eq!(movements([11.25, 4.25])[1], Movement::Steady);
        assert_eq!(movements([11.25, 6.0])[1], Movement::Jumped);
    }
}
