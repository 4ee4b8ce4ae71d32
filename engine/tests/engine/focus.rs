//! Focus, from more of the part to less bleed.

use crate::band::{Band, share_of};
use crate::run::Run;
use crate::singer;
use crate::synth::*;

#[test]
fn more_focus_gives_less_of_the_part_and_less_bleed() {
    let band = Band::new();
    let outputs = [0.0, 50.0, 100.0].map(|percent| {
        band.run()
            .with(|run| run.focus_percent = percent)
            .isolated()
    });
    for sound in [&band.bass, &band.backing()] {
        let [wide, usual, narrow] = outputs.each_ref().map(|output| share_of(sound, output));
        assert_above(wide, usual + 0.02);
        assert_above(usual, narrow + 0.02);
    }
}

#[test]
fn the_default_focus_errs_least_for_a_singer_over_a_band() {
    let (voice, mix) = singer::song();
    let [wide, usual, narrow] = [0.0, 50.0, 100.0].map(|percent| {
        let run = Run::mono(&mix, &singer::written()).with(|run| run.focus_percent = percent);
        sdr_db(&voice, &run.isolated())
    });
    assert_above(usual, wide.max(narrow));
}

#[test]
fn a_focus_that_is_out_of_range_is_clamped_and_one_that_is_no_number_is_the_default() {
    let band = Band::new();
    let isolated = |percent| {
        band.run()
            .with(|run| run.focus_percent = percent)
            .isolated()
    };
    assert!(isolated(1e9) == isolated(100.0));
    assert!(isolated(f32::NAN) == band.run().isolated());
}
