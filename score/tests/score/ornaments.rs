//! Signs that stand for notes give those notes.

use crate::notation::{attributes, keys, note, played, solo};

fn ornaments(inner: &str) -> String {
    format!("<notations><ornaments>{inner}</ornaments></notations>")
}

#[test]
fn a_trills_neighbour_follows_the_key_the_bar_and_its_own_accidental() {
    let upper = |before: &str, sign: &str| {
        let trill = note("A4", 12, &ornaments(sign));
        *keys(solo(&[before.to_owned() + &trill])).last().unwrap()
    };
    let in_f = attributes("<key><fifths>-1</fifths></key>");
    assert_eq!(upper("", "<trill-mark/>"), 71);
    assert_eq!(upper(&in_f, "<trill-mark/>"), 70);
    assert_eq!(
        upper(&(in_f.clone() + &note("B4", 12, "")), "<trill-mark/>"),
        71
    );
    assert_eq!(
        upper(
            &in_f,
            "<trill-mark/><accidental-mark>natural</accidental-mark>"
        ),
        71
    );
    assert_eq!(upper("", "<trill-mark trill-step='half'/>"), 70);
    let clarinet = attributes("<transpose><chromatic>-2</chromatic></transpose>");
    assert_eq!(upper(&clarinet, "<trill-mark/>"), 69);
    assert_eq!(upper("", "<wavy-line type='start'/>"), 69);
}

#[test]
fn a_trill_lasts_through_its_tie_and_its_line() {
    let tied = ornaments("<trill-mark/>") + "<tie type='start'/>";
    let text = solo(&[note("E4", 12, &tied), note("E4", 12, "")]);
    assert_eq!(played(text), [(64, 0, 1_000), (65, 0, 1_000)]);
    let chain = [
        note(
            "C4",
            12,
            &ornaments("<trill-mark/><wavy-line type='start'/>"),
        ),
        note("E4", 12, &ornaments("<wavy-line type='stop'/>")),
        note("G4", 12, ""),
    ];
    assert_eq!(keys(solo(&chain)), [60, 62, 64, 65, 67]);
}

#[test]
fn mordents_and_turns_add_their_neighbours_briefly() {
    let with = |sign| played(solo(&[note("C5", 24, &ornaments(sign))]));
    assert_eq!(with("<mordent/>"), [(72, 0, 1_000), (71, 60, 180)]);
    assert_eq!(with("<inverted-mordent/>")[1], (74, 60, 180));
    assert_eq!(
        with("<delayed-turn/>")[1..],
        [(74, 500, 620), (71, 620, 740)]
    );
}

#[test]
fn a_measured_tremolo_is_struck_and_a_faster_one_held() {
    let single = |beams| {
        let sign = ornaments(&format!("<tremolo>{beams}</tremolo>"));
        played(solo(&[note("C4", 12, &sign) + &note("E4", 12, "<chord/>")]))
    };
    assert_eq!(
        single(1),
        [(60, 0, 250), (64, 0, 250), (60, 250, 500), (64, 250, 500)]
    );
    assert_eq!(single(3), [(60, 0, 500), (64, 0, 500)]);
    let between = |beams| {
        let half = "<time-modification><actual-notes>2</actual-notes><normal-notes>1</normal-notes></time-modification>";
        let sign = |kind| ornaments(&format!("<tremolo type='{kind}'>{beams}</tremolo>")) + half;
        played(solo(&[
            note("C4", 12, &sign("start")) + &note("E4", 12, &sign("stop"))
        ]))
    };
    assert_eq!(
        between(1),
        [
            (60, 0, 250),
            (64, 250, 500),
            (60, 500, 750),
            (64, 750, 1_000)
        ]
    );
    assert_eq!(between(3), [(60, 0, 1_000), (64, 0, 1_000)]);
}

#[test]
fn a_doubled_staff_also_sounds_an_octave_away() {
    let doubled = |double| {
        attributes(&format!(
            "<transpose><chromatic>0</chromatic>{double}</transpose>"
        ))
    };
    let bars =
        ["<double/>", "<double above='yes'/>", ""].map(|it| doubled(it) + &note("C4", 12, ""));
    assert_eq!(keys(solo(&bars)), [60, 48, 60, 72, 60]);
}
