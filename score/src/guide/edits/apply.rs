//! Lays edits over a sequence.

use super::matching::match_edits;
use super::{Edit, Edits, SHORTEST_SECONDS};
use crate::guide::{Sequence, SequencedNote};
use crate::identity::{Identity, Origin, to_microsecond};
use crate::score::HIGHEST_KEY;

/// Mezzo forte. The engine measures a note's level itself.
const ADDED_VELOCITY: f32 = 0.63;

impl Sequence {
    /// What is heard with these edits. This sequence must have none yet. It reads no score, so it
    /// is far quicker than [`Self::new`].
    pub fn edited(&self, edits: &Edits) -> Self {
        let mut heard = self.clone();
        if edits.is_empty() {
            return heard;
        }
        let homes = edits.0.values().filter_map(|edit| edit.home).collect();
        for part in heard.homes.settle(&homes) {
            heard.parts.entry(part).or_default();
        }
        let matches = match_edits(edits, &self.notes);
        for (note, found) in std::mem::take(&mut heard.notes).into_iter().zip(matches) {
            match found {
                Some((identity, edit)) => heard.add(SequencedNote { identity, ..note }, &edit),
                None => heard.notes.push(note),
            }
        }
        for (&identity, edit) in edits.0.range(Identity(Origin::Added(0))..) {
            if let Some(note) = added(identity, edit) {
                heard.add(note, edit);
            }
        }
        (heard.notes).sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
        heard.set_landmarks();
        heard
    }

    fn add(&mut self, plain: SequencedNote, edit: &Edit) {
        let home = edit.home.map(|home| self.homes.channel(home));
        let Some(channel) = home
            .unwrap_or(Some(plain.channel))
            .filter(|_| !edit.is_deleted)
        else {
            return;
        };
        let mut note = SequencedNote {
            channel,
            key: edit.key.unwrap_or(plain.key).min(HIGHEST_KEY),
            gain_db: edit.gain_db.map_or(plain.gain_db, Edits::possible_gain_db),
            is_muted: edit.is_muted.unwrap_or(plain.is_muted),
            ..plain.clone()
        };
        if edit.start_seconds.or(edit.end_seconds).is_some() {
            let start_seconds = to_microsecond(edit.start_seconds.unwrap_or(plain.start_seconds));
            let end_seconds = edit.end_seconds.unwrap_or(plain.end_seconds);
            let end_seconds = to_microsecond(end_seconds.max(start_seconds + SHORTEST_SECONDS));
            self.retime(&mut note, start_seconds, end_seconds);
        }
        note.is_edited = note != plain || plain.sound.is_none();
        self.notes.push(note);
    }

    /// Bends go along as far as both ends have moved, so they stay put when one end is dragged.
    fn retime(&mut self, note: &mut SequencedNote, start_seconds: f64, end_seconds: f64) {
        let [early, late] = [
            start_seconds - note.start_seconds,
            end_seconds - note.end_seconds,
        ];
        let by_seconds = early.clamp(late.min(0.0), late.max(0.0));
        let moved = |seconds: f64| match seconds <= note.start_seconds {
            true => start_seconds,
            false => (seconds + by_seconds).max(start_seconds),
        };
        let tunings = self.tunings(note).iter();
        let tunings = Vec::from_iter(tunings.map(|&(seconds, it)| (moved(seconds), it)));
        let lifted_seconds = note.lifted_seconds.map(moved);
        if tunings != self.tunings(note) {
            note.tunings = self.add_tunings(tunings);
        }
        note.lifted_seconds = lifted_seconds.filter(|&seconds| seconds < end_seconds);
        (note.start_seconds, note.end_seconds) = (start_seconds, end_seconds);
    }
}

fn added(identity: Identity, edit: &Edit) -> Option<SequencedNote> {
    Some(SequencedNote {
        start_seconds: edit.start_seconds?,
        end_seconds: edit.end_seconds?,
        channel: None,
        key: edit.key?,
        velocity: ADDED_VELOCITY,
        identity,
        gain_db: 0.0,
        is_muted: false,
        is_edited: true,
        lifted_seconds: None,
        tunings: 0..0,
        sound: None,
    })
}
