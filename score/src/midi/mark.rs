//! The mark of a file whose notes are known to line up with their recording.
//!
//! It is a sequencer-specific event, which other programs drop. So a file that was edited and
//! exported elsewhere, and may no longer line up, does not claim to.

use std::ops::RangeInclusive;

/// The manufacturer's number that is free for anyone, and our name. The frequency of A4 follows, as
/// decimal text.
const PREFIX: &[u8] = b"\x7dUntutti lined up, A4=";
/// An octave either way.
const TUNINGS_HZ: RangeInclusive<f32> = 220.0..=880.0;

pub fn encode(tuning_hz: f32) -> Vec<u8> {
    [PREFIX, tuning_hz.to_string().as_bytes()].concat()
}

/// The frequency of A4, if `bytes` are a mark.
pub fn decode(bytes: &[u8]) -> Option<f32> {
    let text = str::from_utf8(bytes.strip_prefix(PREFIX)?).ok()?;
    text.parse().ok().filter(|hz| TUNINGS_HZ.contains(hz))
}
