//! Gives each note its own onset and end, since players are not together.
//!
//! A note begins where its partials rise most steeply and ends where they fall, near where its
//! chord puts it. Partials that it shares with other notes count for little.

use std::collections::BTreeMap;
use std::ops::Range;

use super::manner::Manner;
use super::warp::{Warp, median};
use crate::Features;
use crate::features::{FRAME_SECONDS, frame_at};
use crate::guide::Sound;
use crate::progress::{Cancelled, Progress};

const HARMONICS: usize = 10;
/// Partials nearer than this are not told apart.
const SHARED_SEMITONES: f32 = 0.7;
const SHARED_WEIGHT: f32 = 0.2;
/// So many notes on either side, in the order of their starts, are searched for shared partials.
const NEIGHBOURS: usize = 24;
/// A rise or fall is measured between this many frames on each side.
const EDGE_FRAMES: usize = 3;
/// An end this far from its chord's needs a whole fall in its favour.
const END_REACH_SECONDS: f64 = 0.3;
/// An onset moves by no more than this share of its note's length, so that a run keeps its order.
const FURTHEST_SHARE: f64 = 0.45;
/// A note is over once it stays under this share of its level.
const FADED_SHARE: f32 = 0.15;
/// Notation programs end a note a little before the next. This much of its length is still legato.
const LEGATO_SHARE: f64 = 0.11;
const SHORTEST_SECONDS: f64 = 0.02;
/// Notes line up if half of them are found this near to where they are written, which is as near as
/// people agree. One that is found further off than the next is elsewhere.
const LINED_UP_SECONDS: f64 = 0.04;
const FURTHEST_STRAY_SECONDS: f64 = 0.5;
/// A note is this old when its level rises most steeply.
const ATTACK_SECONDS: f64 = 0.012;

/// One of the score's sounds, where it is heard.
#[derive(Clone)]
pub struct Placed {
    pub sound: Sound,
    /// Its pitch in the recording, at A = 440 Hz.
    pub semitones: f32,
    /// What is added to its key.
    pub transpose_semitones: i32,
    pub seconds: Range<f64>,
}

/// How loud a note's own partials are in each frame near it, with 1 for its usual level.
struct Envelope {
    first_frame: usize,
    levels: Vec<f32>,
}

/// The sounds that are heard in a passage, in the order of the score. `shift` gives what is added to
/// a sound's key and, at a time of the recording, what else lies between it and its pitch there.
pub fn place(
    sounds: &[Sound],
    shift: impl Fn(&Sound, f64) -> (i32, f32),
    warp: &Warp,
    manner: &Manner,
    features: &Features,
    progress: &mut Progress<'_>,
) -> Result<Vec<Placed>, Cancelled> {
    let (first, last) = (warp.first(), warp.last());
    let is_within = |sound: &&Sound| {
        let note = sound.span.note;
        note.start_seconds >= first.score_seconds
            || note.end_seconds - first.score_seconds > SHORTEST_SECONDS
    };
    let within = sounds
        .iter()
        .take_while(|sound| sound.span.note.start_seconds < last.score_seconds)
        .filter(is_within);
    let by_chords = Vec::from_iter(within.map(|&sound| {
        let [start, end] =
            [sound.span.note.start_seconds, sound.span.note.end_seconds].map(|score_seconds| {
                warp.seconds_at(score_seconds)
                    .clamp(first.seconds, last.seconds)
            });
        let (transpose_semitones, detune_semitones) = shift(&sound, start);
        Placed {
            sound,
            semitones: sound.semitones + transpose_semitones as f32 + detune_semitones,
            transpose_semitones,
            seconds: start..end,
        }
    }));
    let mut placed = by_chords.clone();
    // From the last, so that each note knows where the next ones begin.
    for (index, note) in by_chords.iter().enumerate().rev() {
        progress.report(0, 1)?;
        let near = index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS + 1).min(placed.len());
        let others = near
            .filter(|&other| other != index)
            .map(|other| &by_chords[other]);
        let envelope = Envelope::new(note, others, features);
        let length_seconds = note.seconds.end - note.seconds.start;
        let start = envelope.steepest(
            note.seconds.start,
            1.0,
            manner.onset_reach_seconds,
            FURTHEST_SHARE * length_seconds,
        ) - ATTACK_SECONDS;
        let end = match successor(note, &placed[index + 1..]) {
            Some(next) => next.seconds.start,
            None => envelope.steepest(
                note.seconds.end,
                -1.0,
                END_REACH_SECONDS,
                FURTHEST_SHARE * length_seconds,
            ),
        };
        let written = note.sound.span.note;
        let due_seconds = warp.stretch * (written.end_seconds - written.start_seconds);
        let end = end.min(start + manner.longest_hold * due_seconds + END_REACH_SECONDS);
        placed[index].seconds = start.max(0.0)..envelope.faded(start..end);
    }
    keep_what_lines_up(&mut placed);
    keep_keys_apart(&mut placed);
    Ok(placed)
}

/// Someone may have placed the notes by ear, and then they are better than what is found here.
fn keep_what_lines_up(placed: &mut [Placed]) {
    let offset = |note: &Placed| note.seconds.start - note.sound.span.note.start_seconds;
    let lines_up = |index: usize| {
        let near =
            &placed[index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS).min(placed.len())];
        let own = near
            .iter()
            .filter(|note| note.sound.strand == placed[index].sound.strand);
        median(own.map(|note| offset(note).abs())) < Some(LINED_UP_SECONDS)
            && offset(&placed[index]).abs() < FURTHEST_STRAY_SECONDS
    };
    let lined_up = Vec::from_iter((0..placed.len()).filter(|&index| lines_up(index)));
    // In rubato the times also meet here and there by chance.
    if 2 * lined_up.len() > placed.len() {
        for index in lined_up {
            let written = placed[index].sound.span.note;
            placed[index].seconds = written.start_seconds..written.end_seconds;
        }
    }
}

