//! What the outputs carry, and that they add up.

use serde_json::{Value, json};
use untutti_tests::{Channels, Host, Message, assert_same, both_hosts, cut, mixed};

use crate::material::*;

fn main_output(host: &mut dyn Host, params: Value) -> Channels {
    host.configure(params);
    quartet(2).bounce(host).main().clone()
}

#[test]
fn isolate_plus_remove_is_the_input() {
    for mut host in both_hosts() {
        let [isolated, removed] = ["isolate", "remove"].map(|output| {
            main_output(
                &mut *host,
                json!({ "source": { "i32": 2 }, "output": { "string": output } }),
            )
        });
        assert!(quality_db(&isolated, 2, 0..2 * SECOND) > SEPARATED_DB);
        assert_same(
            &mixed(&[(1.0, &isolated), (1.0, &removed)]),
            &quartet(2).mix,
            ROUNDING,
        );
    }
}

#[test]
fn the_extra_outputs_carry_their_parts_and_add_up_to_the_input() {
    for mut host in both_hosts() {
        let mut take = quartet(2);
        let recording = take.bounce(&mut *host);
        assert!(mean_quality_db(&recording, 0..2 * SECOND) > SEPARATED_DB);
        let extra: Vec<_> = recording.buses[1..].iter().map(|bus| (1.0, bus)).collect();
        assert_same(&mixed(&extra), &take.mix, ROUNDING);

        take = held_tone(RATE_HZ, 1);
        take.messages = vec![(0, Message::Note(on(7, TONE_KEY)))];
        let eighth = take.bounce(&mut *host).part(8).clone();
        assert!(untutti::sdr_db(&take.mix, &eighth) > SEPARATED_DB);
    }
}

#[test]
fn remix_applies_both_gains() {
    for mut host in both_hosts() {
        let isolated = main_output(&mut *host, json!({}));
        let gains = json!({
            "output": { "string": "remix" }, "source_gain": { "f32": 0.0 }, "rest_gain": { "f32": -20.0 },
        });
        let expected = mixed(&[(0.1, &quartet(2).mix), (0.9, &isolated)]);
        assert_same(&main_output(&mut *host, gains), &expected, ROUNDING);
    }
}

#[test]
fn bypass_and_a_neutral_remix_are_the_input_with_the_same_latency() {
    for mut host in both_hosts() {
        for params in [
            json!({ "bypass": { "bool": true } }),
            json!({ "output": { "string": "remix" } }),
        ] {
            assert_same(&main_output(&mut *host, params), &quartet(2).mix, 0.0);
            assert!(host.latency_samples() > 0);
        }
    }
}

#[test]
fn automating_source_and_bypass_crossfades() {
    for mut host in both_hosts() {
        let mut take = quartet(3);
        take.messages
            .push((SECOND, Message::Parameter("Source", 3.0 / 15.0)));
        take.messages
            .push((2 * SECOND, Message::Parameter("Bypass", 1.0)));
        let recording = take.bounce(&mut *host);
        let settled = |second: usize| second * SECOND..second * SECOND + SECOND * 3 / 4;
        for (second, expected) in [recording.part(1), recording.part(4), &take.mix]
            .into_iter()
            .enumerate()
        {
            assert_same(
                &cut(recording.main(), settled(second)),
                &cut(expected, settled(second)),
                ROUNDING,
            );
        }

        // A constant input has no steps of its own.
        let mut take = untutti_tests::Take::new(RATE_HZ, vec![vec![1.0; SECOND]]);
        take.messages
            .push((SECOND / 2, Message::Parameter("Bypass", 1.0)));
        host.configure(json!({}));
        let step = steepest_step(take.bounce(&mut *host).main());
        assert!((0.001..0.01).contains(&step), "{step}");
    }
}

/// Only debug builds have the drill: controller 119 at 113 on channel 16.
#[cfg(debug_assertions)]
#[test]
fn after_a_panic_the_host_hears_the_delayed_input_until_the_next_start() {
    for mut host in both_hosts() {
        let (healthy, mut take) = (quartet(2).bounce(&mut *host), quartet(2));
        take.add_notes([(SECOND, controller(15, 119, 113))]);
        let recording = take.bounce(&mut *host);
        let (latency, end) = (host.latency_samples(), 2 * SECOND);
        let fault = SECOND - latency;
        recording
            .cut(0..fault)
            .assert_equals(&healthy.cut(0..fault));
        let after = recording.cut(fault..end);
        assert_same(after.main(), &cut(&take.mix, fault..end), 0.0);
        assert_same(after.rest(), after.main(), 0.0);
        assert_eq!(untutti_tests::level_db(after.part(1)), f64::NEG_INFINITY);

        take.transport = vec![(0, None)];
        take.play(&mut *host, 0..1);
        let again = quartet(2).play(&mut *host, 0..end);
        again
            .cut(latency..end)
            .assert_equals(&healthy.cut(0..end - latency));
    }
}
