//! `--format`: depths, dither, clipping, overwriting and the time reference.

use untutti::Audio;

use crate::support::{Folder, RATE_HZ, assert_close, assert_says, tone};

/// Each format's name, extension and bits.
const INTEGER_FORMATS: [(&str, &str, i32); 4] = [
    ("wav16", "wav", 16),
    ("wav24", "wav", 24),
    ("flac16", "flac", 16),
    ("flac", "flac", 24),
];
const STEPS_IN_16_BITS: f32 = 32_768.0;

fn separate(folder: &Folder, format: &str, flags: &str) -> String {
    let words =
        format!("separate mix.wav --midi guide.mid --out {format} --format {format} {flags}");
    folder.run(words.trim())
}

fn read(folder: &Folder, name: &str) -> Vec<Vec<f32>> {
    Audio::read(&folder.path(name)).unwrap().channels
}

/// A mix with no notes, so that the rest is the mix.
fn folder_with_unguided(samples: Vec<f32>) -> Folder {
    let folder = Folder::new();
    folder.write_wav("mix.wav", RATE_HZ, &[samples]);
    folder.write("guide.mid", crate::smf::file(&[&[]]));
    folder
}

#[test]
fn each_format_holds_the_float_stems_to_its_own_depth() {
    let folder = Folder::with_one_note();
    let channels = [57, 64].map(|key| tone(key, 0.0, 1.0, RATE_HZ));
    folder.write_wav("mix.wav", RATE_HZ, &channels);
    separate(&folder, "wav", "");
    for (format, extension, bits) in INTEGER_FORMATS {
        let said = separate(&folder, format, "");
        assert!(!said.contains("clipped"), "{said}");
        let step = 2f32.powi(1 - bits);
        let most_steps = if bits == 16 { 1.5 } else { 0.5 };
        for stem in ["part-1", "rest"] {
            let name = format!("{stem}.{extension}");
            assert_says(&said, &[&name]);
            let found = read(&folder, &format!("{format}/{name}")).concat();
            let exact = read(&folder, &format!("wav/{stem}.wav")).concat();
            assert_close(&found, &exact, most_steps * step);
            assert!(found.iter().all(|sample| sample % step == 0.0), "{format}");
        }
    }
}

#[test]
fn a_few_samples_of_an_odd_size_make_a_whole_file() {
    let samples = vec![0.5, -1.0, 0.25];
    let folder = folder_with_unguided(samples.clone());
    separate(&folder, "flac", "");
    assert_eq!(read(&folder, "flac/rest.flac"), [samples]);
    separate(&folder, "wav24", "");
    let bytes = folder.read("wav24/rest.wav");
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    assert_eq!(bytes.len() % 2, 0);
    let reader = hound::WavReader::new(&bytes[..]).unwrap();
    let words: Vec<i32> = reader.into_samples().map(Result::unwrap).collect();
    assert_eq!(words, [1 << 22, -1 << 23, 1 << 21]);
}

#[test]
fn dither_keeps_what_is_under_one_step_and_leaves_silence_silent() {
    let folder = folder_with_unguided(vec![0.25 / STEPS_IN_16_BITS; 20_000]);
    for (format, extension) in [("wav16", "wav"), ("flac16", "flac")] {
        separate(&folder, format, "");
        let rest = read(&folder, &format!("{format}/rest.{extension}")).concat();
        let errors = rest.iter().map(|sample| sample * STEPS_IN_16_BITS - 0.25);
        let mean = errors.clone().sum::<f32>() / 20_000.0;
        let power = errors.map(|error| error * error).sum::<f32>() / 20_000.0;
        // Triangular dither leaves an error of no bias, and of a quarter of a squared step.
        assert_close(&[mean, power], &[0.0, 0.25], 0.02);
        let part = read(&folder, &format!("{format}/part-1.{extension}"));
        assert_eq!(part, [[0.0; 20_000]]);
    }
}

