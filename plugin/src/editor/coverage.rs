//! Which stretches of the song are fitted or searched, as a band and in words.

use std::ops::Range;

use egui::{Color32, Rangef, Rect, Stroke, Ui, pos2};

use super::controls::Controls;
use super::{format, theme};
use crate::score::stretches::{joined, outside};
use crate::score::{Coverage, Elsewhere, PlayableScore, Purpose, ScoreSnapshot};

/// A shorter stretch is not worth naming.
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

pub fn describe(playable: &PlayableScore, controls: &Controls) -> String {
    Bands::new(controls.score, playable.coverage_of(controls.source)).describe(controls.score)
}

/// A band along a time axis: green where the source's notes lie on the sound, hatched where that is
/// doubtful, a grey line where it is not known, and a red one where Untutti is listening. `x` must
/// stay within what may be painted.
pub fn paint(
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
            (Purpose::Find(_), _) => ("Searched", "Not searched"),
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
