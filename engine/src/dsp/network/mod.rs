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

pub use layers::sigmoid;

use crate::dsp::simd::{Lanes, vectorised};
use dense::{Dense, Weights};
use layers::{Convolution, Recurrence, rectified};

pub const FEATURES: usize = 48;
pub type Features = Lanes<FEATURES>;
/// No feature was further from 0 in training.
const LARGEST_FEATURE: f32 = 4.0;
/// What it says of one place, or of the whole row.
pub type Outputs = Lanes<4>;

/// The number of places is a multiple of this.
pub const GROUP_PLACES: usize = 8;
const NARROW: usize = 32;
const WIDE: usize = 64;
const PLACE_STATE: usize = 16;
const GROUP_STATE: usize = 32;

/// Joins rows of features, and holds them to the range of training. What is no number is the lowest.
#[inline(always)]
pub fn features(rows: [Lanes<8>; FEATURES / 8]) -> Features {
    let mut joined = Features::ZERO;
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

struct Layers {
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
    exit: Dense<NARROW, 4>,
}

impl Layers {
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

pub struct Network {
    layers: Box<Layers>,
    log_pace: f32,
    places: Vec<Lanes<NARROW>>,
    place_scratch: Vec<Lanes<NARROW>>,
    groups: Vec<Lanes<WIDE>>,
    group_scratch: Vec<Lanes<WIDE>>,
    outputs: Vec<Outputs>,
}

impl Network {
    pub fn new(weights: &[u8], places: usize) -> Self {
        Self {
            layers: Box::new(Layers::new(&mut Weights(weights))),
            log_pace: 0.0,
            places: vec![Lanes::ZERO; places],
            place_scratch: vec![Lanes::ZERO; places],
            groups: vec![Lanes::ZERO; places / GROUP_PLACES],
            group_scratch: vec![Lanes::ZERO; places / GROUP_PLACES],
            outputs: vec![Outputs::ZERO; places],
        }
    }

    /// The logits of each place, and those of the whole row. `pace` is the time between two runs,
    /// beside a Studio hop.
    pub fn run(
        &mut self,
        features: &[Features],
        state: &mut State,
        pace: f32,
    ) -> (&[Outputs], Outputs) {
        self.log_pace = pace.ln();
        read_places(self, features, state);
        let summary = read_groups(self, state);
        write_places(self);
        (&self.outputs, summary)
    }
}

vectorised! {
    fn read_places(network: &mut Network, features: &[Features], state: &mut State) {
        let Network {
            layers,
            places,
            place_scratch,
            log_pace,
            ..
        } = network;
        layers.entry.apply(
            features,
            places,
            #[inline(always)]
            |sum, place| *place = rectified(sum),
        );
        layers.early.apply(places, place_scratch);
        layers
            .place_memory
            .apply(places, &mut state.places, *log_pace);
        layers.place_return.apply(
            &state.places,
            places,
            #[inline(always)]
            |sum, place| *place = rectified(*place + sum),
        );
    }
}

vectorised! {
    fn read_groups(network: &mut Network, state: &mut State) -> Outputs {
        let Network {
            layers,
            places,
            place_scratch,
            groups,
            group_scratch,
            log_pace,
            ..
        } = network;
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
    fn write_places(network: &mut Network) {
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

    #[test]
    fn the_layers_read_exactly_the_weights_that_training_wrote() {
        let files: [&[u8]; 2] = [
            include_bytes!("../../../weights/contour.bf16"),
            include_bytes!("../../../weights/weighting.bf16"),
        ];
        for file in files {
            let padded = [file, &[0; 2]].concat();
            let mut weights = Weights(&padded);
            Layers::new(&mut weights);
            assert_eq!(weights.0.len(), 2);
        }
    }
}
