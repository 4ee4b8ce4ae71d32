//! Hears the notes that nobody gave, by Kameoka, Nishimoto and Sagayama's tied Gaussian mixture.

mod bearing;
mod comb;
mod criterion;
mod given;
mod heard;
mod mixture;
mod peaks;
mod salience;
mod search;
mod track;
mod window;

use super::Cues;
use crate::frame::Frame;
use crate::{Framing, NoteReport};
pub use bearing::{LONGEST_DELAY_SECONDS, Pull};
pub use comb::PerHarmonic;
use given::GivenNotes;
pub use heard::HeardNote;
pub use peaks::Peaks;
pub use search::MOST_HEARD;
use search::{Scene, Search};
use window::LongWindow;

const MOST_DOUBT: f32 = 0.0;
const DOUBT_SECONDS: f32 = 1.5;
const SURE_EVIDENCE: f32 = 1.0;
const UNSURE_EVIDENCE: f32 = 0.3;

pub struct Listener {
    long_window: Option<LongWindow>,
    peaks: Peaks,
    given: GivenNotes,
    search: Search,
    missing: f32,
    framing: Framing,
    has_news: bool,
}

impl Listener {
    pub fn new(framing: &Framing) -> Self {
        let long_window = LongWindow::new(framing);
        let framing = long_window.as_ref().map_or(framing, LongWindow::framing);
        Self {
            peaks: Peaks::new(framing),
            given: GivenNotes::default(),
            search: Search::new(),
            missing: SURE_EVIDENCE,
            framing: *framing,
            has_news: false,
            long_window,
        }
    }

    pub fn reset(&mut self) {
        self.long_window.iter_mut().for_each(LongWindow::reset);
        self.peaks.reset();
        self.given.notes.clear();
        self.search.reset();
        self.missing = SURE_EVIDENCE;
    }

    /// The framing of the listener's own window.
    pub fn framing(&self) -> &Framing {
        &self.framing
    }

    /// Whether the last call of [`Self::cue`] analysed new audio.
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    pub fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    pub fn notes(&self) -> impl Iterator<Item = HeardNote> {
        self.search.notes(&self.peaks)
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
        let long_frame = match &mut self.long_window {
            Some(window) => window.advance(frame),
            None => Some(frame),
        };
        self.has_news = long_frame.is_some_and(|frame| !frame.silent);
        if let Some(frame) = long_frame {
            self.given.expire(frame);
            if frame.silent {
                self.search.end_all();
            } else {
                self.peaks.find(frame);
                let half_hop = frame.framing.hop_samples as i64 / 2;
                let sure = ((self.missing - UNSURE_EVIDENCE) / (SURE_EVIDENCE - UNSURE_EVIDENCE))
                    .clamp(0.0, 1.0);
                let doubt = MOST_DOUBT * (1.0 - sure);
                self.search.run(&Scene {
                    peaks: &self.peaks,
                    given: &self.given.notes,
                    start_sample: frame.centre_sample - half_hop,
                    end_sample: frame.centre_sample + half_hop,
                    doubt,
                });
                let evidence: f32 = self
                    .search
                    .heard()
                    .map(|track| (track.evidence + doubt).max(0.0))
                    .sum();
                self.missing +=
                    (evidence.min(3.0) - self.missing) * frame.framing.smoothing(DOUBT_SECONDS);
            }
        }
        for track in self.search.heard() {
            cues.push(track.cue(0.0));
        }
        for track in self.search.ended.drain(..) {
            cues.push(track.last_cue(0.0));
        }
    }
}
