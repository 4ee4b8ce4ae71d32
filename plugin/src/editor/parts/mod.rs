//! The list of parts: a row for each that has played or is in the score, and the button that
//! clears them.

mod readings;
mod row;

pub use readings::{METER_FALL_DB_PER_SECOND, Readings};

use std::sync::PoisonError;

use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, vec2};
use nice_plug::prelude::Param;
use untutti_engine::{GuideSource, Part, PartsBy, hz_to_semitones};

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

/// The name of the score's track, which may be empty. `None` if the score does not make this part.
fn scored_name(params: &UntuttiParams, part: Part) -> Option<String> {
    let settings = params.settings();
    let is_dealt = settings.guide != GuideSource::Auto && settings.parts_by == PartsBy::Channel;
    params
        .score
        .playable()
        .filter(|_| is_dealt)?
        .part_name(part)
}

/// What to call a part: the user's name for it, or the score's, or "Part 3".
pub fn title(params: &UntuttiParams, part: Part) -> String {
    let names = [Some(name(params, part)), scored_name(params, part)];
    let mut names = names.iter().flatten().map(|name| name.trim());
    let name = names.find(|name| !name.is_empty());
    name.map_or_else(|| format::part(part), str::to_owned)
}

/// The A4 of the score's fit, which stands in for the Tuning parameter.
pub fn fitted_tuning_hz(params: &UntuttiParams) -> Option<f32> {
    Some(params.score.playable()?.fit()?.tuning_hz)
}

/// How far the tuning is from A = 440 Hz. Cents are read against it.
pub fn tuning_semitones(params: &UntuttiParams) -> f32 {
    let tuning = &params.tuning_hz;
    let tuning_hz = fitted_tuning_hz(params).unwrap_or(tuning.value());
    hz_to_semitones(tuning_hz) - hz_to_semitones(tuning.default_plain_value())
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
                let is_known =
                    part == controls.source || scored_name(controls.params, part).is_some();
                let placeholder = is_known.then_some(Reading::SILENT);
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
