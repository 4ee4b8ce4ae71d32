//! Notes that nobody gave.

use super::Cues;
use crate::frame::Frame;
use crate::*;

pub struct Listener;

impl Listener {
    pub fn new(_framing: &Framing) -> Self {
        Self
    }
    pub fn reset(&mut self) {}
    pub fn cue(&mut self, _frame: &Frame, _modelled: &[NoteReport], _cues: &mut Cues) {}
}
