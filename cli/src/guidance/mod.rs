//! The way from a mix and its guide flags to a ready engine and its events, for every command.
//!
//! [`Sources::open`] is quick, and finds the faults in the inputs. A command then makes sure that
//! it may write its results, before [`Sources::prepare`] does what needs the whole recording.

mod findings;
mod knowledge;
mod scores;
mod stream;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use untutti_engine::{Engine, Part, Profile};
use untutti_score::{Features, Fit, Guide, Warning};

use crate::arguments::GuideFlags;
use crate::audio::{AudioReader, Format};
use crate::finding::add_parts;
use crate::fitting::{analyse, fit};
use crate::midi::{ScoreFiles, timed_events};
use crate::player::Sink;
use crate::summary::{Summarising, Summary};
use crate::terminal::warn_about;
pub use knowledge::{Places, places, take_profile};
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
    /// The file with the last of the written notes, and when that begins.
    written_end: Option<(usize, f64)>,
    profile: Profile,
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
        let profile = flags.profile.as_deref().map(knowledge::read_profile);
        let sources = Self {
            mix,
            flags,
            needs,
            files,
            written_end: guide
                .notes
                .last()
                .map(|last| (last.file, last.start_seconds)),
            guide,
            profile: profile.transpose()?.unwrap_or_default(),
            stream,
        };
        sources.warn_of_guide();
        Ok(sources)
    }

    pub fn prepare(mut self) -> Result<Guided<'a>> {
        let (flags, mut dealing, lines) =
            (self.flags, self.flags.dealing(), self.flags.finding.lines());
        let features = match flags.align || self.needs.features || !lines.is_empty() {
            true => analyse(&mut AudioReader::open_mix(self.mix)?)?,
            false => Features::default(),
        };
        let fit = flags
            .align
            .then(|| fit(&self.files, &dealing, self.mix, &features))
            .transpose()?;
        let score = fit.as_ref().map_or(&self.files.score, |fit| &fit.score);
        // Where `--tuning` is given, a fit starts from it, and a file's own mark gives way.
        let marked_hz = score
            .lined_up_tuning_hz()
            .filter(|_| flags.align || flags.sound.tuning.is_none());
        dealing.settings.tuning_hz = marked_hz.unwrap_or(dealing.settings.tuning_hz);
        if !lines.is_empty() {
            let mut score = score.clone();
            add_parts(&mut score, &mut dealing, &lines, (self.mix, &features))?;
            self.guide = Guide::new(&score, &dealing)?;
            let is_of_line = |warning: &(usize, Warning)| matches!(*warning, (file, Warning::TooManyParts { .. }) if file >= self.files.paths.len());
            ensure!(
                !self.guide.warnings.iter().any(is_of_line),
                "--find: the score takes all {} parts; choose fewer with --track",
                Part::COUNT
            );
        } else if fit.is_some() {
            self.guide = Guide::new(score, &dealing)?;
        }
        self.stream.engine().set_settings(dealing.settings);
        add_promised_parts(flags, &mut self.guide.parts);
        self.tell_engine_of_parts()?;
        Ok(Guided {
            sources: self,
            features,
            fit,
        })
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

/// Adds every part that the guides other than a score promise.
pub fn add_promised_parts(flags: &GuideFlags, parts: &mut BTreeMap<Part, String>) {
    let needs_first = flags.sidechain.is_some() || parts.is_empty();
    let promised = Part::all().take(flags.auto.unwrap_or(needs_first.into()).into());
    parts.extend(promised.map(|part| (part, String::new())));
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
