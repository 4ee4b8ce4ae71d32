//! `align`, `--align` and `--picture`.

use untutti::{read_notes, sdr_db};

use crate::smf::{Step, file};
use crate::support::{Folder, RATE_HZ, assert_says, sum, tone};

const TUNE: [u8; 12] = [64, 67, 72, 71, 65, 69, 74, 62, 68, 73, 66, 70];
const ALIGN: &str = "align mix.wav --midi guide.mid --out fitted.mid";

fn start_seconds(index: usize) -> f32 {
    1.0 + 0.4 * index as f32 + 0.005 * (index * index) as f32
}

/// A strict, quick score of `keys` with a drum, for a recording of the tune that slows down.
fn folder_with_score(keys: [u8; 12]) -> Folder {
    let folder = Folder::new();
    let note = |(index, &key)| tone(key, start_seconds(index), start_seconds(index + 1), RATE_HZ);
    folder.write_wav(
        "mix.wav",
        RATE_HZ,
        &[sum(&Vec::from_iter(TUNE.iter().enumerate().map(note)))],
    );
    let messages = keys.map(|key| [[0x92, key, 100], [0x82, key, 0]]);
    let mut flute: Vec<Step> = vec![(0, b"\xff\x03\x05Fl\xfbte"), (0, &[0xc2, 73])];
    flute.extend(
        messages
            .iter()
            .flat_map(|[on, off]| [(0, &on[..]), (300, &off[..])]),
    );
    folder.write(
        "guide.mid",
        file(&[&flute, &[(1_800, &[0x99, 38, 100]), (10, &[0x89, 38, 0])]]),
    );
    folder
}

fn has(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

#[test]
fn the_fitted_file_lines_up_in_the_recordings_key_and_keeps_names_programs_and_drums() {
    let folder = folder_with_score(TUNE.map(|key| key + 2));
    assert_says(
        &folder.run(ALIGN),
        &["Fitted 12 notes", "transposed down 2 semitones"],
    );
    let (drums, notes): (Vec<_>, Vec<_>) = read_notes(&folder.path("fitted.mid"))
        .unwrap()
        .into_iter()
        .partition(|note| note.channel == 9);
    assert_eq!(Vec::from_iter(notes.iter().map(|note| note.key)), TUNE);
    assert_eq!(Vec::from_iter(drums.iter().map(|note| note.key)), [38]);
    for (index, note) in notes.iter().enumerate().chain([(6, &drums[0])]) {
        assert!(
            (note.start_seconds as f32 - start_seconds(index)).abs() < 0.04,
            "{note:?}"
        );
    }
    let bytes = folder.read("fitted.mid");
    assert!(has(&bytes, b"\xff\x03\x05Fl\xfbte") && has(&bytes, &[0xc2, 73]));
}

#[test]
fn separate_points_to_align_and_with_it_finds_the_part() {
    let folder = folder_with_score(TUNE);
    let separate = |flags: &str| {
        let said = folder.run(&format!(
            "separate mix.wav --midi guide.mid --out out --force{flags}"
        ));
        (
            said,
            sdr_db(
                &folder.read_wav("mix.wav").channels,
                &folder.read_wav("out/part-3.wav").channels,
            ),
        )
    };
    let ((unaligned, before_db), (aligned, after_db)) = (separate(""), separate(" --align"));
    assert_says(&unaligned, &["add --align"]);
    assert!(
        !aligned.contains("--align") && after_db > before_db + 6.0,
        "{before_db} to {after_db} dB: {aligned}"
    );
}

#[test]
fn a_score_of_another_piece_is_an_error_and_leaves_nothing() {
    let folder = folder_with_score([60, 60, 61, 60, 79, 79, 78, 55, 55, 56, 55, 55]);
    folder.refuse(
        &format!("{ALIGN} --picture fit.png"),
        &["cannot fit guide.mid to mix.wav", "another piece"],
    );
    assert_eq!(folder.list("."), ["guide.mid", "mix.wav"]);
}

#[test]
fn pictures_show_the_part_in_its_colour_and_nothing_is_overwritten() {
    const THIRD_PART_COLOUR: [u8; 3] = [0x74, 0xdc, 0x52];
    let folder = folder_with_score(TUNE);
    folder.run(&format!("{ALIGN} --picture fit.png"));
    folder.run("separate mix.wav --midi fitted.mid --out out --picture out/parts.png");
    for name in ["fit.png", "out/parts.png"] {
        let mut reader = png::Decoder::new(std::io::Cursor::new(folder.read(name)))
            .read_info()
            .unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let coloured = bytes
            .as_chunks()
            .0
            .iter()
            .filter(|&&pixel| pixel == THIRD_PART_COLOUR);
        // The tune's boxes have two edges each, and span most of the width.
        assert!((width..3 * width).contains(&coloured.count()));
    }
    folder.refuse(ALIGN, &["fitted.mid already exists"]);
    let other = "align mix.wav --midi guide.mid --out";
    folder.refuse(&format!("{other} guide.mid --force"), &["is an input"]);
    folder.refuse(
        &format!("{other} new.mid --picture fit.png"),
        &["fit.png already exists"],
    );
    folder.refuse(
        &format!("{other} new.mid --picture new.wav"),
        &["does not end in .png"],
    );
    folder.refuse(
        &format!("{other} new.png --picture ./new.png"),
        &["the same file"],
    );
}
