//! A sidechain file as the engine takes it: its channels apart, at the mix's sample rate.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::{AudioReader, deinterleave};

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
    /// Interleaved, at the file's rate.
    read: Vec<f32>,
    /// Interleaved, at the mix's rate.
    ready: Vec<f32>,
    has_ended: bool,
}

impl Sidechain {
    pub fn open(path: &Path, sample_rate_hz: u32) -> Result<Self> {
        let reader = AudioReader::open(path)?;
        let (own_rate_hz, channels) = (reader.format.sample_rate_hz, reader.format.channels);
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
            .then(|| {
                Async::new_sinc(
                    ratio,
                    1.0,
                    &filter,
                    CHUNK_SAMPLES,
                    channels,
                    FixedAsync::Input,
                )
            })
            .transpose()?;
        let delay_samples = resampler.as_ref().map_or(0, Resampler::output_delay);
        Ok(Self {
            reader,
            resampler,
            delay_samples,
            read: Vec::new(),
            ready: Vec::new(),
            has_ended: false,
        })
    }

    /// The next `samples` of each channel, or fewer after the file's end.
    pub fn take(&mut self, samples: usize) -> Result<Vec<Vec<f32>>> {
        let channels = self.reader.format.channels;
        while self.ready.len() < samples * channels && !self.has_ended {
            self.read_more()?;
            self.resample()?;
        }
        let count = self.ready.len().min(samples * channels);
        let taken = deinterleave(&self.ready[..count], channels);
        self.ready.drain(..count);
        Ok(taken)
    }

    /// The sum of the channels, with those turned over that would cancel the ones before them.
    pub fn take_mono(&mut self, samples: usize) -> Result<Vec<f32>> {
        let add = |mut sum: Vec<f32>, channel: Vec<f32>| {
            let products = sum
                .iter()
                .zip(&channel)
                .map(|(sum, sample)| f64::from(sum * sample));
            let agreement: f64 = products.filter(|product| product.is_finite()).sum();
            let polarity = if agreement < 0.0 { -1.0 } else { 1.0 };
            sum.iter_mut()
                .zip(channel)
                .for_each(|(sum, sample)| *sum += polarity * sample);
            sum
        };
        Ok(self
            .take(samples)?
            .into_iter()
            .reduce(add)
            .unwrap_or_default())
    }

    fn read_more(&mut self) -> Result<()> {
        if let Some(piece) = self.reader.next_piece()? {
            let frame = |index| piece.iter().map(move |channel| channel[index]);
            self.read.extend((0..piece[0].len()).flat_map(frame));
        } else {
            self.has_ended = true;
            if self.resampler.is_some() {
                // Silence completes the last chunk, and pushes its end through the filter.
                let silence = 2 * CHUNK_SAMPLES * self.reader.format.channels;
                self.read.resize(self.read.len() + silence, 0.0);
            }
        }
        Ok(())
    }

    fn resample(&mut self) -> Result<()> {
        let Some(resampler) = &mut self.resampler else {
            self.ready.append(&mut self.read);
            return Ok(());
        };
        let channels = self.reader.format.channels;
        while self.read.len() >= CHUNK_SAMPLES * channels {
            let chunk = InterleavedSlice::new(&self.read, channels, CHUNK_SAMPLES)?;
            let resampled = resampler.process(&chunk, None)?.take_data();
            let dropped = self.delay_samples.min(resampled.len() / channels);
            self.delay_samples -= dropped;
            self.ready.extend(&resampled[dropped * channels..]);
            self.read.drain(..CHUNK_SAMPLES * channels);
        }
        Ok(())
    }
}
