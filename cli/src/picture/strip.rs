//! One row of the picture: a stretch of the recording, with its axes and its notes.

use std::ops::Range;

use anyhow::Result;
use untutti_score::Features;

use super::canvas::{Canvas, Colour, TEXT_PIXELS, Text};
use super::{DOUBT, GAP_PIXELS, Mark, TEXT, part_colour};
use crate::terminal::{clock, key_name};

/// Two for each value of a spectrum.
const SEMITONE_PIXELS: i32 = 6;
/// Levels from the loudest down to this far under it are drawn from light to dark.
const RANGE_DB: f32 = 60.0;
const LOUDEST: Colour = [0xe8; 3];
const WELL: Colour = [0; 3];
const RULE_OPACITY: f32 = 0.15;
/// A note is a tinted box around its fundamental, which shows through.
const MARK_HALF_PIXELS: i32 = 5;
const MARK_OPACITY: f32 = 0.3;
const DOUBT_PIXELS: i32 = 6;
const TICK_PIXELS: i32 = 4;
const TICKS_SECONDS: [f64; 10] = [0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0];
const MOST_TICKS: f64 = 16.0;

pub struct Strip {
    columns: Range<i32>,
    /// The first row under the bar that marks doubt.
    top_row: i32,
    seconds: Range<f64>,
    keys: Range<i32>,
}

impl Strip {
    pub fn new(columns: Range<i32>, first_row: i32, seconds: Range<f64>, keys: Range<i32>) -> Self {
        Self {
            columns,
            top_row: first_row + DOUBT_PIXELS,
            seconds,
            keys,
        }
    }

    /// With the time axis under it.
    pub fn height_pixels(keys: &Range<i32>) -> i32 {
        DOUBT_PIXELS + keys.len() as i32 * SEMITONE_PIXELS + TICK_PIXELS + TEXT_PIXELS + GAP_PIXELS
    }

    pub fn draw_spectrogram(&self, canvas: &mut Canvas, features: &Features, peak_amplitude: f32) {
        let bins_per_semitone =
            Features::BINS as f32 / (Features::SEMITONES.end - Features::SEMITONES.start);
        let column_seconds = (self.seconds.end - self.seconds.start) / self.columns.len() as f64;
        canvas.fill(self.columns.clone(), self.rows(), WELL, 1.0);
        for (index, column) in self.columns.clone().enumerate() {
            let seconds = self.seconds.start + index as f64 * column_seconds;
            for (bin, amplitude) in features
                .spectrum(seconds..seconds + column_seconds)
                .into_iter()
                .enumerate()
            {
                let row = self.row(Features::SEMITONES.start + bin as f32 / bins_per_semitone);
                let level = 1.0 + 20.0 * (amplitude / peak_amplitude).log10() / RANGE_DB;
                if level > 0.0 && self.rows().contains(&row) {
                    canvas.fill(
                        column..column + 1,
                        row - 1..row + 1,
                        LOUDEST,
                        level.min(1.0).powi(2),
                    );
                }
            }
        }
    }

    pub fn draw_axes(&self, canvas: &mut Canvas) -> Result<()> {
        for key in self.keys.clone().filter(|key| key % 12 == 0) {
            let (row, name) = (self.row(key as f32), Text::new(&key_name(key as u8))?);
            canvas.fill(
                self.columns.start - TICK_PIXELS..self.columns.end,
                row..row + 1,
                TEXT,
                RULE_OPACITY,
            );
            canvas.write(
                &name,
                self.columns.start - 2 * TICK_PIXELS - name.width,
                row,
                TEXT,
            );
        }
        let least_seconds = (self.seconds.end - self.seconds.start) / MOST_TICKS;
        let tick_seconds = TICKS_SECONDS
            .into_iter()
            .find(|&seconds| seconds >= least_seconds)
            .unwrap_or(least_seconds);
        let ticks = (self.seconds.start / tick_seconds).ceil() as u32
            ..=(self.seconds.end / tick_seconds) as u32;
        for seconds in ticks.map(|tick| f64::from(tick) * tick_seconds) {
            let (column, row) = (self.column(seconds), self.rows().end);
            let time = Text::new(clock(seconds).trim_end_matches(".0"))?;
            canvas.fill(column..column + 1, row..row + TICK_PIXELS, TEXT, 1.0);
            canvas.write(
                &time,
                column - time.width / 2,
                row + TICK_PIXELS + TEXT_PIXELS / 2,
                TEXT,
            );
        }
        Ok(())
    }

    pub fn draw_mark(&self, canvas: &mut Canvas, mark: &Mark) {
        let (middle, colour) = (self.row(mark.semitones), part_colour(mark.part));
        let Some(columns) = self
            .span(&mark.seconds)
            .filter(|_| self.rows().contains(&middle))
        else {
            return;
        };
        let (top, bottom) = (middle - MARK_HALF_PIXELS, middle + MARK_HALF_PIXELS);
        canvas.fill(columns.clone(), top..bottom, colour, MARK_OPACITY);
        for edge in [top..top + 1, bottom - 1..bottom] {
            canvas.fill(columns.clone(), edge, colour, 1.0);
        }
        if mark.seconds.start >= self.seconds.start {
            canvas.fill(columns.start..columns.start + 1, top..bottom, colour, 1.0);
        }
    }

    pub fn draw_doubt(&self, canvas: &mut Canvas, seconds: &Range<f64>) {
        if let Some(columns) = self.span(seconds) {
            canvas.fill(
                columns,
                self.top_row - DOUBT_PIXELS..self.top_row,
                DOUBT,
                1.0,
            );
        }
    }

    fn rows(&self) -> Range<i32> {
        self.top_row..self.top_row + self.keys.len() as i32 * SEMITONE_PIXELS
    }

    fn row(&self, semitones: f32) -> i32 {
        self.top_row
            + ((self.keys.end as f32 - 0.5 - semitones) * SEMITONE_PIXELS as f32).round() as i32
    }

    fn column(&self, seconds: f64) -> i32 {
        let share = (seconds - self.seconds.start) / (self.seconds.end - self.seconds.start);
        self.columns.start + (share.clamp(0.0, 1.0) * self.columns.len() as f64).round() as i32
    }

    /// At least one column, if any of the time is in this strip.
    fn span(&self, seconds: &Range<f64>) -> Option<Range<i32>> {
        let first = self.column(seconds.start);
        let is_within = seconds.start < self.seconds.end && seconds.end > self.seconds.start;
        is_within.then(|| first..self.column(seconds.end).max(first + 1))
    }
}
