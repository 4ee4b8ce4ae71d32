//! Score files, MIDI or MusicXML: read as a guide for the engine, and written from notes.

mod notes;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use untutti_engine::Settings;
use untutti_score::{Dealing, Guide, LARGEST_FILE_MEGABYTES, Score, Warning};

use crate::input::{cannot_read, open_file};
use crate::interrupt;
use crate::player::{TimedEvent, sent_late};
use crate::terminal::warn_about;
pub use notes::{Note, encode_notes, read_notes};

/// The scores that were given, to play together.
pub struct ScoreFiles {
    pub paths: Vec<PathBuf>,
    pub score: Score,
}

impl ScoreFiles {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut score = Score::default();
        for path in paths {
            score.join(read_score(path)?);
        }
        Ok(Self {
            paths: paths.into(),
            score,
        })
    }

    pub fn guide(&self, dealing: &Dealing) -> Result<Guide> {
        Guide::new(&self.score, dealing).with_context(|| format!("cannot use {}", self.names()))
    }

    pub fn names(&self) -> String {
        Vec::from_iter(self.paths.iter().map(|path| path.display().to_string())).join(" and ")
    }

    /// Says what is odd about one of the files, and which flag helps.
    pub fn warn(&self, (file, warning): &(usize, Warning)) {
        let remedy = match warning {
            Warning::DrumNotes { .. } => "; if they are pitched, add --all-channels",
            Warning::MergedTracks { .. } => "; to tell them apart, add --parts-by track",
            Warning::SplitTrack { .. } => "; to make it one, add --parts-by track",
            Warning::TrackWithChannels { .. } => "; to make each channel a part, leave out --track",
            Warning::CopiedTrack { .. } => "; if only one plays them, add --without-track",
            Warning::SharedName { .. } => "; to tell them apart, give --track their numbers",
            Warning::TooManyParts { .. } => "; choose the parts with --track",
            _ => "",
        };
        warn_about(&self.paths[*file], format_args!("{warning}{remedy}"));
    }
}

fn read_score(path: &Path) -> Result<Score> {
    let read = || {
        let mut bytes = Vec::new();
        // One byte more than a score may have is enough to have it refused.
        let most_bytes = ((LARGEST_FILE_MEGABYTES as u64) << 20) + 1;
        open_file(path)?.take(most_bytes).read_to_end(&mut bytes)?;
        let score = Score::parse_unless(&bytes, &interrupt::has_happened);
        interrupt::check()?;
        score
    };
    read().with_context(|| cannot_read(path))
}

/// The guide that a file gives by these settings alone.
pub fn plain_guide(bytes: &[u8], settings: Settings) -> Result<Guide> {
    let mut dealing = Dealing::default();
    dealing.settings = settings;
    Guide::new(&Score::parse(bytes)?, &dealing)
}

pub fn timed_events(guide: &Guide, sample_rate_hz: u32) -> Vec<TimedEvent> {
    let timed = |&(seconds, event): &(f64, _)| TimedEvent {
        sample: f64::round(seconds * f64::from(sample_rate_hz)) as u64,
        event: sent_late(event, f64::max(-seconds, 0.0)),
    };
    guide.events.iter().map(timed).collect()
}
