//! The Auto guide: groups the heard notes into parts by place, timbre and pitch continuity.

mod deal;
mod histogram;
mod panorama;
mod player;
mod seats;
#[cfg(test)]
mod tests;
mod unison;
mod voiced;
mod witnesses;

use arrayvec::ArrayVec;

use super::Cues;
use super::listener::{HeardNote, Listener, MOST_HEARD};
use crate::frame::Frame;
use crate::{Framing, Part, Settings, Stage};
use deal::{Hand, deal};
use panorama::Panorama;
use player::Player;
use seats::Seating;
use unison::{Dealt, Unisons};
use voiced::Voiced;
use witnesses::Witnesses;

const MOST_PARTS: usize = *Settings::AUTO_PARTS.end() as usize;

/// What a note gains in a part whose seat explains all its partials. It outweighs all else.
const PLACE_GAIN: f32 = 10.0;
/// What a unison gains by staying in its part, so that its two parts do not keep changing places.
const UNISON_STAYING_GAIN: f32 = 5.0;

type PerNote<T> = ArrayVec<T, MOST_HEARD>;

pub struct Voices {
    parts: usize,
    panorama: Panorama,
    players: [Player; MOST_PARTS],
    unisons: Unisons,
    notes: PerNote<Voiced>,
    /// The notes of the frame before, some of which have just ended.
    earlier: PerNote<Voiced>,
}

impl Voices {
    /// `framing` is the listener's own.
    pub fn new(framing: &Framing) -> Self {
        Self {
            parts: 0,
            panorama: Panorama::new(framing),
            players: [Player::NEW; MOST_PARTS],
            unisons: Unisons::default(),
            notes: ArrayVec::new(),
            earlier: ArrayVec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.panorama.reset();
        self.unisons = Unisons::default();
        self.regroup(0);
    }

    /// Gives every heard note in `cues` a part, and cues a unison once more for its second part.
    pub fn assign(&mut self, frame: &Frame, listener: &Listener, cues: &mut Cues) {
        let parts = usize::from(frame.settings.auto_parts);
        if parts != self.parts {
            self.regroup(parts);
        }
        if listener.has_news() {
            self.group(frame, listener);
        }
        for index in 0..cues.notes.len() {
            let cue = &mut cues.notes[index];
            let mut known = self.notes.iter().chain(&self.earlier);
            if let Some(note) = known.find(|note| note.id == cue.id) {
                cue.part = Part::from_index(note.part);
                if let Some(double) = note.double.map(|double| double.cue(cue)) {
                    cues.push(double);
                }
            }
        }
    }

    fn regroup(&mut self, parts: usize) {
        self.parts = parts;
        self.panorama.seats.clear();
        self.players = [Player::NEW; MOST_PARTS];
        self.notes.clear();
        self.earlier.clear();
    }

    fn group(&mut self, frame: &Frame, listener: &Listener) {
        let iterates = frame.stages.runs(Stage::CueIteration);
        let heard: PerNote<HeardNote> = listener.notes().collect();
        let call = if iterates {
            Witnesses::collision_free
        } else {
            Witnesses::all
        };
        let witnesses: PerNote<Witnesses> = heard.iter().map(call).collect();
        let seating = self
            .panorama
            .survey(listener.peaks(), &witnesses, self.parts, iterates);
        self.observe(&heard, &witnesses);
        let mut hands: PerNote<Hand> = self
            .notes
            .iter()
            .map(|note| self.hand(note, &seating))
            .collect();
        deal(&mut hands, &seating);
        self.learn(&hands, &witnesses, &seating);
        if iterates {
            let dealt = Dealt {
                hands: &hands,
                seating: &seating,
                dryness: self.panorama.dryness(),
                onset_sample: frame.centre_sample - frame.framing.hop_samples as i64,
            };
            self.unisons.find(&mut self.notes, &dealt);
        }
    }

    fn observe(&mut self, heard: &[HeardNote], witnesses: &[Witnesses]) {
        self.earlier = self.notes.take();
        for (note, witnesses) in heard.iter().zip(witnesses) {
            let known = self.earlier.iter().find(|known| known.id == note.id);
            let mut voiced = known.copied().unwrap_or(Voiced::new(note.id));
            voiced.observe(note, witnesses, &self.panorama.seats);
            self.notes.push(voiced);
        }
    }

    fn hand(&self, note: &Voiced, seating: &Seating) -> Hand {
        let mut costs = [0.0; MOST_PARTS];
        for ((cost, player), seat) in costs.iter_mut().zip(&self.players).zip(seating) {
            let share = seat.map_or(0.0, |seat| note.seat_shares.0[seat]);
            *cost = player.cost(&note.traits) - PLACE_GAIN * share;
        }
        if note.double.is_some() {
            costs[note.part] -= UNISON_STAYING_GAIN;
        }
        Hand {
            semitones: note.traits.semitones,
            costs,
            part: note.part,
        }
    }

    fn learn(&mut self, hands: &[Hand], witnesses: &[Witnesses], seating: &Seating) {
        for ((note, hand), witnesses) in self.notes.iter_mut().zip(hands).zip(witnesses) {
            note.part = hand.part;
            self.players[note.part].learn(&note.traits);
            if let Some(seat) = seating[note.part] {
                self.panorama.seats.take(seat, witnesses);
            }
        }
        self.panorama.seats.refine();
    }
}
