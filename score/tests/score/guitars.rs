//! Tablature, capos, harmonics, bends, and what else is written for strings and does not sound so.

use untutti_engine::Event;
use untutti_score::Warning;

use crate::notation::{attributes, backup, document, guide, keys, note, played, quarters, solo};

/// Staff 2 as a guitar's tablature, with `details` added.
fn tablature(details: &str) -> String {
    let string = |(line, name): (u8, &str)| {
        let (step, octave) = name.split_at(1);
        format!(
            "<staff-tuning line='{line}'><tuning-step>{step}</tuning-step>\
            <tuning-octave>{octave}</tuning-octave></staff-tuning>"
        )
    };
    let strings = String::from_iter((1..).zip(["E2", "A2", "D3", "G3", "B3", "E4"]).map(string));
    attributes(&format!(
        "<clef number='2'><sign>TAB</sign></clef><staff-details number='2'>{strings}{details}</staff-details>"
    ))
}

fn technical(inner: &str) -> String {
    format!("<notations><technical>{inner}</technical></notations>")
}

/// A quarter on the top string of the tablature.
fn fretted(name: &str, fret: u8, more: &str) -> String {
    let marks = technical(&format!("<string>1</string><fret>{fret}</fret>{more}"));
    note(name, 12, &format!("<staff>2</staff>{marks}"))
}

fn bend(semitones: i8, kind: &str) -> String {
    format!("<bend><bend-alter>{semitones}</bend-alter>{kind}</bend>")
}

#[test]
fn a_staff_and_its_tablature_sound_once_in_the_staffs_octave() {
    let down = attributes("<transpose><octave-change>-1</octave-change></transpose>");
    let first = [
        tablature(""),
        down,
        quarters("G5"),
        backup(12),
        fretted("G4", 3, ""),
    ];
    assert_eq!(
        keys(solo(&[first.concat(), fretted("A4", 5, "")])),
        [67, 69]
    );
    let other_music = [
        tablature(""),
        quarters("C5"),
        backup(12),
        fretted("G4", 3, ""),
    ];
    assert_eq!(keys(solo(&[other_music.concat()])), [72, 67]);
}

#[test]
fn tablature_in_a_part_of_its_own_is_a_copy_unless_it_is_another_instrument() {
    let parts = |name| {
        let tab = [tablature("") + &fretted("G4", 3, "")];
        keys(document(&[("Guitar", &[quarters("G5")]), (name, &tab)]))
    };
    assert_eq!(parts("Guitar [TAB]"), [79]);
    assert_eq!(parts("Baritone"), [79, 67]);
}

#[test]
fn a_tie_that_two_voices_write_is_one_note() {
    let both = |more| [note("C4", 12, more), backup(12), note("C4", 12, more)].concat();
    let text = solo(&[both("<tie type='start'/>"), both("")]);
    assert_eq!(played(text), [(60, 0, 1_000)]);
}

#[test]
fn a_capo_is_added_only_where_the_pitch_lacks_it() {
    let sounds = |staff: &str, tab: &str, more: &str| {
        let bar = [
            tablature("<capo>2</capo>"),
            more.into(),
            quarters(staff),
            backup(12),
            fretted(tab, 3, ""),
        ];
        keys(solo(&[bar.concat(), quarters(staff)]))
    };
    for (staff, tab) in [("G4", "G4"), ("A4", "A4"), ("A4", "G4")] {
        assert_eq!(sounds(staff, tab, ""), [69, 69], "{staff} {tab}");
    }
    let transposed = attributes("<transpose><chromatic>2</chromatic></transpose>");
    assert_eq!(sounds("G4", "G4", &transposed), [69, 69]);
}

#[test]
fn slashes_damped_strings_and_ossias_are_silent() {
    let ossia =
        attributes("<staff-details number='3'><staff-type>ossia</staff-type></staff-details>");
    let bar = [
        tablature("") + &ossia,
        note("B4", 12, "<notehead>slash</notehead>"),
        note("E4", 12, "<notehead>x</notehead>"),
        note("F4", 12, "<staff>3</staff>"),
        quarters("C4"),
    ];
    assert_eq!(played(solo(&[bar.concat()])), [(60, 1_500, 2_000)]);
    assert_eq!(
        keys(solo(&[note("E4", 12, "<notehead>x</notehead>")])),
        [64]
    );
}

