//! The fit to the frame's power spectrum: every note's pitch, gain and template, and the guard.

use super::note::pitch::Grid;
use super::note::{Note, fit};
use super::scene::busyness::{Busyness, Glimpse};
use super::scene::guard::{self, Guard};
use super::scene::level::Level;
use crate::dsp::spectrum::padded_row;
use crate::frame::Frame;
use crate::{Framing, Stage};

/// Each round improves on the last one's overlaps. The last only settles the gains.
pub const FIT_ROUNDS: usize = 3;
const GRIDS: [Option<Grid>; FIT_ROUNDS] = [Some(Grid::COARSE), Some(Grid::FINE), None];
/// The guard's floor covers for a rough fit to magnitudes. The filter fits better and needs less.
const FILTER_FLOOR_SHARE: f32 = 0.5;

pub struct Fit {
    guard: Guard,
    busyness: Busyness,
    /// The power of the guard and all notes, as a padded row.
    modelled: Vec<f32>,
}

impl Fit {
    pub fn new(framing: &Framing) -> Self {
        Self {
            guard: Guard::new(framing),
            busyness: Busyness::CALM,
            modelled: padded_row(framing),
        }
    }

    pub fn reset(&mut self) {
        self.guard.reset();
        self.busyness = Busyness::CALM;
    }

    pub fn guard(&self) -> &Guard {
        &self.guard
    }

    pub fn busyness(&self) -> &Busyness {
        &self.busyness
    }

    pub fn begin(&mut self, notes: &mut [Note], frame: &Frame, mix: &Level) {
        self.guard.begin_frame(mix.total_power(), &frame.framing);
        notes
            .iter_mut()
            .for_each(|note| fit::place_lines(note, &frame.framing));
    }

    /// Takes one of the [`FIT_ROUNDS`].
    pub fn improve(&mut self, round: usize, notes: &mut [Note], frame: &Frame, mix: &Level) {
        let (grid, level) = (GRIDS[round], mix.strong_power());
        guard::write(&self.guard, self.guard.floor(), &mut self.modelled);
        notes
            .iter()
            .for_each(|note| fit::add_power(note, 1.0, &mut self.modelled));
        if let Some(grid) = grid.filter(|_| frame.stages.runs(Stage::Pitch)) {
            // The filter's own steps are fine enough for the rest's notes.
            let is_searched = |note: &&mut Note| grid == Grid::COARSE || note.cue().part.is_some();
            for note in notes.iter_mut().filter(is_searched) {
                fit::refine_pitch(
                    note,
                    grid,
                    frame,
                    &mut self.modelled,
                    self.guard.floor(),
                    level,
                    self.guard.noisiness(),
                );
            }
        }
        for note in notes.iter_mut() {
            fit::observe(note, frame, &self.modelled, level);
            fit::fit_gain(note, level, self.guard.noisiness());
        }
        if grid.is_some() && frame.stages.runs(Stage::Guard) {
            guard::adapt(
                &mut self.guard,
                &frame.padded_power,
                &self.modelled,
                self.busyness.backing(),
            );
            self.guard.assess(&frame.framing);
        }
    }

    /// Leaves the guard that the filter should use in `guard_row`.
    pub fn finish(
        &mut self,
        notes: &mut [Note],
        frame: &Frame,
        mix: &Level,
        guard_row: &mut [f32],
    ) {
        notes
            .iter_mut()
            .for_each(|note| fit::fit_template(note, frame, self.guard.noisiness()));
        let given = notes.iter().filter(|note| note.cue().part.is_some());
        let explained_share = given.map(Note::explained_power).sum::<f32>() / mix.total_power();
        let glimpse = Glimpse {
            noisiness: self.guard.noisiness(),
            has_ungiven_notes: notes.iter().any(|note| note.cue().part.is_none()),
            unexplained_share: (1.0 - explained_share).clamp(0.0, 1.0),
        };
        self.busyness.follow(glimpse, mix.total_power(), frame);
        guard::write(
            &self.guard,
            FILTER_FLOOR_SHARE * self.guard.floor(),
            guard_row,
        );
    }
}
