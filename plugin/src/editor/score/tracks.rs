//! The dialog that switches tracks off, and picks the parts of a score that has too many.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};

use egui::{Align, Button, Checkbox, Id, Layout, Modal, ScrollArea, Ui};
use untutti_engine::Part;

use super::browser::{LIST_HEIGHT, ROW_HEIGHT, WIDTH};
use crate::score::{Job, PlayableScore};
use crate::state::clean_name;

pub struct TrackPicker {
    /// Each with its number.
    tracks: Vec<(usize, String)>,
    /// `None` where every track can be a part.
    chosen: Option<BTreeSet<usize>>,
    off: BTreeSet<usize>,
}

impl TrackPicker {
    pub fn new(playable: &PlayableScore) -> Self {
        let tracks = playable.sequence().pitched_tracks.iter();
        let label = |(&number, name): (&usize, &String)| {
            (number, format!("Track {number}: {}", clean_name(name)))
        };
        let chosen = BTreeSet::from_iter(playable.chosen_tracks());
        Self {
            tracks: tracks.map(label).collect(),
            chosen: playable.offers_choice().then_some(chosen),
            off: playable.tracks_off().iter().copied().collect(),
        }
    }

    /// Breaks when it closes.
    pub fn show(&mut self, ui: &Ui) -> ControlFlow<Option<Job>> {
        let modal = Modal::new(Id::unique("tracks")).show(ui.ctx(), |ui| self.contents(ui));
        match modal.should_close() {
            true => Break(None),
            false => modal.inner,
        }
    }

    fn contents(&mut self, ui: &mut Ui) -> ControlFlow<Option<Job>> {
        ui.set_width(WIDTH);
        if self.chosen.is_some() {
            ui.heading(format!("Pick up to {} tracks", Part::COUNT));
            ui.weak("They become the parts. The others still help, as known notes of the rest.");
        } else {
            ui.heading("Tracks");
        }
        ui.weak("Switch off a track that nobody plays, or it takes sound from those who do.");
        ui.separator();
        let list = ScrollArea::vertical()
            .max_height(LIST_HEIGHT)
            .min_scrolled_height(LIST_HEIGHT)
            .auto_shrink([false, true]);
        list.show_rows(ui, ROW_HEIGHT, self.tracks.len(), |ui, rows| {
            ui.spacing_mut().interact_size.y = ROW_HEIGHT;
            rows.for_each(|row| drop(ui.horizontal(|ui| self.row(ui, row))));
        });
        ui.separator();
        ui.horizontal(|ui| self.buttons(ui)).inner
    }

    fn row(&mut self, ui: &mut Ui, row: usize) {
        let (number, label) = &self.tracks[row];
        let mut is_off = self.off.contains(number);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add_space(ui.spacing().scroll.bar_width);
            (ui.checkbox(&mut is_off, "Off")).accessible_name(format!("Switch off track {number}"));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let Some(chosen) = &mut self.chosen else {
                    return drop(ui.add_enabled(!is_off, egui::Label::new(label)));
                };
                let mut is_chosen = chosen.contains(number) && !is_off;
                let has_room = is_chosen || chosen.len() < Part::COUNT;
                ui.add_enabled(has_room && !is_off, Checkbox::new(&mut is_chosen, label));
                set(chosen, *number, is_chosen);
            });
        });
        set(&mut self.off, *number, is_off);
    }

    fn buttons(&mut self, ui: &mut Ui) -> ControlFlow<Option<Job>> {
        let used = (self.chosen.as_ref()).map_or(
            self.tracks.len().saturating_sub(self.off.len()),
            BTreeSet::len,
        );
        if (ui.add_enabled(used > 0, Button::new("Use these tracks"))).clicked() {
            return Break(Some(Job::ChooseTracks {
                parts: self.chosen.iter().flatten().copied().collect(),
                off: self.off.iter().copied().collect(),
            }));
        }
        if let Some(chosen) = &mut self.chosen
            && ui.button("Untick all").clicked()
        {
            chosen.clear();
        }
        if ui.button("Close").clicked() {
            return Break(None);
        }
        ui.weak(format!("{used} of {}", self.tracks.len()));
        Continue(())
    }
}

fn set(numbers: &mut BTreeSet<usize>, number: usize, is_in: bool) {
    match is_in {
        true => numbers.insert(number),
        false => numbers.remove(&number),
    };
}
