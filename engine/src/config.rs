//! What is fixed for the life of an engine, and the framing that follows from it.

use std::fmt;
use std::ops::RangeInclusive;

use crate::dsp::MAX_CHANNELS;
use crate::dsp::framing::{Framing, HOPS_PER_WINDOW, STUDIO_WINDOW_MS};

/// The sample rates that the engine accepts.
pub const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=192_000;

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
            Self::Studio => STUDIO_WINDOW_MS,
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
}

fn has_only_small_factors(mut size: usize) -> bool {
    for factor in [2, 3, 5] {
        while size.is_multiple_of(factor) {
            size /= factor;
        }
    }
    size == 1
}
