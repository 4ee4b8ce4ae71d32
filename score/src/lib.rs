//! Scores: MIDI, MusicXML and UltraStar in, a guide for the engine and MIDI out, and the fit of a score to a
//! recording. It knows no file system, host or terminal. It allocates freely, so the audio thread
//! may do no more than read a [`Sequence`], and use a [`Player`] and a [`Transcriber`].
//!
//! ```no_run
//! use untutti_score::{Analyser, Dealing, Features, Guide, Score, align};
//!
//! # let (bytes, left, right) = (Vec::new(), Vec::new(), Vec::new());
//! let (score, dealing) = (Score::parse(&bytes)?, Dealing::default());
//!
//! let mut features = Features::default();
//! let mut analyser = Analyser::new(48_000, 2, 0);
//! analyser.hear(&[left, right], &mut features);
//! analyser.finish(&mut features);
//!
//! let fit = align(&score, &dealing, &features, &mut |_| std::ops::ControlFlow::Continue(()))?;
//! let events = Guide::new(&fit.score, &dealing)?.events;
//! let file = fit.score.to_midi()?;
//! # Ok::<(), anyhow::Error>(())
//! ```

mod align;
mod archive;
mod beats;
mod features;
mod find;
mod foreign;
mod gain;
mod guide;
mod heard;
mod identity;
mod midi;
mod musicxml;
mod open_notes;
mod progress;
mod score;
mod span;
mod tempo_map;
mod text;
mod tuning;
mod ultrastar;
mod warning;

pub use align::{Fit, FitError, MovedPart, Passage, align};
pub use features::{Analyser, Features};
pub use find::{FindError, Found, Line, find};
pub use guide::{
    Change, Dealing, Destination, Edits, Guide, GuideNote, POSITION_TOLERANCE_SECONDS,
    PartIdentity, Player, Sequence, SequencedNote,
};
pub use heard::{HeardNote, Transcriber, playable_notes, transcribed_notes};
pub use identity::Identity;
pub use score::{LARGEST_FILE_MEGABYTES, SCORE_EXTENSIONS, Score};
pub use span::Note;
pub use text::folded;
pub use warning::Warning;
