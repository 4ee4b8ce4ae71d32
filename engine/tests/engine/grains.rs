//! The notes' own sounds.

use untutti_engine::*;

use crate::run::Run;
use crate::synth::*;

/// Adds up the grains of part 1, by channel.
struct Sum(Vec<Vec<f32>>);

impl Observer for Sum {
    fn wants_grains(&self) -> bool {
        true
    }

    fn grain(&mut self, grain: &Grain<'_>) {
        if grain.note.part != Some(Part::FIRST) {
            return;
        }
        for (index, sample) in (grain.start_sample..).zip(grain.samples) {
            let sum = usize::try_from(index)
                .ok()
                .and_then(|index| self.0[grain.channel].get_mut(index));
            if let Some(sum) = sum {
                *sum += sample;
            }
        }
    }
}

#[test]
fn grains_add_up_to_their_part_and_do_not_change_it() {
    let notes = [
        line(0, &[60, 62, 62], 0.4),
        line(0, &[67, 72], 0.6),
        line(1, &[48], 1.2),
    ]
    .concat();
    let channels = vec![struck(&notes, 1.4), struck(&notes[2..], 1.4)];
    for run in [
        Run::new(channels.clone(), &notes),
        Run::new(channels, &notes).piano(),
    ] {
        let mut sum = Sum(vec![vec![0.0; samples(1.4)]; 2]);
        let outputs = run.play_on(&mut run.engine(), &mut sum);
        assert_above(sdr_db(&outputs.parts[0].concat(), &sum.0.concat()), 100.0);
        assert_above(
            sdr_db(&outputs.main.concat(), &run.play().main.concat()),
            100.0,
        );
    }
}
