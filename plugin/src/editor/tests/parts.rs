//! The rows of the parts, and the button below them.

use egui::Key;
use nice_plug::prelude::Params;
use untutti_engine::Pan;

use super::rig::{Rig, gesture, note, sounding};
use crate::editor::link::Sighting;
use crate::params::UntuttiParams;

#[test]
fn a_row_shows_level_note_place_and_overlap() {
    let mut rig = Rig::new();
    assert!(!rig.shows("Select Part 2"));
    let top = Sighting {
        pitch_semitones: 69.12,
        overlapped_share: 0.5,
        ..note(2, 69)
    };
    let mut snapshot = sounding(&[note(2, 50), top]);
    snapshot.found_places[1] = Some(Pan::new(-0.4));
    rig.feed(&snapshot, 1);
    let readings =
        ["level", "note", "place", "overlap"].map(|name| rig.read(&format!("Part 2 {name}")));
    assert_eq!(readings, ["-17 dB", "A4 +12 ct", "L40", "25%"]);

    rig.wait(1.0);
    assert_eq!(
        [rig.read("Part 2 level"), rig.read("Part 2 note")],
        ["silent", "–"]
    );
}

#[test]
fn cents_are_read_against_the_tuning() {
    let mut rig = Rig::new();
    rig.host.automate(&rig.params.tuning_hz, 415.3);
    rig.feed(
        &sounding(&[Sighting {
            pitch_semitones: 67.9,
            ..note(1, 69)
        }]),
        1,
    );
    assert_eq!(rig.read("Part 1 note"), "A4 -10 ct");
}

#[test]
fn a_click_on_a_row_selects_its_part() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(4, 48)]), 1);
    rig.click("Select Part 4");
    assert_eq!(rig.params.source.value(), 4);
    assert_eq!(rig.host.take_calls(), gesture(&rig.params.source));
}

#[test]
fn the_last_of_sixteen_rows_is_reached_by_scrolling() {
    use egui_kittest::kittest::Queryable;
    let mut rig = Rig::new();
    let notes: Vec<_> = (1..=16)
        .map(|number| note(number, 40 + number as u8))
        .collect();
    rig.feed(&sounding(&notes), 1);
    rig.harness.get_by_label("Select Part 16").scroll_to_me();
    rig.settle();
    rig.settle();
    rig.click("Select Part 16");
    assert_eq!(rig.params.source.value(), 16);
}

#[test]
fn a_name_is_one_short_line_and_is_saved() {
    let mut rig = Rig::new();
    assert!(!rig.params.modified.take());
    rig.type_into(
        "Part 1 name",
        &format!("Fl\u{1b}ûte {}", "x".repeat(50)),
        Key::Enter,
    );
    assert!(rig.params.modified.take());
    let loaded = UntuttiParams::default();
    loaded.deserialize_fields(&rig.params.serialize_fields());
    let name = loaded.part_names.read().unwrap()[0].clone();
    assert!(
        name.starts_with("Flûte xx") && name.chars().count() <= 32,
        "{name}"
    );
    assert_eq!(rig.read("Part 1 name"), name);
}

#[test]
fn clear_asks_the_engine_to_forget_once_and_empties_the_list() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(2, 60)]), 1);
    assert!(!rig.tap.take_forget_request());
    rig.click("Clear notes");
    assert!(rig.tap.take_forget_request());
    assert!(!rig.tap.take_forget_request());
    assert!(!rig.shows("Select Part 2"));
}

#[test]
fn another_way_of_dealing_notes_empties_the_list() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(2, 60)]), 1);
    assert!(rig.shows("Select Part 2"));
    rig.click("Parts By: MPE");
    assert!(!rig.shows("Select Part 2"));
}
