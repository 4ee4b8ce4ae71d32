//! The mixer's faders, pans, mutes and solos.

use std::ops::Range;

use serde_json::{Value, json};
use untutti_tests::{Channels, Message, Recording, Take, assert_same, both_hosts, cut, mixed};

use crate::material::*;

/// Long after a change in second `second` has faded in, and before the next is heard.
fn settled(second: usize) -> Range<usize> {
    second * SECOND..second * SECOND + SECOND * 3 / 4
}

/// A fader's position for the host.
fn fader(decibels: f64) -> f64 {
    ((decibels + 60.0) / 72.0).powi(2)
}

fn remix() -> Value {
    json!({ "output": { "string": "remix" } })
}

fn power(channels: &Channels) -> f32 {
    channels
        .iter()
        .flatten()
        .map(|sample| sample * sample)
        .sum()
}

#[test]
fn two_gains_and_a_pan_are_automated_at_once() {
    for mut host in both_hosts() {
        host.configure(remix());
        let mut take = quartet(3);
        take.messages.extend([
            (SECOND, Message::Parameter("Part 1 Fader", fader(-20.0))),
            (SECOND, Message::Parameter("Part 2 Fader", fader(6.0))),
            (SECOND, Message::Parameter("Part 4 Pan", 0.0)),
            (2 * SECOND, Message::Parameter("Part 3 Mute", 1.0)),
            (2 * SECOND, Message::Parameter("Part 4 Pan", 0.5)),
        ]);
        let whole = take.bounce(&mut *host);
        let second = |second| (whole.cut(settled(second)), cut(&take.mix, settled(second)));
        let (untouched, mix) = second(0);
        assert_same(untouched.main(), &mix, 0.0);

        let without = |number, (heard, mix): &(Recording, Channels)| {
            let [first, second, gone] = [1, 2, number].map(|number| heard.part(number));
            let raised = 10f32.powf(6.0 / 20.0) - 1.0;
            mixed(&[(1.0, mix), (-0.9, first), (raised, second), (-1.0, gone)])
        };
        let panned = second(1);
        let cello = mixed(&[(1.0, panned.0.main()), (-1.0, &without(4, &panned))]);
        let played = panned.0.part(4);
        assert!(power(&played[1..].to_vec()) > 0.5 * power(played));
        assert!(cello[1].iter().all(|sample| sample.abs() < ROUNDING));
        assert!((power(&cello) / power(played) - 1.0).abs() < 0.1);

        let muted = second(2);
        assert_same(muted.0.main(), &without(3, &muted), ROUNDING);
    }
}

#[test]
fn solos_are_saved_and_leave_the_extra_outputs_and_the_other_modes_alone() {
    for (mut host, mut reopened) in both_hosts().zip(both_hosts()) {
        let plain = quartet(2).bounce(&mut *host);
        let mut params = json!({ "solo_2": { "bool": true }, "rest_solo": { "bool": true } });
        host.configure(params.clone());
        quartet(2).bounce(&mut *host).assert_equals(&plain);

        params["output"] = remix()["output"].take();
        host.configure(params);
        assert!(reopened.load_state(host.save_state().to_string().as_bytes()));
        let soloed = quartet(2).bounce(&mut *reopened);
        let expected = mixed(&[(1.0, plain.part(2)), (1.0, plain.rest())]);
        assert_same(soloed.main(), &expected, ROUNDING);
        assert_same(soloed.part(1), plain.part(1), 0.0);
    }
}

#[test]
fn the_controls_move_without_clicks() {
    for mut host in both_hosts() {
        for name in ["Rest Fader", "Rest Pan", "Rest Mute", "Part 5 Solo"] {
            // A constant input has no steps of its own.
            let mut take = Take::new(RATE_HZ, vec![vec![0.25; SECOND]; 2]);
            take.messages
                .push((SECOND / 2, Message::Parameter(name, 1.0)));
            host.configure(remix());
            let step = steepest_step(take.bounce(&mut *host).main());
            assert!((0.0005..0.005).contains(&step), "{name}: {step}");
        }
    }
}
