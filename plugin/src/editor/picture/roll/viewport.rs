//! Which times and pitches the roll shows, and where they lie in it.

use std::ops::Range;

use egui::{PointerButton, Pos2, Rangef, Rect, Response, Ui, remap};
use untutti_score::SequencedNote;

use crate::editor::controls::Controls;
use crate::editor::widgets::{self, Cut};
use crate::score::PlayableScore;

/// A phrase or two.
const USUAL_SECONDS: f64 = 12.0;
const SHORTEST_SECONDS: f64 = 0.5;
/// Kept clear around the notes when the roll opens.
const MARGIN_SEMITONES: f32 = 4.0;
/// The span of pitch, from where a key is hard to hit to where few notes are seen.
const SPAN_SEMITONES: Rangef = Rangef {
    min: 18.0,
    max: 128.0,
};
const KEYS: Rangef = Rangef {
    min: -0.5,
    max: 127.5,
};
const BUTTON_ZOOM: f64 = 2.0;
/// The playhead comes back in at this share of the width.
const PAGE_SHARE: f64 = 0.05;

#[derive(Default)]
pub struct Viewport {
    /// On the timeline. Both are chosen when the roll is first shown.
    seconds: Option<Range<f64>>,
    semitones: Option<Rangef>,
    /// Whoever has scrolled away from the playhead is not pulled back.
    shows_playhead: bool,
}

/// The viewport in one frame.
pub struct Canvas {
    pub rect: Rect,
    pub seconds: Range<f64>,
    /// From the bottom edge to the top.
    pub semitones: Rangef,
    /// Where the score's time begins on the timeline, and what is added to its keys.
    zero_seconds: f64,
    transpose_semitones: i32,
}

impl Viewport {
    pub fn seconds(&self) -> Range<f64> {
        self.seconds.clone().unwrap_or(0.0..USUAL_SECONDS)
    }

    pub fn centre_on(&mut self, seconds: f64) {
        let half = length(&self.seconds()) / 2.0;
        (self.seconds, self.shows_playhead) = (Some(seconds - half..seconds + half), false);
    }

    /// The wheel scrolls, sideways with Shift. It zooms time with Ctrl, and pitch with Alt.
    pub fn steer(
        &mut self,
        ui: &Ui,
        response: &Response,
        mut corner: Rect,
        playable: &PlayableScore,
        controls: &Controls,
    ) {
        let (score, rect) = (controls.score, response.rect);
        let (song, playhead) = (score.song_seconds(), score.playhead_seconds);
        let opening = || playhead.clamp(song.start, (song.end - USUAL_SECONDS).max(song.start));
        let Range { mut start, end } =
            (self.seconds.clone()).unwrap_or_else(|| opening()..opening() + USUAL_SECONDS);
        let mut span = end - start;
        let mut pitches = self
            .semitones
            .unwrap_or_else(|| around_notes(playable, controls));
        if self.shows_playhead
            && score.is_playing
            && !(start..end).contains(&playhead)
            && !response.dragged()
        {
            start = playhead - PAGE_SHARE * span;
        }

        let (mut scroll, mut zoom, mut anchor) = (egui::Vec2::ZERO, 1.0, rect.center());
        if let Some(pointer) = response.hover_pos() {
            let (wheel, pinch, has_alt) = ui.input(|input| {
                (
                    input.smooth_scroll_delta(),
                    input.zoom_delta(),
                    input.modifiers.alt,
                )
            });
            (zoom, anchor) = (f64::from(pinch), pointer);
            match has_alt {
                true => {
                    pitches = zoomed(
                        pitches,
                        remap(pointer.y, rect.bottom()..=rect.top(), pitches),
                        wheel.y / rect.height(),
                    )
                }
                false => scroll = wheel,
            }
        }
        if response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Secondary)
        {
            scroll += response.drag_delta();
        }
        let half = corner.width() / 2.0;
        for (sign, name, factor) in [
            ("−", "Zoom out", 1.0 / BUTTON_ZOOM),
            ("+", "Zoom in", BUTTON_ZOOM),
        ] {
            let button = corner.cut_left(half).shrink(2.0);
            let clicked = widgets::blank_button(ui, button, name).on_hover_text(format!(
                "{name}. The wheel scrolls, sideways with Shift. It zooms time with Ctrl, and pitch with Alt."
            )).clicked();
            widgets::Pen::BODY.centred().write(ui, button, sign);
            zoom *= if clicked { factor } else { 1.0 };
        }
        let share = f64::from((anchor.x - rect.left()) / rect.width());
        let zoomed_span = (span / zoom).clamp(SHORTEST_SECONDS, length(&song).max(USUAL_SECONDS));
        start += share * (span - zoomed_span) - zoomed_span * f64::from(scroll.x / rect.width());
        span = zoomed_span;
        // Notes may be added a little outside all that is known.
        let spare = if span < length(&song) {
            span / 2.0
        } else {
            0.0
        };
        start = start
            .min(song.end.max(playhead) - span + spare)
            .max(song.start.min(playhead) - spare);
        let lowest = pitches.min + pitches.span() * scroll.y / rect.height();
        let lowest = lowest.min(KEYS.max - pitches.span()).max(KEYS.min);
        self.semitones = Some(Rangef::new(lowest, lowest + pitches.span()));
        self.seconds = Some(start..start + span);
        self.shows_playhead = (start..start + span).contains(&playhead);
    }

    pub fn canvas(&self, rect: Rect, controls: &Controls) -> Canvas {
        let settings = controls.params.settings();
        Canvas {
            rect,
            seconds: self.seconds(),
            semitones: self.semitones.unwrap_or(KEYS),
            zero_seconds: controls.score.start_seconds
                + f64::from(settings.guide_delay_ms) / 1000.0,
            transpose_semitones: settings.transpose_semitones,
        }
    }
}