/// The note that its player goes on to without a rest.
fn successor<'a>(note: &Placed, later: &'a [Placed]) -> Option<&'a Placed> {
    let own = note.sound.span.note;
    let slack_seconds = LEGATO_SHARE * (own.end_seconds - own.start_seconds);
    let first = later.partition_point(|next| {
        next.sound.span.note.start_seconds < own.end_seconds - slack_seconds
    });
    let adjoining = later[first..].iter().take(NEIGHBOURS).filter(|next| {
        next.sound.strand == note.sound.strand
            && next.sound.span.note.start_seconds <= own.end_seconds + slack_seconds
    });
    adjoining.min_by_key(|next| next.sound.span.note.key.abs_diff(own.key))
}

/// Gives every note a length, and ends it before its key is next played unless the score does not.
fn keep_keys_apart(placed: &mut [Placed]) {
    let mut latest = BTreeMap::new();
    for index in 0..placed.len() {
        let Sound { span, strand, .. } = placed[index].sound;
        let Range { mut start, end } = placed[index].seconds;
        if let Some(earlier) = latest
            .insert((strand, span.note.key), index)
            .map(|earlier| &mut placed[earlier])
            && earlier.sound.span.note.end_seconds <= span.note.start_seconds
        {
            start = start.max(earlier.seconds.start + SHORTEST_SECONDS);
            earlier.seconds.end = earlier.seconds.end.min(start);
        }
        placed[index].seconds = start..end.max(start + SHORTEST_SECONDS);
    }
}

impl Envelope {
    fn new<'a>(
        note: &Placed,
        others: impl Iterator<Item = &'a Placed>,
        features: &Features,
    ) -> Self {
        let above: [f32; HARMONICS] =
            std::array::from_fn(|index| 12.0 * (index as f32 + 1.0).log2());
        let around = note.seconds.start - END_REACH_SECONDS..note.seconds.end + END_REACH_SECONDS;
        let mut weights = [1.0; HARMONICS];
        for other in others
            .filter(|other| other.seconds.start < around.end && other.seconds.end > around.start)
        {
            for (weight, own) in weights.iter_mut().zip(above) {
                let apart = |theirs: &f32| (note.semitones + own - other.semitones - theirs).abs();
                if above.iter().any(|theirs| apart(theirs) < SHARED_SEMITONES) {
                    *weight = SHARED_WEIGHT;
                }
            }
        }
        let first_frame = frame_at(around.start).saturating_sub(EDGE_FRAMES);
        let level = |frame: usize| {
            let partials = features.frames().get(frame).into_iter().flat_map(|frame| {
                above
                    .iter()
                    .zip(weights)
                    .map(|(above, weight)| weight * frame.amplitude_at(note.semitones + above))
            });
            partials.sum::<f32>()
        };
        let mut levels =
            Vec::from_iter((first_frame..=frame_at(around.end) + EDGE_FRAMES).map(level));
        let own = &levels
            [frame_at(note.seconds.start) - first_frame..=frame_at(note.seconds.end) - first_frame];
        // Weighted by itself, so that a pause in the note's time does not count.
        let usual = own.iter().map(|level| level * level).sum::<f32>() / own.iter().sum::<f32>();
        let scale = if usual.is_normal() { 1.0 / usual } else { 0.0 };
        levels.iter_mut().for_each(|level| *level *= scale);
        Self {
            first_frame,
            levels,
        }
    }

    fn level(&self, frame: usize) -> f32 {
        let index = frame.wrapping_sub(self.first_frame);
        self.levels.get(index).copied().unwrap_or(0.0)
    }

    /// The time near `seconds` at which the level rises most or, with a `sign` of -1, falls.
    fn steepest(&self, seconds: f64, sign: f32, reach_seconds: f64, furthest_seconds: f64) -> f64 {
        let merit = |frame: usize| {
            let step = |away: usize| {
                self.level(frame + away).min(1.0) - self.level(frame.wrapping_sub(away)).min(1.0)
            };
            let change = (1..=EDGE_FRAMES).map(step).sum::<f32>() / EDGE_FRAMES as f32;
            f64::from(sign * change)
                - ((frame as f64 * FRAME_SECONDS - seconds) / reach_seconds).powi(2)
        };
        let furthest_seconds = furthest_seconds.min(reach_seconds);
        let frames = frame_at(seconds - furthest_seconds)..=frame_at(seconds + furthest_seconds);
        let best = frames
            .map(|frame| (merit(frame), frame))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(seconds, |best| best.1 as f64 * FRAME_SECONDS)
    }

    /// Where the note has died away, or else the end of `seconds`.
    fn faded(&self, seconds: Range<f64>) -> f64 {
        // The last frames already hear the next note.
        let last = frame_at(seconds.end).saturating_sub(EDGE_FRAMES);
        match (frame_at(seconds.start)..=last).rfind(|&frame| self.level(frame) >= FADED_SHARE) {
            Some(frame) if frame < last => (frame + 1) as f64 * FRAME_SECONDS,
            _ => seconds.end,
        }
    }
}
