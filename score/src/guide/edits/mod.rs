//! A user's corrections, as a layer over the notes that were written, fitted or found.
//!
//! An edit says what a note is to be, and only in the respects that the user changed. So a note
//! whose pitch was corrected still takes its times from the next fit. `matching` finds each edit's
//! note again, `apply` makes the sequence that is heard, and `export` the score that is saved.

mod apply;
mod export;
mod homes;
mod matching;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use untutti_engine::Part;

use super::{Sequence, SequencedNote};
use crate::identity::{Identity, Origin, to_microsecond};
use crate::score::HIGHEST_KEY;
use homes::Home;
pub(super) use homes::Homes;
pub use homes::PartIdentity;

/// No edit leaves a note shorter than this, which is still enough to grab and to hear.
const SHORTEST_SECONDS: f64 = 0.02;

/// All that was changed in a score's notes. It needs no care when the score is fitted again or more
/// notes are found: an edit whose note is not there waits until it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(Identity, Edit)>", into = "Vec<(Identity, Edit)>")]
pub struct Edits(BTreeMap<Identity, Edit>);

/// One thing that is done to some notes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// From where they are now. Keys stop at the ends of the keyboard.
    Move {
        semitones: i32,
        seconds: f64,
    },
    /// By so many seconds.
    MoveStart(f64),
    MoveEnd(f64),
    Give(Destination),
    /// In the place of any earlier gain, and within [`Edits::GAIN_DB`].
    GainDb(f32),
    Mute(bool),
    Delete,
    /// Takes back all changes to notes that the score has.
    Restore,
}

/// Whom a note is given to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Destination {
    /// It is made if it is not there.
    Part(Part),
    NewPart,
    Rest,
}

/// What is `None` stays as the score has it. Projects hold these fields for ever.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Edit {
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<u8>,
    #[serde(rename = "start", skip_serializing_if = "Option::is_none")]
    start_seconds: Option<f64>,
    #[serde(rename = "end", skip_serializing_if = "Option::is_none")]
    end_seconds: Option<f64>,
    #[serde(rename = "part", skip_serializing_if = "Option::is_none")]
    home: Option<Home>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gain_db: Option<f32>,
    #[serde(rename = "muted", skip_serializing_if = "Option::is_none")]
    is_muted: Option<bool>,
    #[serde(rename = "deleted", skip_serializing_if = "std::ops::Not::not")]
    is_deleted: bool,
}

impl Edits {
    /// Further down, what a separation leaves of a note is louder than the note.
    pub const GAIN_DB: RangeInclusive<f32> = -24.0..=12.0;

    /// How many notes were changed, added or deleted.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `heard` is the sequence that [`Sequence::edited`] gave for these edits. If it fails, nothing
    /// has changed.
    pub fn change(
        &mut self,
        heard: &Sequence,
        notes: &BTreeSet<Identity>,
        change: Change,
    ) -> Result<()> {
        let home = match change {
            Change::Give(to) => Some(heard.homes.of(to)?),
            Change::Move { seconds, .. }
            | Change::MoveStart(seconds)
            | Change::MoveEnd(seconds) => {
                ensure!(seconds.is_finite(), "the time is not a number");
                None
            }
            _ => None,
        };
        let chosen = |note: &&SequencedNote| notes.contains(&note.identity);
        for note in heard.notes().iter().filter(chosen) {
            let identity = note.identity;
            let inherited = self.inherited(identity);
            let own = self.0.get(&identity).copied();
            let mut edit = own.or(inherited).unwrap_or_default();
            edit.home = home.or(edit.home);
            edit.make(change, note);
            let is_void = match identity.0 {
                Origin::Added(_) => edit.is_deleted,
                Origin::Scored(..) => edit == inherited.unwrap_or_default(),
            };
            match is_void {
                true => self.0.remove(&identity),
                false => self.0.insert(identity, edit),
            };
        }
        Ok(())
    }

    /// `heard` is as for [`Self::change`].
    pub fn add(
        &mut self,
        heard: &Sequence,
        to: Destination,
        key: u8,
        seconds: Range<f64>,
    ) -> Result<Identity> {
        ensure!(
            seconds.start.is_finite() && seconds.end.is_finite(),
            "the time is not a number"
        );
        let edit = Edit {
            key: Some(key.min(HIGHEST_KEY)),
            start_seconds: Some(to_microsecond(seconds.start)),
            end_seconds: Some(to_microsecond(seconds.end)),
            home: Some(heard.homes.of(to)?),
            ..Edit::default()
        };
        let number = match self.0.last_key_value() {
            Some((Identity(Origin::Added(last)), _)) => last.wrapping_add(1),
            _ => 0,
        };
        let identity = Identity(Origin::Added(number));
        self.0.insert(identity, edit);
        Ok(identity)
    }

    pub(crate) fn possible_gain_db(gain_db: f32) -> f32 {
        match gain_db.is_nan() {
            true => 0.0,
            false => gain_db.clamp(*Self::GAIN_DB.start(), *Self::GAIN_DB.end()),
        }
    }

    /// An edit from before any fit corrects the score itself. So it holds wherever the fit plays
    /// that note, and is moved and transposed with it.
    fn inherited(&self, identity: Identity) -> Option<Edit> {
        let Origin::Scored(_, _, written, Some(heard)) = identity.0 else {
            return None;
        };
        let edit = self.0.get(&identity.unfitted())?;
        let moved = |seconds| to_microsecond(seconds + heard.seconds() - written.seconds());
        let semitones = i32::from(heard.1) - i32::from(written.1);
        Some(Edit {
            key: edit.key.map(|key| transposed(key, semitones)),
            start_seconds: edit.start_seconds.map(moved),
            end_seconds: edit.end_seconds.map(moved),
            ..*edit
        })
    }
}

impl Edit {
    fn make(&mut self, change: Change, note: &SequencedNote) {
        let (start, end) = (note.start_seconds, note.end_seconds);
        let at = |seconds| Some(to_microsecond(seconds));
        match change {
            Change::Move { semitones, seconds } => {
                if semitones != 0 {
                    self.key = Some(transposed(note.key, semitones));
                }
                if seconds != 0.0 {
                    (self.start_seconds, self.end_seconds) =
                        (at(start + seconds), at(end + seconds));
                }
            }
            Change::MoveStart(by) => {
                self.start_seconds = at((start + by).min(end - SHORTEST_SECONDS));
            }
            Change::MoveEnd(by) => self.end_seconds = at((end + by).max(start + SHORTEST_SECONDS)),
            Change::GainDb(gain_db) => self.gain_db = Some(Edits::possible_gain_db(gain_db)),
            Change::Mute(is_muted) => self.is_muted = Some(is_muted),
            Change::Delete => {
                *self = Self::default();
                self.is_deleted = true;
            }
            Change::Restore if note.sound.is_some() => *self = Self::default(),
            Change::Restore | Change::Give(_) => {}
        }
    }
}

impl From<Vec<(Identity, Edit)>> for Edits {
    fn from(edits: Vec<(Identity, Edit)>) -> Self {
        Self(edits.into_iter().collect())
    }
}

impl From<Edits> for Vec<(Identity, Edit)> {
    fn from(edits: Edits) -> Self {
        edits.0.into_iter().collect()
    }
}

fn transposed(key: u8, semitones: i32) -> u8 {
    let key = i32::from(key).saturating_add(semitones);
    key.clamp(0, HIGHEST_KEY.into()) as u8
}
