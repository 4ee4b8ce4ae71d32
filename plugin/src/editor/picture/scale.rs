//! Where a time and a pitch lie in the picture, and the grid that shows it.

use egui::{Align2, Color32, Pos2, Rangef, Rect, Stroke, Ui, Vec2, pos2, remap, vec2};
use untutti_engine::hz_to_semitones;

use super::history::{COLUMNS, History};
use crate::editor::link::{HIGHEST_KEY, LOWEST_KEY};
use crate::editor::theme::GAP;
use crate::editor::widgets::Pen;

/// C2 to C7 with some air: most notes, and the first partials of all of them.
pub const USUAL_SEMITONES: Rangef = Rangef {
    min: 34.0,
    max: 98.0,
};
/// Kept clear around a note that lies outside that.
const MARGIN_SEMITONES: f32 = 3.0;
const GLIDE_SECONDS: f32 = 0.4;
/// The room that the labels need beside and below the picture.
pub const LABEL_SIZE: Vec2 = vec2(46.0, 18.0);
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
    column_seconds: f32,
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
            column_seconds: history.column_seconds,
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

    /// A line at every C and at every second.
    pub fn paint_grid(&self, ui: &Ui) {
        let stroke = Stroke::new(1.0, GRID);
        for key in (0..=HIGHEST_KEY).step_by(12) {
            ui.painter()
                .hline(self.rect.x_range(), self.y(key.into()), stroke);
        }
        for (_, x) in self.seconds_ago() {
            ui.painter().vline(x, self.rect.y_range(), stroke);
        }
    }

    /// Frequencies to the left of the picture, and times below it.
    pub fn paint_labels(&self, ui: &Ui) {
        let write = |pen: Pen, middle: Pos2, text: &str| {
            pen.write(
                ui,
                Rect::from_center_size(middle, LABEL_SIZE - vec2(GAP, 0.0)),
                text,
            );
        };
        for (hz, text) in MARKED_HZ {
            let middle = pos2(
                self.rect.left() - LABEL_SIZE.x / 2.0,
                self.y(hz_to_semitones(hz)),
            );
            if self.rect.y_range().contains(middle.y) {
                write(Pen::CAPTION.aligned(Align2::RIGHT_CENTER), middle, text);
            }
        }
        for (seconds, x) in self.seconds_ago() {
            let middle = pos2(x, self.rect.bottom() + LABEL_SIZE.y / 2.0);
            write(Pen::CAPTION.centred(), middle, &format!("-{seconds} s"));
        }
    }

    /// Each whole second in the picture, and where it is.
    fn seconds_ago(&self) -> impl Iterator<Item = (usize, f32)> {
        let second_width = self.column_width() / self.column_seconds;
        (1..=(COLUMNS as f32 * self.column_seconds) as usize)
            .map(move |seconds| (seconds, self.rect.right() - seconds as f32 * second_width))
    }
}
