//! The trails are where their notes are, and select their parts.

use egui::{Pos2, pos2, remap};
use untutti_engine::{NoteId, Origin};

use super::rig::{Rig, gesture, note, sounding};
use crate::editor::link::{Sighting, Slice, Snapshot};
use crate::editor::picture::USUAL_SEMITONES;

/// A point at this key, a little way in from the newest edge.
fn at_key(rig: &Rig, key: f32) -> Pos2 {
    let rect = rig.rect("Picture");
    pos2(
        rect.right() - 20.0,
        remap(key, USUAL_SEMITONES, rect.bottom()..=rect.top()),
    )
}

fn heard(sighting: Sighting) -> Sighting {
    Sighting {
        id: NoteId {
            origin: Origin::Heard,
            ..sighting.id
        },
        ..sighting
    }
}

#[test]
fn a_click_on_a_given_or_heard_trail_selects_its_part() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(2, 72), heard(note(3, 55))]), 40);
    for (key, source) in [(72.0, 2), (55.0, 3)] {
        rig.click_at(at_key(&rig, key), 1);
        assert_eq!(rig.params.source.value(), source);
        assert_eq!(rig.host.take_calls(), gesture(&rig.params.source));
    }
}

#[test]
fn a_click_on_nothing_or_on_a_note_of_no_part_selects_nothing() {
    let mut rig = Rig::new();
    rig.feed(
        &sounding(&[
            note(2, 72),
            Sighting {
                part: None,
                ..heard(note(3, 55))
            },
        ]),
        40,
    );
    rig.click_at(at_key(&rig, 64.0), 1);
    rig.click_at(at_key(&rig, 55.0), 1);
    assert_eq!(rig.host.take_calls(), []);
    rig.point_at(at_key(&rig, 55.0) - egui::vec2(5.0, 0.0));
    assert!(rig.shows("G3 +0 ct, in no part"));
}

#[test]
fn trails_scroll_away_with_the_music_but_stay_in_silence() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(2, 72)]), 40);
    let silence = Snapshot {
        slice: Slice::SILENT,
        ..sounding(&[])
    };
    (0..12).for_each(|_| rig.feed(&silence, 40));
    let trail = at_key(&rig, 72.0) - egui::vec2(50.0, 0.0);
    rig.click_at(trail, 1);
    assert_eq!(rig.params.source.value(), 2);

    rig.host.automate(&rig.params.source, 1);
    (0..12).for_each(|_| rig.feed(&sounding(&[]), 40));
    rig.click_at(trail, 1);
    assert_eq!(rig.params.source.value(), 1);
}

#[test]
fn the_picture_widens_for_a_note_below_its_range() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(2, 24)]), 40);
    rig.settle();
    rig.settle();
    let rect = rig.rect("Picture");
    let height = remap(24.0, 21.0..=USUAL_SEMITONES.max, rect.bottom()..=rect.top());
    rig.click_at(pos2(rect.right() - 20.0, height), 1);
    assert_eq!(rig.params.source.value(), 2);
}
