//! The audio buses. Projects store their routing by index, so this order can never change.

use std::num::NonZeroU32;

use nice_plug::prelude::{AudioIOLayout, PortNames, new_nonzero_u32};

/// The rest, then the parts from 1 on.
const EXTRA_OUTPUT_NAMES: [&str; 9] = [
    "Rest", "Part 1", "Part 2", "Part 3", "Part 4", "Part 5", "Part 6", "Part 7", "Part 8",
];
const EXTRA_OUTPUTS: usize = EXTRA_OUTPUT_NAMES.len();
/// The main input and the sidechain.
pub const INPUT_BUSES: usize = 2;
pub const OUTPUT_BUSES: usize = 1 + EXTRA_OUTPUTS;

const STEREO: NonZeroU32 = new_nonzero_u32(2);
const MONO: NonZeroU32 = new_nonzero_u32(1);

/// In each layout, every bus is as wide as the main one.
pub const LAYOUTS: &[AudioIOLayout] = &[
    layout("Stereo", &[STEREO], &[STEREO; EXTRA_OUTPUTS]),
    layout("Mono", &[MONO], &[MONO; EXTRA_OUTPUTS]),
];

const fn layout(
    name: &'static str,
    sidechain: &'static [NonZeroU32],
    extra_outputs: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(sidechain[0]),
        main_output_channels: Some(sidechain[0]),
        aux_input_ports: sidechain,
        aux_output_ports: extra_outputs,
        names: PortNames {
            layout: Some(name),
            // The framework would give the output the input's name. Unset, both are right.
            main_input: None,
            main_output: None,
            aux_inputs: &["Sidechain"],
            aux_outputs: &EXTRA_OUTPUT_NAMES,
        },
    }
}
