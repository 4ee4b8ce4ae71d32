//! Buses that are inactive, missing or of another width than the plugin's.

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use untutti_tests::{
    BareVst3, Bus, Clap, Vst3, Wiring, assert_same, both_careless_hosts, cut, level_db,
};
use vst3_host::{BusDirection, MediaType};

use crate::material::*;

/// Every subset of the sidechain and the extra outputs, absent in each way, and every number of
/// buses that the host could stop at.
fn every_wiring() -> Vec<Wiring> {
    let mut wirings = Vec::new();
    for absent in [Bus::NullSamples, Bus::NullChannels, Bus::NoChannels] {
        wirings.extend((0..1 << 10).map(|subset: usize| {
            let bus = |index: usize| {
                if subset >> index & 1 == 1 {
                    absent
                } else {
                    Bus::Connected
                }
            };
            let mut outputs = std::array::from_fn(bus);
            outputs[0] = Bus::Connected;
            Wiring {
                inputs: [Bus::Connected, bus(0)],
                outputs,
            }
        }));
    }
    for sidechain in [Bus::Connected, Bus::Missing] {
        wirings.extend((1..=10).map(|count| Wiring {
            inputs: [Bus::Connected, sidechain],
            outputs: std::array::from_fn(|at| {
                if at < count {
                    Bus::Connected
                } else {
                    Bus::Missing
                }
            }),
        }));
    }
    wirings
}

#[test]
fn the_buses_that_are_there_play_on_whichever_others_are_not() {
    const BLOCK_SAMPLES: usize = 8;
    for player in both_careless_hosts().iter_mut().map(Box::as_mut) {
        let mut take = quartet(3);
        player.activate(take.setup());
        let expected = take.play(player, 0..take.samples());
        assert!(level_db(expected.main()) > -60.0);
        (take.block_samples, take.wirings) = (vec![BLOCK_SAMPLES], every_wiring());
        player.activate(take.setup());
        let recording = take.play(player, 0..take.samples());
        let starts = (0..take.samples()).step_by(BLOCK_SAMPLES);
        for (start, wiring) in starts.zip(take.wirings.iter().cycle()) {
            let block = |bus| cut(bus, start..start + BLOCK_SAMPLES);
            for bus in (0..10).filter(|&bus| wiring.outputs[bus] == Bus::Connected) {
                assert_same(
                    &block(&recording.buses[bus]),
                    &block(&expected.buses[bus]),
                    0.0,
                );
            }
        }
    }
}

#[test]
fn a_missing_main_input_is_silence_and_a_missing_main_output_spares_the_others() {
    for player in both_careless_hosts().iter_mut().map(Box::as_mut) {
        let mut take = quartet(1);
        let expected = take.bounce(player);
        take.wirings[0].outputs[0] = Bus::NullSamples;
        assert_same(take.bounce(player).part(1), expected.part(1), 0.0);
        take.wirings[0] = Wiring {
            inputs: [Bus::Missing; 2],
            ..Wiring::default()
        };
        assert_eq!(level_db(take.bounce(player).main()), f64::NEG_INFINITY);
    }
}

#[test]
fn vst3_buses_can_be_switched_off_and_on_between_activations() {
    let (host, take) = (&mut Vst3::default(), quartet(1));
    let expected = take.bounce(host);
    for subset in [0, 0b01_0101_0101, 0b10_1010_1010, 0b11_1111_1111] {
        let is_on = |index: usize| subset >> index & 1 == 1;
        host.plugin.stop_processing().unwrap();
        let outputs = (1..10).map(|index| (BusDirection::Output, index as i32, is_on(index)));
        for (direction, index, on) in outputs.chain([(BusDirection::Input, 1, is_on(0))]) {
            host.plugin
                .set_bus_active(MediaType::Audio, direction, index, on)
                .unwrap();
        }
        let recording = take.bounce(host);
        for bus in (0..10).filter(|&bus| bus == 0 || is_on(bus)) {
            assert_same(&recording.buses[bus], &expected.buses[bus], 0.0);
        }
    }
}

#[test]
fn the_vst3_main_bus_decides_the_layout() {
    let host = BareVst3::default();
    assert_eq!(host.arrange(&[1], &[1]), (true, 1));
    assert_eq!(host.arrange(&[2, 0], &[2, 0, 2]), (true, 2));
    assert_eq!(host.arrange(&[1, 2], &[1, 2, 2]), (false, 1));
    assert_eq!(host.arrange(&[1], &[2]), (false, 2));
    assert_eq!(host.arrange(&[6], &[6]), (false, 2));
}

#[test]
fn the_buses_keep_their_names_and_order() {
    let mut host = Clap::default();
    let (ports, plugin) = host.extension::<PluginAudioPorts>();
    let names = |is_input| -> Vec<String> {
        let name = |index| {
            let buffer = &mut AudioPortInfoBuffer::new();
            String::from_utf8_lossy(ports.get(&plugin, index, is_input, buffer).unwrap().name)
                .into()
        };
        (0..ports.count(&plugin, is_input)).map(name).collect()
    };
    assert_eq!(names(true), ["Input", "Sidechain"]);
    let outputs = "Output,Rest,Part 1,Part 2,Part 3,Part 4,Part 5,Part 6,Part 7,Part 8";
    assert_eq!(names(false).join(","), outputs);
}
