//! The network's input for one part: all the evidence on each band, by name.
//!
//! Levels are logarithms, beside a strong partial's. The factors only bring each feature to a
//! spread of about 1.

use super::axis::Axis;
use super::combs::Combs;
use super::history::{History, Past};
use super::mix::{MixFeatures, STEPS_PER_LOGARITHM, compressed};
use super::split::Powers;
use super::stereo::Stereo;
use crate::dsp::bearing::Bearing;
use crate::dsp::network::{self, named_features};
use crate::dsp::simd::{Lanes, vectorised};
use crate::model::{FLOOR_SHARE, PartFeatures};
use crate::{Event, Framing};

pub const FEATURES: usize = 64;
pub type Features = Lanes<FEATURES>;

/// A rest of this length counts a half, and nothing more is known of a part after this long.
const SHORT_REST_SECONDS: f32 = 0.3;
const WELL_HEARD_SECONDS: f32 = 20.0;

named_features! {
    /// The filter's estimate of the part, and the mix without it.
    struct Pieces<f32> {
        estimate_level,
        remainder_under_mix,
        other_parts_under_mix,
        estimate_across,
        remainder_across,
        estimate_share,
        /// Where the two cancel or add up, the filter has split them by phase.
        agreement,
        lean_to_centre,
    }
}

named_features! {
    /// The band among the part's partials.
    struct Teeth<f32> {
        held,
        starting,
        released,
        octave_below,
        octaves,
        width,
        above_lowest_note,
        rested,
    }
}

named_features! {
    /// The band as it looks from the part's place. All are 0 in mono.
    struct Place<f32> {
        slope_to_centre,
        kept_under_mix,
        lately_kept_share,
        lately_across,
        lately_lean_to_centre,
        side_under_mix,
        sharpness,
        /// How well sound from the band's direction has gone with the part's notes.
        contrast,
    }
}

named_features! {
    /// The same for all bands.
    struct Whole<f32> {
        pace,
        /// -2 for a piano, 0 for an instrument and 1 for a voice.
        kind,
        density,
        off_centre,
        /// By the user, or beyond doubt.
        is_placed,
        contrast_at_place,
        note_ahead,
        /// With the profile's time.
        heard,
    }
}

pub struct Evidence<'a> {
    pub mix_features: &'a MixFeatures,
    pub stereo: &'a Stereo,
    pub combs: &'a Combs,
    pub sums: &'a [Lanes<8>],
    pub level: f32,
    pub part: &'a PartFeatures,
    pub pan: f32,
    /// False in mono, and for a part whose channels are in opposite phase.
    pub has_image: bool,
    pub is_placed: bool,
    pub is_piano: bool,
}

fn whole(evidence: &Evidence<'_>, framing: &Framing) -> Whole {
    let (part, is_stereo) = (evidence.part, f32::from(evidence.has_image));
    let nearness = |seconds: f32| (1.0 - seconds / Event::NOTE_AHEAD_SECONDS).max(0.0);
    Whole {
        pace: framing.pace().ln(),
        kind: if evidence.is_piano {
            -2.0
        } else {
            part.singing
        },
        density: evidence.combs.polyphony().ln_1p(),
        off_centre: 2.0 * evidence.pan.abs() * is_stereo,
        is_placed: f32::from(evidence.is_placed),
        contrast_at_place: 3.0
            * Bearing::look_up(&part.contrast, Bearing::tangent_of(evidence.pan)),
        note_ahead: 3.0 * part.ahead_seconds.map_or(0.0, nearness).powi(2),
        heard: 2.0 * (part.heard_seconds / WELL_HEARD_SECONDS).min(1.0),
    }
}

