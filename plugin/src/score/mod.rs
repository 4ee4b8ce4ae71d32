//! The loaded score: kept in the project, played from the timeline, and fitted by listening.
//!
//! The editor and the host's state use the [`ScoreStore`]. A [`ScoreWorker`] does its slow jobs on
//! a thread of its own. The audio thread has a [`Follower`], and meets both only on the `Bridge`.

mod audio;
mod bridge;
mod jobs;
mod playable;
mod saved;
mod store;
mod stored;

pub use audio::Follower;
pub use jobs::ScoreWorker;
pub use playable::PlayableScore;
pub use saved::Saved;
pub use store::{Activity, Job, Notice, NoticeKind, ScoreSnapshot, ScoreStore};
pub use stored::Rules;
