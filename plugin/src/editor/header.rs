//! The main controls, large and first: Source, Output, Focus and the gains. The output meter,
//! Bypass, Settings and Zoom are at the end.

use egui::{Popup, Rect, Response, Ui, Vec2, vec2};
use nice_plug::prelude::Param;
use untutti_engine::{Output, Part};

use super::controls::Controls;
use super::theme::{self, CAPTION_HEIGHT, GAP, LARGE_TYPE, PADDING};
use super::widgets::{self, Cut, KNOB_SIZE, Pen};
use super::{output_meter, parts, settings, size};

pub const HEIGHT: f32 = KNOB_SIZE.y + 2.0 * PADDING;
const LOGO_WIDTH: f32 = 132.0;
const LOGO_TYPE: f32 = 25.0;
const MAIN_CONTROL_HEIGHT: f32 = CAPTION_HEIGHT + 46.0;
/// The share of the main controls' width that Source takes. Output needs the rest for its words.
const SOURCE_SHARE: f32 = 0.48;
const STEP_BUTTON_WIDTH: f32 = 28.0;
const BADGE_SIDE: f32 = 26.0;
const SIDE_BUTTON_SIZE: Vec2 = vec2(88.0, 22.0);
const MENU_ENTRY_SIZE: Vec2 = vec2(160.0, 28.0);

const OUTPUT_TOOLTIPS: [&str; 3] = [
    "Plays the source alone.",
    "Plays everything but the source.",
    "Plays all the parts and the rest, as their faders, pans, mutes and solos say.",
];
const FOCUS_TOOLTIP: &str = "Lower for more of the part, higher for less bleed.";

/// Returns the space that it leaves for the output meter.
pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls) -> Rect {
    let mut rect = widgets::panel(ui, rect);
    let accent = theme::part_colour(controls.source);
    let logo_rect = rect.cut_left(LOGO_WIDTH);
    logo(ui, logo_rect, accent);
    // A zoom that is too large for the screen pushes its own button out of reach, but not this.
    let about = widgets::pressable(ui, logo_rect, "Untutti", None);
    zoom_menu(
        &about.on_hover_text(concat!("Untutti ", env!("CARGO_PKG_VERSION"))),
        controls,
    );
    let mut side = rect.cut_right(SIDE_BUTTON_SIZE.x);
    rect.cut_right(1.5 * GAP);
    let meter_rect = rect.cut_right(output_meter::WIDTH);
    rect.cut_right(GAP);
    let gains_rect = rect.cut_right(2.0 * KNOB_SIZE.x + GAP);
    rect.cut_right(GAP);
    let focus_rect = rect.cut_right(KNOB_SIZE.x);
    rect.cut_right(GAP);

    let mut main = rect.shrink2(vec2(0.0, (rect.height() - MAIN_CONTROL_HEIGHT) / 2.0));
    source(
        ui,
        main.cut_left((SOURCE_SHARE * main.width() - GAP).round()),
        controls,
    );
    main.cut_left(2.0 * GAP);
    let output = (&controls.params.output, &OUTPUT_TOOLTIPS[..]);
    widgets::switch(ui, main, controls.host, output, Some(accent));
    let focus = (&controls.params.focus_percent, FOCUS_TOOLTIP);
    widgets::knob(ui, focus_rect, controls, focus);
    gains(ui, gains_rect, controls);

    bypass(ui, side.cut_top(SIDE_BUTTON_SIZE.y), controls);
    zoom(ui, side.cut_bottom(SIDE_BUTTON_SIZE.y), controls);
    let fold_rect = Rect::from_center_size(side.center(), SIDE_BUTTON_SIZE);
    settings::fold_button(ui, fold_rect, controls.params);
    meter_rect
}

/// Four staves of a score, with one drawn out.
fn logo(ui: &Ui, mut rect: Rect, accent: egui::Color32) {
    const STAVE_SIZE: Vec2 = vec2(20.0, 3.5);
    const STAVE_PITCH: f32 = 6.5;
    rect.cut_left(GAP / 2.0);
    let mark = rect.cut_left(STAVE_SIZE.x + 2.0 * GAP);
    for stave in 0..4 {
        let (shift, colour) = if stave == 1 {
            (GAP, accent)
        } else {
            (0.0, theme::DIM_TEXT)
        };
        let offset = vec2(
            shift,
            (stave as f32 - 1.5) * STAVE_PITCH - STAVE_SIZE.y / 2.0,
        );
        let line = Rect::from_min_size(mark.left_center() + offset, STAVE_SIZE);
        ui.painter().rect_filled(line, STAVE_SIZE.y / 2.0, colour);
    }
    Pen::BODY.sized(LOGO_TYPE).write(ui, rect, "untutti");
}

