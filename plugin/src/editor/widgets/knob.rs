//! A knob for a parameter with a range: its name, a dial, and its value, which can be typed over.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, CursorIcon, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2,
};
use nice_plug::prelude::Param;

use super::{Cut, Gesture, Pen, outline_focus};
use crate::editor::controls::Controls;
use crate::editor::theme::{self, CAPTION_HEIGHT};

pub const KNOB_SIZE: Vec2 = vec2(66.0, 74.0);
const VALUE_HEIGHT: f32 = 18.0;
/// The dial turns through three quarters of a circle.
const SWEEP_RADIANS: f32 = 1.5 * PI;
const ARC_SEGMENTS: usize = 32;
const ARC_WIDTH: f32 = 3.0;
/// How far the pointer travels for the whole range.
const DRAG_POINTS: f32 = 200.0;
const GESTURES: &str = "Drag or scroll, with Shift for fine steps. Double-click to reset.";

/// Draws the knob in the middle of `space`.
pub fn knob<P: Param>(ui: &mut Ui, space: Rect, controls: &mut Controls, about: (&P, &str)) {
    overruled_knob(ui, space, controls, about, None);
}

/// Shows `in_force`, if there is one, in place of the parameter's own value.
pub fn overruled_knob<P: Param>(
    ui: &mut Ui,
    space: Rect,
    controls: &mut Controls,
    (param, tooltip): (&P, &str),
    in_force: Option<P::Plain>,
) {
    let (host, accent) = (&mut *controls.host, theme::part_colour(controls.source));
    let mut rect = Rect::from_center_size(space.center(), KNOB_SIZE);
    let value_rect = rect.cut_bottom(VALUE_HEIGHT);
    let response = ui.interact(
        rect,
        ui.scope_id().with(param.name()),
        Sense::click_and_drag(),
    );
    let normalized = match in_force.filter(|_| !response.dragged()) {
        Some(value) => param.preview_normalized(value),
        None => param.modulated_normalized_value(),
    };
    response.widget_info(|| WidgetInfo::slider(true, normalized.into(), param.name()));
    let turned = Gesture::of_pointer_or_keys(ui, &response, DRAG_POINTS)
        .or_else(|| Gesture::of_wheel(ui, &response));

    let caption = Pen::CAPTION.aligned(Align2::CENTER_TOP);
    caption.write(
        ui,
        rect.cut_top(CAPTION_HEIGHT).expand2(vec2(2.0, 0.0)),
        param.name(),
    );
    let lit = response.hovered() || response.dragged();
    paint_dial(
        ui,
        rect,
        (param.default_normalized_value(), normalized),
        accent,
        lit,
    );
    outline_focus(ui, &response);
    response
        .on_hover_cursor(CursorIcon::ResizeVertical)
        .on_hover_ui(|ui| {
            ui.label(tooltip);
            ui.weak(GESTURES);
        });
    let text = param.normalized_value_to_string(normalized, true);
    if let Some(gesture) = Gesture::of_field(ui, value_rect, param, text).or(turned) {
        gesture.apply(host, param);
    }
}

/// The arc runs from the default to the value, so a knob that was moved stands out.
fn paint_dial(ui: &Ui, rect: Rect, (default, value): (f32, f32), accent: Color32, lit: bool) {
    let centre = rect.center() + vec2(0.0, 1.0);
    let radius = rect.height() / 2.0 - ARC_WIDTH / 2.0;
    let at = |normalized: f32, radius: f32| -> Pos2 {
        centre + radius * Vec2::angled((normalized - 0.5) * SWEEP_RADIANS - PI / 2.0)
    };
    let arc = |from: f32, to: f32, colour: Color32| {
        let points = (0..=ARC_SEGMENTS).map(|index| {
            at(
                egui::lerp(from..=to, index as f32 / ARC_SEGMENTS as f32),
                radius,
            )
        });
        Shape::line(points.collect(), Stroke::new(ARC_WIDTH, colour))
    };
    let painter = ui.painter();
    painter.add(arc(0.0, 1.0, theme::WELL));
    if value != default {
        painter.add(arc(default, value, accent));
    }
    painter.circle_filled(at(value, radius), ARC_WIDTH / 2.0, accent);
    let cap_radius = radius - 1.5 * ARC_WIDTH;
    let cap = if lit { theme::HOVERED } else { theme::RAISED };
    painter.circle(centre, cap_radius, cap, Stroke::new(1.0, theme::HOVERED));
    let pointer = [at(value, cap_radius / 3.0), at(value, cap_radius - 1.0)];
    painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
}
