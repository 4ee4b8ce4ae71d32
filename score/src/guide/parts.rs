//! Deals strands into parts, and names the parts.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use untutti_engine::{Part, PartsBy};

use super::Performance;
use super::strands::Strands;
use crate::score::Lane;
use crate::text::folded;
use crate::{Dealing, Score, Warning};

/// What fits on a line of a table.
const LONGEST_NAME_CHARACTERS: usize = 40;
/// How many tracks an error lists. An orchestra has fewer.
const MOST_LISTED_TRACKS: usize = 48;

#[derive(Default)]
pub struct Parts {
    /// The engine's channel for each strand. With none, its notes belong to the rest.
    pub channels: Vec<Option<u8>>,
    pub names: BTreeMap<Part, String>,
    /// Each with the index of its file.
    pub warnings: Vec<(usize, Warning)>,
}

impl Parts {
    pub fn deal(score: &Score, performance: &Performance, dealing: &Dealing) -> Result<Self> {
        let strands = &performance.strands;
        let mut parts = Self {
            channels: vec![None; strands.firsts().len()],
            ..Self::default()
        };
        let off = &performance.switched_off_tracks;
        if !dealing.tracks.is_empty() {
            parts.deal_chosen(score, strands, dealing)?;
        } else if dealing.settings.parts_by == PartsBy::Channel {
            (0..score.files.len()).for_each(|file| parts.deal_file(score, strands, off, file));
        }
        let heard = (strands.lanes().iter()).filter(|lane| !off.contains(&lane.track));
        let heard = BTreeSet::from_iter(heard.filter_map(|&lane| parts.channels[strands.of(lane)]));
        (parts.names).retain(|part, _| heard.contains(&(part.index() as u8)));
        let known = match dealing.settings.parts_by {
            PartsBy::Channel => return Ok(parts),
            PartsBy::KeySplit => 2,
            PartsBy::Mpe | PartsBy::Voice => 1,
        };
        // By these rules the engine deals the notes, and they keep their channels.
        for (channel, first) in parts.channels.iter_mut().zip(strands.firsts()) {
            *channel = (channel.is_some() || dealing.tracks.is_empty()).then_some(first.channel);
        }
        parts.names = Part::all()
            .take(known)
            .map(|part| (part, String::new()))
            .collect();
        Ok(parts)
    }

    fn deal_chosen(&mut self, score: &Score, strands: &Strands, dealing: &Dealing) -> Result<()> {
        let choices = &dealing.tracks;
        ensure!(
            choices.len() <= Part::COUNT,
            "no more than {} tracks can be parts",
            Part::COUNT
        );
        let (numbered, names) = numbered_tracks(score, dealing);
        for (part, choice) in Part::all().zip(choices) {
            let numbers = find_tracks(&names, choice)?;
            let tracks = Vec::from_iter(numbers.iter().map(|number| numbered[number - 1]));
            let own = |(_, first): &(usize, &Lane)| tracks.binary_search(&first.track).is_ok();
            let chosen = Vec::from_iter(
                strands
                    .firsts()
                    .iter()
                    .enumerate()
                    .filter(own)
                    .map(|own| own.0),
            );
            ensure!(
                !chosen.is_empty(),
                "the track \"{choice}\" has no pitched notes"
            );
            ensure!(
                chosen.iter().all(|&strand| self.channels[strand].is_none()),
                "the track \"{choice}\" is chosen twice"
            );
            let first = &score.tracks[tracks[0]];
            self.give(part, &chosen, &first.name);
            let channels =
                BTreeSet::from_iter(chosen.iter().map(|&it| strands.firsts()[it].channel));
            let is_voiced =
                dealing.settings.parts_by == PartsBy::Mpe || score.files[first.file].is_notation;
            if numbers.len() == 1 && channels.len() > 1 && !is_voiced {
                let name = choice.clone();
                self.warnings
                    .push((first.file, Warning::TrackWithChannels { name }));
            } else if numbers.len() > 1 {
                self.warnings.push((
                    first.file,
                    Warning::SharedName {
                        name: choice.clone(),
                        tracks: numbers,
                    },
                ));
            }
        }
        Ok(())
    }

