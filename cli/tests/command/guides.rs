//! Sidechain files, a MIDI file's own tuning, and the warnings about guides that do not fit.

use untutti::sdr_db;

use crate::smf::{Step, file, of_notes};
use crate::support::{Folder, RATE_HZ, assert_says, sum, tone};

const WITH_MIDI: &str = "separate mix.wav --midi guide.mid --out out --force";
const WITH_SIDECHAIN: &str = "separate mix.wav --sidechain sidechain.wav --out out --force";

/// A3 under another note. Returns the A3.
fn write_duet(folder: &Folder) -> [Vec<f32>; 1] {
    let target = tone(57, 0.0, 1.5, RATE_HZ);
    folder.write_wav(
        "mix.wav",
        RATE_HZ,
        &[sum([&target, &tone(67, 0.0, 1.5, RATE_HZ)])],
    );
    [target]
}

#[test]
fn sidechain_channels_of_opposite_polarity_do_not_cancel() {
    let folder = Folder::new();
    let [target] = write_duet(&folder);
    let inverted = target.iter().map(|sample| -sample).collect();
    folder.write_wav("sidechain.wav", RATE_HZ, &[target.clone(), inverted]);
    folder.run(WITH_SIDECHAIN);
    assert!(sdr_db(&[target], &folder.read_wav("out/part-1.wav").channels) > 10.0);
}

#[test]
fn a_sidechain_of_any_rate_and_channel_count_stays_in_time() {
    let folder = Folder::with_one_note();
    for (rate_hz, channels) in [(16_000, 1), (8_000, 2), (44_100, 6), (384_000, 1)] {
        let mut sidechain = vec![vec![0.0; rate_hz as usize * 3 / 4]; channels];
        sidechain[channels - 1] = tone(45, 0.25, 0.75, rate_hz);
        folder.write_wav("sidechain.wav", rate_hz, &sidechain);
        // One millisecond early or late would score under 2 dB.
        let score_db = sdr_db(&[tone(45, 0.25, 0.75, RATE_HZ)], &[folder.case().sidechain]);
        assert!(score_db > 15.0, "{score_db} dB at {rate_hz} Hz");
    }
    folder.write_wav("sidechain.wav", 1_000, &[vec![0.0; 10]]);
    folder.refuse(WITH_SIDECHAIN, &["sidechain.wav", "1000 Hz"]);
}

#[test]
fn a_cases_sidechain_does_not_cancel_where_its_channels_oppose() {
    let folder = Folder::with_one_note();
    let left = tone(57, 0.0, 1.0, RATE_HZ);
    let right = left.iter().map(|sample| -sample).collect();
    folder.write_wav("sidechain.wav", RATE_HZ, &[left.clone(), right]);
    assert_eq!(folder.case().sidechain, sum([&left, &left]));
}

#[test]
fn a_sidechain_guides_part_1_for_as_long_as_it_lasts() {
    let folder = Folder::new();
    let target = write_duet(&folder);
    folder.write_wav("sidechain.wav", 22_050, &[tone(45, 0.0, 6.0, 22_050)]);
    let said = folder.run(&format!("{WITH_SIDECHAIN} --transpose 12"));
    assert_says(
        &said,
        &["sidechain.wav: it plays until 0:06.0, but the recording until 0:01.5"],
    );
    assert!(sdr_db(&target, &folder.read_wav("out/part-1.wav").channels) > 9.0);

    // The note comes again after the sidechain's end, and then belongs to the rest.
    let (first, again) = (tone(57, 0.0, 0.4, RATE_HZ), tone(57, 1.2, 1.5, RATE_HZ));
    folder.write_wav("mix.wav", RATE_HZ, &[sum([&first, &again])]);
    folder.write_wav("sidechain.wav", 22_050, &[tone(57, 0.0, 0.4, 22_050)]);
    folder.run(WITH_SIDECHAIN);
    let part = folder.read_wav("out/part-1.wav").channels;
    assert!(sdr_db(&[first], &part) > 9.0);
    assert_eq!(part[0].len(), again.len());
    assert!(part[0][16_000..].iter().all(|sample| sample.abs() < 1e-3));
}

#[test]
fn a_silent_sidechain_and_midi_for_its_part_are_pointed_out() {
    let folder = Folder::with_one_note();
    folder.write_wav("sidechain.wav", RATE_HZ, &[vec![0.0; 16_000]]);
    let said = folder.run(&format!("{WITH_SIDECHAIN} --midi guide.mid"));
    assert_says(
        &said,
        &[
            "sidechain.wav: no pitch was found",
            "guide.mid: its notes for part 1 are not used",
        ],
    );
}

#[test]
fn registered_parameters_and_sysex_bring_a_note_to_its_pitch() {
    let folder = Folder::new();
    let target = write_duet(&folder);
    let parameter = |number, value| [0xb0, 101, 0, 0, 100, number, 0, 6, value];
    // Each moves key 51 up by six semitones.
    let set_ups: [&[Step]; 3] = [
        &[(0, &parameter(0, 12)), (0, &[0xe0, 0, 0x60])],
        &[(0, &parameter(2, 69)), (0, &parameter(1, 127))],
        &[(0, b"\xf0\x07\x7f\x7f\x04\x04\0\x46\xf7")],
    ];
    for set_up in set_ups {
        folder.write(
            "guide.mid",
            file(&[set_up, &[(0, &[0x90, 51, 100]), (1_500, &[0x80, 51, 0])]]),
        );
        folder.run(WITH_MIDI);
        let score_db = sdr_db(&target, &folder.read_wav("out/part-1.wav").channels);
        assert!(score_db > 9.0, "{score_db} dB after {set_up:?}");
    }
}

#[test]
fn midi_of_another_length_or_with_other_notes_draws_a_warning() {
    let folder = Folder::new();
    folder.write_wav("mix.wav", RATE_HZ, &[tone(57, 0.0, 6.0, RATE_HZ)]);
    let said = |notes: &[_]| {
        folder.write("guide.mid", of_notes(notes));
        folder.run(WITH_MIDI)
    };
    assert!(!said(&[(0, 57, 0, 5_000)]).contains("warning"));
    assert_says(
        &said(&[(0, 57, 0, 1_000)]),
        &["guide.mid: it plays until 0:01.0, but the recording until 0:06.0"],
    );
    assert_says(
        &said(&[(0, 57, 0, 6_000), (1, 57, 70_000, 70_001)]),
        &["it plays until 1:10.0"],
    );
    assert_says(
        &said(&[(0, 63, 0, 6_000)]),
        &["the notes of part 1 do not seem to match the audio"],
    );
}
