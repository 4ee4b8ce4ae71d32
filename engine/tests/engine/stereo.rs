//! Two channels: the awkward kinds, and a part that moves.

use untutti_engine::{FrameReport, Part};

use crate::run::{EachFrame, Run};
use crate::synth::*;

/// What "no worse than mono" allows for.
const TOLERANCE_DB: f32 = 0.3;

#[test]
fn identical_one_sided_and_opposite_channels_work_no_worse_than_mono() {
    let duet = Duet::new();
    for notes in [duet.all_notes(), duet.notes[0].clone()] {
        let mono_db = sdr_db(&duet.sounds[0], &Run::mono(&duet.mix(), &notes).isolated());
        for gains in [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0], [1.0, -1.0]] {
            let spread = |sound: &[f32]| gains.map(|gain| scaled(sound, gain));
            let outputs = Run::new(spread(&duet.mix()).into(), &notes).play();
            let stereo_db = sdr_db(
                &spread(&duet.sounds[0]).concat(),
                &outputs.parts[0].concat(),
            );
            assert_above(stereo_db, mono_db - TOLERANCE_DB);
        }
    }
}

#[test]
fn a_part_keeps_its_image_while_its_pan_is_automated() {
    let duet = Duet::new();
    let sweep = |seconds: f32| (seconds - 1.2).clamp(-0.8, 0.8);
    let [moving, fixed] = [
        panned(&duet.sounds[0], sweep),
        panned(&duet.sounds[1], |_| 0.1),
    ];
    let run = Run::new(
        vec![add(&moving[0], &fixed[0]), add(&moving[1], &fixed[1])],
        &duet.all_notes(),
    );
    let mut pans = Vec::new();
    let mut observer = EachFrame(|report: &FrameReport<'_>| {
        let upper = report
            .notes
            .iter()
            .filter(|note| note.part == Some(Part::FIRST));
        pans.extend(upper.map(|note| (report.centre_sample as usize, note.place.pan)));
    });
    let outputs = run.play_on(&mut run.engine(), &mut observer);
    for (sound, isolated) in moving.iter().zip(&outputs.parts[0]) {
        assert_above(sdr_db(sound, isolated), 12.0);
    }
    for seconds in [0.35, 2.85] {
        let (_, pan) = pans
            .iter()
            .find(|(sample, _)| span(seconds..3.0).contains(sample))
            .unwrap();
        assert_above(0.15, (pan - sweep(seconds)).abs());
    }
}
