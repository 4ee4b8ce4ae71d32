//! What is known of the parts before they play: the profile that Learn has made, and the places
//! that the user has set.
//!
//! The editor, the score and the host's state use [`Knowledge`]. The audio thread has a
//! [`Learner`], and meets them only on the `Bridge`.

mod bridge;
mod learner;
mod owners;
mod saved;
mod store;
#[cfg(test)]
pub mod tests;

pub use learner::Learner;
pub use saved::Saved;
pub use store::Knowledge;
