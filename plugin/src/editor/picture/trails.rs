//! The notes over the spectrogram. A given note is a bar with its tracked pitch as a line, and a
//! note that was only heard is an outline.

use egui::{Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, Vec2, pos2, vec2};
use untutti_engine::Part;

use super::history::{History, Trail};
use super::scale::Scale;
use crate::editor::link::Sighting;
use crate::editor::{theme, widgets};

/// A bar is a semitone high, but never too thin to hold its line.
pub const THINNEST_BAR: f32 = 6.0;
/// How far from a trail a click still finds it.
const REACH: f32 = 8.0;
const OTHER_BAR: Color32 = Color32::from_rgb(0x50, 0x57, 0x66);
const TAG_SIDE: f32 = 13.0;
/// Below this, the audio does not bear a given note out, and no pitch is drawn.
const LEAST_PRESENCE: f32 = 0.2;

/// How one trail is drawn.
#[derive(Clone, Copy)]
pub struct Ink {
    pub fill: Color32,
    pub outline: Stroke,
    pub line: Stroke,
}

impl Ink {
    /// `colour` is `None` for a note that is not the source's.
    pub fn new(given: bool, colour: Option<Color32>) -> Self {
        let edge = colour.unwrap_or(theme::DIM_TEXT);
        match (given, colour) {
            (true, Some(colour)) => Self {
                fill: colour.gamma_multiply(0.75),
                outline: Stroke::new(1.0, theme::WELL),
                line: Stroke::new(1.5, Color32::WHITE),
            },
            (true, None) => Self {
                fill: OTHER_BAR,
                outline: Stroke::new(1.0, theme::WELL),
                line: Stroke::new(1.0, theme::TEXT.gamma_multiply(0.8)),
            },
            (false, _) => Self {
                fill: theme::WELL.gamma_multiply(0.55),
                outline: Stroke::new(if colour.is_some() { 1.5 } else { 1.0 }, edge),
                line: Stroke::NONE,
            },
        }
    }
}

/// The source goes on top, and the part under the pointer takes its colour too.
pub fn paint(ui: &Ui, scale: &Scale, history: &History, source: Part, hovered: Option<Part>) {
    let mut trails: Vec<&Trail> = history.trails.iter().collect();
    trails.sort_by_key(|trail| (trail.part() == Some(source), trail.was_given()));
    for trail in trails {
        let coloured = trail
            .part()
            .filter(|&part| part == source || Some(part) == hovered);
        paint_trail(
            ui,
            scale,
            trail,
            Ink::new(trail.was_given(), coloured.map(theme::part_colour)),
        );
    }
    paint_tags(ui, scale, history, source);
}

fn paint_trail(ui: &Ui, scale: &Scale, trail: &Trail, ink: Ink) {
    let half = vec2(0.0, scale.semitone_height().max(THINNEST_BAR) / 2.0);
    let spine = spine(scale, trail);
    let mut body = Mesh::default();
    for (index, &point) in (0..).zip(&spine) {
        body.colored_vertex(point - half, ink.fill);
        body.colored_vertex(point + half, ink.fill);
        if index > 0 {
            body.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            body.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    let (top, bottom) = (
        spine.iter().map(|&point| point - half),
        spine.iter().map(|&point| point + half),
    );
    ui.painter().add(body);
    ui.painter().add(Shape::closed_line(
        top.chain(bottom.rev()).collect(),
        ink.outline,
    ));

    let tracked: Vec<Option<Pos2>> = (trail.first_column..)
        .zip(&trail.points)
        .map(|(column, note)| {
            let x = scale.x(column) + scale.column_width() / 2.0;
            (note.presence >= LEAST_PRESENCE).then(|| pos2(x, scale.y(note.pitch_semitones)))
        })
        .collect();
    for run in tracked.split(Option::is_none).filter(|run| run.len() > 1) {
        ui.painter().add(Shape::line(
            run.iter().flatten().copied().collect(),
            ink.line,
        ));
    }
}

/// The middle of the bar, at its ends and wherever it bends.
fn spine(scale: &Scale, trail: &Trail) -> Vec<Pos2> {
    let notes = trail.points.iter().chain(trail.points.back());
    let mut spine = Vec::<Pos2>::new();
    for (column, note) in (trail.first_column..).zip(notes) {
        let point = pos2(scale.x(column), scale.y(bar_semitones(trail, note)));
        match spine.as_mut_slice() {
            [.., before, last] if before.y == point.y && last.y == point.y => *last = point,
            _ => spine.push(point),
        }
    }
    spine
}

fn bar_semitones(trail: &Trail, note: &Sighting) -> f32 {
    if trail.was_given() {
        note.given_semitones
    } else {
        note.pitch_semitones
    }
}

/// A number sits on its trail, but clear of the onset, which shows whether the guide is on time.
fn paint_tags(ui: &Ui, scale: &Scale, history: &History, source: Part) {
    for trail in history.trails.iter().filter(|trail| trail.tagged) {
        let Some(part) = trail.part() else { continue };
        let semitones = bar_semitones(trail, &trail.points[0]);
        let middle = pos2(scale.x(trail.first_column) + TAG_SIDE, scale.y(semitones));
        let rect = Rect::from_center_size(middle, Vec2::splat(TAG_SIDE));
        widgets::badge(ui, rect, part, part == source);
    }
}

/// The trail nearest to the pointer, and its note there.
pub fn find<'a>(
    scale: &Scale,
    history: &'a History,
    pointer: Pos2,
) -> Option<(&'a Trail, &'a Sighting)> {
    let candidates = history.trails.iter().flat_map(|trail| {
        (trail.first_column..)
            .zip(&trail.points)
            .map(move |(column, note)| {
                let at = pos2(scale.x(column), scale.y(bar_semitones(trail, note)));
                (at.distance(pointer), trail, note)
            })
    });
    candidates
        .filter(|(distance, ..)| *distance <= REACH.max(scale.semitone_height()))
        .min_by(|one, other| one.0.total_cmp(&other.0))
        .map(|(_, trail, note)| (trail, note))
}
