//! Deals the notes of one channel into voices, from top to bottom.
//!
//! A new note is *loose*: with the other loose notes it is dealt again in every frame, in the order
//! of pitch, to the voices that they continue best. So a chord may arrive note by note. Then it
//! settles, and keeps its voice whatever crosses it. There are as many voices as keys that have been
//! held together for longer than a legato's overlap.

use arrayvec::ArrayVec;

use super::note::{Assignment, CAPACITY, Note};
use crate::Part;

/// The notes of a chord arrive within this time.
const SETTLING_SECONDS: f32 = 0.15;
/// Keys that overlap for longer are two voices.
const LEGATO_SECONDS: f32 = 0.25;
/// A voice that was needed for less time than this was a stray note, once it stays unneeded.
const PROVEN_SECONDS: f32 = 1.0;
const UNNEEDED_SECONDS: f32 = 2.0;
/// The share of the way to each of its notes that a voice's register moves.
const REGISTER_STEP: f32 = 0.25;
/// Costs, as leaps of so many semitones.
const OVERLAP_SEMITONES: f32 = 6.0;
const CROSSING_SEMITONES: f32 = 3.0;
/// An overlap is less like a legato the longer it lasts, until it outweighs any leap.
const OVERLAP_DOUBLING_SECONDS: f32 = 0.075;
const MOST_DOUBLINGS: f32 = 4.0;

#[derive(Clone, Copy)]
struct Voice {
    last_key: f32,
    register_key: f32,
}

#[derive(Default)]
pub struct Voices {
    count: usize,
    voices: [Option<Voice>; Part::COUNT],
    /// For how long more keys than the index have been down without a break.
    held_seconds: [f32; Part::COUNT],
    /// For how long all voices have been in use since their number grew, and how long ago.
    needed_seconds: f32,
    unneeded_seconds: f32,
    /// The number to go back to if the newest voices do not prove themselves.
    proven_count: usize,
}

impl Voices {
    /// Called once in every hop.
    pub fn deal(&mut self, notes: &mut [Note], hop_seconds: f32) {
        self.release(notes);
        let held = notes.iter().filter(|note| needs_voice(note)).count();
        let held = held.min(Part::COUNT);
        let count = self.recount(held, hop_seconds);
        let recounted = count != self.count;
        if recounted {
            self.count = count;
            self.voices = Default::default();
            loosen(notes, |_| true);
        }
        self.deal_loose(notes);
        for note in notes {
            if recounted && needs_voice(note) {
                self.remember(note);
            }
            note.assignment = match note.assignment {
                Assignment::New => Assignment::Loose { seconds: 0.0 },
                Assignment::Loose { seconds } if seconds >= SETTLING_SECONDS && held <= count => {
                    self.remember(note);
                    Assignment::Settled
                }
                Assignment::Loose { seconds } => Assignment::Loose {
                    seconds: seconds + hop_seconds,
                },
                assignment => assignment,
            };
        }
    }

    fn release(&mut self, notes: &mut [Note]) {
        for index in 0..notes.len() {
            let note = &mut notes[index];
            if note.is_down() || matches!(note.assignment, Assignment::New | Assignment::Left) {
                continue;
            }
            if note.assignment != Assignment::Settled {
                self.remember(note);
            }
            note.assignment = Assignment::Left;
            // A note-off does not say which voice of a unison it ends.
            let key = note.key;
            loosen(notes, |other| other.key == key);
        }
    }

    fn recount(&mut self, held: usize, hop_seconds: f32) -> usize {
        if held < self.count {
            self.unneeded_seconds += hop_seconds;
        } else {
            self.needed_seconds += hop_seconds;
            self.unneeded_seconds = 0.0;
        }
        if self.needed_seconds >= PROVEN_SECONDS {
            self.proven_count = self.count;
        }
        for (index, seconds) in self.held_seconds.iter_mut().enumerate() {
            *seconds = if held > index {
                *seconds + hop_seconds
            } else {
                0.0
            };
        }
        let together = self
            .held_seconds
            .partition_point(|&seconds| seconds >= LEGATO_SECONDS);
        if together > self.count {
            self.needed_seconds = 0.0;
            together
        } else if self.unneeded_seconds >= UNNEEDED_SECONDS {
            self.proven_count
        } else {
            self.count
        }
    }

