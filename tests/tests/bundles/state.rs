//! Parameters, and states of every kind.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use serde_json::{Value, json};
use untutti_tests::{
    BareVst3, Clap, Host, Message, Player, Vst3, assert_same, both_careless_hosts, both_hosts, cut,
};

use crate::material::*;

/// Projects hold states like this one for ever: never edit it, but add another.
const FORMAT_1: &[u8] = include_bytes!("../../fixtures/state-1.json");

const DEFAULTS: &str = "Source=Part 1, Output=Isolate, Source Gain=0.0, Rest Gain=0.0, Guide=MIDI, \
    Parts By=Channel, Instrument=Sustained, Mode=Studio, Tuning=440.0, Transpose=0, \
    Bend Range=2.0, Guide Delay=0.0, Release=30.0, Split Key=C4, Auto Parts=4, Bypass=Off, \
    Focus=50.0";
const FORMAT_1_VALUES: &str = "Source=Part 3, Output=Remix, Source Gain=4.5, Rest Gain=-inf, \
    Guide=Sidechain, Parts By=Key Split, Instrument=Piano, Mode=Live, Tuning=415.0, Transpose=-12, \
    Bend Range=12.0, Guide Delay=-20.0, Release=250.0, Split Key=F#3, Auto Parts=3, Bypass=On, \
    Focus=50.0";

/// The parameters that come before the mixer's.
const RELEASED_PARAMETERS: usize = 17;

fn pairs(host: &mut dyn Host) -> impl Iterator<Item = String> + use<> {
    let parameters = host.parameters().into_iter();
    parameters.map(|(name, text)| format!("{name}={text}"))
}

fn values(host: &mut dyn Host) -> String {
    let released = pairs(host).take(RELEASED_PARAMETERS);
    released.collect::<Vec<_>>().join(", ")
}

