//! The spectrogram under the roll. Its texture is as wide as the roll, however long the song is.

use std::ops::Range;

use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};
use untutti_score::Features;

use super::viewport::Canvas;
use crate::editor::controls::Controls;
use crate::editor::{parts, theme};
use crate::score::Tile;

/// From the brightest to black.
const RANGE_DB: f32 = 60.0;
/// Darker than any part's colour, so that the notes stand out.
const BRIGHTEST: Color32 = Color32::from_rgb(0x9a, 0x9e, 0xa8);
/// Of the columns under one point, no more than so many are looked at.
const MOST_COLUMNS: i64 = 4;

/// The times, the width and the latest revision of the tiles.
type Shown = (Range<f64>, usize, u64);

#[derive(Default)]
pub struct Backdrop {
    texture: Option<(TextureHandle, Shown)>,
}

impl Backdrop {
    pub fn paint(&mut self, ui: &Ui, canvas: &Canvas, controls: &Controls) {
        let spectrogram = controls.params.score.spectrogram();
        let column = |seconds: f64| (seconds / Tile::COLUMN_SECONDS).round() as i64;
        let tile_of = |column: i64| column.div_euclid(Tile::COLUMNS as i64);
        let Range { start, end } = canvas.seconds;
        let tiles = spectrogram.tiles(tile_of(column(start))..tile_of(column(end)) + 1);
        let revision = tiles
            .iter()
            .map(|(_, tile)| tile.revision)
            .max()
            .unwrap_or(0);
        let (width, height) = (canvas.rect.width().max(1.0) as usize, Features::BINS);
        let shown = (start..end, width, revision);
        self.texture.take_if(|(_, kept)| *kept != shown);
        let (texture, _) = self.texture.get_or_insert_with(|| {
            let colours = colours(spectrogram.highest_level());
            let mut image = ColorImage::filled([width, height], theme::WELL);
            for x in 0..width {
                let [first, after] =
                    [x, x + 1].map(|x| column(start + (end - start) * x as f64 / width as f64));
                let mut highest = [0; Features::BINS];
                for column in (first..after.max(first + 1))
                    .step_by(((after - first) / MOST_COLUMNS).max(1) as usize)
                {
                    if let Ok(index) = tiles.binary_search_by_key(&tile_of(column), |tile| tile.0) {
                        let levels = &tiles[index].1.levels
                            [column.rem_euclid(Tile::COLUMNS as i64) as usize];
                        (highest.iter_mut().zip(levels))
                            .for_each(|(highest, &it)| *highest = it.max(*highest));
                    }
                }
                for (bin, level) in highest.into_iter().enumerate() {
                    image[(x, height - 1 - bin)] = colours[usize::from(level)];
                }
            }
            (
                ui.load_texture("song", image, TextureOptions::LINEAR),
                shown,
            )
        });
        // Each bin is centred on its pitch, and keys lie on the recording's own tuning.
        let Range {
            start: lowest,
            end: highest,
        } = Features::SEMITONES;
        let lowered =
            0.5 * (highest - lowest) / height as f32 + parts::tuning_semitones(controls.params);
        let all = Rect::from_x_y_ranges(
            canvas.rect.x_range(),
            canvas.y(highest - lowered)..=canvas.y(lowest - lowered),
        );
        let painter = ui.painter_at(canvas.rect);
        painter.rect_filled(canvas.rect, 0.0, theme::WELL);
        painter.image(
            texture.id(),
            all,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
}

/// For each level.
fn colours(highest_level: u8) -> [Color32; 256] {
    std::array::from_fn(|level| {
        let level_db = (level as f32 - f32::from(highest_level)) * Tile::LEVEL_STEP_DB;
        // Squared, so that the floor between the partials stays dark.
        let brightness = (1.0 + level_db / RANGE_DB).clamp(0.0, 1.0).powi(2);
        theme::WELL.lerp_to_gamma(BRIGHTEST, if level == 0 { 0.0 } else { brightness })
    })
}
