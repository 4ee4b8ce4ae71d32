//! A bent string: how far from its written pitch it is, through the note.

use super::SEMITONES;
use super::head::Head;
use super::layout::Placed;
use crate::musicxml::written::pitch_class;

/// No player makes more of one stroke.
const MOST_BENDS: usize = 8;
/// MusicXML's shares of a note at which a bend begins and ends, unless it says otherwise.
const USUAL_SHARES: [f32; 2] = [0.25, 0.75];

/// Shares of the note's length, each with its semitones. It is empty if the note is not bent.
pub fn curve(head: &Head<'_>, placed: &Placed<'_>) -> Box<[(f32, f32)]> {
    let bends = head.notations("technical").filter(|it| it.name == "bend");
    let bends =
        bends.filter_map(|bend| Some((bend, bend.number_of("bend-alter", SEMITONES).ok()??)));
    let (before, during): (Vec<_>, Vec<_>) =
        (bends.take(MOST_BENDS)).partition(|(bend, _)| bend.child("pre-bend").is_some());
    if before.is_empty() && during.is_empty() {
        return Box::default();
    }
    // Some programs write the pitch that a pre-bend reaches. The fret shows that, and failing it
    // the sign does, as the bend then leads down to the fret.
    let is_written_bent = match head.above_fret_semitones {
        Some(above) => pitch_class(above) != 0,
        None => before.first().is_some_and(|bend| bend.1 < 0.0),
    };
    let first = before.first().filter(|_| !is_written_bent);
    let mut level = first.map_or(0.0, |bend| bend.1.abs());
    let mut points = vec![(0.0, level)];
    for (index, &(bend, semitones)) in during.iter().enumerate() {
        let release = bend.child("release");
        let offset = release.and_then(|it| placed.quarters_of(it.attribute("offset")?));
        let offset = offset.map(|quarters| (quarters / head.note.quarters) as f32);
        let stated = |name| bend.number_in::<f32>(name).map(|percent| percent / 100.0);
        let [begins, ends] = USUAL_SHARES.map(|it| (index as f32 + it) / during.len() as f32);
        let from = stated("first-beat").or(offset).unwrap_or(begins);
        let to = stated("last-beat").unwrap_or(from + ends - begins);
        let next = match release {
            Some(_) if semitones == 0.0 => 0.0,
            Some(_) => level - semitones.abs(),
            None => level + semitones,
        };
        for (share, semitones) in [(from, level), (to, next)] {
            let earliest = points[points.len() - 1].0;
            points.push((share.max(earliest).min(1.0), semitones));
        }
        level = next;
        if release.is_some() && level < 0.0 && !is_written_bent {
            // A string cannot be let down under its fret, so it was bent from the start.
            points.iter_mut().for_each(|point| point.1 -= level);
            level = 0.0;
        }
    }
    points.into()
}
