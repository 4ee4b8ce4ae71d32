//! The spectrogram as a texture: the source in its colour, and the rest in grey.
//!
//! The texture is a ring of columns, so a frame uploads only those that are new.

use egui::{
    Color32, ColorImage, Rect, TextureHandle, TextureOptions, TextureWrapMode, Ui, pos2, remap,
};
use untutti_engine::Part;

use super::history::{COLUMNS, Column, History};
use super::scale::Scale;
use crate::editor::link::{ROWS, row_semitones};
use crate::editor::theme;

/// From the brightest to black.
const RANGE_DB: f32 = 54.0;
/// Partials weaken upwards. This lift above middle C keeps them in sight.
const TILT_DB_PER_SEMITONE: f32 = 3.0 / 12.0;
const MIDDLE_C: f32 = 60.0;
/// The rest stays darker than any part's colour, so the two differ without colour vision too.
const BRIGHTEST_GREY: Color32 = Color32::from_rgb(0x70, 0x73, 0x7a);

const OPTIONS: TextureOptions = TextureOptions {
    wrap_mode: TextureWrapMode::Repeat,
    ..TextureOptions::LINEAR
};

pub struct Spectrogram {
    texture: TextureHandle,
    source: Part,
    /// The first column that has not been uploaded.
    end_column: usize,
}

impl Spectrogram {
    /// Brings `kept` up to date, or replaces it if it was coloured for another source.
    pub fn update<'a>(
        kept: &'a mut Option<Self>,
        ui: &Ui,
        history: &History,
        source: Part,
    ) -> &'a Self {
        kept.take_if(|kept| kept.source != source);
        let this = kept.get_or_insert_with(|| {
            let blank = ColorImage::filled([COLUMNS, ROWS], theme::WELL);
            Self {
                texture: ui.load_texture("spectrogram", blank, OPTIONS),
                source,
                end_column: 0,
            }
        });
        let numbered = (history.first_column()..).zip(&history.columns);
        for (number, column) in numbered.filter(|(number, _)| *number >= this.end_column) {
            let pixels = (0..ROWS).map(|row| pixel(column, row, source)).collect();
            let image = ColorImage::new([1, ROWS], pixels);
            this.texture
                .set_partial([number % COLUMNS, 0], image, OPTIONS);
        }
        this.end_column = history.end_column;
        this
    }

    pub fn paint(&self, ui: &Ui, scale: &Scale) {
        // Half a column is left off each end, where the newest would blend with the oldest.
        let seam = (self.end_column % COLUMNS) as f32;
        let [left, right] =
            [seam + 0.5, seam + COLUMNS as f32 - 0.5].map(|column| column / COLUMNS as f32);
        let all_rows = row_semitones(0.0)..=row_semitones(ROWS as f32);
        let height = |semitones| remap(semitones, all_rows.clone(), 0.0..=1.0);
        let shown = Rect::from_min_max(
            pos2(left, height(scale.semitones.max)),
            pos2(right, height(scale.semitones.min)),
        );
        ui.painter()
            .image(self.texture.id(), scale.rect, shown, Color32::WHITE);
    }
}

fn pixel(column: &Column, row: usize, source: Part) -> Color32 {
    let power = column.slice.power[row];
    if power <= 0.0 {
        return theme::WELL;
    }
    let tilt_db = TILT_DB_PER_SEMITONE * (row_semitones(row as f32) - MIDDLE_C).max(0.0);
    let level_db = 10.0 * (power / column.ceiling_power).log10() + tilt_db;
    // Squared, so that the floor between the partials stays dark.
    let brightness = (1.0 + level_db / RANGE_DB).clamp(0.0, 1.0).powi(2);
    let share = f32::from(column.slice.shares[source.index()][row]) / f32::from(u8::MAX);
    let hue = BRIGHTEST_GREY.lerp_to_gamma(theme::part_colour(source), share.sqrt());
    theme::WELL.lerp_to_gamma(hue, brightness)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editor::link::Slice;

    /// Row 0 belongs to part 1, and row 1 to nobody.
    fn column(power: f32) -> Column {
        let mut slice = Slice::SILENT;
        slice.power[..2].fill(power);
        slice.shares[0][0] = u8::MAX;
        Column {
            slice,
            ceiling_power: power,
        }
    }

    #[test]
    fn the_source_has_its_colour_and_the_rest_is_grey_at_any_level() {
        let other = Part::from_index(1).unwrap();
        for column in [column(1.0), column(1e-8)] {
            assert_eq!(
                pixel(&column, 0, Part::FIRST),
                theme::part_colour(Part::FIRST)
            );
            assert_eq!(pixel(&column, 0, other), BRIGHTEST_GREY);
            assert_eq!(pixel(&column, 1, Part::FIRST), BRIGHTEST_GREY);
            assert_eq!(pixel(&column, 2, Part::FIRST), theme::WELL);
        }
    }

    #[test]
    fn every_part_is_lighter_than_the_rest() {
        for part in Part::all() {
            assert!(theme::part_colour(part).intensity() > 1.25 * BRIGHTEST_GREY.intensity());
        }
    }
}
