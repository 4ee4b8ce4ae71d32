//! The note events that guide the engine. Channels count from 0.

/// Which sounding notes an event means. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteMatch {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub voice_id: Option<i32>,
}

impl NoteMatch {
    /// Every note.
    pub const ANY: Self = Self {
        channel: None,
        key: None,
        voice_id: None,
    };

    /// The notes on one key of one channel, as plain MIDI names them.
    pub fn key(channel: u8, key: u8) -> Self {
        Self {
            channel: Some(channel),
            key: Some(key),
            voice_id: None,
        }
    }
}

/// One thing that the guide says. Events with values out of range are ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// `velocity` runs from 0 to 1, and 0 is a note-off.
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
        voice_id: Option<i32>,
    },
    /// Lifts the key. The pedal may still hold the note.
    NoteOff(NoteMatch),
    /// Ends notes at once, whatever the pedal does.
    Choke(NoteMatch),
    /// Retunes sounding notes, relative to their keys.
    NoteTuning { notes: NoteMatch, semitones: f32 },
    /// `amount` runs from -1 to 1.
    PitchBend { channel: u8, amount: f32 },
    /// A 7-bit control change: pedals, registered parameters and channel mode messages.
    Controller { channel: u8, number: u8, value: u8 },
    /// Ends every note, lifts the pedals and centres the bends.
    Interrupt,
    /// The transport looped or jumped: as [`Self::Interrupt`], but for the keys that were held live
    /// at [`crate::Engine::hold`].
    Jump,
    /// The transport stopped: as [`Self::Jump`], but any other key that is down may be a player's
    /// too, and lasts for as long as its note is heard.
    Stop,
    /// The tuning that notes were struck with. [`Self::NoteTuning`] adds to it.
    BaseTuning { notes: NoteMatch, semitones: f32 },
    /// A note that belongs to no part. Knowing it keeps it out of the parts. It is on no channel,
    /// so no bend or pedal reaches it: retune and end it by its `voice_id`.
    RestNoteOn {
        key: u8,
        velocity: f32,
        voice_id: i32,
    },
    /// Lifts the key under a pedal of the note's own, which no controller reaches. It rings until it
    /// has died away, or until a [`Self::NoteOff`] that names it in the same way.
    PedalHold(NoteMatch),
    /// Scales sounding notes in their parts and in the main output, and leaves all else as it is.
    /// `gain` is a factor, from 0 to [`Self::HIGHEST_NOTE_GAIN`]. Overlap-add fades it in.
    NoteGain { notes: NoteMatch, gain: f32 },
    /// A note will begin in `seconds`, of at most one. Its part can then take the breath and the
    /// consonant that come before it. The note still needs its [`Self::NoteOn`].
    NoteAhead { channel: u8, key: u8, seconds: f32 },
}

impl Event {
    /// How long before each note a score should send [`Self::NoteAhead`].
    pub const NOTE_AHEAD_SECONDS: f32 = 0.4;
    /// 24 dB.
    pub const HIGHEST_NOTE_GAIN: f32 = 16.0;
}
