//! Collects the notes that the listener heard. A note's last report has its best key and times.

use std::collections::BTreeMap;

use untutti_engine::{FrameReport, NoteId, Observer, Origin, Part};
use untutti_score::playable_notes;

use crate::midi::Note;
use crate::player::Sink;

#[derive(Default)]
pub struct Transcription {
    /// Each with the greatest power that it reached.
    heard: BTreeMap<NoteId, (untutti_score::Note, f32)>,
}

impl Observer for Transcription {
    fn frame(&mut self, frame: &FrameReport<'_>) {
        let seconds = |sample: i64| sample.max(0) as f64 / f64::from(frame.framing.sample_rate_hz);
        for report in frame
            .notes
            .iter()
            .filter(|report| report.id.origin == Origin::Heard)
        {
            let channel = report.part.map_or(0, Part::index) as u8;
            let end_sample = report.offset_sample.unwrap_or(frame.centre_sample);
            let span = seconds(report.onset_sample)..seconds(end_sample);
            let note = untutti_score::Note::new(channel, report.key, 1.0, span);
            let power = self.heard.get(&report.id).map_or(0.0, |known| known.1);
            self.heard
                .insert(report.id, (note, power.max(report.power)));
        }
    }
}

impl Sink for Transcription {}

impl Transcription {
    /// The notes in order, within a recording of this length.
    pub fn notes(self, length_seconds: f64) -> Vec<Note> {
        let mut heard = Vec::from_iter(self.heard.into_values());
        for (note, _) in &mut heard {
            note.end_seconds = note.end_seconds.min(length_seconds);
        }
        playable_notes(&heard).into_iter().map(Note::of).collect()
    }
}
