//! The notes that a picture shows: those of a score, or those that the engine played.

use std::collections::BTreeMap;
use std::ops::Range;

use untutti_engine::{FrameReport, NoteId, Origin, Part, hz_to_semitones};
use untutti_score::{Guide, GuideNote};

const A4_SEMITONES: f32 = 69.0;

pub struct Mark {
    /// `None` for a known note of the rest.
    pub part: Option<Part>,
    pub semitones: f32,
    pub seconds: Range<f64>,
}

pub fn marks_of(guide: &Guide, tuning_hz: f32) -> Vec<Mark> {
    let mark = |note: &GuideNote| Mark {
        part: note.part,
        semitones: note.semitones + hz_to_semitones(tuning_hz) - A4_SEMITONES,
        seconds: note.start_seconds..note.end_seconds,
    };
    guide.notes.iter().map(mark).collect()
}

/// Gathers marks while the engine plays. A note gets a new one when its key or its part changes.
#[derive(Default)]
pub struct MarkRecorder(BTreeMap<(NoteId, Option<Part>, u8), Mark>);

impl MarkRecorder {
    pub fn add_frame(&mut self, frame: &FrameReport<'_>) {
        let seconds = |sample: i64| sample as f64 / f64::from(frame.framing.sample_rate_hz);
        let now = frame.centre_sample;
        for note in frame.notes {
            let is_held =
                note.onset_sample <= now && note.offset_sample.is_none_or(|offset| offset > now);
            if is_held && (note.part.is_some() || note.id.origin != Origin::Heard) {
                let mark = self
                    .0
                    .entry((note.id, note.part, note.key))
                    .or_insert(Mark {
                        part: note.part,
                        semitones: note.given_semitones,
                        seconds: seconds(now)..0.0,
                    });
                mark.seconds.end = seconds(now + frame.framing.hop_samples as i64);
            }
        }
    }

    pub fn finish(self) -> Vec<Mark> {
        self.0.into_values().collect()
    }
}
