//! `untutti remix`.

use crate::smf::of_notes;
use crate::support::{Folder, RATE_HZ, assert_close, assert_says, sum, tone};

const REMIX: &str = "remix mix.wav --midi guide.mid --force";

fn duet() -> Folder {
    let folder = Folder::new();
    folder.write_wav(
        "mix.wav",
        RATE_HZ,
        &[sum(&[57, 70].map(|key| tone(key, 0.0, 1.0, RATE_HZ)))],
    );
    folder.write(
        "guide.mid",
        of_notes(&[(0, 57, 0, 1_000), (1, 70, 0, 1_000)]),
    );
    folder
}

#[test]
fn untouched_it_is_the_mix_and_with_gains_it_is_the_sum_of_the_stems() {
    let folder = duet();
    folder.run(&format!("{REMIX} --out same.wav"));
    assert_eq!(
        folder.read_wav("same.wav").channels,
        folder.read_wav("mix.wav").channels
    );

    folder.run(&format!(
        "{REMIX} --out new.wav --gain 1=-inf --gain 2=-20dB --gain rest=-20"
    ));
    folder.run("separate mix.wav --midi guide.mid --out stems");
    let kept = ["part-2", "rest"].map(|stem| {
        folder
            .read_wav(&format!("stems/{stem}.wav"))
            .channels
            .remove(0)
    });
    let expected = Vec::from_iter(sum(&kept).iter().map(|sample| 0.1 * sample));
    assert_close(&folder.read_wav("new.wav").channels[0], &expected, 1e-6);
}

#[test]
fn a_pan_makes_a_mono_mix_stereo() {
    let folder = duet();
    folder.run(&format!(
        "{REMIX} --out new.wav --pan 1=L100 --gain 2=-inf --gain rest=-inf"
    ));
    let channels = folder.read_wav("new.wav").channels;
    let peaks = Vec::from_iter(
        channels
            .iter()
            .map(|it| it.iter().copied().fold(0.0, f32::max)),
    );
    assert!(peaks[0] > 0.05 && peaks[1] < 1e-4, "{peaks:?}");
}

#[test]
fn it_warns_of_going_over_full_scale_in_any_format() {
    let folder = duet();
    folder.write_wav(
        "mix.wav",
        RATE_HZ,
        &[Vec::from_iter(
            tone(57, 0.0, 1.0, RATE_HZ).iter().map(|it| 3.0 * it),
        )],
    );
    for (out, fate) in [("loud.wav", "will clip"), ("loud.flac", "is clipped")] {
        assert_says(
            &folder.run(&format!("{REMIX} --out {out} --gain 1=+12")),
            &["over full scale", fate],
        );
    }
    assert!(folder.read("loud.flac").starts_with(b"fLaC"));
}

#[test]
fn wrong_flags_are_explained_and_write_nothing() {
    let folder = duet();
    folder.refuse(
        &format!("{REMIX} --out new.wav --gain tuba=3"),
        &["tuba", "1, 2"],
    );
    folder.refuse(&format!("{REMIX} --out mix.wav"), &["mix.wav"]);
    for (flags, cause) in [
        ("--out new.wav --gain 1=13", "up to +12"),
        ("--out new.wav --gain 1=nan", "up to +12"),
        ("--out new.wav --pan 1", "such as 2=L50"),
        ("--out new.mp3", ".wav or .flac"),
        ("--out new.wav --format flac", ".flac"),
    ] {
        assert_says(
            &crate::support::printed(&mut folder.command(&format!("{REMIX} {flags}")), 2),
            &[cause],
        );
    }
    assert_eq!(folder.list(""), ["guide.mid", "mix.wav"]);
}
