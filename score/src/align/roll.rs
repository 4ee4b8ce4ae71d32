//! The score as a piano roll, and the notes that it leads one to expect.

use std::ops::Range;

use super::comb::{Comb, at_key};
use super::keys::Keys;
use super::warp::median;

/// One note of the score. Its times are the score's.
#[derive(Clone, Copy)]
pub struct Tone {
    pub key: i32,
    pub start_seconds: f64,
    pub end_seconds: f64,
}

/// What the score expects over a stretch of its time.
#[derive(Clone, Default)]
pub struct Template {
    /// Each key with its weight. Together their partials make a vector as long as `fill`.
    pub notes: Vec<(i32, f32)>,
    /// From 0 in a rest to 1 where something sounds throughout.
    pub fill: f32,
    /// How much it says of the tempo, from 0 to 1.
    pub firmness: f32,
}

pub struct Roll {
    /// By key and then by time, with no two overlapping on one key.
    tones: Vec<Tone>,
}

impl Roll {
    pub fn new(tones: impl IntoIterator<Item = Tone>) -> Self {
        let mut tones = Vec::from_iter(tones);
        tones.sort_by(|a, b| {
            a.key
                .cmp(&b.key)
                .then(a.start_seconds.total_cmp(&b.start_seconds))
        });
        tones.dedup_by(|later, earlier| {
            let overlaps = later.key == earlier.key && later.start_seconds <= earlier.end_seconds;
            if overlaps {
                earlier.end_seconds = earlier.end_seconds.max(later.end_seconds);
            }
            overlaps
        });
        Self { tones }
    }

    /// From the first start to the last end.
    pub fn seconds(&self) -> Range<f64> {
        let start = self
            .tones
            .iter()
            .map(|tone| tone.start_seconds)
            .fold(f64::INFINITY, f64::min);
        start
            ..self
                .tones
                .iter()
                .map(|tone| tone.end_seconds)
                .fold(start, f64::max)
    }

    /// The starts and the ends of all tones, in order.
    pub fn changes_seconds(&self) -> Vec<f64> {
        let ends = |tone: &Tone| [tone.start_seconds, tone.end_seconds];
        let mut changes = Vec::from_iter(self.tones.iter().flat_map(ends));
        changes.sort_by(f64::total_cmp);
        changes
    }

    /// The tones that begin within so many seconds around the middle one.
    pub fn middle(&self, seconds: f64) -> Self {
        let middle_seconds =
            median(self.tones.iter().map(|tone| tone.start_seconds)).unwrap_or(0.0);
        let is_near = |tone: &Tone| (tone.start_seconds - middle_seconds).abs() <= seconds / 2.0;
        Self {
            tones: self.tones.iter().copied().filter(is_near).collect(),
        }
    }

    pub fn median_key(&self) -> i32 {
        self.tones
            .get(self.tones.len() / 2)
            .map_or(0, |tone| tone.key)
    }

    /// The same chords, from the last to the first.
    pub fn backwards(&self) -> Self {
        Self::new(self.tones.iter().map(|tone| Tone {
            start_seconds: -tone.end_seconds,
            end_seconds: -tone.start_seconds,
            ..*tone
        }))
    }

    /// A template for the time between each two of `edges_seconds`, which must rise.
    pub fn templates(&self, edges_seconds: &[f64]) -> Vec<Template> {
        let mut templates = vec![Template::default(); edges_seconds.len().saturating_sub(1)];
        for tone in &self.tones {
            let first = edges_seconds
                .partition_point(|&edge| edge <= tone.start_seconds)
                .saturating_sub(1);
            let spans = edges_seconds[first..]
                .array_windows()
                .take_while(|[from, _]| *from < tone.end_seconds);
            for (&[from, to], template) in spans.zip(&mut templates[first..]) {
                let share = (tone.end_seconds.min(to) - tone.start_seconds.max(from)) / (to - from);
                template.add(tone.key, share as f32);
            }
        }
        let comb = Comb::new();
        (templates.iter_mut()).for_each(|template| template.normalise(&comb));
        templates
    }
}

impl Template {
    pub fn of_keys(mut keys: Vec<i32>, comb: &Comb) -> Self {
        keys.sort_unstable();
        keys.dedup();
        let mut template = Self::default();
        keys.into_iter().for_each(|key| template.add(key, 1.0));
        template.normalise(comb);
        template
    }

    /// How well it matches a frame's harmonic sums, when it is transposed.
    pub fn product(&self, sums: &Keys, transpose_semitones: i32) -> f32 {
        let term = |&(key, weight): &(i32, f32)| weight * at_key(sums, key + transpose_semitones);
        self.notes.iter().map(term).sum()
    }

    /// Keys must come in order.
    fn add(&mut self, key: i32, share: f32) {
        self.fill += share;
        match self.notes.last_mut() {
            Some(last) if last.0 == key => last.1 += share,
            _ => self.notes.push((key, share)),
        }
    }

    fn normalise(&mut self, comb: &Comb) {
        let pairs = self
            .notes
            .iter()
            .flat_map(|a| self.notes.iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| a.1 * b.1 * comb.overlap(a.0 - b.0));
        let length = products.sum::<f32>().sqrt();
        if length.is_normal() {
            self.fill = self.fill.min(1.0);
            (self.notes.iter_mut()).for_each(|note| note.1 *= self.fill / length);
        } else {
            *self = Self::default();
        }
    }
}
