//! What one note's posterior teaches the note itself and its part, for the frames to come.

use std::f32::consts::TAU;

use super::posterior::Posterior;
use super::{Note, features};
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::dsp::simd::vectorised;
use crate::model::part::steadiness::Unsteadiness;
use crate::model::part::{PartModel, strings, timbre};
use crate::model::waveform::Waveform;
use crate::{Framing, Origin, Stage};

/// A note that fills this much of the window is steady, and from this age its attack is over.
const STEADY_ACTIVITY: f32 = 0.9;
const MATURE_SECONDS: f32 = 0.075;
/// Only the start of a struck note says what the next one's will be like.
const PROMPT_SOUND_SECONDS: f32 = 0.15;
/// Wen's limit on the sensitivity of a partial that can be estimated.
const ESTIMABLE_SENSITIVITY: f32 = 2.0;
/// A core atom is estimable and holds this much of the power around it, in two frames that the
/// note fills this much of.
const CORE_PURITY: f32 = 0.2;
const CORE_ACTIVITY: f32 = 0.15;

/// What the note must know even when nothing else is learned.
pub fn link(note: &mut Note, posterior: &Posterior<'_>) {
    note.tracks.link(posterior);
    note.waveform
        .turn(note.pitch.hop_turns() + posterior.step.phase_step_radians / TAU);
}

pub fn learn(note: &mut Note, part: &mut PartModel, posterior: &Posterior<'_>) {
    if note.pitch.count() == 0 {
        return;
    }
    let (framing, stages, trajectory) = (
        &posterior.frame.framing,
        posterior.frame.stages,
        note.trajectory,
    );
    let (is_given, is_struck) = (note.cue.id.origin != Origin::Heard, note.excitation.struck);
    let is_prompt = trajectory.age_seconds < PROMPT_SOUND_SECONDS;
    if framing.channels == 2 {
        let struck_key = (is_struck && is_prompt).then_some(note.cue.key);
        note.image.learn(
            posterior,
            note.mask.purity(),
            trajectory.activity,
            struck_key,
            part,
        );
    }
    if is_struck
        && note.previous_trajectory.activity >= CORE_ACTIVITY
        && stages.runs(Stage::Stiffness)
    {
        learn_stiffness(note, part, posterior);
    }
    if !trajectory.is_released() {
        note.release.hold(note.mask.amplitudes(), framing);
        learn_envelope(note, part, posterior);
        if is_given {
            part.player.lately.singing.learn(
                trajectory.sweep_semitones(),
                trajectory.activity,
                framing,
            );
        }
    } else if stages.runs(Stage::Room) {
        note.release.teach(
            &mut part.player.room,
            note.mask.amplitudes(),
            trajectory.released_seconds,
            posterior,
        );
    }
    if trajectory.activity <= STEADY_ACTIVITY {
        return;
    }

    let seconds = framing.hop_seconds() * note.presence.audibility();
    follow_timbre(note, framing);
    if !is_struck || is_prompt {
        teach_timbre(note, part, seconds, posterior.usual_nepers);
    }
    if stages.runs(Stage::Tuning) && is_given && !is_struck {
        part.player
            .tuning
            .learn(12.0 * note.pitch.error_octaves(&trajectory), seconds);
    }
    if trajectory.age_seconds <= MATURE_SECONDS {
        return;
    }

    if stages.runs(Stage::Steadiness) {
        learn_steadiness(note, part, posterior);
    }
    if !is_struck {
        let seen = Waveform::measured(posterior.partials, posterior.priors, framing.channels);
        note.waveform.learn(&seen, &note.mask.cleanness(), seconds);
    }
}

vectorised! {
    fn follow_timbre(note: &mut Note, framing: &Framing) {
        note.timbre.follow(
            note.mask.amplitudes() / note.td_rr.gain(),
            &note.excitation,
            framing,
        );
        note.timbre
            .smooth(*note.mask.purity(), &note.pitch, &note.excitation, framing);
    }
}

vectorised! {
    fn teach_timbre(note: &Note, part: &mut PartModel, seconds: f32, usual_nepers: f32) {
        let amplitudes = note.mask.amplitudes();
        if amplitudes.sum().is_normal() {
            timbre::learn(
                &mut part.keys,
                &mut part.player.body,
                note.cue.key,
                amplitudes.log() - usual_nepers,
                note.pitch.modelled() * seconds,
                note.mask.cleanness(),
            );
        }
    }
}

fn learn_envelope(note: &mut Note, part: &mut PartModel, posterior: &Posterior<'_>) {
    let (trajectory, framing) = (note.trajectory, &posterior.frame.framing);
    if note.cue.part.is_none() || trajectory.age_seconds < -0.5 * framing.hop_seconds() {
        return;
    }
    let powers = features::powers(note, posterior.partials, posterior.level);
    let weight = framing.pace() * note.presence.audibility();
    note.envelope.observe(
        trajectory.age_seconds,
        features::nepers(note, powers, posterior.usual_nepers),
        weight,
    );
    // The next note may be on the same key, and is already entering the window.
    if trajectory.released_seconds > -framing.window_seconds() {
        note.envelope.teach(&mut part.keys, note.cue.key);
    }
}

fn learn_steadiness(note: &mut Note, part: &mut PartModel, posterior: &Posterior<'_>) {
    let weights = note.mask.cleanness();
    let (mut power, mut roughness, mut surprise) = (0.0, 0.0, 0.0);
    for (partial, measured) in posterior.tracked() {
        power += weights.0[partial] * (measured.power + measured.uncertainty);
        roughness += weights.0[partial] * measured.roughness;
        surprise += weights.0[partial] * measured.surprise;
    }
    let seen = Unsteadiness {
        roughness: roughness / power,
        surprise: surprise / power,
        phase_variance: posterior.step.phase_step_radians.powi(2) + posterior.step.phase_variance,
    };
    let seconds = posterior.frame.framing.hop_seconds() * (power / note.power()).min(1.0).sqrt();
    note.steadiness.learn(&seen, seconds);
    part.player.steadiness.learn(&seen, seconds);
}

/// Stiffness shows in how fast the core atoms turn.
fn learn_stiffness(note: &Note, part: &mut PartModel, posterior: &Posterior<'_>) {
    let ratio_per_radian = HOPS_PER_WINDOW as f32 / TAU / note.pitch.fundamental_bins();
    for (partial, measured) in posterior.continued() {
        if note.mask.purity().0[partial] > CORE_PURITY
            && measured.sensitivity < ESTIMABLE_SENSITIVITY
        {
            let ratio = note.pitch.ratios().0[partial];
            let error_radians =
                measured.phase_error_radians() + ratio * posterior.step.phase_step_radians;
            let spread_radians =
                ((measured.uncertainty + measured.roughness) / measured.power).sqrt();
            strings::of_key(&mut part.keys, note.cue.key).learn(
                partial,
                ratio + error_radians * ratio_per_radian,
                spread_radians * ratio_per_radian,
            );
        }
    }
}
