//! The parts that edits give notes to. Part numbers move as tracks are picked or lines are found,
//! so an edit names a part by something that it plays.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use untutti_engine::Part;

use super::Destination;
use crate::guide::parts::{Parts, next_part};
use crate::guide::{Performance, Sequence};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Home {
    /// With the notes of this track on this channel.
    With(u32, u8),
    /// A part of its own. This number, modulo the number of parts, is its index if that is free.
    New(u16),
    Rest,
}

/// Tells a part from the others of its score, whichever number it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartIdentity(Home);

impl Sequence {
    /// `None` for a part that nothing plays.
    pub fn part_identity(&self, wanted: Part) -> Option<PartIdentity> {
        let mut homes = self.homes.channels.iter();
        let (&home, _) = homes.find(|&(_, &channel)| part(channel) == Some(wanted))?;
        Some(PartIdentity(home))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Homes {
    /// The engine's channel for each that is heard, or `None` for the rest.
    channels: BTreeMap<Home, Option<u8>>,
    /// Also those of tracks that are switched off.
    taken: BTreeSet<Part>,
}

impl Homes {
    pub fn new(performance: &Performance, parts: &Parts) -> Self {
        let (mut homes, strands) = (Self::default(), &performance.strands);
        for &lane in strands.lanes() {
            let channel = parts.channels[strands.of(lane)];
            homes.taken.extend(part(channel));
            if !performance.switched_off_tracks.contains(&lane.track) {
                let home = Home::With(lane.track as u32, lane.channel);
                homes.channels.insert(home, channel);
            }
        }
        homes
    }

    /// Finds parts for the new ones among `homes`, and returns those. Where none is free, their
    /// notes belong to the rest.
    pub fn settle(&mut self, homes: &BTreeSet<Home>) -> Vec<Part> {
        let (mut made, mut displaced) = (Vec::new(), Vec::new());
        for &home in homes {
            if let Home::New(number) = home {
                match Part::from_index(usize::from(number) % Part::COUNT) {
                    Some(part) if self.taken.insert(part) => made.push((home, Some(part))),
                    _ => displaced.push(home),
                }
            }
        }
        for home in displaced {
            let part = next_part(&self.taken);
            self.taken.extend(part);
            made.push((home, part));
        }
        let channel = |part: Part| part.index() as u8;
        (self.channels).extend(made.iter().map(|&(home, part)| (home, part.map(channel))));
        made.into_iter().filter_map(|(_, part)| part).collect()
    }

    /// The engine's channel, or `Some(None)` for the rest, or `None` if the home is not heard.
    pub fn channel(&self, home: Home) -> Option<Option<u8>> {
        match home {
            Home::Rest => Some(None),
            _ => self.channels.get(&home).copied(),
        }
    }

    pub fn of(&self, to: Destination) -> Result<Home> {
        let wanted = match to {
            Destination::Rest => return Ok(Home::Rest),
            Destination::NewPart => None,
            Destination::Part(part) => Some(part),
        };
        let mut known = self.channels.iter();
        if let Some((&home, _)) = known.find(|it| wanted.is_some() && part(*it.1) == wanted) {
            return Ok(home);
        }
        let free = wanted.filter(|part| !self.taken.contains(part));
        let free = free.or_else(|| next_part(&self.taken));
        let numbers = free.map(|part| (part.index() as u16..u16::MAX).step_by(Part::COUNT));
        let mut homes = numbers.into_iter().flatten().map(Home::New);
        let home = homes.find(|home| !self.channels.contains_key(home));
        home.with_context(|| format!("all {} parts are in use", Part::COUNT))
    }
}

fn part(channel: Option<u8>) -> Option<Part> {
    Part::from_index(channel?.into())
}
