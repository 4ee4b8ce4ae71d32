//! What the pointer, the wheel and the keys ask of a parameter with a range.

use egui::{Key, Rect, Response, Ui, Vec2};
use nice_plug::prelude::Param;

use super::typed_value;
use crate::editor::host::Host;

/// The speed of a drag with Shift held.
const FINE_SPEED: f32 = 0.1;

#[derive(Clone, Copy)]
pub enum Gesture {
    Reset,
    /// By this share of the range, while the button is held.
    Drag(f32),
    Steps {
        count: i32,
        fine: bool,
    },
    /// To this normalized value.
    Set(f32),
}

impl Gesture {
    /// A drag of `travel_points` covers the whole range.
    pub fn of_pointer_or_keys(ui: &Ui, response: &Response, travel_points: f32) -> Option<Self> {
        if response.double_clicked() {
            return Some(Self::Reset);
        }
        if !response.is_pointer_button_down_on() || !ui.input(|it| it.pointer.primary_down()) {
            return Self::steps(ui, key_steps(ui, response));
        }
        Some(ui.input(|input| {
            // The move that brought the pointer here can share a frame with the press.
            let moved = match input.pointer.primary_pressed() {
                true => Vec2::ZERO,
                false => input.pointer.delta(),
            };
            let speed = if input.modifiers.shift {
                FINE_SPEED
            } else {
                1.0
            };
            Self::Drag(speed * (moved.x - moved.y) / travel_points)
        }))
    }

    /// Whole notches of the wheel. The remainder is kept, as a trackpad sends small fractions.
    pub fn of_wheel(ui: &Ui, response: &Response) -> Option<Self> {
        if !response.hovered() {
            return None;
        }
        let notch_points = ui.options(|options| options.input_options.line_scroll_speed);
        // Shift turns the wheel sideways.
        let scrolled = ui.input(|it| it.smooth_scroll_delta().x + it.smooth_scroll_delta().y);
        let count = ui.data_mut(|data| {
            let notches = data.get_temp_mut_or_default::<f32>(response.id);
            *notches += scrolled / notch_points;
            let whole = notches.round();
            *notches -= whole;
            whole as i32
        });
        Self::steps(ui, count)
    }

    /// Shows `text` in a field. What the parameter cannot read, and Escape, ask for nothing.
    pub fn of_field(ui: &mut Ui, rect: Rect, param: &impl Param, text: String) -> Option<Self> {
        let typed = typed_value(ui, rect, param.name(), text)?;
        let normalized = param.string_to_normalized_value(typed.trim())?;
        normalized.is_finite().then_some(Self::Set(normalized))
    }

    fn steps(ui: &Ui, count: i32) -> Option<Self> {
        let fine = ui.input(|input| input.modifiers.shift);
        (count != 0).then_some(Self::Steps { count, fine })
    }

    pub fn apply<P: Param>(self, host: &mut Host, param: &P) {
        match self {
            Self::Reset => host.reset(param),
            Self::Drag(change) => host.drag(param, change),
            Self::Set(normalized) => host.set(param, normalized),
            Self::Steps { count, fine } => {
                let step = match count > 0 {
                    true => P::next_normalized_step,
                    false => P::previous_normalized_step,
                };
                let start = param.unmodulated_normalized_value();
                let end = (0..count.abs()).fold(start, |from, _| step(param, from, fine));
                host.set(param, end);
            }
        }
    }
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
