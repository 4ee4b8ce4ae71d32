//! What an empty editor shows: the two ways to give it notes.

use egui::{Popup, Rect, Ui, Vec2, vec2};

use crate::editor::status::routing;
use crate::editor::theme::{self, GAP, LARGE_TYPE};
use crate::editor::widgets::{self, Cut, Pen};

const SIZE: Vec2 = vec2(460.0, 132.0);
const TITLE_HEIGHT: f32 = 36.0;
const BUTTON_HEIGHT: f32 = 36.0;
const LINE_HEIGHT: f32 = 16.0;

pub struct Outcome {
    pub load_clicked: bool,
}

pub fn show(ui: &Ui, picture: Rect) -> Outcome {
    let mut rect = widgets::panel(ui, Rect::from_center_size(picture.center(), SIZE));
    let pen = Pen::BODY.sized(LARGE_TYPE).centred();
    pen.write(ui, rect.cut_top(TITLE_HEIGHT), "Give Untutti the notes");
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    let loading = [
        "A MIDI or MusicXML file, in any tempo.",
        "Play the song once to fit it.",
    ];
    let routed = [
        "A MIDI track that lines up,",
        "or a keyboard that you play.",
    ];
    Popup::menu(&way_in(ui, right, "Route MIDI", routed)).show(routing::show);
    Outcome {
        load_clicked: way_in(ui, left, "Load a score", loading).clicked(),
    }
}

fn way_in(ui: &Ui, rect: Rect, name: &str, lines: [&str; 2]) -> egui::Response {
    let mut rect = rect.shrink2(vec2(theme::PADDING, 0.0));
    let response = widgets::button(ui, rect.cut_top(BUTTON_HEIGHT), name);
    rect.cut_top(GAP / 2.0);
    for line in lines {
        (Pen::CAPTION.centred()).write(ui, rect.cut_top(LINE_HEIGHT), line);
    }
    response
}
