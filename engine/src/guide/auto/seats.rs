//! The places where instruments sit, from left to right, and the parts that play from each.
//!
//! A seat starts at a summit of the histogram. From then on it is re-estimated from the
//! collision-free partials of the notes that were dealt to it (Han and Pardo), and the next frame's
//! notes are dealt by the new estimate: the paper's iteration, with one round in every frame.

use arrayvec::ArrayVec;

use super::MOST_PARTS;
use super::histogram::{Histogram, Summit, distance_cells};
use super::witnesses::Witnesses;
use crate::guide::listener::Pull;
use crate::{Framing, Place};

/// A summit this close to a seat is that seat's, and two seats this close have become one.
const OWN_SUMMIT_CELLS: f32 = 1.7;
const SAME_SEAT_CELLS: f32 = 1.0;
/// A summit unseats another only with this many times its votes, so that parts keep their numbers.
const UNSEATING_RATIO: f32 = 1.5;
/// A seat with less than this share of the highest summit's votes has been left.
const LEAST_SEAT_SHARE: f32 = 0.02;
/// The delay that moves a sound as far to the side as panning it there.
const SIDE_DELAY_SECONDS: f32 = 150e-6;
/// A seat's place is a mean over this long, which lets it follow an automated pan.
const PLACE_MEMORY_SECONDS: f32 = 0.5;
/// A seat's count of notes rises within a note's length, and falls over a few phrases.
const NOTES_RISE_SECONDS: f32 = 0.2;
const NOTES_FALL_SECONDS: f32 = 10.0;
/// With more notes than this for each of its parts, a seat wants another part.
const CROWDED_NOTES: f32 = 1.5;
/// An instrument this close to the middle may be the first of a mono mix.
const MIDDLE_PAN: f32 = 0.02;

#[derive(Clone, Copy, Default)]
pub struct Seat {
    pub place: Place,
    pull: Pull,
    votes: f32,
    /// How many notes it has in this frame, and how many it tends to have.
    notes_now: f32,
    notes: f32,
}

/// Each part's seat, or `None` for a part whose instrument has not been heard yet.
pub type Seating = ArrayVec<Option<usize>, MOST_PARTS>;

pub struct Seats {
    seats: ArrayVec<Seat, MOST_PARTS>,
    /// This frame's seats are not the last frame's, or not in the same order.
    pub have_changed: bool,
    inertia: f32,
    notes_rise: f32,
    notes_fall: f32,
}

impl Seats {
    pub fn new(framing: &Framing) -> Self {
        Self {
            seats: ArrayVec::new(),
            have_changed: true,
            inertia: 1.0 - framing.smoothing(PLACE_MEMORY_SECONDS),
            notes_rise: framing.smoothing(NOTES_RISE_SECONDS),
            notes_fall: framing.smoothing(NOTES_FALL_SECONDS),
        }
    }

    pub fn clear(&mut self) {
        self.seats.clear();
    }

    pub fn all(&self) -> &[Seat] {
        &self.seats
    }

    /// One seat for all the parts, where the image tells nothing.
    pub fn gather(&mut self, parts: usize) -> Seating {
        self.seats.clear();
        self.seats.push(Seat::default());
        self.have_changed = true;
        std::iter::repeat_n(Some(0), parts).collect()
    }

    /// Brings the seats up to date with the histogram's summits.
    pub fn arrange(&mut self, histogram: &Histogram, parts: usize) -> Seating {
        let summits = histogram.summits(parts);
        let Some(highest) = summits.first() else {
            return self.gather(parts);
        };
        let before: ArrayVec<Place, MOST_PARTS> =
            self.seats.iter().map(|seat| seat.place).collect();
        for seat in &mut self.seats {
            // A seat that moves takes its votes along, or the summit it left would unseat it.
            seat.votes = histogram
                .votes_at(seat.place)
                .max(histogram.faded(seat.votes));
        }
        self.seats
            .retain(|seat| seat.votes >= LEAST_SEAT_SHARE * highest.votes);
        self.merge();
        for summit in summits {
            self.offer(summit, parts);
        }
        self.seats
            .sort_unstable_by(|one, other| side(one.place).total_cmp(&side(other.place)));
        self.have_changed = !self.seats.iter().map(|seat| seat.place).eq(before);
        self.number(parts)
    }

