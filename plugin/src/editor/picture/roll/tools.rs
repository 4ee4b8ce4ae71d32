//! The buttons and the keys that act on the selected notes.

use egui::{Key, Modifiers, Popup, Rect, Ui, vec2};
use untutti_score::{Change, Destination};

use super::selection::Selection;
use crate::editor::controls::Controls;
use crate::editor::picture::part_of;
use crate::editor::widgets::toolbar::{button, left};
use crate::editor::widgets::{self, Pen};
use crate::editor::{parts, theme};
use crate::score::{Direction, PlayableScore};

const BUTTON_WIDTH: f32 = 64.0;
const MENU_ENTRY_SIZE: egui::Vec2 = vec2(160.0, 22.0);
const NUDGE_SECONDS: f64 = 0.01;
const OCTAVE_SEMITONES: i32 = 12;

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    selection: &mut Selection,
    playable: &PlayableScore,
    controls: &Controls,
) {
    let (notes, mut changes) = (selection.notes(playable), Vec::new());
    let count = notes.clone().count();
    let Some(first) = notes.clone().next() else {
        let hint = "Click or drag to select notes. Double-click to add one.";
        Pen::CAPTION.write(ui, rect.shrink2(vec2(theme::GAP / 2.0, 0.0)), hint);
        return;
    };
    let are_muted = notes.clone().all(|note| note.is_muted);
    let mute = widgets::toggle(ui, left(&mut rect, BUTTON_WIDTH), "Mute", are_muted)
        .on_hover_text("Takes these notes out of the sound, and leaves all else as it is (M).");
    changes.extend(mute.clicked().then_some(Change::Mute(!are_muted)));

    let shown = match notes.clone().all(|note| note.gain_db == first.gain_db) {
        true => format!("{:+.1} dB", first.gain_db),
        false => "… dB".into(),
    };
    let typed = widgets::typed_value(ui, left(&mut rect, BUTTON_WIDTH), "Note gain", shown);
    let number = |text: String| {
        text.to_lowercase()
            .replace("db", "")
            .replace(',', ".")
            .trim()
            .parse()
            .ok()
    };
    changes.extend(typed.and_then(number).map(Change::GainDb));

    let give = widgets::button(ui, left(&mut rect, BUTTON_WIDTH), "Give to…")
        .on_hover_text("Gives these notes to another part, to a new one, or to the rest.");
    Popup::menu(&give).show(|ui| {
        let known = playable.sequence().parts.keys();
        let known =
            known.map(|&part| (parts::title(controls.params, part), Destination::Part(part)));
        let others = [
            ("A new part".into(), Destination::NewPart),
            ("The rest".into(), Destination::Rest),
        ];
        for (index, (name, to)) in known.chain(others).enumerate() {
            let (_, rect) = ui.allocate_space(MENU_ENTRY_SIZE);
            let entry = ui
                .push_id(index, |ui| widgets::button(ui, rect, &name))
                .inner;
            changes.extend(entry.clicked().then_some(Change::Give(to)));
        }
    });

    let delete = (
        "Delete",
        "Takes these notes out of the score. Their sound goes to the rest (Delete).",
    );
    changes
        .extend(button(ui, left(&mut rect, BUTTON_WIDTH), delete, true).then_some(Change::Delete));
    let restore = ("Restore", "Takes back all changes to these notes.");
    let is_edited = notes.clone().any(|note| note.is_edited);
    changes.extend(
        button(ui, left(&mut rect, BUTTON_WIDTH), restore, is_edited).then_some(Change::Restore),
    );
    let text = if count == 1 {
        "1 note".into()
    } else {
        format!("{count} notes")
    };
    Pen::CAPTION.write(ui, rect.shrink2(vec2(theme::GAP / 2.0, 0.0)), &text);
    widgets::readout(ui, rect, "Selected", &text);
    changes
        .into_iter()
        .for_each(|change| selection.change(change, controls));
}

/// `editor::keys` must list them all, or the host would get them too.
pub fn obey_keys(
    ui: &Ui,
    selection: &mut Selection,
    playable: &PlayableScore,
    controls: &Controls,
) {
    let is_pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
    let moved = |semitones, seconds| Change::Move { semitones, seconds };
    // A key without Shift also matches one with it, so those come second.
    let changes = [
        (Modifiers::SHIFT, Key::ArrowUp, moved(OCTAVE_SEMITONES, 0.0)),
        (
            Modifiers::SHIFT,
            Key::ArrowDown,
            moved(-OCTAVE_SEMITONES, 0.0),
        ),
        (Modifiers::NONE, Key::ArrowUp, moved(1, 0.0)),
        (Modifiers::NONE, Key::ArrowDown, moved(-1, 0.0)),
        (Modifiers::NONE, Key::ArrowLeft, moved(0, -NUDGE_SECONDS)),
        (Modifiers::NONE, Key::ArrowRight, moved(0, NUDGE_SECONDS)),
        (Modifiers::NONE, Key::Delete, Change::Delete),
        (Modifiers::NONE, Key::Backspace, Change::Delete),
    ];
    for (modifiers, key, change) in changes {
        if is_pressed(modifiers, key) {
            selection.change(change, controls);
        }
    }
    if is_pressed(Modifiers::NONE, Key::M) {
        let are_muted = selection.notes(playable).all(|note| note.is_muted);
        selection.change(Change::Mute(!are_muted), controls);
    }
    if is_pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || is_pressed(Modifiers::COMMAND, Key::Y)
    {
        controls.params.score.go(Direction::Redo);
    } else if is_pressed(Modifiers::COMMAND, Key::Z) {
        controls.params.score.go(Direction::Undo);
    } else if is_pressed(Modifiers::COMMAND, Key::A) {
        let settings = controls.params.settings();
        for (index, note) in playable.sequence().notes().iter().enumerate() {
            selection.set(
                playable,
                index,
                part_of(note, &settings).is_none_or(|part| part == controls.source),
            );
        }
    }
}
