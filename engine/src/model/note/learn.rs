//! What one note's measurements teach the note itself and its part, for the frames to come.

use std::f32::consts::TAU;

use super::expectation::hop_turns;
use super::note::Note;
use super::player::Player;
use super::priors::{NoteMeasurement, PartialMeasurement, PartialPrior};
use super::steadiness::Unsteadiness;
use super::waveform::Waveform;
use super::{decay, portrait, timbre};
use crate::dsp::framing::HOPS_PER_WINDOW;
use crate::frame::Frame;
use crate::{Origin, Stage};

/// A note that fills this much of the window is steady, and from this age its attack is over.
const STEADY_ACTIVITY: f32 = 0.9;
const MATURE_SECONDS: f32 = 0.075;
/// Only the start of a struck note says what the next one's will be like.
const PROMPT_SOUND_SECONDS: f32 = 0.15;
/// How soon a partial's unrest and its held power follow it.
const UNREST_SECONDS: f32 = 0.03;
const HELD_SECONDS: f32 = 0.03;
/// The room is measured from when the direct sound has gone until the tail is lost in other notes.
const ROOM_FROM_SECONDS: f32 = 0.05;
const ROOM_UNTIL_SECONDS: f32 = 0.4;
/// Wen's limit on the sensitivity of a partial that can be estimated.
const ESTIMABLE_SENSITIVITY: f32 = 2.0;
/// A core atom is estimable and holds this much of the power around it, in two frames that the
/// note fills this much of.
const CORE_PURITY: f32 = 0.2;
const CORE_ACTIVITY: f32 = 0.15;
/// Partials that would weigh less than this in the image are not worth the arithmetic.
const LEAST_IMAGE_WEIGHT: f32 = 0.003;
/// A partial with a tenth of its power from a neighbour counts a third in the image.
const IMAGE_PURITY_POWER: i32 = 10;

pub struct Lesson<'a> {
    pub frame: &'a Frame,
    /// The power of a strong partial in this mix.
    pub level: f32,
    /// The note's first place among the frame's partials.
    pub first_partial: usize,
    pub priors: &'a [PartialPrior],
    pub partials: &'a [PartialMeasurement],
    pub step: NoteMeasurement,
}

