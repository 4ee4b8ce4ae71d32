//! The list of parts: a row for each that has played, and the button that clears them.

mod readings;
mod row;

pub use readings::{METER_FALL_DB_PER_SECOND, Readings};

use std::sync::PoisonError;

use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, vec2};
use nice_plug::prelude::Param;
use untutti_engine::{Part, hz_to_semitones};

use super::format;
use super::theme::{self, CAPTION_HEIGHT, GAP, ROUNDING};
use super::view::Controls;
use super::widgets::{self, Cut, Pen};
use crate::params::UntuttiParams;
use readings::Reading;

pub const WIDTH: f32 = 320.0;
const CLEAR_HEIGHT: f32 = 26.0;

pub struct Outcome {
    pub clear_clicked: bool,
}

/// The name that the user gave a part, which may be empty.
fn name(params: &UntuttiParams, part: Part) -> String {
    params
        .part_names
        .read()
        .unwrap_or_else(PoisonError::into_inner)[part.index()]
    .clone()
}

/// What to call a part: its name, or "Part 3" if it has none.
pub fn title(params: &UntuttiParams, part: Part) -> String {
    match name(params, part).trim() {
        "" => format::part(part),
        name => name.to_owned(),
    }
}

/// How far the Tuning parameter is from A = 440 Hz. Cents are read against it.
pub fn tuning_semitones(params: &UntuttiParams) -> f32 {
    let tuning = &params.tuning_hz;
    hz_to_semitones(tuning.value()) - hz_to_semitones(tuning.default_plain_value())
}

/// The ground of a row that makes `part` the source when it is clicked.
pub fn selector(ui: &Ui, rect: Rect, part: Part, verb: &str, controls: &mut Controls) {
    let (name, selected) = (
        format!("{verb} {}", format::part(part)),
        part == controls.source,
    );
    if selected || ui.rect_contains_pointer(rect) {
        let fill = theme::RAISED.gamma_multiply(if selected { 1.0 } else { 0.5 });
        ui.painter().rect_filled(rect, ROUNDING, fill);
    }
    if widgets::pressable(ui, rect, &name, Some(selected)).clicked() {
        controls.select(part);
    }
}

pub fn show(ui: &mut Ui, rect: Rect, readings: &Readings, controls: &mut Controls) -> Outcome {
    let mut rect = widgets::panel(ui, rect);
    captions(ui, rect.cut_top(CAPTION_HEIGHT));
    let clear_rect = rect.cut_bottom(CLEAR_HEIGHT);
    rect.cut_bottom(GAP);
    let mut list = ui.new_child(UiBuilder::new().max_rect(rect));
    list.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical()
        .id_salt("parts")
        .auto_shrink(false)
        .show(&mut list, |ui| {
            for part in Part::all() {
                let placeholder = (part == controls.source).then_some(Reading::SILENT);
                if let Some(reading) = readings.of(part).or(placeholder) {
                    let (_, rect) = ui.allocate_space(vec2(rect.width(), row::HEIGHT));
                    row::show(ui, rect, part, reading, controls);
                }
            }
        });
    let clear = widgets::button(ui, clear_rect, "Clear notes and learning").on_hover_text(
        "Ends stuck notes, and forgets each part's learned tuning, timbre and place. \
         Names and settings stay.",
    );
    Outcome {
        clear_clicked: clear.clicked(),
    }
}

fn captions(ui: &Ui, rect: Rect) {
    let columns = row::Columns::of(rect);
    let pen = Pen::CAPTION.aligned(Align2::CENTER_TOP);
    pen.aligned(Align2::LEFT_TOP).write(ui, rect, "Parts");
    pen.write(ui, columns.note, "Note");
    pen.write(ui, columns.place, "Place");
    pen.write(ui, columns.overlap, "Overlap");
}
