//! The other controls, in three groups: where the notes come from, how they are fitted to the
//! recording, and how the engine runs.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui};
use untutti_engine::{GuideSource, Mode, PartsBy};

use super::controls::Controls;
use super::parts;
use super::theme::{CAPTION_HEIGHT, GAP, PADDING};
use super::widgets::{self, Cut, KNOB_SIZE, Pen, faded, knob};
use crate::params::UntuttiParams;

const SWITCH_HEIGHT: f32 = CAPTION_HEIGHT + 24.0;
pub const HEIGHT: f32 = 2.0 * (SWITCH_HEIGHT + PADDING) + GAP;
/// The groups' shares of the width, from what each needs in the smallest window.
const GUIDE_SHARE: f32 = 0.412;
const ENGINE_SHARE: f32 = 0.208;

const GUIDE_TOOLTIPS: [&str; 3] = [
    "Follows the score, and the MIDI notes that are sent to the plugin.",
    "Part 1 follows the pitch of the sidechain: a close microphone, a hummed line or a synth. \
     MIDI guides the other parts.",
    "Finds the parts in the audio, with no notes given. Click a trail in the picture to pick one.",
];
const PARTS_BY_TOOLTIPS: [&str; 4] = [
    "Each MIDI channel is a part.",
    "All channels are part 1, and each note has its own pitch bend.",
    "The voices of one channel are the parts, from top to bottom.",
    "Part 1 is from Split Key upwards, and part 2 is below it.",
];
const INSTRUMENT_TOOLTIPS: [&str; 2] = [
    "Winds, bowed strings, voices and other notes that are held.",
    "Struck strings: stretched partials, hammer noise and decay.",
];
const MODE_QUALITIES: [(Mode, &str); 3] = [
    (Mode::Studio, "The best separation"),
    (Mode::Balanced, "A middle way"),
    (Mode::Live, "For playing along"),
];

/// Whether they are folded away, which leaves their room to the parts and the picture.
pub fn are_folded(params: &UntuttiParams) -> bool {
    params.settings_folded.load(Relaxed)
}

pub fn fold_button(ui: &Ui, mut rect: Rect, params: &UntuttiParams) {
    let (towards, tooltip) = match are_folded(params) {
        true => (egui::Vec2::UP, "Shows the settings."),
        false => (
            egui::Vec2::DOWN,
            "Folds the settings away, to make room for the parts.",
        ),
    };
    let response = widgets::blank_button(ui, rect, "Settings").on_hover_text(tooltip);
    if response.clicked() {
        params.settings_folded.fetch_not(Relaxed);
    }
    widgets::chevron(ui, rect.cut_right(rect.height()).center(), towards);
    Pen::BODY.centred().write(ui, rect, "Settings");
}

pub fn show(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let width = rect.width();
    let guide_rect = rect.cut_left((GUIDE_SHARE * width).round());
    rect.cut_left(GAP);
    let engine_rect = rect.cut_right((ENGINE_SHARE * width).round());
    rect.cut_right(GAP);
    guide(ui, widgets::panel(ui, guide_rect), controls);
    pitch_and_timing(ui, widgets::panel(ui, rect), controls);
    engine(ui, widgets::panel(ui, engine_rect), controls);
}

fn guide(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let (params, settings) = (controls.params, controls.params.settings());
    let auto = settings.guide == GuideSource::Auto;
    let mut knobs = rect.cut_right(2.0 * KNOB_SIZE.x);
    rect.cut_right(GAP);
    let guide = (&params.guide, &GUIDE_TOOLTIPS[..]);
    widgets::switch(ui, rect.cut_top(SWITCH_HEIGHT), controls.host, guide, None);
    faded(ui, !auto, |ui| {
        let parts_by = (&params.parts_by, &PARTS_BY_TOOLTIPS[..]);
        widgets::switch(
            ui,
            rect.cut_bottom(SWITCH_HEIGHT),
            controls.host,
            parts_by,
            None,
        );
    });
    faded(ui, !auto && settings.parts_by == PartsBy::KeySplit, |ui| {
        let tooltip = "The lowest key of part 1 when Parts By is Key Split. Middle C is C4.";
        knob(
            ui,
            knobs.cut_left(KNOB_SIZE.x),
            controls,
            (&params.split_key, tooltip),
        );
    });
    faded(ui, auto, |ui| {
        let tooltip = "How many instruments to look for when Guide is Auto.";
        knob(ui, knobs, controls, (&params.auto_parts, tooltip));
    });
}

fn pitch_and_timing(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    const KNOBS: f32 = 5.0;
    let params = controls.params;
    let guided = params.settings().guide != GuideSource::Auto;
    let width = rect.width() / KNOBS;
    let mut next = || rect.cut_left(width);
    let fitted_hz = parts::fitted_tuning_hz(params);
    let tooltip = match fitted_hz {
        Some(hz) => format!("The fit found A4 at {hz:.1} Hz, which is used instead."),
        None => "The frequency of A4 in the recording.".into(),
    };
    faded(ui, fitted_hz.is_none(), |ui| {
        let tuning = (&params.tuning_hz, &tooltip[..]);
        widgets::overruled_knob(ui, next(), controls, tuning, fitted_hz);
    });
    faded(ui, guided, |ui| {
        let tooltip =
            "Shifts the guide in semitones. Use it when the bars lie above or below the sound.";
        knob(ui, next(), controls, (&params.transpose_semitones, tooltip));
        let tooltip = "The reach of a full pitch bend in semitones, unless the MIDI sets its own.";
        knob(
            ui,
            next(),
            controls,
            (&params.bend_range_semitones, tooltip),
        );
        let tooltip =
            "Raise it when the bars start before the sound, and lower it when they are late.";
        knob(ui, next(), controls, (&params.guide_delay_ms, tooltip));
    });
    let tooltip =
        "How slowly a note dies after it ends. A longer reverb is learned from the audio.";
    knob(ui, next(), controls, (&params.release_ms, tooltip));
}

fn engine(ui: &Ui, mut rect: Rect, controls: &mut Controls) {
    let params = controls.params;
    let instrument = (&params.instrument, &INSTRUMENT_TOOLTIPS[..]);
    widgets::switch(
        ui,
        rect.cut_top(SWITCH_HEIGHT),
        controls.host,
        instrument,
        None,
    );
    let tooltips = MODE_QUALITIES.map(|(mode, quality)| {
        format!(
            "{quality}, with at most {} ms of latency.",
            mode.longest_latency_ms()
        )
    });
    let mut rect = rect.cut_bottom(SWITCH_HEIGHT);
    let mode = (&params.mode, &tooltips.each_ref().map(String::as_str)[..]);
    widgets::switch(ui, rect, controls.host, mode, None);
    let latency = format!("up to {} ms", params.mode.value().0.longest_latency_ms());
    Pen::CAPTION
        .aligned(egui::Align2::RIGHT_TOP)
        .write(ui, rect.cut_top(CAPTION_HEIGHT), &latency);
}
