//! `--each-note`.

use crate::smf::{Step, file, of_notes};
use crate::support::{Folder, RATE_HZ, assert_close, sum, tone};

/// Checks that the listed files, each put at its time, give the parts. Returns the list's rows.
fn rebuild_parts(folder: &Folder) -> Vec<Vec<String>> {
    let list = String::from_utf8(folder.read("out/notes.csv")).unwrap();
    let mut rows = list
        .lines()
        .map(|line| Vec::from_iter(line.split(',').map(String::from)));
    assert_eq!(
        rows.next().unwrap(),
        [
            "file",
            "part",
            "key",
            "start_seconds",
            "start_sample",
            "onset_seconds"
        ]
    );
    let rows: Vec<_> = rows.collect();
    assert_eq!(rows.len(), folder.list("out/notes").len());
    for part in ["1", "2"] {
        for (channel, whole) in folder
            .read_wav(&format!("out/part-{part}.wav"))
            .channels
            .iter()
            .enumerate()
        {
            let mut placed = vec![vec![0.0; whole.len()]];
            for row in rows.iter().filter(|row| row[1] == part) {
                let start = (row[3].parse::<f64>().unwrap() * f64::from(RATE_HZ)).round() as usize;
                assert_eq!(start.to_string(), row[4]);
                placed.push(
                    [
                        &vec![0.0; start][..],
                        &folder.read_wav(&format!("out/{}", row[0])).channels[channel],
                    ]
                    .concat(),
                );
            }
            assert_close(&sum(&placed), whole, 1e-5);
        }
    }
    rows
}

fn folder_with_three_notes() -> Folder {
    let folder = Folder::new();
    let tones = [
        tone(61, 0.0, 0.5, RATE_HZ),
        tone(45, 0.3, 2.0, RATE_HZ),
        tone(64, 1.2, 2.0, RATE_HZ),
    ];
    folder.write_wav("mix.wav", RATE_HZ, &[sum(&tones), sum(&tones[1..])]);
    folder.write(
        "guide.mid",
        of_notes(&[(0, 61, 0, 500), (1, 45, 300, 2_500), (0, 64, 1_200, 2_000)]),
    );
    folder
}

#[test]
fn given_notes_are_short_files_that_add_up_to_their_parts() {
    let folder = folder_with_three_notes();
    folder.run("separate mix.wav --midi guide.mid --instrument piano --each-note --out out");
    let rows = rebuild_parts(&folder);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| [&row[0], &row[1], &row[2], &row[5]])),
        [
            ["notes/part-1-00001-Cs4.wav", "1", "61", "0.0000"],
            ["notes/part-2-00002-A2.wav", "2", "45", "0.3000"],
            ["notes/part-1-00003-E4.wav", "1", "64", "1.2000"],
        ]
    );
    assert!(folder.read_wav("out/notes/part-1-00001-Cs4.wav").seconds() < 1.5);
    assert!(folder.read_wav("out/notes/part-1-00003-E4.wav").seconds() < 1.0);
}

#[test]
fn found_notes_add_up_to_their_parts_too() {
    let folder = folder_with_three_notes();
    folder.run("separate mix.wav --auto 2 --each-note --out out");
    assert!(rebuild_parts(&folder).len() >= 3);
}

#[test]
fn notes_that_bends_tune_stay_apart_and_notes_that_a_slide_joins_are_one() {
    let files = |sliding: &[Step]| {
        let folder = Folder::with_one_note();
        let second: [Step; 4] = [
            (10, &[0x80, 57, 0]),
            (0, &[0xe0, 0, 48]),
            (0, &[0x90, 58, 100]),
            (500, &[0x80, 58, 0]),
        ];
        folder.write(
            "guide.mid",
            file(&[&[&[(0, &[0x90, 57, 100][..])], sliding, &second].concat()]),
        );
        folder.run("separate mix.wav --midi guide.mid --each-note --out out");
        folder.list("out/notes").len()
    };
    assert_eq!(files(&[(490, &[0xe0, 0, 64])]), 2);
    assert_eq!(
        files(&[
            (470, &[0xe0, 0, 68]),
            (10, &[0xe0, 0, 72]),
            (10, &[0xe0, 0, 76])
        ]),
        1
    );
}
