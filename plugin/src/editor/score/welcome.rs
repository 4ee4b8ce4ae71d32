//! What an empty editor shows: the ways to give it notes.

use egui::{Popup, Rect, Ui, Vec2, vec2};

use super::find;
use crate::editor::controls::Controls;
use crate::editor::status::routing;
use crate::editor::theme::{self, GAP, LARGE_TYPE};
use crate::editor::widgets::{self, Cut, Pen};
use crate::score::Sought;

const SIZE: Vec2 = vec2(520.0, 132.0);
const TITLE_HEIGHT: f32 = 36.0;
const BUTTON_HEIGHT: f32 = 36.0;
const LINE_HEIGHT: f32 = 16.0;

pub struct Outcome {
    pub load_clicked: bool,
}

pub fn show(ui: &Ui, picture: Rect, controls: &mut Controls) -> Outcome {
    let mut rect = widgets::panel(ui, Rect::from_center_size(picture.center(), SIZE));
    let pen = Pen::BODY.sized(LARGE_TYPE).centred();
    pen.write(
        ui,
        rect.cut_top(TITLE_HEIGHT),
        "Where do the notes come from?",
    );
    let finding = [
        "With no score: choose one or both,",
        "play the song once, and stop.",
    ];
    let mut lines = captioned(ui, rect.cut_left(rect.width() / 2.0), finding);
    let width = (lines.width() + GAP) / Sought::ALL.len() as f32;
    for line in Sought::ALL {
        find::switch(
            ui,
            lines.cut_left(width).cut_left(width - GAP),
            line,
            controls,
        );
    }
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    let loading = captioned(ui, left, ["In any tempo and key.", "One play fits it."]);
    let routed = captioned(ui, right, ["A track that lines up,", "or a keyboard."]);
    let load_clicked = widgets::button(ui, loading, "Load a score").clicked();
    Popup::menu(&widgets::button(ui, routed, "Route MIDI")).show(routing::show);
    Outcome { load_clicked }
}

/// Gives the room for buttons above the lines.
fn captioned(ui: &Ui, rect: Rect, lines: [&str; 2]) -> Rect {
    let mut rect = rect.shrink2(vec2(theme::GAP / 2.0, 0.0));
    let buttons = rect.cut_top(BUTTON_HEIGHT);
    rect.cut_top(GAP / 2.0);
    for line in lines {
        (Pen::CAPTION.centred()).write(ui, rect.cut_top(LINE_HEIGHT), line);
    }
    buttons
}
