//! Proposes the periods that the sidechain may have, at every step of 3 ms.
//!
//! `similarity(lag) = 2 Σ x[n] x[n - lag] / Σ (x[n]² + x[n - lag]²)` peaks at the period and its
//! multiples. As in de Cheveigné and Kawahara, "YIN, a fundamental frequency estimator for speech
//! and music", a peak's shortfall from 1 is divided by the mean shortfall of all shorter lags.

use arrayvec::ArrayVec;

use super::signal::RATE_HZ;
use crate::dsp::simd::{Lanes, vectorised};

pub const STEP_TICKS: usize = 36;
pub const STEP_SECONDS: f32 = STEP_TICKS as f32 / RATE_HZ as f32;
pub const MAX_CANDIDATES: usize = 5;
/// Reaches 2.4 kHz, so that 2 kHz has room for vibrato.
pub const SHORTEST_LAG: usize = 5;
/// Reaches 38 Hz.
pub const LAGS: usize = 320;
/// Shorter sums would take the ringing of a low voice's formant for a pitch.
const FEWEST_STEPS: usize = 5;
/// Every sum covers at least one period.
const MOST_STEPS: usize = LAGS.div_ceil(STEP_TICKS);
const SPAN_TICKS: usize = MOST_STEPS * STEP_TICKS + LAGS;
/// Differences in aperiodicity under this say nothing about which period is right.
const APERIODICITY_FLOOR: f32 = 0.01;

/// Peaks that are less periodic than this are not worth following.
const WORST_APERIODICITY: f32 = 0.7;
/// Over a true period the mean shortfall is 1. Far under that, a peak is a ripple on DC or rumble.
const LEAST_MEAN_SHORTFALL: f32 = 0.05;
/// Every multiple of a period fits as well as the period, so longer ones must fit better.
const COST_PER_OCTAVE: f32 = 0.9;

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// The base-2 logarithm of the period in ticks.
    pub octaves: f32,
    /// About the share of the sound that does not repeat with this period.
    pub aperiodicity: f32,
    /// The logarithm of the aperiodicity, and a charge for length.
    pub cost: f32,
    /// The whole lag that is nearest to the period, and the period's distance from it in ticks.
    lag: usize,
    offset: f32,
}

/// What one step found.
#[derive(Default)]
pub struct Proposal {
    /// Cheapest first.
    pub candidates: ArrayVec<Candidate, MAX_CANDIDATES>,
    /// The logarithm of how many times more of the mix than of the sidechain does not repeat with
    /// the first candidate's period.
    pub contrast: f32,
    /// A sinusoid of amplitude 1 has 0 dB.
    pub level_db: f32,
}

pub struct Periods {
    /// The sums of products in each of the last steps, from the longest lag down.
    products: Vec<[f32; LAGS]>,
    newest: usize,
    /// Of the newest step.
    similarities: [f32; LAGS],
    energy: f32,
}

/// How far the middle of the sound that shows a period is behind the step that proposes it.
pub fn lateness_ticks(period_ticks: f32) -> i64 {
    let lag = period_ticks as usize;
    (steps_for(lag) * STEP_TICKS + lag) as i64 / 2
}

fn steps_for(lag: usize) -> usize {
    (lag / STEP_TICKS + 1).max(FEWEST_STEPS)
}

impl Periods {
    pub fn new() -> Self {
        Self {
            products: vec![[0.0; LAGS]; MOST_STEPS],
            newest: 0,
            similarities: [0.0; LAGS],
            energy: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.products.fill([0.0; LAGS]);
    }

    /// `samples` ends with one step more than at the last call.
    pub fn hear(&mut self, samples: &[f32]) {
        let samples = &samples[samples.len() - SPAN_TICKS..];
        self.newest = (self.newest + 1) % MOST_STEPS;
        correlate(samples, &mut self.products[self.newest]);
        // The energy of the newest samples, by their number.
        let mut energies = [0.0; SPAN_TICKS + 1];
        let mut sum = 0.0;
        for (energy, sample) in energies[1..].iter_mut().zip(samples.iter().rev()) {
            sum += sample * sample;
            *energy = sum;
        }
        self.energy = energies[FEWEST_STEPS * STEP_TICKS];
        self.similarities = if self.energy > 0.0 {
            self.normalised_sums(&energies)
        } else {
            [0.0; LAGS]
        };
    }

    /// `mix` has heard the same step.
    pub fn propose(&self, mix: &Self) -> Proposal {
        if self.energy == 0.0 {
            return Proposal::default();
        }
        let candidates = best_peaks(&self.similarities);
        let contrast = candidates.first().map_or(0.0, |best| {
            (mix.shortfall_at(best) / self.shortfall_at(best)).ln()
        });
        Proposal {
            candidates,
            contrast,
            level_db: 10.0 * (2.0 * self.energy / (FEWEST_STEPS * STEP_TICKS) as f32).log10(),
        }
    }

    /// On the parabola through the candidate's lag and its neighbours, which need be no peak.
    fn shortfall_at(&self, &Candidate { lag, offset, .. }: &Candidate) -> f32 {
        let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| self.similarities[lag]);
        let (slope, curvature) = (0.5 * (after - before), 0.5 * (before + after) - at);
        (1.0 - at - offset * (slope + offset * curvature)).max(0.0) + APERIODICITY_FLOOR
    }

