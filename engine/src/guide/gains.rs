//! The gains of single notes. A note rings on in the model after the guide has done with it, so its
//! gain is kept here for as long as it is modelled.

use arrayvec::ArrayVec;

use crate::{MAX_NOTES, NoteId, NoteReport};

/// Only those that are not 1.
#[derive(Default)]
pub struct NoteGains(ArrayVec<(NoteId, f32), MAX_NOTES>);

impl NoteGains {
    /// Of two gains that are `given` for one note, the later holds.
    pub fn follow(&mut self, given: impl Iterator<Item = (NoteId, f32)>, modelled: &[NoteReport]) {
        let is_modelled = |id: NoteId| modelled.iter().any(|note| note.id == id);
        self.0.retain(|&mut (id, _)| is_modelled(id));
        for (id, gain) in given {
            self.0.retain(|known| known.0 != id);
            if gain != 1.0 && is_modelled(id) {
                let _ = self.0.try_push((id, gain));
            }
        }
    }

    /// `None` for a note that is to stay as it is.
    pub fn of(&self, id: NoteId) -> Option<f32> {
        self.0.iter().find(|it| it.0 == id).map(|it| it.1)
    }
}
