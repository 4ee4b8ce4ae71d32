//! The residual: what the sinusoids leave is shared out by soft masks, up to Nyquist.
//!
//! Each partial claims its skirt, each note some breath between and above its partials, and the
//! guard the remainder. In stereo every claim has an image, and the mask is a Wiener filter:
//!
//! ```text
//! share = claim · image · (Σ claim · image)⁻¹ · residual
//! ```

use super::Track;
use super::atom::ComplexStrip;
use crate::model::{NotePrior, Priors};
use crate::simd::ComplexLanes;
use crate::spectrum::{MARGIN_BINS, padded_row};
use crate::strip::{CELL_BINS, Cell};
use crate::{Framing, Spectrum};

const NOTE_GUARD: f32 = 0.3;
const GUARD_CLAIM: f32 = 0.21;
const SKIRT_DIFFUSE: f32 = 0.0;

pub struct Residual {
    left: Vec<f32>,
    right: Vec<f32>,
    cross_real: Vec<f32>,
    cross_imaginary: Vec<f32>,
    /// The residual over the sum of all claims.
    weighted: Spectrum,
    cells: usize,
    guard_scale: f32,
}

impl Residual {
    pub fn new(framing: &Framing) -> Self {
        let row = padded_row(framing);
        Self {
            left: row.clone(),
            right: row.clone(),
            cross_real: row.clone(),
            cross_imaginary: row,
            weighted: Spectrum::new(framing),
            guard_scale: 0.0,
            cells: framing.bins().div_ceil(CELL_BINS),
        }
    }

    #[inline(always)]
    pub fn weigh(&mut self, priors: &Priors, tracks: &[Track], unexplained: &Spectrum) {
        let stereo = unexplained.channels == 2;
        let shared: f32 = priors.notes.iter().map(|note| note.guard_share).sum();
        self.guard_scale = (GUARD_CLAIM + NOTE_GUARD * shared / (1.0 + shared)) / (1.0 + shared);
        let guard_claim = self.guard_scale * (1.0 + shared);
        self.left
            .iter_mut()
            .zip(&priors.guard)
            .for_each(|(claim, guard)| *claim = guard_claim * guard);
        for note in &priors.notes {
            for_each_breath(
                note,
                priors,
                self.cells,
                #[inline(always)]
                |first_bin, claim| Cell::splat(claim).add_to(&mut self.left, first_bin),
            );
        }
        if stereo {
            self.right.copy_from_slice(&self.left);
            self.cross_real.fill(0.0);
            self.cross_imaginary.fill(0.0);
        }
        for (prior, track) in priors.partials.iter().zip(tracks) {
            (track.claim * (prior.image.left + SKIRT_DIFFUSE))
                .add_to(&mut self.left, track.first_bin);
            if stereo {
                (track.claim * (prior.image.right + SKIRT_DIFFUSE))
                    .add_to(&mut self.right, track.first_bin);
                (track.claim * prior.image.cross.re).add_to(&mut self.cross_real, track.first_bin);
                (track.claim * prior.image.cross.im)
                    .add_to(&mut self.cross_imaginary, track.first_bin);
            }
        }
        for first_bin in (0..self.cells).map(|cell| MARGIN_BINS + cell * CELL_BINS) {
            let inverse_left = Cell::splat(1.0) / Cell::load(&self.left, first_bin);
            let left = unexplained.load(0, first_bin);
            if stereo {
                // Elimination, as a determinant of two tiny powers would underflow.
                let cross = ComplexLanes {
                    real: Cell::load(&self.cross_real, first_bin),
                    imaginary: Cell::load(&self.cross_imaginary, first_bin),
                };
                let lean = cross * inverse_left;
                let own = Cell::load(&self.right, first_bin) - (lean * cross.conjugate()).real;
                let right =
                    (unexplained.load(1, first_bin) - lean * left) * (Cell::splat(1.0) / own);
                self.weighted.store(1, first_bin, right);
                self.weighted
                    .store(0, first_bin, left * inverse_left - lean.conjugate() * right);
            } else {
                self.weighted.store(0, first_bin, left * inverse_left);
            }
        }
    }

    #[inline(always)]
    pub fn add_share(
        &self,
        note: &NotePrior,
        priors: &Priors,
        tracks: &[Track],
        output: &mut Spectrum,
    ) {
        for index in note.partials.clone() {
            let (
                image,
                Track {
                    claim, first_bin, ..
                },
            ) = (&priors.partials[index].image, &tracks[index]);
            let left: ComplexStrip = self.weighted.load(0, *first_bin) * *claim;
            if output.channels == 2 {
                let right = self.weighted.load(1, *first_bin) * *claim;
                output.add(
                    0,
                    *first_bin,
                    left * (image.left + SKIRT_DIFFUSE) + right * image.cross.conj(),
                );
                output.add(
                    1,
                    *first_bin,
                    right * (image.right + SKIRT_DIFFUSE) + left * image.cross,
                );
            } else {
                output.add(0, *first_bin, left * (1.0 + SKIRT_DIFFUSE));
            }
        }
        for_each_breath(
            note,
            priors,
            self.cells,
            #[inline(always)]
            |first_bin, claim| {
                for channel in 0..output.channels {
                    output.add(
                        channel,
                        first_bin,
                        self.weighted.load::<CELL_BINS>(channel, first_bin)
                            * (Cell::load(&priors.guard, first_bin)
                                * (self.guard_scale * note.guard_share)
                                + claim),
                    );
                }
            },
        );
    }
}

/// A note's breath follows its partials' power, and falls away above the last.
#[inline(always)]
fn for_each_breath(
    note: &NotePrior,
    priors: &Priors,
    cells: usize,
    mut claim: impl FnMut(usize, f32),
) {
    let partials = &priors.partials[note.partials.clone()];
    let (Some(first), Some(last)) = (partials.first(), partials.last()) else {
        return;
    };
    for cell in 0..cells {
        let middle_bins = (cell as f32 + 0.5) * CELL_BINS as f32;
        let position = middle_bins / first.frequency_bins;
        let above = position as usize;
        let power = match partials.get(above) {
            Some(partial) if above == 0 => partial.power * position * position,
            Some(partial) => 0.5 * (partial.power + partials[above - 1].power),
            None => last.power * (last.frequency_bins / middle_bins).powi(2),
        };
        claim(MARGIN_BINS + cell * CELL_BINS, note.breath * power);
    }
}
