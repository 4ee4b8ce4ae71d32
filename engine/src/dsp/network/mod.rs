//! The small causal network that both trained stages use, each with its own weights.
//!
//! It reads a row of *places*: bands of the spectrum, or candidates for a pitch. The same weights
//! serve every place. It looks at three scales, and remembers at each:
//!
//! ```text
//! features ─ place ──────────────────────────── place ─ outputs
//!              └─ group of eight ───── group ─────┘
//!                     └─ whole row ──────┴─ summary
//! ```
//!
//! `training/network.py` is its twin, and writes the weights.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod dense;
mod layers;
mod named;

pub use layers::sigmoid;
pub(crate) use named::named_features;

use crate::dsp::simd::{Lanes, vectorised};
use dense::{Dense, Weights};
use layers::{Convolution, Recurrence, rectified};

/// No feature was further from 0 in training.
const LARGEST_FEATURE: f32 = 4.0;
/// What it says of the whole row.
pub type Summary = Lanes<4>;

/// The number of places is a multiple of this.
pub const GROUP_PLACES: usize = 8;
const NARROW: usize = 32;
const WIDE: usize = 64;
const PLACE_STATE: usize = 16;
const GROUP_STATE: usize = 32;

/// Joins rows of features, and holds them to the range of training. What is no number is the lowest.
#[inline(always)]
pub fn features<const ROWS: usize, const FEATURES: usize>(
    rows: [Lanes<8>; ROWS],
) -> Lanes<FEATURES> {
    const { assert!(8 * ROWS == FEATURES) };
    let mut joined = Lanes::ZERO;
    for (index, row) in rows.into_iter().enumerate() {
        row.max(Lanes::splat(-LARGEST_FEATURE))
            .smaller(Lanes::splat(LARGEST_FEATURE))
            .store(&mut joined.0, 8 * index);
    }
    joined
}

/// What the network remembers of one part.
pub struct State {
    places: Vec<Lanes<PLACE_STATE>>,
    groups: Vec<Lanes<GROUP_STATE>>,
    whole: [Lanes<WIDE>; 1],
}

impl State {
    pub fn new(places: usize) -> Self {
        Self {
            places: vec![Lanes::ZERO; places],
            groups: vec![Lanes::ZERO; places / GROUP_PLACES],
            whole: [Lanes::ZERO],
        }
    }

    pub fn reset(&mut self) {
        self.places.fill(Lanes::ZERO);
        self.groups.fill(Lanes::ZERO);
        self.whole = [Lanes::ZERO];
    }
}

struct Layers<const FEATURES: usize, const OUTPUTS: usize> {
    entry: Dense<FEATURES, NARROW>,
    early: Convolution<NARROW>,
    place_memory: Recurrence<NARROW, { 2 * PLACE_STATE }>,
    place_return: Dense<PLACE_STATE, NARROW>,
    gather: Dense<NARROW, WIDE>,
    across: Convolution<WIDE>,
    group_memory: Recurrence<WIDE, { 2 * GROUP_STATE }>,
    group_return: Dense<GROUP_STATE, WIDE>,
    means: Dense<WIDE, WIDE>,
    peaks: Dense<WIDE, WIDE>,
    whole_memory: Recurrence<WIDE, { 2 * WIDE }>,
    whole_return: Dense<WIDE, WIDE>,
    summary: Dense<WIDE, 4>,
    broadcast: Dense<WIDE, WIDE>,
    scatter: Dense<WIDE, NARROW>,
    blend: Dense<NARROW, NARROW>,
    late: Convolution<NARROW>,
    exit: Dense<NARROW, OUTPUTS>,
}

impl<const FEATURES: usize, const OUTPUTS: usize> Layers<FEATURES, OUTPUTS> {
    fn new(weights: &mut Weights<'_>) -> Self {
        Self {
            entry: Dense::new(weights),
            early: Convolution::new(weights),
            place_memory: Recurrence::new(weights),
            place_return: Dense::new(weights),
            gather: Dense::new(weights),
            across: Convolution::new(weights),
            group_memory: Recurrence::new(weights),
            group_return: Dense::new(weights),
            means: Dense::new(weights),
            peaks: Dense::new(weights),
            whole_memory: Recurrence::new(weights),
            whole_return: Dense::new(weights),
            summary: Dense::new(weights),
            broadcast: Dense::new(weights),
            scatter: Dense::new(weights),
            blend: Dense::new(weights),
            late: Convolution::new(weights),
            exit: Dense::new(weights),
        }
    }
}

/// A run of the network is these in turn, so that its work can be spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    ReadPlaces,
    Remember,
    WritePlaces,
}

impl Pass {
    pub const ALL: [Self; 3] = [Self::ReadPlaces, Self::Remember, Self::LAST];
    pub const LAST: Self = Self::WritePlaces;
}

pub struct Network<const FEATURES: usize, const OUTPUTS: usize> {
    layers: Box<Layers<FEATURES, OUTPUTS>>,
    log_pace: f32,
    places: Vec<Lanes<NARROW>>,
    place_scratch: Vec<Lanes<NARROW>>,
    groups: Vec<Lanes<WIDE>>,
    group_scratch: Vec<Lanes<WIDE>>,
    outputs: Vec<Lanes<OUTPUTS>>,
    summary: Summary,
}

impl<const FEATURES: usize, const OUTPUTS: usize> Network<FEATURES, OUTPUTS> {
    pub fn new(weights: &[u8], places: usize) -> Self {
        Self {
            layers: Box::new(Layers::new(&mut Weights(weights))),
            log_pace: 0.0,
            places: vec![Lanes::ZERO; places],
            place_scratch: vec![Lanes::ZERO; places],
            groups: vec![Lanes::ZERO; places / GROUP_PLACES],
            group_scratch: vec![Lanes::ZERO; places / GROUP_PLACES],
            outputs: vec![Lanes::ZERO; places],
            summary: Summary::ZERO,
        }
    }

