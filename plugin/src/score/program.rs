//! A sheet made ready to play. It never changes, so every thread may read it.

use std::ops::Range;

use anyhow::{Result, ensure};
use untutti_engine::Part;
use untutti_score::{Fit, Score, Sequence, Warning};

use super::sheet::{Fitted, Packed, Rules, Sheet};
use crate::state::clean_name;

/// Twice a long symphony. A state with this many still opens at once.
const MOST_NOTES: usize = 200_000;

pub struct Program {
    sheet: Sheet,
    sequence: Sequence,
    /// From the first note to the end of the last.
    seconds: Range<f64>,
}

impl Program {
    /// Also gives what is odd about the file.
    pub fn of_file(name: &str, bytes: &[u8], rules: Rules) -> Result<(Self, Vec<Warning>)> {
        let score = Score::parse(bytes)?;
        let mut sheet = Sheet {
            name: name.into(),
            rules,
            ..Sheet::default()
        };
        let by_channel = Sequence::new(&score, &sheet.dealing())?;
        ensure!(!by_channel.notes().is_empty(), "it has no pitched notes");
        check_limits(&by_channel)?;
        let (confusions, warnings): (Vec<_>, _) = by_channel.warnings.into_iter().partition(|it| {
            use Warning::*;
            matches!(
                it,
                MergedTracks { .. } | SplitTrack { .. } | TooManyParts { .. }
            )
        });
        sheet.by_track = !confusions.is_empty() && by_channel.pitched_tracks.len() > 1;
        sheet.written = Packed::new(&score)?;
        Ok((Self::new(sheet)?, warnings))
    }

    /// Plays from the packed notes, so that a project sounds the same when it is opened again.
    pub(super) fn new(sheet: Sheet) -> Result<Self> {
        let sequence = Sequence::new(&sheet.playing()?, &sheet.dealing())?;
        check_limits(&sequence)?;
        let start_seconds = sequence.notes().first().map_or(0.0, |it| it.start_seconds);
        let ends = sequence.notes().iter().map(|note| note.end_seconds);
        Ok(Self {
            seconds: start_seconds..ends.fold(start_seconds, f64::max),
            sheet,
            sequence,
        })
    }

    pub(super) fn sheet(&self) -> &Sheet {
        &self.sheet
    }

    pub fn name(&self) -> &str {
        &self.sheet.name
    }

    pub fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    pub fn seconds(&self) -> Range<f64> {
        self.seconds.clone()
    }

    pub fn fit(&self) -> Option<&Fitted> {
        self.sheet.fit.as_ref()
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
        match &self.sheet.tracks[..] {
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
