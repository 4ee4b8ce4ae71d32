//! The controls, as two plain structs: one for the separation and one for what is heard of it.

use std::ops::RangeInclusive;

use crate::Part;
use crate::dsp::units::A4_HZ;

/// Where the notes come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GuideSource {
    #[default]
    Midi,
    /// The pitch of the sidechain guides part 1, and MIDI guides the other parts.
    Sidechain,
    /// No notes are given: the parts are found in the audio.
    Auto,
}

/// How MIDI notes are dealt into parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PartsBy {
    #[default]
    Channel,
    /// All channels are part 1, and each bends its own notes.
    Mpe,
    /// Voices from top to bottom.
    Voice,
    /// Part 1 from the split key upwards, and part 2 below it.
    KeySplit,
}

/// The physical model of the notes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Instrument {
    #[default]
    Sustained,
    Piano,
}

/// What steers the separation. Values outside their ranges are clamped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub guide: GuideSource,
    pub parts_by: PartsBy,
    pub instrument: Instrument,
    /// The frequency of A4 in the recording.
    pub tuning_hz: f32,
    /// Added to MIDI notes and to the sidechain's pitch.
    pub transpose_semitones: i32,
    /// The reach of a full pitch bend, on channels that have not set their own.
    pub bend_range_semitones: f32,
    /// Positive when the guide is ahead of the audio. A negative delay backdates its notes.
    pub guide_delay_ms: f32,
    /// The time constant with which a note dies after its note-off, unless a longer one is heard.
    pub release_ms: f32,
    /// The lowest key of part 1 in [`PartsBy::KeySplit`].
    pub split_key: u8,
    /// The number of parts that [`GuideSource::Auto`] looks for.
    pub auto_parts: u8,
}

impl Settings {
    /// From below baroque pitch to above Chorton.
    pub const TUNING_HZ: RangeInclusive<f32> = 400.0..=480.0;
    pub const TRANSPOSE_SEMITONES: RangeInclusive<i32> = -36..=36;
    /// MPE allows up to 96.
    pub const BEND_RANGE_SEMITONES: RangeInclusive<f32> = 0.0..=96.0;
    pub const GUIDE_DELAY_MS: RangeInclusive<f32> = -100.0..=500.0;
    pub const RELEASE_MS: RangeInclusive<f32> = 10.0..=2000.0;
    pub const SPLIT_KEY: RangeInclusive<u8> = 0..=127;
    pub const AUTO_PARTS: RangeInclusive<u8> = 1..=8;

    pub(crate) fn clamped(self) -> Self {
        let default = Self::default();
        Self {
            tuning_hz: within(self.tuning_hz, Self::TUNING_HZ, default.tuning_hz),
            transpose_semitones: within(self.transpose_semitones, Self::TRANSPOSE_SEMITONES, 0),
            bend_range_semitones: within(
                self.bend_range_semitones,
                Self::BEND_RANGE_SEMITONES,
                default.bend_range_semitones,
            ),
            guide_delay_ms: within(self.guide_delay_ms, Self::GUIDE_DELAY_MS, 0.0),
            release_ms: within(self.release_ms, Self::RELEASE_MS, default.release_ms),
            split_key: within(self.split_key, Self::SPLIT_KEY, default.split_key),
            auto_parts: within(self.auto_parts, Self::AUTO_PARTS, default.auto_parts),
            ..self
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            guide: GuideSource::default(),
            parts_by: PartsBy::default(),
            instrument: Instrument::default(),
            tuning_hz: A4_HZ,
            transpose_semitones: 0,
            bend_range_semitones: 2.0,
            guide_delay_ms: 0.0,
            release_ms: 30.0,
            split_key: 60,
            auto_parts: 4,
        }
    }
}

/// What the main output carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    /// The source alone.
    #[default]
    Isolate,
    /// Everything but the source.
    Remove,
    /// Both, each with its own gain.
    Remix,
}

/// What is heard of the separation. Every change is crossfaded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mix {
    pub source: Part,
    pub output: Output,
    pub source_gain_db: f32,
    pub rest_gain_db: f32,
    /// The main output is the input, with the same latency.
    pub bypass: bool,
}

impl Mix {
    /// The range of both gains. Its lower end is silence.
    pub const GAIN_DB: RangeInclusive<f32> = -60.0..=12.0;
}

/// `value` clamped to `range`, or `fallback` if it is not a number.
pub(crate) fn within<T: Copy + PartialOrd>(value: T, range: RangeInclusive<T>, fallback: T) -> T {
    if range.contains(&value) {
        value
    } else if value < *range.start() {
        *range.start()
    } else if value > *range.end() {
        *range.end()
    } else {
        fallback
    }
}
