//! The mix as four pieces: the filter's estimate of a part and the remainder, each along the part's
//! axis and across it. The weighted part is their sum, with a gain for each piece in each band,
//! less what `stereo` cancels.

use super::axis::{Axis, ComplexCell};
use super::bands::Bands;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::spectrum::pair_at;
use crate::dsp::strip::{Cell, MARGIN_BINS};
use crate::{Framing, Spectrum};

/// For the estimate and the remainder along the axis, then across it.
pub type Gains = Lanes<4>;
/// The filter's estimate as it is.
pub const UNWEIGHTED: Gains = Lanes([1.0, 0.0, 1.0, 0.0]);
/// The gains of the estimate and of the mix along the axis, then across it, and that with which the
/// mix across the axis is added to the part along it.
pub type Mixing = Lanes<5>;
/// How many numbers training is given for each band.
pub const PRODUCTS: usize = 16;

/// The cancelling follows the gains, as it takes out a share of what they let in.
#[inline(always)]
pub fn mixing(
    Lanes([estimate, remainder, estimate_across, remainder_across]): Gains,
    powers: &Powers,
    slope: f32,
) -> Mixing {
    let share = powers.estimate() / (powers.estimate() + powers.remainder() + f32::MIN_POSITIVE);
    Lanes([
        estimate - remainder,
        remainder,
        estimate_across - remainder_across,
        remainder_across,
        -slope * (remainder + share * (estimate - remainder)),
    ])
}

/// The powers of one band's pieces.
#[derive(Clone, Copy)]
pub struct Powers {
    /// In the order of the [`Gains`].
    pub pieces: Lanes<4>,
    /// The inner product of the estimate and the remainder.
    pub shared: f32,
    /// That of the mix along the axis and across it: to which side the band leans.
    pub lean: f32,
    pub other_parts: f32,
}

impl Powers {
    #[inline(always)]
    pub fn of(sums: &Lanes<8>) -> Self {
        Self {
            pieces: Lanes::load(&sums.0, 0),
            shared: sums.0[4],
            lean: sums.0[5],
            other_parts: sums.0[6],
        }
    }

    #[inline(always)]
    pub fn estimate(&self) -> f32 {
        self.pieces.0[0] + self.pieces.0[2]
    }

    #[inline(always)]
    pub fn remainder(&self) -> f32 {
        self.pieces.0[1] + self.pieces.0[3]
    }
}

#[derive(Clone, Copy)]
pub struct Split<'a> {
    pub bands: &'a Bands,
    pub axis: Axis,
    pub mix: &'a Spectrum,
    pub estimate: &'a Spectrum,
}

impl Split<'_> {
    #[inline(always)]
    fn pieces(&self, first_bin: usize) -> [ComplexCell; 4] {
        let (mix, estimate) = (
            self.axis.load(self.mix, first_bin),
            self.axis.load(self.estimate, first_bin),
        );
        [
            estimate[0],
            mix[0] - estimate[0],
            estimate[1],
            mix[1] - estimate[1],
        ]
    }

    /// See [`crate::training::Example::products`].
    pub fn products(
        &self,
        truth: &Spectrum,
        slopes: &[f32],
        framing: &Framing,
    ) -> Vec<[f32; PRODUCTS]> {
        let mut halves = [(); 2].map(|()| vec![Lanes::ZERO; self.bands.count()]);
        for (half, sums) in halves.iter_mut().enumerate() {
            self.bands.sum(sums, |first_bin| {
                let ([own, other, own_across, other_across], [truth, truth_across]) =
                    (self.pieces(first_bin), self.axis.load(truth, first_bin));
                let across = own_across + other_across;
                if half == 0 {
                    [
                        own.power(),
                        own.agreement(other),
                        other.power(),
                        truth.agreement(own),
                        truth.agreement(other),
                        own_across.power(),
                        own_across.agreement(other_across),
                        other_across.power(),
                    ]
                } else {
                    [
                        truth_across.agreement(own_across),
                        truth_across.agreement(other_across),
                        across.agreement(own),
                        across.agreement(other),
                        across.agreement(truth),
                        truth.power() + truth_across.power(),
                        Cell::ZERO,
                        Cell::ZERO,
                    ]
                }
            });
        }
        let band = |(band, span): (usize, &std::ops::Range<usize>)| {
            let mut products = std::array::from_fn(|index| halves[index / 8][band].0[index % 8]);
            products[PRODUCTS - 2..]
                .copy_from_slice(&[slopes[band], span.start as f32 * framing.bin_hz()]);
            products
        };
        self.bands.spans().iter().enumerate().map(band).collect()
    }
}

vectorised! {
    /// Fills `sums` with what [`Powers::of`] reads. `all_parts` is the sum of all estimates.
    pub fn measure(split: Split<'_>, all_parts: &Spectrum, sums: &mut [Lanes<8>]) {
        split.bands.sum(
            sums,
            #[inline(always)]
            |first_bin| {
                let pieces = split.pieces(first_bin);
                let left: ComplexCell =
                    all_parts.load(0, first_bin) - split.estimate.load(0, first_bin);
                let right: ComplexCell =
                    all_parts.load(1, first_bin) - split.estimate.load(1, first_bin);
                [
                    pieces[0].power(),
                    pieces[1].power(),
                    pieces[2].power(),
                    pieces[3].power(),
                    pieces[0].agreement(pieces[1]) + pieces[2].agreement(pieces[3]),
                    (pieces[0] + pieces[1]).agreement(pieces[2] + pieces[3]),
                    left.power() + right.power(),
                    Cell::ZERO,
                ]
            },
        );
    }
}

vectorised! {
    /// Weights an estimate in place. One note's estimate gets `share` of what its part takes from the mix.
    pub fn weight(
        bands: &Bands,
        axis: Axis,
        mixings: &[Mixing],
        mix: &Spectrum,
        share: f32,
        estimate: &mut Spectrum,
    ) {
        let wide_spans = if mix.channels == 2 {
            bands.wide_spans()
        } else {
            &[]
        };
        let end_bin = wide_spans.first().map_or(usize::MAX, |span| span.start);
        bands.spread(
            mixings,
            end_bin,
            #[inline(always)]
            |first_bin, gains| {
                let (whole, own) = (axis.load(mix, first_bin), axis.load(estimate, first_bin));
                let along = own[0] * gains[0]
                    + whole[0] * (gains[1] * share)
                    + whole[1] * (gains[4] * share);
                let across = own[1] * gains[2] + whole[1] * (gains[3] * share);
                axis.store(estimate, first_bin, [along, across]);
            },
        );
        // Where the gains are the same for many bins, turning them is less work than turning the bins.
        for span in wide_spans {
            let Lanes(gains) = mixings[bands.of_bin(span.start).unwrap_or(0)];
            let of_own = axis.matrix(gains[0], gains[2], 0.0);
            let of_whole = axis.matrix(gains[1] * share, gains[3] * share, gains[4] * share);
            let span = MARGIN_BINS + span.start..MARGIN_BINS + span.end;
            let rows = mix.rows(span.clone());
            estimate.rewrite(
                span,
                #[inline(always)]
                |bin, own| {
                    let (own, whole) = (of_own.times(own), of_whole.times(pair_at(rows, bin)));
                    [own[0] + whole[0], own[1] + whole[1]]
                },
            );
        }
    }
}