#[test]
fn what_is_beyond_full_scale_is_clipped_with_a_warning_that_names_the_file() {
    let folder = folder_with_unguided(vec![2.0, -1.5, 1.0, -1.0]);
    assert!(!separate(&folder, "wav", "").contains("clipped"));
    for (format, extension, _) in INTEGER_FORMATS {
        let name = format!("rest.{extension}");
        let warning = format!("{name}: its samples beyond full scale (2, up to +6.02 dBFS)");
        assert_says(&separate(&folder, format, ""), &[&warning]);
        let rest = read(&folder, &format!("{format}/{name}"));
        assert_close(&rest[0], &[1.0, -1.0, 1.0, -1.0], 1e-4);
    }

    let folder = Folder::with_one_note();
    let loud = tone(57, 0.0, 1.0, RATE_HZ)
        .iter()
        .map(|sample| 8.0 * sample)
        .collect();
    folder.write_wav("mix.wav", RATE_HZ, &[loud]);
    let said = separate(&folder, "flac", "--each-note");
    assert_says(&said, &["part-1.flac: its samples", "notes: its samples"]);
}

#[test]
fn stems_and_notes_of_another_format_count_as_earlier_results() {
    let folder = Folder::with_one_note();
    let words = "separate mix.wav --midi guide.mid --out out --each-note";
    folder.run(words);
    for (format, earlier) in [("flac", "wav"), ("wav", "flac")] {
        let words = format!("{words} --format {format}");
        folder.refuse(&words, &[&format!("part-1.{earlier} already exists")]);
        folder.run(&format!("{words} --force"));
        let [part, rest, note] =
            ["part-1", "rest", "part-1-00001-A3"].map(|stem| format!("{stem}.{format}"));
        assert_eq!(folder.list("out"), ["notes", "notes.csv", &part, &rest]);
        assert_eq!(folder.list("out/notes"), [note]);
    }
    folder.write("out/rest.flac", folder.read("mix.wav"));
    folder.refuse(
        "separate out/rest.flac --auto 1 --out out --force",
        &["is an input"],
    );
}

#[test]
fn a_time_reference_is_carried_to_the_stems_and_moved_for_each_note() {
    // Past 32 bits, as it is late in the day at high rates.
    const START_SAMPLE: u64 = 5_000_000_123;
    let time_reference = |bytes: Vec<u8>| {
        let chunk = bytes.windows(4).position(|name| name == b"bext")?;
        Some(u64::from_le_bytes(*bytes[chunk + 346..].first_chunk()?))
    };
    let folder = Folder::new();
    folder.write_wav("mix.wav", RATE_HZ, &[tone(57, 0.5, 1.0, RATE_HZ)]);
    folder.write("guide.mid", crate::smf::of_notes(&[(0, 57, 500, 1_000)]));
    separate(&folder, "wav", "");
    assert_eq!(time_reference(folder.read("wav/rest.wav")), None);

    let plain = folder.read("mix.wav");
    let (header, chunks) = plain.split_at(12);
    let broadcast = [
        b"bext",
        &602u32.to_le_bytes()[..],
        &[0; 338],
        &START_SAMPLE.to_le_bytes(),
        &[0; 256],
    ]
    .concat();
    for order in [[header, &broadcast, chunks], [header, chunks, &broadcast]] {
        folder.write("mix.wav", order.concat());
        separate(&folder, "wav24", "--each-note --force");
        for name in ["wav24/part-1.wav", "wav24/rest.wav"] {
            assert_eq!(time_reference(folder.read(name)), Some(START_SAMPLE));
        }
    }
    let list = String::from_utf8(folder.read("wav24/notes.csv")).unwrap();
    let row: Vec<_> = list.lines().nth(1).unwrap().split(',').collect();
    let note_sample: u64 = row[4].parse().unwrap();
    assert!(note_sample > 0);
    assert_eq!(
        time_reference(folder.read(&format!("wav24/{}", row[0]))),
        Some(START_SAMPLE + note_sample)
    );

    separate(&folder, "flac", "");
    let flac = String::from_utf8_lossy(&folder.read("flac/rest.flac")).into_owned();
    assert!(flac.contains(&format!("TIME_REFERENCE={START_SAMPLE}")));
    folder.run("separate flac/rest.flac --auto 1 --out again");
    assert_eq!(
        time_reference(folder.read("again/rest.wav")),
        Some(START_SAMPLE)
    );
}
