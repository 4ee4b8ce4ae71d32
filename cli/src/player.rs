//! Plays a recording and its events through the engine as a host would, and takes the latency back
//! out, so that what comes out lines up with the recording.

use anyhow::Result;
use untutti_engine::{Block, Engine, Event, MAX_CHANNELS, Observer};

/// An event, and the sample of the recording at which it happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedEvent {
    pub sample: u64,
    pub event: Event,
}

/// Takes the engine's reports and its output.
pub trait Sink: Observer {
    /// The next of the output is `block` from `first_sample` on.
    fn write(&mut self, _block: &Block, _first_sample: usize) -> Result<()> {
        Ok(())
    }
}

/// For a playing whose output nobody wants.
pub struct Unheard;

impl Observer for Unheard {}

impl Sink for Unheard {}

pub struct Player<'a> {
    engine: &'a mut Engine,
    /// Those still to come, in order.
    events: &'a [TimedEvent],
    now_sample: u64,
}

impl<'a> Player<'a> {
    pub fn new(engine: &'a mut Engine, events: &'a [TimedEvent]) -> Self {
        Self {
            engine,
            events,
            now_sample: 0,
        }
    }

    /// Plays the next stretch of the mix. Where the sidechain is shorter, it is silent.
    pub fn play(
        &mut self,
        mix: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let length = mix.first().map_or(0, Vec::len);
        let (mut done, mut guide) = (0, Vec::new());
        while done < length {
            let undisturbed = self.send_due_events().min((length - done) as u64) as usize;
            let input: [&[f32]; MAX_CHANNELS] = std::array::from_fn(|channel| {
                mix.get(channel)
                    .map_or(&[][..], |samples| &samples[done..][..undisturbed])
            });
            let early =
                (self.engine.latency_samples() as u64).saturating_sub(self.now_sample) as usize;
            guide.clear();
            guide.extend(
                sidechain
                    .iter()
                    .map(|channel| channel.get(done..).unwrap_or_default()),
            );
            let block = self.engine.process(&input, &guide, sink);
            if early < block.samples() {
                sink.write(block, early)?;
            }
            done += block.samples();
            self.now_sample += block.samples() as u64;
        }
        Ok(())
    }

    /// Pushes the end of the recording out of the engine.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Result<()> {
        let silence = vec![0.0; self.engine.latency_samples()];
        self.play(&[silence], &[], sink)
    }

    /// Returns the number of samples until the next event.
    fn send_due_events(&mut self) -> u64 {
        let now_sample = self.now_sample + self.engine.lead_samples() as u64;
        while let Some(next) = self.events.first().filter(|it| it.sample <= now_sample) {
            let rate_hz = f64::from(self.engine.framing().sample_rate_hz);
            let late_seconds = (now_sample - next.sample) as f64 / rate_hz;
            self.engine.send_known(sent_late(next.event, late_seconds));
            self.events = &self.events[1..];
        }
        self.events
            .first()
            .map_or(u64::MAX, |next| next.sample - now_sample)
    }
}

/// An announcement that was due before the recording began has less time left. With less than none
/// it is out of range, and the engine ignores it.
pub fn sent_late(mut event: Event, late_seconds: f64) -> Event {
    if let Event::NoteAhead { seconds, .. } = &mut event {
        *seconds -= late_seconds as f32;
    }
    event
}
