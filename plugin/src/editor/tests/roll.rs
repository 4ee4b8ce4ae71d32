//! Notes are selected and edited in the piano roll.

use egui::{Key, Modifiers, Pos2, pos2, vec2};
use untutti_score::{Note, Score, SequencedNote};

use super::studio::Studio;

/// The roll opens on twelve seconds, and on eighteen keys around these.
const SECONDS: f32 = 12.0;
const KEYS: f32 = 18.0;
const MIDDLE_KEY: f32 = 62.0;

/// Part 1 has four notes on key 64, two seconds apart, and part 2 has them on key 60.
fn editing() -> Studio {
    let note = |index: u8| {
        let start = 1.0 + 2.0 * f64::from(index / 2);
        Note::new(index % 2, 64 - 4 * (index % 2), 0.7, start..start + 1.0)
    };
    let mut score = Score::from_notes(&Vec::from_iter((0..8).map(note)));
    score.mark_lined_up(440.0);
    let mut studio = Studio::new();
    studio.load("duet.mid", &score.to_midi().unwrap(), "Loaded.");
    studio.rig.click("Edit notes");
    studio
}

impl Studio {
    fn at(&self, seconds: f32, key: f32) -> Pos2 {
        let roll = self.rig.rect("Piano roll");
        let y = roll.center().y - (key - MIDDLE_KEY) / KEYS * roll.height();
        pos2(roll.left() + seconds / SECONDS * roll.width(), y)
    }

    fn drag(&mut self, (from, to): ((f32, f32), (f32, f32))) {
        let [from, to] = [from, to].map(|(seconds, key)| self.at(seconds, key));
        self.rig.drag(from, to - from);
    }

    fn strike(&mut self, modifiers: Modifiers, key: Key) {
        self.rig.harness.key_press_modifiers(modifiers, key);
        self.rig.settle();
    }

    fn notes(&self, channel: u8) -> Vec<SequencedNote> {
        let playable = self.rig.params.score.playable().unwrap();
        let own = playable
            .sequence()
            .notes()
            .iter()
            .filter(|it| it.channel == Some(channel));
        own.cloned().collect()
    }

    /// The key, the start and the end of each of a part's notes, in tenths of a second.
    fn outline(&self, channel: u8) -> Vec<[i32; 3]> {
        let tenths = |seconds: f64| (10.0 * seconds).round() as i32;
        let outline = |it: &SequencedNote| {
            [
                it.key.into(),
                tenths(it.start_seconds),
                tenths(it.end_seconds),
            ]
        };
        self.notes(channel).iter().map(outline).collect()
    }
}

#[test]
fn a_note_is_moved_trimmed_and_added_and_each_step_is_undone() {
    let studio = &mut editing();
    let before = studio.outline(0);
    studio.drag(((1.5, 64.0), (2.0, 66.0)));
    studio.drag(((3.97, 64.0), (4.47, 64.0)));
    studio.rig.click_at(studio.at(9.0, 67.0), 2);
    studio.strike(Modifiers::NONE, Key::ArrowUp);
    let after = [
        [66, 15, 25],
        [64, 30, 45],
        [64, 50, 60],
        [64, 70, 80],
        [68, 90, 94],
    ];
    assert_eq!(studio.outline(0), after);
    (0..4).for_each(|_| studio.strike(Modifiers::COMMAND, Key::Z));
    assert_eq!(studio.outline(0), before);
    (0..4).for_each(|_| studio.rig.click("Redo"));
    assert_eq!(studio.outline(0), after);
}

#[test]
fn one_drag_on_the_ruler_and_one_key_delete_a_stretch_of_the_source_alone() {
    let studio = &mut editing();
    let from = pos2(studio.at(2.5, 0.0).x, studio.rig.rect("Ruler").center().y);
    studio
        .rig
        .drag(from, vec2(studio.at(6.5, 0.0).x - from.x, 0.0));
    assert_eq!(studio.rig.read("Selected"), "2 notes");
    studio.strike(Modifiers::NONE, Key::Delete);
    assert_eq!(studio.outline(0), [[64, 10, 20], [64, 70, 80]]);
    assert_eq!(studio.notes(1).len(), 4);
}

#[test]
fn boxed_notes_are_muted_given_a_gain_and_a_new_part_and_saved() {
    let studio = &mut editing();
    studio.drag(((0.5, 66.0), (2.5, 58.0)));
    studio.rig.click("Mute");
    assert!(
        studio.notes(0)[0].is_muted && studio.notes(1)[0].is_muted && !studio.notes(0)[1].is_muted
    );
    studio.rig.click("Restore");
    studio.rig.type_into("Note gain value", "-6 dB", Key::Enter);
    studio.rig.click("Give to…");
    studio.rig.click("A new part");
    let given = Vec::from_iter(studio.notes(2).iter().map(|it| (it.gain_db, it.is_muted)));
    assert_eq!(given, [(-6.0, false); 2]);
    studio.save();
    studio.await_status("Saved");
    let saved = Score::parse(&std::fs::read(studio.path("duet notes.mid")).unwrap()).unwrap();
    assert_eq!(
        saved
            .notes()
            .iter()
            .filter(|note| note.channel == 2)
            .count(),
        2
    );
}

#[test]
fn a_hundred_thousand_notes_take_few_shapes_to_draw_and_one_key_to_mute() {
    const NOTES: usize = 100_000;
    let note = |index: usize| {
        let (start, key) = (0.02 * index as f64, 40 + index * 7 % 48);
        Note::new((index % 4) as u8, key as u8, 0.7, start..start + 0.15)
    };
    let mut score = Score::from_notes(&Vec::from_iter((0..NOTES).map(note)));
    score.mark_lined_up(440.0);
    let studio = &mut Studio::new();
    studio.load("long.mid", &score.to_midi().unwrap(), "Loaded.");
    studio.rig.click("Edit notes");
    for _ in 0..8 {
        studio.rig.click("Zoom out");
        let shapes = studio.rig.harness.output().shapes.len();
        assert!(shapes < NOTES / 10, "{shapes}");
    }
    let middle = studio.rig.rect("Piano roll").center();
    studio.rig.click_at(middle, 1);
    studio.strike(Modifiers::COMMAND, Key::A);
    studio.strike(Modifiers::NONE, Key::M);
    let muted = studio.notes(0).into_iter().filter(|note| note.is_muted);
    assert_eq!(muted.count(), NOTES / 4);
}

#[test]
fn the_buttons_zoom_and_a_click_on_the_strip_goes_there() {
    let studio = &mut editing();
    (0..3).for_each(|_| studio.rig.click("Zoom in"));
    let strip = studio.rig.rect("Fitted stretches");
    studio
        .rig
        .click_at(strip.lerp_inside(vec2(6.5 / 7.0, 0.5)), 1);
    studio.rig.click_at(studio.at(SECONDS / 2.0, 64.0), 1);
    studio.strike(Modifiers::NONE, Key::M);
    let muted = Vec::from_iter(studio.notes(0).iter().map(|note| note.is_muted));
    assert_eq!(muted, [false, false, false, true]);
}
