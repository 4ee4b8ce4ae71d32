//! A row of buttons, laid out from either end.

use egui::{Rect, Ui};

use super::Cut;
use crate::editor::theme::GAP;

/// Whether it was clicked. One that cannot be used is faded, and does nothing.
pub fn button(ui: &mut Ui, rect: Rect, (text, tooltip): (&str, &str), is_usable: bool) -> bool {
    let mut clicked = false;
    super::faded(ui, is_usable, |ui| {
        clicked = super::button(ui, rect, text)
            .on_hover_text(tooltip)
            .clicked();
    });
    clicked && is_usable
}

/// The room for the next control from the left.
pub fn left(rect: &mut Rect, width: f32) -> Rect {
    rect.cut_left(width + GAP / 2.0).cut_left(width)
}

pub fn right(rect: &mut Rect, width: f32) -> Rect {
    rect.cut_right(width + GAP / 2.0).cut_right(width)
}