vectorised! {
    /// Also writes each band's slope, by which its sound across the axis is cancelled.
    pub fn describe(
        evidence: &Evidence<'_>,
        framing: &Framing,
        histories: &mut [History],
        features: &mut [Features],
        slopes: &mut [f32],
    ) {
        let Evidence {
            mix_features,
            stereo,
            combs,
            sums,
            level,
            part,
            pan,
            ..
        } = *evidence;
        let (steps, whole) = (
            History::steps(framing),
            Lanes(whole(evidence, framing).values()),
        );
        let (resting, level_steps) = (combs.resting(), level.ln() * STEPS_PER_LOGARITHM);
        let rested = 2.0 * part.rested_seconds / (part.rested_seconds + SHORT_REST_SECONDS);
        // Mirrored, a part on the right is one on the left.
        let (axis, to_centre) = (Axis::at(pan), if pan > 0.0 { -1.0 } else { 1.0 });
        let is_stereo = f32::from(evidence.has_image);
        let shared = mix_features.bands().iter().zip(stereo.bands());
        let outputs = histories.iter_mut().zip(features).zip(slopes);
        for ((((band, stereo), sums), (teeth, traits)), ((history, features), slope)) in
            shared.zip(sums).zip(combs.bands()).zip(outputs)
        {
            let (powers, view) = (Powers::of(&(*sums * band.scale)), stereo.seen_from(axis));
            let (estimate, remainder, mix) = (powers.estimate(), powers.remainder(), band.level);
            let Lanes(
                [
                    estimate_level,
                    remainder_level,
                    others_level,
                    estimate_across,
                    remainder_across,
                    kept,
                    across,
                    side,
                ],
            ) = compressed(Lanes([
                estimate,
                remainder,
                powers.other_parts,
                powers.pieces.0[2],
                powers.pieces.0[3],
                band.power * view.kept_share,
                band.power * view.lately_across_share,
                band.power * view.side_share,
            ]));
            let inverse_total = (estimate + remainder + FLOOR_SHARE).recip();
            let pieces = Pieces {
                estimate_level,
                remainder_under_mix: 2.0 * (remainder_level - mix),
                other_parts_under_mix: others_level - mix,
                estimate_across: estimate_across - estimate_level,
                remainder_across: remainder_across - remainder_level,
                estimate_share: 2.0 * estimate * inverse_total,
                agreement: 4.0 * powers.shared * inverse_total,
                lean_to_centre: 4.0 * to_centre * powers.lean * inverse_total,
            };
            let place = Place {
                slope_to_centre: 0.7 * to_centre * view.slope,
                kept_under_mix: 3.0 * (kept - mix),
                lately_kept_share: 2.0 * view.lately_kept_share - 1.0,
                lately_across: across - mix,
                lately_lean_to_centre: 4.0 * to_centre * view.lately_lean,
                side_under_mix: side - mix,
                sharpness: 2.0 * view.bearing.weight - 1.0,
                contrast: 3.0
                    * view.bearing.weight
                    * Bearing::look_up(&part.contrast, view.bearing.tangent),
            };
            *slope = view.slope * is_stereo;

            let on = teeth.held * teeth.held;
            let off = (1.0 - 2.0 * teeth.held.max(teeth.starting).max(teeth.released)).max(0.0);
            let levels = Past {
                estimate_under_notes: estimate_level,
                kept_beside_notes: if is_stereo > 0.0 { kept } else { mix },
                ..Past::all(mix)
            };
            let shares = Past {
                before_note: off,
                beside_notes: off,
                kept_beside_notes: off,
                under_notes: on,
                estimate_under_notes: on,
                in_rests: resting,
                ..Past::all(1.0)
            };
            let past = history.compare(
                Lanes(levels.values()) + level_steps,
                steps * Lanes(shares.values()),
            );
            let teeth = Teeth {
                held: 2.0 * teeth.held,
                starting: 2.0 * teeth.starting,
                released: 2.0 * teeth.released,
                octave_below: 2.0 * teeth.octave_below,
                octaves: 0.5 * band.octaves,
                width: 0.25 * band.width_octaves,
                above_lowest_note: (band.octaves - combs.lowest_octaves()).clamp(-1.0, 1.0),
                rested,
            };
            *features = network::features([
                band.features,
                Lanes(pieces.values()),
                past * 2.0,
                Lanes(teeth.values()),
                Lanes::load(&traits.0, 0),
                Lanes::load(&traits.0, 8),
                Lanes(place.values()) * is_stereo,
                whole,
            ]);
        }
    }
}
