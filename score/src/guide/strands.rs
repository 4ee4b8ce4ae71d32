//! Strands: the sets of notes that share their bends and pedals. Each is a channel of a device or,
//! where tracks are told apart, one track's use of such a channel.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use midly::MidiMessage;
use untutti_engine::{Instrument, PartsBy};

use super::controls::SUSTAIN;
use super::pitched::Pitched;
use crate::score::{Lane, control, distinct};
use crate::{Dealing, Score};

const SOSTENUTO: u8 = 66;

pub struct Strands {
    /// Every lane that has pitched notes, in order.
    lanes: Vec<Lane>,
    /// The first lane of each strand, in order.
    firsts: Vec<Lane>,
    /// For each file.
    by_track: Vec<bool>,
    /// The files with a piano whose hands are two tracks, and whose pedal is written in one.
    shares_pedal: BTreeSet<usize>,
}

impl Strands {
    pub fn new(score: &Score, notes: &[Pitched], dealing: &Dealing) -> Self {
        let cast = score
            .cast
            .iter()
            .flat_map(|cast| &cast.pitched_lanes)
            .copied();
        let lanes = distinct(notes.iter().map(|note| note.span.lane).chain(cast));
        let by_track = Vec::from_iter(score.files.iter().enumerate().map(|(index, file)| {
            let own = || lanes.iter().filter(|lane| lane.device.file == index);
            let neighbours = || own().zip(own().skip(1));
            // Many programs export every track on the same channel.
            let is_on_one_channel = neighbours().all(|(a, b)| a.channel == b.channel)
                && neighbours().any(|(a, b)| a.track != b.track);
            let by_channel = dealing.settings.parts_by == PartsBy::Channel;
            !dealing.tracks.is_empty()
                || by_channel && (dealing.by_track || file.is_notation || is_on_one_channel)
        }));
        let mut firsts = lanes.clone();
        firsts.dedup_by(|a, b| {
            !by_track[a.device.file] && (a.device, a.channel) == (b.device, b.channel)
        });
        let mut pedal_tracks = BTreeMap::<_, BTreeSet<_>>::new();
        if dealing.settings.instrument == Instrument::Piano {
            for (_, lane, _) in score
                .channel_messages()
                .filter(|&(.., message)| is_pedal(message))
            {
                pedal_tracks
                    .entry(lane.device.file)
                    .or_default()
                    .insert(lane.track);
            }
        }
        pedal_tracks.retain(|_, tracks| tracks.len() == 1);
        Self {
            lanes,
            firsts,
            by_track,
            shares_pedal: pedal_tracks.into_keys().collect(),
        }
    }

    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// A strand's number is the index of its first lane here.
    pub fn firsts(&self) -> &[Lane] {
        &self.firsts
    }

    pub fn are_by_track(&self, file: usize) -> bool {
        self.by_track[file]
    }

    /// The strand of a lane that has pitched notes.
    pub fn of(&self, lane: Lane) -> usize {
        self.firsts.partition_point(|&first| first <= lane) - 1
    }

    /// A track keeps its messages to itself, unless it has no notes on their channel.
    pub fn reached_by(&self, lane: Lane, message: MidiMessage) -> Range<usize> {
        let is_shared = is_pedal(message) && self.shares_pedal.contains(&lane.device.file);
        match self.firsts.binary_search(&lane) {
            Ok(own) if !is_shared => own..own + 1,
            _ => {
                let before = |track| {
                    self.firsts
                        .partition_point(|&first| first < Lane { track, ..lane })
                };
                before(0)..before(usize::MAX)
            }
        }
    }
}

fn is_pedal(message: MidiMessage) -> bool {
    matches!(control(message), Some((SUSTAIN | SOSTENUTO, _)))
}
