//! The score as a piano roll, and the partials that it leads one to expect.

use std::ops::Range;

use super::keys::{Keys, NO_KEYS, length, scaled};
use crate::features::LOWEST_KEY;

/// The first eight harmonics, in semitones above the first. The seventh falls between two.
const HARMONIC_SEMITONES: [i32; 8] = [0, 12, 19, 24, 28, 31, 34, 36];
/// Harmonic h counts as h to the power of minus this.
const HARMONIC_FALL: f32 = 0.5;
/// A partial that several notes share stands out little more than one note's would.
const FULLEST_WEIGHT: f32 = 1.2;

/// One note of the score. Its times are the score's.
#[derive(Clone, Copy)]
pub struct Tone {
    pub key: i32,
    pub start_seconds: f64,
    pub end_seconds: f64,
}

/// What the score expects over a stretch of its time.
#[derive(Clone)]
pub struct Template {
    /// As long as `fill`.
    pub weights: Keys,
    /// From 0 in a rest to 1 where something sounds throughout.
    pub fill: f32,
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

    pub fn transposed(&self, semitones: i32) -> Self {
        let moved = |tone: &Tone| Tone {
            key: tone.key + semitones,
            ..*tone
        };
        Self {
            tones: self.tones.iter().map(moved).collect(),
        }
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
        let mut templates = vec![Template::REST; edges_seconds.len().saturating_sub(1)];
        let harmonics = harmonics();
        for tone in &self.tones {
            let first = edges_seconds
                .partition_point(|&edge| edge <= tone.start_seconds)
                .saturating_sub(1);
            let spans = edges_seconds[first..]
                .array_windows()
                .take_while(|[from, _]| *from < tone.end_seconds);
            for (&[from, to], template) in spans.zip(&mut templates[first..]) {
                let share = (tone.end_seconds.min(to) - tone.start_seconds.max(from)) / (to - from);
                template.add(tone.key, share as f32, &harmonics);
            }
        }
        templates.iter_mut().for_each(Template::normalise);
        templates
    }
}

impl Template {
    const REST: Self = Self {
        weights: NO_KEYS,
        fill: 0.0,
    };

    pub fn of_keys(keys: impl IntoIterator<Item = i32>) -> Self {
        let (mut template, harmonics) = (Self::REST, harmonics());
        keys.into_iter()
            .for_each(|key| template.add(key, 1.0, &harmonics));
        template.normalise();
        template
    }

    fn add(&mut self, key: i32, share: f32, harmonics: &[(i32, f32)]) {
        self.fill += share;
        for &(semitones, weight) in harmonics {
            let index = usize::try_from(key + semitones - LOWEST_KEY as i32);
            if let Some(sum) = index.ok().and_then(|index| self.weights.get_mut(index)) {
                *sum += share * weight;
            }
        }
    }

    fn normalise(&mut self) {
        let weights = self.weights.map(|weight| weight.min(FULLEST_WEIGHT));
        let length = length(&weights);
        if length.is_normal() {
            self.fill = self.fill.min(1.0);
            self.weights = scaled(&weights, self.fill / length);
        } else {
            *self = Self::REST;
        }
    }
}

fn harmonics() -> [(i32, f32); HARMONIC_SEMITONES.len()] {
    std::array::from_fn(|index| {
        (
            HARMONIC_SEMITONES[index],
            (index as f32 + 1.0).powf(-HARMONIC_FALL),
        )
    })
}
