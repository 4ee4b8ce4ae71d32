//! The piano roll: the whole song's notes over what has been heard of it, to be edited.

mod backdrop;
mod bars;
mod drag;
mod selection;
mod tools;
mod viewport;

use std::ops::Range;
use std::sync::Arc;

use egui::{
    Align2, Color32, EventFilter, Id, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::history::History;
use super::keyboard;
use crate::editor::controls::Controls;
use crate::editor::widgets::{Cut, Pen};
use crate::editor::{coverage, format, theme};
use crate::score::PlayableScore;
use backdrop::Backdrop;
use drag::Drag;
use selection::Selection;
use viewport::{Canvas, Viewport};

const RULER_HEIGHT: f32 = 20.0;
const BAND_HEIGHT: f32 = 5.0;
/// Marks of time lie at least this far apart, at the first of these steps that allows it.
const MARK_WIDTH: f32 = 60.0;
const MARK_STEPS_SECONDS: [f64; 11] = [
    0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0,
];
const GRID: Color32 = Color32::from_rgba_premultiplied(20, 20, 20, 20);

#[derive(Default)]
pub struct Roll {
    viewport: Viewport,
    backdrop: Backdrop,
    selection: Selection,
    drag: Option<Drag>,
}

impl Roll {
    /// What has the keyboard's focus while the roll does.
    pub fn id() -> Id {
        Id::unique("piano roll")
    }

    pub fn shown_seconds(&self) -> Range<f64> {
        self.viewport.seconds()
    }

    pub fn go_to(&mut self, seconds: f64) {
        self.viewport.centre_on(seconds);
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        (header, mut rect): (Rect, Rect),
        playable: &Arc<PlayableScore>,
        history: &History,
        controls: &Controls,
    ) {
        let mut keyboard_rect = rect.cut_right(keyboard::WIDTH);
        rect.cut_left(theme::GAP / 2.0);
        rect.cut_bottom(theme::GAP / 2.0);
        let ruler = rect.cut_top(RULER_HEIGHT);
        let band = rect.cut_bottom(BAND_HEIGHT).y_range();
        let corner = keyboard_rect.cut_top(RULER_HEIGHT);
        keyboard_rect.max.y = rect.bottom();

        let notes = ui.interact(rect, Self::id(), Sense::click_and_drag());
        notes.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Piano roll"));
        let times = ui.interact(ruler, Self::id().with("ruler"), Sense::CLICK | Sense::DRAG);
        times.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Ruler"));
        let times = times.on_hover_text("Drag to select the source's notes in a stretch of time.");
        self.selection.follow(playable);
        self.viewport.steer(ui, &notes, corner, playable, controls);
        let canvas = &self.viewport.canvas(rect, controls);
        drag::follow(
            &mut self.drag,
            [&notes, &times],
            canvas,
            &mut self.selection,
            playable,
            controls,
        );
        tools::show(ui, header, &mut self.selection, playable, controls);
        if notes.contains_pointer() && ui.input(|input| input.pointer.any_down())
            || times.dragged()
            || times.drag_stopped()
        {
            notes.request_focus();
        }
        if notes.has_focus() {
            let filter = EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                ..EventFilter::default()
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(Self::id(), filter));
            tools::obey_keys(ui, &mut self.selection, playable, controls);
        }

        self.backdrop.paint(ui, canvas, controls);
        paint_grid(ui, ruler, canvas);
        let change = self.drag.as_ref().and_then(|drag| drag.change(canvas));
        bars::paint(ui, canvas, playable, &self.selection, change, controls);
        self.drag.iter().for_each(|drag| drag.paint(ui, canvas));
        let x = |seconds: f64| rect.x_range().clamp(canvas.x(seconds));
        coverage::paint(ui, band, playable, controls, x);
        let playhead_x = canvas.x(controls.score.playhead_seconds);
        let tall = rect.union(ruler);
        (ui.painter_at(tall)).vline(playhead_x, tall.y_range(), Stroke::new(1.5, theme::TEXT));
        keyboard::paint(
            ui,
            keyboard_rect,
            canvas.semitones,
            history,
            controls.source,
        );
    }
}

/// A line at every C and at every mark of the ruler.
fn paint_grid(ui: &Ui, ruler: Rect, canvas: &Canvas) {
    let (painter, stroke) = (ui.painter_at(canvas.rect), Stroke::new(1.0, GRID));
    for key in (0..=u8::MAX / 2).step_by(12) {
        painter.hline(
            canvas.rect.x_range(),
            canvas.y(f32::from(key) - 0.5),
            stroke,
        );
    }
    let mut steps = MARK_STEPS_SECONDS.into_iter();
    let step = steps.find(|&step| canvas.x(step) - canvas.x(0.0) >= MARK_WIDTH);
    let step = step.unwrap_or(MARK_STEPS_SECONDS[MARK_STEPS_SECONDS.len() - 1]);
    let Range { start, end } = canvas.seconds;
    for mark in (start / step).ceil() as i64..=(end / step).floor() as i64 {
        let (seconds, x) = (mark as f64 * step, canvas.x(mark as f64 * step));
        painter.vline(x, canvas.rect.y_range(), stroke);
        let label =
            Rect::from_min_size(pos2(x + 2.0, ruler.top()), vec2(MARK_WIDTH, ruler.height()));
        let text = match step < 1.0 {
            true => format::exact_time(seconds)
                .strip_suffix("00")
                .unwrap_or_default()
                .to_owned(),
            false => format::time(seconds),
        };
        if ruler.contains(label.center()) {
            Pen::CAPTION
                .aligned(Align2::LEFT_CENTER)
                .write(ui, label, &text);
        }
    }
}
