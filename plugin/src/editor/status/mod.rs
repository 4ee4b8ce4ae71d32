//! The status line, with a button for the remedy, and beside it what arrives at the inputs.

mod message;
mod monitor;
pub mod routing;
mod score;

pub use message::Status;
pub use monitor::Monitor;

use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Popup, Pos2, Rect, Shape, Stroke, Ui, vec2};
use untutti_engine::Part;

use super::controls::Controls;
use super::format;
use super::theme::{self, BODY_TYPE, GAP, PADDING, ROUNDING, SMALL_TYPE};
use super::widgets::{self, Cut, Pen};
use crate::score::Purpose;
use message::{Remedy, Severity};
use monitor::SILENT_SIDECHAIN_DB;
use score::ScoreStatus;

pub const HEIGHT: f32 = 34.0;
pub const INPUTS_WIDTH: f32 = super::parts::WIDTH;
const REMEDY_WIDTH: f32 = 104.0;
const ICON_RADIUS: f32 = 8.0;
/// How much of a warning's colour goes into the panel behind it.
const TINT: f32 = 0.16;

pub fn show(ui: &Ui, mut rect: Rect, status: &Status, controls: &mut Controls) {
    let (colour, tint) = match status.severity() {
        Severity::Good => (theme::GOOD, 0.0),
        Severity::Notice => (theme::DIM_TEXT, 0.0),
        Severity::Warning => (theme::WARNING, TINT),
        Severity::Fault => (theme::FAULT, TINT),
    };
    ui.painter()
        .rect_filled(rect, ROUNDING, theme::PANEL.lerp_to_gamma(colour, tint));
    icon(
        ui,
        rect.cut_left(HEIGHT).center(),
        status.severity(),
        colour,
    );
    if let Some(remedy) = status.remedy() {
        remedy_button(
            ui,
            rect.cut_right(REMEDY_WIDTH).shrink(GAP / 2.0),
            remedy,
            controls,
        );
    }
    if let Status::Score(ScoreStatus::Working(_, share)) = *status {
        let middle = rect.cut_right(rect.width() / 2.0).shrink(GAP);
        let bar = Rect::from_center_size(middle.center(), vec2(middle.width(), GAP));
        widgets::meter(ui, bar, share, theme::GOOD);
    }
    let message = status.message(controls.params);
    write_message(ui, rect, &message);
    widgets::readout(ui, rect, "Status", &message).on_hover_text(message);
}

/// A long one takes two lines of smaller type.
fn write_message(ui: &Ui, rect: Rect, message: &str) {
    let lay_out = |size: f32, max_rows: usize| {
        let font = FontId::proportional(size);
        let mut job = LayoutJob::simple(message.into(), font, theme::TEXT, rect.width() - GAP);
        job.wrap.max_rows = max_rows;
        ui.painter().layout_job(job)
    };
    let galley = Some(lay_out(BODY_TYPE, 1)).filter(|line| !line.elided);
    let galley = galley.unwrap_or_else(|| lay_out(SMALL_TYPE + 1.0, 2));
    let written = Align2::LEFT_CENTER.align_size_within_rect(galley.size(), rect);
    ui.painter().galley(written.min, galley, theme::TEXT);
}

/// Each severity has its own shape, so that colour is not needed to tell them apart.
fn icon(ui: &Ui, centre: Pos2, severity: Severity, colour: Color32) {
    let at = |x: f32, y: f32| centre + ICON_RADIUS * vec2(x, y);
    let (painter, ink) = (ui.painter(), Stroke::new(1.8, theme::WELL));
    if let Severity::Warning = severity {
        let corners = vec![at(0.0, -1.1), at(1.15, 0.9), at(-1.15, 0.9)];
        painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    } else {
        painter.circle_filled(centre, ICON_RADIUS, colour);
    }
    let strokes = match severity {
        Severity::Good => [
            [at(-0.5, 0.0), at(-0.08, 0.42)],
            [at(-0.2, 0.42), at(0.5, -0.35)],
        ],
        Severity::Notice => [
            [at(0.0, -0.55), at(0.0, -0.3)],
            [at(0.0, -0.15), at(0.0, 0.55)],
        ],
        Severity::Warning => [
            [at(0.0, -0.45), at(0.0, 0.25)],
            [at(0.0, 0.42), at(0.0, 0.67)],
        ],
        Severity::Fault => [
            [at(-0.4, -0.4), at(0.4, 0.4)],
            [at(-0.4, 0.4), at(0.4, -0.4)],
        ],
    };
    painter.extend(strokes.map(|points| Shape::line(points.into(), ink)));
}

