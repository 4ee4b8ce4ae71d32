//! Chooses one period, or none, for each step: the cheapest path through the candidates.
//!
//! This is Viterbi's algorithm with no fixed delay. The newest steps are decided at once, and may
//! be revised when more has been heard.

use std::ops::Range;

use super::bleed::Bleed;
use super::periods::{Candidate, MAX_CANDIDATES, Proposal, STEP_SECONDS, STEP_TICKS, semitones_of};
use super::signal::HISTORY_SAMPLES;

pub const HISTORY_STEPS: usize = HISTORY_SAMPLES / STEP_TICKS;
/// How far back a decision can be revised: about a tenth of a second.
pub const REVISABLE_STEPS: i64 = 32;
/// The state after those of the candidates.
const UNVOICED: usize = MAX_CANDIDATES;
const STATES: usize = MAX_CANDIDATES + 1;

/// No pitch costs as much as a period that leaves about this share of the sound unexplained.
const UNVOICED_APERIODICITY: f32 = 0.42;
/// Differences in aperiodicity under this say nothing about whether there is a pitch.
const VOICING_FLOOR: f32 = 0.03;
/// A note must be heard for a few steps before it is believed, and missed for a few.
const VOICING_COST: f32 = 2.0;
/// The fastest slide, a semitone in a step. Anything faster is a leap to another note.
const FASTEST_SLIDE_OCTAVES: f32 = 1.0 / 12.0;
const FASTEST_SLIDE_COST: f32 = 0.5;
const LEAP_COST: f32 = 4.0;

/// The line's register is known after a note, and is a mean over a phrase.
const REGISTER_KNOWN_SECONDS: f32 = 0.15;
const REGISTER_SECONDS: f32 = 2.0;
/// It spans a fifth to each side. A period beyond it pays as far as it is doubtful, so that a clean
/// leap is still followed.
const REGISTER_OCTAVES: f32 = 0.6;
const REGISTER_COST_PER_OCTAVE: f32 = 2.0;
const DOUBTFUL_APERIODICITY: f32 = 0.1;
/// It is learned from steps this near the line's level and this periodic: not from a chord's root.
const REGISTER_DB: f32 = 8.0;
const CLEAR_APERIODICITY: f32 = 0.2;

/// A harmony is sung this near the line's level and its register. Bleed is fainter, or further off.
const HARMONY_DB: f32 = 14.0;
const HARMONY_SEMITONES: f32 = 12.0;
/// No second voice leaves the sound this periodic, even for this share of the time.
const LONE_APERIODICITY: f32 = 0.05;
const LONE_SHARE: f32 = 0.25;

#[derive(Clone, Copy, Default)]
struct Step {
    candidates: [Candidate; MAX_CANDIDATES],
    /// For each state, the last step's state on the cheapest path to it.
    origins: [u8; STATES],
    chosen_octaves: Option<f32>,
}

pub struct Path {
    steps: Vec<Step>,
    count: i64,
    /// Of the cheapest path to each of the newest step's states.
    costs: [f32; STATES],
    cheapest: usize,
    bleed: Bleed,
    /// The mean of the loud steps' periods, and how much sound it rests on.
    register_octaves: f32,
    register_seconds: f32,
}

/// Whether one note can have these periods in successive steps.
pub fn is_slide(from_octaves: f32, to_octaves: f32) -> bool {
    (to_octaves - from_octaves).abs() <= FASTEST_SLIDE_OCTAVES
}

