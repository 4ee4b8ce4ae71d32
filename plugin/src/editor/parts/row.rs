//! One part's row. Its first line has the name, the level and the mixer's controls, and its second
//! the note, the place and the overlap.

use std::sync::PoisonError;

use egui::{Align2, Color32, Frame, Rect, TextEdit, Ui, Vec2, vec2};
use untutti_engine::{Part, semitones_to_hz};

use super::readings::{METER_FLOOR_DB, Reading};
use super::{learning, place, strip};
use crate::editor::controls::Controls;
use crate::editor::format;
use crate::editor::theme::{self, GAP, ROUNDING};
use crate::editor::widgets::{self, Cut, Pen};
use crate::state::{LONGEST_NAME_CHARACTERS, clean_name};

pub const SCROLL_BAR_WIDTH: f32 = 4.0;
/// From the least that holds a line of text, to what is easy to hit.
const LINE_HEIGHTS: std::ops::RangeInclusive<f32> = 16.0..=24.0;
const DETAILS_HEIGHT: f32 = 16.0;
const BADGE_WIDTH: f32 = 26.0;
const OVERLAP_WIDTH: f32 = 74.0;
const METER_HEIGHT: f32 = 2.0;
pub const NO_VALUE: &str = "–";

/// How the rows share the height.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub line_height: f32,
    /// Otherwise only the selected part has its second line.
    all_have_details: bool,
}

impl Sizes {
    /// For this many parts and the rest.
    pub fn fitting(parts: usize, height: f32) -> Self {
        let line_height = |details: usize| {
            ((height - details as f32 * DETAILS_HEIGHT) / (parts + 1) as f32).floor()
        };
        let (lowest, highest) = LINE_HEIGHTS.into_inner();
        let all_have_details = line_height(parts) >= lowest.midpoint(highest);
        let details = if all_have_details { parts } else { 1 };
        Self {
            line_height: line_height(details).clamp(lowest, highest),
            all_have_details,
        }
    }

    pub fn height(self, is_selected: bool) -> f32 {
        self.line_height + DETAILS_HEIGHT * f32::from(self.all_have_details || is_selected)
    }
}

/// Takes the mixer's columns off a line.
pub fn cut_strip(line: &mut Rect) -> Rect {
    line.cut_right(SCROLL_BAR_WIDTH + 2.0);
    line.cut_right(strip::WIDTH)
}

pub fn show(
    ui: &mut Ui,
    (mut rect, sizes): (Rect, Sizes),
    part: Part,
    reading: Reading,
    controls: &mut Controls,
) {
    let (params, colour) = (controls.params, theme::part_colour(part));
    if part == controls.source {
        ui.painter().rect_filled(rect, ROUNDING, theme::RAISED);
    }
    let mut line = rect.cut_top(sizes.line_height);
    let strip_rect = cut_strip(&mut line);
    heading(ui, line, part, reading.level_db, controls);
    strip::show(
        ui,
        strip_rect,
        &params.mixer.parts[part.index()],
        colour,
        controls,
    );
    if rect.height() > DETAILS_HEIGHT / 2.0 {
        let mut under_strip = cut_strip(&mut rect);
        rect.cut_left(BADGE_WIDTH + GAP / 2.0);
        note(ui, rect, part, reading, super::tuning_semitones(params));
        overlap(ui, under_strip.cut_right(OVERLAP_WIDTH), part, reading);
        let place_rect = under_strip.shrink2(vec2(GAP / 2.0, 0.0));
        place::show(ui, place_rect, part, reading, &params.knowledge);
    }
}

pub fn show_rest(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let strip_rect = cut_strip(&mut rect);
    rect.cut_left(BADGE_WIDTH + GAP / 2.0);
    Pen::BODY.write(ui, rect, "Rest");
    widgets::readout(ui, rect, "The rest", "")
        .on_hover_text("All that no part has taken, such as the drums.");
    strip::show(
        ui,
        strip_rect,
        &controls.params.mixer.rest,
        theme::DIM_TEXT,
        controls,
    );
}

/// The number, the name and the level, which select the part.
fn heading(ui: &mut Ui, mut rect: Rect, part: Part, level_db: f32, controls: &mut Controls) {
    let (label, selected) = (format::part(part), part == controls.source);
    super::selector(ui, rect, part, "Select", controls);
    let side = (rect.height() - 1.0).min(BADGE_WIDTH - GAP / 2.0);
    let badge = Rect::from_center_size(rect.cut_left(BADGE_WIDTH).center(), Vec2::splat(side));
    widgets::badge(ui, badge, part, selected);
    let inset = vec2(GAP / 2.0, 0.0);
    let meter = rect.cut_bottom(METER_HEIGHT).shrink2(inset);
    level(ui, meter, &label, level_db, theme::part_colour(part));
    learning::show_heard(ui, &mut rect, part, &controls.params.knowledge);
    if selected {
        name_field(ui, rect, part, controls);
    } else {
        // A click on this name falls through to the selector.
        let title = super::title(controls.params, part);
        Pen::BODY.write(ui, rect.shrink2(inset), &title);
        widgets::readout(ui, rect, &format!("{label} name"), &title);
    }
}

/// Saved at every keystroke, as the window can close at any time.
fn name_field(ui: &mut Ui, rect: Rect, part: Part, controls: &Controls) {
    let id = ui.scope_id().with(("name", part));
    let mut name = super::name(controls.params, part);
    if name.is_empty() && !ui.memory(|memory| memory.has_focus(id)) {
        name = super::title(controls.params, part);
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
    let name = format!("{label} level");
    widgets::readout(ui, rect.expand(METER_HEIGHT), &name, &text)
        .on_hover_text(format!("Its level before the fader: {text}"));
}

fn note(ui: &Ui, rect: Rect, part: Part, reading: Reading, tuning_semitones: f32) {
    let pitch = reading.pitch_semitones;
    let text = pitch.map_or(NO_VALUE.into(), |it| format::pitch(it - tuning_semitones));
    Pen::CAPTION.write(ui, rect, &text);
    let response = widgets::readout(ui, rect, &format!("{} note", format::part(part)), &text);
    if let Some(hz) = pitch.map(semitones_to_hz) {
        response.on_hover_text(format!(
            "The highest note that is held, in cents from Tuning: {hz:.1} Hz."
        ));
    }
}

fn overlap(ui: &Ui, rect: Rect, part: Part, reading: Reading) {
    let share = reading.pitch_semitones.map(|_| reading.overlapped_share);
    let text = share.map_or(NO_VALUE.into(), |share| format!("{:.0}%", 100.0 * share));
    Pen::CAPTION.write(ui, rect, &format!("Overlap {text}"));
    widgets::readout(ui, rect, &format!("{} overlap", format::part(part)), &text).on_hover_text(
        "The share of its partials that collide with another note's. The higher, the harder it is \
         to separate.",
    );
}
