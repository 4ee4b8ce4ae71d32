//! The mixer's controls in a row: a fader, a pan, a mute and a solo.

use egui::{Color32, Rect, Ui, vec2};
use nice_plug::prelude::{BoolParam, Param};
use untutti_engine::Output;

use crate::editor::controls::Controls;
use crate::editor::theme::{self, GAP, SMALL_TYPE};
use crate::editor::widgets::{self, Cut, Gesture, Pen, SLIDER_VALUE_WIDTH};
use crate::params::StripParams;

const FADER_WIDTH: f32 = 96.0 + SLIDER_VALUE_WIDTH;
const PAN_WIDTH: f32 = 44.0 + SLIDER_VALUE_WIDTH;
const BUTTON_WIDTH: f32 = 21.0;
pub const WIDTH: f32 = FADER_WIDTH + PAN_WIDTH + 2.0 * BUTTON_WIDTH + GAP / 2.0;

const FADER_TOOLTIP: &str = "Its level in Remix, in dB.";
const PAN_TOOLTIP: &str = "Moves it from where it is towards one side, in Remix.";
const MUTE_TOOLTIP: &str = "Mute: leaves it out of Remix.";
const SOLO_TOOLTIP: &str = "Solo: Remix plays only the rows that have this on.";

pub struct Columns {
    pub fader: Rect,
    pub pan: Rect,
    mute: Rect,
    solo: Rect,
}

impl Columns {
    pub fn of(mut rect: Rect) -> Self {
        Self {
            fader: rect.cut_left(FADER_WIDTH),
            solo: rect.cut_right(BUTTON_WIDTH),
            mute: rect.cut_right(BUTTON_WIDTH),
            pan: rect.cut_right(PAN_WIDTH),
        }
    }
}

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    strip: &StripParams,
    colour: Color32,
    controls: &mut Controls,
) {
    let (params, columns) = (controls.params, Columns::of(rect));
    let is_remix = params.mix().output == Output::Remix;
    let is_heard = is_remix && params.mixer.strips().lets_through(&strip.value());
    widgets::faded(ui, is_heard, |ui| {
        let fader = widgets::slider(ui, columns.fader, (&strip.gain_db, FADER_TOOLTIP), colour);
        apply(fader, &strip.gain_db, controls);
        let pan = widgets::slider(ui, columns.pan, (&strip.pan_points, PAN_TOOLTIP), colour);
        apply(pan, &strip.pan_points, controls);
    });
    widgets::faded(ui, is_remix, |ui| {
        let mute = button(
            ui,
            columns.mute,
            (&strip.mute, MUTE_TOOLTIP),
            "M",
            theme::FAULT,
        );
        apply(mute, &strip.mute, controls);
        let solo = button(
            ui,
            columns.solo,
            (&strip.solo, SOLO_TOOLTIP),
            "S",
            theme::WARNING,
        );
        apply(solo, &strip.solo, controls);
    });
}

/// Whoever touches the mixer wants to hear it.
fn apply(gesture: Option<Gesture>, param: &impl Param, controls: &mut Controls) {
    let Some(gesture) = gesture else { return };
    let output = &controls.params.output;
    let remix = output.preview_normalized(crate::params::Choice(Output::Remix));
    if output.unmodulated_normalized_value() != remix {
        controls.host.set(output, remix);
    }
    gesture.apply(controls.host, param);
}

fn button(
    ui: &Ui,
    rect: Rect,
    (param, tooltip): (&BoolParam, &str),
    letter: &str,
    lit: Color32,
) -> Option<Gesture> {
    let (rect, is_on) = (rect.shrink2(vec2(1.0, 1.0)), param.value());
    let response = widgets::pressable(ui, rect, param.name(), Some(is_on));
    let (fill, ink) = match (is_on, response.hovered()) {
        (true, _) => (lit, theme::WELL),
        (false, true) => (theme::HOVERED, theme::TEXT),
        (false, false) => (theme::WELL, theme::DIM_TEXT),
    };
    ui.painter().rect_filled(rect, theme::ROUNDING / 2.0, fill);
    let pen = Pen::BODY.sized(SMALL_TYPE).coloured(ink).centred();
    pen.write(ui, rect, letter);
    let is_clicked = response.on_hover_text(tooltip).clicked();
    is_clicked.then_some(Gesture::Set(f32::from(!is_on)))
}
