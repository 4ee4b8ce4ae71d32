//! What each way of exciting a note implies: blown or bowed, struck, sung, or unknown.

use crate::frame::Frame;
use crate::guide::Cue;
use crate::{Instrument, Kind, Origin};

#[derive(Clone, Copy)]
pub struct Excitation {
    pub kind: Kind,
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
    /// How far the common steps go in a Studio hop, however steady the part.
    pub phase_spread_radians: f32,
    pub gain_spread_nepers: f32,
    /// How fast its partials lose the memory of their phase: when settled, and more in the attack.
    pub forgetting_per_second: f32,
    pub attack_forgetting_per_second: f32,
    /// The peak of a partial's skirt beside its power: when settled, and more for each squared
    /// neper by which its gain jumps.
    pub skirt: f32,
    pub jump_skirt: f32,
    /// The share of its fitted power that it claims. A heard note may be a given one's partials.
    pub claimed_share: f32,
    /// The exponent of its activity in its expected gain after the note-off. It is over a half
    /// where the sound stops before the guide does, and under it where the sound goes on.
    pub release_exponent: f32,
    /// How many times a partial's own image outweighs its part's, when that is wholly diffuse.
    pub partial_image_weight: f32,
}

/// Breath and bow noise are bright, and a hammer's thump is dull.
const BREATH_CORNER_HZ: f32 = 2500.0;
const THUMP_CORNER_HZ: f32 = 1000.0;

/// Winds and bowed strings hold their timbre, and may swell or fade at any time.
const SUSTAINED: Excitation = Excitation {
    kind: Kind::Sustained,
    struck: false,
    partial_image_weight: 1.5,
    attack_seconds: 0.005,
    lag_seconds: 0.0,
    envelope_trust: 0.0,
    attack_noise: 0.012,
    steady_noise: 0.0006,
    spectral_slope: 1.4,
    loudness_seconds: 0.08,
    loudness_trust: 0.5,
    gain_ridge: 0.12,
    template_seconds: 0.05,
    pull_seconds: 0.11,
    timbre_seconds: 0.6,
    phase_spread_radians: 0.04,
    gain_spread_nepers: 0.8,
    forgetting_per_second: 0.025,
    attack_forgetting_per_second: 2.0,
    skirt: 0.006,
    jump_skirt: 0.3,
    claimed_share: 1.0,
    release_exponent: 1.5,
};

/// A piano's attack is chaos, and after it the gain follows the decay almost exactly.
const PIANO: Excitation = Excitation {
    kind: Kind::Piano,
    struck: true,
    partial_image_weight: 30.0,
    attack_seconds: 0.008,
    lag_seconds: 0.008,
    envelope_trust: 0.9,
    attack_noise: 0.5,
    steady_noise: 0.01,
    spectral_slope: 2.5,
    loudness_seconds: 0.05,
    loudness_trust: 1.0,
    gain_ridge: 1.2,
    template_seconds: 0.03,
    pull_seconds: 0.08,
    timbre_seconds: 0.08,
    phase_spread_radians: 0.04,
    gain_spread_nepers: 0.02,
    forgetting_per_second: 0.05,
    attack_forgetting_per_second: 8.0,
    skirt: 0.04,
    jump_skirt: 0.6,
    claimed_share: 1.0,
    release_exponent: 0.8,
};

/// Vowels change the timbre within a note, and the cue already holds the pitch's contour.
const SUNG: Excitation = Excitation {
    kind: Kind::Sung,
    attack_seconds: 0.008,
    envelope_trust: 0.1,
    attack_noise: 0.01,
    steady_noise: 0.002,
    spectral_slope: 1.8,
    loudness_seconds: 0.025,
    loudness_trust: 0.55,
    gain_ridge: 0.05,
    template_seconds: 0.005,
    pull_seconds: 0.1,
    timbre_seconds: 0.1,
    phase_spread_radians: 0.03,
    gain_spread_nepers: 0.4,
    forgetting_per_second: 0.1,
    attack_forgetting_per_second: 1.5,
    skirt: 0.012,
    jump_skirt: 0.2,
    release_exponent: 2.5,
    ..SUSTAINED
};

/// The rest is many instruments, so its history says little and each note is learned afresh.
const UNGUIDED: Excitation = Excitation {
    spectral_slope: 1.8,
    gain_ridge: 0.005,
    template_seconds: 0.03,
    timbre_seconds: 0.05,
    forgetting_per_second: 0.06,
    attack_forgetting_per_second: 1.1,
    skirt: 0.015,
    claimed_share: 0.75,
    release_exponent: 0.35,
    loudness_seconds: 0.04,
    loudness_trust: 0.6,
    pull_seconds: 0.1,
    jump_skirt: 0.25,
    steady_noise: 0.001,
    ..SUSTAINED
};

impl Excitation {
    pub fn of(cue: &Cue, frame: &Frame, is_sung: bool) -> Self {
        let is_given = cue.id.origin != Origin::Heard;
        match cue.part {
            None => UNGUIDED,
            _ if is_given && frame.settings.instrument == Instrument::Piano => PIANO,
            _ if is_sung => SUNG,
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
