//! Learn, Forget and the parts' places.

use egui::{Key, vec2};
use nice_plug::prelude::Params;
use serde_json::json;
use untutti_engine::Pan;
use untutti_score::{Note, Score};

use super::rig::{Rig, note, part, sounding};
use super::studio::{MOST_WAITS, Studio};
use crate::knowledge::tests::Pupil;
use crate::params::UntuttiParams;
use crate::score::{Direction, Job, PlayableScore};

fn status(rig: &mut Rig) -> String {
    rig.midi(1);
    rig.feed(&sounding(&[note(1, 57)]), 1);
    rig.read("Status")
}

#[test]
fn learn_is_offered_after_cold_starts_counts_and_goes_off_when_it_has_heard_enough() {
    let mut rig = Rig::new();
    let mut pupil = Pupil::new(&rig.params.knowledge);
    for _ in 0..3 {
        assert_eq!(status(&mut rig), "Isolating Part 1.");
        pupil.play(1, 1);
        pupil.stop();
    }
    assert!(status(&mut rig).contains("starts cold") && !rig.shows("Part 1 heard"));
    rig.click("Turn Learn on");
    assert!(rig.params.modified.take());
    assert_eq!(rig.read("Part 1 heard"), "0 s");

    pupil.play(1, 20);
    assert!(status(&mut rig).contains("Learning"));
    assert_eq!(rig.read("Part 1 heard"), "19 s");
    pupil.stop();
    assert!(rig.params.knowledge.is_learning());
    pupil.play(1, 11);
    pupil.stop();
    assert_eq!(status(&mut rig), "Isolating Part 1.");
    assert_eq!(rig.read("Part 1 heard"), "30 s");
    rig.click("Learn");
    assert!(rig.params.knowledge.is_learning());
}

/// Teaches parts 1 to 3 for a little under as many seconds as their numbers say.
fn teach(rig: &mut Rig) {
    rig.click("Learn");
    let mut pupil = Pupil::new(&rig.params.knowledge);
    for number in 1..=3 {
        pupil.play(number, number.into());
        pupil.stop();
    }
    rig.click("Learn");
}

fn heard_seconds(rig: &Rig) -> [f32; 3] {
    [1, 2, 3].map(|number| rig.params.knowledge.heard_seconds(part(number)).ceil())
}

#[test]
fn one_part_is_forgotten_or_all() {
    let mut rig = Rig::new();
    teach(&mut rig);
    assert_eq!(heard_seconds(&rig), [1.0, 2.0, 3.0]);
    for (choice, left) in [("Part 2", [1.0, 0.0, 3.0]), ("all parts", [0.0; 3])] {
        rig.params.modified.take();
        rig.click("Forget…");
        rig.click(&format!("Forget {choice}"));
        assert_eq!(heard_seconds(&rig), left);
        assert!(rig.params.modified.take());
    }
    assert_eq!(rig.params.serialize_fields()["knowledge"], "null");
}

#[track_caller]
fn await_score(params: &UntuttiParams, is_it: impl Fn(&PlayableScore) -> bool) {
    let has_come = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        params.score.playable().is_some_and(|it| is_it(&it))
    };
    assert!((0..MOST_WAITS).any(has_come));
}

#[test]
fn a_profile_and_a_place_follow_their_track_also_through_undo() {
    let mut studio = Studio::new();
    let notes = [0, 1, 2, 3].map(|channel| Note::new(channel, 60 + channel, 0.8, 0.0..1.0));
    let file = Score::from_notes(&notes).to_midi().unwrap();
    studio.load("four.mid", &file, "");
    let rig = &mut studio.rig;
    let params = rig.params.clone();
    let await_parts = |count| await_score(&params, |it| it.sequence().parts.len() == count);
    await_parts(4);
    teach(rig);
    let left = Some(Pan::from_points(-60));
    params.knowledge.set_place(part(3), left);
    let places = || [1, 2, 3].map(|number| params.knowledge.place(part(number)));

    let (parts, off) = (vec![3, 4, 1], Vec::new());
    params.score.order(Job::ChooseTracks { parts, off });
    await_parts(3);
    assert_eq!(heard_seconds(rig), [3.0, 0.0, 1.0]);
    assert_eq!(places(), [left, None, None]);

    let reopened = UntuttiParams::default();
    reopened.deserialize_fields(&params.serialize_fields());
    assert!(reopened.serialize_fields() == params.serialize_fields());

    params.score.go(Direction::Undo);
    assert_eq!(heard_seconds(rig), [1.0, 0.0, 3.0]);
    assert_eq!(places(), [None, None, left]);
}

#[test]
fn in_another_file_a_profile_follows_its_tracks_name() {
    let mut studio = Studio::new();
    let duet = |first: &str, second: &str| {
        let notes = "P1\n: 0 10 4 la\nP2\n: 10 10 -3 lo\nE\n";
        format!("#BPM:300\n#P1:{first}\n#P2:{second}\n{notes}")
    };
    for (names, heard) in [
        (["Ann", "Bo"], [1.0, 2.0, 3.0]),
        (["Cy", "Ann"], [0.0, 1.0, 3.0]),
    ] {
        let (path, store) = (studio.path("duet.txt"), studio.rig.params.clone());
        std::fs::write(&path, duet(names[0], names[1])).unwrap();
        store.score.order(Job::Load(path));
        await_score(&store, |it| it.part_name(part(1)).unwrap() == names[0]);
        if heard_seconds(&studio.rig) == [0.0; 3] {
            teach(&mut studio.rig);
        }
        assert_eq!(heard_seconds(&studio.rig), heard);
    }
}

#[test]
fn a_profile_that_cannot_be_read_is_reported_and_kept_until_it_is_forgotten() {
    let mut rig = Rig::new();
    let field = json!({ "learning": false, "profile": "TVRoZA==", "places": {} });
    (rig.params).deserialize_fields(&[("knowledge".into(), field.to_string())].into());
    assert!(status(&mut rig).contains("not an Untutti profile"));
    assert!(rig.params.serialize_fields()["knowledge"].contains("TVRoZA=="));
    rig.click("Forget it");
    assert_eq!(status(&mut rig), "Isolating Part 1.");
    assert_eq!(rig.params.serialize_fields()["knowledge"], "null");
}

#[test]
fn a_place_is_dragged_typed_and_left_to_be_found_again() {
    let mut rig = Rig::new();
    let mut snapshot = sounding(&[note(1, 57)]);
    snapshot.found_places[0] = Some(Pan::from_points(20));
    rig.feed(&snapshot, 1);
    let state = |rig: &Rig| {
        let is_given = rig.params.knowledge.place(part(1)).is_some();
        (
            rig.read("Part 1 place"),
            is_given,
            rig.params.modified.take(),
        )
    };
    assert_eq!(state(&rig), ("R20".into(), false, false));
    let track = rig.rect("Part 1 place dot");
    rig.drag(track.center(), vec2(-track.width(), 0.0));
    assert_eq!(state(&rig), ("L100".into(), true, true));
    rig.click_at(track.center(), 2);
    assert_eq!(state(&rig), ("R20".into(), false, true));

    rig.type_into("Part 1 place value", "l 40", Key::Enter);
    assert_eq!(state(&rig), ("L40".into(), true, true));
    assert!(rig.params.serialize_fields()["knowledge"].contains(r#"{"1":"L40"}"#));
    rig.type_into("Part 1 place value", "over there", Key::Enter);
    assert_eq!(state(&rig), ("L40".into(), true, false));
    rig.click("Part 1 place: Auto");
    assert_eq!(state(&rig), ("R20".into(), false, true));
}
