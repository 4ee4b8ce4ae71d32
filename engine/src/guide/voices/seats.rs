//! The places where instruments sit, from left to right, and how many parts share each.
//!
//! A seat starts at a summit of the DUET histogram. From then on it is re-estimated from the
//! collision-free partials of the notes that were dealt to it (Han and Pardo), and the next frame's
//! notes are dealt by the new estimate: the paper's iteration, with one round in every frame.

use arrayvec::ArrayVec;

use super::MOST_PARTS;
use super::histogram::{Histogram, Summit, distance_cells};
use crate::Place;
use crate::guide::listener::Pull;

/// A summit this close to a seat is that seat's.
const SAME_SEAT_CELLS: f32 = 1.7;
/// A new summit unseats another only with this many times its votes, so that parts keep their numbers.
const UNSEATING_RATIO: f32 = 1.5;
/// The delay that moves a sound as far to the side as panning it there.
const SIDE_DELAY_SECONDS: f32 = 150e-6;
const LEAST_SEAT_SHARE: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct Seat {
    pub place: Place,
    pub pull: Pull,
    votes: f32,
    /// The number of parts that play from here.
    parts: usize,
}

#[derive(Default)]
pub struct Seats {
    pub seats: ArrayVec<Seat, MOST_PARTS>,
}

impl Seats {
    /// Takes the summits as they are: DUET alone.
    pub fn clear(&mut self) {
        self.seats.clear();
    }

    pub fn update(&mut self, histogram: &Histogram, parts: usize) {
        let summits = histogram.summits(parts);
        let highest = summits.first().map_or(0.0, |summit| summit.votes);
        for seat in &mut self.seats {
            seat.votes = histogram.votes_at(seat.place);
        }
        self.seats
            .retain(|seat| seat.votes >= LEAST_SEAT_SHARE * highest);
        self.merge();
        for summit in summits {
            self.offer(summit, parts);
        }
        if self.seats.is_empty() {
            self.seats.push(Seat::default());
        }
        self.seats
            .sort_unstable_by(|one, other| side(one.place).total_cmp(&side(other.place)));
        self.share_out(parts);
    }

    /// Each part's seat, in order.
    pub fn by_part(&self) -> ArrayVec<usize, MOST_PARTS> {
        let seats = self.seats.iter().enumerate();
        seats
            .flat_map(|(index, seat)| std::iter::repeat_n(index, seat.parts))
            .collect()
    }

    fn merge(&mut self) {
        for index in (1..self.seats.len()).rev() {
            let place = self.seats[index].place;
            if self.seats[..index]
                .iter()
                .any(|seat| distance_cells(seat.place, place) < 1.0)
            {
                self.seats.remove(index);
            }
        }
    }

    fn offer(&mut self, summit: Summit, parts: usize) {
        if self
            .seats
            .iter()
            .any(|seat| distance_cells(seat.place, summit.place) < SAME_SEAT_CELLS)
        {
            return;
        }
        let seat = Seat {
            place: summit.place,
            votes: summit.votes,
            ..Seat::default()
        };
        if self.seats.len() < parts {
            self.seats.push(seat);
        } else if let Some(weakest) = self
            .seats
            .iter_mut()
            .min_by(|one, other| one.votes.total_cmp(&other.votes))
            && summit.votes > UNSEATING_RATIO * weakest.votes
        {
            *weakest = seat;
        }
    }

    /// Every seat has a part. The parts that are left over go to the busiest seats.
    fn share_out(&mut self, parts: usize) {
        if self.seats.iter().all(|seat| seat.parts > 0)
            && self.seats.iter().map(|seat| seat.parts).sum::<usize>() == parts
        {
            return;
        }
        self.seats.iter_mut().for_each(|seat| seat.parts = 1);
        let load = |seat: &Seat| seat.votes / seat.parts as f32;
        for _ in self.seats.len()..parts {
            if let Some(busiest) = self
                .seats
                .iter_mut()
                .max_by(|one, other| load(one).total_cmp(&load(other)))
            {
                busiest.parts += 1;
            }
        }
    }
}

fn side(place: Place) -> f32 {
    place.pan - place.delay_seconds / SIDE_DELAY_SECONDS
}
