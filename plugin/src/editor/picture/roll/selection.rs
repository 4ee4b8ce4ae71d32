//! The notes that the tools act on. They are known by their identities, so they stay selected
//! through edits and Undo.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use untutti_score::{Change, Identity, SequencedNote};

use crate::editor::controls::Controls;
use crate::score::PlayableScore;

#[derive(Default)]
pub struct Selection {
    identities: BTreeSet<Identity>,
    /// For each note of `playable`, which is quicker to ask in every frame.
    flags: Vec<bool>,
    playable: Weak<PlayableScore>,
}

impl Selection {
    /// Call it in each frame, before anything else.
    pub fn follow(&mut self, playable: &Arc<PlayableScore>) {
        if self.playable.as_ptr() != Arc::as_ptr(playable) {
            self.playable = Arc::downgrade(playable);
            let notes = playable.sequence().notes().iter();
            self.flags = notes
                .map(|note| self.identities.contains(&note.identity))
                .collect();
        }
    }

    pub fn has(&self, index: usize) -> bool {
        self.flags.get(index) == Some(&true)
    }

    pub fn notes<'a>(
        &self,
        playable: &'a PlayableScore,
    ) -> impl Iterator<Item = &'a SequencedNote> + Clone {
        let flagged = playable.sequence().notes().iter().zip(&self.flags);
        flagged.filter_map(|(note, &is_selected)| is_selected.then_some(note))
    }

    pub fn clear(&mut self) {
        self.identities.clear();
        self.flags.fill(false);
    }

    pub fn set(&mut self, playable: &PlayableScore, index: usize, is_selected: bool) {
        let identity = playable.sequence().notes()[index].identity;
        self.flags[index] = is_selected;
        match is_selected {
            true => self.identities.insert(identity),
            false => self.identities.remove(&identity),
        };
    }

    /// For a note that the next frame's score will have.
    pub fn expect_only(&mut self, identity: Identity) {
        self.clear();
        self.identities.insert(identity);
    }

    /// One step of Undo.
    pub fn change(&self, change: Change, controls: &Controls) {
        (controls.params.score).edit(|edits, heard| edits.change(heard, &self.identities, change));
    }
}