fn length(seconds: &Range<f64>) -> f64 {
    seconds.end - seconds.start
}

fn around_notes(playable: &PlayableScore, controls: &Controls) -> Rangef {
    let keys = playable
        .sequence()
        .notes()
        .iter()
        .map(|note| f32::from(note.key));
    let all = keys
        .map(Rangef::point)
        .reduce(|a, b| Rangef::new(a.min.min(b.min), a.max.max(b.max)));
    let all = all.unwrap_or(KEYS);
    let middle = all.center() + controls.params.settings().transpose_semitones as f32;
    Rangef::point(middle).expand(SPAN_SEMITONES.clamp(all.span() + 2.0 * MARGIN_SEMITONES) / 2.0)
}

/// By so many nepers, around one pitch.
fn zoomed(pitches: Rangef, anchor: f32, nepers: f32) -> Rangef {
    let factor = SPAN_SEMITONES.clamp(pitches.span() * (-nepers).exp()) / pitches.span();
    Rangef::new(
        anchor + (pitches.min - anchor) * factor,
        anchor + (pitches.max - anchor) * factor,
    )
}

impl Canvas {
    /// Of a time on the timeline.
    pub fn x(&self, seconds: f64) -> f32 {
        self.rect.left() + ((seconds - self.seconds.start) / self.point_seconds()) as f32
    }

    pub fn y(&self, semitones: f32) -> f32 {
        remap(
            semitones,
            self.semitones,
            self.rect.bottom()..=self.rect.top(),
        )
    }

    pub fn point_seconds(&self) -> f64 {
        length(&self.seconds) / f64::from(self.rect.width())
    }

    pub fn key_height(&self) -> f32 {
        self.rect.height() / self.semitones.span()
    }

    /// The score's time and key at a place.
    pub fn score_place(&self, place: Pos2) -> (f64, f32) {
        let seconds =
            self.seconds.start + f64::from(place.x - self.rect.left()) * self.point_seconds();
        let semitones = remap(
            place.y,
            self.rect.bottom()..=self.rect.top(),
            self.semitones,
        );
        (
            seconds - self.zero_seconds,
            semitones - self.transpose_semitones as f32,
        )
    }

    pub fn place(&self, (score_seconds, key): (f64, f32)) -> Pos2 {
        Pos2::new(
            self.x(score_seconds + self.zero_seconds),
            self.y(key + self.transpose_semitones as f32),
        )
    }

    /// In the score's time.
    pub fn score_seconds(&self) -> Range<f64> {
        self.seconds.start - self.zero_seconds..self.seconds.end - self.zero_seconds
    }

    pub fn bar(&self, note: &SequencedNote) -> Rect {
        let key = f32::from(note.key);
        let [top_left, bottom_right] = [
            (note.start_seconds, key + 0.5),
            (note.end_seconds, key - 0.5),
        ];
        let bar = Rect::from_min_max(self.place(top_left), self.place(bottom_right));
        bar.with_max_x(bar.right().max(bar.left() + 1.0))
    }
}
