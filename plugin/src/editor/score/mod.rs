//! The score's bar: loading, the start, the fit and saving, and the dialogs that they open.

mod browser;
mod folder;
mod overview;
mod tracks;
mod welcome;

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use egui::{Rect, Ui};
use untutti_engine::{GuideSource, PartsBy};

pub use overview::paint_stretches;

use super::format;
use super::theme::{self, GAP, ROUNDING};
use super::view::Controls;
use super::widgets::{self, Cut, Pen};
use crate::params::Choice;
use crate::score::{NoticeKind, PlayableScore, ScoreStore};
use browser::Browser;
use tracks::TrackPicker;

pub const HEIGHT: f32 = 34.0;
const LOAD_WIDTH: f32 = 100.0;
const NAME_WIDTH: f32 = 120.0;
const BUTTON_WIDTH: f32 = 62.0;
const CAPTION_WIDTH: f32 = 32.0;
const TIME_WIDTH: f32 = 76.0;
const HERE_WIDTH: f32 = 44.0;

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

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls) {
        self.receive_score(controls);
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
        let mut rect = rect.shrink(GAP / 2.0);
        let (store, score) = (&controls.params.score, controls.score);
        let load = widgets::button(ui, left(&mut rect, LOAD_WIDTH), "Load score…");
        if (load.on_hover_text("Takes the notes from a MIDI or MusicXML file.")).clicked() {
            self.browse();
        }
        self.save_button(ui, right(&mut rect, LOAD_WIDTH), controls);
        let tooltip = "Takes back the last fit, or the last loading or removal of a score.";
        let undo_rect = right(&mut rect, BUTTON_WIDTH);
        if button(ui, undo_rect, ("Undo", tooltip), score.can_undo) {
            store.undo();
        }
        let Some(playable) = &score.playable else {
            rect.cut_left(GAP / 2.0);
            Pen::CAPTION.write(ui, rect, "No score. It need not line up: Untutti fits it.");
            return;
        };
        fit_button(ui, right(&mut rect, BUTTON_WIDTH), controls);
        start(ui, &mut rect, controls);
        rect.cut_left(GAP / 2.0);
        let name_rect = left(&mut rect, NAME_WIDTH);
        Pen::BODY.write(ui, name_rect, playable.name());
        widgets::readout(ui, name_rect, "Score", playable.name()).on_hover_text(playable.name());
        let tooltip = "Takes the score and its fit out of the project.";
        if button(ui, left(&mut rect, BUTTON_WIDTH), ("Unload", tooltip), true) {
            store.remove();
        }
        let tracks = ("Tracks…", "Picks the tracks that are parts.");
        if playable.offers_choice() && button(ui, left(&mut rect, BUTTON_WIDTH), tracks, true) {
            self.dialog = Some(Dialog::Tracks(TrackPicker::new(playable)));
        }
        overview::show(ui, rect, playable, controls);
    }

    /// Over an empty picture.
    pub fn show_welcome(&mut self, ui: &Ui, picture: Rect) {
        if welcome::show(ui, picture).load_clicked {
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

    /// Sets the controls so that a score that has just been loaded is heard.
    fn receive_score(&mut self, controls: &mut Controls) {
        let (params, score) = (controls.params, controls.score);
        let (Some(notice), Some(playable)) = (&score.notice, &score.playable) else {
            return;
        };
        let is_new = std::mem::replace(&mut self.seen_notice, notice.serial) != notice.serial;
        if !is_new || notice.kind != NoticeKind::Loaded {
            return;
        }
        if params.settings().guide == GuideSource::Auto {
            let midi = Choice(GuideSource::Midi);
            let normalized = nice_plug::prelude::Param::preview_normalized(&params.guide, midi);
            controls.host.set(&params.guide, normalized);
        }
        let parts = &playable.sequence().parts;
        if params.settings().parts_by == PartsBy::Channel
            && !parts.contains_key(&controls.source)
            && let Some(&first) = parts.keys().next()
        {
            controls.select(first);
        }
        self.dialog =
            (playable.offers_choice()).then(|| Dialog::Tracks(TrackPicker::new(playable)));
    }

    fn save_button(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls) {
        let playable = controls.score.playable.as_deref();
        let tooltip = match playable {
            Some(_) => "Writes the score, as it is fitted, to a MIDI file.",
            None => "Writes the notes that were heard in the last playback to a MIDI file.",
        };
        if button(ui, rect, ("Save notes…", tooltip), controls.score.can_save) {
            self.dialog = Some(Dialog::Files(Browser::for_saving(file_name(playable))));
        }
    }
}

fn file_name(playable: Option<&PlayableScore>) -> String {
    let stem = playable.and_then(|playable| Path::new(playable.name()).file_stem());
    match stem.zip(playable.map(PlayableScore::fit)) {
        Some((stem, Some(_))) => format!("{} fitted.mid", stem.display()),
        Some((stem, None)) => format!("{} notes.mid", stem.display()),
        None => "Heard notes.mid".into(),
    }
}

fn fit_button(ui: &Ui, rect: Rect, controls: &Controls) {
    let armed = controls.score.armed;
    let tooltip = "While this is on, Untutti listens. When you stop, it fits the score to what \
                   has played, and keeps earlier fits elsewhere.";
    if widgets::toggle(ui, rect, "Fit", armed)
        .on_hover_text(tooltip)
        .clicked()
    {
        controls.params.score.set_armed(!armed);
    }
}

fn start(ui: &mut Ui, rect: &mut Rect, controls: &Controls) {
    let (store, score) = (&controls.params.score, controls.score);
    rect.cut_right(GAP);
    let tooltip = "Starts the score at the host's playhead. A fit moves with it.";
    if button(ui, right(rect, HERE_WIDTH), ("Here", tooltip), true) {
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

/// Whether it was clicked. One that cannot be used is faded, and does nothing.
fn button(ui: &mut Ui, rect: Rect, (text, tooltip): (&str, &str), is_usable: bool) -> bool {
    let mut clicked = false;
    widgets::faded(ui, is_usable, |ui| {
        clicked = widgets::button(ui, rect, text)
            .on_hover_text(tooltip)
            .clicked();
    });
    clicked && is_usable
}

fn left(rect: &mut Rect, width: f32) -> Rect {
    rect.cut_left(width + GAP / 2.0).cut_left(width)
}

fn right(rect: &mut Rect, width: f32) -> Rect {
    rect.cut_right(width + GAP / 2.0).cut_right(width)
}
