//! A stored score made ready to play. It never changes, so every thread may read it.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, ensure};
use untutti_engine::Part;
use untutti_score::{Edits, Fit, Score, Sequence, Warning};

use super::packed::Packed;
use super::stored::{Rules, StoredScore};
use super::stretches::{extent, locate};
use super::{Purpose, Purposes, Sought};
use crate::state::clean_name;

/// Twice a long symphony. A state with this many still opens at once.
const MOST_NOTES: usize = 200_000;
/// About what one note takes in a sequence, or in the edits.
const NOTE_BYTES: usize = 100;

pub struct PlayableScore {
    version: Version,
    /// With the edits.
    sequence: Sequence,
    /// From the first note to the end of the last.
    seconds: Option<Range<f64>>,
}

/// All that a [`PlayableScore`] is quickly made from.
#[derive(Clone)]
pub struct Version {
    stored: StoredScore,
    unedited: Arc<Unedited>,
}

/// The slow work of reading, which versions share if they differ only in their edits.
struct Unedited {
    sequence: Sequence,
    /// The A4 of a file that is known to line up.
    lined_up_tuning_hz: Option<f32>,
}

/// Where the notes of the file, or of a found line, are known to lie on the sound.
pub struct Coverage<'a> {
    /// What would cover more.
    pub purpose: Purpose,
    pub heard: &'a [Range<f64>],
    pub doubtful: &'a [Range<f64>],
    pub elsewhere: Elsewhere,
}

/// What plays outside the stretches that were heard.
#[derive(Clone, Copy, PartialEq)]
pub enum Elsewhere {
    Nothing,
    /// The notes as written, which may not line up.
    Unfitted,
    /// The notes as written, which do.
    LinedUp,
}

impl Version {
    pub fn playable(self) -> PlayableScore {
        let sequence = self.unedited.sequence.edited(&self.stored.edits);
        let notes = sequence.notes().iter();
        PlayableScore {
            seconds: extent(notes.map(|note| note.start_seconds..note.end_seconds)),
            version: self,
            sequence,
        }
    }

