//! The whole song in a strip: its notes, what is fitted and what is not, and the playhead.

use std::ops::Range;

use egui::{
    Color32, CursorIcon, Rangef, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, remap,
};

use crate::editor::picture::Picture;
use crate::editor::view::Controls;
use crate::editor::widgets::Cut;
use crate::editor::{format, theme};
use crate::score::stretches::{joined, outside};
use crate::score::{Coverage, Elsewhere, PlayableScore, Purpose, ScoreSnapshot};

/// The strip has about as many points of width.
const MOST_NOTES_DRAWN: usize = 600;
/// From the bottom edge to the top: C1 to C7.
const KEYS: Rangef = Rangef {
    min: 24.0,
    max: 96.0,
};
const BAND_HEIGHT: f32 = 6.0;
/// A shorter stretch is not worth naming, and a shorter song is drawn as if it were this long.
const SHORTEST_SECONDS: f64 = 1.0;
/// So many stretches are named in the tooltip.
const MOST_LISTED: usize = 8;
const UNFITTED: Color32 = Color32::from_rgb(0x55, 0x5c, 0x6b);

/// The stretches of the source's notes, on the timeline.
struct Bands {
    purpose: Purpose,
    elsewhere: Elsewhere,
    heard: Vec<Range<f64>>,
    doubtful: Vec<Range<f64>>,
    /// The rest of the song.
    unheard: Vec<Range<f64>>,
}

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
    paint_stretches(ui, band, playable, controls, x);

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
    let text = Bands::new(score, playable.coverage_of(controls.source)).describe(score);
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

/// A band along a time axis: green where the source's notes lie on the sound, hatched where that is
/// doubtful, a grey line where it is not known, and a red one where Untutti is listening. `x` must
/// stay within what may be painted.
pub fn paint_stretches(
    ui: &Ui,
    band: Rangef,
    playable: &PlayableScore,
    controls: &Controls,
    x: impl Fn(f64) -> f32,
) {
    const HATCH_PITCH: usize = 5;
    let bands = Bands::new(controls.score, playable.coverage_of(controls.source));
    let area = |it: &Range<f64>| Rect::from_x_y_ranges(x(it.start)..=x(it.end), band);
    let thin = |rect: Rect| rect.shrink2(egui::vec2(0.0, band.span() / 3.0));
    let fill = |rect: Rect, colour: Color32| {
        if rect.width() > 0.0 {
            ui.painter().rect_filled(rect, 0.0, colour);
        }
    };
    for rect in bands.unheard.iter().map(area) {
        match bands.elsewhere {
            Elsewhere::LinedUp => fill(rect, theme::GOOD.gamma_multiply(0.5)),
            Elsewhere::Nothing | Elsewhere::Unfitted => fill(thin(rect), UNFITTED),
        }
    }
    (bands.heard.iter()).for_each(|stretch| fill(area(stretch), theme::GOOD));
    for rect in bands.doubtful.iter().map(area) {
        fill(rect, theme::WARNING);
        for left in (rect.left() as i32..rect.right() as i32).step_by(HATCH_PITCH) {
            let slant = [
                pos2(left as f32, band.max),
                pos2(left as f32 + band.span(), band.min),
            ];
            (ui.painter_at(rect)).line_segment(slant, Stroke::new(1.5, theme::WELL));
        }
    }
    for rect in controls.score.recorded.iter().map(area) {
        fill(rect, theme::WELL);
        fill(thin(rect), theme::FAULT);
    }
}

impl Bands {
    fn new(score: &ScoreSnapshot, coverage: Coverage) -> Self {
        let placed = |all: &[Range<f64>]| joined(all.iter().map(|it| score.on_timeline(it)));
        let heard = placed(coverage.heard);
        let song = Vec::from_iter(Some(score.song_seconds()));
        let mut unheard = (heard.iter()).fold(song, |rest, it| outside(&rest, it).collect());
        unheard.retain(|it| it.end - it.start >= SHORTEST_SECONDS);
        Self {
            purpose: coverage.purpose,
            elsewhere: coverage.elsewhere,
            doubtful: placed(coverage.doubtful),
            heard,
            unheard,
        }
    }

    fn describe(&self, score: &ScoreSnapshot) -> String {
        let (heard, unheard) = match (self.purpose, self.elsewhere) {
            (Purpose::Find(_), _) => ("Sought", "Not sought"),
            (Purpose::Fit, Elsewhere::Nothing) => ("Fitted", "Not fitted"),
            (Purpose::Fit, Elsewhere::Unfitted) => ("Fitted", "Not fitted, and played as written"),
            (Purpose::Fit, Elsewhere::LinedUp) => ("Fitted", "Lines up as written"),
        };
        let kinds = [
            (heard, &self.heard),
            ("Doubtful", &self.doubtful),
            (unheard, &self.unheard),
            ("Being listened to", &score.recorded),
        ];
        let lines = kinds.iter().filter(|kind| !kind.1.is_empty());
        Vec::from_iter(lines.map(|(name, all)| list(name, all))).join("\n")
    }
}

fn list(name: &str, stretches: &[Range<f64>]) -> String {
    let span = |it: &Range<f64>| format!("{} to {}", format::time(it.start), format::time(it.end));
    let spans = Vec::from_iter(stretches.iter().take(MOST_LISTED).map(span)).join(", ");
    match stretches.len() > MOST_LISTED {
        true => format!("{name}: {spans} and more."),
        false => format!("{name}: {spans}."),
    }
}
