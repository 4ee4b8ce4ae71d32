//! One frame's search for the set of notes: follow last frame's, try new ones, and drop the needless.

use std::ops::RangeInclusive;

use arrayvec::ArrayVec;

use super::comb::Comb;
use super::criterion::penalty;
use super::given::Given;
use super::heard::HeardNote;
use super::input::Input;
use super::masking;
use super::mixture::{self, MOST_COMBS, Mixture};
use super::peaks::Peaks;
use super::salience::{HIGHEST_KEY, LOWEST_KEY, Salience};
use super::track::Track;
use crate::dsp::units::{hz_to_semitones, semitones_to_hz};

/// With the candidates, this bounds the work: each costs one refit of the mixture in every frame.
pub const MOST_HEARD: usize = 10;
const CANDIDATES: usize = 6;
/// Fewer are enough to notice that the listener is needed again.
const IDLE_CANDIDATES: usize = 2;
/// The evidence, summed over consecutive frames, at which a candidate becomes a note.
const BIRTH_EVIDENCE: f32 = 0.15;
/// Two combs closer than this are one note.
const SAME_NOTE_SEMITONES: f32 = 0.45;

/// Who a comb stands for.
#[derive(Clone, Copy)]
enum Member {
    Given(Given),
    Heard(Track),
}

/// A pitch whose evidence is not yet enough.
#[derive(Clone, Copy)]
struct Candidate {
    semitones: f32,
    onset_sample: i64,
    evidence: f32,
}

pub struct Search {
    /// One for each of the mixture's combs, in the same order.
    members: ArrayVec<Member, MOST_COMBS>,
    mixture: Box<Mixture>,
    trial: Box<Mixture>,
    salience: Salience,
    candidates: ArrayVec<Candidate, CANDIDATES>,
    /// The notes that have ended and were not yet cued as such.
    pub ended: ArrayVec<Track, MOST_COMBS>,
    next_serial: u64,
}

impl Search {
    pub fn new() -> Self {
        Self {
            members: ArrayVec::new(),
            mixture: Box::new(Mixture::new()),
            trial: Box::new(Mixture::new()),
            salience: Salience::new(),
            candidates: ArrayVec::new(),
            ended: ArrayVec::new(),
            next_serial: 0,
        }
    }

    pub fn reset(&mut self) {
        self.end_all();
        self.ended.clear();
        self.next_serial = 0;
    }

    pub fn end_all(&mut self) {
        self.candidates.clear();
        self.retain(|_, _| false);
    }

    pub fn heard(&self) -> impl Iterator<Item = &Track> {
        self.members.iter().filter_map(|member| match member {
            Member::Heard(track) => Some(track),
            Member::Given(_) => None,
        })
    }

    pub fn notes<'a>(&'a self, peaks: &'a Peaks) -> impl Iterator<Item = HeardNote> + 'a {
        self.members
            .iter()
            .zip(&self.mixture.combs)
            .filter_map(|(member, comb)| match member {
                Member::Heard(track) => Some(HeardNote::new(track, comb, &self.mixture, peaks)),
                Member::Given(_) => None,
            })
    }

    /// The share of the sound that the given notes do not account for.
    pub fn unexplained_share(&self, peaks: &Peaks) -> f32 {
        1.0 - self.mixture.share_of(self.given_combs(), peaks)
    }

    /// Moves the notes that it has to this frame's peaks.
    pub fn follow(&mut self, input: &Input) {
        self.hold_given(input);
        self.merge_twins();
        let ranges_hz: ArrayVec<_, MOST_COMBS> = self.members.iter().map(range_hz).collect();
        mixture::follow(&mut self.mixture, input.peaks, &ranges_hz);
    }

    /// Tries notes that it lacks, and without those that it has.
    pub fn revise(&mut self, input: &Input) {
        self.try_candidates(input);
        self.try_removals(input);
        self.follow_pitches(input);
    }

    /// Makes the mixture's given notes those of the input. They stay whatever their evidence.
    fn hold_given(&mut self, input: &Input) {
        self.retain(|search, index| match search.members[index] {
            Member::Given(held) => input.given.notes.iter().any(|given| given.id == held.id),
            Member::Heard(_) => true,
        });
        for &given in &input.given.notes {
            let is_it =
                |member: &Member| matches!(member, Member::Given(held) if held.id == given.id);
            if let Some(index) = self.members.iter().position(is_it) {
                if let Member::Given(held) = &mut self.members[index] {
                    self.mixture.combs[index].hz *=
                        ((given.semitones - held.semitones) / 12.0).exp2();
                    *held = given;
                }
            } else if self.members.try_push(Member::Given(given)).is_ok() {
                let comb = Comb::new(semitones_to_hz(given.semitones), input.peaks);
                self.mixture.combs.push(comb);
            }
        }
    }

    /// Ends each heard note that has met a given or an older one.
    fn merge_twins(&mut self) {
        self.retain(|search, index| {
            let Member::Heard(track) = search.members[index] else {
                return true;
            };
            let outranks = |other: usize| match search.members[other] {
                Member::Given(_) => true,
                Member::Heard(other) => other.serial < track.serial,
            };
            !search.near(search.mixture.combs[index].hz).any(outranks)
        });
    }

