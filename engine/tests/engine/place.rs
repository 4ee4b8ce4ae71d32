//! Parts that their notes cannot tell apart, and their places can.

use untutti_engine::*;

use crate::band::{Band, SECONDS, share_of};
use crate::run::{EachFrame, Run};
use crate::synth::*;

const LEFT: f32 = -0.5;

/// Distorted seventh chords, as part `channel`. Each player is a little out of tune with the other.
fn guitar(channel: u8, roots: [u8; 4]) -> (Vec<Note>, Vec<f32>) {
    let notes = [0, 7, 12, 16, 22]
        .map(|above| line(channel, &roots.map(|root| root + above), SECONDS / 4.0))
        .concat();
    let clean = struck(&notes, SECONDS * 1.01);
    let drive = |index: usize| {
        let at = index as f32 * (1.0 + 0.008 * f32::from(channel));
        let [early, late] = [0, 1].map(|step| clean[at as usize + step]);
        0.15 * (20.0 * (early + (late - early) * at.fract())).tanh()
    };
    (notes, (0..samples(SECONDS)).map(drive).collect())
}

/// A guitar on the left, another on the right, and a bass and a kick between them.
struct Rock {
    notes: [Vec<Note>; 2],
    guitars: [[Vec<f32>; 2]; 2],
    mix: Vec<Vec<f32>>,
}

impl Rock {
    const ROOTS: [u8; 4] = [52, 57, 55, 52];

    fn new(right_roots: [u8; 4]) -> Self {
        let (band, left, right) = (Band::new(), guitar(0, Self::ROOTS), guitar(1, right_roots));
        let guitars = [panned(&left.1, |_| LEFT), panned(&right.1, |_| -LEFT)];
        let centre = panned(&add(&band.bass, &band.kick), |_| 0.0);
        Self {
            notes: [left.0, right.0],
            mix: add_stereo(&[&guitars[0], &guitars[1], &centre]),
            guitars,
        }
    }

    fn left(&self, place: Option<f32>) -> Vec<f32> {
        let run = Run::new(self.mix.clone(), &self.notes[0])
            .with(|run| run.places[0] = place.map(Pan::new));
        run.play().parts[0].concat()
    }
}

#[test]
fn a_rough_place_tells_a_guitar_from_its_double() {
    let rock = Rock::new(Rock::ROOTS);
    let score_db = |place| sdr_db(&rock.guitars[0].concat(), &rock.left(place));
    for place in [LEFT - 0.2, LEFT, LEFT + 0.2] {
        assert_above(score_db(Some(place)), 2.5);
        assert_above(score_db(Some(place)), score_db(None) + 0.7);
    }
}

#[test]
fn a_wrong_place_does_not_bring_the_other_guitar_out() {
    let rock = Rock::new([54, 51, 49, 58]);
    let isolated = rock.left(Some(-LEFT));
    let [own, other] = rock
        .guitars
        .each_ref()
        .map(|guitar| share_of(&guitar.concat(), &isolated));
    assert_above(0.3, other);
    assert_above(own, other);
}

#[test]
fn a_place_is_found_under_a_louder_centre() {
    let rock = Rock::new([54, 51, 49, 58]);
    let (run, mut found) = (Run::new(rock.mix.clone(), &rock.notes[0]), None);
    let mut observer = EachFrame(|report: &FrameReport<'_>| found = report.found_places[0]);
    run.play_on(&mut run.engine(), &mut observer);
    assert_above(0.15, (found.unwrap().position() - LEFT).abs());
}

#[test]
fn a_place_does_nothing_in_mono() {
    let run = Band::new().run();
    assert!(
        run.play()
            == run
                .clone()
                .with(|run| run.places[0] = Some(Pan::new(LEFT)))
                .play()
    );
}

#[test]
fn two_parts_on_one_sound_do_not_take_it_twice() {
    let (band, (notes, guitar)) = (Band::new(), guitar(0, Rock::ROOTS));
    let doubled: Vec<_> = notes
        .iter()
        .flat_map(|&note| [note, Note { channel: 1, ..note }])
        .collect();
    let mix = add(&guitar, &band.kick);
    let both = |outputs: crate::run::Outputs| add(&outputs.parts[0][0], &outputs.parts[1][0]);
    let run = Run::mono(&mix, &doubled).with(|run| run.focus_percent = 0.0);
    let (shared, unshared) = (both(run.play()), both(run.play_without(Stage::Sharing)));
    assert_above(1.0, share_of(&guitar, &shared));
    assert_above(
        level_db(&minus(&mix, &unshared)),
        level_db(&minus(&mix, &shared)),
    );
}
