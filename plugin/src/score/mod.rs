//! The score: loaded or found by listening, fitted, edited, kept in the project, and played from
//! the timeline.
//!
//! The editor and the host's state use the [`ScoreStore`]. A [`ScoreWorker`] does its slow jobs on
//! a thread of its own. The audio thread has a [`Follower`], and meets both only on the `Bridge`.

mod audio;
mod bridge;
mod fitted;
mod found;
mod history;
mod jobs;
mod packed;
mod playable;
mod purposes;
mod saved;
mod snapshot;
mod spectrogram;
mod store;
mod stored;
pub mod stretches;
mod track;

pub use audio::Follower;
pub use history::Direction;
pub use jobs::ScoreWorker;
pub use playable::{Coverage, Elsewhere, PlayableScore};
pub use purposes::{Purpose, Purposes, Sought};
pub use saved::Saved;
pub use snapshot::{Activity, Notice, NoticeKind, ScoreSnapshot};
pub use spectrogram::{SongSpectrogram, Tile};
pub use store::{Job, ScoreStore};
pub use stored::Rules;
pub use track::Track;
