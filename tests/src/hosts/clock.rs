//! The ways in which hosts tell a plugin where they are.

/// The first tempo of every host.
pub const BEATS_PER_MINUTE: f64 = 120.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Clock {
    /// Samples in VST3, and seconds in CLAP.
    #[default]
    Exact,
    /// The bare VST3 host, as Audacity: it plays, and its position stays zero.
    Frozen,
    /// The bare VST3 host, as pedalboard: it has a tempo, and never says that it plays.
    Unstarted,
    /// CLAP, as in a ramp of the tempo: the position comes again, twice, within each block.
    Restated,
    /// CLAP with beats alone. From a second on, the tempo is another.
    Beats {
        change_seconds: f64,
        later_beats_per_minute: f64,
    },
}

impl Clock {
    /// The beat and the tempo at a time, for a clock that counts beats.
    pub(super) fn beats_and_tempo(self, seconds: f64) -> Option<(f64, f64)> {
        let Self::Beats {
            change_seconds,
            later_beats_per_minute: later,
        } = self
        else {
            return None;
        };
        let later_seconds = (seconds - change_seconds).max(0.0);
        let beats = ((seconds - later_seconds) * BEATS_PER_MINUTE + later_seconds * later) / 60.0;
        let has_changed = seconds >= change_seconds;
        Some((beats, if has_changed { later } else { BEATS_PER_MINUTE }))
    }
}
