//! Finds each edit's note among notes that may have been fitted or found again since.

use std::collections::BTreeSet;

use super::{Edit, Edits};
use crate::guide::SequencedNote;
use crate::identity::{Identity, Onset, Origin};

/// A fit that puts a note further than this from where it was means another sound: a repeat, or
/// the right place for a note that was corrected in the wrong one.
const FARTHEST_REFIT_MICROSECONDS: u64 = 2_000_000;
/// Notes that are found or fitted twice in one recording begin within this of each other.
const FARTHEST_REFIND_MICROSECONDS: u64 = 150_000;

struct Matching<'a> {
    edits: &'a Edits,
    notes: &'a [SequencedNote],
    /// For each note, its edit and the identity that it goes by.
    matches: Vec<Option<(Identity, Edit)>>,
    /// The edits of scored notes that have no note so far.
    left: BTreeSet<Identity>,
}

/// For each note, its edit if it has one, and the identity that it then goes by.
pub fn match_edits(edits: &Edits, notes: &[SequencedNote]) -> Vec<Option<(Identity, Edit)>> {
    let scored = edits
        .0
        .keys()
        .filter(|it| matches!(it.0, Origin::Scored(..)));
    let mut matching = Matching {
        edits,
        notes,
        matches: vec![None; notes.len()],
        left: scored.copied().collect(),
    };
    matching.take(|identity| Some((identity, *edits.0.get(&identity)?)));
    // The same written note, near where it was heard.
    matching.take_nearest(FARTHEST_REFIT_MICROSECONDS, |origin| match origin {
        Origin::Scored(track, channel, written, heard) => {
            Some(((track, channel, written), heard?.0))
        }
        Origin::Added(_) => None,
    });
    matching.take(|identity| Some((identity.unfitted(), edits.inherited(identity)?)));
    // Found notes are written nowhere: the same key of the same line, at the same time.
    matching.take_nearest(FARTHEST_REFIND_MICROSECONDS, |origin| match origin {
        Origin::Scored(track, channel, written, heard) => {
            let Onset(microseconds, key) = heard.unwrap_or(written);
            Some(((track, channel, key), microseconds))
        }
        Origin::Added(_) => None,
    });
    matching.matches
}

impl Matching<'_> {
    /// `find` gives a note's edit, and the identity under which that is kept.
    fn take(&mut self, find: impl Fn(Identity) -> Option<(Identity, Edit)>) {
        for (note, slot) in self.notes.iter().zip(&mut self.matches) {
            if slot.is_none()
                && let Some((kept, edit)) = find(note.identity)
            {
                self.left.remove(&kept);
                *slot = Some((note.identity, edit));
            }
        }
    }

    /// Pairs edits and notes of the same kind, the nearest first. `place` gives a kind and a time.
    fn take_nearest<Kind: Ord + Copy>(
        &mut self,
        farthest_microseconds: u64,
        place: impl Fn(Origin) -> Option<(Kind, i64)>,
    ) {
        if self.left.is_empty() {
            return;
        }
        let free = (0..self.notes.len()).filter(|&index| self.matches[index].is_none());
        let placed = |index: usize| Some((place(self.notes[index].identity.0)?, index));
        let mut free = Vec::from_iter(free.filter_map(placed));
        free.sort_unstable();
        let mut pairs = Vec::new();
        for &identity in &self.left {
            let Some(wanted) = place(identity.0) else {
                continue;
            };
            let next = free.partition_point(|it| it.0 < wanted);
            for &((kind, time), index) in free[next.saturating_sub(1)..].iter().take(2) {
                let distance = time.abs_diff(wanted.1);
                if kind == wanted.0 && distance <= farthest_microseconds {
                    pairs.push((distance, identity, index));
                }
            }
        }
        pairs.sort_unstable();
        for (_, identity, index) in pairs {
            if self.matches[index].is_none() && self.left.remove(&identity) {
                self.matches[index] = Some((identity, self.edits.0[&identity]));
            }
        }
    }
}
