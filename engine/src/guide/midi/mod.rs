//! Notes from MIDI events.

use super::Cues;
use crate::frame::Frame;
use crate::*;

pub struct MidiGuide;

impl MidiGuide {
    pub fn new(_framing: &Framing) -> Self {
        Self
    }
    pub fn reset(&mut self) {}
    pub fn send(&mut self, _event: Event, _now_sample: i64, _settings: &Settings) {}
    pub fn cue(&mut self, _frame: &Frame, _modelled: &[NoteReport], _cues: &mut Cues) {}
}
