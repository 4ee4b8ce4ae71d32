//! A score is loaded, placed, fitted and saved with the editor's controls.

use std::path::Path;
use std::time::Duration;

use egui::Key;
use egui_kittest::kittest::Queryable;
use untutti_engine::GuideSource;
use untutti_score::{Note, Score};

use super::rig::Rig;
use super::studio::{MELODY, MOST_WAITS, Studio};
use crate::score::Activity;

/// MusicXML in which the first part has the melody, a quarter too slow, and the others its first
/// note.
fn notation(names: &[&str]) -> Vec<u8> {
    let note = |key: u8| {
        let (alter, octave) = (key % 12, key / 12 - 1);
        format!(
            "<note><pitch><step>C</step><alter>{alter}</alter><octave>{octave}</octave></pitch>\
             <duration>5</duration></note>"
        )
    };
    let (mut list, mut parts) = (String::new(), String::new());
    for (id, name) in names.iter().enumerate() {
        list += &format!("<score-part id='P{id}'><part-name>{name}</part-name></score-part>");
        let keys = if id == 0 { &MELODY[..] } else { &MELODY[..1] };
        let notes = String::from_iter(keys.iter().copied().map(note));
        parts += &format!(
            "<part id='P{id}'><measure><attributes><divisions>4</divisions></attributes>\
             {notes}</measure></part>"
        );
    }
    format!("<score-partwise><part-list>{list}</part-list>{parts}</score-partwise>").into()
}

const ARMED: &str = "Play the song once.";

fn read_notes(path: &Path) -> Vec<Note> {
    Score::parse(&std::fs::read(path).unwrap()).unwrap().notes()
}

/// How many notes of the melody are where it was played.
fn found(notes: &[Note], start_seconds: f64) -> usize {
    let is_found = |&(index, key): &(usize, u8)| {
        let seconds = start_seconds + index as f64 / 2.0;
        (notes.iter()).any(|it| it.key == key && (it.start_seconds - seconds).abs() < 0.08)
    };
    MELODY.into_iter().enumerate().filter(is_found).count()
}

#[test]
fn the_empty_editor_offers_loading_and_routing() {
    let rig = &mut Rig::new();
    rig.click("Route MIDI");
    assert!(rig.shows("Note Receiver"));
    rig.harness.key_press(Key::Escape);
    rig.settle();
    rig.click("Load a score");
    assert!(rig.shows("Choose a MIDI, MusicXML or UltraStar file"));
    rig.click("Close");
    rig.midi(1);
    assert!(!rig.shows("Route MIDI") && !rig.shows("Choose a MIDI"));
}

#[test]
fn parts_appear_by_name_and_a_click_on_a_name_selects_its_part() {
    let studio = &mut Studio::new();
    studio.rig.click("Guide: Auto");
    studio.load("duet.musicxml", &notation(&["Oboe", "Horn"]), ARMED);
    let rig = &mut studio.rig;
    assert_eq!(rig.params.settings().guide, GuideSource::Midi);
    assert_eq!(
        [rig.read("Part 1 name"), rig.read("Part 2 name")],
        ["Oboe", "Horn"]
    );
    assert_eq!(rig.read("Coming notes"), "5");
    rig.click("Part 2 name");
    assert_eq!(rig.params.source.value(), 2);
    assert!(rig.params.part_names.read().unwrap().concat().is_empty());

    rig.click("Fit");
    rig.click("Next part");
    assert!(
        rig.read("Status")
            .starts_with("The score has no notes for Part 3")
    );
}

#[test]
fn an_ultrastar_duet_is_listed_and_has_a_part_for_each_singer() {
    let studio = &mut Studio::new();
    let chart = b"#BPM:300\n#P1:Ann\n#P2:Bo\nP1\n: 0 10 4 la\nP2\n: 10 10 -3 lo\nE\n";
    studio.load("duet.txt", chart, ARMED);
    let names = ["Part 1 name", "Part 2 name"].map(|name| studio.rig.read(name));
    assert_eq!(names, ["Ann", "Bo"]);
}

