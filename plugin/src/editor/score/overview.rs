//! The whole score in a strip: its notes, what is fitted, doubtful or being heard, and the playhead.

use std::ops::Range;

use egui::{Color32, Rangef, Rect, Stroke, Ui, pos2, remap};

use crate::editor::view::Controls;
use crate::editor::widgets::{self, Cut};
use crate::editor::{format, theme};
use crate::score::{PlayableScore, ScoreSnapshot};

/// The strip has about as many points of width.
const MOST_NOTES_DRAWN: usize = 600;
/// From the bottom edge to the top: C1 to C7.
const KEYS: Rangef = Rangef {
    min: 24.0,
    max: 96.0,
};
const BAND_HEIGHT: f32 = 6.0;
const SHORTEST_SECONDS: f64 = 1.0;
/// So many stretches are named in the tooltip.
const MOST_LISTED: usize = 8;

pub fn show(ui: &Ui, mut rect: Rect, playable: &PlayableScore, controls: &Controls) {
    let score = controls.score;
    ui.painter().rect_filled(rect, 2.0, theme::WELL);
    let text = description(score);
    widgets::readout(ui, rect, "Fitted stretches", &text).on_hover_text(text);

    let all = [fitted(score), score.recorded.clone()].concat();
    let notes = on_timeline(&playable.seconds(), score);
    let first = all.iter().map(|it| it.start).fold(notes.start, f64::min);
    let last = all.iter().map(|it| it.end).fold(notes.end, f64::max);
    let (width, length) = (rect.x_range(), (last - first).max(SHORTEST_SECONDS));
    let x = |seconds: f64| egui::lerp(width, ((seconds - first) / length).clamp(0.0, 1.0) as f32);
    let whole = rect;
    paint_stretches(ui, rect.cut_bottom(BAND_HEIGHT).y_range(), score, x);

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
    let stroke = Stroke::new(1.5, theme::TEXT);
    (ui.painter()).vline(x(score.playhead_seconds), whole.y_range(), stroke);
}

/// A band along a time axis: solid where the fit holds, hatched where it is doubtful, and a thin
/// line where the next fit has listened. `x` must stay within what may be painted.
pub fn paint_stretches(ui: &Ui, band: Rangef, score: &ScoreSnapshot, x: impl Fn(f64) -> f32) {
    const HATCH_PITCH: usize = 5;
    let area = |it: &Range<f64>| Rect::from_x_y_ranges(x(it.start)..=x(it.end), band);
    let fill = |rect: Rect, colour: Color32| {
        if rect.width() > 0.0 {
            ui.painter().rect_filled(rect, 0.0, colour);
        }
    };
    (fitted(score).iter()).for_each(|stretch| fill(area(stretch), theme::GOOD));
    for rect in doubtful(score).iter().map(area) {
        fill(rect, theme::WARNING);
        for left in (rect.left() as i32..rect.right() as i32).step_by(HATCH_PITCH) {
            let slant = [
                pos2(left as f32, band.max),
                pos2(left as f32 + band.span(), band.min),
            ];
            (ui.painter_at(rect)).line_segment(slant, Stroke::new(1.5, theme::WELL));
        }
    }
    for rect in score.recorded.iter().map(area) {
        fill(rect, theme::WELL);
        fill(
            rect.shrink2(egui::vec2(0.0, band.span() / 3.0)),
            theme::FAULT,
        );
    }
}

fn on_timeline(stretch: &Range<f64>, score: &ScoreSnapshot) -> Range<f64> {
    stretch.start + score.start_seconds..stretch.end + score.start_seconds
}

fn fitted(score: &ScoreSnapshot) -> Vec<Range<f64>> {
    let stretches = score.fit().into_iter().flat_map(|fit| &fit.stretches);
    stretches.map(|it| on_timeline(it, score)).collect()
}

fn doubtful(score: &ScoreSnapshot) -> Vec<Range<f64>> {
    let stretches = score.fit().into_iter().flat_map(|fit| &fit.doubtful);
    stretches.map(|it| on_timeline(it, score)).collect()
}

fn description(score: &ScoreSnapshot) -> String {
    let kinds = [
        ("Fitted", fitted(score)),
        ("Doubtful", doubtful(score)),
        ("Heard for the next fit", score.recorded.clone()),
    ];
    let lines = kinds
        .iter()
        .filter(|kind| !kind.1.is_empty())
        .map(|(name, all)| {
            let span =
                |it: &Range<f64>| format!("{} to {}", format::time(it.start), format::time(it.end));
            let spans = Vec::from_iter(all.iter().take(MOST_LISTED).map(span)).join(", ");
            let more = if all.len() > MOST_LISTED {
                " and more"
            } else {
                ""
            };
            format!("{name}: {spans}{more}.")
        });
    let unfitted = score
        .fit()
        .is_none()
        .then(|| "Not fitted: it plays as written.".into());
    Vec::from_iter(unfitted.into_iter().chain(lines)).join("\n")
}
