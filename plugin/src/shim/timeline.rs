//! One block's notes and automation, put in the order in which they take effect.

use nice_plug::prelude::Plugin;
use nice_plug::util::permit_alloc;
use untutti_engine::Event;

use crate::params::Change;
use crate::plugin::Untutti;

#[derive(Clone, Copy)]
pub enum Message {
    Note(Event),
    Setting(Change),
}

/// The order among the messages of one sample.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Setting,
    Controller,
    /// Registered parameters are set one after the other, each in a few steps.
    Registered {
        round: u32,
        step: u8,
    },
    Note,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub sample: usize,
    pub rank: Rank,
    pub message: Message,
    arrival: usize,
}

#[derive(Default)]
pub struct Timeline(Vec<Entry>);

impl Timeline {
    pub fn reserve(&mut self) {
        self.0.reserve(Untutti::INPUT_EVENT_CAPACITY);
    }

    pub fn push(&mut self, sample: usize, rank: Rank, message: Message) {
        let arrival = self.0.len();
        if arrival == self.0.capacity() {
            // Allocating is better than losing a note-off.
            permit_alloc(|| self.0.reserve(1));
        }
        self.0.push(Entry {
            sample,
            rank,
            message,
            arrival,
        });
    }

    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    /// The stable sort would allocate.
    pub fn sort(&mut self) {
        self.0
            .sort_unstable_by_key(|entry| (entry.sample, entry.rank, entry.arrival));
    }

    /// Each message with its sample.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, Message)> {
        self.0.drain(..).map(|entry| (entry.sample, entry.message))
    }
}