impl Lesson<'_> {
    fn tracked(&self) -> impl Iterator<Item = (usize, &PartialMeasurement)> {
        self.partials
            .iter()
            .enumerate()
            .filter(|(_, measured)| measured.tracked)
    }

    fn hop_seconds(&self) -> f32 {
        self.frame.framing.hop_seconds()
    }

    /// What the note must know even when nothing else is learned.
    pub fn link(&self, note: &mut Note) {
        let (mut tracked, mut colliding) = (0u8, 0u8);
        for (partial, measured) in self.partials.iter().enumerate() {
            note.tracks[partial] = measured.tracked.then_some(self.first_partial + partial);
            tracked += u8::from(measured.tracked);
            colliding += u8::from(measured.collides);
        }

        note.overlapped_share = f32::from(colliding) / f32::from(tracked.max(1));
        note.waveform
            .turn(hop_turns(note) + self.step.phase_step_radians / TAU);
    }

    pub fn teach(&self, note: &mut Note, player: &mut Player) {
        let (course, stages) = (note.course, self.frame.stages);
        if self.frame.framing.channels == 2 {
            self.teach_images(note, player);
        }
        if note.manner.struck {
            self.teach_strings(note, player);
        }
        if course.is_released() {
            if stages.runs(Stage::Room) {
                self.teach_room(note, player);
            }
        } else {
            let step = self.frame.framing.smoothing(HELD_SECONDS);
            note.held_power += (note.observed.squared() - note.held_power) * step;
            self.teach_envelope(note, player);
            if note.cue.id.origin != Origin::Heard {
                player.behaviour.learn_glide(note, &self.frame.framing);
            }
        }
        if course.activity > STEADY_ACTIVITY {
            self.teach_timbre_and_tuning(note, player);
        }
        if course.activity > STEADY_ACTIVITY && course.age_seconds > MATURE_SECONDS {
            if stages.runs(Stage::Steadiness) {
                self.teach_steadiness(note, player);
            }
            if note.manner.struck {
                decay::learn(note, self.step.gain_step_nepers, &self.frame.framing);
            } else {
                let seen =
                    Waveform::measured(self.partials, self.priors, self.frame.framing.channels);
                note.waveform.learn(
                    &seen,
                    &note.cleanness(),
                    self.hop_seconds() * note.support.audibility(),
                );
            }
        }
    }

    fn teach_timbre_and_tuning(&self, note: &mut Note, player: &mut Player) {
        let seconds = self.hop_seconds() * note.support.audibility();
        note.seed_level = None;
        timbre::follow(note, &self.frame.framing);
        if !note.manner.struck || note.course.age_seconds < PROMPT_SOUND_SECONDS {
            timbre::learn(&mut player.timbre, note, seconds);
        }
        if self.frame.stages.runs(Stage::Tuning)
            && note.cue.id.origin != Origin::Heard
            && !note.manner.struck
        {
            player.learn_tuning(
                12.0 * (note.fundamental_bins / note.course.nominal_bins).log2(),
                seconds,
            );
        }
    }

    fn teach_envelope(&self, note: &mut Note, player: &mut Player) {
        let (course, framing) = (note.course, &self.frame.framing);
        if note.cue.part.is_none() || course.age_seconds < -0.5 * framing.hop_seconds() {
            return;
        }
        let powers = portrait::powers(note, self.partials, self.level);
        let weight = framing.pace() * note.support.audibility();
        note.envelope
            .observe(course.age_seconds, portrait::nepers(note, powers), weight);
        if course.activity > STEADY_ACTIVITY
            && note.cue.offset_sample.is_none()
            && let Some(before) = note.steady_powers.replace(powers)
        {
            player.behaviour.learn_steady(note, before, powers, framing);
        }
        // The next note may be on the same key, and is already entering the window.
        if course.released_seconds > -framing.window_seconds() {
            player.note_models.learn(note.cue.key, &mut note.envelope);
        }
    }

    fn teach_steadiness(&self, note: &mut Note, player: &mut Player) {
        let weights = note.cleanness();
        let (mut power, mut roughness, mut surprise) = (0.0, 0.0, 0.0);
        for (partial, measured) in self.tracked() {
            power += weights.0[partial] * (measured.power + measured.uncertainty);
            roughness += weights.0[partial] * measured.roughness;
            surprise += weights.0[partial] * measured.surprise;
        }
        let seen = Unsteadiness {
            roughness: roughness / power,
            surprise: surprise / power,
            phase_variance: self.step.phase_step_radians.powi(2) + self.step.phase_variance,
        };
        let seconds = self.hop_seconds() * (power / note.power()).min(1.0).sqrt();
        note.steadiness.learn(&seen, seconds);
        player.steadiness.learn(&seen, seconds);
    }

    fn teach_images(&self, note: &mut Note, player: &mut Player) {
        let (framing, hop_seconds) = (&self.frame.framing, self.hop_seconds());
        note.image.age(self.frame);
        player.image.age(self.frame);
        for (partial, measured) in self.tracked() {
            let purity = note.purity.0[partial];
            let weight = purity.powi(IMAGE_PURITY_POWER) * (measured.power / self.level).sqrt();
            if weight > LEAST_IMAGE_WEIGHT {
                let frequency_hz = self.priors[partial].frequency_bins * framing.bin_hz();
                note.image
                    .learn(measured.amplitude, frequency_hz, weight * framing.pace());
                player
                    .image
                    .learn(measured.amplitude, frequency_hz, weight * framing.pace());
            }
            let seconds = hop_seconds * purity.powi(3) * note.course.activity;
            note.partial_images[partial].learn(measured.amplitude, seconds);
            if note.manner.struck && note.course.age_seconds < PROMPT_SOUND_SECONDS {
                player
                    .key_images
                    .learn(note.cue.key, partial, measured.amplitude, seconds);
            }
        }
    }

    /// Beating shows as surprise, and stiffness in how fast the core atoms turn.
    fn teach_strings(&self, note: &mut Note, player: &mut Player) {
        if note.previous_course.activity < CORE_ACTIVITY {
            return;
        }
        let cleanness = note.cleanness();
        let unrest_step = self.frame.framing.smoothing(UNREST_SECONDS);
        let ratio_per_radian = HOPS_PER_WINDOW as f32 / TAU / note.fundamental_bins;
        for (partial, measured) in self
            .tracked()
            .filter(|(partial, _)| self.priors[*partial].previous.is_some())
        {
            let purity = note.purity.0[partial];
            let unrest = (measured.surprise / (measured.power + measured.uncertainty)).min(1.0);
            note.unrest.0[partial] +=
                (unrest - note.unrest.0[partial]) * unrest_step * cleanness.0[partial];
            let is_core = purity > CORE_PURITY && measured.sensitivity < ESTIMABLE_SENSITIVITY;
            if is_core && self.frame.stages.runs(Stage::Stiffness) {
                let ratio = note.ratios.0[partial];
                let error_radians =
                    measured.phase_error_radians() + ratio * self.step.phase_step_radians;
                let spread_radians =
                    ((measured.uncertainty + measured.roughness) / measured.power).sqrt();
                let string = player.strings.of_key(note.cue.key);
                string.learn(
                    partial,
                    ratio + error_radians * ratio_per_radian,
                    spread_radians * ratio_per_radian,
                );
            }
        }
    }

    fn teach_room(&self, note: &Note, player: &mut Player) {
        let released_seconds = note.course.released_seconds;
        if (ROOM_FROM_SECONDS..ROOM_UNTIL_SECONDS).contains(&released_seconds) {
            let (mut held, mut ringing) = (0.0, 0.0);
            for (partial, _) in self.tracked().filter(|(_, measured)| !measured.collides) {
                held += note.held_power.0[partial];
                ringing += note.observed.0[partial].powi(2);
            }
            let weight = self.hop_seconds() * (held / self.level).sqrt().min(1.0);
            player
                .room
                .learn(released_seconds, 0.5 * (held / ringing).ln(), weight);
        }
    }
}
