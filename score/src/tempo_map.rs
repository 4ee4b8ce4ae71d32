//! Turns a place in a score, counted in its own ticks or beats, into seconds and back.

pub struct TempoMap {
    /// In order. The first is at zero, and also holds before that.
    tempos: Vec<Tempo>,
}

#[derive(Clone, Copy)]
struct Tempo {
    since_units: f64,
    since_seconds: f64,
    unit_seconds: f64,
}

impl TempoMap {
    /// A unit lasts `unit_seconds` until the first change.
    pub fn new(unit_seconds: f64) -> Self {
        let first = Tempo {
            since_units: 0.0,
            since_seconds: 0.0,
            unit_seconds,
        };
        Self {
            tempos: vec![first],
        }
    }

    /// Changes must come in order, and none before zero.
    pub fn change(&mut self, since_units: f64, unit_seconds: f64) {
        self.tempos.push(Tempo {
            since_units,
            since_seconds: self.seconds_at(since_units),
            unit_seconds,
        });
    }

    pub fn seconds_at(&self, units: f64) -> f64 {
        let tempo = self.latest(|tempo| tempo.since_units <= units);
        tempo.since_seconds + (units - tempo.since_units) * tempo.unit_seconds
    }

    pub fn units_at(&self, seconds: f64) -> f64 {
        let tempo = self.latest(|tempo| tempo.since_seconds <= seconds);
        tempo.since_units + (seconds - tempo.since_seconds) / tempo.unit_seconds
    }

    fn latest(&self, has_begun: impl Fn(&Tempo) -> bool) -> Tempo {
        self.tempos[self.tempos.partition_point(has_begun).saturating_sub(1)]
    }
}
