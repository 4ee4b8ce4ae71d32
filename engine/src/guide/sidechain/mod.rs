//! Notes from the pitch of the sidechain.

use super::Cues;
use crate::frame::Frame;
use crate::*;

pub struct SidechainGuide;

impl SidechainGuide {
    pub fn new(_framing: &Framing) -> Self {
        Self
    }
    pub fn reset(&mut self) {}
    pub fn hear(&mut self, _samples: &[f32], _start_sample: i64) {}
    pub fn cue(&mut self, _frame: &Frame, _cues: &mut Cues) {}
}
