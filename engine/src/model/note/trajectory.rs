//! A note's trajectory through one window, as the guide foretells it: its envelope and its pitch.

use super::excitation::Excitation;
use crate::dsp::simd::{Lanes, vectorised};
use crate::dsp::strip::{STRIP_BINS, Strip, window_times, window_weights};
use crate::dsp::units::{A4_HZ, A4_KEY};
use crate::frame::Frame;
use crate::guide::{CONTOUR_POINTS, Cue};

/// The noise of a hammer or a tongue dies with this time constant.
const ATTACK_NOISE_SECONDS: f32 = 0.045;
/// A note takes about this long to settle into its pitch and waveform.
const SETTLING_SECONDS: f32 = 0.056;

/// Worked out anew for each frame, and never changed.
#[derive(Clone, Copy)]
pub struct Trajectory {
    /// From the onset, and from the offset, to the frame's centre. Negative before them.
    pub age_seconds: f32,
    pub released_seconds: f32,
    /// From 0 to 1, at each of the window's times.
    pub envelope: Strip,
    /// The envelope's mean under the window.
    pub mean_envelope: f32,
    /// The share of the window's energy that the note fills.
    pub activity: f32,
    /// The same for the noise of its attack.
    pub attack_activity: f32,
    /// 1 at the onset, falling to 0 as the note settles.
    pub youth: f32,
    /// The mean fundamental, and how far its phase strays from that steady pitch's.
    pub nominal_bins: f32,
    pub phase_turns: Strip,
    /// How much of that pitch is the part's learned tuning.
    pub detune_semitones: f32,
    /// How far the fundamental glides in one window.
    pub sweep_bins: f32,
}

impl Trajectory {
    pub fn new(
        cue: &Cue,
        excitation: &Excitation,
        ring_seconds: f32,
        detune_semitones: f32,
        frame: &Frame,
    ) -> Self {
        follow(cue, excitation, ring_seconds, detune_semitones, frame)
    }

    pub fn sweep_semitones(&self) -> f32 {
        12.0 * (1.0 + self.sweep_bins / self.nominal_bins).log2()
    }

    pub fn is_released(&self) -> bool {
        self.released_seconds > 0.0
    }
}

vectorised! {
    fn follow(
        cue: &Cue,
        excitation: &Excitation,
        ring_seconds: f32,
        detune_semitones: f32,
        frame: &Frame,
    ) -> Trajectory {
        let framing = &frame.framing;
        let since = |sample: i64| framing.seconds(frame.centre_sample - sample);
        let age_seconds = since(cue.onset_sample) - excitation.lag_seconds;
        let released_seconds = cue.offset_sample.map_or(f32::NEG_INFINITY, since);
        let times = window_times() * framing.window_seconds();
        let decay =
            |seconds: Strip, constant: f32| (seconds.max(Strip::ZERO) / -constant).exponential();
        let rise =
            (((times + age_seconds) / -excitation.attack_seconds).exponential() + 1.0).recip();
        let envelope = rise * decay(times + released_seconds, ring_seconds);

        let weights = window_weights();
        let energies = weights.squared() / weights.squared().sum();
        let octaves = (interpolated(&cue.contour_semitones) + (detune_semitones - A4_KEY)) / 12.0;
        let bins = (octaves * std::f32::consts::LN_2).exponential() * (A4_HZ / framing.bin_hz());
        let nominal_bins = (bins * energies).sum();
        let glide = bins - nominal_bins;
        let phase_turns = integrated(glide);
        Trajectory {
            age_seconds,
            released_seconds,
            envelope,
            mean_envelope: (envelope * weights).sum().max(f32::EPSILON),
            activity: (envelope * energies).sum().max(f32::EPSILON),
            attack_activity: (rise * decay(times + age_seconds, ATTACK_NOISE_SECONDS) * energies)
                .sum(),
            youth: (-age_seconds.max(0.0) / SETTLING_SECONDS).max(-20.0).exp(),
            detune_semitones,
            nominal_bins,
            phase_turns: phase_turns - (phase_turns * weights).sum(),
            sweep_bins: ((glide.squared() * energies).sum()
                / (window_times().squared() * energies).sum())
            .sqrt(),
        }
    }
}

#[inline(always)]
fn interpolated(contour: &[f32; CONTOUR_POINTS]) -> Strip {
    Strip::from_fn(|index| {
        let position = (index as f32 + 0.5) * (CONTOUR_POINTS - 1) as f32 / STRIP_BINS as f32;
        let before = position as usize;
        contour[before] + (contour[before + 1] - contour[before]) * (position - before as f32)
    })
}

/// Bins are turns per window, so their integral over the window is in turns.
#[inline(always)]
fn integrated(bins: Strip) -> Strip {
    let mut sum = 0.0;
    Lanes(bins.0.map(|bins| {
        sum += bins / STRIP_BINS as f32;
        sum - 0.5 * bins / STRIP_BINS as f32
    }))
}
