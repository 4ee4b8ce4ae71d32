//! A staff and its tablature are the same notes. The staff knows their octave, and the tablature
//! their capo, bends and harmonics.

use std::collections::{BTreeMap, BTreeSet};

use super::head::Head;
use crate::musicxml::written::{Part, WrittenNote, instant, pitch_class};

/// A part copies another if it has this share of its notes, and as few others.
const COPIED_SHARE: f64 = 0.9;

/// What the latest measures with both have shown.
#[derive(Default)]
pub struct Tablature {
    /// How far the staff sounds above the tablature, as programs transpose one or both.
    octaves_semitones: f32,
    /// What the staff's pitches lack.
    capo_semitones: f32,
}

/// When a note starts, and its name.
type Slot = ((i64, u32), u8);

impl Tablature {
    /// Leaves one of each note that a measure has twice.
    pub fn merge(&mut self, heads: &mut Vec<Head<'_>>) {
        let is_copy = |head: &mut Head<'_>| {
            !head.note.is_drum && (head.note.is_tablature || head.is_alternate)
        };
        let mut copies = Vec::from_iter(heads.extract_if(.., is_copy));
        let mut staff = Vec::from_iter(heads.iter_mut().filter(|head| !head.note.is_drum));
        self.add_capo(&mut staff, &copies);
        // Notes of one name at one time are paired from the bottom up.
        staff.sort_by(|a, b| b.stopped_semitones.total_cmp(&a.stopped_semitones));
        copies.sort_by(|a, b| a.stopped_semitones.total_cmp(&b.stopped_semitones));
        let mut free = BTreeMap::<_, Vec<_>>::new();
        for (index, head) in staff.iter().enumerate() {
            free.entry(slot(head, 0.0)).or_default().push(index);
        }
        let twin = |copy| free.get_mut(&slot(copy, 0.0))?.pop();
        let twins = Vec::from_iter(copies.iter().map(twin));
        let is_same_music = 2 * twins.iter().flatten().count() >= copies.len()
            || copies.iter().any(|copy| copy.is_alternate);
        // The staff may show a bend or a harmonic at the pitch that it reaches.
        let mut unpaired = BTreeMap::<_, usize>::new();
        for ((onset, _), indices) in free {
            *unpaired.entry(onset).or_default() += indices.len();
        }
        let mut twins = twins.into_iter();
        copies.retain(|copy| match twins.next().flatten() {
            _ if !is_same_music => true,
            Some(twin) => {
                self.complete(staff[twin], copy);
                false
            }
            None => {
                let left = unpaired.entry(slot(copy, 0.0).0).or_default();
                std::mem::replace(left, left.saturating_sub(1)) == 0
            }
        });
        for mut copy in copies {
            copy.note.semitones += self.octaves_semitones;
            heads.push(copy);
        }
    }

    fn add_capo(&mut self, staff: &mut [&mut Head<'_>], copies: &[Head<'_>]) {
        if let Some(first) = copies.first().filter(|_| !staff.is_empty()) {
            let slots = BTreeSet::from_iter(copies.iter().map(|copy| slot(copy, 0.0)));
            let twins = |capo: f32| {
                let is_twin =
                    |head: &Head<'_>| slots.contains(&slot(head, capo - head.capo_semitones));
                staff.iter().filter(|head| is_twin(head)).count()
            };
            let lacks_capo = twins(first.capo_semitones) >= twins(0.0).max(1);
            self.capo_semitones = f32::from(lacks_capo) * first.capo_semitones;
        }
        for head in staff.iter_mut().filter(|head| head.capo_semitones == 0.0) {
            head.stopped_semitones += self.capo_semitones;
            head.note.semitones += self.capo_semitones;
        }
    }

    fn complete(&mut self, head: &mut Head<'_>, copy: &Head<'_>) {
        let note = &mut head.note;
        if copy.note.semitones == copy.stopped_semitones {
            self.octaves_semitones = head.stopped_semitones - copy.stopped_semitones;
        } else {
            note.semitones = (note.semitones).max(copy.note.semitones + self.octaves_semitones);
        }
        note.ornament = note.ornament.or(copy.note.ornament);
        note.tie = note.tie.or(copy.note.tie);
        if !copy.note.bend.is_empty() {
            note.bend = copy.note.bend.clone();
        }
    }
}

fn slot(head: &Head<'_>, raised_semitones: f32) -> Slot {
    let onset = (instant(head.note.start_quarters), head.note.grace_places);
    (
        onset,
        pitch_class(head.stopped_semitones + raised_semitones),
    )
}

/// Some programs write the tablature as a part of its own, after that of the staff.
pub fn silence_tablature_parts(parts: &mut [Part]) {
    for index in 1..parts.len() {
        if is_tablature_of(&parts[index], &parts[index - 1]) {
            for measure in &mut parts[index].measures {
                measure.notes.clear();
            }
        }
    }
}

fn is_tablature_of(copy: &Part, staff: &Part) -> bool {
    let programs = copy.program.zip(staff.program);
    if notes(copy).any(|(_, note)| !note.is_tablature)
        || notes(staff).any(|(_, note)| note.is_tablature)
        || programs.is_some_and(|(own, other)| own != other)
    {
        return false;
    }
    // A bass may well double a guitar in another octave, but not under the guitar's name.
    let [name, staff_name] = [copy, staff].map(|part| part.name.to_lowercase());
    let is_named_so = name.is_empty() || name == staff_name || name.contains("tab");
    let slots = |part| {
        BTreeSet::from_iter(notes(part).map(|(measure, note)| {
            let pitch = match is_named_so {
                true => pitch_class(note.semitones),
                false => note.semitones as u8,
            };
            (measure, instant(note.start_quarters), pitch)
        }))
    };
    let (own, other) = (slots(copy), slots(staff));
    own.intersection(&other).count() as f64 >= COPIED_SHARE * own.len().max(other.len()) as f64
}

/// Each with the index of its measure.
fn notes(part: &Part) -> impl Iterator<Item = (usize, &WrittenNote)> {
    let measures = part.measures.iter().enumerate();
    measures.flat_map(|(index, measure)| measure.notes.iter().map(move |note| (index, note)))
}
