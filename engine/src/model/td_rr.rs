//! Time-dependent recursive regularisation with a timbre constraint (Lin et al.).
//!
//! A note's partials are its gain times its template. Both are refitted in every frame, each
//! regularised to its past, and the template also to the timbre function:
//!
//! ```text
//! ln gain  = (Σ weight · ln(observed / template) + γ ln expected_gain) / (Σ weight + γ)
//! template = (Σ trust · gain · observed + λ anchor) / (Σ trust · gain² + λ)
//! ```
//!
//! The first sum runs over partials and the second over a sliding window of two frames.

use super::note::Note;
use crate::stage::Stages;
use crate::strip::Strip;
use crate::{Framing, Stage};

const STIFF_TEMPLATE: f32 = 1.0;
const GAIN_RIDGE: f32 = 0.15;
const GAIN_WEIGHT_POWER: f32 = 0.28;
const LOWEST_GAIN: f32 = 0.003;
const HIGHEST_GAIN: f32 = 30.0;
const TEMPLATE_RIDGE: f32 = 1.0;
const TIMBRE_PULL: f32 = 0.18;
const LOUDNESS_STEP: f32 = 0.63;
const TIMBRE_STEP: f32 = 0.25;
const STEADY_ACTIVITY: f32 = 0.9;
const FAINTEST: f32 = 1e-5;
const RESOLVED_MIX: f32 = 0.41;

/// Shares the frame's power out among the partials, each by its part of the model.
#[inline(always)]
pub fn observe(note: &mut Note, power: &[f32], modelled: &[f32], level: f32) {
    for partial in &mut note.partials {
        let own = partial.line * (note.gain * partial.template).powi(2);
        let share = own / Strip::load(modelled, partial.first_bin).max(own + f32::MIN_POSITIVE);
        let scale = partial.line.sum().recip();
        partial.observed = ((share * Strip::load(power, partial.first_bin)).sum() * scale).sqrt()
            + FAINTEST * level.sqrt();
        partial.purity = (share * partial.line).sum() * scale;
    }
}

/// Fits on a compressed scale, as a linear fit would hear only the strongest partial.
pub fn fit_gain(note: &mut Note, level: f32) {
    let ridge = GAIN_RIDGE + note.stiffness;
    let (mut sum, mut total) = (ridge * note.expected_gain.ln(), ridge);
    for partial in &note.partials {
        let weight = ((note.gain * partial.template).powi(2) / level).powf(GAIN_WEIGHT_POWER);
        sum += weight * (partial.observed / partial.template).ln();
        total += weight;
    }
    note.gain = (sum / total).exp().clamp(LOWEST_GAIN, HIGHEST_GAIN);
}

pub fn fit_template(note: &mut Note, stages: Stages, _framing: &Framing) {
    let trust = note.activity.powi(2);
    let weight = trust * note.gain.powi(2);
    let ridge = (TEMPLATE_RIDGE + STIFF_TEMPLATE * note.stiffness)
        * 0.5
        * (note.gain.powi(2) + note.previous_gain.powi(2));
    let pull = if stages.runs(Stage::Timbre) {
        TIMBRE_PULL
    } else {
        0.0
    };
    if stages.runs(Stage::TdRr) {
        for partial in &mut note.partials {
            let evidence = trust * note.gain * partial.observed;
            let anchor = partial.template * (partial.timbre / partial.template).powf(pull);
            partial.template = (evidence + partial.previous_evidence + ridge * anchor)
                / (weight + note.previous_trust + ridge);
            partial.previous_evidence = evidence;
        }
    }
    note.previous_trust = weight;
    note.loudness *=
        (note.gain / note.activity.sqrt() / note.loudness).powf(LOUDNESS_STEP * note.activity);
}

/// Lets the note's own timbre follow what was measured.
pub fn learn(note: &mut Note) -> bool {
    if note.activity <= STEADY_ACTIVITY {
        return false;
    }
    for partial in &mut note.partials {
        if partial.resolved_power > 0.0 {
            partial.observed *=
                (partial.resolved_power.sqrt() / partial.observed).powf(RESOLVED_MIX);
        }
        partial.timbre *= (partial.observed / note.gain / partial.timbre).powf(TIMBRE_STEP);
    }
    true
}
