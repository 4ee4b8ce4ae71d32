//! The last seconds of snapshots: a column of the spectrogram for each, and the notes as trails.

use std::collections::VecDeque;

use untutti_engine::{NoteId, Origin, Part};

use crate::editor::link::{Sighting, Slice, Snapshot};

/// About eight seconds.
pub const COLUMNS: usize = 360;
/// After this much silence the picture stands still, so that it can be studied with the transport
/// stopped.
const LONGEST_PAUSE_SECONDS: f32 = 0.4;
/// How fast the brightness recovers after a loud passage.
const CEILING_FALL_DB_PER_SECOND: f32 = 2.0;
/// A trail must be this long to carry its part's number.
const SHORTEST_TAGGED_COLUMNS: usize = 6;
/// A part's number is repeated no more often than this.
const TAG_SPACING_COLUMNS: usize = 100;

pub struct Column {
    pub slice: Slice,
    /// The power that is drawn brightest. It follows the music, so any level looks alike.
    pub ceiling_power: f32,
}

/// One note, for as long as it was held.
pub struct Trail {
    pub first_column: usize,
    /// One for each column, and never empty.
    pub points: VecDeque<Sighting>,
    /// Its start carries its part's number.
    pub tagged: bool,
}

impl Trail {
    pub fn end_column(&self) -> usize {
        self.first_column + self.points.len()
    }

    /// The latest word on it, as a heard note can change its part.
    pub fn part(&self) -> Option<Part> {
        self.points.back().and_then(|point| point.part)
    }

    pub fn was_given(&self) -> bool {
        self.id().origin != Origin::Heard
    }

    fn id(&self) -> NoteId {
        self.points[0].id
    }
}

/// Columns are numbered from the opening of the editor.
#[derive(Default)]
pub struct History {
    pub columns: VecDeque<Column>,
    /// The number of the next column to come.
    pub end_column: usize,
    pub trails: Vec<Trail>,
    pub column_seconds: f32,
    pause_seconds: f32,
    next_tag_columns: [usize; Part::COUNT],
}

impl History {
    pub fn add(&mut self, snapshot: Snapshot) {
        let held = || snapshot.notes.iter().filter(|note| note.held);
        let paused = snapshot.slice.is_silent() && held().next().is_none();
        self.pause_seconds = if paused {
            self.pause_seconds + snapshot.span_seconds
        } else {
            0.0
        };
        if self.pause_seconds > LONGEST_PAUSE_SECONDS {
            return;
        }
        held().for_each(|&note| self.extend_trail(note));
        let fall = 10f32.powf(-CEILING_FALL_DB_PER_SECOND * snapshot.span_seconds / 10.0);
        let fallen = self
            .columns
            .back()
            .map_or(0.0, |last| fall * last.ceiling_power);
        self.columns.push_back(Column {
            ceiling_power: snapshot.slice.power.into_iter().fold(fallen, f32::max),
            slice: snapshot.slice,
        });
        self.column_seconds = snapshot.span_seconds;
        self.end_column += 1;
        if self.columns.len() > COLUMNS {
            self.drop_oldest();
        }
    }

    pub fn first_column(&self) -> usize {
        self.end_column - self.columns.len()
    }

    fn extend_trail(&mut self, note: Sighting) {
        let now = self.end_column;
        let continues = |trail: &&mut Trail| trail.end_column() == now && trail.id() == note.id;
        let Some(trail) = self.trails.iter_mut().rfind(continues) else {
            return self.trails.push(Trail {
                first_column: now,
                points: [note].into(),
                tagged: false,
            });
        };
        trail.points.push_back(note);
        if let Some(part) = note.part
            && trail.points.len() == SHORTEST_TAGGED_COLUMNS
            && now >= self.next_tag_columns[part.index()]
        {
            trail.tagged = true;
            self.next_tag_columns[part.index()] = now + TAG_SPACING_COLUMNS;
        }
    }

    fn drop_oldest(&mut self) {
        let oldest = self.first_column();
        self.columns.pop_front();
        self.trails.retain_mut(|trail| {
            if trail.first_column == oldest {
                trail.points.pop_front();
                trail.first_column += 1;
                trail.tagged = false;
            }
            !trail.points.is_empty()
        });
    }
}
