//! A file that is broken, or built to exhaust its reader, is refused with its cause.

use untutti_score::{Dealing, Guide, Score};

use crate::notation::{document, note, solo, zipped};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = format!("{:#}", Score::parse(bytes.as_ref()).map(drop).unwrap_err());
    assert!(error.contains(cause), "no {cause:?} in {error:?}");
}

fn repeated(times: u64) -> String {
    format!("<barline><repeat direction='backward' times='{times}'/></barline>")
}

#[test]
fn bombs_are_refused() {
    let score = solo(&[note("C4", 12, "")]);
    assert_refused(
        format!("<!DOCTYPE a [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>{score}"),
        "entities",
    );
    assert_refused(
        format!("<!DOCTYPE a [<!ENTITY a SYSTEM 'other.xml'>]>{score}"),
        "entities",
    );
    assert_refused(solo(&["<a>".repeat(100_000)]), "nested more than 64");
    assert_refused(solo(&["<a/>".repeat(500_001)]), "more than 500000 elements");
    assert_refused(
        solo(&[note("C4", 12, "") + &repeated(99_999_999_999)]),
        "more than 1000 times",
    );
    assert_refused(
        solo(&vec![note("C4", 12, "") + &repeated(1_000); 101]),
        "more than 100000 measures",
    );
    assert_refused(
        solo(&[note("C4", 12, "").repeat(2_100) + &repeated(1_000)]),
        "more than 4000000 events",
    );
}

#[test]
fn a_limit_is_met_before_the_rest_of_the_file_is_read() {
    let part = |index| format!("<part id='{index}'>{}</part>", "<measure/>".repeat(90_000));
    let cut_short = |music: String| format!("<score-partwise>{music}");
    let one_part = format!("<part>{}", "<measure/>".repeat(100_001));
    assert_refused(cut_short(one_part), "more than 100000 measures");
    assert_refused(
        cut_short((0..6).map(part).collect()),
        "500000 measures in all",
    );
    let attributes = format!("<part {}>", "a='' ".repeat(65));
    assert_refused(cut_short(attributes), "more than 64 attributes");
}

#[test]
fn what_a_sign_stands_for_counts_towards_the_limits() {
    let tremolo = "<notations><ornaments><tremolo>1</tremolo></ornaments></notations>";
    assert_refused(solo(&[note("C4", u32::MAX, tremolo)]), "4000000 events");
    let style = |inner| format!("<attributes><measure-style>{inner}</measure-style></attributes>");
    let rest = solo(&[
        style("<multiple-rest>999999999</multiple-rest>"),
        String::new(),
    ]);
    assert_refused(
        rest.replace("number='2'", "number='999999999'"),
        "100000 measures",
    );
}

#[test]
fn a_long_text_is_cut_so_that_each_use_of_it_is_cheap() {
    let name = "x".repeat(100_000);
    let score = Score::parse(document(&[(&name, &[note("C4", 12, "")])]).as_bytes()).unwrap();
    assert_eq!(score.track_names(), [&name[..256]]);
}

#[test]
fn a_reading_stops_when_it_is_told_to() {
    let (text, asked) = (solo(&vec![String::new(); 1_000]), std::cell::Cell::new(0));
    let error = Score::parse_unless(text.as_bytes(), &|| asked.replace(asked.get() + 1) == 100);
    assert!(
        error
            .map(drop)
            .unwrap_err()
            .to_string()
            .contains("interrupted")
    );
    assert_eq!(asked.get(), 101);
}

#[test]
fn a_zip_bomb_is_refused_whatever_size_it_states() {
    let mut bomb = zipped(&[("a.xml", &vec![b' '; 129 << 20])]);
    assert_refused(&bomb, "unpacks to more than 128 MB");
    let size = (129u32 << 20).to_le_bytes();
    while let Some(position) = bomb.windows(4).position(|bytes| bytes == size) {
        bomb[position..][..4].copy_from_slice(&100u32.to_le_bytes());
    }
    assert_refused(&bomb, "unpack");
}

#[test]
fn damage_is_named() {
    let score = solo(&[note("C4", 12, "")]);
    assert_refused("C D E", "not a MIDI file, and not MusicXML");
    assert_refused("<html></html>", "not a MusicXML score");
    assert_refused(zipped(&[("a.txt", b"a")]), "without a MusicXML score");
    assert_refused(&zipped(&[("a.xml", score.as_bytes())])[..40], "damaged zip");
    assert_refused(score.trim_end_matches("</score-partwise>"), "cut short");
    assert_refused(score.replace("</note>", "\n</rest>"), "damaged in line 2");
    assert_refused(
        solo(&[note("H4", 12, "")]),
        "measure 1 of the part \"Flute\" is damaged: <step> cannot be \"H\"",
    );
    assert_refused(
        score.replace("<divisions>12", "<divisions>0"),
        "<divisions> cannot be \"0\"",
    );
    assert_refused(
        score.replace("<duration>12", "<duration>NaN"),
        "<duration> cannot be \"NaN\"",
    );
}

#[test]
fn shuffled_files_are_read_or_refused_without_a_panic() {
    let signs = "<sound tempo='90' segno='a' dalsegno='a' tocoda='b' coda='b' fine='1'/><barline><ending type='start' number='1'/></barline>";
    let measures = [
        note("C4", 12, "<tie type='start'/>") + signs,
        note("D4", 3, "<grace/>") + &note("E4", 6, "<chord/>") + &repeated(3),
    ];
    let text = document(&[("A", &measures), ("B", &measures[1..])]).into_bytes();
    let seeds = [
        Score::parse(&text).unwrap().to_midi().unwrap(),
        zipped(&[("a.xml", &text)]),
        text,
    ];
    let (mut random, mut read) = (fastrand::Rng::with_seed(1), 0);
    for seed in seeds.iter().cycle().take(15_000) {
        let mut bytes = seed.clone();
        for _ in 0..random.usize(1..4) {
            let (from, to) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            let piece = Vec::from_iter(bytes[from..].iter().copied().take(random.usize(..40)));
            match random.u8(..3) {
                0 => bytes[to] = random.u8(..),
                1 => drop(bytes.splice(to..to, piece)),
                _ => drop(bytes.drain(from..from + piece.len())),
            }
        }
        if let Ok(score) = Score::parse(&bytes) {
            let events = Guide::new(&score, &Dealing::default()).unwrap().events;
            assert!(events.is_sorted_by_key(|event| event.0));
            read += usize::from(
                score
                    .to_midi()
                    .is_ok_and(|written| Score::parse(&written).is_ok()),
            );
        }
    }
    assert!(read > 1_000, "only {read} were read");
}
