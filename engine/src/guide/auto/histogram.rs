//! The DUET histogram (Yilmaz and Rickard): every spectral peak votes for the place it comes from.
//!
//! A peak that is one instrument's alone votes for that instrument's place, and the others scatter,
//! so the histogram's maxima are the instruments.

use arrayvec::ArrayVec;

use super::MOST_PARTS;
use crate::dsp::simd::Lanes;
use crate::guide::listener::{LONGEST_DELAY_SECONDS, Peaks};
use crate::{Framing, Place};

/// Cells along each axis, with a border that stays empty. The middle one is the image's centre.
const CELLS: usize = 48;
const MIDDLE: f32 = (CELLS / 2) as f32;
/// From the middle to either end of an axis.
const REACH_CELLS: f32 = 20.0;
/// Delays are spaced evenly up to about this one and by ratio beyond, so that a pair of
/// microphones a centimetre apart is resolved as well as a wide one.
const FINE_DELAY_SECONDS: f32 = 15e-6;
/// Long enough to keep the place of an instrument through its rests.
const MEMORY_SECONDS: f32 = 10.0;
/// A peak whose bins disagree by this much about their place has half a vote.
const HALF_VOTE_BLEND: f32 = 1e-3;
/// A maximum under this share of the highest is made of stray votes.
const LEAST_MAXIMUM_SHARE: f32 = 0.08;
/// Noise peaks reach this many times the background's mass.
const NOISE_BACKGROUNDS: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Maximum {
    pub place: Place,
    pub votes: f32,
}

pub struct Histogram {
    /// By pan, then by delay.
    votes: Box<[Lanes<CELLS>; CELLS]>,
    kept: f32,
}

impl Histogram {
    pub fn new(framing: &Framing) -> Self {
        Self {
            votes: Box::new([Lanes::ZERO; CELLS]),
            kept: 1.0 - framing.smoothing(MEMORY_SECONDS),
        }
    }

    pub fn reset(&mut self) {
        self.votes.fill(Lanes::ZERO);
    }

    pub fn fade(&mut self) {
        for row in self.votes.iter_mut() {
            // The subtraction ends the decay before it reaches the denormals.
            *row = (*row * self.kept - 1e-12).max(Lanes::ZERO);
        }
    }

    /// What is left of these votes after a frame.
    pub fn faded(&self, votes: f32) -> f32 {
        votes * self.kept
    }

    /// Lets every peak vote by its mass, not relative to the level: the noise before the music
    /// begins must count for nothing once it does.
    pub fn count(&mut self, peaks: &Peaks, weight: f32) {
        for peak in 0..peaks.count {
            let direction = peaks.direction[peak];
            let above_noise = peaks.mass[peak] - NOISE_BACKGROUNDS * peaks.background[peak];
            if above_noise > 0.0 {
                let vote = weight * peaks.absolute(above_noise)
                    / (1.0 + direction.blend() / HALF_VOTE_BLEND);
                self.add(direction.place(peaks.hz[peak]), vote);
            }
        }
    }

    /// Up to `count` maxima, the highest first.
    pub fn maxima(&self, count: usize) -> ArrayVec<Maximum, MOST_PARTS> {
        let row_maxima = self.votes.map(|row| {
            row.0
                .into_iter()
                .fold(0.0, |best, votes| if votes > best { votes } else { best })
        });
        let least = row_maxima.into_iter().fold(f32::MIN_POSITIVE, f32::max) * LEAST_MAXIMUM_SHARE;
        let mut maxima = ArrayVec::<Maximum, MOST_PARTS>::new();
        for pan in (1..CELLS - 1).filter(|&pan| row_maxima[pan] > least) {
            for delay in 1..CELLS - 1 {
                let votes = self.votes[pan].0[delay];
                let rank = || maxima.partition_point(|maximum| maximum.votes >= votes);
                if votes > least && self.is_maximum(pan, delay) && rank() < count {
                    let rank = rank();
                    maxima.truncate(count - 1);
                    maxima.insert(rank, self.maximum(pan, delay));
                }
            }
        }
        maxima
    }

    pub fn votes_at(&self, place: Place) -> f32 {
        let [pan, delay] = cell_of(place).map(|position| (position + 0.5) as usize);
        self.votes[pan].0[delay]
    }

    /// Spreads a vote over three cells each way, by a quadratic B-spline.
    pub fn add(&mut self, place: Place, vote: f32) {
        let [(pan, pan_shares), (delay, delay_shares)] = cell_of(place).map(|position| {
            let nearest = (position + 0.5) as usize;
            let offset = position - nearest as f32;
            let side = |offset: f32| 0.5 * (0.5 + offset).powi(2);
            (
                nearest.max(1) - 1,
                [side(-offset), 0.75 - offset * offset, side(offset)],
            )
        });
        for (row, share) in self.votes[pan..].iter_mut().zip(pan_shares) {
            (Lanes(delay_shares) * (share * vote)).add_to(&mut row.0, delay);
        }
    }

    fn is_maximum(&self, pan: usize, delay: usize) -> bool {
        let own = (self.votes[pan].0[delay], pan, delay);
        (pan - 1..=pan + 1).all(|pan| {
            (delay - 1..=delay + 1).all(|delay| (self.votes[pan].0[delay], pan, delay) <= own)
        })
    }

    fn maximum(&self, pan: usize, delay: usize) -> Maximum {
        let at = |pan: usize, delay: usize| self.votes[pan].0[delay];
        let votes = at(pan, delay);
        let centroid = |cell: usize, before: f32, after: f32| {
            (cell as f32 - MIDDLE + (after - before) / (before + votes + after)) / REACH_CELLS
        };
        let along_delay = centroid(delay, at(pan, delay - 1), at(pan, delay + 1));
        let place = Place {
            pan: centroid(pan, at(pan - 1, delay), at(pan + 1, delay)).clamp(-1.0, 1.0),
            delay_seconds: (along_delay * warp(LONGEST_DELAY_SECONDS)).sinh() * FINE_DELAY_SECONDS,
        };
        Maximum { place, votes }
    }
}

/// How far apart two places are, in cells.
pub fn distance_cells(one: Place, other: Place) -> f32 {
    let (one, other) = (cell_of(one), cell_of(other));
    (one[0] - other[0]).abs().max((one[1] - other[1]).abs())
}

fn cell_of(place: Place) -> [f32; 2] {
    [
        place.pan,
        warp(place.delay_seconds) / warp(LONGEST_DELAY_SECONDS),
    ]
    .map(|position| MIDDLE + REACH_CELLS * position.clamp(-1.0, 1.0))
}

fn warp(delay_seconds: f32) -> f32 {
    let ratio = delay_seconds.abs() / FINE_DELAY_SECONDS;
    (ratio + (ratio * ratio + 1.0).sqrt())
        .ln()
        .copysign(delay_seconds)
}
