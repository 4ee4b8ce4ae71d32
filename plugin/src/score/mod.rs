//! The loaded score: kept in the project, played from the timeline, and fitted by listening.
//!
//! The editor and the host's state work at the [`Desk`]. A [`Clerk`] does its slow jobs on a thread
//! of its own. The audio thread has a [`Follower`], and meets both only on the `Bridge`.

mod audio;
mod bridge;
mod clerk;
mod desk;
mod program;
mod saved;
mod sheet;

pub use audio::Follower;
pub use clerk::Clerk;
pub use desk::{Activity, Desk, Job, Notice, NoticeKind, Outlook};
pub use program::Program;
pub use saved::Saved;
pub use sheet::Rules;
