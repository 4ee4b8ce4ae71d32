//! The reported latency and tail are true, whatever changes and however it changes.

use serde_json::json;
use untutti::sdr_db;
use untutti_tests::{Message, Player, Take, assert_same, both_hosts, cut, level_db};

use crate::material::*;

/// Plays an impulse through an active plugin that is set to Remove, and returns its delay.
fn impulse_delay_samples(host: &mut dyn Player, sample_rate_hz: u32, channels: usize) -> usize {
    let take = Take::new(sample_rate_hz, vec![vec![1.0]; channels]);
    let recording = take.play(host, 0..sample_rate_hz as usize / 8);
    let delay = recording.main()[0]
        .iter()
        .position(|&sample| sample != 0.0)
        .unwrap();
    let mut expected = vec![0.0; recording.main()[0].len()];
    expected[delay] = 1.0;
    assert_same(recording.main(), &vec![expected; channels], 0.0);
    delay
}

#[test]
fn an_impulse_is_delayed_by_the_reported_latency_after_any_activation() {
    for mut host in both_hosts() {
        for (mode, longest_ms) in [("studio", 93), ("balanced", 47), ("live", 24)] {
            for (rate_hz, channels) in [(48_000, 2), (8_000, 1), (192_000, 2), (44_100, 1)] {
                host.configure(
                    json!({ "mode": { "string": mode }, "output": { "string": "remove" } }),
                );
                host.activate(Take::new(rate_hz, vec![Vec::new(); channels]).setup());
                let (latency, longest) =
                    (host.latency_samples(), rate_hz as usize * longest_ms / 1000);
                assert!((longest * 9 / 10..=longest).contains(&latency), "{latency}");
                assert_eq!(
                    impulse_delay_samples(&mut *host, rate_hz, channels),
                    latency
                );
            }
        }
    }
}

#[test]
fn notes_are_separated_after_changes_of_rate_and_layout() {
    for mut host in both_hosts() {
        for (rate_hz, channels) in [(96_000, 2), (8_000, 1), (44_100, 2)] {
            let take = held_tone(rate_hz, channels);
            let quality_db = sdr_db(&take.mix, take.bounce(&mut *host).main());
            assert!(quality_db > SEPARATED_DB, "{quality_db} dB at {rate_hz} Hz");
        }
    }
}

#[test]
fn a_change_of_mode_during_playback_reaches_the_host_with_its_true_latency() {
    for mut host in both_hosts() {
        let mut take = Take::new(RATE_HZ, vec![Vec::new(); 2]);
        // On macOS the way back from there is the main thread's run loop, which tests do not have.
        take.on_audio_thread = !cfg!(target_os = "macos");
        host.configure(json!({ "output": { "string": "remove" } }));
        host.activate(take.setup());
        host.idle();
        let studio = host.latency_samples();
        take.messages.push((0, Message::Parameter("Mode", 1.0)));
        let restarted = (0..5000).any(|_| {
            take.play(&mut *host, 0..64);
            std::thread::sleep(std::time::Duration::from_millis(1));
            host.idle()
        });
        assert!(restarted);
        let live = host.latency_samples();
        assert!(live < studio / 3, "{live} against {studio}");
        assert_eq!(impulse_delay_samples(&mut *host, RATE_HZ, 2), live);
    }
}

#[test]
fn vst3_changes_mode_for_a_host_that_never_reactivates() {
    let host = &mut untutti_tests::Vst3::default();
    let mut take = Take::new(RATE_HZ, vec![Vec::new(); 2]);
    host.configure(json!({ "output": { "string": "remove" } }));
    take.bounce(host);
    take.messages.push((0, Message::Parameter("Mode", 1.0)));
    take.play(host, 0..64);
    assert!(host.plugin.take_restart_flags().latency_changed());
    assert!(impulse_delay_samples(host, RATE_HZ, 2) <= SECOND * 24 / 1000);
}

#[test]
fn the_tail_is_known_before_processing_and_nothing_sounds_after_it() {
    for mut host in both_hosts() {
        let take = held_tone(RATE_HZ, 2);
        host.activate(take.setup());
        let (latency, tail) = (host.latency_samples(), host.tail_samples());
        assert!((latency..SECOND / 2).contains(&tail), "{tail}");
        let recording = take.play(&mut *host, 0..2 * SECOND);
        assert!(level_db(&cut(recording.main(), SECOND..SECOND + latency)) > -40.0);
        for bus in recording.cut(SECOND + tail..2 * SECOND).buses {
            assert_eq!(level_db(&bus), f64::NEG_INFINITY);
        }
    }
}

#[test]
fn a_sample_rate_beyond_the_limits_passes_the_input() {
    for mut host in both_hosts() {
        let take = Take::new(384_000, vec![tone(384_000, 2_000); 2]);
        assert_same(take.bounce(&mut *host).main(), &take.mix, 0.0);
        assert_eq!(host.latency_samples(), 0);
    }
}
