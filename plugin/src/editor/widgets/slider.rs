//! A slider for a parameter with a range, and its value, which can be typed over.

use egui::{Color32, CursorIcon, Rect, Response, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};
use nice_plug::prelude::Param;

use super::{Cut, Gesture, outline_focus};
use crate::editor::theme;

pub const SLIDER_VALUE_WIDTH: f32 = 36.0;
const THUMB_SIZE: Vec2 = vec2(7.0, 14.0);
const TRACK_HEIGHT: f32 = 4.0;
/// A short slider is dragged this far, or it could not be set finely.
const LEAST_TRAVEL_POINTS: f32 = 100.0;
const GESTURES: &str = "Drag, with Shift for fine steps. Double-click to reset.";

/// Returns what the user asks of it. It leaves the wheel to the list that it is in.
pub fn slider(
    ui: &mut Ui,
    mut rect: Rect,
    (param, tooltip): (&impl Param, &str),
    colour: Color32,
) -> Option<Gesture> {
    let value_rect = rect.cut_right(SLIDER_VALUE_WIDTH);
    let normalized = param.modulated_normalized_value();
    let response = draggable(ui, rect, param.name(), normalized);
    let track = track(ui, rect, param.default_normalized_value());
    let [from, to] = [param.default_normalized_value(), normalized]
        .map(|share| egui::lerp(track.x_range(), share));
    // The bar runs from the default, so a slider that was moved stands out.
    let bar = Rect::from_x_y_ranges(from.min(to)..=from.max(to), track.y_range());
    ui.painter().rect_filled(bar, 0.0, colour);
    let is_lit = response.hovered() || response.dragged();
    let thumb = Rect::from_center_size(pos2(to, track.center().y), THUMB_SIZE);
    let fill = if is_lit { theme::TEXT } else { theme::DIM_TEXT };
    ui.painter().rect_filled(thumb, theme::ROUNDING / 2.0, fill);

    let travel_points = track.width().max(LEAST_TRAVEL_POINTS);
    let moved = Gesture::of_pointer_or_keys(ui, &response, travel_points);
    response.on_hover_ui(|ui| {
        ui.label(tooltip);
        ui.weak(GESTURES);
    });
    let text = param.normalized_value_to_string(normalized, false);
    Gesture::of_field(ui, value_rect, param, text).or(moved)
}

/// An area that is dragged sideways, and that the caller paints.
pub fn draggable(ui: &Ui, rect: Rect, name: &str, share: f32) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, share.into(), name));
    outline_focus(ui, &response);
    response.on_hover_cursor(CursorIcon::ResizeHorizontal)
}

/// Paints a groove through `rect` with a mark at `marked_share` of it, and returns the groove.
pub fn track(ui: &Ui, rect: Rect, marked_share: f32) -> Rect {
    let size = vec2(rect.width() - THUMB_SIZE.x, TRACK_HEIGHT);
    let track = Rect::from_center_size(rect.center(), size);
    ui.painter()
        .rect_filled(track, TRACK_HEIGHT / 2.0, theme::WELL);
    ui.painter().vline(
        egui::lerp(track.x_range(), marked_share),
        track.y_range().expand(2.0),
        Stroke::new(1.0, theme::DIM_TEXT),
    );
    track
}
