//! The Learn switch, the menu that forgets, and how much each part has been heard.

use egui::{Align2, Popup, Rect, Ui, vec2};
use untutti_engine::{Part, Profile};

use crate::editor::controls::Controls;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Cut, Pen};
use crate::editor::{format, parts};
use crate::knowledge::Knowledge;

const HEARD_WIDTH: f32 = 30.0;

pub fn show_buttons(ui: &Ui, mut rect: Rect, controls: &Controls) {
    let knowledge = &controls.params.knowledge;
    let switch_rect = rect.cut_left((rect.width() - GAP / 2.0) / 2.0);
    rect.cut_left(GAP / 2.0);
    let is_learning = knowledge.is_learning();
    let switch = widgets::toggle(ui, switch_rect, "Learn", is_learning).on_hover_text(format!(
        "At each stop, keeps what was heard of the parts, so that they no longer start cold. It \
         goes off once each has been heard for {} s.",
        Profile::ENOUGH_SECONDS
    ));
    if switch.clicked() {
        knowledge.set_learning(!is_learning);
    }
    let forget = widgets::button(ui, rect, "Forget…")
        .on_hover_text("Drops what Learn has kept, of one part or all. It cannot be undone.");
    Popup::menu(&forget).show(|ui| {
        for part in Part::all().filter(|&part| knowledge.heard_seconds(part) > 0.0) {
            let title = parts::title(controls.params, part);
            if ui.button(format!("Forget {title}")).clicked() {
                knowledge.forget(|other| other == part);
            }
        }
        if ui.button("Forget all parts").clicked() {
            knowledge.forget(|_| true);
        }
    });
}

/// Takes its room off the right of `line`, if there is anything to tell.
pub fn show_heard(ui: &Ui, line: &mut Rect, part: Part, knowledge: &Knowledge) {
    let (seconds, enough_seconds) = (knowledge.heard_seconds(part), Profile::ENOUGH_SECONDS);
    if seconds == 0.0 && !knowledge.is_learning() {
        return;
    }
    let rect = line.cut_right(HEARD_WIDTH).shrink2(vec2(GAP / 2.0, 0.0));
    let text = format!("{} s", seconds.min(enough_seconds).floor());
    let colour = match seconds >= enough_seconds {
        true => theme::GOOD,
        false => theme::DIM_TEXT,
    };
    let pen = Pen::CAPTION.coloured(colour).aligned(Align2::RIGHT_CENTER);
    pen.write(ui, rect, &text);
    widgets::readout(ui, rect, &format!("{} heard", format::part(part)), &text).on_hover_text(
        format!("Learn has heard it play for {seconds:.1} s. {enough_seconds} s are enough."),
    );
}
