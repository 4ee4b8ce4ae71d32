//! Learn, and the profile and the places that a project keeps.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use untutti::Audio;
use untutti_engine::{Part, Profile};
use untutti_score::Note;
use untutti_tests::*;

use crate::command_line::{float_wav, untutti};
use crate::fit::play_and_stop;
use crate::material::*;
use crate::score::midi;
use crate::threads::{every_daw, idle_until};

fn state(score: &Value, knowledge: &Value, params: Value) -> Vec<u8> {
    let fields = json!({ "score": score.to_string(), "knowledge": knowledge.to_string() });
    (json!({ "params": params, "fields": fields }).to_string()).into_bytes()
}

pub fn saved_knowledge(host: &mut (impl Host + ?Sized)) -> Value {
    serde_json::from_str(host.save_state()["fields"]["knowledge"].as_str().unwrap()).unwrap()
}

fn profile_file(knowledge: &Value) -> Vec<u8> {
    (BASE64_STANDARD.decode(knowledge["profile"].as_str().unwrap())).unwrap()
}

fn heard_seconds(knowledge: &Value) -> f32 {
    let profile = Profile::from_bytes(&profile_file(knowledge)).unwrap();
    profile.heard_seconds(Part::FIRST)
}

/// The score and the knowledge of a project that has played the quartet once, and turned Learn off.
fn learned(host: &mut dyn Host) -> (Value, Value) {
    let (score, take) = (score_field(&midi(&quartet_notes())), unguided(quartet(6)));
    assert!(host.load_state(&state(&score, &json!({ "learning": true }), json!({}))));
    play_and_stop(host, &take, 0..take.samples());
    let mut knowledge = saved_knowledge(host);
    knowledge["learning"] = json!(false);
    (score, knowledge)
}

const LOOP: Range<usize> = 2 * SECOND..4 * SECOND;

fn looped() -> Take {
    let mut take = Take::new(RATE_HZ, cut(&whole_quartet().mix, LOOP));
    take.transport = vec![(0, Some(LOOP.start as i64))];
    take
}

/// Compares the parts with those that the command makes of the loop, with these further flags.
#[track_caller]
fn assert_as_command(recording: &Recording, profile: &[u8], flags: &str) {
    let start_seconds = (LOOP.start / SECOND) as f64;
    let lasting = quartet_notes().into_iter();
    let lasting = lasting
        .filter(|it| it.end_seconds > start_seconds)
        .map(|it| {
            let seconds =
                (it.start_seconds - start_seconds).max(0.0)..it.end_seconds - start_seconds;
            Note::new(it.channel, it.key, it.velocity, seconds)
        });
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    std::fs::write(folder.join("mix.wav"), float_wav(RATE_HZ, &looped().mix)).unwrap();
    std::fs::write(folder.join("mix.mid"), midi(&Vec::from_iter(lasting))).unwrap();
    std::fs::write(folder.join("it.untutti"), profile).unwrap();
    untutti(folder, &format!("separate mix.wav --out stems {flags}"));
    for number in 1..=4 {
        let stem = Audio::read(&folder.join(format!("stems/part-{number}.wav"))).unwrap();
        assert_same(recording.part(number), &stem.channels, ROUNDING);
    }
}

#[test]
fn a_reopened_project_plays_a_loop_as_the_command_does_with_its_profile_twice_alike() {
    for (mut host, mut reopened) in both_hosts().zip(both_hosts()) {
        let (score, knowledge) = learned(&mut *host);
        assert!(host.load_state(&state(&score, &knowledge, json!({}))));
        assert!(reopened.load_state(host.save_state().to_string().as_bytes()));
        let take = looped();
        let first = take.bounce(&mut *reopened);
        assert_as_command(&first, &profile_file(&knowledge), "--profile it.untutti");
        take.bounce(&mut *reopened).assert_equals(&first);

        // Playback, with no new activation, and after something else has played.
        take.bounce(&mut *host);
        let mut stopped = Take::new(RATE_HZ, vec![Vec::new(); 2]);
        stopped.transport = vec![(0, None)];
        stopped.play(&mut *host, 0..SECOND);
        let heard = host.latency_samples()..host.latency_samples() + take.samples();
        let played = take.play(&mut *host, 0..heard.end);
        played.cut(heard).assert_equals(&first);
        assert!(saved_knowledge(&mut *host) == knowledge);

        assert!(host.load_state(&state(&score, &Value::Null, json!({}))));
        assert!(take.bounce(&mut *host).main() != first.main());
    }
}

