//! Hands the input to the worker, which listens to it and keeps its spectrogram.

use std::ops::Range;
use std::sync::Arc;

use untutti_engine::{Config, MAX_CHANNELS};

use crate::score::bridge::{Bridge, CHUNK_SAMPLES, Chunk};

pub struct Recorder {
    bridge: Arc<Bridge>,
    chunk: Chunk,
    /// There has been input since the last stop.
    has_recorded: bool,
}

impl Recorder {
    pub fn new(bridge: Arc<Bridge>) -> Self {
        Self {
            bridge,
            chunk: Chunk {
                edition: 0,
                sample_rate_hz: 0,
                channels: 0,
                start_sample: 0,
                samples: 0,
                audio: [[0.0; CHUNK_SAMPLES]; MAX_CHANNELS],
            },
            has_recorded: false,
        }
    }

    /// Takes a piece of a block, which begins at `sample` of the timeline.
    pub fn record(
        &mut self,
        input: &[&mut [f32]],
        mut piece: Range<usize>,
        mut sample: i64,
        config: Config,
    ) {
        let edition = self.bridge.edition();
        self.has_recorded = true;
        let next_sample = self.chunk.start_sample + self.chunk.samples as i64;
        if (edition, sample) != (self.chunk.edition, next_sample) {
            self.flush();
        }
        while !piece.is_empty() {
            let chunk = &mut self.chunk;
            if chunk.samples == 0 {
                (chunk.edition, chunk.start_sample) = (edition, sample);
                (chunk.sample_rate_hz, chunk.channels) = (config.sample_rate_hz, config.channels);
            }
            let count = piece.len().min(CHUNK_SAMPLES - chunk.samples);
            for (kept, channel) in chunk.audio.iter_mut().zip(input) {
                kept[chunk.samples..][..count].copy_from_slice(&channel[piece.start..][..count]);
            }
            chunk.samples += count;
            piece.start += count;
            sample += count as i64;
            if chunk.samples == CHUNK_SAMPLES {
                self.flush();
            }
        }
    }

    pub fn stop(&mut self) {
        if std::mem::take(&mut self.has_recorded) {
            self.flush();
            match self.chunk.edition == self.bridge.edition() {
                true => self.bridge.finish_listening(),
                false => self.bridge.wake_worker(),
            }
        }
    }

    fn flush(&mut self) {
        if self.chunk.samples > 0 {
            self.bridge.send_chunk(&self.chunk);
            self.chunk.samples = 0;
        }
    }
}
