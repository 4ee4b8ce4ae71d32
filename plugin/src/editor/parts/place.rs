//! Where a part is in the recording's stereo image: as it was found, or as the user says.

use egui::{Rect, Stroke, Ui, pos2};
use untutti_engine::{Pan, Part};

use super::readings::Reading;
use super::row::NO_VALUE;
use crate::editor::widgets::{self, Cut, Pen, SLIDER_VALUE_WIDTH};
use crate::editor::{format, theme};
use crate::knowledge::Knowledge;
use crate::params::parse_pan;

const CAPTION_WIDTH: f32 = 32.0;
const DOT_RADIUS: f32 = 3.5;
/// A place that is found closer to the middle than this cannot be told from it.
const CENTRE_POINTS: i32 = 2;

pub fn show(ui: &mut Ui, mut rect: Rect, part: Part, reading: Reading, knowledge: &Knowledge) {
    let (name, given) = (
        format!("{} place", format::part(part)),
        knowledge.place(part),
    );
    let found = reading.found_place.map(|pan| match pan.points().abs() {
        ..=CENTRE_POINTS => Pan::CENTRE,
        _ => pan,
    });
    let text = given.or(found).map_or(NO_VALUE.into(), |it| it.to_string());
    widgets::readout(ui, rect, &name, &text);

    let caption_rect = rect.cut_left(CAPTION_WIDTH);
    if given.is_none() {
        Pen::CAPTION.write(ui, caption_rect, "Place");
    } else if auto_button(ui, caption_rect.shrink(1.0), &name) {
        knowledge.set_place(part, None);
    }

    let value_rect = rect.cut_right(SLIDER_VALUE_WIDTH);
    let share = |pan: Pan| pan.position().midpoint(1.0);
    let shown_share = share(given.or(found).unwrap_or(Pan::CENTRE));
    let response = widgets::draggable(ui, rect, &format!("{name} dot"), shown_share);
    let track = widgets::track(ui, rect, share(Pan::CENTRE));
    let colour = theme::part_colour(part);
    for (pan, fill) in [(found, theme::WELL), (given, colour)] {
        if let Some(pan) = pan {
            let dot = pos2(egui::lerp(track.x_range(), share(pan)), track.center().y);
            (ui.painter()).circle(dot, DOT_RADIUS, fill, Stroke::new(1.5, colour));
        }
    }
    if response.double_clicked() {
        knowledge.set_place(part, None);
    } else if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    {
        let position = egui::remap(pointer.x, track.x_range(), -1.0..=1.0);
        knowledge.set_place(part, Some(Pan::new(position)));
    }
    response.on_hover_ui(|ui| {
        let delay_ms = 1000.0 * reading.delay_seconds;
        ui.label(format!(
            "Where it is in the recording. It reaches the right channel {delay_ms:+.2} ms after the left."
        ));
        ui.weak("Drag to where you hear it. Double-click to have it found again.");
    });

    let typed = widgets::typed_value(ui, value_rect, &name, text);
    match typed.as_deref().map(str::trim) {
        Some(word) if word.eq_ignore_ascii_case("auto") => knowledge.set_place(part, None),
        Some(word) if let Some(pan) = parse_pan(word) => knowledge.set_place(part, Some(pan)),
        _ => {}
    }
}

fn auto_button(ui: &Ui, rect: Rect, name: &str) -> bool {
    let button = widgets::pressable(ui, rect, &format!("{name}: Auto"), None);
    let fill = if button.hovered() {
        theme::HOVERED
    } else {
        theme::WELL
    };
    ui.painter().rect_filled(rect, theme::ROUNDING / 2.0, fill);
    Pen::CAPTION.centred().write(ui, rect, "Auto");
    button
        .on_hover_text("Lets its place be found again.")
        .clicked()
}
