//! The way from a mix and its guide flags to a ready engine and its events, for every command.
//!
//! [`Sources::open`] is quick, and finds the faults in the inputs. A command then makes sure that
//! it may write its results, before [`Sources::prepare`] does what needs the whole recording.

mod findings;
mod scores;
mod stream;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use untutti_engine::{Engine, Part, Settings};
use untutti_score::{Features, Fit, Guide};

use crate::arguments::GuideFlags;
use crate::audio::{AudioReader, Format};
use crate::fitting::{analyse, fit};
use crate::midi::{ScoreFiles, timed_events};
use crate::player::Sink;
use crate::summary::{Summarising, Summary};
use crate::terminal::warn_about;
pub use scores::inputs;
pub use stream::Stream;

/// What a command needs beyond the parts.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// [`Guided::features`], also where no guide needs them.
    pub features: bool,
    /// Two channels, also of a mono mix.
    pub stereo: bool,
}

/// A mix and its guides, opened.
pub struct Sources<'a> {
    mix: &'a Path,
    flags: &'a GuideFlags,
    needs: Needs,
    files: ScoreFiles,
    guide: Guide,
    stream: Stream,
}

impl<'a> Sources<'a> {
    pub fn open(mix: &'a Path, flags: &'a GuideFlags, needs: Needs) -> Result<Self> {
        let scores = scores::choose(mix, flags)?;
        let mut stream = Stream::open(
            mix,
            flags.sidechain.as_deref(),
            flags.sound.mode,
            needs.stereo,
        )?;
        stream.engine().set_settings(flags.settings());
        stream.engine().set_focus_percent(flags.focus);
        let files = ScoreFiles::read(&scores)?;
        let guide = files.guide(&flags.dealing())?;
        let sources = Self {
            mix,
            flags,
            needs,
            files,
            guide,
            stream,
        };
        sources.warn_of_guide();
        Ok(sources)
    }

    pub fn prepare(mut self) -> Result<Guided<'a>> {
        let (flags, dealing) = (self.flags, self.flags.dealing());
        let features = match flags.align || self.needs.features {
            true => analyse(&mut AudioReader::open_mix(self.mix)?)?,
            false => Features::default(),
        };
        let fit = flags
            .align
            .then(|| fit(&self.files, &dealing, self.mix, &features))
            .transpose()?;
        if let Some(fit) = &fit {
            self.guide = Guide::new(&fit.score, &dealing)?;
            self.stream.engine().set_settings(Settings {
                tuning_hz: fit.tuning_hz,
                ..dealing.settings
            });
        }
        self.add_promised_parts();
        Ok(Guided {
            sources: self,
            features,
            fit,
        })
    }

    /// Adds every part that the guides other than a score promise.
    fn add_promised_parts(&mut self) {
        let needs_first = self.flags.sidechain.is_some() || self.guide.parts.is_empty();
        let promised = Part::all().take(self.flags.auto.unwrap_or(needs_first.into()).into());
        self.guide
            .parts
            .extend(promised.map(|part| (part, String::new())));
    }

    fn warn_of_guide(&self) {
        let Self { files, guide, .. } = self;
        guide
            .warnings
            .iter()
            .for_each(|warning| files.warn(warning));
        if self.flags.sidechain.is_some() && guide.parts.contains_key(&Part::FIRST) {
            let first = guide
                .notes
                .iter()
                .find(|note| note.part == Some(Part::FIRST));
            warn_about(
                &files.paths[first.map_or(0, |note| note.file)],
                "its notes for part 1 are not used, as the sidechain guides that part",
            );
        }
    }
}

/// An engine that is ready to play the mix.
pub struct Guided<'a> {
    sources: Sources<'a>,
    pub features: Features,
    pub fit: Option<Fit>,
}

/// What came of playing the mix.
pub struct Played {
    pub seconds: f64,
    pub summary: Summary,
}

impl Guided<'_> {
    /// With their names, which may be empty.
    pub fn parts(&self) -> &BTreeMap<Part, String> {
        &self.sources.guide.parts
    }

    pub fn format(&self) -> Format {
        self.sources.stream.format()
    }

    #[allow(dead_code)]
    pub fn engine(&mut self) -> &mut Engine {
        self.sources.stream.engine()
    }

    pub fn play(&mut self, sink: &mut dyn Sink) -> Result<Played> {
        let events = timed_events(&self.sources.guide, self.format().sample_rate_hz);
        let mut sink = Summarising::new(sink);
        let seconds = self.sources.stream.play(&events, &mut sink)?;
        Ok(Played {
            seconds,
            summary: sink.finish(),
        })
    }
}
