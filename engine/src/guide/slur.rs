//! Slurs: notes that a pitch bend joins are one sound.
//!
//! MIDI taken from a singer changes key in mid-slide and makes up the difference with the bend. Cut
//! there, the model would start from nothing, and let a note that no longer exists ring on. A bend
//! that stands still is no slide: it tunes its note, as in just intonation or with quarter tones.

use arrayvec::ArrayVec;

use super::{CONTOUR_POINTS, Cue, Cues};
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::frame::Frame;
use crate::{MAX_NOTES, NoteId, Origin};

/// A note-on this close to a note-off is meant to follow it without a break.
const LONGEST_BREAK_SECONDS: f32 = 0.012;
/// A voice slides no further than this between two bend messages.
const LARGEST_SLIDE_SEMITONES: f32 = 1.5;
/// The pitch moves this much more or less than the key only if a bend is at work.
const LEAST_BEND_SEMITONES: f32 = 0.3;
/// A slide moves the pitch by more than this within a window.
const LEAST_MOVEMENT_SEMITONES: f32 = 0.001;
const POINTS_PER_HOP: usize = (CONTOUR_POINTS - 1) / HOPS_PER_WINDOW;

/// A note that continues a slur, and what the slur was when the note was last cued.
struct Link {
    member: NoteId,
    slur: Cue,
}

#[derive(Default)]
pub struct Slurs {
    links: ArrayVec<Link, MAX_NOTES>,
}

impl Slurs {
    pub fn reset(&mut self) {
        self.links.clear();
    }

    /// The note under whose id this one is cued, if it continues a slur.
    pub fn leader(&self, member: NoteId) -> Option<NoteId> {
        let link = self.links.iter().find(|link| link.member == member);
        link.map(|link| link.slur.id)
    }

    /// Replaces the notes of each slur with one cue, under the id of the first.
    pub fn join(&mut self, frame: &Frame, cues: &mut Cues) {
        let notes = &mut cues.notes;
        self.links
            .retain(|link| notes.iter().any(|cue| cue.id == link.member));
        notes.sort_unstable_by_key(|cue| (cue.onset_sample, cue.id));
        let mut index = 0;
        while let Some(&cue) = notes.get(index) {
            let link = self.links.iter().position(|link| link.member == cue.id);
            let known = link.map(|link| self.links.swap_remove(link).slur);
            let earlier = notes[..index].iter().position(|earlier| match known {
                Some(slur) => earlier.id == slur.id,
                None => slides_into(earlier, &cue, frame),
            });
            let Some(slur) = earlier
                .map(|earlier| notes[earlier])
                .or(known.map(a_hop_later))
            else {
                index += 1;
                continue;
            };
            let slur = extended(slur, &cue, frame);
            self.links.push(Link {
                member: cue.id,
                slur,
            });
            notes[earlier.unwrap_or(index)] = slur;
            match earlier {
                Some(_) => drop(notes.remove(index)),
                None => index += 1,
            }
        }
    }
}

fn slides_into(earlier: &Cue, later: &Cue, frame: &Frame) -> bool {
    let is_new = later.onset_sample >= frame.end_sample() - frame.framing.hop_samples as i64;
    let longest_break = frame.framing.samples(LONGEST_BREAK_SECONDS);
    let adjoins = earlier
        .offset_sample
        .is_some_and(|offset| (later.onset_sample - offset).abs() <= longest_break);
    let slide = later.contour_semitones[0] - earlier.contour_semitones[CONTOUR_POINTS - 1];
    let key_step = f32::from(later.key) - f32::from(earlier.key);
    let [first, ..] = earlier.contour_semitones;
    let has_moved = |semitones: &f32| (semitones - first).abs() > LEAST_MOVEMENT_SEMITONES;
    is_new
        && earlier.contour_semitones.iter().any(has_moved)
        && adjoins
        && later.id.origin == Origin::Midi
        && later.part == earlier.part
        && slide.abs() <= LARGEST_SLIDE_SEMITONES
        && (key_step - slide).abs() >= LEAST_BEND_SEMITONES
}

fn a_hop_later(mut slur: Cue) -> Cue {
    slur.contour_semitones.copy_within(POINTS_PER_HOP.., 0);
    slur
}

fn extended(slur: Cue, next: &Cue, frame: &Frame) -> Cue {
    let point_samples = frame.framing.window_samples as f32 / (CONTOUR_POINTS - 1) as f32;
    let onset_point = (next.onset_sample - frame.centre_sample) as f32 / point_samples
        + (CONTOUR_POINTS / 2) as f32;
    Cue {
        key: if next.onset_sample <= frame.centre_sample {
            next.key
        } else {
            slur.key
        },
        contour_semitones: std::array::from_fn(|point| {
            if point as f32 >= onset_point {
                next
            } else {
                &slur
            }
            .contour_semitones[point]
        }),
        offset_sample: next.offset_sample,
        ..slur
    }
}
