//! MusicXML's bars take the time that a player gives them, however a program has written them.

use crate::notation::{attributes, backup, document, metre, note, onsets, played, quarters, solo};

fn bar_rest(duration: u32) -> String {
    note("r", duration, "").replace("<rest/>", "<rest measure='yes'/>")
}

fn style(inner: &str) -> String {
    attributes(&format!("<measure-style>{inner}</measure-style>"))
}

/// When the second bar of a waltz starts, beside a part that has `other` in the first.
fn second_bar_ms(first: &str, other: &str) -> u32 {
    let tune = [metre(3, 4) + first, quarters("G5")];
    let text = document(&[("Other", &[metre(3, 4) + other]), ("Tune", &tune)]);
    onsets(text).iter().find(|it| it.0 == 79).unwrap().1
}

#[test]
fn a_silent_or_unpitched_part_does_not_lengthen_a_bar() {
    let drums = "<note><unpitched/><duration>12</duration></note>".repeat(8);
    let forward = "<forward><duration>60</duration></forward>";
    let (cues, slashes) = (
        note("B4", 60, "<cue/>"),
        note("B4", 60, "<notehead>slash</notehead>"),
    );
    let rests = [bar_rest(48), bar_rest(72), quarters("r r r r r")];
    for other in rests
        .iter()
        .chain([&drums, &forward.into(), &cues, &slashes])
    {
        for first in [quarters("C4 D4 E4"), bar_rest(36), bar_rest(48)] {
            assert_eq!(second_bar_ms(&first, other), 1_500, "{first} {other}");
        }
    }
    let hands = quarters("C4 D4 E4") + &backup(36) + &bar_rest(48);
    assert_eq!(second_bar_ms(&hands, ""), 1_500);
}

#[test]
fn a_cadenza_a_general_pause_and_a_pickup_keep_their_lengths() {
    let cadenza = quarters("C4 D4 E4 F4 r");
    assert_eq!(second_bar_ms(&cadenza, &bar_rest(36)), 2_500);
    let pause = quarters("r r r r r");
    assert_eq!(second_bar_ms(&pause, &pause), 2_500);
    assert_eq!(second_bar_ms(&quarters("C4"), &bar_rest(36)), 500);
}

#[test]
fn a_whole_bar_rest_fills_a_bar_that_is_longer_than_a_semibreve() {
    let text = solo(&[metre(3, 2) + &bar_rest(48), quarters("C4")]);
    assert_eq!(onsets(text), [(60, 3_000)]);
}

#[test]
fn rests_under_a_repeat_sign_play_the_bars_before() {
    let sign = |kind, bars| {
        style(&format!(
            "<measure-repeat type='{kind}'>{bars}</measure-repeat>"
        ))
    };
    let text = solo(&[
        metre(1, 4) + &quarters("C4"),
        quarters("D4"),
        sign("start", 2) + &bar_rest(12),
        String::new(),
        bar_rest(12),
        sign("stop", 2) + &bar_rest(12),
        quarters("E4"),
        sign("start", 1) + &quarters("E4"),
        bar_rest(12),
    ]);
    let keys = [
        (60, 0),
        (62, 1),
        (60, 2),
        (62, 3),
        (60, 4),
        (64, 6),
        (64, 7),
    ];
    assert_eq!(onsets(text), keys.map(|(key, bar)| (key, 500 * bar)));
}

#[test]
fn a_repeat_sign_may_be_for_one_staff_or_for_a_beat() {
    let left = note("C3", 12, "<staff>2</staff>");
    let sign = "<measure-style number='2'><measure-repeat type='start'/></measure-style>";
    let text = solo(&[
        quarters("C5") + &backup(12) + &left,
        attributes(sign) + &quarters("D5"),
    ]);
    assert_eq!(onsets(text), [(72, 0), (48, 0), (74, 500), (48, 500)]);
    let sign = |kind| style(&format!("<beat-repeat type='{kind}'/>"));
    let first = metre(2, 4) + &note("C4", 6, "") + &note("D4", 6, "");
    let text = solo(&[
        first + &sign("start") + &quarters("r"),
        quarters("r") + &sign("stop") + &quarters("r"),
    ]);
    let beats = [0, 500, 1_000].map(|start| [(60, start), (62, start + 250)]);
    assert_eq!(onsets(text), beats.concat());
}

