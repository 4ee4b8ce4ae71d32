//! Turns a fitted note into the filter's priors: how each partial moves, and how surely.

use super::Note;
use crate::Stage;
use crate::dsp::covariance::Covariance;
use crate::dsp::simd::vectorised;
use crate::dsp::strip::window_weights;
use crate::frame::Frame;
use crate::model::part::PartModel;
use crate::model::part::image::Image;
use crate::model::partials::Partials;
use crate::model::priors::{NotePrior, PartialPrior, Priors};

/// A struck note's partials grow with the share of the window that they fill, but are not trusted
/// to do so in full, nor by more than this in one hop.
const ONSET_TRUST: f32 = 0.75;
const LARGEST_SWELL: f32 = 3.0;
/// The variance of the phase step, over the one that was measured.
const PHASE_VARIANCE_MARGIN: f32 = 5.0;
/// Higher harmonics forget sooner, and spread wider skirts.
const FORGETTING_PER_HARMONIC: f32 = 0.06;
const SKIRT_BINS: f32 = 1.4;
const SKIRT_BINS_PER_HARMONIC: f32 = 0.13;
/// What an attack adds to the skirt's peak.
const ATTACK_SKIRT: f32 = 0.02;

pub fn add_priors(note: &Note, part: &PartModel, frame: &Frame, priors: &mut Priors) {
    let first = priors.partials.len();
    add_partials(
        note,
        note.cue.part.map(|_| &part.player.lately.image),
        frame,
        priors,
    );
    let (excitation, trajectory, framing) = (&note.excitation, &note.trajectory, &frame.framing);
    let measured = if excitation.struck {
        0.0
    } else {
        PHASE_VARIANCE_MARGIN * note.steadiness.phase_variance()
    };
    let recalls = !excitation.struck && frame.stages.runs(Stage::Waveforms);
    let attack_noise = if frame.stages.runs(Stage::Transients) {
        excitation.attack_noise
    } else {
        0.0
    };
    let noise =
        excitation.steady_noise + attack_noise * trajectory.attack_activity / trajectory.activity;
    let weights =
        window_weights() * (trajectory.envelope.log() * excitation.envelope_trust).exponential();
    priors.notes.push(NotePrior {
        part: note.cue.part,
        partials: first..priors.partials.len(),
        weights: weights / weights.sum(),
        phase_turns: trajectory.phase_turns,
        phase_spread_radians: (excitation.phase_spread_radians.powi(2) + measured).sqrt(),
        gain_spread_nepers: excitation.gain_spread_nepers
            * (1.0 + trajectory.youth)
            * framing.pace().sqrt(),
        noise_power: noise * note.power(),
        presence: note.presence.audibility(),
        struck_sample: excitation.struck.then_some(note.cue.onset_sample),
        recalled: note.waveform.prior(trajectory, framing).filter(|_| recalls),
    });
}

/// The factor by which all of the note's partials are expected to have grown since the last frame.
fn swell(note: &Note) -> f32 {
    let swell = if note.excitation.struck {
        (note.trajectory.mean_envelope / note.previous_trajectory.mean_envelope).powf(ONSET_TRUST)
    } else {
        1.0
    };
    (swell * note.td_rr.expected_rise_nepers().exp()).min(LARGEST_SWELL)
}

vectorised! {
    /// `part_image` is what the note's part knows of its place.
    fn add_partials(note: &Note, part_image: Option<&Image>, frame: &Frame, priors: &mut Priors) {
        let (excitation, trajectory, framing) =
            (&note.excitation, &note.trajectory, &frame.framing);
        let powers = note.powers() * excitation.claimed_share;
        let frequencies_bins = note.pitch.frequencies_bins();

        let per_second = excitation.forgetting_per_second * note.steadiness.relative_surprise()
            + excitation.attack_forgetting_per_second * trajectory.youth;
        let memory = ((*note.pitch.ratios() * FORGETTING_PER_HARMONIC + 1.0)
            * (-per_second * framing.hop_seconds()))
        .exponential();
        let advances =
            (*note.pitch.ratios() * note.pitch.hop_turns()).phasors() * (memory * swell(note));
        let innovations = powers * (Partials::splat(1.0) - memory.squared());
        let jump = note.td_rr.jump().ln().powi(2).min(1.0);
        let skirt = (excitation.skirt * note.steadiness.relative_roughness().sqrt()
            + ATTACK_SKIRT * trajectory.youth)
            * framing.pace().sqrt()
            + excitation.jump_skirt * jump;

        let placed = framing.channels == 2 && frame.stages.runs(Stage::Image);
        let image = note.image.with(part_image);
        let (centred, delay_seconds) = (image.centred(priors.mix_image), image.delay_seconds());
        let delays = (frequencies_bins * (-delay_seconds * framing.bin_hz())).phasors();
        let own_weight = excitation.partial_image_weight * centred.diffuseness();

        for partial in 0..note.pitch.count() {
            let previous = note
                .tracks
                .place_of(partial)
                .filter(|_| frame.stages.runs(Stage::Phase));
            let power = powers.0[partial];
            let shared = Covariance {
                cross: centred.cross * delays.at(partial),
                ..centred
            };
            priors.partials.push(PartialPrior {
                note: priors.notes.len(),
                previous,
                frequency_bins: frequencies_bins.0[partial],
                ratio: note.pitch.ratios().0[partial],
                power,
                image: if placed {
                    note.image.of_partial(partial, shared, own_weight)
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
                skirt_bins: SKIRT_BINS + SKIRT_BINS_PER_HARMONIC * note.pitch.ratios().0[partial],
            });
        }
    }
}
