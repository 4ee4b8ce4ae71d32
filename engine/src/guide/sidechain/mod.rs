//! Notes from the pitch of the sidechain.
//!
//! `signal` resamples it, `periods` proposes periods, `path` chooses among them, `notes` finds the
//! boundaries and `contour` measures the pitch exactly. Nothing waits for more sound: what is
//! learned late is backdated.

mod contour;
mod notes;
mod path;
mod periods;
mod signal;
#[cfg(test)]
mod tests;

use super::cue::{Cue, Cues, PLAIN_VELOCITY};
use super::given::{self, contour_samples, on_keyboard, tuning_semitones};
use crate::frame::Frame;
use crate::*;
use contour::Contour;
use notes::{Note, Notes};
use path::Path;
use periods::{Periods, STEP_TICKS, semitones_of};
use signal::Signal;

pub struct SidechainGuide {
    signal: Signal,
    periods: Periods,
    path: Path,
    notes: Notes,
    /// Where the sidechain goes on, if it does so without a break.
    next_sample: Option<i64>,
}

impl SidechainGuide {
    pub fn new(framing: &Framing) -> Self {
        Self {
            signal: Signal::new(framing),
            periods: Periods::new(),
            path: Path::new(),
            notes: Notes::default(),
            next_sample: None,
        }
    }

    pub fn reset(&mut self) {
        self.notes = Notes::default();
        self.next_sample = None;
    }

    pub fn hear(&mut self, samples: &[f32], start_sample: i64) {
        if self.next_sample != Some(start_sample) {
            self.signal.restart(start_sample);
            self.periods.reset();
            self.path.reset();
            self.notes.restart();
        }
        self.next_sample = Some(start_sample + samples.len() as i64);
        for &sample in samples {
            self.signal.push(sample, |signal| {
                if signal.ticks() % STEP_TICKS as i64 == 0 {
                    self.path.extend(&self.periods.propose(signal.samples()));
                }
            });
        }
    }

    pub fn cue(&mut self, frame: &Frame, cues: &mut Cues) {
        self.path.decide();
        self.notes.follow(&self.path);
        let delay_samples = given::delay_samples(&frame.framing, &frame.settings);
        let delayed = |tick| self.signal.sample_of(tick) + delay_samples;
        for note in &self.notes.list {
            if delayed(note.onset_tick) < frame.end_sample() {
                cues.push(self.cue_of(note, frame, delay_samples));
            }
        }
        self.notes.list.retain(|note| {
            note.offset_tick
                .is_none_or(|offset| delayed(offset) > frame.centre_sample)
        });
    }

    fn cue_of(&self, note: &Note, frame: &Frame, delay_samples: i64) -> Cue {
        let Self { signal, path, .. } = self;
        let delayed = |tick| signal.sample_of(tick) + delay_samples;
        let ticks = contour_samples(frame).map(|sample| signal.tick_of(sample - delay_samples));
        let sounding_semitones = |octaves| {
            on_keyboard(semitones_of(octaves) + frame.settings.transpose_semitones as f32)
        };
        let key = sounding_semitones(note.key_octaves) - tuning_semitones(&frame.settings);
        Cue {
            id: NoteId {
                origin: Origin::Sidechain,
                serial: note.serial,
            },
            part: Some(Part::FIRST),
            key: on_keyboard(key).round() as u8,
            contour_semitones: Contour { signal, path, note }
                .octaves_at(ticks)
                .map(sounding_semitones),
            onset_sample: delayed(note.onset_tick),
            offset_sample: note.offset_tick.map(delayed),
            velocity: PLAIN_VELOCITY,
        }
    }
}
