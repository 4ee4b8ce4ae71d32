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

pub struct Listener {
    /// That of the long window, if there is one.
    framing: Framing,
    long_window: Option<LongWindow>,
    has_news: bool,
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
            has_news: false,
            peaks: Peaks::new(&framing),
            given: GivenNotes::new(&framing),
            search: Search::new(&framing),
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

    /// Adds the heard notes to the given ones in `cues`.
    pub fn cue(&mut self, frame: &Frame, modelled: &[NoteReport], cues: &mut Cues) {
        self.given.update(frame, &cues.notes, modelled);
        let mut long_window = self.long_window.take();
        let own_frame = match &mut long_window {
            Some(window) => window.advance(frame),
            None => Some(frame),
        };
        self.has_news = own_frame.is_some_and(|frame| self.listen(frame));
        self.long_window = long_window;
        for track in self.search.heard().filter(|track| track.is_cued) {
            cues.push(track.cue(&self.keys));
        }
        for track in self.search.ended.drain(..) {
            cues.push(track.last_cue(&self.keys));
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

    /// Whether the last call of [`Self::cue`] renewed the peaks and the notes.
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    pub fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    pub fn notes(&self) -> impl Iterator<Item = HeardNote> {
        self.search.notes(&self.peaks)
    }

    /// Updates the notes, and says whether there was anything to hear.
    fn listen(&mut self, frame: &Frame) -> bool {
        self.given.expire(frame);
        if frame.silent {
            self.search.end_all();
            return false;
        }
        self.peaks.find(frame);
        let is_needed = self.gate.is_open() || self.given.have_stopped();
        let half_hop = self.framing.hop_samples as i64 / 2;
        self.search.run(&Input {
            peaks: &self.peaks,
            given: &self.given,
            start_sample: frame.centre_sample - half_hop,
            end_sample: frame.centre_sample + half_hop,
            is_needed,
        });
        if !self.given.notes.is_empty() {
            let unaccounted = self
                .search
                .heard()
                .filter(|track| track.is_unaccounted())
                .count();
            self.gate
                .count(unaccounted, self.search.unexplained_share(&self.peaks));
        }
        self.keys.set_tuning(frame.settings.tuning_hz);
        for track in self.search.heard() {
            self.keys.learn(track.semitones);
        }
        true
    }
}