    fn remember(&mut self, note: &Note) {
        let key = f32::from(note.key);
        let voice = &mut self.voices[note.voice.index()];
        let register_key = voice.map_or(key, |voice| voice.register_key);
        *voice = Some(Voice {
            last_key: key,
            register_key: register_key + REGISTER_STEP * (key - register_key),
        });
    }

    fn deal_loose(&self, notes: &mut [Note]) {
        let mut held_keys = [None; Part::COUNT];
        let mut loose = ArrayVec::<&mut Note, CAPACITY>::new();
        for note in notes {
            match note.assignment {
                Assignment::New | Assignment::Loose { .. } => loose.push(note),
                Assignment::Settled => held_keys[note.voice.index()] = Some(note.key),
                Assignment::Left => {}
            }
        }
        if loose.is_empty() {
            return;
        }
        loose.sort_unstable_by_key(|note| (std::cmp::Reverse(note.key), note.serial));
        let ranks = loose.len().min(Part::COUNT);
        let voices = cheapest_in_order(ranks, self.count.max(ranks), |rank, voice| {
            self.cost(loose[rank], voice, &held_keys)
        });
        for (rank, note) in loose.iter_mut().enumerate() {
            note.voice = Part::from_index(voices[rank.min(ranks - 1)]).unwrap_or_default();
        }
    }

    fn cost(&self, note: &Note, voice: usize, held_keys: &[Option<u8>; Part::COUNT]) -> f32 {
        let key = f32::from(note.key);
        let leap = self.voices[voice].map_or(0.0, |voice| {
            ((key - voice.last_key).abs() + (key - voice.register_key).abs()) / 2.0
        });
        let above = held_keys[..voice].iter().flatten();
        let below = held_keys[voice + 1..].iter().flatten();
        let crossings = above.filter(|&&held| held < note.key).count()
            + below.filter(|&&held| held > note.key).count();
        let overlap = match (held_keys[voice], note.assignment) {
            (None, _) => 0.0,
            (_, Assignment::Loose { seconds }) => (seconds / OVERLAP_DOUBLING_SECONDS)
                .min(MOST_DOUBLINGS)
                .exp2(),
            _ => 1.0,
        };
        leap + CROSSING_SEMITONES * crossings as f32 + OVERLAP_SEMITONES * overlap
    }
}

fn needs_voice(note: &Note) -> bool {
    note.is_down() && !note.is_of_rest()
}

fn loosen(notes: &mut [Note], wanted: impl Fn(&Note) -> bool) {
    for note in notes {
        if note.assignment == Assignment::Settled && note.is_down() && wanted(note) {
            note.assignment = Assignment::Loose { seconds: 0.0 };
        }
    }
}

/// A voice for each rank, rising with the rank, at the least total cost. Ties go to upper voices.
fn cheapest_in_order(
    ranks: usize,
    voices: usize,
    cost: impl Fn(usize, usize) -> f32,
) -> [usize; Part::COUNT] {
    // The least cost of so many ranks within so many voices.
    let mut totals = [[f32::INFINITY; Part::COUNT + 1]; Part::COUNT + 1];
    totals[0].fill(0.0);
    for rank in 0..ranks {
        for voice in rank..=rank + voices - ranks {
            let taken = totals[rank][voice] + cost(rank, voice);
            totals[rank + 1][voice + 1] = taken.min(totals[rank + 1][voice]);
        }
    }
    let mut chosen = [0; Part::COUNT];
    let mut limit = voices;
    for rank in (0..ranks).rev() {
        while totals[rank + 1][limit - 1] <= totals[rank + 1][limit] {
            limit -= 1;
        }
        limit -= 1;
        chosen[rank] = limit;
    }
    chosen
}
