//! Where a time and a pitch lie in the picture, and the grid that shows it.

use egui::{Align2, Color32, Rangef, Rect, Stroke, Ui, pos2, remap, vec2};
use untutti_engine::hz_to_semitones;

use super::history::{COLUMNS, History};
use crate::editor::link::{HIGHEST_KEY, LOWEST_KEY};
use crate::editor::theme::{CAPTION_HEIGHT, GAP};
use crate::editor::widgets::Pen;

/// C2 to C7 with some air: most notes, and the first partials of all of them.
pub const USUAL_SEMITONES: Rangef = Rangef {
    min: 34.0,
    max: 98.0,
};
/// Kept clear around a note that lies outside that.
const MARGIN_SEMITONES: f32 = 3.0;
const GLIDE_SECONDS: f32 = 0.4;
const GRID: Color32 = Color32::from_rgba_premultiplied(14, 14, 14, 14);
const MARKED_HZ: [(f32, &str); 7] = [
    (50.0, "50 Hz"),
    (100.0, "100 Hz"),
    (200.0, "200 Hz"),
    (500.0, "500 Hz"),
    (1000.0, "1 kHz"),
    (2000.0, "2 kHz"),
    (5000.0, "5 kHz"),
];

pub struct Scale {
    pub rect: Rect,
    /// From the bottom edge to the top.
    pub semitones: Rangef,
    end_column: usize,
}

impl Scale {
    /// Widens the range of pitch until every note that belongs to a part is in it.
    pub fn fit(ui: &Ui, rect: Rect, history: &History) -> Self {
        let trails = history.trails.iter().filter(|trail| trail.part().is_some());
        let pitches = trails.map(|trail| trail.points[0].given_semitones.round());
        let wanted = pitches.fold(USUAL_SEMITONES, |range, pitch| {
            Rangef::new(
                range.min.min(pitch - MARGIN_SEMITONES),
                range.max.max(pitch + MARGIN_SEMITONES),
            )
        });
        let glide = |name: &str, semitones: f32| {
            let drawable = semitones.clamp(LOWEST_KEY.into(), HIGHEST_KEY.into());
            ui.animate_value_with_time(ui.scope_id().with(name), drawable, GLIDE_SECONDS)
        };
        Self {
            rect,
            semitones: Rangef::new(glide("lowest", wanted.min), glide("highest", wanted.max)),
            end_column: history.end_column,
        }
    }

    /// The left edge of a column.
    pub fn x(&self, column: usize) -> f32 {
        self.rect.right() - (self.end_column - column) as f32 * self.column_width()
    }

    pub fn y(&self, semitones: f32) -> f32 {
        remap(
            semitones,
            self.semitones,
            self.rect.bottom()..=self.rect.top(),
        )
    }

    pub fn column_width(&self) -> f32 {
        self.rect.width() / COLUMNS as f32
    }

    pub fn semitone_height(&self) -> f32 {
        self.rect.height() / self.semitones.span()
    }

    /// A line at every C and at every second, and some frequencies by name.
    pub fn paint_grid(&self, ui: &Ui, column_seconds: f32) {
        let stroke = Stroke::new(1.0, GRID);
        for key in (0..=HIGHEST_KEY).step_by(12) {
            ui.painter()
                .hline(self.rect.x_range(), self.y(key.into()), stroke);
        }
        for second in 1..=(COLUMNS as f32 * column_seconds) as usize {
            let x = self.rect.right() - second as f32 / column_seconds * self.column_width();
            ui.painter().vline(x, self.rect.y_range(), stroke);
            let space = Rect::from_min_max(
                pos2(x + GAP / 2.0, self.rect.top()),
                self.rect.max - vec2(0.0, 2.0),
            );
            Pen::CAPTION
                .aligned(Align2::LEFT_BOTTOM)
                .write(ui, space, &format!("-{second} s"));
        }
        for (hz, text) in MARKED_HZ {
            let middle = pos2(
                self.rect.center().x + GAP / 2.0,
                self.y(hz_to_semitones(hz)),
            );
            let line = Rect::from_center_size(middle, vec2(self.rect.width(), CAPTION_HEIGHT));
            if line.top() > self.rect.top() && line.bottom() < self.rect.bottom() - CAPTION_HEIGHT {
                Pen::CAPTION.write(ui, line, text);
            }
        }
    }
}
