//! Streams a file through the engine, in constant memory.

use std::path::Path;

use anyhow::{Context, Result};
use untutti_engine::{Config, Engine, MAX_CHANNELS, Mode};

use crate::audio::{AudioReader, Format, Sidechain};
use crate::interrupt;
use crate::player::{Player, Sink, TimedEvent};
use crate::terminal::{progress_bar, warn_about};

/// The engine clips at +80 dBFS.
const LOUDEST_AMPLITUDE: f32 = 1e4;

pub struct Stream {
    mix: AudioReader,
    sidechain: Option<Sidechain>,
    engine: Engine,
}

impl Stream {
    /// With `in_stereo`, a mono mix is played on two channels, as on a host's stereo track.
    pub fn open(
        path: &Path,
        sidechain: Option<&Path>,
        mode: Mode,
        in_stereo: bool,
    ) -> Result<Self> {
        let mix = AudioReader::open_mix(path)?;
        let sample_rate_hz = mix.format.sample_rate_hz;
        let channels = if in_stereo {
            MAX_CHANNELS
        } else {
            mix.format.channels
        };
        let engine = Engine::new(Config {
            sample_rate_hz,
            channels,
            mode,
        })
        .with_context(|| format!("cannot use {}", path.display()))?;
        let sidechain = sidechain
            .map(|path| Sidechain::open(path, sample_rate_hz))
            .transpose()?;
        let mut stream = Self {
            mix,
            sidechain,
            engine,
        };
        stream.pass_on_warnings();
        Ok(stream)
    }

    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    pub fn mix_is_stereo(&self) -> bool {
        self.mix.format.channels > 1
    }

    /// Of the output.
    pub fn format(&self) -> Format {
        Format {
            channels: self.engine.framing().channels,
            ..self.mix.format
        }
    }

    /// The sidechain's length, as its header gives it or as far as it has been read.
    pub fn sidechain_seconds(&self) -> Option<f64> {
        let reader = &self.sidechain.as_ref()?.reader;
        Some(
            reader
                .format
                .seconds(reader.format.samples.unwrap_or(reader.read_samples)),
        )
    }

    /// Returns the length of the mix in seconds.
    pub fn play(&mut self, events: &[TimedEvent], sink: &mut dyn Sink) -> Result<f64> {
        let progress = progress_bar(self.mix.format.samples);
        let is_doubled = self.format().channels > self.mix.format.channels;
        let mut player = Player::new(&mut self.engine, events);
        let mut faulty_samples = 0;
        while let Some(piece) = self.mix.next_piece()? {
            interrupt::check()?;
            let samples = piece[0].len();
            let sidechain = self
                .sidechain
                .as_mut()
                .map(|sidechain| sidechain.take(samples))
                .transpose()?;
            let doubled = is_doubled.then(|| [piece, piece].concat());
            player.play(
                doubled.as_deref().unwrap_or(piece),
                &sidechain.unwrap_or_default(),
                sink,
            )?;
            let is_faulty = |sample: &&f32| sample.is_nan() || sample.abs() > LOUDEST_AMPLITUDE;
            faulty_samples += piece.iter().flatten().filter(is_faulty).count();
            progress.inc(samples as u64);
        }
        player.finish(sink)?;
        drop(progress);
        self.pass_on_warnings();
        if faulty_samples > 0 {
            warn_about(
                &self.mix.path,
                format_args!(
                    "its samples that are not finite or beyond +80 dBFS ({faulty_samples}) were silenced or clipped"
                ),
            );
        }
        Ok(self.mix.format.seconds(self.mix.read_samples))
    }

    fn pass_on_warnings(&mut self) {
        let sidechain = self
            .sidechain
            .as_mut()
            .map(|sidechain| &mut sidechain.reader);
        for reader in [&mut self.mix].into_iter().chain(sidechain) {
            for warning in reader.take_warnings() {
                warn_about(&reader.path, warning);
            }
        }
    }
}
