//! The fit to the frame's power spectrum: every note's pitch, gain and template, and the guard.

use super::backing::{self, Backing};
use super::guard::{self, Guard};
use super::level::Level;
use super::note::Note;
use super::pitch::{self, Evidence, Grid};
use super::{lines, td_rr};
use crate::dsp::spectrum::padded_row;
use crate::frame::Frame;
use crate::{Framing, Stage};

/// Each round improves on the last one's overlaps. The last only settles the gains.
const ROUNDS: [Option<Grid>; 3] = [Some(Grid::COARSE), Some(Grid::FINE), None];
/// A note that fills less of the window than this has no pitch to find yet.
const PITCHED_ACTIVITY: f32 = 0.05;
/// The guard's floor covers for a rough fit to magnitudes. The filter fits better and needs less.
const FILTER_FLOOR_SHARE: f32 = 0.5;

pub struct Fit {
    pub guard: Guard,
    pub backing: Backing,
    /// The power of the guard and all notes, as a padded row.
    modelled: Vec<f32>,
}

impl Fit {
    pub fn new(framing: &Framing) -> Self {
        Self {
            guard: Guard::new(framing),
            backing: Backing::new(framing),
            modelled: padded_row(framing),
        }
    }

    /// Leaves the guard that the filter should use in `guard_row`.
    pub fn run(&mut self, notes: &mut [Note], frame: &Frame, mix: &Level, guard_row: &mut [f32]) {
        let level = mix.strong_power;
        self.guard.begin_frame(mix.total_power, &frame.framing);
        notes
            .iter_mut()
            .for_each(|note| lines::place(note, &frame.framing));
        for grid in ROUNDS {
            self.write_guard(self.guard.floor, guard_row);
            self.modelled.copy_from_slice(guard_row);
            notes
                .iter()
                .for_each(|note| lines::add_power(note, 1.0, &mut self.modelled));
            if let Some(grid) = grid.filter(|_| frame.stages.runs(Stage::Pitch)) {
                self.refine_pitches(notes, grid, frame, level);
            }
            for note in notes.iter_mut() {
                td_rr::observe(note, &frame.padded_power, &self.modelled, level);
                td_rr::fit_gain(note, level, self.guard.noisiness);
            }
            if grid.is_some() && frame.stages.runs(Stage::Guard) {
                guard::adapt(
                    &mut self.guard,
                    &frame.padded_power,
                    &self.modelled,
                    self.backing.boldness(),
                );
                self.guard.assess(&frame.framing);
            }
        }
        notes
            .iter_mut()
            .for_each(|note| td_rr::fit_template(note, frame, self.guard.noisiness));
        if frame.stages.runs(Stage::Guard) {
            backing::learn(
                &mut self.backing,
                &frame.padded_power,
                &self.modelled,
                guard_row,
                &frame.framing,
            );
            self.backing.weigh(notes, mix.total_power, &frame.framing);
        }
        self.write_guard(FILTER_FLOOR_SHARE * self.guard.floor, guard_row);
    }

    fn write_guard(&self, floor: f32, row: &mut [f32]) {
        guard::write(&self.guard, floor, row);
        backing::add_to(&self.backing, row);
    }

    fn refine_pitches(&mut self, notes: &mut [Note], grid: Grid, frame: &Frame, level: f32) {
        for note in notes
            .iter_mut()
            .filter(|note| !note.manner.struck && note.course.activity > PITCHED_ACTIVITY)
        {
            lines::add_power(note, -1.0, &mut self.modelled);
            let evidence = Evidence {
                power: &frame.padded_power,
                others: &self.modelled,
                floor: self.guard.floor,
                level,
            };
            pitch::refine(note, grid, &evidence, &frame.framing);
            lines::place(note, &frame.framing);
            lines::add_power(note, 1.0, &mut self.modelled);
        }
    }
}
