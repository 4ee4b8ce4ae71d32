//! A knob for a parameter with a range: its name, a dial, and its value, which can be typed over.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, CursorIcon, Key, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};
use nice_plug::prelude::Param;

use super::{Cut, Pen, outline_focus, typed_value};
use crate::editor::host::Host;
use crate::editor::theme::{self, CAPTION_HEIGHT};
use crate::editor::view::Controls;

pub const KNOB_SIZE: Vec2 = vec2(66.0, 74.0);
const VALUE_HEIGHT: f32 = 18.0;
/// The dial turns through three quarters of a circle.
const SWEEP_RADIANS: f32 = 1.5 * PI;
const ARC_SEGMENTS: usize = 32;
const ARC_WIDTH: f32 = 3.0;
/// How far the pointer travels for the whole range.
const DRAG_POINTS: f32 = 200.0;
/// The speed of a drag with Shift held.
const FINE_SPEED: f32 = 0.1;
const GESTURES: &str = "Drag or scroll, with Shift for fine steps. Double-click to reset.";

/// Draws the knob in the middle of `space`.
pub fn knob<P: Param>(
    ui: &mut Ui,
    space: Rect,
    controls: &mut Controls,
    (param, tooltip): (&P, &str),
) {
    let (host, accent) = (&mut *controls.host, theme::part_colour(controls.source));
    let mut rect = Rect::from_center_size(space.center(), KNOB_SIZE);
    let value_rect = rect.cut_bottom(VALUE_HEIGHT);
    let response = ui.interact(
        rect,
        ui.scope_id().with(param.name()),
        Sense::click_and_drag(),
    );
    let normalized = param.modulated_normalized_value();
    response.widget_info(|| WidgetInfo::slider(true, normalized.into(), param.name()));
    turn(ui, &response, host, param);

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
    value_field(ui, value_rect, host, param);
}

fn turn<P: Param>(ui: &Ui, response: &Response, host: &mut Host, param: &P) {
    let fine = ui.input(|input| input.modifiers.shift);
    if response.double_clicked() {
        host.reset(param);
    } else if response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down())
    {
        // The move that brought the pointer here can share a frame with the press.
        let arriving = ui.input(|input| input.pointer.primary_pressed());
        let moved = if arriving {
            Vec2::ZERO
        } else {
            ui.input(|input| input.pointer.delta())
        };
        let speed = if fine { FINE_SPEED } else { 1.0 };
        host.drag(param, speed * (moved.x - moved.y) / DRAG_POINTS);
    } else {
        let steps = wheel_steps(ui, response) + key_steps(ui, response);
        let step = if steps > 0 {
            P::next_normalized_step
        } else {
            P::previous_normalized_step
        };
        if steps != 0 {
            let start = param.unmodulated_normalized_value();
            host.set(
                param,
                (0..steps.abs()).fold(start, |from, _| step(param, from, fine)),
            );
        }
    }
}

/// Whole notches of the wheel. The remainder is kept, as a trackpad sends small fractions.
fn wheel_steps(ui: &Ui, response: &Response) -> i32 {
    if !response.hovered() {
        return 0;
    }
    let notch_points = ui.options(|options| options.input_options.line_scroll_speed);
    // Shift turns the wheel sideways.
    let scrolled = ui.input(|input| input.smooth_scroll_delta().x + input.smooth_scroll_delta().y);
    ui.data_mut(|data| {
        let notches = data.get_temp_mut_or_default::<f32>(response.id);
        *notches += scrolled / notch_points;
        let whole = notches.round();
        *notches -= whole;
        whole as i32
    })
}

fn key_steps(ui: &Ui, response: &Response) -> i32 {
    if !response.has_focus() {
        return 0;
    }
    let filter = egui::EventFilter {
        vertical_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    ui.input(|input| {
        input.num_presses(Key::ArrowUp) as i32 - input.num_presses(Key::ArrowDown) as i32
    })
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

/// Text that the parameter cannot read, and Escape, leave the value as it was.
fn value_field<P: Param>(ui: &mut Ui, rect: Rect, host: &mut Host, param: &P) {
    let shown = param.normalized_value_to_string(param.modulated_normalized_value(), true);
    let typed = typed_value(ui, rect, param.name(), shown);
    let normalized = typed.and_then(|text| param.string_to_normalized_value(text.trim()));
    if let Some(normalized) = normalized.filter(|normalized| normalized.is_finite()) {
        host.set(param, normalized);
    }
}
