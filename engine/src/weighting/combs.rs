//! Where a part's partials lie among the bands, and what is known of the strongest one in each.

use super::bands::Bands;
use crate::Framing;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::strip::{Around, CELL_BINS, MARGIN_BINS};
use crate::dsp::units::A4_HZ;
use crate::model::{NoteFeatures, PARTIAL_TRAITS};

/// A tooth is at half its height this far from its partial, and reaches the ends of a cell.
const TOOTH_BINS: f32 = 1.2;
/// A glide widens it as it does the partial.
const WIDENING_PER_SWEPT_BIN: f32 = 0.25;
/// This many odd harmonics of the octave below are marked, in case the guide has slipped.
const HALF_HARMONICS: usize = 6;

/// One band's teeth, each from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Teeth {
    pub held: f32,
    pub starting: f32,
    pub released: f32,
    pub octave_below: f32,
    strongest: f32,
}

pub struct Combs {
    teeth: Vec<Teeth>,
    traits: Vec<Lanes<16>>,
    /// From 440 Hz to the lowest note.
    lowest_octaves: f32,
    /// The notes' summed activity.
    polyphony: f32,
}

impl Combs {
    pub fn new(bands: &Bands) -> Self {
        Self {
            teeth: vec![Teeth::default(); bands.count()],
            traits: vec![Lanes::ZERO; bands.count()],
            lowest_octaves: 0.0,
            polyphony: 0.0,
        }
    }

    pub fn clear(&mut self) {
        self.teeth.fill(Teeth::default());
        self.traits.fill(Lanes::ZERO);
        (self.lowest_octaves, self.polyphony) = (f32::MAX, 0.0);
    }

    pub fn bands(&self) -> impl Iterator<Item = (&Teeth, &Lanes<16>)> {
        self.teeth.iter().zip(&self.traits)
    }

    pub fn lowest_octaves(&self) -> f32 {
        self.lowest_octaves
    }

    /// 1 when no note is held, and 0 from when one fills a quarter of the window.
    pub fn resting(&self) -> f32 {
        (1.0 - 4.0 * self.polyphony).max(0.0)
    }

    pub fn polyphony(&self) -> f32 {
        self.polyphony
    }
}

/// Less work than `f32::max`, which has to mind what is no number.
#[inline(always)]
fn raise(tooth: &mut f32, height: f32) {
    *tooth = if height > *tooth { height } else { *tooth };
}

/// Calls `with_band` with the height of a tooth in each bin around a frequency.
#[inline(always)]
fn tooth(
    bands: &Bands,
    frequency_bins: f32,
    width_bins: f32,
    mut with_band: impl FnMut(usize, f32),
) {
    let around = Around::<CELL_BINS>::new(frequency_bins);
    let heights = ((around.offsets_bins / width_bins).squared() + 1.0).recip();
    for (bin, height) in (around.first_bin..).zip(heights.0) {
        if let Some(band) = bands.of_bin(bin.wrapping_sub(MARGIN_BINS)) {
            with_band(band, height);
        }
    }
}

vectorised! {
    pub fn add(combs: &mut Combs, bands: &Bands, note: &NoteFeatures, framing: &Framing) {
        let fundamental_bins = note.frequencies_bins.0[0];
        combs.lowest_octaves = combs
            .lowest_octaves
            .min((fundamental_bins * framing.bin_hz() / A4_HZ).log2());
        combs.polyphony += note.held;
        for partial in 0..note.count {
            let (frequency_bins, strength) =
                (note.frequencies_bins.0[partial], note.strengths.0[partial]);
            let width_bins =
                TOOTH_BINS + WIDENING_PER_SWEPT_BIN * note.sweep_bins * (partial + 1) as f32;
            let mut traits = Lanes::<16>::ZERO;
            for (value, row) in traits.0.iter_mut().zip(&note.partial_traits) {
                *value = row.0[partial];
            }
            traits.0[PARTIAL_TRAITS..].copy_from_slice(&note.traits);
            tooth(
                bands,
                frequency_bins,
                width_bins,
                #[inline(always)]
                |band, height| {
                    let teeth = &mut combs.teeth[band];
                    raise(&mut teeth.held, height * note.held);
                    raise(&mut teeth.starting, height * note.starting);
                    raise(&mut teeth.released, height * note.released);
                    if height * strength > teeth.strongest {
                        (teeth.strongest, combs.traits[band]) = (height * strength, traits);
                    }
                },
            );
            if partial < HALF_HARMONICS {
                tooth(
                    bands,
                    frequency_bins - 0.5 * fundamental_bins,
                    width_bins,
                    #[inline(always)]
                    |band, height| {
                        let teeth = &mut combs.teeth[band];
                        raise(&mut teeth.octave_below, height * note.held);
                    },
                );
            }
        }
    }
}
