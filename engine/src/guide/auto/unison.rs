//! Two instruments on one pitch, which the listener hears as one note.
//!
//! Its partials then come from between their clusters, each from somewhere else. If a part is idle at
//! the time, the note is cued once more for that part, and the model splits the two by their images.

use super::assignment::Choice;
use super::note::GroupedNote;
use crate::guide::Cue;
use crate::{NoteId, Part};

/// A unison begins when a note's partials agree this much less than is usual, and ends at the second.
const BEGINNING_AGREEMENT_SHARE: f32 = 0.35;
const ENDING_AGREEMENT_SHARE: f32 = 0.7;
/// In its first frame every note's partials are smeared.
const LEAST_FRAMES: f32 = 2.0;
/// Far above any serial that the listener reaches.
const FIRST_SERIAL: u64 = 1 << 63;

/// The second part of a unison.
#[derive(Clone, Copy)]
pub struct Double {
    serial: u64,
    part: usize,
    onset_sample: i64,
}

impl Double {
    /// Its cue, from the first part's.
    pub fn cue(&self, first: &Cue) -> Cue {
        Cue {
            id: NoteId {
                serial: self.serial,
                ..first.id
            },
            part: Part::from_index(self.part),
            onset_sample: self.onset_sample,
            offset_sample: first
                .offset_sample
                .map(|offset| offset.max(self.onset_sample)),
            ..*first
        }
    }
}

#[derive(Default)]
pub struct Unisons {
    count: u64,
}

/// One frame's assignment.
pub struct Assignment<'a> {
    pub choices: &'a [Choice],
    pub part_clusters: &'a [Option<usize>],
    pub dryness: f32,
    /// When a note that is first heard in this frame begins.
    pub onset_sample: i64,
}

impl Unisons {
    pub fn find(&mut self, notes: &mut [GroupedNote], assignment: &Assignment) {
        let mut busy_parts = notes.iter().fold(0u32, |busy, note| busy | 1 << note.part);
        for (note, choice) in notes.iter_mut().zip(assignment.choices) {
            let earlier = note.double.take();
            let share = if earlier.is_some() {
                ENDING_AGREEMENT_SHARE
            } else {
                BEGINNING_AGREEMENT_SHARE
            };
            if note.frames < LEAST_FRAMES || note.agreement >= share * assignment.dryness {
                continue;
            }
            let is_free = |&part: &usize| {
                let cluster = assignment.part_clusters[part];
                busy_parts & 1 << part == 0
                    && cluster.is_some()
                    && cluster != assignment.part_clusters[note.part]
            };
            let free = (0..assignment.part_clusters.len()).filter(is_free);
            if let Some(part) =
                free.min_by(|&one, &other| choice.costs[one].total_cmp(&choice.costs[other]))
            {
                busy_parts |= 1 << part;
                let same = earlier.filter(|double| double.part == part);
                note.double =
                    Some(same.unwrap_or_else(|| self.begin(part, assignment.onset_sample)));
            }
        }
    }

    fn begin(&mut self, part: usize, onset_sample: i64) -> Double {
        self.count += 1;
        Double {
            serial: FIRST_SERIAL + self.count,
            part,
            onset_sample,
        }
    }
}
