//! The tempos and signatures of a file that is written, and the tick that each second has by them.

use midly::MetaMessage;
use midly::num::u24;

use super::DEFAULT_BEAT_MICROSECONDS;
use super::grid::Grid;
use crate::beats::Beat;
use crate::tempo_map::TempoMap;

/// What most sequencers use. A tick is then about half a millisecond.
pub const QUARTER_TICKS: u16 = 960;
/// A tempo is kept for as long as the beats stay this near to it.
const DRIFT_SECONDS: f64 = 0.002;
const QUARTER_CLOCKS: f64 = 24.0;
const QUARTER_THIRTY_SECONDS: u8 = 8;

pub struct Conductor {
    /// In quarters.
    tempo_map: TempoMap,
    /// In order, each with its tick.
    pub messages: Vec<(u32, MetaMessage<'static>)>,
}

impl Conductor {
    /// With no beats, it is at 120 quarters a minute and has no signatures.
    pub fn new(beats: &[Beat]) -> Self {
        let grid = Grid::new(beats);
        let mut tempo_map = TempoMap::new(f64::from(DEFAULT_BEAT_MICROSECONDS) * 1e-6);
        let mut tempos = Vec::new();
        for &[(from, _), (to, seconds)] in grid.anchors.array_windows() {
            if tempos.is_empty() || (tempo_map.seconds_at(to) - seconds).abs() > DRIFT_SECONDS {
                let quarter_seconds = (seconds - tempo_map.seconds_at(from)) / (to - from);
                let microseconds = (quarter_seconds * 1e6).round() as u32;
                let microseconds = microseconds.clamp(1, u24::max_value().as_int());
                tempo_map.change(from, f64::from(microseconds) * 1e-6);
                tempos.push((from, microseconds));
            }
        }
        if tempos.is_empty() {
            tempos.push((0.0, DEFAULT_BEAT_MICROSECONDS));
        }
        let tempos = (tempos.into_iter()).map(|(at, tempo)| (at, MetaMessage::Tempo(tempo.into())));
        let metres = grid.metres().into_iter().map(|(at, metre)| {
            let click_clocks = (metre.pulse_quarters() * QUARTER_CLOCKS) as u8;
            let (beats, unit) = (metre.beats(), metre.unit_power());
            let signature =
                MetaMessage::TimeSignature(beats, unit, click_clocks, QUARTER_THIRTY_SECONDS);
            (at, signature)
        });
        let keys = (grid.keys.iter())
            .map(|&(at, key)| (at, MetaMessage::KeySignature(key.sharps(), key.is_minor())));
        let all = metres.chain(keys).chain(tempos);
        let mut messages = Vec::from_iter(all.map(|(at, message)| (ticks(at), message)));
        messages.sort_by_key(|message| message.0);
        Self {
            tempo_map,
            messages,
        }
    }

    pub fn tick(&self, seconds: f64) -> u32 {
        ticks(self.tempo_map.units_at(seconds))
    }
}

fn ticks(quarters: f64) -> u32 {
    (quarters * f64::from(QUARTER_TICKS)).round() as u32
}
