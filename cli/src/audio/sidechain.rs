//! A sidechain file as the engine takes it: the sum of its channels, at the mix's sample rate.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::AudioReader;

/// From the least that holds the highest pitch that is tracked, to the most that converters offer.
const SAMPLE_RATES_HZ: RangeInclusive<u32> = 4_000..=768_000;
/// The filter's length at the lower of the two rates. Only pitch is used, so a short one will do.
const FILTER_SAMPLES: f64 = 64.0;
const CHUNK_SAMPLES: usize = 4_096;

pub struct Sidechain {
    pub reader: AudioReader,
    resampler: Option<Async<f32>>,
    /// How much of the resampler's delay is still to be dropped.
    delay_samples: usize,
    /// At the file's rate.
    summed: Vec<f32>,
    /// At the mix's rate.
    ready: Vec<f32>,
    has_ended: bool,
}

impl Sidechain {
    pub fn open(path: &Path, sample_rate_hz: u32) -> Result<Self> {
        let reader = AudioReader::open(path)?;
        let own_rate_hz = reader.format.sample_rate_hz;
        ensure!(
            SAMPLE_RATES_HZ.contains(&own_rate_hz),
            "cannot use {}: the sample rate is {own_rate_hz} Hz, but a sidechain needs {} to {} Hz",
            path.display(),
            SAMPLE_RATES_HZ.start(),
            SAMPLE_RATES_HZ.end()
        );
        let ratio = f64::from(sample_rate_hz) / f64::from(own_rate_hz);
        let filter = SincInterpolationParameters::new(
            (FILTER_SAMPLES / ratio.min(1.0)) as usize,
            WindowFunction::Blackman2,
        );
        let resampler = (own_rate_hz != sample_rate_hz)
            .then(|| Async::new_sinc(ratio, 1.0, &filter, CHUNK_SAMPLES, 1, FixedAsync::Input))
            .transpose()?;
        let delay_samples = resampler.as_ref().map_or(0, Resampler::output_delay);
        Ok(Self {
            reader,
            resampler,
            delay_samples,
            summed: Vec::new(),
            ready: Vec::new(),
            has_ended: false,
        })
    }

    /// The next `samples`, or fewer after the file's end.
    pub fn take(&mut self, samples: usize) -> Result<Vec<f32>> {
        while self.ready.len() < samples && !self.has_ended {
            self.read_more()?;
            self.resample()?;
        }
        Ok(self.ready.drain(..samples.min(self.ready.len())).collect())
    }

    fn read_more(&mut self) -> Result<()> {
        if let Some(piece) = self.reader.next_piece()? {
            let sum = |index| piece.iter().map(|channel| channel[index]).sum::<f32>();
            self.summed.extend((0..piece[0].len()).map(sum));
        } else {
            self.has_ended = true;
            if self.resampler.is_some() {
                // Silence completes the last chunk, and pushes its end through the filter.
                self.summed
                    .resize(self.summed.len() + 2 * CHUNK_SAMPLES, 0.0);
            }
        }
        Ok(())
    }

    fn resample(&mut self) -> Result<()> {
        let Some(resampler) = &mut self.resampler else {
            self.ready.append(&mut self.summed);
            return Ok(());
        };
        while self.summed.len() >= CHUNK_SAMPLES {
            let chunk = InterleavedSlice::new(&self.summed, 1, CHUNK_SAMPLES)?;
            let resampled = resampler.process(&chunk, None)?.take_data();
            let dropped = self.delay_samples.min(resampled.len());
            self.delay_samples -= dropped;
            self.ready.extend(&resampled[dropped..]);
            self.summed.drain(..CHUNK_SAMPLES);
        }
        Ok(())
    }
}
