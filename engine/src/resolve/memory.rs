//! What the filter carries from one frame to the next, and its prediction from that.
//!
//! Regions form anew in every frame. Two partials keep their covariance if they stay together.

use super::kalman::{Matrix, Row};
use super::regions::{MAX_TRACKED, Regions};
use super::sinusoid::{Amplitude, Sinusoid};
use crate::dsp::simd::vectorised;
use crate::model::{MAX_PARTIALS, PartialPrior};

#[derive(Clone, Copy, Default)]
struct Trace {
    region: usize,
    place: usize,
    amplitude: Amplitude,
}

pub struct Memory {
    /// By the partial's place among the last frame's priors.
    traces: Vec<Trace>,
    /// By region: after the last frame, and predicted for this one.
    pub posterior: Vec<Matrix>,
    pub prior: Vec<Matrix>,
}

impl Memory {
    pub fn new() -> Self {
        let matrices = vec![[Row::ZERO; _]; MAX_TRACKED];
        Self {
            traces: vec![Trace::default(); MAX_PARTIALS],
            posterior: matrices.clone(),
            prior: matrices,
        }
    }

    #[inline(always)]
    pub fn predicted_amplitude(&self, prior: &PartialPrior) -> Amplitude {
        let last = prior.previous.map_or_else(Amplitude::default, |previous| {
            self.traces[previous].amplitude
        });
        last.map(|amplitude| amplitude * prior.advance)
    }

    pub fn keep(&mut self, regions: &Regions, sinusoids: &[Sinusoid]) {
        for (region, span) in regions.spans.iter().enumerate() {
            for (place, sinusoid) in sinusoids[span.clone()].iter().enumerate() {
                self.traces[sinusoid.partial] = Trace {
                    region,
                    place,
                    amplitude: sinusoid.amplitude,
                };
            }
        }
    }
}

vectorised! {
    /// `prior = advance · posterior · advanceᴴ + innovation · image`, for every region.
    pub fn predict(
        memory: &mut Memory,
        regions: &Regions,
        partials: &[PartialPrior],
        channels: usize,
    ) {
        let Memory {
            traces,
            posterior,
            prior,
        } = memory;
        for (span, matrix) in regions.spans.iter().zip(prior) {
            let members = &regions.order[span.clone()];
            *matrix = [Row::ZERO; _];
            for (column, own) in members.iter().map(|&index| &partials[index]).enumerate() {
                for (row, other) in members
                    .iter()
                    .map(|&index| &partials[index])
                    .enumerate()
                    .skip(column)
                {
                    let pair = own
                        .previous
                        .zip(other.previous)
                        .map(|(own, other)| (&traces[own], &traces[other]));
                    let together = pair.filter(|(own, other)| own.region == other.region);
                    let advance = other.advance * own.advance.conj();
                    for across in 0..channels {
                        for down in if row == column { across } else { 0 }..channels {
                            let mut entry =
                                together.map_or_else(Default::default, |(own, other)| {
                                    posterior[own.region][own.place * channels + across]
                                        .at(other.place * channels + down)
                                        * advance
                                });
                            if row == column {
                                entry += own.image.at(down, across) * own.innovation;
                            }
                            // Mirroring one triangle keeps rounding from making it lopsided.
                            let (column, row) = (column * channels + across, row * channels + down);
                            if row == column {
                                entry = entry.re.max(0.0).into();
                            }
                            matrix[column].set(row, entry);
                            matrix[row].set(column, entry.conj());
                        }
                    }
                }
            }
        }
    }
}