    fn normalised_sums(&self, energies: &[f32; SPAN_TICKS + 1]) -> [f32; LAGS] {
        let mut sums = [0.0; LAGS];
        for age in 0..MOST_STEPS {
            let shortest_lag = if age < FEWEST_STEPS {
                0
            } else {
                age * STEP_TICKS
            };
            let products = &self.products[(self.newest + MOST_STEPS - age) % MOST_STEPS];
            for (sum, product) in sums[..LAGS - shortest_lag].iter_mut().zip(products) {
                *sum += product;
            }
        }
        sums.reverse();
        for (group, sums) in sums.chunks_mut(STEP_TICKS).enumerate() {
            let lag = group * STEP_TICKS;
            let ticks = steps_for(lag) * STEP_TICKS;
            let lagged = energies[lag + ticks..].iter().zip(&energies[lag..]);
            for (sum, (outer, inner)) in sums.iter_mut().zip(lagged) {
                *sum *= 2.0 / (energies[ticks] + (outer - inner));
            }
        }
        sums
    }
}

vectorised! {
    /// The newest step's sums of products, from the longest lag down.
    fn correlate(samples: &[f32], products: &mut [f32; LAGS]) {
        /// As many sums as stay in registers.
        const GROUP: usize = 32;
        let samples = &samples[samples.len() + 1 - STEP_TICKS - LAGS..];
        for (group, products) in products.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let mut sums = Lanes::ZERO;
            let lagged = samples[group * GROUP..].array_windows::<GROUP>();
            for (&sample, &lagged) in samples[LAGS - 1..].iter().zip(lagged) {
                sums += Lanes(lagged) * sample;
            }
            *products = sums.0;
        }
    }
}

fn best_peaks(similarities: &[f32; LAGS]) -> ArrayVec<Candidate, MAX_CANDIDATES> {
    let mut best = ArrayVec::<Candidate, MAX_CANDIDATES>::new();
    let mut shortfall_sum = 0.0;
    for (lag, &[before, peak, after]) in (1..).zip(similarities.array_windows()) {
        shortfall_sum += 1.0 - peak;
        if peak <= before || peak < after || peak <= 0.0 || lag < SHORTEST_LAG {
            continue;
        }
        let shortfall = (1.0 - peak_height(before, peak, after)).max(0.0);
        let aperiodicity = shortfall * lag as f32 / shortfall_sum;
        if aperiodicity < WORST_APERIODICITY && shortfall_sum > LEAST_MEAN_SHORTFALL * lag as f32 {
            let offset = peak_offset(before, peak, after);
            let octaves = (lag as f32 + offset).log2();
            let cost = (aperiodicity + APERIODICITY_FLOOR).ln() + COST_PER_OCTAVE * octaves;
            let rank = best.partition_point(|other| other.cost <= cost);
            if rank < MAX_CANDIDATES {
                best.truncate(MAX_CANDIDATES - 1);
                best.insert(
                    rank,
                    Candidate {
                        octaves,
                        aperiodicity,
                        cost,
                        lag,
                        offset,
                    },
                );
            }
        }
    }
    best
}

/// Where the parabola through three values peaks, from the middle one, which is the highest.
pub fn peak_offset(before: f32, peak: f32, after: f32) -> f32 {
    0.5 * (after - before) / ((peak - before) + (peak - after)).max(f32::MIN_POSITIVE)
}

/// The height of the cosine through three values. A parabola falls short for high notes.
fn peak_height(before: f32, peak: f32, after: f32) -> f32 {
    let cosine = ((before + after) / (2.0 * peak)).max(0.0);
    let sine_squared = (1.0 - cosine * cosine).max(f32::EPSILON);
    (peak * peak + (after - before).powi(2) / (4.0 * sine_squared)).sqrt()
}

/// The fractional key of a period, given as [`Candidate::octaves`].
pub fn semitones_of(octaves: f32) -> f32 {
    crate::hz_to_semitones(RATE_HZ as f32) - 12.0 * octaves
}
