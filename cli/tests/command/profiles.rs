//! `learn`, `--profile` and `--place`.

use untutti::Case;
use untutti_engine::{Mode, Pan, Part, Profile};

use crate::smf;
use crate::support::*;

const LEARN: &str = "learn mix.wav --midi guide.mid --out one.untutti";

/// Two seconds of two parts, the first of them further to the left.
fn duet() -> Folder {
    let folder = Folder::new();
    let [low, high] = [57, 64].map(|key| tone(key, 0.0, 2.0, RATE_HZ));
    folder.write_wav("mix.wav", RATE_HZ, &[sum([&low, &high]), high]);
    let notes = [(0, 57, 0, 2_000), (1, 64, 0, 2_000)];
    folder.write("guide.mid", smf::of_notes(&notes));
    folder.write("first.mid", smf::of_notes(&notes[..1]));
    folder
}

#[test]
fn a_profile_is_written_and_used_as_the_engine_uses_it() {
    let folder = duet();
    assert_says(&folder.run(LEARN), &["Part 1", "Part 2", "was heard for"]);
    let (bytes, case) = (folder.read("one.untutti"), folder.case());
    let engine = || case.engine(Mode::Studio).unwrap();
    assert!(case.learn(&mut engine()).unwrap().to_bytes() == bytes);

    let mut warm = engine();
    warm.set_profile(Profile::from_bytes(&bytes).unwrap());
    let expected = &case.separate(&mut warm).unwrap()[&Part::FIRST];
    assert!(*expected != case.separate(&mut engine()).unwrap()[&Part::FIRST]);
    let flags = "mix.wav --midi guide.mid --profile one.untutti";
    let printed = folder.run(&format!("separate {flags} --out stems"));
    assert!(!printed.contains("cold"), "{printed}");
    assert!(folder.read_wav("stems/part-1.wav").channels == *expected);
    folder.run(&format!(
        "remix {flags} --gain 2=-inf --gain rest=-inf --out remix.wav"
    ));
    let remix = folder.read_wav("remix.wav").channels;
    assert_close(&remix[0], &expected[0], 1e-6);
}

#[test]
fn unknown_parts_start_cold_and_a_further_lesson_adds_to_a_profile() {
    let folder = duet();
    folder.run("learn mix.wav --midi first.mid --out one.untutti");
    let printed = folder.run("learn mix.wav --midi guide.mid --profile one.untutti --out two");
    assert_says(&printed, &["does not know part 2", "starts cold"]);
    let heard_seconds = |name| {
        let profile = Profile::from_bytes(&folder.read(name)).unwrap();
        profile.heard_seconds(Part::FIRST)
    };
    assert!(heard_seconds("two") > 1.9 * heard_seconds("one.untutti"));
}

#[test]
fn nothing_is_overwritten_unasked_or_by_a_lesson_of_silence() {
    let folder = duet();
    folder.write("one.untutti", "mine");
    folder.refuse(LEARN, &["one.untutti", "--force"]);
    folder.write_wav("silence.wav", RATE_HZ, &[vec![0.0; RATE_HZ as usize]]);
    folder.refuse(
        "learn silence.wav --midi guide.mid --out one.untutti --force",
        &["it is silent", "nothing was learned"],
    );
    assert_eq!(folder.read("one.untutti"), b"mine");
    folder.run(&format!("{LEARN} --force"));
    let learned = folder.read("one.untutti");
    folder.refuse(
        &format!("{LEARN} --force --profile one.untutti"),
        &["one.untutti"],
    );
    assert!(folder.read("one.untutti") == learned);
}

#[test]
fn a_file_that_is_no_usable_profile_is_refused_with_the_cause() {
    let folder = duet();
    folder.run(LEARN);
    let good = folder.read("one.untutti");
    let mut newer = good.clone();
    newer[b"Untutti profile\n".len()] = 9;
    let padding = vec![0; Profile::LARGEST_BYTES];
    for (bytes, cause) in [
        (good[..good.len() - 1].into(), "damaged"),
        (folder.read("mix.wav"), "not an Untutti profile"),
        (newer, "from a newer Untutti"),
        ([good, padding].concat(), "more than 2000000 bytes"),
        (Profile::default().to_bytes(), "has learned no part"),
    ] {
        folder.write("bad.untutti", bytes);
        folder.refuse(
            "separate mix.wav --midi guide.mid --profile bad.untutti --out stems",
            &["cannot read bad.untutti", cause],
        );
        assert!(!folder.path("stems").exists());
    }
}

#[test]
fn a_place_is_given_to_the_engine() {
    let folder = duet();
    folder.write("flags", "--place 1=R10 --place 1=l100");
    let (case, places) = Case::load_placed(&folder.path("")).unwrap();
    let left = Pan::new(-1.0);
    assert_eq!(Vec::from_iter(places), [(Part::FIRST, left)]);
    let mut engine = case.engine(Mode::Studio).unwrap();
    engine.set_place(Part::FIRST, Some(left));
    folder.run("separate mix.wav --midi guide.mid --place 1=L100 --out stems");
    let expected = &case.separate(&mut engine).unwrap()[&Part::FIRST];
    assert!(folder.read_wav("stems/part-1.wav").channels == *expected);
}

#[test]
fn a_place_changes_a_part_that_has_a_backing() {
    let folder = duet();
    folder.run("separate mix.wav --midi first.mid --out found");
    folder.run("separate mix.wav --midi first.mid --place 1=R100 --out told");
    assert!(folder.read("found/part-1.wav") != folder.read("told/part-1.wav"));
}

#[test]
fn a_place_needs_a_part_a_side_and_a_stereo_mix() {
    let folder = Folder::with_one_note();
    let placing = |place| format!("separate mix.wav --midi guide.mid --out stems --place {place}");
    folder.refuse(&placing("rest=C"), &["--place", "no part \"rest\""]);
    let complaint = printed(&mut folder.command(&placing("1=left")), 2);
    assert_says(&complaint, &["as in L40"]);
    assert_says(&folder.run(&placing("1=L40")), &["mono", "does nothing"]);
}
