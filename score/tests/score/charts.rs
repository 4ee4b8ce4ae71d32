//! UltraStar charts give their singers' notes, and other programs' files are refused by name.

use untutti_score::{Score, Warning};

use crate::notation::{guide, keys, played, zipped};

/// A beat lasts 50 ms, from 200 ms on.
fn chart(body: &str) -> String {
    format!("#TITLE:Scale\n#BPM:300\n#GAP:200\n{body}\nE\n")
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    format!("{:#}", Score::parse(bytes.as_ref()).map(drop).unwrap_err())
}

fn names(bytes: impl AsRef<[u8]>) -> Vec<String> {
    guide(bytes).parts.into_values().collect()
}

#[test]
fn sung_notes_have_their_times_and_spoken_ones_are_counted() {
    let text =
        chart(": 0 4 0 one\n* 4 9 -1  two\n- 9\n: 10 2 2 ~\nF 12 2 0 a\nR 14 2 0 b\nG 16 2 0 c");
    assert_eq!(
        played(&text),
        [(60, 200, 400), (59, 400, 700), (62, 700, 800)]
    );
    assert_eq!(names(&text), ["Voice"]);
    assert_eq!(
        guide(&text).warnings,
        [(0, Warning::SpokenSyllables { count: 3 })]
    );
    let file = Score::parse(text.as_bytes()).unwrap().to_midi().unwrap();
    assert!(file.windows(7).any(|bytes| bytes == b"\xff\x05\x04 two"));
}

#[test]
fn every_way_of_saving_a_chart_gives_the_same_notes() {
    let text = format!(
        "#P1:Zoë Müller\n{}: 9 9 9 after the end",
        chart(": 0 4 0 Grüße\n- 5\n: 6 2 2 schön")
    );
    let utf16 = |text: String| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let latin = |text: &str| Vec::from_iter(text.chars().map(|character| character as u8));
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \n\n ")
            .replace(" 4 ", "\t4   ")
            .into_bytes(),
        text.replace("#BPM:300", "#bpm : 300,0").into_bytes(),
        text.replace("#BPM:300", "#VERSION:2.0.0\n#BPM:1200")
            .into_bytes(),
        text.replace("- 5\n: 6", "#RELATIVE:YES\n- 5 4\n: 2")
            .into_bytes(),
        format!("\u{feff}#ENCODING:CP1252\n{text}").into_bytes(),
        utf16(format!("\u{feff}{text}")),
        latin(&text),
        latin(&format!("#ENCODING:CP1252\n{text}")),
    ] {
        assert_eq!(played(&bytes), [(60, 200, 400), (62, 500, 600)]);
        assert_eq!(names(&bytes), ["Zoë Müller"]);
    }
}

#[test]
fn a_duet_has_a_part_for_each_singer() {
    let text = chart("#DUETSINGERP2:Bo\nP 1\n: 0 4 0 a\nP2\n: 2 4 4 b\nP3\n: 8 2 7 both");
    assert_eq!(names(&text), ["Voice 1", "Bo"]);
    let notes = guide(&text).notes.into_iter();
    let notes = notes.map(|note| (note.part.unwrap().number(), note.semitones as u8));
    assert_eq!(Vec::from_iter(notes), [(1, 60), (2, 64), (1, 67), (2, 67)]);
}

#[test]
fn a_tempo_may_change_and_a_chart_start_before_its_audio() {
    assert_eq!(played(chart(": 0 8 0 a\nB 4 150")), [(60, 200, 800)]);
    assert_eq!(played(chart(": -9 2 0 a\n: -6 4 2 b")), [(62, 0, 100)]);
}

#[test]
fn a_part_that_is_written_where_nobody_sings_is_moved_by_octaves() {
    assert_eq!(
        keys(chart(": 0 1 60 a\n: 1 1 64 b\n: 2 1 72 c")),
        [60, 64, 72]
    );
    assert_eq!(keys(chart(": 0 1 -96 a")), [60]);
}

#[test]
fn what_cannot_be_read_is_named() {
    assert!(
        refusal(chart(": 0 x 0 a")).contains("line 4, \": 0 x 0 a\", cannot be read: its length")
    );
    assert!(refusal("#ARTIST:Nobody\n: 0 1 0 a").contains("UltraStar chart: it has no #BPM"));
    for tempo in ["0", "-3", "NaN", "inf", "fast"] {
        assert!(refusal(format!("#BPM:{tempo}")).contains("#BPM cannot be"));
    }
    assert!(refusal(chart("P0")).contains("1 to 9"));
    assert!(refusal(chart(&"- 1\n".repeat(600_000))).contains("larger than 2 MB"));
    let unread = Warning::UnreadLines { count: 1, first: 4 };
    assert_eq!(guide(chart("Refrain\n: 0 1 0 a")).warnings, [(0, unread)]);
}

#[test]
fn a_chart_with_any_byte_changed_is_read_or_refused() {
    let text =
        chart("#RELATIVE:yes\nP1\n: 0 4 0 a\n- 5 999999999\nB 4 150\nP3\n* 9 9 -999999999 é");
    let mut read = 0;
    for place in 0..text.len() {
        for &byte in b"\0\n -9:#Pe,\xff" {
            let mut bytes = text.clone().into_bytes();
            bytes[place] = byte;
            read += usize::from(Score::parse(&bytes).is_ok() && guide(&bytes).notes.len() <= 3);
        }
    }
    assert!(read > 300, "only {read} were read");
}

#[test]
fn other_programs_files_are_refused_by_name() {
    let container =
        b"<container><rootfiles><rootfile full-path='score.dat'/></rootfiles></container>";
    for (bytes, name) in [
        (b"\x18FICHIER GUITAR PRO v5.10".to_vec(), "Guitar Pro"),
        (b"BCFZ\x04\0".to_vec(), "Guitar Pro"),
        (zipped(&[("Content/score.gpif", b"")]), "Guitar Pro"),
        (b"% a tune\nX:1\nK:C\nEGAB|".to_vec(), "ABC"),
        (zipped(&[("a.mscx", b""), ("b.xml", b"")]), "MuseScore"),
        (b"<museScore/>".to_vec(), "MuseScore"),
        (b"\x0fSIBELIUS\0\0".to_vec(), "Sibelius"),
        (b"ENIGMA BINARY FILE\0".to_vec(), "Finale"),
        (zipped(&[("META-INF/container.xml", container)]), "Finale"),
    ] {
        let refusal = refusal(bytes);
        assert!(
            refusal.contains(name) && refusal.contains("export it as M"),
            "{refusal}"
        );
    }
}