impl Path {
    pub fn new() -> Self {
        Self {
            steps: vec![Step::default(); HISTORY_STEPS],
            count: 0,
            costs: only_unvoiced(),
            cheapest: UNVOICED,
            bleed: Bleed::default(),
            register_octaves: 0.0,
            register_seconds: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.steps.fill(Step::default());
        self.count = 0;
        self.costs = only_unvoiced();
        self.cheapest = UNVOICED;
        self.bleed = Bleed::default();
        (self.register_octaves, self.register_seconds) = (0.0, 0.0);
    }

    /// How many steps there have been.
    pub fn count(&self) -> i64 {
        self.count
    }

    /// The period that [`Path::decide`] chose for one of the last [`HISTORY_STEPS`].
    pub fn octaves_at(&self, step: i64) -> Option<f32> {
        self.steps[slot(step)].chosen_octaves
    }

    /// Whether a note of this pitch and power could be another voice of the line, and not bleed.
    pub fn is_like_the_line(&self, semitones: f32, power: f32) -> bool {
        let is_loud = |line_db| 10.0 * power.log10() > line_db - HARMONY_DB;
        self.register_seconds >= REGISTER_KNOWN_SECONDS
            && (semitones - semitones_of(self.register_octaves)).abs() < HARMONY_SEMITONES
            && self.bleed.line_level_db().is_some_and(is_loud)
    }

    /// Whether one period explains the sound, for a fair share of these ticks.
    pub fn has_one_voice(&self, ticks: Range<i64>) -> bool {
        let steps = ticks.start / STEP_TICKS as i64..ticks.end / STEP_TICKS as i64;
        let is_clear = |&step: &i64| {
            let step = &self.steps[slot(step)];
            step.candidates.iter().any(|candidate| {
                step.chosen_octaves == Some(candidate.octaves)
                    && candidate.aperiodicity < LONE_APERIODICITY
            })
        };
        steps.clone().filter(is_clear).count() as f32 > LONE_SHARE * steps.count() as f32
    }

    pub fn extend(&mut self, proposal: &Proposal) {
        let last = self.steps[slot(self.count - 1)];
        let mut step = Step::default();
        let mut costs = only_unvoiced();
        // The best candidate stands against silence without its charge for length.
        let shared_cost = proposal.candidates.first().map_or(0.0, |best| {
            (best.aperiodicity + VOICING_FLOOR).ln() - best.cost
        }) + self.bleed.judge(proposal);
        for (state, candidate) in proposal.candidates.iter().enumerate() {
            let (origin, cost) = self.cheapest_way(&last, Some(candidate.octaves));
            step.candidates[state] = *candidate;
            step.origins[state] = origin as u8;
            costs[state] = cost + candidate.cost + shared_cost + self.register_cost(candidate);
        }
        let (origin, cost) = self.cheapest_way(&last, None);
        step.origins[UNVOICED] = origin as u8;
        costs[UNVOICED] = cost + UNVOICED_APERIODICITY.ln();

        let (cheapest, lowest_cost) = lowest(costs);
        self.costs = costs.map(|cost| cost - lowest_cost);
        self.cheapest = cheapest;
        self.steps[slot(self.count)] = step;
        self.count += 1;
        if cheapest != UNVOICED {
            self.bleed.follow_line(proposal.level_db);
            self.follow_register(&step.candidates[cheapest], proposal.level_db);
        }
    }

    /// Traces the cheapest path back from the newest step.
    pub fn decide(&mut self) {
        let mut state = self.cheapest;
        for step in ((self.count - REVISABLE_STEPS).max(0)..self.count).rev() {
            let step = &mut self.steps[slot(step)];
            step.chosen_octaves = step.octaves_of(state);
            state = usize::from(step.origins[state]);
        }
    }

    fn cheapest_way(&self, last: &Step, to_octaves: Option<f32>) -> (usize, f32) {
        lowest(std::array::from_fn(|state| {
            self.costs[state] + change_cost(last.octaves_of(state), to_octaves)
        }))
    }

    /// Bleed and chords make a multiple or a fraction of the period fit better for a moment.
    fn register_cost(&self, candidate: &Candidate) -> f32 {
        if self.register_seconds < REGISTER_KNOWN_SECONDS {
            return 0.0;
        }
        let beyond_octaves = (candidate.octaves - self.register_octaves).abs() - REGISTER_OCTAVES;
        beyond_octaves.clamp(0.0, 1.0)
            * REGISTER_COST_PER_OCTAVE
            * (candidate.aperiodicity / DOUBTFUL_APERIODICITY).min(1.0)
    }

    fn follow_register(&mut self, chosen: &Candidate, level_db: f32) {
        let under_db = self.bleed.under_line_db(level_db);
        if under_db < REGISTER_DB && chosen.aperiodicity < CLEAR_APERIODICITY {
            // A far louder sound shows that what came before was only bleed.
            if under_db < -REGISTER_DB {
                self.register_seconds *= 0.5;
            }
            self.register_seconds = (self.register_seconds + STEP_SECONDS).min(REGISTER_SECONDS);
            self.register_octaves +=
                (chosen.octaves - self.register_octaves) * STEP_SECONDS / self.register_seconds;
        }
    }
}

impl Step {
    fn octaves_of(&self, state: usize) -> Option<f32> {
        self.candidates.get(state).map(|found| found.octaves)
    }
}

fn change_cost(from_octaves: Option<f32>, to_octaves: Option<f32>) -> f32 {
    match (from_octaves, to_octaves) {
        (None, None) => 0.0,
        (Some(from), Some(to)) if is_slide(from, to) => {
            FASTEST_SLIDE_COST * (to - from).abs() / FASTEST_SLIDE_OCTAVES
        }
        (Some(_), Some(_)) => LEAP_COST,
        _ => VOICING_COST,
    }
}

fn only_unvoiced() -> [f32; STATES] {
    let mut costs = [f32::INFINITY; STATES];
    costs[UNVOICED] = 0.0;
    costs
}

fn lowest(costs: [f32; STATES]) -> (usize, f32) {
    let state = (0..STATES).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    let state = state.unwrap_or(UNVOICED);
    (state, costs[state])
}

fn slot(step: i64) -> usize {
    step.rem_euclid(HISTORY_STEPS as i64) as usize
}
