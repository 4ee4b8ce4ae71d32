//! What is fixed for the life of an engine, and the frame sizes that follow from it.

use std::fmt;
use std::ops::RangeInclusive;

use crate::strip::CELL_BINS;

/// Mono or stereo.
pub const MAX_CHANNELS: usize = 2;
/// The sample rates that the engine accepts.
pub const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=192_000;
/// Frames overlap by three quarters, so that a partial's phase can be followed between them.
pub(crate) const HOPS_PER_WINDOW: usize = 4;

/// The trade between latency and quality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// At most 93 ms.
    #[default]
    Studio,
    /// At most 47 ms.
    Balanced,
    /// At most 24 ms.
    Live,
}

impl Mode {
    /// The latency that this mode never exceeds, at any sample rate.
    pub fn longest_latency_ms(self) -> u32 {
        match self {
            Self::Studio => 93,
            Self::Balanced => 47,
            Self::Live => 24,
        }
    }
}

/// What an engine is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub mode: Mode,
}

/// Why an engine could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetupError {
    SampleRate(u32),
    Channels(usize),
}

impl fmt::Display for SetupError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate(rate_hz) => write!(
                formatter,
                "the sample rate is {rate_hz} Hz, but only {} to {} Hz is supported",
                SAMPLE_RATES_HZ.start(),
                SAMPLE_RATES_HZ.end()
            ),
            Self::Channels(count) => write!(
                formatter,
                "there are {count} channels, but only mono and stereo are supported"
            ),
        }
    }
}

impl std::error::Error for SetupError {}

/// How the audio is cut into frames.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Framing {
    pub sample_rate_hz: f32,
    pub channels: usize,
    pub window_samples: usize,
    pub hop_samples: usize,
}

impl Framing {
    /// The longest window within the mode's latency that the FFT is fast for.
    pub fn new(config: Config) -> Result<Self, SetupError> {
        if !SAMPLE_RATES_HZ.contains(&config.sample_rate_hz) {
            return Err(SetupError::SampleRate(config.sample_rate_hz));
        }
        if !(1..=MAX_CHANNELS).contains(&config.channels) {
            return Err(SetupError::Channels(config.channels));
        }
        let longest_samples = config.sample_rate_hz * config.mode.longest_latency_ms() / 1000;
        let hop_samples = (1..=longest_samples as usize / HOPS_PER_WINDOW)
            .rfind(|&hop| has_only_small_factors(hop))
            .unwrap_or(1);
        Ok(Self {
            sample_rate_hz: config.sample_rate_hz as f32,
            channels: config.channels,
            window_samples: hop_samples * HOPS_PER_WINDOW,
            hop_samples,
        })
    }

    /// The number of bins from 0 Hz to Nyquist, both included.
    pub fn bins(&self) -> usize {
        self.window_samples / 2 + 1
    }

    pub fn bin_hz(&self) -> f32 {
        self.sample_rate_hz / self.window_samples as f32
    }

    pub fn window_seconds(&self) -> f32 {
        self.window_samples as f32 / self.sample_rate_hz
    }

    pub fn hop_seconds(&self) -> f32 {
        self.hop_samples as f32 / self.sample_rate_hz
    }

    /// The hop beside Studio's. What drifts from frame to frame drifts less in a shorter one.
    pub(crate) fn pace(&self) -> f32 {
        self.window_seconds() * 1000.0 / Mode::Studio.longest_latency_ms() as f32
    }

    /// The number of cells that cover the bins.
    pub(crate) fn cells(&self) -> usize {
        self.bins().div_ceil(CELL_BINS)
    }

    /// The cell that holds a frequency. Above Nyquist it is beyond the last.
    pub(crate) fn cell_of(&self, hz: f32) -> usize {
        (hz / self.bin_hz()) as usize / CELL_BINS
    }

    pub(crate) fn seconds(&self, samples: i64) -> f32 {
        samples as f32 / self.sample_rate_hz
    }

    pub(crate) fn samples(&self, seconds: f32) -> i64 {
        (seconds * self.sample_rate_hz).round() as i64
    }

    /// The share of the way to its input that a one-pole smoother goes in one hop.
    pub(crate) fn smoothing(&self, time_constant_seconds: f32) -> f32 {
        1.0 - (-self.hop_seconds() / time_constant_seconds).exp()
    }
}

fn has_only_small_factors(mut size: usize) -> bool {
    for factor in [2, 3, 5] {
        while size.is_multiple_of(factor) {
            size /= factor;
        }
    }
    size == 1
}
