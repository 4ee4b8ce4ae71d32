//! Collects the notes that the listener heard.

use untutti_engine::{FrameReport, Observer};
use untutti_score::{HeardNote, Transcriber, transcribed_notes};

use crate::midi::Note;
use crate::player::Sink;

#[derive(Default)]
pub struct Transcription {
    transcriber: Transcriber,
    heard: Vec<HeardNote>,
    sample_rate_hz: f64,
}

impl Observer for Transcription {
    fn frame(&mut self, frame: &FrameReport<'_>) {
        self.sample_rate_hz = frame.framing.sample_rate_hz.into();
        let seconds = &|sample| sample as f64 / self.sample_rate_hz;
        (self.transcriber).frame(frame, seconds, &mut |note| self.heard.push(note));
    }
}

impl Sink for Transcription {}

impl Transcription {
    /// The notes in order, within a recording of this length.
    pub fn notes(mut self, length_seconds: f64) -> Vec<Note> {
        let seconds = &|sample| sample as f64 / self.sample_rate_hz;
        (self.transcriber).finish(seconds, &mut |note| self.heard.push(note));
        let notes = transcribed_notes(&self.heard, 0.0..length_seconds);
        notes.into_iter().map(Note::of).collect()
    }
}
