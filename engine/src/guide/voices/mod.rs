//! The Auto guide: groups the heard notes into parts by place, timbre and pitch continuity.

mod deal;
mod histogram;
mod player;
mod seats;

use arrayvec::ArrayVec;

use super::Cues;
use super::listener::{HeardNote, Listener, MOST_HEARD, PerHarmonic};
use crate::frame::Frame;
use crate::simd::Lanes;
use crate::{Framing, MAX_NOTES, NoteId, Part, Settings, Stage};
use deal::{Hand, deal};
use histogram::Histogram;
use player::{Player, Timbre, timbre_of};
use seats::Seats;

const MOST_PARTS: usize = *Settings::AUTO_PARTS.end() as usize;

const PLACE_COST: f32 = 10.0;
const NOTE_MEMORY: f32 = 0.9;
const LEAST_MISFIT: f32 = 1e-5;
const NOISE_MISFIT: f32 = 100.0;
const SEAT_MEMORY_SECONDS: f32 = 0.5;
const REFINE_MISFIT: f32 = 1e-3;
const CLEAN_PURITY: f32 = 0.9;
const STAY_COST: f32 = 0.0;

/// What is known of a sounding note.
#[derive(Clone, Copy)]
struct Voiced {
    id: NoteId,
    part: usize,
    /// The mass of its partials that came from each part's seat.
    seat_mass: Lanes<MOST_PARTS>,
    mass: f32,
    timbre: Timbre,
}

pub struct Voices {
    parts: usize,
    histogram: Histogram,
    seats: Seats,
    players: [Player; MOST_PARTS],
    notes: ArrayVec<Voiced, MOST_HEARD>,
    /// The notes of the frame before, some of which have just ended.
    earlier: ArrayVec<Voiced, MOST_HEARD>,
    seat_inertia: f32,
}

impl Voices {
    pub fn new(framing: &Framing) -> Self {
        Self {
            parts: 0,
            histogram: Histogram::new(framing),
            seats: Seats::default(),
            players: [Player::NEW; MOST_PARTS],
            notes: ArrayVec::new(),
            earlier: ArrayVec::new(),
            seat_inertia: 1.0 - framing.smoothing(SEAT_MEMORY_SECONDS),
        }
    }

    pub fn reset(&mut self) {
        self.histogram.reset();
        self.regroup(0);
    }

    /// Gives every heard note in `cues` a part.
    pub fn assign(&mut self, frame: &Frame, listener: &Listener, cues: &mut Cues) {
        let parts = usize::from(frame.settings.auto_parts);
        if parts != self.parts {
            self.regroup(parts);
        }
        if listener.has_news() {
            self.group(frame, listener);
        }
        for cue in &mut cues.notes {
            let mut known = self.notes.iter().chain(&self.earlier);
            if let Some(note) = known.find(|note| note.id == cue.id) {
                cue.part = Part::from_index(note.part);
            }
        }
    }

    fn regroup(&mut self, parts: usize) {
        self.parts = parts;
        self.seats.clear();
        self.players = [Player::NEW; MOST_PARTS];
        self.notes.clear();
        self.earlier.clear();
    }

    fn group(&mut self, frame: &Frame, listener: &Listener) {
        let iterates = frame.stages.runs(Stage::CueIteration);
        if !iterates {
            self.seats.clear();
        }
        if listener.peaks().stereo {
            self.histogram.count(listener.peaks());
        }
        self.seats.update(&self.histogram, self.parts);
        let seat_of = self.seats.by_part();
        let heard: ArrayVec<HeardNote, MOST_HEARD> = listener.notes().collect();
        self.earlier = self.notes.take();
        let mut hands = ArrayVec::<Hand, MOST_HEARD>::new();
        for note in &heard {
            let known = self.earlier.iter().find(|known| known.id == note.id);
            let mut voiced = known.copied().unwrap_or(Voiced {
                id: note.id,
                part: 0,
                seat_mass: Lanes::ZERO,
                mass: 0.0,
                timbre: timbre_of(note),
            });
            let weight = if iterates {
                note.mass * note.purity.squared()
            } else {
                note.mass
            };
            let likeness: ArrayVec<PerHarmonic, MOST_PARTS> = self
                .seats
                .seats
                .iter()
                .map(|seat| {
                    Lanes::splat(1.0)
                        / (note.bearings.seen_from(seat.place).misfit
                            + note.noise * NOISE_MISFIT
                            + LEAST_MISFIT)
                })
                .collect();
            let total = likeness.iter().fold(Lanes::ZERO, |total, &one| total + one);
            let by_part = Lanes::from_fn(|part| {
                seat_of
                    .get(part)
                    .map_or(0.0, |&seat| (weight * likeness[seat] / total).sum())
            });
            voiced.seat_mass = voiced.seat_mass * NOTE_MEMORY + by_part;
            voiced.mass = voiced.mass * NOTE_MEMORY + weight.sum();
            voiced.timbre += (timbre_of(note) - voiced.timbre) * 0.2;
            let costs = std::array::from_fn(|part| {
                self.players[part].cost(note.semitones, voiced.timbre)
                    - PLACE_COST * voiced.seat_mass.0[part] / (voiced.mass + 1e-9)
                    - if known.is_some() && part == voiced.part {
                        STAY_COST
                    } else {
                        0.0
                    }
            });
            hands.push(Hand {
                semitones: note.semitones,
                costs,
                part: voiced.part,
            });
            self.notes.push(voiced);
        }
        deal(&mut hands, &seat_of);
        for ((voiced, hand), note) in self.notes.iter_mut().zip(&hands).zip(&heard) {
            voiced.part = hand.part;
            self.players[hand.part].learn(note.semitones, voiced.timbre);
            let seat = &mut self.seats.seats[seat_of[hand.part]];
            let deviations = note.bearings.seen_from(seat.place);
            let clean = note.purity.map(|purity| f32::from(purity > CLEAN_PURITY));
            seat.pull.add(deviations.pull(
                note.mass * clean / (deviations.misfit + note.noise * NOISE_MISFIT + REFINE_MISFIT),
            ));
        }
        for seat in &mut self.seats.seats {
            seat.pull.apply(&mut seat.place, self.seat_inertia);
        }
    }
}
