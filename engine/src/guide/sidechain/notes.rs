//! Cuts the path into notes: at rests, at leaps, and where a slide settles on another key.

use arrayvec::ArrayVec;

use super::path::{Path, REVISABLE_STEPS, is_slide};
use super::periods::{STEP_TICKS, lateness_ticks, semitones_of};

/// Enough for a fast run during the longest guide delay.
const CAPACITY: usize = 32;
/// A pitch that stays this far from the note's mean has moved to another key.
const OTHER_KEY_SEMITONES: f32 = 0.7;
/// It must stay there for longer than half a cycle of a slow vibrato: 120 ms.
const SETTLING_STEPS: i64 = 40;

/// Unless it went further in 15 ms than any vibrato does, from a key that it had held for 60 ms.
const STRIDE_SEMITONES: f32 = 0.8;
const STRIDE_STEPS: i64 = 5;
const STEADY_SEMITONES: f32 = 0.3;
const STEADY_STEPS: i64 = 20;

#[derive(Clone, Copy)]
pub struct Note {
    pub serial: u64,
    pub first_step: i64,
    pub last_step: i64,
    pub onset_tick: i64,
    pub offset_tick: Option<i64>,
    /// The mean of its periods, and the same when it was last near that mean.
    mean_octaves: f32,
    pub key_octaves: f32,
    pub last_octaves: f32,
    /// For how many steps the period has been far over the mean, or under it if negative.
    strayed_steps: i64,
}

#[derive(Default)]
pub struct Notes {
    /// Oldest first. Only the last can be without an offset.
    pub list: ArrayVec<Note, CAPACITY>,
    next_step: i64,
    next_serial: u64,
}

/// The tick that a step's choice of a period speaks of.
pub fn tick_of(step: i64, octaves: f32) -> i64 {
    (step + 1) * STEP_TICKS as i64 - lateness_ticks(octaves.exp2())
}

impl Notes {
    /// Starts on a new path. The serial numbers go on.
    pub fn restart(&mut self) {
        self.list.clear();
        self.next_step = 0;
    }

    /// Reads the steps that are new since the last call.
    pub fn follow(&mut self, path: &Path) {
        for step in self.next_step..path.count() {
            let open = self
                .list
                .last_mut()
                .filter(|note| note.offset_tick.is_none());
            match (open, path.octaves_at(step)) {
                (Some(note), Some(octaves)) if note.continues(step, octaves, path) => {
                    note.extend(step, octaves);
                    if let Some(first_step) = note.departure(path) {
                        self.begin(step, octaves, first_step);
                    }
                }
                (_, Some(octaves)) => self.begin(step, octaves, self.first_step_of(step, path)),
                (Some(note), None) => note.end(path),
                (None, None) => {}
            }
        }
        self.next_step = path.count();
    }

    /// Whether the line sounds at this pitch, at this tick or after it.
    pub fn holds(&self, semitones: f32, tick: i64) -> bool {
        self.list.iter().any(|note| {
            note.offset_tick.is_none_or(|offset| offset > tick)
                && [note.last_octaves, note.key_octaves]
                    .iter()
                    .any(|&octaves| (semitones_of(octaves) - semitones).abs() < OTHER_KEY_SEMITONES)
        })
    }

    pub fn take_serial(&mut self) -> u64 {
        self.next_serial += 1;
        self.next_serial - 1
    }

    /// Where the run that holds `step` began, if the path has been revised since it was read.
    fn first_step_of(&self, step: i64, path: &Path) -> i64 {
        let earliest = self.list.last().map_or(0, |note| match note.offset_tick {
            Some(_) => note.last_step + 1,
            None => note.first_step + 1,
        });
        let earliest = earliest.max(step - REVISABLE_STEPS);
        let is_start = |&step: &i64| match (path.octaves_at(step - 1), path.octaves_at(step)) {
            (Some(from), Some(to)) => !is_slide(from, to),
            _ => true,
        };
        (earliest..=step).rfind(is_start).unwrap_or(earliest)
    }

    fn begin(&mut self, step: i64, octaves: f32, first_step: i64) {
        let mut onset_tick = tick_of(first_step, octaves);
        if let Some(last) = self.list.last_mut() {
            onset_tick = onset_tick.max(last.offset_tick.unwrap_or(last.onset_tick));
            last.offset_tick.get_or_insert(onset_tick);
            last.last_step = last.last_step.min(first_step - 1);
        }
        if self.list.is_full() {
            self.list.remove(0);
        }
        let serial = self.take_serial();
        self.list.push(Note {
            serial,
            first_step,
            last_step: step,
            onset_tick,
            offset_tick: None,
            mean_octaves: octaves,
            key_octaves: octaves,
            last_octaves: octaves,
            strayed_steps: 0,
        });
    }
}

impl Note {
    fn continues(&self, step: i64, octaves: f32, path: &Path) -> bool {
        let revised = path.octaves_at(step - 1).unwrap_or(octaves);
        is_slide(self.last_octaves, octaves)
            || is_slide(self.last_octaves, revised) && is_slide(revised, octaves)
    }

    fn extend(&mut self, step: i64, octaves: f32) {
        let distance = octaves - self.mean_octaves;
        let side = distance.signum() as i64;
        if distance.abs() < OTHER_KEY_SEMITONES / 12.0 {
            self.strayed_steps = 0;
            self.key_octaves = self.mean_octaves;
        } else {
            self.strayed_steps = (self.strayed_steps * side).max(0) * side + side;
        }
        self.mean_octaves += distance / (step + 1 - self.first_step) as f32;
        self.last_octaves = octaves;
        self.last_step = step;
    }

    /// The step at which the pitch left for another key, once it is clear that it has.
    fn departure(&self, path: &Path) -> Option<i64> {
        let strayed_steps = self.strayed_steps.abs();
        let before = self.last_step - STRIDE_STEPS;
        let has_stepped = strayed_steps > 0
            && before - self.first_step >= STEADY_STEPS
            && path.octaves_at(before).is_some_and(|octaves| {
                (octaves - self.key_octaves).abs() < STEADY_SEMITONES / 12.0
                    && (octaves - self.last_octaves).abs() > STRIDE_SEMITONES / 12.0
            });
        (has_stepped || strayed_steps >= SETTLING_STEPS)
            .then_some(self.last_step + 1 - strayed_steps)
    }

    fn end(&mut self, path: &Path) {
        let earliest = self.first_step.max(self.last_step - REVISABLE_STEPS);
        let voiced = (earliest..=self.last_step).rfind(|&step| path.octaves_at(step).is_some());
        self.last_step = voiced.unwrap_or(earliest);
        let offset_tick = tick_of(self.last_step + 1, self.last_octaves);
        self.offset_tick = Some(offset_tick.max(self.onset_tick));
    }
}
