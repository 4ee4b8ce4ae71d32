//! What the MIDI and sidechain guides both need to make a cue.

use super::CONTOUR_POINTS;
use crate::dsp::units::A4_HZ;
use crate::frame::Frame;
use crate::{Framing, Settings};

pub const HIGHEST_KEY: u8 = 127;

/// The instants that a cue's contour describes, on the input's clock.
pub fn contour_samples(frame: &Frame) -> [i64; CONTOUR_POINTS] {
    let window_samples = frame.framing.window_samples;
    let start_sample = frame.end_sample() - window_samples as i64;
    std::array::from_fn(|point| {
        start_sample + (point * window_samples / (CONTOUR_POINTS - 1)) as i64
    })
}

/// How much later than the guide the audio is.
pub fn delay_samples(framing: &Framing, settings: &Settings) -> i64 {
    framing.samples(settings.guide_delay_ms / 1000.0)
}

/// How far the recording is above concert pitch.
pub fn tuning_semitones(settings: &Settings) -> f32 {
    12.0 * (settings.tuning_hz / A4_HZ).log2()
}

/// Bends and transpositions stop at the ends of the keyboard.
pub fn on_keyboard(semitones: f32) -> f32 {
    semitones.clamp(0.0, f32::from(HIGHEST_KEY))
}
