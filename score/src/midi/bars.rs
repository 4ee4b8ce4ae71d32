//! The beats of a file that has time signatures. Without any, its ticks may be only a clock.

use crate::beats::{Beat, Key, MOST_BEATS, Metre};
use crate::tempo_map::TempoMap;

/// Each with its tick.
#[derive(Default)]
pub struct Signatures {
    metres: Vec<(f64, Metre)>,
    keys: Vec<(f64, Key)>,
    /// The first that has keys. Later ones may be those of transposing instruments.
    key_track: Option<usize>,
}

impl Signatures {
    pub fn count(&self) -> usize {
        self.metres.len() + self.keys.len()
    }

    pub fn add_metre(&mut self, tick: f64, metre: Metre) {
        self.metres.push((tick, metre));
    }

    pub fn add_key(&mut self, tick: f64, track: usize, key: Key) {
        if *self.key_track.get_or_insert(track) == track {
            self.keys.push((tick, key));
        }
    }

    /// A time signature starts a bar, wherever it stands.
    pub fn beats(mut self, quarter_ticks: f64, end_tick: f64, tempo_map: &TempoMap) -> Vec<Beat> {
        self.metres.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut metres, mut keys) = (self.metres.iter().peekable(), self.keys.iter().peekable());
        let (mut beats, mut tick) = (Vec::new(), 0.0);
        let (mut metre, mut key, mut place) = (Metre::COMMON, None, 0);
        while !self.metres.is_empty() && tick < end_tick && beats.len() < MOST_BEATS {
            while let Some(change) = metres.next_if(|change| change.0 <= tick) {
                (metre, place) = (change.1, 0);
            }
            while let Some(change) = keys.next_if(|change| change.0 <= tick) {
                key = Some(change.1);
            }
            let end = tick + metre.beat_quarters() * quarter_ticks;
            let end = metres.peek().map_or(end, |next| end.min(next.0));
            beats.push(Beat {
                seconds: tempo_map.seconds_at(tick)..tempo_map.seconds_at(end),
                place,
                metre,
                key,
            });
            (tick, place) = (end, (place + 1) % metre.beats());
        }
        beats
    }
}