fn source(ui: &Ui, mut rect: Rect, controls: &mut Controls) {
    let (params, source) = (controls.params, controls.source);
    widgets::resetting_caption(
        ui,
        rect.cut_top(CAPTION_HEIGHT),
        controls.host,
        &params.source,
    );
    let steps = [
        (
            "Previous part",
            rect.cut_left(STEP_BUTTON_WIDTH),
            Vec2::LEFT,
            Part::COUNT - 1,
        ),
        (
            "Next part",
            rect.cut_right(STEP_BUTTON_WIDTH),
            Vec2::RIGHT,
            1,
        ),
    ];
    for (name, rect, towards, step) in steps {
        if widgets::blank_button(ui, rect, name)
            .on_hover_text(name)
            .clicked()
        {
            controls
                .host
                .choose(&params.source, (source.index() + step) % Part::COUNT);
        }
        widgets::chevron(ui, rect.center(), towards);
    }

    let mut face = rect.shrink2(vec2(2.0, 0.0));
    let response = widgets::blank_button(ui, face, "Choose the source")
        .on_hover_text("The part to isolate or remove. By default, a part is a MIDI channel.");
    let badge = face.cut_left(face.height());
    widgets::badge(
        ui,
        Rect::from_center_size(badge.center(), Vec2::splat(BADGE_SIDE)),
        source,
        true,
    );
    widgets::chevron(ui, face.cut_right(STEP_BUTTON_WIDTH).center(), Vec2::DOWN);
    Pen::BODY
        .sized(LARGE_TYPE)
        .write(ui, face, &parts::title(params, source));
    Popup::menu(&response).show(|ui| source_menu(ui, controls));
}

fn source_menu(ui: &mut Ui, controls: &mut Controls) {
    const ROWS: usize = Part::COUNT / 2;
    let (_, menu) = ui.allocate_space(MENU_ENTRY_SIZE * vec2(2.0, ROWS as f32));
    for part in Part::all() {
        let cell = vec2((part.index() / ROWS) as f32, (part.index() % ROWS) as f32);
        let mut entry = Rect::from_min_size(menu.min + cell * MENU_ENTRY_SIZE, MENU_ENTRY_SIZE);
        parts::selector(ui, entry, part, "Choose", controls);
        let badge = entry.cut_left(MENU_ENTRY_SIZE.y).shrink(GAP / 2.0);
        widgets::badge(ui, badge, part, part == controls.source);
        entry.cut_left(GAP / 2.0);
        Pen::BODY.write(ui, entry, &parts::title(controls.params, part));
    }
}

fn gains(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let params = controls.params;
    let used = params.mix().output == Output::Remix;
    let knobs = [
        (
            rect.cut_left(KNOB_SIZE.x),
            &params.source_gain_db,
            "The source's level in Remix, on top of its fader.",
        ),
        (
            rect.cut_right(KNOB_SIZE.x),
            &params.rest_gain_db,
            "The level of everything else in Remix, on top of the faders.",
        ),
    ];
    for (rect, param, tooltip) in knobs {
        widgets::faded(ui, used, |ui| {
            widgets::knob(ui, rect, controls, (param, tooltip))
        });
    }
}

fn bypass(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let param = &controls.params.bypass;
    let response = widgets::toggle(ui, rect, param.name(), param.value())
        .on_hover_text("Passes the input unchanged, with the same latency.");
    if response.clicked() {
        controls.host.choose(param, usize::from(!param.value()));
    }
}

fn zoom(ui: &Ui, rect: Rect, controls: &Controls) {
    let response = widgets::blank_button(ui, rect, "Zoom")
        .on_hover_text("Scales the whole editor. Drag its corner to resize it.");
    let pen = Pen::BODY.coloured(theme::DIM_TEXT).centred();
    pen.write(ui, rect, &format!("Zoom {:.0}%", 100.0 * ui.zoom_factor()));
    zoom_menu(&response, controls);
}

fn zoom_menu(button: &Response, controls: &Controls) {
    Popup::menu(button).show(|ui| {
        for percent in size::ZOOMS_PERCENT {
            let factor = size::zoom_factor(percent);
            if ui
                .selectable_label(factor == ui.zoom_factor(), format!("{percent}%"))
                .clicked()
            {
                size::save_zoom(controls.params, percent);
                ui.set_zoom_factor(factor);
            }
        }
    });
}