#[test]
fn a_long_rest_in_one_measure_lasts_its_bars_if_something_bears_it_out() {
    let long_rest =
        |duration| metre(2, 4) + &style("<multiple-rest>3</multiple-rest>") + &bar_rest(duration);
    let tune = |first: String| solo(&[first, quarters("C4")]);
    let numbered = |text: String| text.replace("number='2'", "number='4'");
    assert_eq!(onsets(numbered(tune(long_rest(24)))), [(60, 3_000)]);
    assert_eq!(onsets(numbered(tune(long_rest(72)))), [(60, 3_000)]);
    assert_eq!(onsets(tune(long_rest(72))), [(60, 3_000)]);
    let repeated = long_rest(24) + "<barline><repeat direction='backward'/></barline>";
    assert_eq!(onsets(numbered(tune(repeated))), [(60, 6_000)]);
    let written_out = solo(&[long_rest(24), bar_rest(24), bar_rest(24), quarters("C4")]);
    assert_eq!(onsets(written_out), [(60, 3_000)]);
    let no_sign = tune(metre(2, 4) + &bar_rest(24));
    assert_eq!(onsets(numbered(no_sign)), [(60, 1_000)]);
}

#[test]
fn the_first_divisions_hold_from_the_start_wherever_they_stand() {
    let divisions = attributes("<divisions>12</divisions>");
    let with = |parts: &[(&str, &[String])]| {
        onsets(
            document(parts)
                .replace(&divisions, "")
                .replace('@', &divisions),
        )
    };
    let wanted = [(60, 0), (62, 500), (64, 1_000)];
    let late = [quarters("C4 D4") + "@", quarters("E4")];
    assert_eq!(with(&[("A", &late)]), wanted);
    let later = [quarters("C4 D4"), format!("@{}", quarters("E4"))];
    assert_eq!(with(&[("A", &later)]), wanted);
    let never = [quarters("C4 D4"), quarters("E4")];
    assert_eq!(with(&[("A", &never), ("B", &["@".into()])]), wanted);
}

#[test]
fn attributes_hold_from_their_time_in_every_voice() {
    let octave = attributes("<transpose><chromatic>12</chromatic></transpose>");
    let text = solo(&[quarters("C4 C4") + &backup(24) + &quarters("E4") + &octave]);
    assert_eq!(onsets(text), [(60, 0), (64, 0), (72, 500)]);
}

#[test]
fn an_offset_moves_a_tempo_only_if_it_sounds() {
    let second_ms = |mark: &str| {
        onsets(solo(&[
            mark.to_owned() + &note("C4", 24, ""),
            quarters("D4"),
        ]))[1]
            .1
    };
    let direction = |sound| {
        format!("<direction><offset sound='{sound}'>12</offset><sound tempo='60'/></direction>")
    };
    assert_eq!(second_ms(&direction("yes")), 1_500);
    assert_eq!(second_ms(&direction("no")), 2_000);
    assert_eq!(
        second_ms("<sound tempo='60'><offset>18</offset></sound>"),
        1_250
    );
    let shifted = note("C4", 24, "").replace("<note>", "<note attack='6' release='-12'>");
    assert_eq!(played(solo(&[shifted])), [(60, 250, 500)]);
}

#[test]
fn a_tempo_a_pedal_and_a_tie_may_be_for_one_time_only() {
    let close = "<barline><repeat direction='backward'/></barline>";
    let twice = |first: String, second: &str| played(solo(&[first, quarters(second) + close]));
    let tempo = "<sound tempo='60' time-only='2'/>".to_owned() + &quarters("C4");
    assert_eq!(
        twice(tempo, "D4"),
        [
            (60, 0, 500),
            (62, 500, 1_000),
            (60, 1_000, 2_000),
            (62, 2_000, 3_000)
        ]
    );
    let pedal = "<sound damper-pedal='yes' time-only='2'/>".to_owned() + &quarters("C4");
    assert_eq!(twice(pedal, "r"), [(60, 0, 500), (60, 1_000, 2_000)]);
    assert_eq!(
        twice(note("C4", 12, "<tie type='start' time-only='1'/>"), "C4"),
        [(60, 0, 1_000), (60, 1_000, 1_500), (60, 1_500, 2_000)]
    );
}