    /// Counts a note that was dealt to a seat.
    pub fn take(&mut self, seat: usize, witnesses: &Witnesses) {
        let seat = &mut self.seats[seat];
        seat.pull.add(witnesses.pull(seat.place));
        seat.notes_now += 1.0;
    }

    /// Moves every seat to where the notes that it took came from.
    pub fn refine(&mut self) {
        for seat in &mut self.seats {
            seat.pull.apply(&mut seat.place, self.inertia);
            let change = std::mem::take(&mut seat.notes_now) - seat.notes;
            seat.notes += change
                * if change > 0.0 {
                    self.notes_rise
                } else {
                    self.notes_fall
                };
        }
    }

    fn merge(&mut self) {
        for index in (1..self.seats.len()).rev() {
            if is_near(
                &self.seats[..index],
                self.seats[index].place,
                SAME_SEAT_CELLS,
            ) {
                self.seats.remove(index);
            }
        }
    }

    fn offer(&mut self, summit: Summit, parts: usize) {
        if is_near(&self.seats, summit.place, OWN_SUMMIT_CELLS) {
            return;
        }
        let seat = Seat {
            place: summit.place,
            votes: summit.votes,
            ..Seat::default()
        };
        let by_votes = |one: &&mut Seat, other: &&mut Seat| one.votes.total_cmp(&other.votes);
        if self.seats.len() < parts {
            self.seats.push(seat);
        } else if let Some(weakest) = self.seats.iter_mut().min_by(by_votes)
            && summit.votes > UNSEATING_RATIO * weakest.votes
        {
            *weakest = seat;
        }
    }

    /// Every seat has a part. The other parts go to crowded seats, or else are kept free in the
    /// image's widest gaps, so that an instrument that enters there renumbers no other.
    fn number(&self, parts: usize) -> Seating {
        let count = self.seats.len();
        if let [only] = self.seats[..]
            && (only.notes > CROWDED_NOTES || side(only.place).abs() < MIDDLE_PAN)
        {
            return std::iter::repeat_n(Some(0), parts).collect();
        }
        let edge = |index: usize| self.seats.get(index).map_or(1.0, |seat| side(seat.place));
        let gap = |before: usize| edge(before) - before.checked_sub(1).map_or(-1.0, edge);
        let (mut seated, mut free) = ([1; MOST_PARTS + 1], [0; MOST_PARTS + 1]);
        seated[count] = 0;
        for _ in count..parts {
            let (seat, notes) = highest(count, |seat| self.seats[seat].notes / seated[seat] as f32);
            if notes > CROWDED_NOTES {
                seated[seat] += 1;
            } else {
                free[highest(count + 1, |before| gap(before) / (free[before] + 1) as f32).0] += 1;
            }
        }
        let from = |seat: usize| {
            std::iter::repeat_n(None, free[seat])
                .chain(std::iter::repeat_n(Some(seat), seated[seat]))
        };
        (0..=count).flat_map(from).collect()
    }
}

/// The index under `count` with the highest value, and that value.
fn highest(count: usize, value: impl Fn(usize) -> f32) -> (usize, f32) {
    let values = (0..count).map(|index| (index, value(index)));
    values
        .max_by(|one, other| one.1.total_cmp(&other.1))
        .unwrap_or_default()
}

fn is_near(seats: &[Seat], place: Place, cells: f32) -> bool {
    seats
        .iter()
        .any(|seat| distance_cells(seat.place, place) < cells)
}

fn side(place: Place) -> f32 {
    place.pan - place.delay_seconds / SIDE_DELAY_SECONDS
}
