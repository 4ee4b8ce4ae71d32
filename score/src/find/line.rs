//! The lines that can be found, what each is known by, and how one joins a score.

use std::ops::RangeInclusive;

use crate::score::{CHANNELS, Cast, DRUM_CHANNEL, Device, File, Lane, Track};
use crate::span::{note_entries, sort_lifts_first};
use crate::{Note, Score};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line {
    Voice,
    Bass,
}

/// Costs count frames of a usual salience.
pub struct Traits {
    pub keys: RangeInclusive<i32>,
    pub harmonics: usize,
    /// Each harmonic counts this share of the one below.
    pub harmonic_share: f32,
    /// Partials count as their frequency to this power, and not at all under the next.
    pub tilt: f32,
    pub lowest_hz: f32,
    /// A partial is measured against those within this distance.
    pub neighbourhood_hz: f32,
    /// So many times what stays on one pitch is taken off.
    pub held_discount: f32,
    /// What a rest earns.
    pub rest_salience: f32,
    /// For each semitone between two notes.
    pub leap_cost: f32,
    /// A note that rises by this much is played again.
    pub attack_salience: f32,
}

/// A voice never holds still, and its fundamental is lost among the bass's overtones.
const VOICE: Traits = Traits {
    keys: 43..=81,
    harmonics: 14,
    harmonic_share: 0.93,
    tilt: 0.5,
    lowest_hz: 180.0,
    neighbourhood_hz: 150.0,
    held_discount: 1.2,
    rest_salience: 0.33,
    leap_cost: 0.08,
    attack_salience: f32::INFINITY,
};

/// Nothing but the kick drum is as low, so the lowest partials tell most.
const BASS: Traits = Traits {
    keys: 26..=55,
    harmonics: 4,
    harmonic_share: 0.85,
    tilt: -1.0,
    lowest_hz: 30.0,
    neighbourhood_hz: 33.0,
    held_discount: 0.0,
    rest_salience: 0.25,
    leap_cost: 0.05,
    attack_salience: 0.3,
};

impl Line {
    /// Of its track and its part.
    pub fn name(self) -> &'static str {
        match self {
            Self::Voice => "Voice",
            Self::Bass => "Bass",
        }
    }

    pub(super) fn traits(self) -> &'static Traits {
        match self {
            Self::Voice => &VOICE,
            Self::Bass => &BASS,
        }
    }
}

impl Score {
    /// Adds a named track, which is the next part, also if it has no notes. It is a file of its own,
    /// so no other track's bends or tuning reach it.
    pub fn add_line(&mut self, line: Line, notes: &[Note]) {
        let lanes = self
            .cast
            .iter()
            .flat_map(|cast| cast.pitched_lanes.iter().copied());
        let lanes = lanes.chain(self.spans().into_iter().map(|span| span.lane));
        let used = Vec::from_iter(
            lanes
                .map(|lane| lane.channel)
                .filter(|&it| it != DRUM_CHANNEL),
        );
        let after = used.iter().max().map_or(0, |last| last + 1);
        let mut channels = (after..CHANNELS as u8).chain(0..after);
        let channel = channels
            .find(|it| *it != DRUM_CHANNEL && !used.contains(it))
            .unwrap_or(0);
        let (file, track) = (self.files.len(), self.tracks.len());
        if notes.is_empty() || self.cast.is_some() {
            let tracks_with_notes = self.tracks_with_notes();
            let cast = self.cast.get_or_insert(Cast {
                pitched_lanes: Vec::new(),
                tracks_with_notes,
            });
            let device = Device { file, port: 0 };
            cast.pitched_lanes.push(Lane {
                device,
                channel,
                track,
            });
            cast.tracks_with_notes.push(track);
        }
        let lasting = notes
            .iter()
            .filter(|note| note.end_seconds > note.start_seconds);
        let mut entries = Vec::from_iter(
            lasting.flat_map(|&note| note_entries(&Note { channel, ..note }, track, 0)),
        );
        sort_lifts_first(&mut entries);
        self.files.push(File {
            end_seconds: entries.last().map_or(0.0, |entry| entry.seconds),
            lined_up_tuning_hz: self.lined_up_tuning_hz(),
            ..File::default()
        });
        self.tracks.push(Track {
            file,
            ..Track::named(line.name())
        });
        self.entries.append(&mut entries);
        self.entries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    }
}
