//! The keyboard at the picture's edge. A key is lit while a part holds it.

use egui::{Color32, Rangef, Rect, Stroke, Ui, remap};
use untutti_engine::Part;

use super::history::History;
use crate::editor::format;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{Cut, Pen};

pub const WIDTH: f32 = KEYS_WIDTH + 26.0;
const KEYS_WIDTH: f32 = 30.0;
const BLACK_KEY_SHARE: f32 = 0.6;
const IVORY: Color32 = Color32::from_rgb(0xb4, 0xb9, 0xc3);
/// Where each white key of an octave begins, in semitones from the middle of C, and where the last
/// ends. Every key is centred on its pitch where it meets the picture.
const WHITE_KEY_EDGES: [f32; 8] = [-0.5, 1.0, 3.0, 4.5, 6.0, 8.0, 10.0, 11.5];
const WHITE_KEYS: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];
const BLACK_KEYS: [i32; 5] = [1, 3, 6, 8, 10];

/// `semitones` run from the bottom edge to the top.
pub fn paint(ui: &Ui, mut rect: Rect, semitones: Rangef, history: &History, source: Part) {
    let keys = rect.cut_left(KEYS_WIDTH);
    let painter = ui.painter_at(keys);
    let y = |pitch: f32| remap(pitch, semitones, keys.bottom()..=keys.top());
    let span = |low: f32, high: f32| Rect::from_x_y_ranges(keys.x_range(), y(high)..=y(low));
    let lit = |key: i32| holder(history, key, source).map(theme::part_colour);
    let octaves = semitones.min as i32 / 12..=semitones.max as i32 / 12;
    for c_key in octaves.map(|octave| 12 * octave) {
        for (step, edges) in WHITE_KEYS.into_iter().zip(WHITE_KEY_EDGES.windows(2)) {
            let key = span(c_key as f32 + edges[0], c_key as f32 + edges[1]);
            painter.rect_filled(key, 0.0, lit(c_key + step).unwrap_or(IVORY));
            painter.hline(
                keys.x_range(),
                key.bottom(),
                Stroke::new(1.0, theme::HOVERED),
            );
        }
        for key in BLACK_KEYS.map(|step| c_key + step) {
            let body =
                span(key as f32 - 0.5, key as f32 + 0.5).cut_left(BLACK_KEY_SHARE * KEYS_WIDTH);
            painter.rect_filled(body, 1.0, lit(key).unwrap_or(theme::BACKDROP));
        }
        let y = y(c_key as f32);
        if rect.y_range().shrink(GAP / 2.0).contains(y) {
            let line = Rect::from_x_y_ranges(rect.x_range(), y - GAP..=y + GAP);
            Pen::CAPTION
                .centred()
                .write(ui, line, &format::key_name(c_key));
        }
    }
}

/// The part that holds a key now: the source, if it is one of several.
fn holder(history: &History, key: i32, source: Part) -> Option<Part> {
    let held = history
        .trails
        .iter()
        .filter(|trail| trail.end_column() == history.end_column);
    held.filter_map(|trail| trail.points.back())
        .filter(|note| note.given_semitones.round() as i32 == key)
        .filter_map(|note| note.part)
        .max_by_key(|&part| part == source)
}
