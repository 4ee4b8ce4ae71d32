//! `untutti demo`, and its two ensembles.

use untutti::{Case, sdr_db};
use untutti_engine::Part;

use crate::support::{Folder, assert_close, assert_says, sum};

#[test]
fn the_demo_prints_what_its_files_score_and_never_overwrites() {
    let folder = Folder::new();
    folder.write("untutti-demo/mix.wav", "old");
    let said = folder.run("demo");
    let names = [
        "band",
        "guide.mid",
        "mix.wav",
        "part-1.wav",
        "part-2.wav",
        "part-3.wav",
        "part-4.wav",
        "ref",
        "rest.wav",
    ];
    assert_eq!(folder.list("untutti-demo-2"), names);
    assert_eq!(
        folder.list("untutti-demo-2/band"),
        [&names[1..6], &names[7..]].concat()
    );
    // Silence scores 0 dB, and the band's mix at its best gain under 2 dB.
    for (piece, parts, least_db) in [(".", &names[3..7], 18.0), ("band", &names[3..6], 4.0)] {
        for name in parts {
            let [truth, found] = ["ref/", ""].map(|place| {
                folder
                    .read_wav(&format!("untutti-demo-2/{piece}/{place}{name}"))
                    .channels
            });
            let score_db = sdr_db(&truth, &found);
            assert!(score_db > least_db, "{piece}/{name} scores {score_db} dB");
            assert_says(&said, &[&format!("SDR {score_db:5.1} dB")]);
        }
    }
    folder.refuse("demo --out untutti-demo", &["mix.wav already exists"]);
    assert_eq!(folder.list("untutti-demo"), ["mix.wav"]);
    assert_eq!(folder.read("untutti-demo/mix.wav"), b"old");
}

#[test]
fn a_file_in_the_bands_place_stops_the_whole_demo() {
    let folder = Folder::new();
    folder.write("out/band/rest.wav", "old");
    folder.refuse("demo --out out", &["rest.wav already exists"]);
    assert_eq!(folder.list("out"), ["band"]);
    assert_eq!(folder.read("out/band/rest.wav"), b"old");
}

#[test]
fn the_quartet_is_the_sum_of_four_parts_under_full_scale() {
    let Case {
        mix, references, ..
    } = Case::demo(8_000, 1).unwrap();
    assert!(references.keys().copied().eq(Part::all().take(4)));
    assert_close(&sum(references.values().flatten()), &mix.channels[0], 1e-6);
    assert!(mix.channels[0].iter().all(|sample| sample.abs() < 1.0));
}

#[test]
fn the_band_is_three_parts_and_drums_of_a_like_level_under_full_scale() {
    let Case {
        mix, references, ..
    } = Case::demo_band(8_000, 1).unwrap();
    assert!(references.keys().copied().eq(Part::all().take(3)));
    assert!(mix.channels[0].iter().all(|sample| sample.abs() < 1.0));
    // What the parts leave of the mix is the drums.
    let over_drums_db = sdr_db(&mix.channels, &[sum(references.values().flatten())]);
    assert!((3.0..10.0).contains(&over_drums_db), "{over_drums_db} dB");
    for (part, truth) in &references {
        let over_others_db = sdr_db(truth, &mix.channels);
        assert!(
            (-9.0..0.0).contains(&over_others_db),
            "{part:?}: {over_others_db} dB"
        );
    }
    assert!(Case::demo_band(1_000, 1).is_err());
}
