//! The level of the main output, and a light that stays on once it has passed full scale.

use egui::{Align2, Rect, Ui, Vec2, vec2};
use nice_plug::util::gain_to_db;
use untutti_engine::MAX_CHANNELS;

use super::format;
use super::link::Viewer;
use super::parts::{METER_FALL_DB_PER_SECOND, METER_FLOOR_DB};
use super::theme::{self, CAPTION_HEIGHT};
use super::widgets::{self, Cut, Pen};

pub const WIDTH: f32 = 34.0;
const BAR_WIDTH: f32 = 7.0;
const BAR_GAP: f32 = 2.0;
const LIGHT_SIZE: Vec2 = vec2(WIDTH, 16.0);
/// A bar changes colour this close to full scale.
const NEAR_FULL_SCALE_DB: f32 = -3.0;

pub struct OutputMeter {
    levels_db: [f32; MAX_CHANNELS],
    seen_seconds: f64,
}

impl Default for OutputMeter {
    fn default() -> Self {
        Self {
            levels_db: [METER_FLOOR_DB; MAX_CHANNELS],
            seen_seconds: 0.0,
        }
    }
}

impl OutputMeter {
    pub fn advance(&mut self, now_seconds: f64, peaks: [f32; MAX_CHANNELS]) {
        let span_seconds = now_seconds - std::mem::replace(&mut self.seen_seconds, now_seconds);
        for (level_db, peak) in self.levels_db.iter_mut().zip(peaks) {
            let fallen_db = *level_db - METER_FALL_DB_PER_SECOND * span_seconds as f32;
            *level_db = gain_to_db(peak).max(fallen_db).max(METER_FLOOR_DB);
        }
    }

    pub fn show(&self, ui: &Ui, mut rect: Rect, viewer: &Viewer) {
        let caption = Pen::CAPTION.aligned(Align2::CENTER_TOP);
        caption.write(ui, rect.cut_top(CAPTION_HEIGHT), "Out");
        clip_light(ui, rect.cut_bottom(LIGHT_SIZE.y), viewer);
        rect.cut_bottom(BAR_GAP);
        let bars_size = vec2(2.0 * BAR_WIDTH + BAR_GAP, rect.height());
        let mut bars = Rect::from_center_size(rect.center(), bars_size);
        for level_db in self.levels_db {
            bar(ui, bars.cut_left(BAR_WIDTH), level_db);
            bars.cut_left(BAR_GAP);
        }
        let [left, right] = self.levels_db.map(|it| format::level(it, METER_FLOOR_DB));
        let text = format!("{left}, {right}");
        widgets::readout(ui, rect, "Output level", &text)
            .on_hover_text(format!("The main output's peaks, left and right: {text}"));
    }
}

fn bar(ui: &Ui, mut rect: Rect, level_db: f32) {
    ui.painter().rect_filled(rect, 1.0, theme::WELL);
    let colour = match level_db {
        ..NEAR_FULL_SCALE_DB => theme::GOOD,
        ..=0.0 => theme::WARNING,
        _ => theme::FAULT,
    };
    let share = (1.0 - level_db / METER_FLOOR_DB).min(1.0);
    if share > 0.0 {
        let filled = rect.cut_bottom(share * rect.height());
        ui.painter().rect_filled(filled, 1.0, colour);
    }
}

/// While lit, it says by how much to turn down.
fn clip_light(ui: &Ui, rect: Rect, viewer: &Viewer) {
    let over_db = viewer.clipped_peak().map(gain_to_db);
    let response = widgets::pressable(ui, rect, "Clip light", Some(over_db.is_some()));
    let (fill, ink, text) = match over_db {
        // Rounded up, so that turning down by this much is enough.
        Some(over_db) => {
            let text = format!("+{:.1}", (10.0 * over_db).ceil() / 10.0);
            (theme::FAULT, theme::WELL, text)
        }
        None => (theme::WELL, theme::DIM_TEXT, "Clip".to_owned()),
    };
    ui.painter().rect_filled(rect, theme::ROUNDING / 2.0, fill);
    Pen::CAPTION.coloured(ink).centred().write(ui, rect, &text);
    let tooltip = "Lights once the main output has passed full scale, and shows by how many dB. \
                   Click to put it out.";
    if response.on_hover_text(tooltip).clicked() {
        viewer.forget_clipping();
    }
}
