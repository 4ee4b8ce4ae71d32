//! Drives the editor as a user does, without a display.

mod controls;
mod link;
mod parts;
mod picture;
mod rig;
mod score;
mod status;
