//! Where each block lies on the host's timeline.

use nice_plug::prelude::Transport;

use crate::beat_clock::BeatClock;

/// The timeline under one block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    start_sample: i64,
    /// Where in the block the host loops, if it does, and the sample that it loops to.
    wrap: Option<(usize, i64)>,
    /// The host says that it is stopped, and has never said anything else.
    pub is_presumed: bool,
}

impl Place {
    /// The timeline's sample at an offset in the block, and for how long it runs on from there.
    pub fn at(&self, offset: usize) -> (i64, usize) {
        let (from, sample, until) = match self.wrap {
            Some((wrap, sample)) if offset >= wrap => (wrap, sample, usize::MAX),
            Some((wrap, _)) => (0, self.start_sample, wrap),
            None => (0, self.start_sample, usize::MAX),
        };
        (sample + (offset - from) as i64, until - offset)
    }
}

#[derive(Default)]
pub struct Playhead {
    /// Where the next block lies if the host does not say.
    next_sample: i64,
    /// It has played, or has been somewhere but at zero.
    has_transport: bool,
    /// A host that never starts has sent sound.
    has_sounded: bool,
    /// The last block was played at zero.
    was_at_zero: bool,
    beats: BeatClock,
}

impl Playhead {
    /// Years at any rate. Sums and differences of such positions cannot overflow.
    const FARTHEST_SAMPLE: i64 = 1 << 48;

    /// Without a transport, the timeline starts again.
    pub fn rewind(&mut self) {
        (self.next_sample, self.has_sounded, self.was_at_zero) = (0, false, false);
    }

    /// `None` while the transport is stopped. A host that has none plays all the time, and one
    /// whose position stays zero plays on from there.
    pub fn place(
        &mut self,
        transport: &Transport,
        samples: usize,
        is_silent: impl FnOnce() -> bool,
    ) -> Option<Place> {
        let near = |sample: i64| sample.clamp(-Self::FARTHEST_SAMPLE, Self::FARTHEST_SAMPLE);
        let stated = self.stated_sample(transport, samples).map(near);
        self.has_transport |= transport.playing || stated.is_some_and(|at| at != 0);
        let is_at_zero = transport.playing && stated == Some(0);
        let is_frozen = std::mem::replace(&mut self.was_at_zero, is_at_zero) && is_at_zero;
        if self.has_transport && !transport.playing {
            return None;
        }
        let start_sample = stated.filter(|_| self.has_transport && !is_frozen);
        let start_sample = start_sample.unwrap_or(self.next_sample);
        self.next_sample = start_sample + samples as i64;
        // With a tempo it may be a workstation that has not yet been started, and that is silent.
        let is_presumed = !self.has_transport && transport.tempo.is_some();
        self.has_sounded = self.has_sounded || is_presumed && !is_silent();
        if is_presumed && !self.has_sounded {
            return None;
        }
        let wrap = samples_to_loop(transport).and_then(|[to_start, to_end]| {
            let offset = usize::try_from(to_end).ok()?;
            let is_within = (1..samples).contains(&offset) && to_start < to_end;
            is_within.then_some((offset, start_sample + near(to_start)))
        });
        Some(Place {
            start_sample,
            wrap,
            is_presumed,
        })
    }

    fn stated_sample(&mut self, transport: &Transport, samples: usize) -> Option<i64> {
        if transport.pos_samples.is_some() || transport.pos_seconds.is_some() {
            return transport.pos_samples();
        }
        let beats = transport.pos_beats.filter(|beats| beats.is_finite())?;
        let beat_seconds = 60.0 / transport.tempo.filter(|tempo| tempo.is_normal())?;
        let beat_samples = beat_seconds * f64::from(transport.sample_rate);
        Some(self.beats.sample(beats, beat_samples, samples))
    }
}

/// From the block's start to each end of the loop. Beats are counted from here, as the tempo may
/// have been another before.
fn samples_to_loop(transport: &Transport) -> Option<[i64; 2]> {
    let in_seconds = || {
        let ((start, end), now) = (transport.loop_range_seconds?, transport.pos_seconds?);
        Some([start - now, end - now])
    };
    let in_beats = || {
        let ((start, end), now) = (transport.loop_range_beats?, transport.pos_beats?);
        let beat_seconds = 60.0 / transport.tempo?;
        Some([start - now, end - now].map(|beats| beats * beat_seconds))
    };
    let seconds = in_seconds().or_else(in_beats)?;
    Some(seconds.map(|seconds| (seconds * f64::from(transport.sample_rate)).round() as i64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_without_a_transport_plays_from_its_first_sample_and_a_stopped_one_does_not() {
        let (mut playhead, mut transport) = (Playhead::default(), Transport::new(1000.0));
        transport.pos_samples = Some(0);
        let mut start =
            |transport: &Transport| Some(playhead.place(transport, 100, || true)?.at(0).0);
        assert_eq!([start(&transport), start(&transport)], [Some(0), Some(100)]);
        transport.tempo = Some(120.0);
        assert_eq!(start(&transport), None);
    }

    #[test]
    fn a_loop_within_a_block_is_followed_to_the_sample() {
        let mut transport = Transport::new(1000.0);
        transport.playing = true;
        (transport.pos_samples, transport.pos_beats) = (Some(11_750), Some(11.75));
        (transport.tempo, transport.loop_range_beats) = (Some(60.0), Some((4.0, 12.0)));
        let place = Playhead::default()
            .place(&transport, 1000, || true)
            .unwrap();
        assert_eq!(place.at(50), (11_800, 200));
        assert_eq!(place.at(260).0, 4_010);
    }
}
