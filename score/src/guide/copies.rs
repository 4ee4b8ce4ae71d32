//! Finds tracks that repeat another note for note, as files do for a thicker sound or for a second
//! sound card. Where only one player has those notes, the two parts each get half of them.

use std::collections::BTreeMap;

use super::parts::{Parts, shortened};
use super::performance::Performance;
use crate::{Score, Warning};

/// Shorter parts are alike by chance.
const FEWEST_NOTES: usize = 8;
/// A copy is often a little late, as an echo.
const LATEST_SECONDS: f64 = 0.06;

/// Each with the index of its file.
pub fn warnings(score: &Score, performance: &Performance, parts: &Parts) -> Vec<(usize, Warning)> {
    let mut strands = vec![(Vec::new(), Vec::new()); parts.channels.len()];
    for sound in &performance.sounds {
        let (keys, starts) = &mut strands[sound.strand];
        keys.push(sound.span.note.key);
        starts.push(sound.span.note.start_seconds);
    }
    let mut order =
        Vec::from_iter((0..strands.len()).filter(|&it| strands[it].0.len() >= FEWEST_NOTES));
    // What is in a part is the original.
    order.sort_by_key(|&strand| parts.channels[strand].is_none());
    let (mut originals, mut warnings) = (BTreeMap::new(), Vec::new());
    for strand in order {
        let original = *originals.entry(&strands[strand].0).or_insert(strand);
        let [copied, copy] = [original, strand].map(|it| performance.strands.firsts()[it]);
        let mut starts = strands[original].1.iter().zip(&strands[strand].1);
        let is_copy = starts.all(|(a, b)| (a - b).abs() <= LATEST_SECONDS);
        let is_notation = score.files[copy.device.file].is_notation;
        let takes_a_share = parts.channels[original].is_some()
            && parts.channels[original] != parts.channels[strand];
        // A printed score says who plays, so there the doubling is meant.
        if is_copy && takes_a_share && !is_notation && copy.track != copied.track {
            let [name, original] = [copy, copied].map(|lane| track_label(score, lane.track));
            warnings.push((copy.device.file, Warning::CopiedTrack { name, original }));
        }
    }
    warnings
}

fn track_label(score: &Score, track: usize) -> String {
    let number = score
        .tracks_with_notes()
        .partition_point(|&other| other <= track);
    format!("{number} {}", shortened(&score.tracks[track].name))
        .trim_end()
        .to_owned()
}
