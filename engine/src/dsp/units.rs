//! Conversions between the units that the stages speak.

/// Concert pitch, and the MIDI key that sounds it.
pub(crate) const A4_HZ: f32 = 440.0;
pub(crate) const A4_KEY: f32 = 69.0;

/// The frequency of a MIDI key, which may be fractional, at A = 440 Hz.
pub fn semitones_to_hz(semitones: f32) -> f32 {
    A4_HZ * ((semitones - A4_KEY) / 12.0).exp2()
}

/// The fractional MIDI key of a frequency, at A = 440 Hz.
pub fn hz_to_semitones(hz: f32) -> f32 {
    A4_KEY + 12.0 * (hz / A4_HZ).log2()
}

pub(crate) fn decibels_to_gain(decibels: f32) -> f32 {
    10f32.powf(decibels / 20.0)
}

/// The number of MIDI keys.
pub(crate) const KEYS: usize = 128;
pub(crate) const MIDDLE_C_KEY: f32 = 60.0;
