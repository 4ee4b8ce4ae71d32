//! Turns a fitted note into the filter's priors: how each partial moves, and how surely.

use super::image::Image;
use super::note::{Note, Partials};
use super::player::Player;
use super::priors::{NotePrior, PartialPrior, Priors, Recollection};
use crate::dsp::covariance::Covariance;
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::dsp::simd::vectorised;
use crate::dsp::strip::window_weights;
use crate::frame::Frame;
use crate::{Kind, Stage};

/// The exponent of the fitted gain's jump in the prediction. The common step finds the remainder.
const JUMP_TRUST: f32 = 0.25;
/// A struck note's partials grow with the share of the window that they fill, but are not trusted
/// to do so in full, nor by more than this in one hop.
const ONSET_TRUST: f32 = 0.75;
const LARGEST_SWELL: f32 = 3.0;
/// The variance of the phase step: over the one that was measured, and in the attack.
const PHASE_VARIANCE_MARGIN: f32 = 5.0;
const ATTACK_PHASE_VARIANCE: f32 = 0.03;
/// Higher harmonics forget sooner, and spread wider skirts.
const FORGETTING_PER_HARMONIC: f32 = 0.06;
const SKIRT_BINS: f32 = 1.4;
const SKIRT_BINS_PER_HARMONIC: f32 = 0.13;
/// What an attack adds to the skirt's peak.
const ATTACK_SKIRT: f32 = 0.02;
/// The share of a partial's recent surprise that is expected again.
const UNREST_SHARE: f32 = 0.1;
/// The recalled waveform counts as one measurement in this time, and for less as the note ages and
/// finds its own.
const RECALL_SECONDS: f32 = 0.016;
const RECALL_FADE_SECONDS: f32 = 0.25;

/// How far the fundamental turns between the last frame's centre and this one's.
pub fn hop_turns(note: &Note) -> f32 {
    0.5 * (note.fundamental_bins + note.previous_bins) / HOPS_PER_WINDOW as f32
}

pub fn add(note: &Note, player: &Player, frame: &Frame, priors: &mut Priors) {
    let first = priors.partials.len();
    add_partials(note, note.cue.part.map(|_| &player.image), frame, priors);
    let (manner, course, framing) = (&note.manner, &note.course, &frame.framing);
    let measured = if manner.struck {
        0.0
    } else {
        PHASE_VARIANCE_MARGIN * note.steadiness.phase_variance()
            + ATTACK_PHASE_VARIANCE * course.youth * framing.pace().sqrt()
    };
    let recalls = !manner.struck && frame.stages.runs(Stage::Waveforms);
    let attack_noise = if frame.stages.runs(Stage::Transients) {
        manner.attack_noise
    } else {
        0.0
    };
    let noise = manner.steady_noise + attack_noise * course.attack_activity / course.activity;
    let weights = window_weights() * (course.envelope.log() * manner.envelope_trust).exponential();
    priors.notes.push(NotePrior {
        part: note.cue.part,
        partials: first..priors.partials.len(),
        weights: weights / weights.sum(),
        phase_turns: course.phase_turns,
        phase_spread_radians: (manner.phase_spread_radians.powi(2) + measured).sqrt(),
        gain_spread_nepers: manner.gain_spread_nepers
            * (1.0 + course.youth)
            * framing.pace().sqrt(),
        noise_power: noise * note.power(),
        consonant_share: player.behaviour.singing(),
        presence: note.support.audibility(),
        struck_sample: (manner.kind == Kind::Piano).then_some(note.cue.onset_sample),
        recollection: note
            .recalled
            .filter(|_| recalls)
            .map(|waveform| Recollection {
                waveform,
                weight: course.activity * framing.hop_seconds()
                    / RECALL_SECONDS
                    / (1.0 + course.age_seconds.max(0.0) / RECALL_FADE_SECONDS),
            }),
    });
}

/// The factor by which all of the note's partials are expected to have grown since the last frame.
fn swell(note: &Note) -> f32 {
    let swell = if note.manner.struck {
        (note.course.mean_envelope / note.previous_course.mean_envelope).powf(ONSET_TRUST)
    } else {
        (note.gain / note.previous_gain).powf(JUMP_TRUST)
    };
    (swell * note.rise_nepers.exp()).min(LARGEST_SWELL)
}

vectorised! {
    /// `part_image` is what the note's part knows of its place.
    fn add_partials(note: &Note, part_image: Option<&Image>, frame: &Frame, priors: &mut Priors) {
        let (manner, course, framing) = (&note.manner, &note.course, &frame.framing);
        let powers = note.powers() * manner.claimed_share;
        let frequencies_bins = note.ratios * note.fundamental_bins;

        let per_second = manner.forgetting_per_second * note.steadiness.relative_surprise()
            + manner.attack_forgetting_per_second * course.youth;
        let memory = ((note.ratios * FORGETTING_PER_HARMONIC + 1.0)
            * (-per_second * framing.hop_seconds()))
        .exponential();
        let advances = (note.ratios * hop_turns(note)).phasors() * (memory * swell(note));
        let innovations =
            powers * (Partials::splat(1.0) - memory.squared() + note.unrest * UNREST_SHARE);
        let jump = (note.gain / note.previous_gain).ln().powi(2).min(1.0);
        let skirt = (manner.skirt * note.steadiness.relative_roughness().sqrt()
            + ATTACK_SKIRT * course.youth)
            * framing.pace().sqrt()
            + manner.jump_skirt * jump;

        let placed = framing.channels == 2 && frame.stages.runs(Stage::Image);
        let image = part_image.map_or(note.image, |part_image| note.image.with(part_image));
        let (centred, delay_seconds) = (image.centred(priors.mix_image), image.delay_seconds());
        let delays = (frequencies_bins * (-delay_seconds * framing.bin_hz())).phasors();
        let own_weight = manner.partial_image_weight * centred.diffuseness();

        for partial in 0..note.count {
            let previous = note.tracks[partial].filter(|_| frame.stages.runs(Stage::Phase));
            let power = powers.0[partial];
            let shared = Covariance {
                cross: centred.cross * delays.at(partial),
                ..centred
            };
            priors.partials.push(PartialPrior {
                note: priors.notes.len(),
                previous,
                frequency_bins: frequencies_bins.0[partial],
                ratio: note.ratios.0[partial],
                power,
                image: if placed {
                    note.partial_images[partial].refine(shared, own_weight)
                } else {
                    Covariance::DIFFUSE
                },
                advance: advances.at(partial),
                innovation: if previous.is_some() {
                    innovations.0[partial]
                } else {
                    power
                },
                skirt_power: skirt * power,
                skirt_bins: SKIRT_BINS + SKIRT_BINS_PER_HARMONIC * note.ratios.0[partial],
            });
        }
    }
}
