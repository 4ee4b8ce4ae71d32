//! Hears the notes that nobody gave, by Kameoka, Nishimoto and Sagayama's tied Gaussian mixture.

mod comb;
mod criterion;
mod direction;
mod gate;
mod given;
mod heard;
mod input;
mod keys;
mod masking;
mod mixture;
mod peaks;
mod salience;
mod search;
#[cfg(test)]
pub mod synthetic;
#[cfg(test)]
mod tests;
mod track;
mod window;

pub use comb::PerHarmonic;
pub use direction::{LONGEST_DELAY_SECONDS, Pull};
pub use heard::HeardNote;
pub use peaks::Peaks;
pub use search::MOST_HEARD;

use super::Cues;
use crate::frame::Frame;
use crate::{Framing, NoteReport};
use gate::Gate;
use given::GivenNotes;
use input::Input;
use keys::Keys;
use search::Search;
use window::LongWindow;

/// A frame's listening is these in turn, so that its work can be spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Round {
    Peaks,
    Follow,
    Search,
}

impl Round {
    pub const ALL: [Self; 3] = [Self::Peaks, Self::Follow, Self::Search];
}

pub struct Listener {
    /// That of the long window, if there is one.
    framing: Framing,
    long_window: Option<LongWindow>,
    /// The centre of its own window, if this frame completed one that has sound.
    news_sample: Option<i64>,
    peaks: Peaks,
    given: GivenNotes,
    search: Search,
    gate: Gate,
    keys: Keys,
}

impl Listener {
    pub fn new(framing: &Framing) -> Self {
        let long_window = LongWindow::new(framing);
        let framing = *long_window.as_ref().map_or(framing, LongWindow::framing);
        Self {
            framing,
            long_window,
            news_sample: None,
            peaks: Peaks::new(&framing),
            given: GivenNotes::new(&framing),
            search: Search::new(),
            gate: Gate::new(&framing),
            keys: Keys::default(),
        }
    }

    pub fn reset(&mut self) {
        self.long_window.iter_mut().for_each(LongWindow::reset);
        self.peaks.reset();
        self.given = GivenNotes::new(&self.framing);
        self.search.reset();
        self.gate.reset();
        self.keys = Keys::default();
        self.news_sample = None;
    }

    pub fn forget_level(&mut self) {
        self.peaks.reset();
    }

    /// Takes one channel of the hop that completes the next frame.
    pub fn hear(&mut self, channel: usize, hop: &[f32]) {
        if let Some(window) = &mut self.long_window {
            window.hear(channel, hop);
        }
    }

    /// Takes all rounds at once.
    pub fn cue(&mut self, frame: &Frame, modelled: &[NoteReport], cues: &mut Cues) {
        for round in Round::ALL {
            self.take(round, frame, modelled, cues);
        }
    }

    /// The last round adds the heard notes to the given ones in `cues`.
    pub fn take(&mut self, round: Round, frame: &Frame, modelled: &[NoteReport], cues: &mut Cues) {
        if round == Round::Peaks {
            return self.find_peaks(frame, modelled, cues);
        }
        if let Some(centre_sample) = self.news_sample {
            let half_hop = self.framing.hop_samples as i64 / 2;
            let input = Input {
                peaks: &self.peaks,
                given: &self.given,
                start_sample: centre_sample - half_hop,
                end_sample: centre_sample + half_hop,
                is_needed: self.gate.is_open(self.given.part_count() == 1)
                    || self.given.have_stopped(),
            };
            if round == Round::Follow {
                self.search.follow(&input);
            } else {
                self.search.revise(&input);
                self.learn(frame.settings.tuning_hz);
            }
        }
        if round == Round::Search {
            for track in self.search.heard().filter(|track| track.is_cued) {
                cues.push(track.cue(&self.keys));
            }
            for track in self.search.ended.drain(..) {
                cues.push(track.last_cue(&self.keys));
            }
        }
    }

    fn find_peaks(&mut self, frame: &Frame, modelled: &[NoteReport], cues: &Cues) {
        self.given.update(frame, cues, modelled);
        let own_frame = match &mut self.long_window {
            Some(window) => window.advance(frame),
            None => Some(frame),
        };
        self.news_sample = None;
        let Some(frame) = own_frame else { return };
        self.given.expire(frame);
        if frame.silent {
            self.search.end_all();
        } else {
            self.peaks.find(frame);
            self.news_sample = Some(frame.centre_sample);
        }
    }

    /// Whether one more hop of this framing completes the listener's window.
    pub fn is_due(&self, framing: &Framing) -> bool {
        (self.long_window.as_ref()).is_none_or(|window| window.is_due(framing))
    }

    /// The framing of the listener's own window.
    pub fn framing(&self) -> &Framing {
        &self.framing
    }

    /// Whether this frame renewed the peaks and the notes.
    pub fn has_news(&self) -> bool {
        self.news_sample.is_some()
    }

    pub fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    pub fn notes(&self) -> impl Iterator<Item = HeardNote> {
        self.search.notes(&self.peaks)
    }

    fn learn(&mut self, tuning_hz: f32) {
        if !self.given.notes.is_empty() {
            let unaccounted = self
                .search
                .heard()
                .filter(|track| track.is_unaccounted())
                .count();
            self.gate
                .count(unaccounted, self.search.unexplained_share(&self.peaks));
        }
        if self.given.part_count() == 0 {
            self.gate.wait();
        }
        self.keys.set_tuning(tuning_hz);
        for track in self.search.heard() {
            self.keys.learn(track.semitones);
        }
    }
}
