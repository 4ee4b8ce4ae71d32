//! A surround mix is folded down to stereo by its layout.

use std::f32::consts::FRAC_1_SQRT_2 as HALF_POWER;

use untutti::{Audio, sdr_db};

use crate::sounds::{as_mix, chirp, find, fixture, fixtures};
use crate::support::{Folder, assert_says, sum};

/// The gain of each channel into the left, and into the right.
type Gains = [&'static [f32]; 2];

const FIVE_ONE: Gains = [
    &[1.0, 0.0, HALF_POWER, 0.0, HALF_POWER, 0.0],
    &[0.0, 1.0, HALF_POWER, 0.0, 0.0, HALF_POWER],
];
/// Left, right, centre and back centre, where four channels are usually two pairs.
const FOUR_ZERO: Gains = [&[1.0, 0.0, HALF_POWER, 0.5], &[0.0, 1.0, HALF_POWER, 0.5]];
/// Any one channel in a wrong place scores less.
const FOLDED_DB: f64 = 15.0;

#[track_caller]
fn assert_folded(mix: &Audio, gains: Gains, name: &str) {
    let scaled = |(channel, gain): (usize, &f32)| {
        Vec::from_iter(
            chirp(channel, mix.sample_rate_hz, mix.seconds().min(0.24))
                .iter()
                .map(|sample| gain * sample),
        )
    };
    let expected = gains.map(|side| sum(&Vec::from_iter(side.iter().enumerate().map(scaled))));
    let score_db = sdr_db(&expected, &mix.channels);
    assert!(score_db > FOLDED_DB, "{name} scores {score_db} dB");
    assert_eq!(mix.channels.len(), 2);
}

#[test]
fn each_kind_of_file_is_folded_by_the_layout_that_it_states() {
    for name in fixtures("surround") {
        let (mix, warnings) = as_mix(&fixture(&name));
        let has_lfe = name.contains("5.1");
        assert_folded(&mix, if has_lfe { FIVE_ONE } else { FOUR_ZERO }, &name);
        assert_says(&warnings, &["folded down to stereo by their layout"]);
        assert_eq!(warnings.contains("the LFE channel was left out"), has_lfe);
    }
}

#[test]
fn the_order_of_a_film_mix_is_followed() {
    let mut file = fixture("surround/5.1-pcm_s16be.caf");
    // This tag stands for left, centre, right, the two surrounds and LFE.
    let tag = find(&file, b"chan") + 12;
    file[tag..tag + 4].copy_from_slice(&[0, 123, 0, 6]);
    let gains: Gains = [
        &[1.0, HALF_POWER, 0.0, HALF_POWER],
        &[0.0, HALF_POWER, 1.0, 0.0, HALF_POWER],
    ];
    assert_folded(&as_mix(&file).0, gains, "a film mix");
}

#[test]
fn without_a_layout_the_usual_order_is_assumed_and_said() {
    let mut file = fixture("surround/5.1-pcm_s16le.wav");
    let mask = find(&file, b"fmt ") + 28;
    file[mask..mask + 4].fill(0);
    let (mix, warnings) = as_mix(&file);
    assert_folded(&mix, FIVE_ONE, "no mask");
    assert_says(
        &warnings,
        &["its 6 channels were folded down to stereo in the usual order"],
    );
}

#[test]
fn a_case_is_folded_too_but_a_plain_reading_keeps_every_channel() {
    let folder = Folder::new();
    folder.write("mix.wav", fixture("surround/5.1-pcm_s16le.wav"));
    assert_folded(&folder.case().mix, FIVE_ONE, "a case");
    assert_eq!(
        Audio::read(&folder.path("mix.wav")).unwrap().channels.len(),
        6
    );
}
