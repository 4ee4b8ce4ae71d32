//! MusicXML gives the notes that a player would make of it.

use untutti_score::Score;

use crate::notation::{document, guide, note, played, solo, zipped};

#[test]
fn voices_chords_tuplets_and_a_pickup_fall_in_place() {
    let triplet = ["E4", "F4", "G4"].map(|name| note(name, 4, "")).concat();
    let lower = [
        "<backup><duration>24</duration></backup><forward><duration>12</duration></forward>",
        &note("C3", 12, ""),
    ]
    .concat();
    let full = [
        triplet,
        note("C5", 12, ""),
        note("E5", 12, "<chord/>"),
        lower,
    ]
    .concat();
    let metre = "<attributes><time><beats>2</beats><beat-type>4</beat-type></time></attributes>";
    assert_eq!(
        played(solo(&[
            metre.to_owned() + &note("D4", 6, ""),
            full,
            String::new(),
            note("A4", 6, "")
        ])),
        [
            (62, 0, 250),
            (64, 250, 417),
            (65, 417, 583),
            (67, 583, 750),
            (72, 750, 1_250),
            (76, 750, 1_250),
            (48, 750, 1_250),
            (69, 2_250, 2_500)
        ]
    );
}

#[test]
fn tied_notes_are_one_and_cues_are_silent() {
    let (start, stop) = (
        "<tie type='start'/>",
        "<notations><tied type='stop'/></notations>",
    );
    let second = [
        note("C4", 12, &format!("{start}{stop}")),
        note("C4", 12, ""),
        note("C4", 12, ""),
        note("D4", 12, "<cue/>"),
    ];
    assert_eq!(
        played(solo(&[note("C4", 12, start), second.concat()])),
        [(60, 0, 1_500), (60, 1_500, 2_000)]
    );
}

#[test]
fn grace_notes_come_before_their_beat_and_move_nothing() {
    let grace = |name| note(name, 0, "<grace/>").replace("<duration>0</duration>", "");
    assert_eq!(
        played(solo(&[[
            note("r", 12, ""),
            grace("D4"),
            grace("E4"),
            note("F4", 12, "")
        ]
        .concat()])),
        [(62, 380, 440), (64, 440, 500), (65, 500, 1_000)]
    );
}

#[test]
fn tempo_marks_in_one_part_time_all_parts() {
    let dotted = "<direction><direction-type><metronome><beat-unit>quarter</beat-unit><beat-unit-dot/>\
        <per-minute>c. 40</per-minute></metronome></direction-type></direction>";
    let marked = [
        dotted.to_owned() + &note("r", 12, ""),
        note("r", 6, "") + "<sound tempo='240'/>" + &note("r", 6, ""),
    ];
    let text = document(&[
        ("A", &[note("C4", 12, ""), note("D4", 12, "")]),
        ("B", &marked),
    ]);
    assert_eq!(played(text), [(60, 0, 1_000), (62, 1_000, 1_625)]);
}

#[test]
fn parts_are_named_and_sound_at_concert_pitch_and_drums_guide_nothing() {
    let tenor = "<attributes><transpose><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>";
    let drum = "<note><unpitched/><duration>12</duration></note>".to_owned();
    let quarter_tone = note("A4", 12, "").replace("<octave>", "<alter>-0.5</alter><octave>");
    let text = document(&[
        ("Drums", &[drum]),
        (
            "Tenor\n sax &amp; &#233;",
            &[tenor.to_owned() + &note("D5", 12, "")],
        ),
        ("Oud", &[quarter_tone]),
    ]);
    for bytes in [
        text.clone().into_bytes(),
        Score::parse(text.as_bytes()).unwrap().to_midi().unwrap(),
    ] {
        let guide = guide(bytes);
        assert_eq!(
            Vec::from_iter(
                guide
                    .parts
                    .iter()
                    .map(|(part, name)| (part.number(), &**name))
            ),
            [(1, "Tenor sax & é"), (2, "Oud")]
        );
        assert_eq!(
            Vec::from_iter(guide.notes.iter().map(|note| note.semitones)),
            [60.0, 68.5]
        );
    }
    assert_eq!(guide(text).warnings, []);
}

#[test]
fn a_pedal_mark_holds_the_notes() {
    let pedal = |kind| {
        format!("<direction><direction-type><pedal type='{kind}'/></direction-type></direction>")
    };
    let measure = [
        pedal("start"),
        note("C4", 12, ""),
        note("E4", 12, ""),
        pedal("change"),
        note("G4", 12, ""),
        note("r", 12, ""),
        pedal("stop"),
    ];
    assert_eq!(
        played(solo(&[measure.concat()])),
        [(60, 0, 1_000), (64, 500, 1_000), (67, 1_000, 2_000)]
    );
}

#[test]
fn every_form_and_encoding_gives_the_same_score() {
    let text = document(&[("Flûte", &[note("C4", 12, "")])]);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let declared = |encoding| {
        format!(
            "<?xml version='1.0' encoding='{encoding}'?>\r\n<!DOCTYPE score-partwise SYSTEM 'partwise.dtd'>{text}"
        )
    };
    let container = b"<container><rootfiles><rootfile full-path='b.xml'/></rootfiles></container>";
    let timewise = text
        .replace("partwise", "timewise")
        .replace(
            "<part id='P0'><measure number='1'>",
            "<measure><part id='P0'>",
        )
        .replace("</measure></part>", "</part></measure>");
    for bytes in [
        format!("\u{feff}{}", declared("UTF-8")).into_bytes(),
        utf16(&format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&declared("UTF-16"), u16::to_le_bytes),
        declared("UTF-16").into_bytes(),
        declared("ISO-8859-1")
            .chars()
            .map(|character| character as u8)
            .collect(),
        zipped(&[
            ("a.xml", b"<other/>"),
            ("META-INF/container.xml", container),
            ("b.xml", text.as_bytes()),
        ]),
        zipped(&[("score.musicxml", text.as_bytes())]),
        timewise.into_bytes(),
    ] {
        assert_eq!(played(&bytes), [(60, 0, 500)]);
        assert_eq!(Vec::from_iter(guide(bytes).parts.values()), ["Flûte"]);
    }
}