#[test]
fn a_bad_file_gets_its_cause_and_changes_nothing() {
    let studio = &mut Studio::new();
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    let drums = Score::from_notes(&[Note::new(9, 36, 1.0, 0.0..1.0)]);
    let cause = "Cannot load text.mid: it is not a MIDI file";
    studio.load("text.mid", b"C D E", cause);
    let cause = "Cannot load drums.mid: it has no pitched notes";
    studio.load("drums.mid", &drums.to_midi().unwrap(), cause);
    assert_eq!(studio.rig.read("Score"), "solo.xml");
    studio.rig.click("Dismiss");
    assert!(studio.rig.read("Status").starts_with(ARMED));
}

#[test]
fn of_more_than_sixteen_tracks_the_user_picks() {
    let studio = &mut Studio::new();
    let names = Vec::from_iter((1..=20).map(|number| format!("Desk {number}")));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    studio.load("orchestra.xml", &notation(&names), ARMED);
    let rig = &mut studio.rig;
    rig.click("Untick all");
    rig.click("Track 3: Desk 3");
    rig.harness.hover_at(rig.rect("Track 3: Desk 3").center());
    for _ in 0..10 {
        rig.harness
            .get_all_by_label_contains("Track ")
            .last()
            .unwrap()
            .scroll_down();
        rig.settle();
    }
    rig.click("Track 19: Desk 19");
    rig.click("Use these tracks");
    let parts = |rig: &Rig| {
        rig.params
            .score
            .playable()
            .unwrap()
            .sequence()
            .parts
            .clone()
    };
    assert!((0..MOST_WAITS).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        parts(rig).len() == 2
    }));
    assert!(parts(rig).values().eq(["Desk 3", "Desk 19"]));
}

#[test]
fn the_start_is_typed_or_taken_from_the_playhead() {
    let studio = &mut Studio::new();
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    for (typed, shown) in [
        ("1:05,25", "1:05.250"),
        ("x", "1:05.250"),
        ("-3 s", "-0:03.000"),
    ] {
        studio.rig.type_into("Start value", typed, Key::Enter);
        assert_eq!(studio.rig.read("Start value"), shown);
    }
    studio.process(&mut [0.0; 8], Some(7_992));
    studio.rig.click("Here");
    assert_eq!(studio.rig.read("Start value"), "0:01.000");
}

#[test]
fn each_change_to_the_score_marks_the_project_as_modified() {
    let studio = &mut Studio::new();
    let modified = studio.rig.params.modified.clone();
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    assert!((0..MOST_WAITS).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        modified.take()
    }));
    for button in ["Fit", "Here", "Unload", "Undo"] {
        studio.rig.settle();
        assert!(!modified.take(), "before {button}");
        studio.rig.click(button);
        assert!(modified.take(), "{button}");
    }
}

#[test]
fn playing_once_fits_the_score_which_is_shown_saved_and_undone() {
    let studio = &mut Studio::new();
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    studio.play(60);
    studio.await_status("Listening (0:0");
    studio.stop();
    studio.await_status("Fitted, at A4 = 4");
    assert_eq!(studio.rig.read("Fitted stretches"), "Fitted: 1:00 to 1:08.");
    studio.save();
    studio.await_status("Saved solo fitted.mid.");
    assert_eq!(
        found(&read_notes(&studio.path("solo fitted.mid")), 60.0),
        MELODY.len()
    );

    studio.rig.wait(10.0);
    studio.play(100);
    studio.await_status("This stretch is not fitted");
    studio.rig.click("Fit from here");
    studio.play(100);
    studio.rig.click("Fit now");
    studio.await_status("Fitted");
    let both = "Fitted: 1:00 to 1:08, 1:40 to 1:48.\nNot fitted: 1:08 to 1:40.";
    assert_eq!(studio.rig.read("Fitted stretches"), both);
    let first = "Fitted: 1:00 to 1:08.\nNot fitted: 1:08 to 1:48.";
    let none = "Not fitted, and played as written: 0:00 to 1:48.";
    for (button, strip) in [
        ("Undo", first),
        ("Undo", none),
        ("Redo", first),
        ("Redo", both),
    ] {
        studio.rig.click(button);
        assert_eq!(studio.rig.read("Fitted stretches"), strip);
    }
    studio.rig.click("Unload");
    assert!(studio.rig.params.score.playable().is_none());
    studio.rig.click("Undo");
    assert_eq!(studio.rig.read("Score"), "solo.xml");
}

