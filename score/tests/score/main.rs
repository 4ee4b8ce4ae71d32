//! The crate through its public interface, on scores and sounds that the tests make themselves.

mod alignment;
mod bars;
mod charts;
mod damage;
mod editing;
mod finding;
mod guitars;
mod keeping;
mod lining_up;
mod musicxml;
mod notation;
mod ornaments;
mod playing;
mod repeats;
mod sequenced;
mod songs;
mod sound;
mod synthesisers;
mod tempo_maps;
