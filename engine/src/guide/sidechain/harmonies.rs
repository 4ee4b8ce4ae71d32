//! The other voices in the sidechain: harmonies and doubles beside the line.
//!
//! Two voices at once have no one period, so the path loses one or both. A listener of its own hears
//! their pitches in the spectrum. Those that are about as loud and as high as the line are the part's.

use arrayvec::ArrayVec;

use super::notes::Notes;
use super::path::Path;
use super::signal::{HISTORY_SAMPLES, RATE_HZ, Signal};
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::dsp::stft::Analysis;
use crate::frame::Frame;
use crate::guide::Cues;
use crate::guide::listener::{Listener, MOST_HEARD};
use crate::{Framing, NoteId};

/// About as long as Studio's, in every mode: a shorter window cannot resolve a chord.
const WINDOW_TICKS: usize = 1152;
const HALF_WINDOW_TICKS: i64 = WINDOW_TICKS as i64 / 2;
const HOP_TICKS: usize = WINDOW_TICKS / HOPS_PER_WINDOW;

#[derive(Clone, Copy)]
pub struct Harmony {
    heard: NoteId,
    pub serial: u64,
    pub semitones: f32,
    pub onset_tick: i64,
}

pub struct Harmonies {
    analysis: Analysis,
    frame: Frame,
    listener: Listener,
    list: ArrayVec<Harmony, MOST_HEARD>,
}

impl Harmonies {
    pub fn new() -> Self {
        let framing = Framing {
            sample_rate_hz: RATE_HZ as f32,
            channels: 1,
            window_samples: WINDOW_TICKS,
            hop_samples: HOP_TICKS,
        };
        Self {
            analysis: Analysis::new(&framing),
            frame: Frame::new(framing),
            listener: Listener::new(&framing),
            list: ArrayVec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.analysis.reset();
        self.listener.reset();
        self.list.clear();
    }

    pub fn list(&self) -> &[Harmony] {
        &self.list
    }

    /// Listens to the window before `end_tick`, or to the nearest that the signal holds.
    pub fn listen(&mut self, signal: &Signal, end_tick: i64, path: &Path, line: &mut Notes) {
        let age_ticks =
            (signal.ticks() - end_tick).clamp(0, (HISTORY_SAMPLES - WINDOW_TICKS) as i64);
        let start = HISTORY_SAMPLES - WINDOW_TICKS - age_ticks as usize;
        (self.analysis.whole_window(0)).copy_from_slice(&signal.samples()[start..][..WINDOW_TICKS]);
        let centre_tick = signal.ticks() - age_ticks - HALF_WINDOW_TICKS;
        self.frame.centre_sample = centre_tick;
        self.frame.analyse(&mut self.analysis);
        self.listener.cue(&self.frame, &[], &mut Cues::default());

        // The listener also hears a line's own slides and ends as other notes.
        let has_one_voice =
            path.has_one_voice(centre_tick - HALF_WINDOW_TICKS..centre_tick + HALF_WINDOW_TICKS);
        let earlier = self.list.take();
        for note in self.listener.notes() {
            let known = earlier.iter().find(|known| known.heard == note.id);
            if has_one_voice && known.is_none()
                || line.holds(note.semitones, centre_tick)
                || !path.is_like_the_line(note.semitones, note.power(self.listener.peaks()))
            {
                continue;
            }
            let (serial, onset_tick) = known.map_or_else(
                || (line.take_serial(), centre_tick - HOP_TICKS as i64 / 2),
                |known| (known.serial, known.onset_tick),
            );
            let _ = self.list.try_push(Harmony {
                heard: note.id,
                serial,
                semitones: note.semitones,
                onset_tick,
            });
        }
    }
}
