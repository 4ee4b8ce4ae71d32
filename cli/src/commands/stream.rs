//! Streams a file through the engine, in constant memory.

use std::path::Path;

use anyhow::{Context, Result};
use untutti_engine::{Config, Engine, Mode, Settings};

use crate::audio::{AudioReader, Format, Sidechain};
use crate::player::{Player, Sink, TimedEvent};
use crate::terminal::{progress_bar, warn};

pub struct Stream {
    mix: AudioReader,
    sidechain: Option<Sidechain>,
    engine: Engine,
}

impl Stream {
    pub fn open(
        path: &Path,
        sidechain: Option<&Path>,
        mode: Mode,
        settings: Settings,
    ) -> Result<Self> {
        let mix = AudioReader::open(path)?;
        let Format {
            sample_rate_hz,
            channels,
            ..
        } = mix.format;
        let mut engine = Engine::new(Config {
            sample_rate_hz,
            channels,
            mode,
        })
        .with_context(|| format!("cannot use {}", path.display()))?;
        engine.set_settings(settings);
        let sidechain = sidechain
            .map(|path| Sidechain::open(path, sample_rate_hz))
            .transpose()?;
        Ok(Self {
            mix,
            sidechain,
            engine,
        })
    }

    pub fn format(&self) -> Format {
        self.mix.format
    }

    /// Returns the length of the mix in seconds.
    pub fn play(mut self, events: &[TimedEvent], sink: &mut dyn Sink) -> Result<f64> {
        let progress = progress_bar(self.mix.format.samples);
        let mut player = Player::new(&mut self.engine, events);
        while let Some(piece) = self.mix.next_piece()? {
            let samples = piece[0].len();
            let sidechain = self
                .sidechain
                .as_mut()
                .map(|sidechain| sidechain.take(samples))
                .transpose()?;
            player.play(piece, &sidechain.unwrap_or_default(), sink)?;
            progress.inc(samples as u64);
        }
        player.finish(sink)?;
        self.mix.warnings.iter().for_each(warn);
        Ok(progress.position() as f64 / f64::from(self.mix.format.sample_rate_hz))
    }
}
