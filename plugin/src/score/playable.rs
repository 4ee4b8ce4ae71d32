//! A stored score made ready to play. It never changes, so every thread may read it.

use std::ops::Range;

use anyhow::{Result, ensure};
use untutti_engine::Part;
use untutti_score::{Fit, Score, Sequence, Warning};

use super::stored::{Fitted, Packed, Rules, StoredScore};
use crate::state::clean_name;

/// Twice a long symphony. A state with this many still opens at once.
const MOST_NOTES: usize = 200_000;

pub struct PlayableScore {
    stored: StoredScore,
    sequence: Sequence,
    /// From the first note to the end of the last.
    seconds: Range<f64>,
}

impl PlayableScore {
    /// Also gives what is odd about the file.
    pub fn of_file(name: &str, bytes: &[u8], rules: Rules) -> Result<(Self, Vec<Warning>)> {
        let score = Score::parse(bytes)?;
        let mut stored = StoredScore {
            name: name.into(),
            rules,
            ..StoredScore::default()
        };
        let by_channel = Sequence::new(&score, &stored.dealing())?;
        ensure!(!by_channel.notes().is_empty(), "it has no pitched notes");
        check_limits(&by_channel)?;
        let (confusions, warnings): (Vec<_>, _) = by_channel.warnings.into_iter().partition(|it| {
            use Warning::*;
            matches!(
                it,
                MergedTracks { .. } | SplitTrack { .. } | TooManyParts { .. }
            )
        });
        stored.by_track = !confusions.is_empty() && by_channel.pitched_tracks.len() > 1;
        stored.written = Packed::new(&score)?;
        Ok((Self::new(stored)?, warnings))
    }

    /// Plays from the packed notes, so that a project sounds the same when it is opened again.
    pub(super) fn new(stored: StoredScore) -> Result<Self> {
        let sequence = Sequence::new(&stored.playing()?, &stored.dealing())?;
        check_limits(&sequence)?;
        let start_seconds = sequence.notes().first().map_or(0.0, |it| it.start_seconds);
        let ends = sequence.notes().iter().map(|note| note.end_seconds);
        Ok(Self {
            seconds: start_seconds..ends.fold(start_seconds, f64::max),
            stored,
            sequence,
        })
    }

    pub(super) fn stored(&self) -> &StoredScore {
        &self.stored
    }

    pub fn name(&self) -> &str {
        &self.stored.name
    }

    pub fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    pub fn seconds(&self) -> Range<f64> {
        self.seconds.clone()
    }

    pub fn fit(&self) -> Option<&Fitted> {
        self.stored.fit.as_ref()
    }

    /// `None` if the score has no such part. The name may be empty.
    pub fn part_name(&self, part: Part) -> Option<String> {
        self.sequence.parts.get(&part).map(|name| clean_name(name))
    }

    /// There are more tracks than parts.
    pub fn offers_choice(&self) -> bool {
        self.sequence.pitched_tracks.len() > Part::COUNT
    }

    /// The numbers of the tracks that are parts, where there is a choice.
    pub fn chosen_tracks(&self) -> Vec<usize> {
        let first = self.sequence.pitched_tracks.keys().take(Part::COUNT);
        match &self.stored.tracks[..] {
            [] => first.copied().collect(),
            chosen => chosen.into(),
        }
    }
}

fn check_limits(sequence: &Sequence) -> Result<()> {
    let notes = sequence.notes();
    ensure!(
        notes.len() <= MOST_NOTES,
        "it has {} notes, and the limit is {MOST_NOTES}",
        notes.len()
    );
    let seconds = notes.first().zip(notes.last());
    let seconds = seconds.map_or(0.0, |(first, last)| {
        last.start_seconds - first.start_seconds
    });
    ensure!(
        seconds <= Fit::LONGEST_SECONDS,
        "it lasts more than {} hours, which is the limit",
        Fit::LONGEST_SECONDS / 3600.0
    );
    Ok(())
}