fn remedy_button(ui: &Ui, rect: Rect, remedy: Remedy, controls: &mut Controls) {
    let text = match remedy {
        Remedy::ExplainRouting => "Show me how",
        Remedy::Select(part) => &format!("Use {}", format::part(part)),
        Remedy::Listen(Purpose::Fit) => "Fit from here",
        Remedy::Listen(Purpose::Find(_)) => "Find from here",
        Remedy::FinishListening(Purpose::Fit) => "Fit now",
        Remedy::FinishListening(Purpose::Find(_)) => "Find now",
        Remedy::StopListening => "Cancel",
        Remedy::Dismiss => "Dismiss",
        Remedy::Learn => "Turn Learn on",
        Remedy::ForgetProfile => "Forget it",
    };
    let (button, store) = (widgets::button(ui, rect, text), &controls.params.score);
    match remedy {
        Remedy::ExplainRouting => drop(Popup::menu(&button).show(routing::show)),
        _ if !button.clicked() => {}
        Remedy::Select(part) => controls.select(part),
        Remedy::Listen(purpose) => store.listen_for(purpose, true),
        Remedy::FinishListening(_) => store.finish_listening(),
        Remedy::StopListening => store.stop_listening(),
        Remedy::Dismiss => store.dismiss_notice(),
        Remedy::Learn => controls.params.knowledge.set_learning(true),
        Remedy::ForgetProfile => controls.params.knowledge.forget(|_| true),
    }
}

/// A lamp for each MIDI channel that has notes, and the sidechain's level.
pub fn show_inputs(ui: &Ui, rect: Rect, channels: &[Part], sidechain_db: f32) {
    const LAMP_PITCH: f32 = 8.0;
    const MIDI_CAPTION_WIDTH: f32 = 30.0;
    const SIDECHAIN_CAPTION_WIDTH: f32 = 56.0;
    ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
    let mut rect = rect.shrink2(vec2(PADDING, 0.0));
    let mut midi = rect.cut_left(MIDI_CAPTION_WIDTH + LAMP_PITCH * Part::COUNT as f32);
    let arriving = if channels.is_empty() {
        "no channel".into()
    } else {
        format::channels(channels)
    };
    widgets::readout(ui, midi, "MIDI input", &arriving)
        .on_hover_text(format!("Notes arrive on {arriving}."));
    Pen::CAPTION.write(ui, midi.cut_left(MIDI_CAPTION_WIDTH), "MIDI");
    for channel in Part::all() {
        let lamp = Rect::from_center_size(
            midi.cut_left(LAMP_PITCH).center(),
            vec2(LAMP_PITCH - 2.0, 12.0),
        );
        let fill = if channels.contains(&channel) {
            theme::TEXT
        } else {
            theme::WELL
        };
        ui.painter().rect_filled(lamp, 1.5, fill);
    }

    rect.cut_left(2.0 * GAP);
    let level = format::level(sidechain_db, SILENT_SIDECHAIN_DB);
    widgets::readout(ui, rect, "Sidechain input", &level)
        .on_hover_text(format!("Sidechain: {level}"));
    Pen::CAPTION.write(ui, rect.cut_left(SIDECHAIN_CAPTION_WIDTH), "Sidechain");
    let bar = Rect::from_center_size(rect.center(), vec2(rect.width(), 6.0));
    widgets::meter(
        ui,
        bar,
        1.0 - sidechain_db / SILENT_SIDECHAIN_DB,
        theme::TEXT,
    );
}
