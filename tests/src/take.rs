//! A take: audio, messages and transport on one timeline, and how a host cuts them into blocks.

use std::ops::Range;

use untutti::Case;
use untutti_engine::Event;

use crate::hosts::{Block, OUTPUT_BUSES};
use crate::{Channels, Clock, Message, Playback, Player, Recording, Setup, Wiring};

const DECLARED_BLOCK_SAMPLES: usize = 512;
/// What the outputs hold before a call, so that a sample that the plugin did not write shows.
const UNWRITTEN: f32 = 1234.5;

#[derive(Clone)]
pub struct Take {
    pub sample_rate_hz: u32,
    pub mix: Channels,
    /// Mono. Silent where it is shorter than the mix.
    pub sidechain: Vec<f32>,
    /// Each at its sample, in any order.
    pub messages: Vec<(usize, Message)>,
    /// From each sample on, the transport plays from a position, or is stopped. In order.
    pub transport: Vec<(usize, Option<i64>)>,
    pub clock: Clock,
    /// Repeated in turn. An empty block takes the messages that are due.
    pub block_samples: Vec<usize>,
    /// Repeated in turn, one for each block.
    pub wirings: Vec<Wiring>,
    pub on_audio_thread: bool,
}

impl Take {
    pub fn new(sample_rate_hz: u32, mix: Channels) -> Self {
        Self {
            sample_rate_hz,
            mix,
            sidechain: Vec::new(),
            messages: Vec::new(),
            transport: vec![(0, Some(0))],
            clock: Clock::default(),
            block_samples: vec![DECLARED_BLOCK_SAMPLES],
            wirings: vec![Wiring::default()],
            on_audio_thread: false,
        }
    }

    pub fn of(case: &Case) -> Self {
        let mut take = Self::new(case.mix.sample_rate_hz, case.mix.channels.clone());
        take.sidechain = case.sidechain.clone();
        take.add_notes(case.events.iter().map(|it| (it.sample as usize, it.event)));
        take
    }

    /// But for announcements, which no host can send.
    pub fn add_notes(&mut self, events: impl IntoIterator<Item = (usize, Event)>) {
        let messages = events
            .into_iter()
            .filter(|(_, event)| !matches!(event, Event::NoteAhead { .. }))
            .map(|(sample, event)| (sample, Message::Note(event)));
        self.messages.extend(messages);
    }

    pub fn samples(&self) -> usize {
        self.mix[0].len()
    }

    pub fn setup(&self) -> Setup {
        Setup {
            sample_rate_hz: self.sample_rate_hz,
            channels: self.mix.len(),
            declared_block_samples: DECLARED_BLOCK_SAMPLES,
        }
    }

    /// Activates, plays to the end, and takes the reported latency off, as a DAW's bounce does.
    pub fn bounce(&self, player: &mut (impl Player + ?Sized)) -> Recording {
        player.activate(self.setup());
        let latency = player.latency_samples();
        self.play(player, 0..self.samples() + latency)
            .cut(latency..latency + self.samples())
    }

    /// Plays a stretch through a plugin that is already active. Past the end, the input is silent.
    pub fn play(&self, player: &mut (impl Playback + ?Sized), range: Range<usize>) -> Recording {
        let mut messages = self.messages.clone();
        messages.sort_by_key(|&(sample, _)| sample);
        let mut messages = messages
            .into_iter()
            .skip_while(|it| it.0 < range.start)
            .peekable();
        let mut recording = Recording {
            buses: vec![vec![Vec::new(); self.mix.len()]; OUTPUT_BUSES],
        };
        let mut plans = self
            .block_samples
            .iter()
            .cycle()
            .zip(self.wirings.iter().cycle());
        let mut start = range.start;
        while let Some((&samples, &wiring)) = plans.next().filter(|_| start < range.end) {
            let moves = self
                .transport
                .iter()
                .map(|it| it.0)
                .filter(|&sample| sample > start);
            let end = moves.fold(range.end.min(start + samples), usize::min);
            let mut block = self.block(start..end, wiring);
            while let Some((sample, message)) = messages.next_if(|it| it.0 < end.max(start + 1)) {
                block.messages.push((sample - start, message));
            }
            player.process(&mut block);
            recording.append(&block.outputs);
            start = end;
        }
        recording
    }

    fn block(&self, range: Range<usize>, wiring: Wiring) -> Block {
        let cut = |channel: &Vec<f32>| {
            let mut samples =
                channel[range.start.min(channel.len())..range.end.min(channel.len())].to_vec();
            samples.resize(range.len(), 0.0);
            samples
        };
        let &(moved, position) = self
            .transport
            .iter()
            .rfind(|it| it.0 <= range.start)
            .unwrap();
        let channels = self.mix.len();
        Block {
            samples: range.len(),
            inputs: vec![
                self.mix.iter().map(cut).collect(),
                vec![cut(&self.sidechain); channels],
            ],
            outputs: vec![vec![vec![UNWRITTEN; range.len()]; channels]; OUTPUT_BUSES],
            wiring,
            messages: Vec::new(),
            position_samples: position.map(|position| position + (range.start - moved) as i64),
            clock: self.clock,
            on_audio_thread: self.on_audio_thread,
        }
    }
}