#[test]
fn a_harmonic_sounds_its_partial() {
    let shows = |pitch: &str| technical(&format!("<harmonic><{pitch}-pitch/></harmonic>"));
    let above = |name, more: &str| note(name, 12, &format!("<chord/>{more}"));
    let violin = |bar: String| keys(document(&[("Violin", &[bar])]));
    let stopped = note("A3", 12, &shows("base"));
    assert_eq!(
        violin(stopped.clone() + &above("D4", &shows("touching"))),
        [81]
    );
    assert_eq!(
        violin(stopped.clone() + &above("E4", &shows("touching"))),
        [76]
    );
    let all = stopped + &above("D4", &shows("touching")) + &above("A5", &shows("sounding"));
    assert_eq!(violin(all), [81]);
    let diamond = above("D4", "<notehead>diamond</notehead>");
    assert_eq!(violin(quarters("A3") + &diamond), [81]);
    assert_eq!(violin(note("C4", 12, &shows("touching"))), [79]);
    assert_eq!(violin(note("G5", 12, &technical("<harmonic/>"))), [79]);
    for (name, fret, key) in [("B4", 7, 83), ("B5", 7, 83), ("A4", 5, 88), ("E5", 12, 76)] {
        let natural = fretted(name, fret, "<harmonic><natural/></harmonic>");
        assert_eq!(keys(solo(&[tablature("") + &natural])), [key]);
    }
}

#[test]
fn a_pre_bend_raises_only_a_pitch_that_is_written_unbent() {
    for (name, semitones) in [("G4", 2), ("G4", -2), ("A4", 2), ("A4", -2)] {
        let bent = fretted(name, 3, &bend(semitones, "<pre-bend/>"));
        assert_eq!(keys(solo(&[tablature("") + &bent])), [69]);
    }
}

#[test]
fn a_bend_glides_and_is_let_go_for_the_next_note() {
    let bent = fretted("G4", 3, &(bend(2, "") + &bend(-1, "<release/>")));
    let staff = quarters("G4 C4") + &backup(24);
    let guide = guide(solo(&[tablature("") + &staff + &bent]));
    let middles = guide
        .notes
        .iter()
        .map(|note| (10.0 * note.semitones).round());
    assert_eq!(Vec::from_iter(middles), [690.0, 600.0]);
    let is_key = |event: &Event| {
        matches!(
            event,
            Event::NoteOn { .. } | Event::NoteOff { .. } | Event::NoteAhead { .. }
        )
    };
    let gliding = (guide.events.iter()).filter(|it| (0.06..0.19).contains(&it.0) && !is_key(&it.1));
    assert!(gliding.count() >= 20);
}

#[test]
fn a_bend_beside_a_plain_note_moves_only_its_own() {
    let bar = note("G4", 24, &technical(&bend(2, ""))) + &note("C4", 24, "<chord/>");
    assert_eq!(
        played(solo(&[bar])),
        [(67, 0, 500), (60, 0, 1_000), (69, 500, 1_000)]
    );
}

#[test]
fn channel_10_is_drums_unless_the_part_is_plainly_something_else() {
    let on_ten = |name: &str, midi: &str| {
        let channel = format!(
            "<midi-instrument id='K'><midi-channel>10</midi-channel>{midi}</midi-instrument>"
        );
        let text = document(&[(name, &[quarters("C3")])]);
        guide(text.replace("</score-part>", &format!("{channel}</score-part>")))
    };
    assert_eq!(on_ten("Drums", "").warnings, [(0, Warning::NoPitchedNotes)]);
    let name = "Track 3".to_owned();
    assert_eq!(
        on_ten(&name, "").warnings[0].1,
        Warning::PartOnDrumChannel { name }
    );
    assert_eq!(on_ten("Violin II", "").notes.len(), 1);
    assert_eq!(
        on_ten("Horn", "<midi-program>61</midi-program>")
            .notes
            .len(),
        1
    );
}
