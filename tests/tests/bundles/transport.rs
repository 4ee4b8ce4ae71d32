//! Starting, stopping, looping and jumping.

use serde_json::json;
use untutti_tests::{Take, assert_same, both_hosts, cut};

use crate::material::*;

/// Whether a note from before the transport moved still sounds after it.
fn survives(transport: &[(usize, Option<i64>)]) -> [bool; 2] {
    let mut take = probe([(0, on(0, TONE_KEY))]);
    take.transport = transport.to_vec();
    let mut answers = both_hosts().map(|mut host| {
        let recording = take.bounce(&mut *host);
        assert!(isolates(&recording, 0));
        isolates(&recording, 2)
    });
    [(); 2].map(|()| answers.next().unwrap())
}

#[test]
fn a_stop_a_loop_a_jump_and_a_restart_each_end_the_notes() {
    let (start, stop) = ((0, Some(0)), (SECOND, None));
    assert_eq!(survives(&[start, stop]), [false; 2]);
    assert_eq!(survives(&[start, (SECOND, Some(0))]), [false; 2]);
    assert_eq!(survives(&[start, (SECOND, Some(1_000_000))]), [false; 2]);
    assert_eq!(
        survives(&[start, stop, (SECOND + 1, Some(SECOND as i64))]),
        [false; 2]
    );
}

#[test]
fn varispeed_pre_roll_and_a_stopped_transport_end_no_notes() {
    let at_speed = |speed: f64| -> Vec<_> {
        let starts = (0..4 * SECOND).step_by(512);
        starts
            .map(|sample| (sample, Some((sample as f64 * speed) as i64)))
            .collect()
    };
    for transport in [at_speed(0.0), at_speed(0.5), at_speed(2.0), vec![(0, None)]] {
        assert_eq!(survives(&transport), [true; 2]);
    }
}

#[test]
fn a_note_that_the_host_sends_again_at_a_loop_needs_only_one_note_off() {
    let mut take = probe([0, SECOND / 4].map(|sample| (sample, on(0, TONE_KEY))));
    take.add_notes([(SECOND, off(0, TONE_KEY))]);
    take.transport.push((SECOND / 4, Some(0)));
    for mut host in both_hosts() {
        let recording = take.bounce(&mut *host);
        assert_eq!(isolated_tones(&recording), [true, false]);
    }
}

#[test]
fn a_loop_does_not_click() {
    let (mut take, seam) = (held_tone(RATE_HZ, 2), SECOND / 2);
    take.add_notes([(seam, on(0, TONE_KEY))]);
    take.transport.push((seam, Some(0)));
    for mut host in both_hosts() {
        let around = take.bounce(&mut *host).cut(SECOND / 4..SECOND * 3 / 4);
        let input = cut(&take.mix, SECOND / 4..SECOND * 3 / 4);
        assert!(untutti::sdr_db(&input, around.main()) > 15.0);
        assert!(steepest_step(around.main()) < 1.1 * steepest_step(&input));
    }
}

#[test]
fn a_bounce_equals_playback_from_the_same_point() {
    let mut take = quartet(2);
    take.transport = vec![(0, Some(50_000))];
    let mut earlier: Take = whole_quartet();
    earlier.add_notes([(SECOND, controller(0, 64, 127))]);
    earlier.transport.push((3 * SECOND, None));
    for mut host in both_hosts() {
        let bounced = take.bounce(&mut *host);
        host.activate(take.setup());
        earlier.play(&mut *host, 0..3 * SECOND + 77);
        let latency = host.latency_samples();
        let played = take.play(&mut *host, 0..latency + take.samples());
        played
            .cut(latency..latency + take.samples())
            .assert_equals(&bounced);
    }
}

#[test]
fn live_input_has_no_gap_when_the_transport_moves() {
    let mut take = Take::new(RATE_HZ, vec![tone(RATE_HZ, SECOND); 2]);
    take.transport = vec![
        (0, None),
        (4_000, Some(0)),
        (4_100, None),
        (4_200, Some(0)),
        (9_000, Some(0)),
    ];
    for mut host in both_hosts() {
        for params in [
            json!({ "bypass": { "bool": true } }),
            json!({ "output": { "string": "remove" } }),
        ] {
            host.configure(params);
            let recording = take.bounce(&mut *host);
            assert_same(recording.main(), &take.mix, 0.0);
            assert_same(recording.rest(), &take.mix, 0.0);
        }
    }
}
