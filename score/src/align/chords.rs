//! Gives each chord of a passage its frame.
//!
//! A chord here is all that sounds from one onset of the score to the next. The best timing earns
//! the most by matching the frames under each chord, by meeting a rise at each onset, and by
//! keeping to the tempo around it: the Viterbi path of a semi-Markov model, within a band.

use std::ops::Range;

use super::comb::Comb;
use super::evidence::Evidence;
use super::manner::Manner;
use super::roll::{Roll, Template, Tone};
use super::warp::{Point, Warp};
use crate::features::{FRAME_SECONDS, frame_at};
use crate::progress::{Cancelled, Progress};

/// Onsets this close in the recording are one chord.
const TOGETHER_SECONDS: f64 = 0.035;
/// A shorter gap between notes is articulation, and no rest.
const SHORTEST_REST_SECONDS: f64 = 0.15;
/// The passage may turn out to begin and end this much of the recording further out, or further in.
const EDGE_SECONDS: f64 = 2.0;
/// Each frame under a chord pays this share of a usual match, so that rests are left alone.
const TOLL: f32 = 0.5;
/// Earnings count frames of a usual match. This is for a rise of one neper in all of a chord's partials.
const ONSET_EARNINGS: f32 = 3.0;
/// For a chord that lasts `LENGTH_SPREAD` nepers more or less than the tempo says. The cost grows
/// only slowly from there, to allow for fermatas.
const LENGTH_COST: f32 = 3.0;
const LENGTH_SPREAD: f32 = 0.2;
/// Lengths are compared with this added, as short notes vary more for their length.
const LENGTH_SLACK_SECONDS: f32 = 0.15;
/// A chord that is cut short costs this many times more than one that is held.
const HASTE_FACTOR: f32 = 1.5;
const TEMPO_REACH_SECONDS: f64 = 4.0;
/// The beat is that of the chords within this time.
const BEAT_REACH_SECONDS: f64 = 2.0;
/// An onset this far from the beat costs about as much as the manner says.
const OFF_BEAT_SECONDS: f64 = 0.06;
/// For beginning after the score's first chord, and again for ending before its last.
const EXCERPT_COST: f32 = 15.0;

/// The part of the score that a passage may hold.
pub struct Chords {
    /// Where each begins in the score, and then where the last ends.
    edges_seconds: Vec<f64>,
    sustains: Vec<Template>,
    /// The notes that begin at each edge.
    attacks: Vec<Template>,
    /// The edges before this index may begin the passage, and those from that one on may end it.
    core: Range<usize>,
    key_semitones: i32,
    manner: Manner,
}

/// A passage with its chords in place.
pub struct Timing {
    /// Its points are the chords' edges.
    pub warp: Warp,
    /// For each chord.
    pub matches: Vec<Match>,
    /// What is added to the score's keys.
    pub key_semitones: i32,
}

/// In frames of a usual match.
pub struct Match {
    pub found: f32,
    /// What the chord would find in its time at the tempo. Nothing for a rest.
    pub due: f32,
}

/// The best earnings with one edge on each frame of its band.
struct Band {
    first_frame: usize,
    earnings: Vec<f32>,
    /// The frame of the edge before, or none if the passage begins here.
    origins: Vec<Option<u32>>,
}

impl Chords {
    /// `tones` are in the order in which they start.
    pub fn new(
        tones: &[Tone],
        roll: &Roll,
        outline: &Warp,
        key_semitones: i32,
        manner: &Manner,
    ) -> Self {
        let [together, shortest_rest, edge] =
            [TOGETHER_SECONDS, SHORTEST_REST_SECONDS, EDGE_SECONDS]
                .map(|seconds| seconds / outline.stretch);
        let (first, last) = (outline.first().score_seconds, outline.last().score_seconds);
        let (from, to) = (first - edge, last + edge);
        let (mut edges, mut sounds_until) = (Vec::<(f64, Vec<i32>)>::new(), from);
        for tone in tones
            .iter()
            .take_while(|tone| tone.start_seconds < to)
            .filter(|tone| tone.end_seconds > from)
        {
            let start_seconds = tone.start_seconds.max(from);
            if !edges.is_empty() && start_seconds - sounds_until > shortest_rest {
                edges.push((sounds_until, Vec::new()));
            }
            match edges.last_mut() {
                Some((seconds, keys)) if start_seconds - *seconds < together => keys.push(tone.key),
                _ => edges.push((start_seconds, vec![tone.key])),
            }
            sounds_until = sounds_until
                .max(tone.end_seconds.min(to))
                .max(start_seconds + together);
        }
        edges.push((sounds_until, Vec::new()));
        let edges_seconds = Vec::from_iter(edges.iter().map(|edge| edge.0));
        let before = |seconds: f64| edges_seconds.partition_point(|&edge| edge < seconds);
        let comb = Comb::new();
        Self {
            key_semitones,
            manner: *manner,
            sustains: roll.templates(&edges_seconds),
            attacks: edges
                .into_iter()
                .map(|edge| Template::of_keys(edge.1, &comb))
                .collect(),
            core: before(first + edge).max(1)..before(last - edge).min(edges_seconds.len() - 1),
            edges_seconds,
        }
    }

