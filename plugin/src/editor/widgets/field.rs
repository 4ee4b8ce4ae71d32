//! A value that can be typed over.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, FontId, Frame, Key, Rect, TextEdit, Ui};

use super::field_frame;
use crate::editor::theme::BODY_TYPE;

/// Shows a value, and gives what was typed once the user has finished. Escape gives nothing.
pub fn typed_value(ui: &mut Ui, rect: Rect, name: &str, shown: String) -> Option<String> {
    let id = ui.scope_id().with((name, "value"));
    let draft = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = draft.clone().unwrap_or(shown);
    field_frame(ui, rect, id);
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .frame(Frame::NONE)
        .font(FontId::proportional(BODY_TYPE - 1.0))
        .align(Align2::CENTER_CENTER);
    let response = ui
        .place(rect, field)
        .accessible_name(format!("{name} value"))
        .on_hover_text("Click to type a value.");
    if response.gained_focus() {
        select_all(ui, id, &text);
    }
    let edited = draft.is_some() || response.changed();
    if edited && response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (edited && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}

fn select_all(ui: &Ui, id: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), id);
}
