//! A separation job held in memory, with its right answers: for measuring and testing.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use untutti_engine::{Block, Config, Engine, Mode, Observer, Part, Profile, Settings};

use crate::arguments::Command;
use crate::audio::{Audio, AudioReader, Sidechain};
use crate::finding::add_parts;
use crate::fitting::{analyse, fit};
use crate::guidance::{Places, add_promised_parts, places, take_profile};
use crate::midi::{Note, ScoreFiles, timed_events};
use crate::output::{GUIDE_FILE_NAME, MIX_FILE_NAME, reference_path};
use crate::player::{Player, Sink, TimedEvent, Unheard};
use crate::transcription::Transcription;

/// The audio of each part, as one vector for each channel.
pub type Stems = BTreeMap<Part, Vec<Vec<f32>>>;

/// All that the engine is given for one recording, and what it should give back.
#[derive(Clone)]
pub struct Case {
    pub mix: Audio,
    /// In order of time.
    pub events: Vec<TimedEvent>,
    /// Mono, at the mix's rate. Empty if there is none.
    pub sidechain: Vec<f32>,
    pub settings: Settings,
    /// The parts as they really are, where that is known.
    pub references: Stems,
}

impl Case {
    /// Reads `mix.wav` from a folder and, where they exist, `guide.mid`, `sidechain.wav`, further
    /// words for `untutti separate` in `flags`, and `ref/part-N.wav`.
    pub fn load(folder: &Path) -> Result<Self> {
        let (case, places) = Self::load_placed(folder)?;
        ensure!(
            places.is_empty(),
            "the flags in {} set --place, which a case cannot hold",
            folder.display()
        );
        Ok(case)
    }

    /// As [`Self::load`], with what `--place` says in the flags, for [`Engine::set_place`].
    pub fn load_placed(folder: &Path) -> Result<(Self, Places)> {
        let existing = |name: &str| Some(folder.join(name)).filter(|path| path.exists());
        let mix = Audio::read_mix(&folder.join(MIX_FILE_NAME))?;
        let (midi, sidechain) = (existing(GUIDE_FILE_NAME), existing("sidechain.wav"));
        let mut words: Vec<OsString> = ["untutti", "separate", MIX_FILE_NAME, "--out", "."]
            .map(Into::into)
            .into();
        if let Some(path) = existing("flags") {
            let flags =
                std::fs::read_to_string(&path).with_context(|| path.display().to_string())?;
            words.extend(flags.split_whitespace().map(Into::into));
        }
        if let Some(path) = &sidechain {
            words.extend(["--sidechain".into(), path.into()]);
        }
        let Command::Separate(arguments) = Command::try_parse_from(words)? else {
            bail!(
                "the flags in {} are not for `untutti separate`",
                folder.display()
            );
        };
        let arguments = arguments.guide;
        ensure!(
            arguments.focus == Engine::DEFAULT_FOCUS_PERCENT && arguments.profile.is_none(),
            "the flags in {} set --focus or --profile, which a case cannot hold",
            folder.display()
        );
        let settings = arguments.settings();
        let mut case = Self {
            mix,
            events: Vec::new(),
            sidechain: Vec::new(),
            settings,
            references: Stems::new(),
        };
        let (mut dealing, lines) = (arguments.dealing(), arguments.finding.lines());
        let mut files = ScoreFiles::read(midi.as_slice())?;
        if arguments.align || !lines.is_empty() {
            let mix = folder.join(MIX_FILE_NAME);
            let features = analyse(&mut AudioReader::open_mix(&mix)?)?;
            if arguments.align {
                let fit = fit(&files, &dealing, &mix, &features)?;
                (files.score, dealing.settings.tuning_hz) = (fit.score, fit.tuning_hz);
            }
            add_parts(&mut files.score, &mut dealing, &lines, (&mix, &features))?;
            case.settings.tuning_hz = dealing.settings.tuning_hz;
        }
        let guide = files.guide(&dealing)?;
        case.events = timed_events(&guide, case.mix.sample_rate_hz);
        let mut parts = guide.parts;
        add_promised_parts(&arguments, &mut parts);
        if let Some(path) = sidechain {
            case.sidechain =
                Sidechain::open(&path, case.mix.sample_rate_hz)?.take_mono(case.mix.samples())?;
        }
        for part in Part::all() {
            if let Some(path) = existing(&reference_path(part)) {
                case.references
                    .insert(part, Audio::read_mix(&path)?.channels);
            }
        }
        Ok((case, places(&arguments, &parts)?))
    }

    /// A new engine with this case's format and settings.
    pub fn engine(&self, mode: Mode) -> Result<Engine> {
        let mut engine = Engine::new(Config {
            sample_rate_hz: self.mix.sample_rate_hz,
            channels: self.mix.channels.len(),
            mode,
        })?;
        engine.set_settings(self.settings);
        Ok(engine)
    }

    /// What `untutti separate` writes, for each part that ever sounds.
    pub fn separate(&self, engine: &mut Engine) -> Result<Stems> {
        let mut recorder = Recorder {
            mix: &self.mix,
            stems: Stems::new(),
            written_samples: 0,
        };
        self.play(engine, &mut recorder)?;
        Ok(recorder.stems)
    }

    /// What `untutti learn` writes.
    pub fn learn(&self, engine: &mut Engine) -> Result<Profile> {
        engine.set_learning(true);
        self.play(engine, &mut Unheard)?;
        Ok(take_profile(engine))
    }

    /// What `untutti transcribe` writes.
    pub fn transcribe(&self, engine: &mut Engine) -> Result<Vec<Note>> {
        let mut transcription = Transcription::default();
        self.play(engine, &mut transcription)?;
        Ok(transcription.notes(self.mix.seconds()))
    }

    fn play(&self, engine: &mut Engine, sink: &mut dyn Sink) -> Result<()> {
        let mut player = Player::new(engine, &self.events);
        player.play(
            &self.mix.channels,
            std::slice::from_ref(&self.sidechain),
            sink,
        )?;
        player.finish(sink)
    }
}

/// The signal-to-distortion ratio over all channels. What the estimate lacks counts as silence.
pub fn sdr_db(reference: &[Vec<f32>], estimate: &[Vec<f32>]) -> f64 {
    let (mut signal, mut distortion) = (0.0, 0.0);
    for (channel, reference) in reference.iter().enumerate() {
        let estimate = estimate.get(channel).map_or(&[][..], Vec::as_slice);
        for (index, &sample) in reference.iter().enumerate() {
            signal += f64::from(sample).powi(2);
            distortion += f64::from(sample - estimate.get(index).unwrap_or(&0.0)).powi(2);
        }
    }
    10.0 * (signal / distortion).log10()
}

struct Recorder<'a> {
    mix: &'a Audio,
    stems: Stems,
    written_samples: usize,
}

impl Observer for Recorder<'_> {}

impl Sink for Recorder<'_> {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        let span = self.written_samples..self.written_samples + block.samples() - first_sample;
        for part in Part::all().filter(|&part| block.sounds(part)) {
            let silence = || {
                self.mix
                    .channels
                    .iter()
                    .map(|channel| vec![0.0; channel.len()])
                    .collect()
            };
            for (channel, stem) in self
                .stems
                .entry(part)
                .or_insert_with(silence)
                .iter_mut()
                .enumerate()
            {
                stem[span.clone()].copy_from_slice(&block.part(part, channel)[first_sample..]);
            }
        }
        self.written_samples = span.end;
        Ok(())
    }
}
