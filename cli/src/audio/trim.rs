//! Cuts an encoder's delay and padding off the decoded audio, so that a guide that lines up with
//! the original also lines up with the compressed file.

use std::ops::Range;

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_MP3};
use symphonia::core::formats::Track;

use super::mp4::Edit;

/// LAME's 576 samples and the decoder's 529.
const USUAL_MP3_DELAY_SAMPLES: u64 = 1_105;
/// One frame, which every AAC encoder needs. Some take two.
const USUAL_AAC_DELAY_SAMPLES: u64 = 1_024;
/// An edit's length is often in milliseconds, while the track's own is in samples.
const EDIT_ROUNDING_SECONDS: f64 = 0.001;

/// Positions count decoded samples from the start of the file.
#[derive(Default)]
pub struct Trim {
    delay_samples: u64,
    /// It has an end because files get joined, and then more audio follows it.
    padding: Range<u64>,
    /// A file that ends before this has lost something.
    pub promised_samples: u64,
    /// What is left after trimming, as far as that is known.
    pub kept_samples: Option<u64>,
}

impl Trim {
    pub fn new(
        track: &Track,
        codec: AudioCodecId,
        edit: Option<Edit>,
        sample_rate_hz: u32,
        warnings: &mut Vec<String>,
    ) -> Self {
        let length = track.num_frames.filter(|&samples| samples > 0);
        let mut usual_delay = |samples: u64| {
            warnings.push(format!(
                "it does not state its encoder delay, so the usual {samples} samples were removed; \
                 --guide-delay can correct that"
            ));
            samples
        };
        let stated = |delay_samples| Self {
            delay_samples,
            kept_samples: length,
            ..Self::default()
        };
        let promising = |delay_samples: u64| Self {
            promised_samples: length.map_or(0, |kept| kept.saturating_add(delay_samples)),
            ..stated(delay_samples)
        };
        match (codec, edit, track.delay.map(u64::from)) {
            (_, Some(edit), _) => Self::edited(edit, length, sample_rate_hz),
            (CODEC_ID_FLAC, ..) => promising(0),
            (CODEC_ID_MP3, _, Some(delay @ 1..)) => {
                let trim = promising(delay);
                let (end, padding) = (
                    trim.promised_samples,
                    track.padding.filter(|_| length.is_some()),
                );
                Self {
                    padding: end..end.saturating_add(padding.unwrap_or(0).into()),
                    // Some encoders count the frame that holds their header.
                    promised_samples: end.saturating_sub(mp3_frame_samples(sample_rate_hz)),
                    ..trim
                }
            }
            // Without a delay, the length may be a guess from the bit rate.
            (CODEC_ID_MP3, ..) => stated(usual_delay(USUAL_MP3_DELAY_SAMPLES)),
            (CODEC_ID_AAC, ..) => stated(usual_delay(USUAL_AAC_DELAY_SAMPLES)),
            // The rest has no delay, but for Vorbis, which Symphonia trims itself.
            _ => stated(0),
        }
    }

    fn edited(edit: Edit, track_samples: Option<u64>, sample_rate_hz: u32) -> Self {
        let samples = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        let delay_samples = samples(edit.start_seconds);
        let by_track = track_samples.map(|all| all.saturating_sub(delay_samples));
        let is_shorter = |&seconds: &f64| {
            by_track.is_none_or(|all| samples(seconds + EDIT_ROUNDING_SECONDS) < all)
        };
        let kept_samples = edit
            .length_seconds
            .filter(is_shorter)
            .map(samples)
            .or(by_track);
        let end = kept_samples.map_or(u64::MAX, |kept| kept.saturating_add(delay_samples));
        // An MP4 file lists its packets, so one that is missing is an error as it is read.
        Self {
            delay_samples,
            padding: end..u64::MAX,
            promised_samples: 0,
            kept_samples,
        }
    }

    /// Trims one channel of the piece that starts at `position`.
    pub fn apply(&self, samples: &mut Vec<f32>, position: u64) {
        for cut in [self.padding.clone(), 0..self.delay_samples] {
            let index = |at: u64| at.saturating_sub(position).min(samples.len() as u64) as usize;
            samples.drain(index(cut.start)..index(cut.end));
        }
    }
}

/// MPEG-2, which has the rates under 32 kHz, halves the frame.
fn mp3_frame_samples(sample_rate_hz: u32) -> u64 {
    if sample_rate_hz < 32_000 { 576 } else { 1_152 }
}
