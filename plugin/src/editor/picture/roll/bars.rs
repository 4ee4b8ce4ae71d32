//! Paints the notes.

use egui::{Align2, Color32, FontId, Rect, Stroke, StrokeKind, Ui, vec2};
use untutti_score::{Change, SequencedNote};

use super::selection::Selection;
use super::viewport::Canvas;
use crate::editor::controls::Controls;
use crate::editor::picture::part_of;
use crate::editor::theme::{self, SMALL_TYPE};
use crate::score::PlayableScore;

/// The partials show through a note, and other parts stand back from the source.
const SOURCE_OPACITY: f32 = 0.6;
const OTHER_OPACITY: f32 = 0.25;
/// Narrower notes are plain marks, and those that touch on one key become one.
const NARROWEST_OUTLINED: f32 = 4.0;
const NARROWEST_LABELLED: f32 = 24.0;

/// The selected notes are shown as `change` would leave them.
pub fn paint(
    ui: &Ui,
    canvas: &Canvas,
    playable: &PlayableScore,
    selection: &Selection,
    change: Option<Change>,
    controls: &Controls,
) {
    let (sequence, settings) = (playable.sequence(), controls.params.settings());
    let painter = ui.painter_at(canvas.rect);
    // For each key, a mark that may still grow.
    let mut marks = [None::<(Rect, Color32)>; 256];
    let paint_mark = |(mark, colour): (Rect, Color32)| painter.rect_filled(mark, 0.0, colour);
    let mut outlined = Vec::new();
    for index in sequence.during(canvas.score_seconds()) {
        let (note, is_selected) = (&sequence.notes()[index], selection.has(index));
        let bar = changed(canvas.bar(note), change.filter(|_| is_selected), canvas);
        let part = part_of(note, &settings);
        let (colour, is_source) = (
            part.map_or(theme::DIM_TEXT, theme::part_colour),
            part == Some(controls.source),
        );
        if !bar.intersects(canvas.rect) {
            continue;
        } else if bar.width() >= NARROWEST_OUTLINED {
            outlined.push(((is_selected, is_source), note, bar, colour));
            continue;
        }
        let colour = if is_selected { theme::TEXT } else { colour };
        match &mut marks[usize::from(note.key)] {
            Some((mark, shown)) if mark.right() + 1.0 >= bar.left() && mark.top() == bar.top() => {
                *mark = mark.union(bar);
                *shown = if is_selected || is_source && *shown != theme::TEXT {
                    colour
                } else {
                    *shown
                };
            }
            mark => drop(mark.replace((bar, colour)).map(paint_mark)),
        }
    }
    marks.into_iter().flatten().map(paint_mark).for_each(drop);
    outlined.sort_by_key(|it| it.0);
    for ((is_selected, is_source), note, bar, colour) in outlined {
        let fill = colour.gamma_multiply(match (note.is_muted, is_source) {
            (true, _) => 0.0,
            (_, true) => SOURCE_OPACITY,
            (_, false) => OTHER_OPACITY,
        });
        let edge = if is_selected {
            Stroke::new(1.5, theme::TEXT)
        } else {
            Stroke::new(1.0, colour)
        };
        painter.rect(bar, 1.0, fill, edge, StrokeKind::Inside);
        if note.is_muted {
            painter.line_segment([bar.left_bottom(), bar.right_top()], edge);
        } else if let Some(label) = gain_label(note).filter(|_| bar.width() >= NARROWEST_LABELLED) {
            painter.text(
                bar.left_top(),
                Align2::LEFT_BOTTOM,
                label,
                FontId::proportional(SMALL_TYPE),
                theme::TEXT,
            );
        }
    }
}

fn gain_label(note: &SequencedNote) -> Option<String> {
    (note.gain_db != 0.0).then(|| format!("{:+.0} dB", note.gain_db))
}

fn changed(bar: Rect, change: Option<Change>, canvas: &Canvas) -> Rect {
    let width = |seconds: f64| (seconds / canvas.point_seconds()) as f32;
    match change {
        Some(Change::Move { semitones, seconds }) => bar.translate(vec2(
            width(seconds),
            -semitones as f32 * canvas.key_height(),
        )),
        Some(Change::MoveStart(seconds)) => {
            bar.with_min_x((bar.left() + width(seconds)).min(bar.right() - 1.0))
        }
        Some(Change::MoveEnd(seconds)) => {
            bar.with_max_x((bar.right() + width(seconds)).max(bar.left() + 1.0))
        }
        _ => bar,
    }
}
