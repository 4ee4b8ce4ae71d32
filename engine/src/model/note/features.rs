//! What the model and the filter know of one note, as evidence for the weighting.
//!
//! A partial is suspect if it is louder than the note models allow, stands out from its neighbours,
//! or does not move with the rest of its note. The factors only bring each trait to a spread of about 1.

use super::Note;
use crate::dsp::network::named_features;
use crate::dsp::simd::vectorised;
use crate::frame::Frame;
use crate::model::partials::{MAX_HARMONICS, Partials, harmonic_numbers};
use crate::model::priors::PartialMeasurement;
use crate::{Origin, Stage};

pub const PARTIAL_TRAITS: usize = 10;
/// Nothing 70 dB under a strong partial is heard or matters to the error.
pub const FLOOR_SHARE: f32 = 1e-7;
/// Shares of a partial's power count from here up.
const LEAST_SHARE: f32 = 1e-4;
/// Times of this length count a half.
const BRIEF_SECONDS: f32 = 0.15;

named_features! {
    struct PartialTraits<Partials> {
        lowness,
        harmonic,
        purity,
        under_note,
        over_neighbours,
        /// Beside the note models.
        over_same_key,
        over_near_keys,
        /// Shares of its power.
        surprise,
        roughness,
        uncertainty,
    }
}

named_features! {
    struct NoteTraits<f32> {
        octaves,
        age,
        is_from_sidechain,
        presence,
        level,
        /// How many notes its key's model rests on.
        familiarity,
    }
}

pub struct NoteFeatures {
    pub count: usize,
    pub frequencies_bins: Partials,
    pub sweep_bins: f32,
    /// How much of the window it fills: while held, with its attack, and after its note-off.
    pub held: f32,
    pub starting: f32,
    pub released: f32,
    /// Which partial speaks for a band that several share.
    pub strengths: Partials,
    pub partial_traits: [Partials; PARTIAL_TRAITS],
    pub traits: [f32; 16 - PARTIAL_TRAITS],
}

/// The filter's powers where it has them, and the masks' elsewhere.
#[inline(always)]
pub fn powers(note: &Note, measured: &[PartialMeasurement], level: f32) -> Partials {
    let mut powers = note.mask.amplitudes().squared() * note.pitch.modelled();
    for (power, measured) in powers
        .0
        .iter_mut()
        .zip(measured)
        .filter(|(_, measured)| measured.tracked)
    {
        *power = measured.power;
    }
    powers + FLOOR_SHARE * level
}

/// Log amplitudes beside the usual level, as they would be if the note filled the window.
#[inline(always)]
pub fn nepers(note: &Note, powers: Partials, usual_nepers: f32) -> Partials {
    powers.log() * 0.5 - usual_nepers - note.trajectory.mean_envelope.max(0.1).ln()
}

vectorised! {
    pub fn of(
        note: &Note,
        measured: &[PartialMeasurement],
        level: f32,
        usual_nepers: f32,
        frame: &Frame,
    ) -> NoteFeatures {
        let (trajectory, powers) = (&note.trajectory, powers(note, measured, level));
        let (nepers, logarithms) = (nepers(note, powers, usual_nepers), (powers / level).log());
        let [mut surprise, mut roughness, mut uncertainty] = [powers; 3];
        for (partial, measured) in measured
            .iter()
            .enumerate()
            .filter(|(_, measured)| measured.tracked)
        {
            surprise.0[partial] = measured.surprise;
            roughness.0[partial] = measured.roughness;
            uncertainty.0[partial] = measured.uncertainty;
        }
        let share = |of: Partials| (of / powers + LEAST_SHARE).log() * 0.3 + 0.5;
        let [same, near] = note.envelope.expected(trajectory.age_seconds);
        let trust = |weight: f32| {
            if frame.stages.runs(Stage::NoteModels) {
                weight / (weight + 0.2)
            } else {
                0.0
            }
        };
        let neighbours = Partials::from_fn(|partial| {
            logarithms.0[partial.abs_diff(1)] + logarithms.0[(partial + 1).min(MAX_HARMONICS - 1)]
        });
        let note_logarithm = (powers.sum() / level).ln();
        let release = (0.5 + trajectory.released_seconds / (0.5 * frame.framing.window_seconds()))
            .clamp(0.0, 1.0);
        NoteFeatures {
            count: note.pitch.count(),
            frequencies_bins: note.pitch.frequencies_bins(),
            sweep_bins: trajectory.sweep_bins,
            held: trajectory.activity * (1.0 - release),
            starting: trajectory.attack_activity.sqrt(),
            released: release / (1.0 + trajectory.released_seconds.max(0.0) / BRIEF_SECONDS),
            strengths: (powers / level).sqrt().sqrt() * trajectory.activity.sqrt(),
            partial_traits: PartialTraits {
                lowness: harmonic_numbers().recip() * 2.0,
                harmonic: harmonic_numbers().log() * 0.5,
                purity: *note.mask.purity() * 2.0,
                under_note: (logarithms - note_logarithm) * 0.25 + 1.0,
                over_neighbours: (logarithms - neighbours * 0.5) * 0.4,
                over_same_key: (nepers - same.nepers) * trust(same.weight),
                over_near_keys: (nepers - near.nepers) * trust(near.weight),
                surprise: share(surprise),
                roughness: share(roughness),
                uncertainty: share(uncertainty),
            }
            .values(),
            traits: NoteTraits {
                octaves: (f32::from(note.cue.key) - 60.0) / 12.0,
                age: 2.0 * trajectory.age_seconds / (trajectory.age_seconds.abs() + BRIEF_SECONDS),
                is_from_sidechain: f32::from(note.cue.id.origin == Origin::Sidechain),
                presence: 2.0 * note.presence.probability() - 1.0,
                level: 0.4 * note_logarithm + 1.0,
                familiarity: trust(same.weight) * same.weight.sqrt(),
            }
            .values(),
        }
    }
}
