//! What the weighting knows of each band of the mix, whichever part it is working on.

use super::axis::ComplexCell;
use super::bands::Bands;
use crate::dsp::network::named_features;
use crate::dsp::simd::{ComplexLanes, Lanes, sum_of, vectorised};
use crate::dsp::spectrum::padded_row;
use crate::dsp::strip::{CELL_BINS, Cell, MARGIN_BINS};
use crate::model::FLOOR_SHARE;
use crate::{Framing, Spectrum};

/// A feature of 0 is 35 dB under a strong partial, and a step of 1 is 17 dB.
const MIDDLE_LOGARITHM: f32 = -8.0;
pub const STEPS_PER_LOGARITHM: f32 = 0.25;

/// Powers beside a strong partial's, as features.
#[inline(always)]
pub fn compressed<const N: usize>(powers: Lanes<N>) -> Lanes<N> {
    ((powers + FLOOR_SHARE).log() - MIDDLE_LOGARITHM) * STEPS_PER_LOGARITHM
}

named_features! {
    struct Named<f32> {
        level,
        /// What all parts leave, and what all sinusoids do.
        rest_under_mix,
        unexplained_under_mix,
        guard_level,
        /// How much its phase advance has changed since the last frame.
        unsteadiness,
        /// Where in the window its sound lies.
        lateness,
        /// How far the two channels are out of phase.
        out_of_phase,
        rise,
    }
}

#[derive(Clone, Copy)]
pub struct Band {
    /// Turns a sum over its bins and the channels into a mean beside a strong partial.
    pub scale: f32,
    pub power: f32,
    pub level: f32,
    pub features: Lanes<8>,
    /// From 440 Hz, and its width in octaves above one bin.
    pub octaves: f32,
    pub width_octaves: f32,
}

/// What the filter made of the frame.
pub struct Findings<'a> {
    pub mix: &'a Spectrum,
    pub all_parts: &'a Spectrum,
    pub unexplained: &'a Spectrum,
    /// Padded rows.
    pub power: &'a [f32],
    pub guard: &'a [f32],
    /// The power of a strong partial.
    pub level: f32,
}

pub struct MixFeatures {
    bands: Vec<Band>,
    sums: Vec<Lanes<8>>,
    previous: Spectrum,
    /// How each bin turned in the last hop, as padded rows of unit phasors.
    turns: [Vec<f32>; 2],
}

impl MixFeatures {
    pub fn new(framing: &Framing, bands: &Bands) -> Self {
        let band = |span: &std::ops::Range<usize>| Band {
            scale: 0.0,
            power: 0.0,
            level: 0.0,
            features: Lanes::ZERO,
            octaves: (0.5 * (span.start + span.end) as f32 * framing.bin_hz()
                / crate::dsp::units::A4_HZ)
                .log2(),
            width_octaves: (span.len().max(1) as f32).log2(),
        };
        Self {
            bands: bands.spans().iter().map(band).collect(),
            sums: vec![Lanes::ZERO; bands.count()],
            previous: Spectrum::new(framing),
            turns: [padded_row(framing), padded_row(framing)],
        }
    }

    pub fn reset(&mut self) {
        self.previous.clear();
        self.turns.iter_mut().for_each(|row| row.fill(0.0));
        self.bands.iter_mut().for_each(|band| band.level = 0.0);
    }

    pub fn bands(&self) -> &[Band] {
        &self.bands
    }
}

vectorised! {
    pub fn describe(mix_features: &mut MixFeatures, bands: &Bands, findings: &Findings<'_>) {
        let MixFeatures {
            sums,
            previous,
            turns,
            ..
        } = mix_features;
        let (channels, inverse_level) = (findings.mix.channels, findings.level.recip());
        bands.sample(
            sums,
            #[inline(always)]
            |first_bin| {
                let mut values = [Cell::ZERO; 8];
                let mut turn = ComplexCell::ZERO;
                for channel in 0..channels.min(2) {
                    let mix: ComplexCell = findings.mix.load(channel, first_bin);
                    values[0] += mix.power();
                    values[1] += (mix - findings.all_parts.load(channel, first_bin)).power();
                    values[2] += findings.unexplained.load(channel, first_bin).power();
                    // Neighbouring bins differ in phase as far as the sound is early or late in the window.
                    let slope = findings.mix.load(channel, first_bin + 1)
                        - findings.mix.load(channel, first_bin - 1);
                    values[5] += (mix * slope.conjugate()).imaginary;
                    turn += mix * previous.load(channel, first_bin).conjugate();
                    previous.store(channel, first_bin, mix);
                }
                values[3] = Cell::load(findings.guard, first_bin) * channels as f32;
                let turn = turn * inverse_level;
                let turn = turn * (turn.power() + FLOOR_SHARE * FLOOR_SHARE).sqrt().recip();
                let last_turn = ComplexLanes {
                    real: Cell::load(&turns[0], first_bin),
                    imaginary: Cell::load(&turns[1], first_bin),
                };
                turn.real.store(&mut turns[0], first_bin);
                turn.imaginary.store(&mut turns[1], first_bin);
                // The chord between two turns shows a slight unsteadiness better than their cosine does.
                values[4] = values[0]
                    * (Cell::splat(1.0) - turn.agreement(last_turn))
                        .max(Cell::ZERO)
                        .sqrt();
                let sides: ComplexCell =
                    findings.mix.load(0, first_bin) * findings.mix.load(1, first_bin).conjugate();
                values[6] = sides.imaginary;
                values
            },
        );
        for ((band, sums), span) in mix_features
            .bands
            .iter_mut()
            .zip(sums.iter())
            .zip(bands.spans())
        {
            band.scale = inverse_level / (channels * span.len().max(1)) as f32;
            let mut means = *sums * band.scale;
            if span.len() >= CELL_BINS {
                // A sample may miss the partials, so it gives only the shares of the band's power.
                let power = |power| power;
                let whole =
                    sum_of(&findings.power[MARGIN_BINS..][span.clone()], power) * channels as f32;
                means = means * (whole / (sums.0[0] + f32::MIN_POSITIVE));
                means.0[3] = sum_of(&findings.guard[MARGIN_BINS..][span.clone()], power)
                    * channels as f32
                    * band.scale;
            }
            band.power = means.0[0];
            let (levels, shares) = (compressed(means), means / (band.power + FLOOR_SHARE));
            let [level, rest, unexplained, guard_level, ..] = levels.0;
            let named = Named {
                level,
                rest_under_mix: 2.0 * (rest - level),
                unexplained_under_mix: 2.0 * (unexplained - level),
                guard_level,
                unsteadiness: 2.0 * shares.0[4] - 1.0,
                lateness: shares.0[5],
                out_of_phase: 4.0 * shares.0[6].abs(),
                rise: 3.0 * (level - band.level),
            };
            (band.level, band.features) = (level, Lanes(named.values()));
        }
    }
}
