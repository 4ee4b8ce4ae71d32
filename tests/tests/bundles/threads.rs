//! What a host does on its main thread while another thread processes with automation.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::json;
use untutti_tests::{BareVst3, Call, Clap, Daw, Host, Message, Player};

use crate::material::*;

const PAUSE: Duration = Duration::from_millis(2);
/// A minute or more, so that only something that never happens fails a test.
const MOST_IDLES: usize = 30_000;
const BLOCK_SAMPLES: usize = 64;

type NewDaw = fn() -> Box<dyn Daw>;

/// Makers of each host that can process on one thread and work on another.
pub fn every_daw() -> impl Iterator<Item = NewDaw> {
    let daws: [(_, NewDaw); _] = [
        ("CLAP", || Box::<Clap>::default()),
        ("VST3", || Box::<BareVst3>::default()),
        #[cfg(target_os = "linux")]
        ("VST3 without timers", || Box::new(BareVst3::new(false))),
    ];
    daws.into_iter().map(|(name, new_daw)| {
        println!("{name}");
        new_daw
    })
}

/// `is_done` is also told whether the plugin has just asked for a restart.
#[track_caller]
pub fn idle_until<H: Host + ?Sized>(host: &mut H, mut is_done: impl FnMut(&mut H, bool) -> bool) {
    let happened = (0..MOST_IDLES).any(|_| {
        std::thread::sleep(PAUSE);
        let restarted = host.idle();
        is_done(host, restarted)
    });
    assert!(happened, "it never happened");
}

/// Activates, and does `work` while a thread plays with Rest Gain moving on every sample.
pub fn while_automated(host: &mut dyn Daw, work: impl FnOnce(&mut dyn Daw)) {
    let mut take = held_tone(RATE_HZ, 2);
    take.mix = untutti_tests::cut(&take.mix, 0..BLOCK_SAMPLES);
    let gain = |sample| Message::Parameter("Rest Gain", sample as f64 / BLOCK_SAMPLES as f64);
    take.messages = (0..BLOCK_SAMPLES).map(|it| (it, gain(it))).collect();
    host.activate(take.setup());
    host.idle();
    let mut audio = host.audio_thread();
    std::thread::scope(|scope| {
        let (working, work_is_done) = channel::<()>();
        scope.spawn(move || {
            let mut play = || take.play(&mut *audio, 0..BLOCK_SAMPLES).is_finite();
            assert!(play());
            while work_is_done.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                assert!(play());
            }
        });
        work(host);
        drop(working);
    });
}

/// Loads a state with another Mode, and waits until the host knows and the engine has changed.
pub fn change_mode(host: &mut dyn Daw, mode: &str) {
    let before = (host.latency_samples(), host.tail_samples());
    host.configure(json!({ "mode": { "string": mode } }));
    idle_until(host, |_, restarted| restarted);
    assert_ne!(host.latency_samples(), before.0);
    idle_until(host, |host, _| host.tail_samples() != before.1);
    assert_eq!(host.save_state()["params"]["mode"]["string"], mode);
}

#[test]
fn states_modes_and_instances_come_and_go_amid_automation() {
    for new_daw in every_daw() {
        while_automated(&mut *new_daw(), |host| {
            for mode in ["live", "studio", "balanced", "studio"].repeat(3) {
                change_mode(host, mode);
                // This one goes while its engine is being built.
                while_automated(&mut *new_daw(), |other| {
                    other.configure(json!({ "mode": { "string": "live" } }));
                    std::thread::sleep(PAUSE);
                });
            }
        });
    }
}

#[test]
fn clap_needs_no_restart_to_begin_and_one_to_change_mode() {
    let (host, mut take) = (&mut Clap::default(), quartet(1));
    take.on_audio_thread = true;
    host.activate(take.setup());
    take.play(host, 0..SECOND / 4);
    assert!(!host.idle());
    assert_eq!(host.restarts_and_latency_changes(), (0, 1));

    take.messages = vec![(0, Message::Parameter("Mode", 1.0))];
    for restarts in [true, false, false] {
        take.play(host, 0..SECOND / 4);
        assert_eq!(host.idle(), restarts);
        assert_eq!(host.restarts_and_latency_changes(), (1, 2));
    }
}

/// Changes Mode while the audio runs on its own thread, and returns what the host then heard.
fn calls_after_a_change_of_mode(mut host: BareVst3, tells_controller: bool) -> Vec<(Call, bool)> {
    let mut take = quartet(1);
    take.on_audio_thread = true;
    host.activate(take.setup());
    host.idle();
    let earlier = host.calls().len();
    if tells_controller {
        host.set_parameter("Mode", 1.0);
    }
    take.messages = vec![(0, Message::Parameter("Mode", 1.0))];
    idle_until(&mut host, |host, restarted| {
        take.play(host, 0..BLOCK_SAMPLES);
        restarted
    });
    host.calls().split_off(earlier)
}

#[test]
fn vst3_reports_a_new_latency_once_and_on_the_ui_thread() {
    let expected = [(Call::Restart, true)];
    assert_eq!(
        calls_after_a_change_of_mode(BareVst3::new(false), true),
        expected
    );
    // On macOS this takes the main thread's run loop, and tests do not run on that thread.
    if !cfg!(target_os = "macos") {
        assert_eq!(
            calls_after_a_change_of_mode(BareVst3::default(), false),
            expected
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn vst3_reports_a_new_latency_even_with_no_way_to_the_ui_thread() {
    let calls = calls_after_a_change_of_mode(BareVst3::new(false), false);
    assert_eq!(calls, [(Call::Restart, false)]);
}
