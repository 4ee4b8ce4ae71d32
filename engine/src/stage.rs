//! The stages that can be switched off, to measure what each is worth.

macro_rules! stages {
    ($($(#[$comment:meta])* $variant:ident = $name:literal,)*) => {
        /// A part of the method that [`crate::Engine::switch_off`] can leave out.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Stage { $($(#[$comment])* $variant,)* }

        impl Stage {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name to give on a command line.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

stages! {
    /// Finding the notes that nobody gave.
    Listener = "listener",
    /// Refining each note's pitch in every frame.
    Pitch = "pitch",
    /// Learning each part's tuning.
    Tuning = "tuning",
    /// Updating each note's template.
    TdRr = "td-rr",
    /// Pulling templates towards the part's timbre.
    Timbre = "timbre",
    /// Letting the guard template follow the noise in each band.
    Guard = "guard",
    /// Holding each partial to the envelopes of the part's earlier notes.
    NoteModels = "note-models",
    /// Carrying each partial's phase from frame to frame.
    Phase = "phase",
    /// One common phase step and gain step for each note.
    CommonModulation = "common-modulation",
    /// Learning how steady each part is.
    Steadiness = "steadiness",
    /// Remembering the waveform of each key.
    Waveforms = "waveforms",
    /// Sharing out what the sinusoids leave.
    Residual = "residual",
    /// Using each part's place in the stereo image.
    Image = "image",
    /// Refining the spatial cues beyond the DUET histogram's peaks.
    CueIteration = "cue-iteration",
    /// Learning how long notes ring in the room.
    Room = "room",
    /// Stretching a piano's partials.
    Stiffness = "stiffness",
    /// Giving a piano's hammer noise to the note that starts.
    Transients = "transients",
    /// Following a singer's pitch from plain notes.
    Singers = "singers",
    /// There is no such stage any more: switching it off does nothing.
    Kinds = "kinds",
    /// Weighting the filter's estimate of each part, band by band.
    Weighting = "weighting",
    /// Following the other voices in the sidechain.
    Harmonies = "harmonies",
    /// Keeping the listener from hearing a singer's partials as other notes.
    Masking = "masking",
    /// Joining notes that a pitch bend slides together.
    Slurs = "slurs",
    /// Finding each part's place for the weighting.
    Placement = "placement",
    /// Keeping several parts from taking the same sound twice.
    Sharing = "sharing",
    /// Grouping heard notes by register, timbre and pan, in the Auto guide.
    Habits = "habits",
    /// Splitting a unison between two parts, in the Auto guide.
    Unisons = "unisons",
}

/// The set of stages that run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stages {
    switched_off: u32,
}

impl Stages {
    pub fn switch_off(&mut self, stage: Stage) {
        self.switched_off |= 1 << stage as u32;
    }

    pub fn runs(self, stage: Stage) -> bool {
        self.switched_off & (1 << stage as u32) == 0
    }
}