    /// `pace` is the time between two runs, beside a Studio hop.
    pub fn take(&mut self, pass: Pass, features: &[Lanes<FEATURES>], state: &mut State, pace: f32) {
        self.log_pace = pace.ln();
        match pass {
            Pass::ReadPlaces => read_places(self, features),
            Pass::Remember => self.summary = remember(self, state),
            Pass::WritePlaces => write_places(self),
        }
    }

    /// The logits of each place, after the last pass.
    pub fn outputs(&self) -> &[Lanes<OUTPUTS>] {
        &self.outputs
    }

    pub fn summary(&self) -> Summary {
        self.summary
    }
}

vectorised! {
    fn read_places<const FEATURES: usize, const OUTPUTS: usize>(
        network: &mut Network<FEATURES, OUTPUTS>,
        features: &[Lanes<FEATURES>],
    ) {
        let Network {
            layers,
            places,
            place_scratch,
            ..
        } = network;
        layers.entry.apply(
            features,
            places,
            #[inline(always)]
            |sum, place| *place = rectified(sum),
        );
        layers.early.apply(places, place_scratch);
    }
}

vectorised! {
    fn remember<const FEATURES: usize, const OUTPUTS: usize>(
        network: &mut Network<FEATURES, OUTPUTS>,
        state: &mut State,
    ) -> Summary {
        let Network {
            layers,
            places,
            place_scratch,
            groups,
            group_scratch,
            log_pace,
            ..
        } = network;
        layers
            .place_memory
            .apply(places, &mut state.places, *log_pace);
        layers.place_return.apply(
            &state.places,
            places,
            #[inline(always)]
            |sum, place| *place = rectified(*place + sum),
        );

        let means = &mut place_scratch[..groups.len()];
        for (mean, members) in means.iter_mut().zip(places.as_chunks::<GROUP_PLACES>().0) {
            let mut sum = Lanes::ZERO;
            for member in members {
                sum += *member;
            }
            *mean = sum / GROUP_PLACES as f32;
        }
        layers.gather.apply(
            means,
            groups,
            #[inline(always)]
            |sum, group| *group = rectified(sum),
        );
        layers.across.apply(groups, group_scratch);
        layers
            .group_memory
            .apply(groups, &mut state.groups, *log_pace);
        layers.group_return.apply(
            &state.groups,
            groups,
            #[inline(always)]
            |sum, group| *group = rectified(*group + sum),
        );

        let (mut sum, mut peaks) = (Lanes::ZERO, Lanes::ZERO);
        for group in groups.iter() {
            sum += *group;
            peaks = peaks.max(*group);
        }
        let whole =
            rectified(layers.means.of(&(sum / groups.len() as f32)) + layers.peaks.of(&peaks));
        layers
            .whole_memory
            .apply(&[whole], &mut state.whole, *log_pace);
        let whole = rectified(whole + layers.whole_return.of(&state.whole[0]));
        let context = layers.broadcast.of(&whole);
        for group in groups {
            *group = rectified(*group + context);
        }
        layers.summary.of(&whole)
    }
}

vectorised! {
    fn write_places<const FEATURES: usize, const OUTPUTS: usize>(
        network: &mut Network<FEATURES, OUTPUTS>,
    ) {
        let Network {
            layers,
            places,
            place_scratch,
            groups,
            outputs,
            ..
        } = network;
        layers.blend.write(places, place_scratch);
        layers.scatter.apply(
            groups,
            place_scratch.as_chunks_mut::<GROUP_PLACES>().0,
            #[inline(always)]
            |context, members| {
                for member in members {
                    // Otherwise the compiler takes one lane of each member at a time.
                    *member = rectified(*std::hint::black_box(&*member) + context);
                }
            },
        );
        layers.late.apply(place_scratch, places);
        layers.exit.write(place_scratch, outputs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those of `training/reference.py`.
    const FRAMES: usize = 6;
    const PLACES: usize = 24;
    const PACE: f32 = 0.5;

    fn check<const FEATURES: usize, const OUTPUTS: usize>(weights: &[u8], reference: &[u8]) {
        let padded = [weights, &[0; 2]].concat();
        let mut left = Weights(&padded);
        Layers::<FEATURES, OUTPUTS>::new(&mut left);
        assert_eq!(left.0.len(), 2);

        let mut expected = reference
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f32::from_le_bytes);
        let mut network = Network::<FEATURES, OUTPUTS>::new(weights, PLACES);
        let mut state = State::new(PLACES);
        for frame in 0..FRAMES {
            let features: [_; PLACES] = std::array::from_fn(|place| {
                let first = (frame * PLACES + place) * FEATURES;
                Lanes::from_fn(|index| ((first + index).pow(2) % 61) as f32 / 32.0 - 1.0)
            });
            for pass in Pass::ALL {
                network.take(pass, &features, &mut state, PACE);
            }
            let places = network.outputs().iter().flat_map(|place| place.0);
            for logit in places.chain(network.summary().0) {
                let wanted = expected.next().unwrap();
                assert!(
                    (logit - wanted).abs() < 0.05 + 0.01 * wanted.abs(),
                    "{logit} {wanted}"
                );
            }
        }
        assert_eq!(expected.next(), None);
    }

    #[test]
    fn both_networks_give_what_pytorch_gave() {
        check::<48, 4>(
            include_bytes!("../../../weights/contour.bf16"),
            include_bytes!("../../../weights/contour.reference"),
        );
        check::<64, 8>(
            include_bytes!("../../../weights/weighting.bf16"),
            include_bytes!("../../../weights/weighting.reference"),
        );
    }
}
