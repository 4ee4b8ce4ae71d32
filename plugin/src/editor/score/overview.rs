//! The whole song in a strip: its notes, what is fitted and what is not, and the playhead.

use egui::{CursorIcon, Rangef, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, remap};

use crate::editor::controls::Controls;
use crate::editor::picture::Picture;
use crate::editor::widgets::Cut;
use crate::editor::{coverage, theme};
use crate::score::PlayableScore;

/// The strip has about as many points of width.
const MOST_NOTES_DRAWN: usize = 600;
/// From the bottom edge to the top: C1 to C7.
const KEYS: Rangef = Rangef {
    min: 24.0,
    max: 96.0,
};
const BAND_HEIGHT: f32 = 6.0;
/// A shorter song is drawn as if it were this long.
const SHORTEST_SECONDS: f64 = 1.0;

pub fn show(
    ui: &Ui,
    mut rect: Rect,
    playable: &PlayableScore,
    controls: &Controls,
    picture: &mut Picture,
) {
    let (score, whole) = (controls.score, rect);
    ui.painter().rect_filled(rect, 2.0, theme::WELL);
    let song = score.song_seconds();
    let length = (song.end - song.start).max(SHORTEST_SECONDS);
    let x = |seconds: f64| {
        let share = ((seconds - song.start) / length).clamp(0.0, 1.0);
        egui::lerp(whole.x_range(), share as f32)
    };
    let band = rect.cut_bottom(BAND_HEIGHT).y_range();
    coverage::paint(ui, band, playable, controls, x);

    let (painter, notes) = (ui.painter_at(rect), playable.sequence().notes());
    for note in notes.iter().step_by(notes.len() / MOST_NOTES_DRAWN + 1) {
        let colour = match note.channel == Some(controls.source.index() as u8) {
            true => theme::part_colour(controls.source),
            false => theme::DIM_TEXT.gamma_multiply(0.5),
        };
        let y = remap(note.key.into(), KEYS, rect.bottom()..=rect.top());
        let [from, to] =
            [note.start_seconds, note.end_seconds].map(|it| x(it + score.start_seconds));
        painter.hline(from..=to.max(from + 1.0), y, Stroke::new(1.0, colour));
    }
    if let Some(shown) = picture.shown_seconds() {
        let frame = Rect::from_x_y_ranges(x(shown.start)..=x(shown.end), whole.y_range());
        let (fill, edge) = (theme::TEXT.gamma_multiply(0.12), (1.0, theme::DIM_TEXT));
        (ui.painter()).rect(frame, 0.0, fill, edge, StrokeKind::Middle);
    }
    let stroke = Stroke::new(1.5, theme::TEXT);
    (ui.painter()).vline(x(score.playhead_seconds), whole.y_range(), stroke);

    let (name, sense) = ("Fitted stretches", Sense::CLICK | Sense::DRAG);
    let response = ui.interact(whole, ui.scope_id().with(name), sense);
    let text = coverage::describe(playable, controls);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::labeled(Role::Button, true, name)
    });
    if let Some(pointer) = response.interact_pointer_pos() {
        let share = egui::remap_clamp(pointer.x, whole.x_range(), 0.0..=1.0);
        picture.go_to(song.start + f64::from(share) * length);
    }
    (response.on_hover_cursor(CursorIcon::PointingHand)).on_hover_ui(|ui| {
        ui.label(text);
        ui.weak("Click to see and edit the notes there.");
    });
}
