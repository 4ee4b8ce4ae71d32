//! The dialog for a score with more tracks than there are parts.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};

use egui::{Button, Checkbox, Id, Modal, ScrollArea, Ui};
use untutti_engine::Part;

use super::browser::{LIST_HEIGHT, ROW_HEIGHT, WIDTH};
use crate::score::{Job, PlayableScore};
use crate::state::clean_name;

pub struct TrackPicker {
    /// Each with its number.
    tracks: Vec<(usize, String)>,
    chosen: BTreeSet<usize>,
}

impl TrackPicker {
    pub fn new(playable: &PlayableScore) -> Self {
        let tracks = playable.sequence().pitched_tracks.iter();
        let label = |(&number, name): (&usize, &String)| {
            (number, format!("Track {number}: {}", clean_name(name)))
        };
        Self {
            tracks: tracks.map(label).collect(),
            chosen: playable.chosen_tracks().into_iter().collect(),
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
        ui.heading(format!("Pick up to {} tracks", Part::COUNT));
        ui.weak("They become the parts. The others still help, as known notes of the rest.");
        ui.separator();
        let list = ScrollArea::vertical()
            .max_height(LIST_HEIGHT)
            .min_scrolled_height(LIST_HEIGHT)
            .auto_shrink(false);
        list.show_rows(ui, ROW_HEIGHT, self.tracks.len(), |ui, rows| {
            ui.spacing_mut().interact_size.y = ROW_HEIGHT;
            for (number, label) in &self.tracks[rows] {
                let mut is_chosen = self.chosen.contains(number);
                let has_room = is_chosen || self.chosen.len() < Part::COUNT;
                ui.add_enabled(has_room, Checkbox::new(&mut is_chosen, label));
                match is_chosen {
                    true => self.chosen.insert(*number),
                    false => self.chosen.remove(number),
                };
            }
        });
        ui.separator();
        let buttons = ui.horizontal(|ui| {
            let accept = Button::new("Use these tracks");
            if ui.add_enabled(!self.chosen.is_empty(), accept).clicked() {
                return Break(Some(Job::ChooseTracks(
                    self.chosen.iter().copied().collect(),
                )));
            }
            if ui.button("Untick all").clicked() {
                self.chosen.clear();
            }
            if ui.button("Close").clicked() {
                return Break(None);
            }
            ui.weak(format!("{} of {}", self.chosen.len(), self.tracks.len()));
            Continue(())
        });
        buttons.inner
    }
}
