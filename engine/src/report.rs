//! What the engine tells about its work: for displays, summaries and transcriptions.

use crate::{Framing, Pan, Part, Spectrum};

/// Tells one note from every other since the last reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NoteId {
    pub origin: Origin,
    pub serial: u64,
}

/// Who said that a note sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Midi,
    Sidechain,
    /// Nobody: the listener found it in the mix.
    Heard,
}

/// How a note is played, which decides the model that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Blown or bowed, or not yet known.
    Sustained,
    /// Never reported: a plucked part counts as sustained.
    Plucked,
    /// Its pitch scoops and slides.
    Sung,
    /// As [`crate::Instrument::Piano`] forces.
    Piano,
}

/// A position in the stereo image.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// From -1 (left only) to 1 (right only), by the constant-power law.
    pub pan: f32,
    /// How much later the sound reaches the right channel.
    pub delay_seconds: f32,
}

/// One note in one frame. Times are on the input's clock, in samples since the last reset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoteReport {
    pub id: NoteId,
    /// `None` for a note that goes to the rest.
    pub part: Option<Part>,
    /// The key that sounds, after transposition.
    pub key: u8,
    /// The pitch that the guide gave, as a fractional key at A = 440 Hz.
    pub given_semitones: f32,
    /// The pitch that was tracked in the audio, on the same scale.
    pub pitch_semitones: f32,
    pub onset_sample: i64,
    /// `None` while the note is held.
    pub offset_sample: Option<i64>,
    /// The share of the window that the note fills, from 0 to 1.
    pub activity: f32,
    /// The sum of its partials' squared amplitudes, averaged over the channels.
    pub power: f32,
    /// The share of its partials that collide with another note's, from 0 to 1.
    pub overlapped_share: f32,
    /// How well the audio bears the note out, from 0 to 1.
    pub presence: f32,
    pub place: Place,
    /// What its part has shown itself to be.
    pub kind: Kind,
}

/// One frame's results.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct FrameReport<'a> {
    pub framing: &'a Framing,
    /// The middle of the window, on the input's clock.
    pub centre_sample: i64,
    /// Every modelled note, also those that are about to start or still ring.
    pub notes: &'a [NoteReport],
    pub mix: &'a Spectrum,
    /// By [`Part::index`]; `None` for a part that is silent.
    pub parts: [Option<&'a Spectrum>; Part::COUNT],
    /// More notes sound than [`crate::MAX_NOTES`], and the faintest went to the rest.
    pub too_many_notes: bool,
    /// Over the last seconds, most of a sounding part's given notes were not found in audio that was
    /// not silent.
    pub notes_mismatch_audio: bool,
    /// The parts of which that holds, by [`Part::index`]. It lasts through their rests.
    pub mismatched_parts: [bool; Part::COUNT],
    /// Where each part that has played was found to be, whatever [`crate::Engine::set_place`] says.
    /// By [`Part::index`], and `None` in mono.
    pub found_places: [Option<Pan>; Part::COUNT],
    /// For how long each part has been heard to play, with its profile's time. By [`Part::index`],
    /// and `None` for one that has not played since the last reset.
    pub heard_seconds: [Option<f32>; Part::COUNT],
}

/// One note's share of one frame. A note's grains add up to the note, and a part's to the part.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Grain<'a> {
    pub note: &'a NoteReport,
    pub channel: usize,
    /// Where `samples` starts, on the input's clock. Negative before the input began.
    pub start_sample: i64,
    pub samples: &'a [f32],
}

/// Called from within [`crate::Engine::process`], so on the audio thread in a plugin.
pub trait Observer {
    /// Called once for each hop.
    fn frame(&mut self, _report: &FrameReport<'_>) {}

    /// Grains cost an inverse FFT for each note, so they are made only on request.
    fn wants_grains(&self) -> bool {
        false
    }

    /// Called before [`Observer::frame`], for each channel of each note that belongs to a part.
    fn grain(&mut self, _grain: &Grain<'_>) {}

    #[doc(hidden)]
    fn wants_examples(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn example(&mut self, _example: &crate::training::Example<'_>) {}
}

/// Observes nothing.
impl Observer for () {}