#[test]
fn a_profile_is_kept_through_a_change_of_mode_and_of_sample_rate() {
    for mut host in both_hosts() {
        let (score, knowledge) = learned(&mut *host);
        assert!(host.load_state(&state(&score, &knowledge, json!({}))));
        held_tone(22_050, 2).bounce(&mut *host);
        let take = looped();
        take.bounce(&mut *host);
        // VST3 changes its engine while it plays, and CLAP on the activation that follows.
        let live = json!({ "mode": { "string": "live" } });
        assert!(host.load_state(&state(&score, &knowledge, live)));
        let mut stopped = Take::new(RATE_HZ, vec![Vec::new(); 2]);
        stopped.transport = vec![(0, None)];
        let studio_tail_samples = host.tail_samples();
        stopped.play(&mut *host, 0..SECOND);
        host.idle();
        if host.tail_samples() == studio_tail_samples {
            host.activate(take.setup());
        }
        let heard = host.latency_samples()..host.latency_samples() + take.samples();
        let played = take.play(&mut *host, 0..heard.end).cut(heard);
        let flags = "--profile it.untutti --mode live";
        assert_as_command(&played, &profile_file(&knowledge), flags);
    }
}

#[test]
fn routed_notes_and_a_sidechain_are_learned_at_each_stop_until_that_is_enough() {
    let mut routed = held_tone(RATE_HZ, 1);
    routed.mix = vec![tone(RATE_HZ, 16 * SECOND)];
    routed.on_audio_thread = true;
    let mut by_sidechain = unguided(routed.clone());
    by_sidechain.sidechain = routed.mix[0].clone();
    for (take, guide) in [(routed, "midi"), (by_sidechain, "sidechain")] {
        for mut host in both_hosts() {
            let params = json!({ "guide": { "string": guide } });
            assert!(host.load_state(&state(&Value::Null, &json!({ "learning": true }), params)));
            for (least_seconds, goes_on) in [(15.0, true), (30.0, false)] {
                play_and_stop(&mut *host, &take, 0..take.samples());
                let knowledge = saved_knowledge(&mut *host);
                assert!((0.0..2.5).contains(&(heard_seconds(&knowledge) - least_seconds)));
                assert_eq!(knowledge["learning"], goes_on);
            }
        }
    }
}

#[test]
fn a_lesson_marks_the_project_as_changed_and_outlasts_a_preset() {
    let take = quartet(2);
    for mut host in every_daw().map(|new_daw| new_daw()) {
        assert!(host.load_state(&state(
            &Value::Null,
            &json!({ "learning": true }),
            json!({})
        )));
        let modifications = host.modifications();
        play_and_stop(&mut *host, &take, 0..take.samples());
        if host.can_be_called_back() {
            idle_until(&mut *host, |host, _| host.modifications() > modifications);
        }
        let knowledge = saved_knowledge(&mut *host);
        assert!(heard_seconds(&knowledge) > 1.0);
        assert!(host.load_preset(&score_state(&Value::Null, json!({}))));
        assert!(saved_knowledge(&mut *host) == knowledge);
    }
}

#[test]
fn learn_is_off_in_a_new_instance_and_in_an_older_project() {
    let take = quartet(2);
    for mut host in both_hosts() {
        play_and_stop(&mut *host, &take, 0..take.samples());
        assert!(saved_knowledge(&mut *host).is_null());
        for older in [
            &include_bytes!("../../fixtures/state-1.json")[..],
            include_bytes!("../../fixtures/state-2.json"),
        ] {
            learned(&mut *host);
            assert!(host.load_state(older));
            play_and_stop(&mut *host, &take, 0..take.samples());
            assert!(saved_knowledge(&mut *host).is_null());
        }
    }
}

#[test]
fn a_saved_place_sounds_as_the_commands_does_and_one_that_is_no_place_is_dropped() {
    let score = score_field(&midi(&quartet_notes()));
    let places = json!({ "places": { "1": "l 60", "2": "left", "4": "R60", "17": "C" } });
    for mut host in both_hosts() {
        assert!(host.load_state(&state(&score, &places, json!({}))));
        let saved = saved_knowledge(&mut *host);
        assert_eq!(saved["places"], json!({ "1": "L60", "4": "R60" }));
        let flags = "--place 1=L60 --place 4=R60";
        assert_as_command(&looped().bounce(&mut *host), &[], flags);
    }
}

/// Projects hold states like this one for ever: never edit it, but add another.
#[test]
fn a_format_3_state_keeps_its_mixer_its_profile_and_its_places() {
    let bytes = include_bytes!("../../fixtures/state-3.json");
    let fixture: Value = serde_json::from_slice(bytes).unwrap();
    for mut host in both_hosts() {
        assert!(host.load_state(bytes));
        let saved = host.save_state();
        for name in ["output", "fader_2", "mute_3"] {
            assert_eq!(saved["params"][name], fixture["params"][name]);
        }
        assert!(saved["fields"]["score"] == fixture["fields"]["score"]);
        let knowledge = saved_knowledge(&mut *host);
        assert_eq!(knowledge["places"], json!({ "1": "L60" }));
        assert!(heard_seconds(&knowledge) > 4.0);
        let played = looped().bounce(&mut *host);
        assert_as_command(
            &played,
            &profile_file(&knowledge),
            "--profile it.untutti --place 1=L60",
        );
    }
}