    pub fn differs_only_in_edits(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.unedited, &other.unedited)
    }

    /// About the memory that it holds beside `other`.
    pub fn bytes_beside(&self, other: Option<&Self>) -> usize {
        let edits = NOTE_BYTES * self.stored.edits.len();
        match other.is_some_and(|other| self.differs_only_in_edits(other)) {
            true => edits,
            false => {
                let notes = NOTE_BYTES * self.unedited.sequence.notes().len();
                edits + notes + self.stored.packed_bytes()
            }
        }
    }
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
        let mut score = stored.fitted_or_written()?;
        let lined_up_tuning_hz = score.lined_up_tuning_hz().filter(|_| stored.fit.is_none());
        stored.add_found_lines(&mut score)?;
        let sequence = Sequence::new(&score, &stored.dealing())?;
        check_limits(&sequence)?;
        let unedited = Arc::new(Unedited {
            sequence,
            lined_up_tuning_hz,
        });
        Ok(Version { stored, unedited }.playable())
    }

    pub(super) fn with_edits(&self, edits: Edits) -> Self {
        let mut version = self.version.clone();
        version.stored.edits = edits;
        version.playable()
    }

    pub(super) fn version(&self) -> &Version {
        &self.version
    }

    pub(super) fn stored(&self) -> &StoredScore {
        &self.version.stored
    }

    /// The name of its file. `None` if all notes were found.
    pub fn file_name(&self) -> Option<&str> {
        Some(self.stored().name.as_str()).filter(|_| self.stored().has_file())
    }

    pub fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    pub fn is_fitted(&self) -> bool {
        self.stored().fit.is_some()
    }

    /// The recording's A4, where it is known. It stands in for the Tuning parameter.
    pub fn tuning_hz(&self) -> Option<f32> {
        let lined_up_hz = self.version.unedited.lined_up_tuning_hz;
        lined_up_hz.or_else(|| self.stored().heard_tuning_hz())
    }

    /// As much of the song as the score knows of, fitted or not.
    pub fn song_seconds(&self) -> Option<Range<f64>> {
        let stored = self.stored();
        let fitted = (stored.fit.iter()).flat_map(|it| it.stretches.iter().chain(&it.expected));
        let found = stored.found.iter().flat_map(|it| &it.stretches);
        extent(fitted.chain(found).chain(&self.seconds).cloned())
    }

    /// `None` if the score has no such part. The name may be empty.
    pub fn part_name(&self, part: Part) -> Option<String> {
        self.sequence.parts.get(&part).map(|name| clean_name(name))
    }

    /// `None` if it has not been found, or no part was left for it.
    pub fn part_of(&self, line: Sought) -> Option<Part> {
        self.stored().found_line(line)?;
        // It comes after any track of the file that has the same name.
        let mut parts = self.sequence.parts.iter();
        Some(*parts.rfind(|(_, name)| *name == line.line().name())?.0)
    }

    /// There are more tracks than parts.
    pub fn offers_choice(&self) -> bool {
        self.sequence.pitched_tracks.len() > Part::COUNT
    }

    /// The numbers of the tracks that are parts, where there is a choice.
    pub fn chosen_tracks(&self) -> Vec<usize> {
        let tracks = self.sequence.pitched_tracks.keys();
        let played = tracks.filter(|it| !self.tracks_off().contains(it));
        match &self.stored().tracks[..] {
            [] => played.take(Part::COUNT).copied().collect(),
            chosen => chosen.into(),
        }
    }

    pub fn tracks_off(&self) -> &[usize] {
        &self.stored().without_tracks
    }

    pub fn coverage(&self, purpose: Purpose) -> Coverage<'_> {
        let mut coverage = Coverage {
            purpose,
            heard: &[],
            doubtful: &[],
            elsewhere: Elsewhere::Nothing,
        };
        match (purpose, &self.stored().fit) {
            (Purpose::Find(line), _) => {
                let found = self.stored().found_line(line);
                coverage.heard = found.map_or(&[], |found| &found.stretches);
            }
            (Purpose::Fit, Some(fit)) => {
                (coverage.heard, coverage.doubtful) = (&fit.stretches, &fit.doubtful);
                if fit.keeps_written {
                    coverage.elsewhere = Elsewhere::LinedUp;
                }
            }
            (Purpose::Fit, None) => {
                coverage.elsewhere = match self.version.unedited.lined_up_tuning_hz {
                    Some(_) => Elsewhere::LinedUp,
                    None => Elsewhere::Unfitted,
                };
            }
        }
        coverage
    }

    /// That of the line, or of the file, which a part comes from.
    pub fn coverage_of(&self, part: Part) -> Coverage<'_> {
        let mut lines = self.stored().found.iter().map(|found| found.line);
        let own = lines.clone().find(|&line| self.part_of(line) == Some(part));
        let line = own.or(lines.next().filter(|_| !self.stored().has_file()));
        self.coverage(line.map_or(Purpose::Fit, Purpose::Find))
    }

    /// Whether some notes that are listened for are not yet known at a time, and the next time at
    /// which that may change. The audio thread asks this.
    pub fn lacks_notes(&self, purposes: Purposes, seconds: f64) -> (bool, f64) {
        let coverages = purposes.iter().map(|purpose| self.coverage(purpose));
        let partial = coverages.filter(|it| it.elsewhere != Elsewhere::LinedUp);
        partial.fold((false, f64::INFINITY), |(lacks, until), coverage| {
            let (is_covered, changes) = locate(coverage.heard, seconds);
            (lacks || !is_covered, until.min(changes))
        })
    }

    /// All its layers as one score, for a file. It says so if it lines up.
    pub(super) fn flattened(&self) -> Result<Score> {
        let stored = self.stored();
        let mut score = stored.fitted_or_written()?;
        stored.add_found_lines(&mut score)?;
        let mut score = score.edited(&stored.dealing(), &stored.edits)?;
        let is_unfitted =
            stored.has_file() && self.coverage(Purpose::Fit).elsewhere == Elsewhere::Unfitted;
        if let Some(tuning_hz) = self.tuning_hz().filter(|_| !is_unfitted) {
            score.mark_lined_up(tuning_hz);
        }
        Ok(score)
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
