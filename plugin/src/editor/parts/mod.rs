//! The list of parts: a row for each that has played or is in the score, one for the rest, and
//! the buttons that learn, forget and clear.

mod learning;
mod place;
mod readings;
mod row;
mod strip;

pub use readings::{METER_FALL_DB_PER_SECOND, METER_FLOOR_DB, Readings};

use std::sync::PoisonError;

use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, vec2};
use nice_plug::prelude::Param;
use untutti_engine::{GuideSource, Part, PartsBy, Strip, hz_to_semitones};

use super::controls::Controls;
use super::format;
use super::theme::{self, CAPTION_HEIGHT, GAP, PADDING, ROUNDING};
use super::widgets::{self, Cut, Pen};
use crate::params::UntuttiParams;
use readings::Reading;

pub const WIDTH: f32 = 410.0;
const CLEAR_WIDTH: f32 = 130.0;
const BUTTON_HEIGHT: f32 = 22.0;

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
    params.score.playable()?.tuning_hz()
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
    let mut rect = widgets::panel(ui, rect).expand2(vec2(GAP / 2.0, PADDING - GAP / 2.0));
    captions(ui, rect.cut_top(CAPTION_HEIGHT));
    let mut buttons_rect = rect.cut_bottom(BUTTON_HEIGHT);
    let clear_rect = buttons_rect.cut_right(CLEAR_WIDTH);
    buttons_rect.cut_right(GAP / 2.0);
    rect.cut_bottom(GAP / 2.0);
    rows(ui, rect, readings, controls);
    learning::show_buttons(ui, buttons_rect, controls);
    let clear = widgets::button(ui, clear_rect, "Clear notes").on_hover_text(
        "Ends stuck notes, and drops what was heard of the parts since Play. What Learn has kept, \
         names and settings stay.",
    );
    Outcome {
        clear_clicked: clear.clicked(),
    }
}

/// The parts scroll if they must, and the rest stays in view below them.
fn rows(ui: &mut Ui, mut rect: Rect, readings: &Readings, controls: &mut Controls) {
    let listed: Vec<_> = Part::all()
        .filter_map(|part| {
            let placeholder = is_known(part, controls).then_some(Reading::SILENT);
            Some((part, readings.of(part).or(placeholder)?))
        })
        .collect();
    let sizes = row::Sizes::fitting(listed.len(), rect.height());
    let height = |part| sizes.height(part == controls.source);
    let heights: Vec<_> = listed.iter().map(|&(part, _)| height(part)).collect();
    let wanted_height: f32 = heights.iter().sum();
    let list_rect = rect.cut_top(wanted_height.min(rect.height() - sizes.line_height));
    let mut list = ui.new_child(UiBuilder::new().max_rect(list_rect));
    list.spacing_mut().item_spacing.y = 0.0;
    // A bar that shows only under the pointer would not tell that there are more parts.
    list.spacing_mut().scroll = egui::style::ScrollStyle {
        floating_width: row::SCROLL_BAR_WIDTH,
        bar_width: row::SCROLL_BAR_WIDTH,
        dormant_handle_opacity: theme::UNUSED_OPACITY,
        ..egui::style::ScrollStyle::floating()
    };
    ScrollArea::vertical()
        .id_salt("parts")
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .show(&mut list, |ui| {
            for (&(part, reading), height) in listed.iter().zip(heights) {
                let (_, rect) = ui.allocate_space(vec2(rect.width(), height));
                row::show(ui, (rect, sizes), part, reading, controls);
            }
        });
    row::show_rest(ui, rect.cut_top(sizes.line_height), controls);
}

/// Whether a part has a row before it has played. Nothing that the user has set may act unseen.
fn is_known(part: Part, controls: &Controls) -> bool {
    let params = controls.params;
    part == controls.source
        || scored_name(params, part).is_some()
        || params.mixer.parts[part.index()].value() != Strip::default()
        || params.knowledge.place(part).is_some()
        || params.knowledge.heard_seconds(part) > 0.0
}

fn captions(ui: &Ui, mut rect: Rect) {
    let columns = strip::Columns::of(row::cut_strip(&mut rect));
    let pen = Pen::CAPTION.aligned(Align2::LEFT_CENTER);
    for (rect, text) in [
        (rect, "Parts"),
        (columns.fader, "Fader"),
        (columns.pan, "Pan"),
    ] {
        pen.write(ui, rect.shrink2(vec2(GAP / 2.0, 0.0)), text);
    }
}
