//! Which notes sound: those given by MIDI or the sidechain, and those that the listener hears.

mod auto;
mod cue;
mod gains;
mod given;
mod listener;
mod midi;
mod sidechain;
mod singer;
mod slur;

pub use cue::{CONTOUR_POINTS, Cue, Cues};
pub use gains::NoteGains;
pub use listener::Round;
pub use midi::{ChannelState, ControllerEffect, Controllers, Held};

use crate::frame::Frame;
use crate::{Event, Framing, GuideSource, NoteId, NoteReport, Observer, Settings, Stage};
use auto::AutoGuide;
use listener::Listener;
use midi::MidiGuide;
use sidechain::SidechainGuide;
use singer::Singers;
use slur::Slurs;

pub struct Guide {
    midi: MidiGuide,
    sidechain: SidechainGuide,
    singers: Singers,
    slurs: Slurs,
    listener: Listener,
    auto: AutoGuide,
    cues: Cues,
}

impl Guide {
    pub fn new(framing: &Framing) -> Self {
        let listener = Listener::new(framing);
        Self {
            midi: MidiGuide::new(framing),
            sidechain: SidechainGuide::new(framing),
            auto: AutoGuide::new(listener.framing()),
            singers: Singers::new(framing),
            slurs: Slurs::default(),
            listener,
            cues: Cues::default(),
        }
    }

    pub fn reset(&mut self) {
        self.midi.reset();
        self.sidechain.reset();
        self.singers.reset();
        self.slurs.reset();
        self.listener.reset();
        self.auto.reset();
        self.cues.clear();
    }

    pub fn send(&mut self, event: Event, now_sample: i64, settings: &Settings) {
        self.midi.send(event, now_sample, settings);
    }

    pub fn take_held(&mut self, now_sample: i64, settings: &Settings) -> Held {
        self.midi.take_held(now_sample, settings)
    }

    pub fn hold(&mut self, held: &Held, now_sample: i64, settings: &Settings) {
        self.midi.hold(held, now_sample, settings);
    }

    /// Takes the next samples of the sidechain and the mix, in mono. Called only while it is the guide.
    pub fn hear_sidechain(&mut self, samples: &[f32], mix: &[f32], start_sample: i64) {
        self.sidechain.hear(samples, mix, start_sample);
    }

    /// Takes one channel of the hop of the mix that completes the next frame.
    pub fn hear_mix(&mut self, channel: usize, hop: &[f32]) {
        self.singers.hear(channel, hop);
        self.listener.hear(channel, hop);
    }

    /// Lists this frame's given notes. `modelled` is what became of the last frame's.
    pub fn cue_given(&mut self, frame: &Frame, modelled: &[NoteReport]) {
        self.cues.clear();
        if frame.settings.guide == GuideSource::Sidechain {
            self.sidechain.cue(frame, &mut self.cues);
        }
        self.midi.cue(frame, modelled, &mut self.cues);
    }

    /// Joins slurred notes, and finds the parts in which to look for a singer.
    pub fn join(&mut self, frame: &Frame, modelled: &[NoteReport], observer: &dyn Observer) {
        if frame.stages.runs(Stage::Slurs) {
            self.slurs.join(frame, &mut self.cues);
        }
        self.singers
            .begin(frame, modelled, &self.cues.notes, observer);
    }

    /// Looks into the next of those parts, if one is left. `noise` is the mix's, from 0 to 1.
    pub fn sing(&mut self, frame: &Frame, noise: f32, observer: &mut dyn Observer) -> bool {
        self.singers
            .follow_next(frame, noise, &self.cues.notes, observer)
    }

    /// Gives the singers' notes the slides of their performance.
    pub fn bend(&mut self, frame: &Frame, noise: f32, observer: &mut dyn Observer) {
        while self.sing(frame, noise, observer) {}
        self.singers.bend(frame, &mut self.cues);
    }

    /// The last round adds the notes that nobody gave.
    pub fn listen(&mut self, round: Round, frame: &Frame, modelled: &[NoteReport]) {
        if frame.stages.runs(Stage::Listener) {
            self.listener.take(round, frame, modelled, &mut self.cues);
            if round == Round::Search && frame.settings.guide == GuideSource::Auto {
                self.auto.assign(frame, &self.listener, &mut self.cues);
            }
        }
    }

    /// The gain of each given note that is cued, under the id that it is modelled by.
    pub fn note_gains(&self) -> impl Iterator<Item = (NoteId, f32)> {
        (self.midi.gains()).map(|(id, gain)| (self.slurs.leader(id).unwrap_or(id), gain))
    }

    /// In how many parts [`Self::sing`] is likely to look for a singer.
    pub fn lines_due(&self, framing: &Framing) -> usize {
        self.singers.lines_due(&self.cues, framing)
    }

    /// Whether [`Self::listen`] will have a new window to hear.
    pub fn is_listener_due(&self, framing: &Framing) -> bool {
        self.listener.is_due(framing)
    }

    /// The mix is no longer as loud as it was.
    pub fn forget_level(&mut self) {
        self.listener.forget_level();
    }

    pub fn cues(&self) -> &Cues {
        &self.cues
    }
}
