//! The engine through its public interface, on sounds that the tests make themselves.

mod backing;
mod band;
mod faults;
mod focus;
mod grains;
mod output;
mod piano;
mod place;
mod profile;
mod properties;
mod run;
mod script;
mod separation;
mod singer;
mod stereo;
mod strips;
mod synth;
mod top_end;
