//! The score's next notes, which move towards the keyboard from its right.

use egui::{Rect, Stroke, StrokeKind, Ui};

use super::part_of;
use super::scale::{LABEL_SIZE, Scale};
use super::trails::{Ink, THINNEST_BAR};
use crate::editor::controls::Controls;
use crate::editor::widgets::{self, Cut, Pen};
use crate::editor::{coverage, theme};
use crate::score::PlayableScore;

/// Of the width that it shares with the past's eight seconds, so that both move alike.
pub const SHARE: f32 = 0.2;
const SECONDS: f64 = 2.0;
const BAND_HEIGHT: f32 = 5.0;
/// More could not be told apart.
const MOST_NOTES: usize = 500;

pub fn paint(ui: &Ui, rect: Rect, scale: &Scale, playable: &PlayableScore, controls: &Controls) {
    let (score, settings) = (controls.score, controls.params.settings());
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 0.0, theme::WELL);
    let x = |timeline_seconds: f64| {
        let share = (timeline_seconds - score.playhead_seconds) / SECONDS;
        egui::lerp(rect.x_range(), share.clamp(0.0, 1.0) as f32)
    };
    let zero_seconds = score.start_seconds + f64::from(settings.guide_delay_ms) / 1000.0;
    let (sequence, now_seconds) = (playable.sequence(), score.playhead_seconds - zero_seconds);
    let near = sequence.during(now_seconds..now_seconds + SECONDS);
    let mut coming = Vec::from_iter(near.take(MOST_NOTES).map(|index| &sequence.notes()[index]));
    coming.sort_by_key(|note| part_of(note, &settings) == Some(controls.source));
    let half = scale.semitone_height().max(THINNEST_BAR) / 2.0;
    for note in &coming {
        let own = part_of(note, &settings).filter(|&part| part == controls.source);
        let y = scale.y((i32::from(note.key) + settings.transpose_semitones) as f32);
        let [from, to] = [note.start_seconds, note.end_seconds].map(|it| x(it + zero_seconds));
        let bar = Rect::from_x_y_ranges(from..=to, y - half..=y + half);
        let (fill, edge) = (
            Ink::new(true, own.map(theme::part_colour)).fill,
            theme::WELL,
        );
        painter.rect(bar, 0.0, fill, Stroke::new(1.0, edge), StrokeKind::Middle);
    }
    let band = { rect }.cut_bottom(BAND_HEIGHT).y_range();
    coverage::paint(ui, band, playable, controls, x);
    let caption =
        Rect::from_x_y_ranges(rect.x_range(), rect.bottom()..=rect.bottom() + LABEL_SIZE.y);
    Pen::CAPTION.centred().write(ui, caption, "Coming");
    widgets::readout(ui, rect, "Coming notes", &coming.len().to_string());
}
