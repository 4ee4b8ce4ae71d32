//! The whole editor for as long as its window is open: takes in the snapshots, and lays out the
//! panels.

use std::sync::Arc;
use std::time::Duration;

use egui::{Rect, Role, ScrollArea, Sense, Ui, Vec2, ViewportCommand, WidgetInfo};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::resizable_window::paint_resize_corner;
use untutti_engine::GuideSource;

use super::controls::Controls;
use super::host::Host;
use super::link::{Link, Viewer};
use super::output_meter::OutputMeter;
use super::parts::{self, Readings};
use super::picture::Picture;
use super::score::{self, ScoreBar};
use super::status::{self, Monitor};
use super::theme::{self, GAP};
use super::widgets::{self, Cut};
use super::{header, settings, size};
use crate::params::UntuttiParams;

/// While the picture moves, it is redrawn about as often as snapshots come.
const MOVING_REPAINT: Duration = Duration::from_millis(20);
/// While it stands still, only the status line needs to keep up.
const STILL_REPAINT: Duration = Duration::from_millis(100);
const GRIP_SIZE: Vec2 = Vec2::splat(13.0);

pub struct View {
    host: Host,
    params: Arc<UntuttiParams>,
    viewer: Viewer,
    picture: Picture,
    readings: Readings,
    monitor: Monitor,
    output_meter: OutputMeter,
    score_bar: ScoreBar,
}

impl View {
    pub fn open(params: Arc<UntuttiParams>, link: Arc<Link>, context: GuiContext) -> Self {
        Self {
            host: Host::new(context),
            score_bar: ScoreBar::new(&params.score),
            params,
            viewer: Viewer::open(link),
            picture: Picture::default(),
            readings: Readings::default(),
            monitor: Monitor::default(),
            output_meter: OutputMeter::default(),
        }
    }

    pub fn params(&self) -> &UntuttiParams {
        &self.params
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.listen(ui.input(|input| input.time));
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        // A host can force any size on the window. Every control must stay within reach.
        let cramped = (window.size() - size::SMALLEST).min_elem() < -1.0;
        ScrollArea::new([cramped; 2]).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(window.size().max(size::SMALLEST));
            self.show_panels(ui, rect.shrink(GAP));
        });
        resize_grip(ui, window);
        self.score_bar.show_dialog(ui, &self.params.score);
        if !ui.input(|input| input.pointer.primary_down()) {
            self.host.release();
        }
        let moving = self.monitor.hears_audio();
        ui.request_repaint_after(if moving {
            MOVING_REPAINT
        } else {
            STILL_REPAINT
        });
    }

    fn listen(&mut self, now_seconds: f64) {
        self.monitor
            .advance(now_seconds, self.viewer.take_sidechain_peak());
        self.output_meter
            .advance(now_seconds, self.viewer.take_output_peaks());
        self.readings.follow(self.params.settings());
        for snapshot in self.viewer.snapshots() {
            self.monitor.see(&snapshot);
            self.readings.see(&snapshot);
            self.picture.see(snapshot);
        }
        if !self.monitor.is_processing() {
            self.readings.fall_silent();
        }
    }

    fn show_panels(&mut self, ui: &mut Ui, mut rect: Rect) {
        let score = self.params.score.snapshot();
        self.monitor.see_score(&score);
        self.readings.follow_score(&score);
        let status = (self.monitor).diagnose(&self.params, &self.viewer, &self.readings, &score);
        let controls = &mut Controls {
            params: &self.params,
            host: &mut self.host,
            source: self.params.mix().source,
            score: &score,
        };
        let meter_rect = header::show(ui, rect.cut_top(header::HEIGHT), controls);
        self.output_meter.show(ui, meter_rect, &self.viewer);
        rect.cut_top(GAP);
        self.score_bar
            .show(ui, rect.cut_top(score::HEIGHT), controls, &mut self.picture);
        rect.cut_top(GAP);
        let mut status_rect = rect.cut_top(status::HEIGHT);
        rect.cut_top(GAP);
        let settings_rect = (!settings::are_folded(&self.params)).then(|| {
            let settings_rect = rect.cut_bottom(settings::HEIGHT);
            rect.cut_bottom(GAP);
            settings_rect
        });
        let parts_rect = rect.cut_right(parts::WIDTH);
        rect.cut_right(GAP);

        let channels = self.viewer.channels_with_notes();
        let is_unguided = channels.is_empty() && self.params.settings().guide == GuideSource::Midi;
        let inputs_rect = status_rect.cut_right(status::INPUTS_WIDTH);
        status_rect.cut_right(GAP);
        status::show(ui, status_rect, &status, controls);
        status::show_inputs(ui, inputs_rect, &channels, self.monitor.sidechain_db());
        self.picture.show(ui, rect, controls);
        if score.playable.is_none() && is_unguided && self.readings.is_empty() {
            self.score_bar.show_welcome(ui, rect, controls);
        }
        if parts::show(ui, parts_rect, &self.readings, controls).clear_clicked {
            self.viewer.request_forget();
            self.readings = Readings::default();
        }
        if let Some(rect) = settings_rect {
            settings::show(ui, rect, controls);
        }
    }
}

/// Many hosts give a plugin's window no border to drag.
fn resize_grip(ui: &mut Ui, window: Rect) {
    let rect = Rect::from_min_max(window.max - GRIP_SIZE, window.max);
    let grip = ui
        .interact(rect, ui.scope_id().with("grip"), Sense::DRAG)
        .on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    grip.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    if let Some(pointer) = grip.interact_pointer_pos().filter(|_| grip.dragged()) {
        let wanted = pointer - window.min + GRIP_SIZE / 2.0;
        ui.send_viewport_cmd(ViewportCommand::InnerSize(
            wanted.max(size::SMALLEST).round(),
        ));
    }
    widgets::faded(ui, grip.hovered(), |ui| paint_resize_corner(ui, &grip));
}
