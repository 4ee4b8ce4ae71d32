//! The picture: a log-frequency spectrogram with the notes over it and a keyboard at its edge.
//! Live, it scrolls with the last seconds, and a click on a trail selects its part. Otherwise it is
//! the piano roll of the whole song, in which the notes are edited.

mod coming;
mod history;
mod keyboard;
mod roll;
mod scale;
mod spectrogram;
mod trails;

#[cfg(test)]
pub use scale::USUAL_SEMITONES;

use std::ops::Range;

use egui::{CursorIcon, Rect, Response, Role, Sense, StrokeKind, Ui, UiBuilder, WidgetInfo, vec2};
use untutti_engine::{GuideSource, Part, PartsBy, Settings};
use untutti_score::SequencedNote;

use super::controls::Controls;
use super::link::{Sighting, Snapshot};
use super::theme::{self, GAP, ROUNDING};
use super::widgets::{self, Cut, Pen};
use super::{format, parts};
use history::{History, Trail};
pub use roll::Roll;
use scale::{LABEL_SIZE, Scale};
use spectrogram::Spectrogram;
use trails::Ink;

const HEADER_HEIGHT: f32 = 30.0;
const EDIT_WIDTH: f32 = 76.0;

#[derive(Default)]
pub struct Picture {
    history: History,
    spectrogram: Option<Spectrogram>,
    roll: Roll,
    is_editing: bool,
}

impl Picture {
    pub fn see(&mut self, snapshot: Snapshot) {
        self.history.add(snapshot);
    }

    /// The stretch of the timeline that the piano roll shows, while it does.
    pub fn shown_seconds(&self) -> Option<Range<f64>> {
        self.is_editing.then(|| self.roll.shown_seconds())
    }

    /// Shows the piano roll around a time.
    pub fn go_to(&mut self, seconds: f64) {
        self.is_editing = true;
        self.roll.go_to(seconds);
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
        let mut header = rect.cut_top(HEADER_HEIGHT).shrink(GAP / 2.0);
        if let Some(playable) = &controls.score.playable {
            let edit_rect = widgets::toolbar::left(&mut header, EDIT_WIDTH);
            let edit = widgets::toggle(ui, edit_rect, "Edit notes", self.is_editing)
                .on_hover_text("Shows the whole song, to correct and mute its notes.");
            self.is_editing ^= edit.clicked();
            if self.is_editing {
                return (self.roll).show(ui, (header, rect), playable, &self.history, controls);
            }
        }
        legend(ui, header, controls);
        self.show_live(ui, rect, controls);
    }

    fn show_live(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        let (history, source) = (&self.history, controls.source);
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
        keyboard::paint(ui, keyboard_rect, scale.semitones, history, source);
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

/// The part that the engine will give a note of the score to.
fn part_of(note: &SequencedNote, settings: &Settings) -> Option<Part> {
    let channel = note.channel?;
    match settings.parts_by {
        PartsBy::Channel => Part::from_index(channel.into()),
        PartsBy::KeySplit => Part::from_index((note.key < settings.split_key).into()),
        PartsBy::Mpe => Some(Part::FIRST),
        // Voices are dealt only as they are played.
        PartsBy::Voice => None,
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
    rect.cut_left(GAP * 0.75);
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
    rect.cut_right(GAP * 0.75);
    Pen::CAPTION.aligned(egui::Align2::RIGHT_CENTER).write(
        ui,
        rect,
        "Click a trail to select its part",
    );
}
