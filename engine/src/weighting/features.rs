//! The network's input for one part: all the evidence on each band, in one row.

use super::combs::Combs;
use super::history::History;
use super::mix::{MixFeatures, STEPS_PER_LOGARITHM, compressed};
use super::split::Powers;
use crate::dsp::network::{self, Features};
use crate::dsp::simd::{Lanes, vectorised};
use crate::model::FLOOR_SHARE;
use crate::{Framing, Kind};

pub struct Evidence<'a> {
    pub mix_features: &'a MixFeatures,
    pub combs: &'a Combs,
    pub sums: &'a [Lanes<8>],
    pub level: f32,
    pub kind: Kind,
}

vectorised! {
    /// The factors only bring each feature to a spread of about 1.
    pub fn describe(
        evidence: &Evidence<'_>,
        framing: &Framing,
        histories: &mut [History],
        features: &mut [Features],
    ) {
        let Evidence {
            mix_features,
            combs,
            sums,
            level,
            kind,
        } = *evidence;
        let (steps, polyphony) = (History::steps(framing), combs.polyphony());
        let kind = match kind {
            Kind::Piano => -2.0,
            Kind::Plucked => -1.0,
            Kind::Sustained => 0.0,
            Kind::Sung => 1.0,
        };
        let resting = combs.resting();
        let (level_steps, pace, density) = (
            level.ln() * STEPS_PER_LOGARITHM,
            framing.pace().ln(),
            polyphony.ln_1p(),
        );
        let bands = mix_features.bands().iter().zip(sums).zip(combs.bands());
        for (((band, sums), (teeth, traits)), (history, features)) in
            bands.zip(histories.iter_mut().zip(features))
        {
            let powers = Powers::of(&(*sums * band.scale));
            let (estimate, remainder, mix) =
                (powers.estimate(), powers.remainder(), band.features.0[0]);
            let [_, _, own_across, other_across] = powers.pieces.0;
            let levels = compressed(Lanes([
                estimate,
                remainder,
                powers.other_parts,
                own_across,
                other_across,
                0.0,
                0.0,
                0.0,
            ]))
            .0;
            let inverse_total = (estimate + remainder + FLOOR_SHARE).recip();
            let pieces = Lanes([
                levels[0],
                2.0 * (levels[1] - mix),
                levels[2] - mix,
                levels[3] - levels[0],
                levels[4] - levels[1],
                2.0 * estimate * inverse_total,
                4.0 * powers.shared * inverse_total,
                4.0 * powers.lean * inverse_total,
            ]);
            let (on, near) = (
                teeth.held * teeth.held,
                teeth.held.max(teeth.starting).max(teeth.released),
            );
            let off = (1.0 - 2.0 * near).max(0.0);
            let mut absolute = Lanes::splat(mix + level_steps);
            absolute.0[4] = levels[0] + level_steps;
            let mut past = history.compare(
                absolute,
                steps * Lanes([off, off, on, resting, on, 0.0, 0.0, 0.0]),
            ) * 2.0;
            past.0[5..].copy_from_slice(&[pace, kind, density]);
            let place = Lanes([
                2.0 * teeth.held,
                2.0 * teeth.starting,
                2.0 * teeth.released,
                2.0 * teeth.octave_below,
                0.5 * band.octaves,
                0.25 * band.width_octaves,
                (band.octaves - combs.lowest_octaves()).clamp(-1.0, 1.0),
                framing.channels as f32 - 1.0,
            ]);
            *features = network::features([
                band.features,
                pieces,
                past,
                place,
                Lanes::load(&traits.0, 0),
                Lanes::load(&traits.0, 8),
            ]);
        }
    }
}
