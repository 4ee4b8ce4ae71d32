//! The file dialog. It lies within the editor: a system's own would outlive a plugin that is
//! removed, and on Linux needs services that a studio's machine may lack.

use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};

use egui::{Button, Id, Key, Modal, Response, ScrollArea, TextEdit, Ui, vec2};

use super::folder::{self, Folder};
use crate::editor::theme;
use crate::score::Job;

pub const WIDTH: f32 = 560.0;
/// With the rest of a dialog, this fits the smallest window.
pub const LIST_HEIGHT: f32 = 280.0;
pub const ROW_HEIGHT: f32 = 24.0;

/// Breaks when the dialog closes.
type Outcome = ControlFlow<Option<Job>>;

pub struct Browser {
    folder: Folder,
    places: Vec<(String, PathBuf)>,
    typed_path: String,
    /// Only when saving.
    name: Option<String>,
    /// The file that the user is being asked about replacing.
    existing: Option<PathBuf>,
    problem: Option<String>,
}

impl Browser {
    pub fn for_loading() -> Self {
        let folder = Folder::first();
        Self {
            typed_path: folder.path.display().to_string(),
            folder,
            places: folder::places(),
            name: None,
            existing: None,
            problem: None,
        }
    }

    pub fn for_saving(name: String) -> Self {
        Self {
            name: Some(name),
            ..Self::for_loading()
        }
    }

    pub fn show(&mut self, ui: &Ui) -> Outcome {
        let modal = Modal::new(Id::unique("files")).show(ui.ctx(), |ui| {
            ui.set_width(WIDTH);
            match self.existing.clone() {
                Some(path) => self.ask_to_replace(ui, path),
                None => self.contents(ui),
            }
        });
        match modal.should_close() {
            true => Break(None),
            false => modal.inner,
        }
    }

    fn contents(&mut self, ui: &mut Ui) -> Outcome {
        ui.heading(match self.name {
            Some(_) => "Save the notes as MIDI",
            None => "Choose a MIDI, MusicXML or UltraStar file",
        });
        let chosen = [self.navigation(ui), self.list(ui)];
        if let Some(problem) = &self.problem {
            ui.colored_label(theme::WARNING, problem);
        }
        ui.horizontal(|ui| self.buttons(ui)).inner?;
        match chosen.into_iter().flatten().next() {
            Some(path) => self.choose(path),
            None => Continue(()),
        }
    }

    fn navigation(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let mut chosen = None;
        ui.horizontal_wrapped(|ui| {
            let parent = self.folder.path.parent();
            if ui
                .add_enabled(parent.is_some(), Button::new("Up"))
                .clicked()
            {
                chosen = parent.map(Path::to_owned);
            }
            for (name, path) in &self.places {
                if ui.button(name).clicked() {
                    chosen = Some(path.clone());
                }
            }
        });
        let field = ui.add(TextEdit::singleline(&mut self.typed_path).desired_width(WIDTH));
        if was_entered(ui, &field.accessible_name("Path")) {
            // Windows copies a path within quotes.
            chosen = Some(
                self.folder
                    .path
                    .join(self.typed_path.trim().trim_matches('"')),
            );
        }
        chosen
    }

    fn list(&self, ui: &mut Ui) -> Option<PathBuf> {
        let (entries, mut chosen) = (&self.folder.entries, None);
        let list = ScrollArea::vertical().id_salt(&self.folder.path);
        let list = list
            .max_height(LIST_HEIGHT)
            .min_scrolled_height(LIST_HEIGHT)
            .auto_shrink(false);
        list.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
            for entry in &entries[rows] {
                let row = Button::selectable(false, &entry.name)
                    .right_text(if entry.is_file { "" } else { "folder" })
                    .truncate()
                    .min_size(vec2(ui.available_width(), ROW_HEIGHT));
                let row = ui.add(row).accessible_name(&entry.name);
                // The second click of a double one would land in the folder that the first opened.
                if row.clicked() && !row.double_clicked() {
                    chosen = Some(entry.path.clone());
                }
            }
            if entries.is_empty() {
                ui.weak("No folders or scores here.");
            }
        });
        chosen
    }

    fn buttons(&mut self, ui: &mut Ui) -> Outcome {
        if let Some(name) = &mut self.name {
            let field = ui.text_edit_singleline(name).accessible_name("File name");
            let is_named = !name.trim().is_empty();
            let clicked = ui.add_enabled(is_named, Button::new("Save")).clicked();
            if clicked || is_named && was_entered(ui, &field) {
                let path = self.folder.path.join(name.trim());
                self.save(with_midi_extension(path))?;
            }
        }
        match ui.button("Close").clicked() {
            true => Break(None),
            false => Continue(()),
        }
    }

    fn choose(&mut self, path: PathBuf) -> Outcome {
        if path.is_dir() {
            match Folder::open(&path) {
                Ok(folder) => (self.folder, self.problem) = (folder, None),
                Err(error) => self.problem = Some(format!("Cannot open that folder: {error}.")),
            }
            self.typed_path = self.folder.path.display().to_string();
        } else if self.name.is_some() {
            self.save(with_midi_extension(path))?;
        } else {
            folder::remember(&path);
            return Break(Some(Job::Load(path)));
        }
        Continue(())
    }

    fn save(&mut self, path: PathBuf) -> Outcome {
        folder::remember(&path);
        if path.symlink_metadata().is_ok() {
            self.existing = Some(path);
            return Continue(());
        }
        Break(Some(Job::Save {
            path,
            may_replace: false,
        }))
    }

    fn ask_to_replace(&mut self, ui: &mut Ui, path: PathBuf) -> Outcome {
        ui.heading("Replace this file?");
        ui.label(format!("{} already exists.", path.display()));
        let buttons = ui.horizontal(|ui| {
            if ui.button("Keep it").clicked() {
                self.existing = None;
            }
            match ui.button("Replace it").clicked() {
                true => Break(Some(Job::Save {
                    path,
                    may_replace: true,
                })),
                false => Continue(()),
            }
        });
        buttons.inner
    }
}

fn was_entered(ui: &Ui, field: &Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

fn with_midi_extension(path: PathBuf) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension == "mid" || extension == "midi" {
        true => path,
        false => path.with_added_extension("mid"),
    }
}
