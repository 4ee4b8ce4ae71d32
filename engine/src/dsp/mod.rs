//! Signal processing that knows no notes and no parts.

pub mod bearing;
pub mod covariance;
pub mod downmix;
pub mod framing;
pub mod network;
pub mod ring;
pub mod simd;
pub mod spectrum;
pub mod stft;
pub mod strip;
pub mod units;

/// Mono or stereo.
pub const MAX_CHANNELS: usize = 2;
