//! The score's bar: loading, finding, the start, the fit, Undo and saving, and the dialogs that
//! they open.

mod browser;
mod find;
mod folder;
mod overview;
mod tracks;
mod welcome;

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use egui::{Rect, Ui};
use nice_plug::prelude::Param;
use untutti_engine::{GuideSource, PartsBy};

use super::controls::Controls;
use super::format;
use super::picture::Picture;
use super::theme::{self, GAP, ROUNDING};
use super::widgets::toolbar::{button, left, right};
use super::widgets::{self, Cut, Pen};
use crate::params::Choice;
use crate::score::{Direction, NoticeKind, PlayableScore, Purpose, ScoreStore};
use browser::Browser;
use tracks::TrackPicker;

pub const HEIGHT: f32 = 34.0;
const LOAD_WIDTH: f32 = 92.0;
const NAME_WIDTH: f32 = 96.0;
const BUTTON_WIDTH: f32 = 56.0;
const SHORT_BUTTON_WIDTH: f32 = 42.0;
const CAPTION_WIDTH: f32 = 28.0;
const TIME_WIDTH: f32 = 66.0;
/// Stands for a file's name where there is none.
const FOUND_NAME: &str = "Found notes";

enum Dialog {
    Files(Browser),
    Tracks(TrackPicker),
}

pub struct ScoreBar {
    dialog: Option<Dialog>,
    /// The serial of the last notice that was acted on.
    seen_notice: u64,
}

