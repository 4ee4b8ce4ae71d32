//! The crate through its public interface, on scores and sounds that the tests make themselves.

mod alignment;
mod damage;
mod keeping;
mod lining_up;
mod musicxml;
mod notation;
mod repeats;
mod sound;
