//! Where a part was found in the recording's stereo image.

use egui::{Rect, Stroke, Ui, pos2};
use untutti_engine::{Pan, Part, Place};

use crate::editor::widgets::{self, Cut, Pen, SLIDER_VALUE_WIDTH};
use crate::editor::{format, theme};

const CAPTION_WIDTH: f32 = 30.0;
const DOT_RADIUS: f32 = 3.5;
/// A place that is closer to the middle than this cannot be told from it.
const CENTRE_POINTS: i32 = 2;

pub fn show(ui: &Ui, mut rect: Rect, part: Part, place: Place) {
    let pan = Some(Pan::new(place.pan)).filter(|pan| pan.points().abs() > CENTRE_POINTS);
    let (pan, delay_ms) = (pan.unwrap_or(Pan::CENTRE), 1000.0 * place.delay_seconds);
    widgets::readout(ui, rect, &format!("{} place", format::part(part)), &pan.to_string()).on_hover_text(format!(
        "Where it is in the recording. It reaches the right channel {delay_ms:+.2} ms after the left."
    ));
    Pen::CAPTION.write(ui, rect.cut_left(CAPTION_WIDTH), "Place");
    (Pen::CAPTION.centred()).write(ui, rect.cut_right(SLIDER_VALUE_WIDTH), &pan.to_string());
    let track = widgets::track(ui, rect, 0.5);
    let dot = pos2(
        egui::lerp(track.x_range(), pan.position().midpoint(1.0)),
        track.center().y,
    );
    (ui.painter()).circle(
        dot,
        DOT_RADIUS,
        theme::WELL,
        Stroke::new(1.5, theme::part_colour(part)),
    );
}