#[test]
fn saved_notes_line_up_at_their_tuning_and_a_short_fit_silences_none() {
    let studio = &mut Studio::new();
    let tuning = &studio.rig.params.tuning_hz;
    studio.rig.host.automate(tuning, 445.0);
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    studio.play(0);
    studio.play(20);
    studio.stop();
    studio.await_status("Fitted, at A4 = 4");
    studio.save();
    studio.await_status("Saved solo fitted.mid.");
    let saved = std::fs::read(studio.path("solo fitted.mid")).unwrap();
    studio.load("again.mid", &saved, "Loaded. These notes line up");
    let shown = studio.rig.read("Tuning value");
    let shown_hz: f32 = shown.trim_end_matches(" Hz").parse().unwrap();
    assert!((shown_hz - 440.0).abs() < 1.5, "{shown}");

    studio.rig.click("Fit");
    studio.play(0);
    studio.stop();
    studio.await_status("Fitted, at A4 = 4");
    let strip = studio.rig.read("Fitted stretches");
    assert!(strip.starts_with("Fitted: 0:00 to 0:08."), "{strip}");
    assert!(
        strip.ends_with("Lines up as written: 0:08 to 0:28."),
        "{strip}"
    );
    let playable = studio.rig.params.score.playable().unwrap();
    assert_eq!(playable.sequence().notes().len(), 2 * MELODY.len());
}

#[test]
fn a_track_is_switched_off_and_undo_brings_it_back() {
    let studio = &mut Studio::new();
    studio.load("choir.xml", &notation(&["Alto", "Piano", "Bass"]), ARMED);
    studio.answer("Tracks…");
    studio.rig.click("Switch off track 2");
    studio.rig.click("Use these tracks");
    let parts = |rig: &Rig| {
        let playable = rig.params.score.playable().unwrap();
        Vec::from_iter(playable.sequence().parts.keys().map(|part| part.index()))
    };
    assert!((0..MOST_WAITS).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        parts(&studio.rig) == [0, 2]
    }));
    studio.rig.settle();
    studio.rig.click("Undo");
    assert_eq!(parts(&studio.rig), [0, 1, 2]);
}

#[test]
fn a_fit_shows_its_progress_and_cancel_leaves_the_score_unfitted() {
    let studio = &mut Studio::new();
    studio.load("solo.xml", &notation(&["Oboe"]), ARMED);
    studio.play(0);
    let params = studio.rig.params.clone();
    params
        .score
        .set_activity(Activity::Working(crate::score::Purpose::Fit, 0.4));
    studio.await_status("Fitting the score: 40%");
    studio.rig.click("Cancel");
    params.score.set_activity(Activity::Idle);
    studio.stop();
    // The worker does its jobs in turn, so a fit would have ended before this.
    studio.save();
    studio.await_status("Saved solo notes.mid.");
    assert!(
        studio
            .rig
            .read("Fitted stretches")
            .starts_with("Not fitted")
    );
}

#[test]
fn what_was_heard_in_the_last_playback_is_saved_and_replaces_a_file_only_on_request() {
    for guide in ["Guide: MIDI", "Guide: Auto"] {
        let studio = &mut Studio::new();
        let path = studio.path("Heard notes.mid");
        std::fs::write(&path, "mine").unwrap();
        studio.rig.click(guide);
        studio.play(3);
        studio.stop();
        studio.play(20);
        studio.play(20);
        studio.stop();
        studio.save();
        studio.answer("Keep it");
        assert_eq!(std::fs::read(&path).unwrap(), b"mine");
        studio.answer("Save");
        studio.rig.click("Replace it");
        studio.await_status("Saved Heard notes.mid.");
        let notes = read_notes(&path);
        assert!(found(&notes, 20.0) >= 14 && notes.len() <= 20, "{notes:?}");
        assert_eq!(studio.folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn the_empty_editor_listens_for_a_singer_and_says_when_there_is_none() {
    let studio = &mut Studio::new();
    studio.rig.click("Find the singer");
    studio.play(0);
    studio.await_status("Listening");
    assert!(
        studio
            .rig
            .read("Status")
            .contains("you hear the song as it is")
    );
    studio.stop();
    studio.await_status("No singer was found");
    assert!(studio.rig.params.score.playable().is_none());
}