fn assert_mixer_untouched(host: &mut dyn Host) {
    let owners = (1..=16).map(|number| format!("Part {number}"));
    let expected = owners.chain(["Rest".into()]).flat_map(|owner| {
        ["Fader=0.0", "Pan=C", "Mute=Off", "Solo=Off"].map(|pair| format!("{owner} {pair}"))
    });
    let found: Vec<_> = pairs(host).skip(RELEASED_PARAMETERS).collect();
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn a_format_1_state_loads_and_is_saved_again_unchanged() {
    let fixture: Value = serde_json::from_slice(FORMAT_1).unwrap();
    for mut host in both_hosts() {
        assert_eq!(values(&mut *host), DEFAULTS);
        let mut fields = host.save_state()["fields"].take();
        for name in ["part_names", "editor_size", "editor_zoom"] {
            fields[name] = fixture["fields"][name].clone();
        }
        host.configure(json!({ "focus": { "f32": 80.0 }, "mute_2": { "bool": true } }));
        assert!(values(&mut *host).ends_with("Focus=80.0"));
        assert!(host.load_state(FORMAT_1));
        assert_eq!(values(&mut *host), FORMAT_1_VALUES);
        assert_mixer_untouched(&mut *host);
        let saved = host.save_state();
        assert_eq!(saved["params"]["focus"], json!({ "f32": 50.0 }));
        for (id, value) in fixture["params"].as_object().unwrap() {
            assert_eq!(&saved["params"][id], value);
        }
        assert_eq!(saved["fields"], fields);
    }
}

#[test]
fn vst3_lists_its_controllers_under_names_that_juce_hosts_hide() {
    let host = &mut BareVst3::default();
    assert_eq!(values(host), DEFAULTS);
    assert_mixer_untouched(host);
}

#[test]
fn a_vst3_setting_is_shown_and_saved_before_the_next_block() {
    let (host, reopened) = (&mut BareVst3::default(), &mut BareVst3::default());
    quartet(1).bounce(host);
    for (name, _) in host.parameters() {
        host.set_parameter(&name, 0.9);
        reopened.set_parameter(&name, 0.9);
    }
    let expected = values(reopened);
    assert!(expected.split(", ").all(|value| !DEFAULTS.contains(value)));
    assert_eq!(values(host), expected);
    reopened.configure(json!({}));
    assert!(reopened.load_state(host.save_state().to_string().as_bytes()));
    assert_eq!(values(reopened), expected);

    host.activate(quartet(1).setup());
    assert_eq!(values(host), expected);
    host.set_parameter("Source", 1.0);
    host.configure(json!({}));
    assert_eq!(values(host), DEFAULTS);
}

#[test]
fn a_vst3_setting_sounds_from_its_sample_however_early_the_controller_is_told() {
    let (host, mut take) = (&mut BareVst3::default(), quartet(2));
    take.messages
        .push((SECOND + 7, Message::Parameter("Source", 0.2)));
    let expected = take.bounce(host);
    host.configure(json!({}));
    host.activate(take.setup());
    host.set_parameter("Source", 1.0);
    let latency = host.latency_samples();
    let played = take.play(host, 0..latency + take.samples());
    played
        .cut(latency..latency + take.samples())
        .assert_equals(&expected);
    assert_eq!(host.save_state()["params"]["source"], json!({ "i32": 4 }));
}

#[test]
fn empty_truncated_and_junk_states_are_refused_and_change_nothing() {
    let (junk, deep) = ((0..=255).collect::<Vec<u8>>(), b"[".repeat(100_000));
    let truncated = (0..FORMAT_1.len() - 2)
        .step_by(37)
        .map(|length| &FORMAT_1[..length]);
    let bad: Vec<&[u8]> = truncated
        .chain([&junk[..], &deep, b"{}", b"null"])
        .collect();
    for mut host in both_hosts() {
        assert!(host.load_state(FORMAT_1));
        for state in &bad {
            assert!(!host.load_state(state));
        }
        assert_eq!(values(&mut *host), FORMAT_1_VALUES);
    }
    let mut host = Clap::default();
    for stream in [
        &[][..],
        &[1, 2, 3],
        &[0xFF; 64],
        &junk,
        &1000u64.to_le_bytes(),
    ] {
        assert!(!host.load_stream(stream));
    }
    assert_eq!(values(&mut host), DEFAULTS);
}

#[test]
fn a_newer_or_damaged_state_keeps_what_is_valid_and_defaults_the_rest() {
    let state = json!({
        "version": "9.0.0",
        "params": {
            "source": { "i32": 99 }, "output": { "i32": 7 }, "guide": { "string": "telepathy" },
            "tuning": { "f32": -1e30 }, "release": { "bool": true }, "transpose": { "i32": 5 },
            "rest_gain": { "f32": 1e300 }, "not_invented_yet": { "f32": 1.0 },
        },
        "fields": {
            "format": "9", "editor_size": "[0,4000000]", "unknown": "x", "score": "[1]",
            "part_names": json!(["a\u{1b}\nb", "é".repeat(1000)]).to_string(),
        },
    });
    let expected = DEFAULTS
        .replace("Part 1", "Part 16")
        .replace("Rest Gain=0.0", "Rest Gain=12.0")
        .replace("440.0", "400.0")
        .replace("Transpose=0", "Transpose=5");
    for mut host in both_hosts() {
        assert!(host.load_state(FORMAT_1) && host.load_state(state.to_string().as_bytes()));
        assert_eq!(values(&mut *host), expected);
        let fields = host.save_state()["fields"].take();
        assert_eq!([&fields["format"], &fields["editor_size"]], ["3", "null"]);
        assert_eq!(fields["score"], "null");
        let names: [String; 16] =
            serde_json::from_str(fields["part_names"].as_str().unwrap()).unwrap();
        assert_eq!(names[..3], ["ab", &"é".repeat(32), ""]);
        assert!(quartet(1).bounce(&mut *host).is_finite());
    }
}

#[test]
fn a_state_loaded_during_playback_takes_effect() {
    for mut host in both_careless_hosts() {
        let take = quartet(3);
        host.activate(take.setup());
        let studio = host.latency_samples();
        take.play(&mut *host, 0..SECOND);
        host.configure(json!({ "source": { "i32": 4 } }));
        let recording = take
            .play(&mut *host, SECOND..2 * SECOND)
            .cut(SECOND / 2..SECOND);
        assert_same(recording.main(), recording.part(4), 0.0);
        let truth = cut(true_part(4), SECOND * 3 / 2 - studio..2 * SECOND - studio);
        assert!(untutti::sdr_db(&truth, recording.main()) > SEPARATED_DB);
    }
}

#[test]
fn a_state_with_another_mode_changes_the_latency_during_playback() {
    for mut host in both_hosts() {
        let take = quartet(1);
        take.bounce(&mut *host);
        host.idle();
        let studio = host.latency_samples();
        host.configure(json!({ "mode": { "string": "live" } }));
        take.play(&mut *host, 0..1);
        assert!(host.idle() && host.latency_samples() < studio / 3);
    }
}

#[test]
fn vst3_keeps_its_class_id_and_all_but_mode_can_be_automated() {
    let host = Vst3::default();
    assert_eq!(host.plugin.info().uid, "556E7475747469536570617261746F72");
    let mut parameters = host.plugin.get_parameters().unwrap();
    parameters.retain(|parameter| !parameter.is_read_only);
    for parameter in parameters {
        assert_eq!(parameter.can_automate, parameter.name != "Mode");
        assert_eq!(parameter.is_bypass, parameter.name == "Bypass");
    }
}

#[test]
fn clap_offers_pages_of_remote_controls() {
    let mut host = Clap::default();
    let (controls, plugin) = host.extension::<PluginRemoteControls>();
    let page = |index| {
        let buffer = &mut RemoteControlsPageBuffer::new();
        let page = controls.get(&plugin, index, buffer).unwrap();
        format!(
            "{} {}",
            String::from_utf8_lossy(page.page_name),
            page.param_ids.iter().flatten().count()
        )
    };
    let pages: Vec<_> = (0..controls.count(&plugin)).map(page).collect();
    assert_eq!(
        pages.join(", "),
        "Mix 7, Guide 8, Faders 1-8 8, Faders 9-16 8, Pans 1-8 8, Pans 9-16 8, Mutes 1-8 8, \
         Mutes 9-16 8, Solos 1-8 8, Solos 9-16 8, Rest 5"
    );
}
