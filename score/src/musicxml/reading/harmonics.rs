//! A string's harmonics, which are written where the fingers go and sound far above.

use super::head::Head;

/// Where a string is touched, in semitones above its own note, and how far above that note it then
/// sounds. The harmonics that speak best come first.
const NODES: [(f32, f32); 10] = [
    (12.0, 12.0),
    (7.0, 19.0),
    (19.0, 19.0),
    (5.0, 24.0),
    (24.0, 24.0),
    (4.0, 28.0),
    (9.0, 28.0),
    (16.0, 28.0),
    (28.0, 28.0),
    (3.0, 31.0),
];
/// Two strings, each stopped, touched and with its sound shown.
const MOST_HEADS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Shows {
    Stopped,
    Touched,
    Sounding,
}

/// Leaves the notes of a chord that sound. With `trusts_diamonds`, a diamond head above a note is
/// a touch, also where nothing else says so.
pub fn resolve(chord: &mut Vec<Head<'_>>, trusts_diamonds: bool) {
    let is_marked = |head: &Head<'_>| {
        head.technical("harmonic").is_some() || trusts_diamonds && head.is_diamond()
    };
    if chord.len() > MOST_HEADS || !chord.iter().any(is_marked) {
        return;
    }
    chord.sort_by(|a, b| a.note.semitones.total_cmp(&b.note.semitones));
    let shown = Vec::from_iter(chord.iter().map(shows));
    let mut sounds = vec![true; chord.len()];
    for index in 0..chord.len() {
        let touched = chord[index].note.semitones;
        if shown.contains(&Some(Shows::Sounding)) {
            sounds[index] = !matches!(shown[index], Some(Shows::Stopped | Shows::Touched));
        } else if shown[index] == Some(Shows::Touched) {
            let stopped = (0..index).rev().find_map(|lower| {
                let rise = rise_semitones(touched - chord[lower].note.semitones)?;
                (shown[lower] != Some(Shows::Touched)).then_some((lower, rise))
            });
            match stopped {
                // The stopped note is kept, as it is the one that carries the ties.
                Some((lower, rise)) => {
                    chord[lower].note.semitones += rise;
                    sounds[index] = false;
                }
                None => chord[index].note.semitones = natural(&chord[index]).unwrap_or(touched),
            }
        } else if !shown.contains(&Some(Shows::Touched)) {
            chord[index].note.semitones = fretted(&chord[index]).unwrap_or(touched);
        }
    }
    let mut sounds = sounds.into_iter();
    chord.retain(|_| sounds.next() == Some(true));
}

fn shows(head: &Head<'_>) -> Option<Shows> {
    let says = |name| (head.technical("harmonic")).is_some_and(|it| it.child(name).is_some());
    let stated = [
        ("sounding-pitch", Shows::Sounding),
        ("touching-pitch", Shows::Touched),
        ("base-pitch", Shows::Stopped),
    ];
    let stated = stated.into_iter().find(|it| says(it.0)).map(|it| it.1);
    stated.or(head.is_diamond().then_some(Shows::Touched))
}

fn rise_semitones(touched_semitones: f32) -> Option<f32> {
    let node = NODES.iter().find(|node| node.0 == touched_semitones);
    node.map(|node| node.1)
}

/// The sound of an open string that is touched at this note.
fn natural(head: &Head<'_>) -> Option<f32> {
    let touched = head.note.semitones;
    let is_open = |semitones: f32| match head.fret {
        Some(fret) => touched - semitones == f32::from(fret),
        None => head.open_semitones.contains(&semitones),
    };
    head.technical("harmonic")?;
    let (above, rise) = NODES.iter().find(|node| is_open(touched - node.0))?;
    Some(touched - above + rise)
}

/// The sound of a natural harmonic whose pitch is that of its fret, or of its open string.
fn fretted(head: &Head<'_>) -> Option<f32> {
    let harmonic = head.technical("harmonic")?;
    let (fret, above) = (f32::from(head.fret?), head.above_fret_semitones?);
    let is_natural = harmonic.child("artificial").is_none() && (above == 0.0 || above == -fret);
    let open = head.note.semitones - above - fret;
    is_natural.then_some(open + rise_semitones(fret)?)
}