    fn try_candidates(&mut self, input: &Input) {
        let earlier = self.candidates.take();
        self.salience.measure(input.peaks, &self.mixture);
        let count = if input.is_needed {
            CANDIDATES
        } else {
            IDLE_CANDIDATES
        };
        for _ in 0..count {
            if self.members.is_full() || self.heard().count() == MOST_HEARD {
                break;
            }
            let Some(hz) = self.salience.propose() else {
                break;
            };
            self.try_candidate(input, hz, &earlier);
        }
    }

    fn try_candidate(&mut self, input: &Input, hz: f32, earlier: &[Candidate]) {
        mixture::try_with(&mut self.trial, &self.mixture, input.peaks, hz);
        let comb = &self.trial.combs[self.members.len()];
        let gain = self.trial.log_likelihood - self.mixture.log_likelihood;
        let evidence = gain - self.penalty(input, comb);
        let semitones = hz_to_semitones(comb.hz);
        if self.near(comb.hz).next().is_some() || input.given.crowded_out(semitones) {
            return;
        }
        let is_it = |other: &&Candidate| (other.semitones - semitones).abs() < SAME_NOTE_SEMITONES;
        let (onset_sample, saved) = (earlier.iter().find(is_it))
            .map_or((input.start_sample, 0.0), |earlier| {
                (earlier.onset_sample, earlier.evidence)
            });
        if saved + evidence > BIRTH_EVIDENCE {
            let track = Track::new(self.take_serial(), onset_sample, semitones, saved);

            self.members.push(Member::Heard(track));
            std::mem::swap(&mut self.mixture, &mut self.trial);
        } else if saved + evidence > 0.0 {
            let _ = self.candidates.try_push(Candidate {
                semitones,
                onset_sample,
                evidence: saved + evidence,
            });
        }
    }

    /// Weighs every heard note, the weakest first: of two that explain the same peaks, it goes.
    fn try_removals(&mut self, input: &Input) {
        let mut order: ArrayVec<Track, MOST_COMBS> = self.heard().copied().collect();
        order.sort_unstable_by(|one, other| one.standing().total_cmp(&other.standing()));
        for mut track in order {
            let is_it =
                |member: &Member| matches!(member, Member::Heard(it) if it.serial == track.serial);
            let Some(index) = self.members.iter().position(is_it) else {
                continue;
            };
            mixture::try_without(&mut self.trial, &self.mixture, input.peaks, index);
            let gain = self.mixture.log_likelihood - self.trial.log_likelihood;
            let comb = &self.mixture.combs[index];
            let height = input.peaks.absolute(comb.fundamental_mass(input.peaks));
            if track.weigh(gain - self.penalty(input, comb), height, input.end_sample) {
                self.members[index] = Member::Heard(track);
            } else {
                self.remove_member(index);
                std::mem::swap(&mut self.mixture, &mut self.trial);
            }
        }
    }

    fn penalty(&self, input: &Input, comb: &Comb) -> f32 {
        let is_guided = !input.given.notes.is_empty();
        let combs = self.members.iter().zip(&self.mixture.combs);
        let sung = combs.filter(|(member, _)| matches!(member, Member::Given(it) if it.is_sung));
        penalty(comb, input.peaks, is_guided) + masking::penalty(comb, sung.map(|(_, comb)| comb))
    }

    fn given_combs(&self) -> impl Iterator<Item = &Comb> {
        let combs = self.members.iter().zip(&self.mixture.combs);
        combs.filter_map(|(member, comb)| matches!(member, Member::Given(_)).then_some(comb))
    }

    fn follow_pitches(&mut self, input: &Input) {
        for index in 0..self.members.len() {
            let Member::Heard(mut track) = self.members[index] else {
                continue;
            };
            let semitones = hz_to_semitones(self.mixture.combs[index].hz);
            if track.slurs_to(semitones) {
                let next = track.hand_over(self.take_serial(), input.start_sample, semitones);
                self.end(std::mem::replace(&mut track, next));
            }
            track.follow(semitones);
            track.is_cued |= input.is_needed;
            self.members[index] = Member::Heard(track);
        }
    }

    /// The combs that are the same note as `hz`.
    fn near(&self, hz: f32) -> impl Iterator<Item = usize> {
        let ratio = (SAME_NOTE_SEMITONES / 12.0).exp2();
        let same_hz = hz / ratio..hz * ratio;
        (0..self.members.len())
            .filter(move |&index| same_hz.contains(&self.mixture.combs[index].hz))
    }

    fn retain(&mut self, keeps: impl Fn(&Self, usize) -> bool) {
        for index in (0..self.members.len()).rev() {
            if !keeps(self, index) {
                self.remove_member(index);
                self.mixture.combs.swap_pop(index);
            }
        }
    }

    fn remove_member(&mut self, index: usize) {
        if let Some(Member::Heard(track)) = self.members.swap_pop(index) {
            self.end(track);
        }
    }

    fn end(&mut self, track: Track) {
        if track.is_cued {
            let _ = self.ended.try_push(track);
        }
    }

    fn take_serial(&mut self) -> u64 {
        self.next_serial += 1;
        self.next_serial
    }
}

fn range_hz(member: &Member) -> RangeInclusive<f32> {
    let (lowest, highest) = match member {
        Member::Given(given) => (
            given.semitones - given.reach_semitones,
            given.semitones + given.reach_semitones,
        ),
        Member::Heard(_) => (LOWEST_KEY - 0.5, HIGHEST_KEY + 0.5),
    };
    semitones_to_hz(lowest)..=semitones_to_hz(highest)
}
