//! The picture: a scrolling log-frequency spectrogram with the notes over it and a keyboard at its
//! edge. A click on a trail selects its part.

mod coming;
mod history;
mod keyboard;
mod scale;
mod spectrogram;
mod trails;

#[cfg(test)]
pub use scale::USUAL_SEMITONES;

use egui::{CursorIcon, Rect, Response, Role, Sense, StrokeKind, Ui, UiBuilder, WidgetInfo, vec2};
use untutti_engine::GuideSource;

use super::link::{Sighting, Snapshot};
use super::theme::{self, CAPTION_HEIGHT, GAP, ROUNDING};
use super::view::Controls;
use super::widgets::{Cut, Pen};
use super::{format, parts};
use history::{History, Trail};
use scale::{LABEL_SIZE, Scale};
use spectrogram::Spectrogram;
use trails::Ink;

#[derive(Default)]
pub struct Picture {
    history: History,
    spectrogram: Option<Spectrogram>,
}

impl Picture {
    pub fn see(&mut self, snapshot: Snapshot) {
        self.history.add(snapshot);
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        let (history, source) = (&self.history, controls.source);
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
        legend(ui, rect.cut_top(CAPTION_HEIGHT + theme::PADDING), controls);
        rect.cut_left(LABEL_SIZE.x);
        rect.cut_bottom(LABEL_SIZE.y);
        let is_guided = controls.params.settings().guide != GuideSource::Auto;
        let coming = (controls.score.playable.as_ref().filter(|_| is_guided)).map(|playable| {
            let width = coming::SHARE * (rect.width() - keyboard::WIDTH);
            (rect.cut_right(width.round()), playable)
        });
        let keyboard_rect = rect.cut_right(keyboard::WIDTH);
        let scale = Scale::fit(ui, rect, history);
        scale.paint_labels(ui);
        keyboard::paint(ui, keyboard_rect, &scale, history, source);
        if let Some((rect, playable)) = coming {
            coming::paint(ui, rect, &scale, playable, controls);
        }

        let response = ui.interact(rect, ui.scope_id().with("picture"), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Picture"));
        let pointed = response
            .hover_pos()
            .and_then(|pointer| trails::find(&scale, history, pointer));
        let mut canvas = ui.new_child(UiBuilder::new().max_rect(rect));
        canvas.shrink_clip_rect(rect);
        Spectrogram::update(&mut self.spectrogram, ui, history, source).paint(&canvas, &scale);
        scale.paint_grid(&canvas);
        let hovered = pointed.and_then(|(trail, _)| trail.part());
        trails::paint(&canvas, &scale, history, source, hovered);
        if let Some((trail, note)) = pointed {
            point_at(response, trail, note, controls);
        }
    }
}

fn point_at(response: Response, trail: &Trail, note: &Sighting, controls: &mut Controls) {
    let sounding = format::pitch(note.pitch_semitones - parts::tuning_semitones(controls.params));
    let text = match trail.part() {
        Some(part) => format!("{}: {sounding}", parts::title(controls.params, part)),
        None => format!("{sounding}, in no part. It goes to the rest."),
    };
    let response = response.on_hover_text_at_pointer(text);
    if let Some(part) = trail.part()
        && response.on_hover_cursor(CursorIcon::PointingHand).clicked()
    {
        controls.select(part);
    }
}

fn legend(ui: &Ui, mut rect: Rect, controls: &Controls) {
    const SWATCH_WIDTH: f32 = 20.0;
    let colour = theme::part_colour(controls.source);
    let given = Ink::new(true, Some(colour));
    let entries = [
        (
            "Given note",
            Ink {
                line: egui::Stroke::NONE,
                ..given
            },
        ),
        (
            "Tracked pitch",
            Ink {
                fill: theme::PANEL,
                outline: egui::Stroke::NONE,
                ..given
            },
        ),
        ("Only heard", Ink::new(false, None)),
    ];
    rect.cut_left(theme::PADDING);
    for (text, ink) in entries {
        let swatch = Rect::from_center_size(
            rect.cut_left(SWATCH_WIDTH).center(),
            vec2(SWATCH_WIDTH, 7.0),
        );
        ui.painter()
            .rect(swatch, 0.0, ink.fill, ink.outline, StrokeKind::Middle);
        ui.painter()
            .hline(swatch.x_range(), swatch.center().y, ink.line);
        rect.cut_left(GAP * 0.75);
        rect.cut_left(Pen::CAPTION.write(ui, rect, text).width() + 2.0 * GAP);
    }
    rect.cut_right(theme::PADDING);
    Pen::CAPTION.aligned(egui::Align2::RIGHT_CENTER).write(
        ui,
        rect,
        "Click a trail to select its part",
    );
}
