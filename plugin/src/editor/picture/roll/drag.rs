//! What the pointer does in the roll: it selects, moves, trims and adds notes. A drag is shown as
//! it goes, and is one edit when it ends.

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, StrokeKind, Ui};
use untutti_score::{Change, Destination};

use super::selection::Selection;
use super::viewport::Canvas;
use crate::editor::controls::Controls;
use crate::editor::picture::part_of;
use crate::editor::theme;
use crate::score::PlayableScore;

/// A note is hit from this far, and is trimmed this near to an end if it is three times as wide.
const REACH: f32 = 2.0;
const END_WIDTH: f32 = 5.0;
/// A drag to another key that strays less than this sideways keeps the note's time.
const SIDEWAYS_SLACK: f32 = 6.0;
const ADDED_SECONDS: f64 = 0.4;

#[derive(Clone, Copy, PartialEq)]
enum Grip {
    Body,
    Start,
    End,
    Box,
    /// All of the source's notes in a stretch of time.
    Stretch,
}

pub struct Drag {
    grip: Grip,
    /// The score's time and key, so that the roll may scroll meanwhile.
    from: (f64, f32),
    to: (f64, f32),
}

pub fn follow(
    drag: &mut Option<Drag>,
    [notes, ruler]: [&Response; 2],
    canvas: &Canvas,
    selection: &mut Selection,
    playable: &PlayableScore,
    controls: &Controls,
) {
    let (pressed, pointer, is_adding) = notes.ctx.input(|input| {
        (
            input.pointer.press_origin(),
            input.pointer.interact_pos(),
            input.modifiers.shift || input.modifiers.command,
        )
    });
    let hit = |place: Pos2| hit(place, canvas, playable, controls);
    let began = |response: &Response| response.drag_started_by(PointerButton::Primary);
    if let Some(place) = pressed.filter(|_| began(notes) || began(ruler)) {
        let grabbed = hit(place).filter(|_| began(notes));
        if !is_adding && grabbed.is_none_or(|(index, _)| !selection.has(index)) {
            selection.clear();
        }
        grabbed.inspect(|&(index, _)| selection.set(playable, index, true));
        let (empty, from) = (
            if began(notes) {
                Grip::Box
            } else {
                Grip::Stretch
            },
            canvas.score_place(place),
        );
        *drag = Some(Drag {
            grip: grabbed.map_or(empty, |it| it.1),
            from,
            to: from,
        });
    }
    let Some(pointer) = pointer else { return };
    if let Some(drag) = drag {
        drag.to = canvas.score_place(pointer);
    }
    if let Some(ended) = drag.take_if(|_| !notes.dragged() && !ruler.dragged()) {
        match ended.change(canvas) {
            Some(change) => selection.change(change, controls),
            None => ended.select(selection, playable, controls),
        }
    } else if notes.clicked_by(PointerButton::Primary) && notes.interact_pointer_pos().is_some() {
        let clicked = hit(pointer).map(|(index, _)| (index, !is_adding || !selection.has(index)));
        if !is_adding {
            selection.clear();
        }
        match clicked {
            Some((index, is_selected)) => selection.set(playable, index, is_selected),
            None if notes.double_clicked() => add(canvas.score_place(pointer), selection, controls),
            None => {}
        }
    }
    let hovered = notes.hover_pos().and_then(hit).map(|it| it.1);
    match drag.as_ref().map(|drag| drag.grip).or(hovered) {
        Some(Grip::Body) => notes.ctx.set_cursor_icon(CursorIcon::Move),
        Some(Grip::Start | Grip::End) => notes.ctx.set_cursor_icon(CursorIcon::ResizeHorizontal),
        Some(Grip::Box | Grip::Stretch) | None => {}
    }
}

/// Of several notes at a place, the source's is taken, and then the nearest.
fn hit(
    place: Pos2,
    canvas: &Canvas,
    playable: &PlayableScore,
    controls: &Controls,
) -> Option<(usize, Grip)> {
    let (sequence, settings) = (playable.sequence(), controls.params.settings());
    let (seconds, reach_seconds) = (
        canvas.score_place(place).0,
        f64::from(REACH) * canvas.point_seconds(),
    );
    let near = sequence.during(seconds - reach_seconds..seconds + reach_seconds);
    let bars = near.map(|index| (index, canvas.bar(&sequence.notes()[index])));
    let rank = |(index, bar): &(usize, Rect)| {
        let is_other = part_of(&sequence.notes()[*index], &settings) != Some(controls.source);
        (is_other, bar.distance_to_pos(place).to_bits())
    };
    let (index, bar) = bars
        .filter(|(_, bar)| bar.expand(REACH).contains(place))
        .min_by_key(rank)?;
    Some(match place.x {
        _ if bar.width() < 3.0 * END_WIDTH => (index, Grip::Body),
        x if x < bar.left() + END_WIDTH => (index, Grip::Start),
        x if x > bar.right() - END_WIDTH => (index, Grip::End),
        _ => (index, Grip::Body),
    })
}

fn add((seconds, key): (f64, f32), selection: &mut Selection, controls: &Controls) {
    let (to, seconds) = (
        Destination::Part(controls.source),
        seconds..seconds + ADDED_SECONDS,
    );
    let added = (controls.params.score)
        .edit(|edits, heard| edits.add(heard, to, key.round() as u8, seconds));
    added.inspect(|&identity| selection.expect_only(identity));
}

impl Drag {
    /// `None` if it selects.
    pub fn change(&self, canvas: &Canvas) -> Option<Change> {
        let (seconds, semitones) = (
            self.to.0 - self.from.0,
            (self.to.1 - self.from.1).round() as i32,
        );
        let is_upright =
            semitones != 0 && seconds.abs() < f64::from(SIDEWAYS_SLACK) * canvas.point_seconds();
        match self.grip {
            Grip::Body => Some(Change::Move {
                semitones,
                seconds: if is_upright { 0.0 } else { seconds },
            }),
            Grip::Start => Some(Change::MoveStart(seconds)),
            Grip::End => Some(Change::MoveEnd(seconds)),
            Grip::Box | Grip::Stretch => None,
        }
    }

    fn select(&self, selection: &mut Selection, playable: &PlayableScore, controls: &Controls) {
        let (sequence, settings) = (playable.sequence(), controls.params.settings());
        let keys = self.from.1.min(self.to.1) - 0.5..self.from.1.max(self.to.1) + 0.5;
        for index in sequence.during(self.from.0.min(self.to.0)..self.from.0.max(self.to.0)) {
            let note = &sequence.notes()[index];
            let is_within = match self.grip {
                Grip::Stretch => {
                    part_of(note, &settings).is_none_or(|part| part == controls.source)
                }
                _ => keys.contains(&note.key.into()),
            };
            if is_within {
                selection.set(playable, index, true);
            }
        }
    }

    pub fn paint(&self, ui: &Ui, canvas: &Canvas) {
        let corners = Rect::from_two_pos(canvas.place(self.from), canvas.place(self.to));
        let area = match self.grip {
            Grip::Box => corners,
            Grip::Stretch => Rect::from_x_y_ranges(corners.x_range(), canvas.rect.y_range()),
            Grip::Body | Grip::Start | Grip::End => return,
        };
        let (fill, edge) = (theme::TEXT.gamma_multiply(0.12), (1.0, theme::DIM_TEXT));
        (ui.painter_at(canvas.rect)).rect(area, 0.0, fill, edge, StrokeKind::Middle);
    }
}