    /// The best timing within `frames`, and within `reach_seconds` of `guess`.
    pub fn time(
        &self,
        evidence: &Evidence,
        usual_match: f32,
        guess: &Warp,
        reach_seconds: f64,
        frames: Range<usize>,
        progress: &mut Progress<'_>,
    ) -> Result<Option<Timing>, Cancelled> {
        let stretches = guess.local_stretches(&self.edges_seconds, TEMPO_REACH_SECONDS);
        let product = |chord: usize, frame: usize| {
            self.sustains[chord].product(&evidence.saliences[frame], self.key_semitones)
                / usual_match
        };
        let due_seconds = |chord: usize| {
            let stretch = stretches[chord].midpoint(stretches[chord + 1]);
            (stretch * (self.edges_seconds[chord + 1] - self.edges_seconds[chord])) as f32
        };
        let beat = guess.steadied(BEAT_REACH_SECONDS);
        let mut bands = Vec::<Band>::new();
        for (edge, &score_seconds) in self.edges_seconds.iter().enumerate() {
            // Half of the reach is taken along the score, so that the band spans a pause nearby.
            let [first_frame, last_frame] = [-0.5, 0.5].map(|side| {
                let seconds =
                    guess.seconds_at(score_seconds + side * reach_seconds / guess.stretch);
                frame_at(seconds + side * reach_seconds).clamp(frames.start, frames.end - 1)
            });
            progress.report(first_frame, evidence.frames())?;
            let opening = match edge {
                0 => 0.0,
                _ if edge < self.core.start => -EXCERPT_COST,
                _ => f32::NEG_INFINITY,
            };
            let width = last_frame + 1 - first_frame;
            let mut band = Band {
                first_frame,
                earnings: vec![opening; width],
                origins: vec![None; width],
            };
            if let Some(last) = bands.last() {
                let (chord, toll) = (edge - 1, TOLL * self.sustains[edge - 1].fill);
                band.follow(
                    last,
                    |frame| product(chord, frame) - toll,
                    due_seconds(chord),
                );
            }
            // A chord that the recording's start or end cuts off is not late for that.
            let recording_seconds = evidence.frames() as f64 * FRAME_SECONDS;
            let beat_seconds = beat.seconds_at(score_seconds).clamp(0.0, recording_seconds);
            for (earnings, frame) in band.earnings.iter_mut().zip(first_frame..) {
                let rise = self.attacks[edge].product(&evidence.rises[frame], self.key_semitones);
                let off_beat = (frame as f64 * FRAME_SECONDS - beat_seconds) / OFF_BEAT_SECONDS;
                *earnings += ONSET_EARNINGS * rise
                    - self.manner.off_beat_cost * (off_beat as f32).powi(2).ln_1p();
            }
            bands.push(band);
        }
        let placed = self.trace_back(&bands);
        let chord_match = |&[(chord, from), (_, to)]: &[(usize, usize); 2]| Match {
            found: (from..to).map(|frame| product(chord, frame)).sum(),
            due: self.sustains[chord].fill * due_seconds(chord) / FRAME_SECONDS as f32,
        };
        let point = |&(edge, frame): &(usize, usize)| Point {
            score_seconds: self.edges_seconds[edge],
            seconds: frame as f64 * FRAME_SECONDS,
        };
        Ok((placed.len() > 1).then(|| Timing {
            warp: Warp {
                points: placed.iter().map(point).collect(),
                stretch: guess.stretch,
            },
            matches: placed.array_windows().map(chord_match).collect(),
            key_semitones: self.key_semitones,
        }))
    }

    /// Each edge of the best timing, with its frame.
    fn trace_back(&self, bands: &[Band]) -> Vec<(usize, usize)> {
        let ends = bands
            .iter()
            .enumerate()
            .skip(self.core.end)
            .flat_map(|(edge, band)| {
                let cost = if edge + 1 == bands.len() {
                    0.0
                } else {
                    EXCERPT_COST
                };
                band.earnings
                    .iter()
                    .zip(band.first_frame..)
                    .map(move |(earnings, frame)| (earnings - cost, (edge, frame)))
            });
        let end = ends.max_by(|a, b| a.0.total_cmp(&b.0)).map(|end| end.1);
        let mut placed = Vec::from_iter(std::iter::successors(end, |&(edge, frame)| {
            let origin = bands[edge].origins[frame - bands[edge].first_frame]?;
            Some((edge - 1, origin as usize))
        }));
        placed.reverse();
        placed
    }
}

impl Band {
    /// Takes the ways from the edge before, over a chord that earns so much in each frame.
    fn follow(&mut self, last: &Self, earns: impl Fn(usize) -> f32, due_seconds: f32) {
        let end_frame = self.first_frame + self.earnings.len();
        let mut totals = vec![0.0];
        for frame in last.first_frame..end_frame {
            totals.push(totals[totals.len() - 1] + earns(frame));
        }
        let costs =
            Vec::from_iter((0..totals.len()).map(|frames| length_cost(frames, due_seconds)));
        let starts = Vec::from_iter(
            last.earnings
                .iter()
                .zip(&totals)
                .map(|(earnings, total)| earnings - total),
        );
        for (index, offset) in (self.first_frame - last.first_frame..totals.len() - 1).enumerate() {
            for (origin, (start, cost)) in
                starts.iter().zip(costs[..=offset].iter().rev()).enumerate()
            {
                let earnings = start - cost + totals[offset];
                if earnings > self.earnings[index] {
                    self.earnings[index] = earnings;
                    self.origins[index] = Some((last.first_frame + origin) as u32);
                }
            }
        }
    }
}

fn length_cost(frames: usize, due_seconds: f32) -> f32 {
    let seconds = frames as f32 * FRAME_SECONDS as f32;
    let nepers = ((seconds + LENGTH_SLACK_SECONDS) / (due_seconds + LENGTH_SLACK_SECONDS)).ln();
    let factor = if nepers < 0.0 { HASTE_FACTOR } else { 1.0 };
    factor * LENGTH_COST * (nepers / LENGTH_SPREAD).powi(2).ln_1p()
}
