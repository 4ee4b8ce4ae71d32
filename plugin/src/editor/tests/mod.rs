//! Drives the editor as a user does, without a display.

mod controls;
mod knowledge;
mod link;
mod mixer;
mod parts;
mod picture;
mod rig;
mod roll;
mod score;
mod status;
mod studio;
