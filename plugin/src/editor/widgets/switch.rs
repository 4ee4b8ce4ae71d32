//! A row of buttons for a parameter with a few named values.

use egui::{Color32, Rect, Role, Sense, Ui, WidgetInfo};
use nice_plug::prelude::Param;

use super::{Cut, Pen, pressable};
use crate::editor::host::{Host, step_normalized};
use crate::editor::theme::{self, BODY_TYPE, CAPTION_HEIGHT, LARGE_TYPE, ROUNDING};

/// Between the track's edge and the buttons in it.
const INSET: f32 = 2.0;

/// Draws the parameter's name and, below it, a button for each value. There is one tooltip for
/// each. A switch with an `accent` is a main control, set in large type.
pub fn switch<P: Param>(
    ui: &Ui,
    mut rect: Rect,
    host: &mut Host,
    (param, tooltips): (&P, &[&str]),
    accent: Option<Color32>,
) {
    resetting_caption(ui, rect.cut_top(CAPTION_HEIGHT), host, param);
    ui.painter().rect_filled(rect, ROUNDING, theme::WELL);
    let (size, chosen_fill, chosen_ink) = match accent {
        Some(accent) => (LARGE_TYPE, accent, theme::WELL),
        None => (BODY_TYPE - 1.0, theme::HOVERED, theme::TEXT),
    };
    let mut track = rect.shrink(INSET);
    let width = track.width() / tooltips.len() as f32;
    for (index, &tooltip) in tooltips.iter().enumerate() {
        let cell = track.cut_left(width);
        let normalized = step_normalized(param, index);
        let text = param.normalized_value_to_string(normalized, false);
        let chosen = param.preview_plain(normalized) == param.modulated_plain_value();
        let name = format!("{}: {text}", param.name());
        let response = pressable(ui, cell, &name, Some(chosen)).on_hover_text(tooltip);
        let (fill, ink) = match (chosen, response.hovered()) {
            (true, _) => (chosen_fill, chosen_ink),
            (false, true) => (theme::PANEL, theme::TEXT),
            (false, false) => (Color32::TRANSPARENT, theme::DIM_TEXT),
        };
        ui.painter().rect_filled(cell, ROUNDING - 1.0, fill);
        Pen::BODY
            .sized(size)
            .coloured(ink)
            .centred()
            .write(ui, cell, &text);
        if response.clicked() && !chosen {
            host.choose(param, index);
        }
    }
}

/// A parameter's name, which resets it on a double click. On the buttons themselves, a double click
/// would undo the choice that its first half made.
pub fn resetting_caption<P: Param>(ui: &Ui, rect: Rect, host: &mut Host, param: &P) {
    let pen = Pen::CAPTION.aligned(egui::Align2::LEFT_TOP);
    let written = pen.write(ui, rect, param.name());
    let response = ui.interact(
        written,
        ui.scope_id().with((param.name(), "caption")),
        Sense::CLICK,
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Caption, true, param.name()));
    if response
        .on_hover_text("Double-click to reset.")
        .double_clicked()
    {
        host.reset(param);
    }
}
