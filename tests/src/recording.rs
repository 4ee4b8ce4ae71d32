//! What came out of the plugin, and ways to judge it.

use std::ops::Range;

/// The samples of each channel.
pub type Channels = Vec<Vec<f32>>;

#[derive(Clone)]
pub struct Recording {
    /// The main output, the rest, and parts 1 to 8.
    pub buses: Vec<Channels>,
}

impl Recording {
    pub fn main(&self) -> &Channels {
        &self.buses[0]
    }

    pub fn rest(&self) -> &Channels {
        &self.buses[1]
    }

    /// Counted from 1.
    pub fn part(&self, number: usize) -> &Channels {
        &self.buses[1 + number]
    }

    pub fn cut(&self, range: Range<usize>) -> Self {
        Self {
            buses: self
                .buses
                .iter()
                .map(|bus| cut(bus, range.clone()))
                .collect(),
        }
    }

    pub fn is_finite(&self) -> bool {
        self.buses
            .iter()
            .flatten()
            .flatten()
            .all(|sample| sample.is_finite())
    }

    /// Every sample of every bus, exactly.
    #[track_caller]
    pub fn assert_equals(&self, other: &Self) {
        for (bus, other) in self.buses.iter().zip(&other.buses) {
            assert_same(bus, other, 0.0);
        }
    }

    pub(crate) fn append(&mut self, buses: &[Channels]) {
        for (channel, more) in self.buses.iter_mut().flatten().zip(buses.iter().flatten()) {
            channel.extend_from_slice(more);
        }
    }
}

pub fn cut(channels: &Channels, range: Range<usize>) -> Channels {
    channels
        .iter()
        .map(|channel| channel[range.clone()].to_vec())
        .collect()
}

/// The sum of signals, each with its gain.
pub fn mixed(signals: &[(f32, &Channels)]) -> Channels {
    let mut sum = vec![vec![0.0; signals[0].1[0].len()]; signals[0].1.len()];
    for (gain, signal) in signals {
        for (sum, sample) in sum.iter_mut().flatten().zip(signal.iter().flatten()) {
            *sum += gain * sample;
        }
    }
    sum
}

#[track_caller]
pub fn assert_same(actual: &Channels, expected: &Channels, tolerance: f32) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert_eq!(actual.len(), expected.len());
        for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
            let close = (actual - expected).abs() <= tolerance;
            assert!(close, "sample {index} is {actual}, not {expected}");
        }
    }
}

/// The mean power.
pub fn level_db(channels: &Channels) -> f64 {
    let squares = channels
        .iter()
        .flatten()
        .map(|&sample| f64::from(sample).powi(2));
    10.0 * (squares.sum::<f64>() / (channels.len() * channels[0].len()) as f64).log10()
}