    fn deal_file(&mut self, score: &Score, strands: &Strands, off: &BTreeSet<usize>, file: usize) {
        let by_track = strands.are_by_track(file);
        let lanes = Vec::from_iter(
            strands
                .lanes()
                .iter()
                .filter(|lane| lane.device.file == file),
        );
        let mut strands_of_track = BTreeMap::<_, Vec<_>>::new();
        for &lane in &lanes {
            strands_of_track
                .entry(lane.track)
                .or_default()
                .push(strands.of(*lane));
        }
        let mut waiting = Vec::new();
        if by_track {
            let named =
                |(&track, own): (&usize, &Vec<usize>)| (own.clone(), &*score.tracks[track].name);
            waiting.extend(strands_of_track.iter().map(named));
        } else {
            let own = strands
                .firsts()
                .iter()
                .enumerate()
                .filter(|(_, first)| first.device.file == file);
            for (strand, first) in own {
                // The name of a track with several parts is the title of the piece.
                let is_one_part = strands_of_track[&first.track].len() == 1;
                let name = if is_one_part {
                    &*score.tracks[first.track].name
                } else {
                    ""
                };
                match Part::from_index(first.channel.into()) {
                    Some(part) if file == 0 && !self.names.contains_key(&part) => {
                        self.give(part, &[strand], name)
                    }
                    _ => waiting.push((vec![strand], name)),
                }
            }
        }
        let lanes = Vec::from_iter(lanes.into_iter().filter(|it| !off.contains(&it.track)));
        // Tracks that are switched off keep their numbers free, unless others need them.
        if self.names.len() + waiting.len() > Part::COUNT {
            let heard = BTreeSet::from_iter(lanes.iter().map(|&&lane| strands.of(lane)));
            waiting.retain(|(own, _)| own.iter().any(|strand| heard.contains(strand)));
        }
        strands_of_track.retain(|track, _| !off.contains(track));
        let mut count = 0;
        for (own, name) in waiting {
            match next_part(&self.names.keys().copied().collect()) {
                Some(part) => self.give(part, &own, name),
                None => count += 1,
            }
        }
        if count > 0 {
            self.warnings.push((file, Warning::TooManyParts { count }));
        }
        if by_track || strands_of_track.len() < 2 {
            return;
        }
        let shared = lanes
            .windows(2)
            .map(|pair| [*pair[0], *pair[1]].map(|lane| strands.of(lane)));
        let merged: BTreeSet<_> = shared
            .filter(|[a, b]| a == b)
            .filter_map(|[a, _]| self.channels[a])
            .collect();
        if let Some(part) = merged
            .first()
            .and_then(|&channel| Part::from_index(channel.into()))
        {
            self.warnings.push((file, Warning::MergedTracks { part }));
        } else if let Some((split, _)) = strands_of_track.iter().find(|(_, own)| own.len() > 1) {
            let track = score
                .tracks_with_notes()
                .partition_point(|track| track <= split);
            self.warnings.push((file, Warning::SplitTrack { track }));
        }
    }

    fn give(&mut self, part: Part, strands: &[usize], name: &str) {
        self.names.insert(part, shortened(name));
        for &strand in strands {
            self.channels[strand] = Some(part.index() as u8);
        }
    }
}

/// The one after the highest so far or, after the sixteenth, one that was passed over.
pub fn next_part(taken: &BTreeSet<Part>) -> Option<Part> {
    let after = taken.last().map_or(0, |highest| highest.number());
    Part::from_index(after).or_else(|| Part::all().find(|part| !taken.contains(part)))
}

/// Their indices in the score.
pub fn switched_off_tracks(score: &Score, dealing: &Dealing) -> Result<BTreeSet<usize>> {
    let mut tracks = BTreeSet::new();
    if !dealing.without_tracks.is_empty() {
        let (numbered, names) = numbered_tracks(score, dealing);
        for choice in &dealing.without_tracks {
            let numbers = find_tracks(&names, choice)?.into_iter();
            tracks.extend(numbers.map(|number| numbered[number - 1]));
        }
    }
    Ok(tracks)
}

/// The indices of the tracks that have numbers, and the names that they answer to.
fn numbered_tracks<'a>(score: &'a Score, dealing: &Dealing) -> (Vec<usize>, Vec<&'a str>) {
    let numbered = score.tracks_with_notes();
    let name = |&track: &usize| match dealing.tracks_are_numbers {
        true => "",
        false => &*score.tracks[track].name,
    };
    let names = numbered.iter().map(name).collect();
    (numbered, names)
}

pub fn shortened(name: &str) -> String {
    name.chars().take(LONGEST_NAME_CHARACTERS).collect()
}

/// The numbers, from 1, of the tracks that a name or a number means.
fn find_tracks(names: &[&str], choice: &str) -> Result<Vec<usize>> {
    let wanted = folded(choice);
    let is_meant = |name: &str| {
        [name, shortened(name).trim_end()]
            .iter()
            .any(|name| folded(name) == wanted)
    };
    let named = Vec::from_iter(
        (1..=names.len()).filter(|number| !wanted.is_empty() && is_meant(names[number - 1])),
    );
    match wanted.parse() {
        _ if !named.is_empty() => Ok(named),
        Ok(number) if (1..=names.len()).contains(&number) => Ok(vec![number]),
        _ if names.is_empty() => bail!("there is no track \"{choice}\", as no track has notes"),
        _ => {
            let listed = names.iter().take(MOST_LISTED_TRACKS).zip(1..);
            let list = listed.map(|(name, number)| {
                format!("{number} {}", shortened(name))
                    .trim_end()
                    .to_owned()
            });
            let more = if names.len() > MOST_LISTED_TRACKS {
                " and more"
            } else {
                ""
            };
            bail!(
                "there is no track \"{choice}\"; the tracks are {}{more}",
                Vec::from_iter(list).join(", ")
            )
        }
    }
}
