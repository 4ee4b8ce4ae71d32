//! The switches that have the singer or the bass sought in the next playback.

use egui::{Popup, PopupCloseBehavior, Rect, Response, Ui, vec2};

use super::follow_the_score;
use crate::editor::controls::Controls;
use crate::editor::widgets;
use crate::score::{Purpose, Sought};

const MENU_ENTRY_SIZE: egui::Vec2 = vec2(160.0, 28.0);

pub fn switch(ui: &Ui, rect: Rect, line: Sought, controls: &mut Controls) -> Response {
    let (purpose, noun) = (Purpose::Find(line), line.noun());
    let is_on = controls.score.listening.has(purpose);
    let response = widgets::toggle(ui, rect, &format!("Find the {noun}"), is_on);
    if response.clicked() {
        controls.params.score.listen_for(purpose, !is_on);
        if !is_on {
            follow_the_score(controls);
        }
    }
    response.on_hover_text(format!(
        "While this is on, Untutti listens. When you stop, it finds the {noun} in what has \
         played, as a part of the score, and keeps what it found elsewhere."
    ))
}

pub fn menu(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let is_on = controls.score.listening.lines().next().is_some();
    let button = widgets::toggle(ui, rect, "Find…", is_on)
        .on_hover_text("Finds the singer or the bass, with no score or beside one that lacks it.");
    let menu = Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    menu.show(|ui| {
        for line in Sought::ALL {
            let (_, rect) = ui.allocate_space(MENU_ENTRY_SIZE);
            switch(ui, rect, line, controls);
        }
    });
}
