//! How a kind of note behaves: blown or bowed, struck, or known only from the listener.

use crate::guide::Cue;
use crate::{Instrument, Settings};

#[derive(Clone, Copy)]
pub struct Manner {
    /// A hammer set it going: its pitch is fixed, its partials are stretched and it only decays.
    pub struck: bool,
    /// The time constant of its rise, and how long after the note-on that rise is half done.
    pub attack_seconds: f32,
    pub lag_seconds: f32,
    /// The exponent of its expected envelope in the shape of its partials. It is under 1 as far as
    /// the guide's timing is in doubt.
    pub envelope_trust: f32,
    /// The power of its first frames' noise beside that of its partials.
    pub attack_noise: f32,
    /// The same for its breath or bow.
    pub steady_noise: f32,

    /// With no history, partials are expected to fall by this power of their number.
    pub spectral_slope: f32,
    /// How soon its loudness follows what is measured, and how much of it is expected to last.
    pub loudness_seconds: f32,
    pub loudness_trust: f32,
    /// TD-RR's γ, once the attack is over: the weight of the expected gain, in strong partials.
    pub gain_ridge: f32,
    /// TD-RR's λ, as the length of the evidence that the last template is worth.
    pub template_seconds: f32,
    /// How soon the template returns to the timbre, and how soon the timbre follows the note.
    pub pull_seconds: f32,
    pub timbre_seconds: f32,
    /// How far the common steps go in a Studio hop, however steady the player.
    pub phase_spread_radians: f32,
    pub gain_spread_nepers: f32,
    /// How fast its partials lose the memory of their phase: when settled, and more in the attack.
    pub forgetting_per_second: f32,
    pub attack_forgetting_per_second: f32,
    /// The peak of a partial's skirt beside its power: when settled, and more for each squared
    /// neper by which its gain jumps.
    pub skirt: f32,
    pub jump_skirt: f32,
    /// Its power is taken to be this much more than was fitted. The rest gets the benefit of the
    /// doubt, as the listener finds only some of it.
    pub power_margin: f32,
}

/// Breath and bow noise are bright, and a hammer's thump is dull.
const BREATH_CORNER_HZ: f32 = 4000.0;
const THUMP_CORNER_HZ: f32 = 1000.0;

const SUSTAINED: Manner = Manner {
    struck: false,
    attack_seconds: 0.008,
    lag_seconds: 0.0,
    envelope_trust: 0.0,
    attack_noise: 0.01,
    steady_noise: 0.002,

    spectral_slope: 1.7,
    loudness_seconds: 0.025,
    loudness_trust: 0.6,
    gain_ridge: 0.1,
    template_seconds: 0.025,
    pull_seconds: 0.11,
    timbre_seconds: 0.12,
    phase_spread_radians: 0.02,
    gain_spread_nepers: 0.4,
    forgetting_per_second: 0.025,
    attack_forgetting_per_second: 1.5,
    skirt: 0.008,
    jump_skirt: 0.15,
    power_margin: 1.0,
};

const PIANO: Manner = Manner {
    struck: true,
    attack_seconds: 0.004,
    lag_seconds: 0.008,
    envelope_trust: 0.7,
    attack_noise: 0.5,
    steady_noise: 0.01,

    spectral_slope: 2.5,
    loudness_seconds: 0.05,
    loudness_trust: 1.0,
    gain_ridge: 0.6,
    template_seconds: 0.03,
    pull_seconds: 0.08,
    timbre_seconds: 0.08,
    phase_spread_radians: 0.04,
    gain_spread_nepers: 0.12,
    forgetting_per_second: 0.05,
    attack_forgetting_per_second: 1.7,
    skirt: 0.01,
    jump_skirt: 0.3,
    power_margin: 1.0,
};

const UNGUIDED: Manner = Manner {
    spectral_slope: 1.5,
    gain_ridge: 0.01,
    template_seconds: 0.02,
    timbre_seconds: 0.07,
    forgetting_per_second: 0.06,
    attack_forgetting_per_second: 2.0,
    skirt: 0.01,
    power_margin: 1.5,
    ..SUSTAINED
};

impl Manner {
    pub fn of(cue: &Cue, settings: &Settings) -> Self {
        match settings.instrument {
            _ if cue.part.is_none() => UNGUIDED,
            Instrument::Piano if cue.id.origin != crate::Origin::Heard => PIANO,
            _ => SUSTAINED,
        }
    }
}

pub fn noise_corner_hz(instrument: Instrument) -> f32 {
    match instrument {
        Instrument::Sustained => BREATH_CORNER_HZ,
        Instrument::Piano => THUMP_CORNER_HZ,
    }
}
