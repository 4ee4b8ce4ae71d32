//! Notes from MIDI events.
//!
//! Events wait out the guide delay, then play a [`Keyboard`], whose notes become each frame's cues.

mod ahead;
mod channel;
mod channels;
mod controllers;
mod curve;
mod held;
mod keyboard;
mod note;
#[cfg(test)]
mod tests;
mod voices;

use std::collections::VecDeque;

use arrayvec::ArrayVec;

use super::Cues;
use super::given::delay_samples;
use crate::frame::Frame;
use crate::*;
use ahead::Ahead;
pub use controllers::{ChannelState, ControllerEffect, Controllers};
pub use held::Held;
use keyboard::Keyboard;
use note::{Note, Standing};
use voices::Voices;

/// Half a second of bends on every channel. Past this, the oldest events are played early.
const QUEUE_CAPACITY: usize = 4096;
/// A sequencer chases its notes up to one long block before it says that it plays.
const LONGEST_CHASE_SECONDS: f32 = 0.2;

pub struct MidiGuide {
    framing: Framing,
    /// Events with the samples at which they are due, in order.
    queue: VecDeque<(i64, Event)>,
    /// No event is due before an earlier one, however the guide delay moves.
    latest_sample: i64,
    /// The setting that the sounding notes were bent with.
    bend_range_semitones: f32,
    keyboard: Keyboard,
    voices: Voices,
    ahead: Ahead,
}

impl MidiGuide {
    pub fn new(framing: &Framing) -> Self {
        Self {
            framing: *framing,
            queue: VecDeque::with_capacity(QUEUE_CAPACITY),
            latest_sample: i64::MIN,
            bend_range_semitones: 0.0,
            keyboard: Keyboard::new(framing),
            voices: Voices::default(),
            ahead: Ahead::default(),
        }
    }

    pub fn reset(&mut self) {
        self.queue.clear();
        self.latest_sample = i64::MIN;
        self.keyboard.reset();
        self.voices = Voices::default();
        self.ahead = Ahead::default();
    }

    pub fn take_held(&mut self, now_sample: i64, settings: &Settings) -> Held {
        self.play_until(i64::MAX, settings);
        let struck_now_sample = now_sample + delay_samples(&self.framing, settings);
        let chase_samples = self.framing.samples(LONGEST_CHASE_SECONDS);
        let held = self.keyboard.held(struck_now_sample - chase_samples);
        self.reset();
        held
    }

    pub fn hold(&mut self, held: &Held, now_sample: i64, settings: &Settings) {
        self.play_until(i64::MAX, settings);
        let onset_sample = now_sample + delay_samples(&self.framing, settings);
        if !held.keys.is_empty() {
            self.latest_sample = self.latest_sample.max(onset_sample);
        }
        let sample = self.latest_sample.max(onset_sample);
        self.keyboard.hold(held, sample, settings);
    }

    pub fn send(&mut self, event: Event, now_sample: i64, settings: &Settings) {
        if !keyboard::is_valid(event) {
            return;
        }
        self.follow_bend_range(now_sample, settings);
        if matches!(event, Event::Interrupt | Event::Jump | Event::Stop) {
            // The audio jumps at once, so the notes that still wait will never sound.
            for (due_sample, _) in &mut self.queue {
                *due_sample = now_sample.min(*due_sample);
            }
            self.latest_sample = now_sample;
        } else {
            let delay_samples = delay_samples(&self.framing, settings);
            self.latest_sample = self.latest_sample.max(now_sample + delay_samples);
        }
        if self.queue.len() == QUEUE_CAPACITY {
            self.play_oldest(settings);
        }
        self.queue.push_back((self.latest_sample, event));
        self.play_until(now_sample, settings);
    }

    /// `modelled` is what became of the last frame's notes.
    pub fn cue(&mut self, frame: &Frame, modelled: &[NoteReport], cues: &mut Cues) {
        self.play_until(frame.end_sample(), &frame.settings);
        self.follow_bend_range(frame.end_sample(), &frame.settings);
        cues.ahead_seconds = self.ahead.seconds(frame);
        let Keyboard { notes, timing, .. } = &mut self.keyboard;
        if frame.settings.parts_by == PartsBy::Voice {
            self.voices.deal(notes, frame.framing.hop_seconds());
        }
        leave_out_faintest(notes, frame, modelled, cues.notes.remaining_capacity());
        for note in notes.iter_mut() {
            note.end_if_absent(frame, modelled);
            match (note.standing, note.guides(frame)) {
                (Standing::LeftOut, guides) => cues.overflowed |= guides,
                (_, false) => note.standing = Standing::Waiting,
                (_, true) => {
                    note.standing = Standing::Cued;
                    cues.push(note.cue(frame, *timing));
                }
            }
        }
        notes.retain(|note| {
            let has_passed = note
                .offset_sample
                .is_some_and(|offset| offset <= frame.centre_sample);
            !has_passed && (note.is_down() || note.standing != Standing::LeftOut)
        });
    }

    pub fn gains(&self) -> impl Iterator<Item = (NoteId, f32)> {
        let cued = (self.keyboard.notes.iter()).filter(|note| note.standing == Standing::Cued);
        cued.map(|note| (note.id(), note.gain))
    }

    fn play_until(&mut self, sample: i64, settings: &Settings) {
        while self.queue.front().is_some_and(|&(due, _)| due <= sample) {
            self.play_oldest(settings);
        }
    }

    fn play_oldest(&mut self, settings: &Settings) {
        let Some((due_sample, event)) = self.queue.pop_front() else {
            return;
        };
        self.keyboard.play(event, due_sample, settings);
        match event {
            Event::NoteAhead {
                channel,
                key,
                seconds,
            } => {
                if let Some(part) = note::part_of(channel, key, settings) {
                    self.ahead
                        .announce(part, due_sample + self.framing.samples(seconds));
                }
            }
            Event::Interrupt | Event::Jump | Event::Stop => self.ahead = Ahead::default(),
            _ => {}
        }
    }

    fn follow_bend_range(&mut self, sample: i64, settings: &Settings) {
        if self.bend_range_semitones != settings.bend_range_semitones {
            self.bend_range_semitones = settings.bend_range_semitones;
            self.keyboard.retune(NoteMatch::ANY, sample, settings);
        }
    }
}

/// Leaves at most `room` notes to guide this frame. A note that does not yet fill the window has
/// not shown its power, so it outranks all that have, and goes by its velocity.
fn leave_out_faintest(notes: &mut [Note], frame: &Frame, modelled: &[NoteReport], room: usize) {
    if notes.len() <= room {
        return;
    }
    let start_sample = frame.end_sample() - frame.framing.window_samples as i64;
    let mut ranked = ArrayVec::<_, { note::CAPACITY }>::new();
    for (index, note) in notes.iter().enumerate() {
        if note.standing != Standing::LeftOut && note.guides(frame) {
            let is_new = note.standing == Standing::Waiting || note.onset_sample > start_sample;
            let power = note.report(modelled).map_or(0.0, |report| report.power);
            let strength = if is_new { note.velocity } else { power };
            ranked.push((is_new, strength.to_bits(), index));
        }
    }
    ranked.sort_unstable();
    for &(.., index) in &ranked[..ranked.len().saturating_sub(room)] {
        notes[index].standing = Standing::LeftOut;
    }
}
