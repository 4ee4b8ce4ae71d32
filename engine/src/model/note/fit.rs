//! One note's share of the fit to the frame's power spectrum. All rows are padded.

use super::Note;
use super::lines::LineShapes;
use super::pitch::{Evidence, Grid};
use crate::dsp::simd::vectorised;
use crate::frame::Frame;
use crate::model::Busyness;
use crate::{Framing, Stage};

/// A note that fills less of the window than this has no pitch to find yet.
const PITCHED_ACTIVITY: f32 = 0.05;

vectorised! {
    pub fn place_lines(note: &mut Note, framing: &Framing) {
        let shapes = LineShapes::new(*note.pitch.ratios(), note.trajectory.sweep_bins, framing);
        note.mask.place(&note.pitch, &shapes);
    }
}

vectorised! {
    /// Adds `sign` times the note's modelled power spectrum.
    pub fn add_power(note: &Note, sign: f32, modelled: &mut [f32]) {
        note.mask.add_to(modelled, note.powers() * sign);
    }
}

/// Moves the note in `modelled`, which is nowhere under the guard's `floor`.
pub fn refine_pitch(
    note: &mut Note,
    grid: Grid,
    frame: &Frame,
    modelled: &mut [f32],
    floor: f32,
    level: f32,
    noisiness: f32,
) {
    if !note.excitation.struck && note.trajectory.activity > PITCHED_ACTIVITY {
        add_power(note, -1.0, modelled);
        let evidence = Evidence {
            power: &frame.padded_power,
            others: modelled,
            floor,
            level,
            is_clean: Busyness::is_clean(noisiness, frame),
        };
        note.pitch.refine(
            grid,
            note.powers(),
            &note.trajectory,
            &evidence,
            &frame.framing,
        );
        place_lines(note, &frame.framing);
        add_power(note, 1.0, modelled);
    }
}

vectorised! {
    pub fn observe(note: &mut Note, frame: &Frame, modelled: &[f32], level: f32) {
        note.mask
            .observe(note.powers(), &frame.padded_power, modelled, level);
    }
}

vectorised! {
    pub fn fit_gain(note: &mut Note, level: f32, noisiness: f32) {
        note.td_rr.fit_gain(
            note.mask.amplitudes(),
            note.powers() / level,
            inertia(note, noisiness),
        );
    }
}

vectorised! {
    pub fn fit_template(note: &mut Note, frame: &Frame, noisiness: f32) {
        let (framing, excitation, activity) =
            (&frame.framing, &note.excitation, note.trajectory.activity);
        if frame.stages.runs(Stage::TdRr) {
            let pull = if frame.stages.runs(Stage::Timbre) {
                framing.smoothing(excitation.pull_seconds)
            } else {
                0.0
            };
            note.td_rr.fit_template(
                note.mask.amplitudes(),
                activity,
                note.td_rr.anchor(note.timbre.nepers(), pull),
                excitation.template_seconds / framing.hop_seconds(),
                inertia(note, noisiness),
            );
        }
        note.td_rr.follow_loudness(activity, excitation, framing);
    }
}

/// Under a drum hit a note coasts, unless the noise may be its own hammer's.
#[inline(always)]
fn inertia(note: &Note, noisiness: f32) -> f32 {
    if note.excitation.struck {
        0.0
    } else {
        noisiness
    }
}

/// Stands in for the fit in a frame of digital silence.
pub fn fall_silent(note: &mut Note) {
    note.td_rr.fall_silent();
    note.tracks.truncate(0);
}
