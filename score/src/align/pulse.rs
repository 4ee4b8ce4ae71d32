//! Moves a score's beats to where its notes are heard, for the tempo map of the fitted file.

use super::chords::Timing;
use super::manner::Manner;
use super::notes::Placed;
use super::warp::{Point, Warp, median};
use crate::beats::Beat;

/// A beat this near to a passage's end counts as on it, for all the rounding in a file's times.
const SLACK_SECONDS: f64 = 0.005;

/// The beat of one passage.
pub struct Pulse {
    warp: Warp,
    key_semitones: i32,
}

impl Pulse {
    /// It goes by the notes and not by their chords, as those are what must lie on the grid.
    pub fn new(timing: &Timing, placed: &[Placed], manner: &Manner) -> Self {
        let (first, last) = (timing.warp.first(), timing.warp.last());
        let written_seconds = |note: &Placed| note.sound.span.note.start_seconds;
        let chords = placed.chunk_by(|a, b| written_seconds(a) == written_seconds(b));
        let onsets = chords.filter_map(|chord| {
            Some(Point {
                score_seconds: written_seconds(&chord[0]),
                seconds: median(chord.iter().map(|note| note.seconds.start))?,
            })
        });
        let mut points =
            Vec::from_iter(onsets.filter(|it| it.score_seconds >= first.score_seconds));
        if points.is_empty() {
            points.push(first);
        }
        points.dedup_by(|later, earlier| later.seconds <= earlier.seconds);
        let stretch = timing.warp.stretch;
        let mut warp = Warp { points, stretch }.steadied(manner.steady_seconds);
        // When the last note ends says little of the beat, as players let go early.
        warp.points.push(Point {
            seconds: warp.seconds_at(last.score_seconds),
            ..last
        });
        Self {
            warp,
            key_semitones: timing.key_semitones,
        }
    }

    /// Those of `written` that begin within the passage, at their times and in their key there.
    pub fn beats<'a>(&'a self, written: &'a [Beat]) -> impl Iterator<Item = Beat> + 'a {
        let [first, end] = [self.warp.first(), self.warp.last()].map(|point| {
            written.partition_point(|beat| beat.seconds.start < point.score_seconds - SLACK_SECONDS)
        });
        written[first..end].iter().map(|beat| Beat {
            seconds: self.warp.seconds_at(beat.seconds.start)
                ..self.warp.seconds_at(beat.seconds.end),
            key: beat.key.map(|key| key.transposed(self.key_semitones)),
            ..*beat
        })
    }
}
