//! One part's row: its name, level, note, place in the stereo image and overlap.

use std::sync::PoisonError;

use egui::{Align2, Color32, Frame, Rect, Stroke, TextEdit, Ui, Vec2, pos2, vec2};
use untutti_engine::{Part, semitones_to_hz};

use super::readings::{METER_FLOOR_DB, Reading};
use crate::editor::format;
use crate::editor::theme::{self, BODY_TYPE, GAP};
use crate::editor::view::Controls;
use crate::editor::widgets::{self, Cut, Pen};
use crate::state::{LONGEST_NAME_CHARACTERS, clean_name};

pub const HEIGHT: f32 = 42.0;
const BADGE_SIDE: f32 = 22.0;
const NOTE_WIDTH: f32 = 72.0;
const GAUGE_WIDTH: f32 = 46.0;
const TEXT_HEIGHT: f32 = 20.0;
const BAR_HEIGHT: f32 = 4.0;
const NO_VALUE: &str = "–";
const VALUE_PEN: Pen = Pen::BODY.sized(BODY_TYPE - 1.0).centred();

pub struct Columns {
    badge: Rect,
    name: Rect,
    pub note: Rect,
    pub place: Rect,
    pub overlap: Rect,
}

impl Columns {
    pub fn of(mut rect: Rect) -> Self {
        rect.cut_right(GAP / 2.0);
        Self {
            overlap: rect.cut_right(GAUGE_WIDTH),
            place: rect.cut_right(GAUGE_WIDTH),
            note: rect.cut_right(NOTE_WIDTH),
            badge: rect.cut_left(BADGE_SIDE + 1.5 * GAP),
            name: rect,
        }
    }
}

pub fn show(ui: &mut Ui, rect: Rect, part: Part, reading: Reading, controls: &mut Controls) {
    let (label, selected) = (format::part(part), part == controls.source);
    let colour = theme::part_colour(part);
    super::selector(ui, rect, part, "Select", controls);
    let columns = Columns::of(rect.shrink2(vec2(0.0, GAP / 2.0)));
    let badge = Rect::from_center_size(columns.badge.center(), Vec2::splat(BADGE_SIDE));
    widgets::badge(ui, badge, part, selected);
    if selected {
        name_field(ui, text_line(columns.name), part, controls);
    } else {
        // A click on this name falls through to the row, and selects it.
        let rect = text_line(columns.name).shrink2(vec2(GAP / 2.0, 0.0));
        let title = super::title(controls.params, part);
        Pen::BODY.write(ui, rect, &title);
        widgets::readout(ui, rect, &format!("{label} name"), &title);
    }
    level(
        ui,
        bar_line(columns.name.union(columns.note)),
        &label,
        reading.level_db,
        colour,
    );

    let tuning_semitones = super::tuning_semitones(controls.params);
    let pitch = reading
        .pitch_semitones
        .map(|pitch| format::pitch(pitch - tuning_semitones));
    let note = value(ui, columns.note, &format!("{label} note"), pitch);
    if let Some(pitch) = reading.pitch_semitones {
        let hz = semitones_to_hz(pitch);
        note.on_hover_text(format!(
            "The highest note that is held, in cents from Tuning: {hz:.1} Hz."
        ));
    }
    place(ui, columns.place, &label, reading, colour);
    overlap(ui, columns.overlap, &label, reading);
}

fn text_line(mut column: Rect) -> Rect {
    column.cut_top(TEXT_HEIGHT)
}

fn bar_line(column: Rect) -> Rect {
    let top = column.top() + TEXT_HEIGHT + BAR_HEIGHT;
    Rect::from_x_y_ranges(column.x_range().shrink(GAP / 2.0), top..=top + BAR_HEIGHT)
}

fn value(ui: &Ui, column: Rect, name: &str, text: Option<String>) -> egui::Response {
    let pen = if text.is_some() {
        VALUE_PEN
    } else {
        VALUE_PEN.coloured(theme::DIM_TEXT)
    };
    let text = text.as_deref().unwrap_or(NO_VALUE);
    pen.write(ui, text_line(column), text);
    widgets::readout(ui, text_line(column), name, text)
}

/// Saved at every keystroke, as the window can close at any time.
fn name_field(ui: &mut Ui, rect: Rect, part: Part, controls: &Controls) {
    let id = ui.scope_id().with(("name", part));
    let mut name = super::name(controls.params, part);
    if name.is_empty() && !ui.memory(|memory| memory.has_focus(id)) {
        name = super::scored_name(controls.params, part).unwrap_or_default();
    }
    widgets::field_frame(ui, rect, id);
    let field = TextEdit::singleline(&mut name)
        .id(id)
        .frame(Frame::NONE)
        .char_limit(LONGEST_NAME_CHARACTERS)
        .hint_text(super::title(controls.params, part))
        .align(Align2::LEFT_CENTER);
    let response = ui
        .place(rect.shrink2(vec2(GAP / 2.0, 0.0)), field)
        .accessible_name(format!("{} name", format::part(part)))
        .on_hover_text("Click to name this part. The name is saved with the project.");
    if response.changed() {
        let names = controls.params.part_names.write();
        names.unwrap_or_else(PoisonError::into_inner)[part.index()] = clean_name(&name);
        controls.params.modified.mark();
    }
}

fn level(ui: &Ui, rect: Rect, label: &str, level_db: f32, colour: Color32) {
    widgets::meter(ui, rect, 1.0 - level_db / METER_FLOOR_DB, colour);
    let text = format::level(level_db, METER_FLOOR_DB);
    widgets::readout(
        ui,
        rect.expand(BAR_HEIGHT),
        &format!("{label} level"),
        &text,
    )
    .on_hover_text(format!("Level: {text}"));
}

fn place(ui: &Ui, column: Rect, label: &str, reading: Reading, colour: Color32) {
    let place = reading.place;
    let delay_ms = 1000.0 * place.delay_seconds;
    value(ui, column, &format!("{label} place"), Some(format::pan(place.pan))).on_hover_text(format!(
        "Its place in the stereo image. It reaches the right channel {delay_ms:+.2} ms after the left."
    ));
    let track = bar_line(column);
    widgets::meter(ui, track, 0.0, colour);
    let middle = track.center();
    ui.painter().vline(
        middle.x,
        track.y_range().expand(1.0),
        Stroke::new(1.0, theme::DIM_TEXT),
    );
    let x = middle.x + place.pan * (track.width() - BAR_HEIGHT) / 2.0;
    ui.painter()
        .circle_filled(pos2(x, middle.y), BAR_HEIGHT * 0.9, colour);
}

fn overlap(ui: &Ui, column: Rect, label: &str, reading: Reading) {
    let share = reading.pitch_semitones.map(|_| reading.overlapped_share);
    let text = share.map(|share| format!("{:.0}%", 100.0 * share));
    value(ui, column, &format!("{label} overlap"), text).on_hover_text(
        "The share of its partials that collide with another note's. The higher, the harder it is \
         to separate.",
    );
    widgets::meter(
        ui,
        bar_line(column),
        share.unwrap_or_default(),
        theme::DIM_TEXT,
    );
}