impl ScoreBar {
    pub fn new(store: &ScoreStore) -> Self {
        Self {
            dialog: None,
            seen_notice: store.snapshot().notice.map_or(0, |notice| notice.serial),
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        controls: &mut Controls,
        picture: &mut Picture,
    ) {
        self.receive_notes(controls);
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
        let mut rect = rect.shrink(GAP / 2.0);
        let (store, score) = (&controls.params.score, controls.score);
        let load = (
            "Load score…",
            "Takes the notes from a MIDI, MusicXML or UltraStar file.",
        );
        if button(ui, left(&mut rect, LOAD_WIDTH), load, true) {
            self.browse();
        }
        find::menu(ui, left(&mut rect, BUTTON_WIDTH), controls);
        self.save_button(ui, right(&mut rect, LOAD_WIDTH), controls);
        undo_and_redo(ui, &mut rect, controls);
        rect.cut_left(GAP / 2.0);
        let Some(playable) = &score.playable else {
            let hint =
                "Load a score in any tempo and key, or find the singer or the bass without one.";
            Pen::CAPTION.write(ui, rect, hint);
            return;
        };
        if playable.file_name().is_some() {
            fit_button(ui, right(&mut rect, SHORT_BUTTON_WIDTH), controls);
        }
        start(ui, &mut rect, controls);
        let name_rect = left(&mut rect, NAME_WIDTH);
        let name = playable.file_name().unwrap_or(FOUND_NAME);
        Pen::BODY.write(ui, name_rect, name);
        widgets::readout(ui, name_rect, "Score", name).on_hover_text(name);
        let unload = ("Unload", "Takes all these notes out of the project.");
        if button(ui, left(&mut rect, BUTTON_WIDTH), unload, true) {
            store.remove();
        }
        let tracks = (
            "Tracks…",
            "Switches tracks off, or picks those that are parts.",
        );
        if playable.sequence().pitched_tracks.len() > 1
            && button(ui, left(&mut rect, BUTTON_WIDTH), tracks, true)
        {
            self.dialog = Some(Dialog::Tracks(TrackPicker::new(playable)));
        }
        overview::show(ui, rect, playable, controls, picture);
    }

    /// Over an empty picture, until a song plays that Untutti listens to.
    pub fn show_welcome(&mut self, ui: &Ui, picture: Rect, controls: &mut Controls) {
        if controls.score.recorded.is_empty() && welcome::show(ui, picture, controls).load_clicked {
            self.browse();
        }
    }

    pub fn show_dialog(&mut self, ui: &Ui, store: &ScoreStore) {
        let outcome = match &mut self.dialog {
            Some(Dialog::Files(browser)) => browser.show(ui),
            Some(Dialog::Tracks(picker)) => picker.show(ui),
            None => Continue(()),
        };
        if let Break(job) = outcome {
            self.dialog = None;
            job.into_iter().for_each(|job| store.order(job));
        }
    }

    fn browse(&mut self) {
        self.dialog = Some(Dialog::Files(Browser::for_loading()));
    }

    /// Sets the controls so that notes that have just been loaded or found are heard.
    fn receive_notes(&mut self, controls: &mut Controls) {
        let (params, score) = (controls.params, controls.score);
        let (Some(notice), Some(playable)) = (&score.notice, &score.playable) else {
            return;
        };
        if std::mem::replace(&mut self.seen_notice, notice.serial) == notice.serial {
            return;
        }
        let mut wanted = notice.new_part;
        if notice.kind == NoticeKind::Loaded {
            follow_the_score(controls);
            let parts = &playable.sequence().parts;
            let first = parts.keys().next().copied();
            wanted = first.filter(|_| !parts.contains_key(&controls.source));
            let picker = playable.offers_choice().then(|| TrackPicker::new(playable));
            self.dialog = picker.map(Dialog::Tracks);
        }
        if let Some(part) = wanted.filter(|_| params.settings().parts_by == PartsBy::Channel) {
            controls.select(part);
        }
    }

    fn save_button(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls) {
        let playable = controls.score.playable.as_deref();
        let tooltip = match playable {
            Some(_) => "Writes the notes, as they are fitted, found and edited, to a MIDI file.",
            None => "Writes the notes that were heard in the last playback to a MIDI file.",
        };
        if button(ui, rect, ("Save notes…", tooltip), controls.score.can_save) {
            self.dialog = Some(Dialog::Files(Browser::for_saving(file_name(playable))));
        }
    }
}

/// Auto is the one Guide that takes no notice of the score.
fn follow_the_score(controls: &mut Controls) {
    let params = controls.params;
    if params.settings().guide == GuideSource::Auto {
        let normalized = params.guide.preview_normalized(Choice(GuideSource::Midi));
        controls.host.set(&params.guide, normalized);
    }
}

fn file_name(playable: Option<&PlayableScore>) -> String {
    let Some(playable) = playable else {
        return "Heard notes.mid".into();
    };
    match (playable.file_name()).and_then(|name| Path::new(name).file_stem()) {
        Some(stem) if playable.is_fitted() => format!("{} fitted.mid", stem.display()),
        Some(stem) => format!("{} notes.mid", stem.display()),
        None => format!("{FOUND_NAME}.mid"),
    }
}

fn undo_and_redo(ui: &mut Ui, rect: &mut Rect, controls: &Controls) {
    let (store, score) = (&controls.params.score, controls.score);
    let redo = ("Redo", "Does again what Undo took back.");
    if button(ui, right(rect, SHORT_BUTTON_WIDTH), redo, score.can_redo) {
        store.go(Direction::Redo);
    }
    let undo = ("Undo", "Takes back the last change to the notes.");
    if button(ui, right(rect, SHORT_BUTTON_WIDTH), undo, score.can_undo) {
        store.go(Direction::Undo);
    }
}

fn fit_button(ui: &Ui, rect: Rect, controls: &Controls) {
    let is_on = controls.score.listening.has(Purpose::Fit);
    let tooltip = "While this is on, Untutti listens. When you stop, it fits the score to what \
                   has played, and keeps earlier fits elsewhere.";
    if (widgets::toggle(ui, rect, "Fit", is_on).on_hover_text(tooltip)).clicked() {
        controls.params.score.listen_for(Purpose::Fit, !is_on);
    }
}

fn start(ui: &mut Ui, rect: &mut Rect, controls: &Controls) {
    let (store, score) = (&controls.params.score, controls.score);
    rect.cut_right(GAP / 2.0);
    let tooltip = "Starts the score at the host's playhead. A fit moves with it.";
    if button(ui, right(rect, SHORT_BUTTON_WIDTH), ("Here", tooltip), true) {
        store.set_start_seconds(score.playhead_seconds);
    }
    let shown = format::exact_time(score.start_seconds);
    let typed = widgets::typed_value(ui, right(rect, TIME_WIDTH), "Start", shown);
    if let Some(seconds) = typed.and_then(|text| format::parse_time(&text)) {
        store.set_start_seconds(seconds);
    }
    let pen = Pen::CAPTION.aligned(egui::Align2::RIGHT_CENTER);
    pen.write(ui, right(rect, CAPTION_WIDTH), "Start");
}
