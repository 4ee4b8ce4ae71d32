//! What each note should look like.

mod envelope;
mod guard;
mod image;
mod note;
mod pitch;
mod player;
mod priors;
mod room;
mod steadiness;
mod stiffness;
mod td_rr;
mod timbre;
mod waveform;
pub use waveform::*;

pub use priors::*;

use realfft::num_complex::Complex32;
use std::f32::consts::{PI, TAU};

use crate::covariance::Covariance;
use crate::frame::Frame;
use crate::guide::{CONTOUR_POINTS, Cue, Cues};
use crate::simd::vectorised;
use crate::spectrum::padded_row;
use crate::strip::{STRIP_BINS, Strip, window_times, window_weights};
use crate::*;
use guard::Guard;
use note::{MAX_HARMONICS, Note, Partial};
use pitch::{Evidence, Search};
use player::Player;

const ROOM_UNTIL: f32 = 0.4;
const ROOM_FROM: f32 = 0.05;
const HELD_SECONDS: f32 = 0.06;
const CORE_SPREAD: f32 = 1.5;
const CORE_PURITY: f32 = 0.7;
const CORE_ACTIVITY: f32 = 0.5;
const PIANO_LEARN_SECONDS: f32 = 0.25;
const PARTIAL_IMAGE_SECONDS: f32 = 0.1;
const PARTIAL_IMAGE_PURITY: f32 = 4.0;
const GUARD_SHARE: f32 = 0.03;
const PIANO_GUARD_RING: f32 = 1.0;
const PIANO_GUARD_SHARE: f32 = 100.0;
const ATTACK_BREATH: f32 = 0.0003;
const PIANO_THUMP: f32 = 0.003;
const PIANO_ENVELOPE: f32 = 1.0;
const BEAT_STEP: f32 = 0.3;
const BEAT: f32 = 0.1;
const PARTIAL_IMAGE: f32 = 2.0;
const PIANO_GAIN_YOUTH: f32 = 0.3;
const PIANO_GAIN: f32 = 0.05;
const PIANO_PHASE: f32 = 0.03;
const PIANO_SWELL: f32 = 1.0;
const FADED: f32 = 0.0001;
const ONSET_RIDGE: f32 = 3.0;
const RELEASE_POWER: f32 = 0.5;
const RELEASE_RIDGE: f32 = 0.05;
const PIANO_RIDGE_SECONDS: f32 = 0.08;
const PIANO_RIDGE: f32 = 1.0;
const NOTE_MODEL_SWELL: f32 = 0.5;
const NOTE_MODEL_GAIN: f32 = 1.0;
const NOTE_MODEL_CLEAN: f32 = 1.0;
const KEY_IMAGE: f32 = 1.0;
const PIANO_DECAY_SLOWS: f32 = 1.0;
const PIANO_DECAY_KEYS: f32 = 20.0;
const PIANO_DECAY: f32 = 3.0;
const TRANSIENT_SECONDS: f32 = 0.04;
const WIDENING: f32 = 0.3;
const PIANO_LAG: f32 = 0.004;
const PIANO_ATTACK: f32 = 0.003;
const STEADY_SHARE: f32 = 0.37;
const STEADY_PURITY: f32 = 16.0;
const MATURE_SECONDS: f32 = 0.12;
const WAVE_AVERAGE: f32 = 0.22;
const WAVE_LEARN_AGE: f32 = 0.11;
const WAVE_LEARN_ACTIVITY: f32 = 0.95;
const WAVE_FADE: f32 = 0.4;
const WAVE_ACTIVITY: f32 = 1.3;
const WAVE_SECONDS: f32 = 0.024;
const SKIRT_RATIO: f32 = 0.03;
const STEP_DOUBT: f32 = 0.0079;
const SKIRT_JUMP: f32 = 0.23;
const SKIRT_ADAPT: f32 = 0.55;
const YOUTH_DECORRELATION: f32 = 0.036;
const DECORRELATION_ADAPT: f32 = 1.2;
const GAIN_JUMP: f32 = 1.6;
const GAIN_YOUTH: f32 = 0.37;
const GAIN_SCALE: f32 = 4.9;
const PHASE_SCALE: f32 = 3.4;
const ATOM_HOLD: f32 = 0.65;
const HELD_POSTERIOR: f32 = 0.87;
const HELD_YOUTH: f32 = 0.083;
const HELD_SCALE: f32 = 1.1;
const FITTED_YOUTH: f32 = 0.016;
const FITTED_SCALE: f32 = 0.74;
const RELEASE_UNSETTLED: f32 = 1.0;
const UNSETTLED_SECONDS: f32 = 0.036;
const WAVE_LEAST: f32 = 0.04;
const ATTACK_SECONDS: f32 = 0.0077;
const RELEASE_SCALE: f32 = 1.2;
const LEAST_ACTIVITY: f32 = 0.001;
const LEVEL_SECONDS: f32 = 1.2;
const LOUDNESS_TRUST: f32 = 0.6;
const DECORRELATION: f32 = 0.00057;
const DECORRELATION_PER_HARMONIC: f32 = 0.02;

const YOUTH_SECONDS: f32 = 0.058;
const RELEASE_YOUTH: f32 = 0.13;
const SWELL: f32 = 0.37;
const SWELL_ACTIVITY: f32 = 0.023;
const PHASE_SPREAD: f32 = 0.015;
const GAIN_SPREAD: f32 = 0.034;
const SKIRT: f32 = 0.011;
const SKIRT_YOUTH: f32 = 0.048;
const SKIRT_BINS: f32 = 1.5;
const SKIRT_PER_HARMONIC: f32 = 0.12;
const NOISE_FLOOR: f32 = 0.24;
const NOISE_GUARD: f32 = 0.97;
const ENVELOPE_POWER: f32 = 0.082;
const CONTOUR_SHARE: f32 = 1.0;
const BREATH: f32 = 7.8e-05;
const IMAGE_SECONDS: f32 = 1.0;
const IMAGE_PURITY_POWER: f32 = 8.0;
const IMAGE_LEVEL_POWER: f32 = 0.5;
const OWN_IMAGE: f32 = 1.0;
const PURITY_LEARN: f32 = 0.0;
const TOP_HZ: f32 = 20000.0;
const RESOLVED_PRIOR: f32 = 0.0;

pub struct Model {
    notes: Vec<Note>,
    players: Vec<Player>,
    guard: Guard,
    level: f32,
    root_power: Vec<f32>,
    modelled: Vec<f32>,
    priors: Priors,
}

fn player_index(cue: &Cue) -> usize {
    cue.part.map_or(Part::COUNT, Part::index)
}

impl Model {
    pub fn new(framing: &Framing) -> Self {
        Self {
            notes: Vec::with_capacity(MAX_NOTES),
            players: (0..=Part::COUNT).map(|_| Player::new()).collect(),
            guard: Guard::new(framing),
            level: 0.0,
            root_power: padded_row(framing),
            modelled: padded_row(framing),
            priors: Priors::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.notes.clear();
        self.players.iter_mut().for_each(Player::reset);
        self.guard.reset();
        self.level = 0.0;
        self.priors.notes.clear();
        self.priors.partials.clear();
    }

    pub fn priors(&self) -> &Priors {
        &self.priors
    }

    pub fn predict(&mut self, frame: &Frame, cues: &Cues) {
        let framing = &frame.framing;
        let total: f32 = frame.power().iter().sum();
        self.level = (self.level * (1.0 - framing.smoothing(LEVEL_SECONDS)))
            .max(total / 6.0)
            .max(1e-20);
        self.guard.begin_frame(total, framing);
        for note in &mut self.notes {
            match cues.notes.iter().find(|cue| cue.id == note.cue.id) {
                Some(cue) => note.cue = *cue,
                None => {
                    note.cue.offset_sample.get_or_insert(frame.centre_sample);
                    note.cue.contour_semitones = [note.cue.semitones(); CONTOUR_POINTS];
                }
            }
        }
        for cue in &cues.notes {
            if self.notes.len() < MAX_NOTES && !self.notes.iter().any(|note| note.cue.id == cue.id)
            {
                self.notes.push(Note::new(*cue));
            }
        }
        let level = self.level;
        for note in &mut self.notes {
            if note.released_seconds > 0.0
                && note.power() < FADED * level
                && !cues.notes.iter().any(|cue| cue.id == note.cue.id)
            {
                note.cue.offset_sample = Some(i64::MIN / 2);
            }
        }
        let budget = (MAX_PARTIALS / self.notes.len().max(1)).min(MAX_HARMONICS);
        for note in &mut self.notes {
            let player = &mut self.players[player_index(&note.cue)];
            let piano = frame.settings.instrument == Instrument::Piano
                && note.cue.id.origin != Origin::Heard;
            note.struck = piano;
            let attack = if piano { PIANO_ATTACK } else { ATTACK_SECONDS };
            let times = window_times() * framing.window_seconds();
            note.age_seconds = framing.seconds(frame.centre_sample - note.cue.onset_sample);
            let released = note.cue.offset_sample.map_or(f32::MIN, |offset| {
                framing.seconds(frame.centre_sample - offset)
            });
            let release = player
                .room
                .ring_seconds(RELEASE_SCALE * frame.settings.release_ms / 1000.0);
            note.released_seconds = released;
            let age = note.age_seconds - if piano { PIANO_LAG } else { 0.0 };
            note.envelope = times.map(|time| {
                (-(time + released).max(0.0) / release).exp()
                    / (1.0 + (-(time + age) / attack).min(30.0).exp())
            });
            let weights = window_weights();
            note.previous_activity = note.activity;
            note.previous_mean = note.mean_envelope;
            note.mean_envelope = (note.envelope * weights).sum();
            note.widening = ((note.envelope * weights).squared().sum()
                / weights.squared().sum()
                / note.mean_envelope.powi(2).max(1e-12))
            .powf(WIDENING)
            .clamp(1.0, 4.0);
            note.attack = (times.map(|time| {
                let since = time + age;
                if since > -0.5 * framing.window_seconds() / 16.0 {
                    (-since.max(0.0) / TRANSIENT_SECONDS).exp()
                } else {
                    0.0
                }
            }) * weights.squared())
            .sum()
                / weights.squared().sum();
            note.decay = if piano {
                PIANO_DECAY * ((note.cue.key as f32 - 60.0) / PIANO_DECAY_KEYS).exp2()
                    / (1.0 + age.max(0.0) / PIANO_DECAY_SLOWS)
                    * framing.hop_seconds()
                    * (age / framing.hop_seconds()).clamp(0.0, 1.0)
            } else {
                0.0
            };

            note.activity = (note.envelope * weights.squared()).sum() / weights.squared().sum();
            let contour = note.cue.contour_semitones.map(|semitones| {
                semitones_to_hz(semitones + player.detune_semitones) / framing.bin_hz()
            });
            let bins = Strip::from_fn(|index| {
                let position =
                    (index as f32 + 0.5) / STRIP_BINS as f32 * (CONTOUR_POINTS - 1) as f32;
                let below = position as usize;
                contour[below] + (contour[below + 1] - contour[below]) * position.fract()
            });
            let nominal = (bins * weights.squared()).sum() / weights.squared().sum();
            let mut turns = 0.0;
            for index in 0..STRIP_BINS {
                let step = (bins.0[index] - nominal) / STRIP_BINS as f32;
                note.phase_turns.0[index] = CONTOUR_SHARE * (turns + 0.5 * step);
                turns += step;
            }
            note.phase_turns = note.phase_turns - (note.phase_turns * weights).sum();
            note.sweep_bins = (((bins - nominal).squared() * weights.squared()).sum()
                / (window_times().squared() * weights.squared()).sum())
            .sqrt();
            note.previous_bins = if note.frames == 0 {
                nominal
            } else {
                note.fundamental_bins
            };
            note.fundamental_bins = if note.frames == 0 {
                nominal
            } else {
                note.fundamental_bins * nominal / note.nominal_bins
            };
            note.held_turn += PI / 2.0 * (nominal - note.nominal_bins);
            note.nominal_bins = nominal;
            let top = (framing.bins() as f32 - 2.0).min(TOP_HZ / framing.bin_hz());
            let mut count = ((top / (1.05 * nominal)) as usize).min(budget);
            let stiff = piano && frame.stages.runs(Stage::Stiffness);
            let fit = stiff.then(|| *player.strings.of_key(note.cue.key));
            if let Some(fit) = &fit {
                count = (0..count)
                    .take_while(|&harmonic| fit.ratio(harmonic) * nominal * 1.01 < top)
                    .count();
            }
            note.partials.truncate(count);
            if note.frames == 0 {
                let timbre = player.timbre.predict(note, self.level);
                note.steadiness = player.steadiness.for_note();
                note.recalled = player
                    .waveforms
                    .recall(note.cue.key)
                    .filter(|_| note.cue.part.is_some() && frame.stages.runs(Stage::Waveforms));
                note.partials.extend(
                    (0..count)
                        .map(|harmonic| Partial::new(harmonic as f32 + 1.0, timbre[harmonic])),
                );
            }

            if note.frames == 0 {
                note.history = envelope::Envelope::new(&player.note_models);
                if piano {
                    for (partial, (image, weight)) in note
                        .partials
                        .iter_mut()
                        .zip(player.key_images[note.cue.key as usize])
                    {
                        partial.image = image;
                        partial.image_weight = weight.min(KEY_IMAGE);
                    }
                }
            }
            if let Some(fit) = &fit {
                for (harmonic, partial) in note.partials.iter_mut().enumerate() {
                    partial.ratio = fit.ratio(harmonic);
                }
            }
            note.rise = if piano {
                -note.decay
            } else if frame.stages.runs(Stage::NoteModels) && released < 0.0 {
                (1.0 - NOTE_MODEL_CLEAN * note.clean_share).max(0.0)
                    * note
                        .history
                        .rise_nepers(age, framing.hop_seconds())
                        .clamp(-0.5, 0.5)
            } else {
                0.0
            };
            note.loudness *= (note.rise * if piano { 1.0 } else { NOTE_MODEL_GAIN }).exp();
            note.stiffness = if piano {
                PIANO_RIDGE * (1.0 - (-age.max(0.0) / PIANO_RIDGE_SECONDS).exp())
            } else {
                0.0
            } + if released > 0.0 { RELEASE_RIDGE } else { 0.0 };
            note.previous_gain = note.gain;
            note.expected_gain = note.loudness.powf(if piano { 1.0 } else { LOUDNESS_TRUST })
                * note
                    .activity
                    .powf(if released > 0.0 { RELEASE_POWER } else { 0.5 });
            note.gain = note.expected_gain;
            if note.frames == 0 {
                note.previous_gain = note.gain;
            }
            note.frames += 1;
        }
        for note in &self.notes {
            if note.activity <= LEAST_ACTIVITY
                && note.waveform_weight > WAVE_LEAST
                && note.cue.part.is_some()
            {
                self.players[player_index(&note.cue)]
                    .waveforms
                    .learn(note.cue.key, note.waveform);
            }
        }

        for note in &self.notes {
            if note.activity <= LEAST_ACTIVITY {
                self.players[player_index(&note.cue)]
                    .note_models
                    .learn(&note.history);
            }
        }
        self.notes
            .retain(|note| note.activity > LEAST_ACTIVITY && !note.partials.is_empty());
        let onset = self
            .notes
            .iter()
            .filter(|note| note.struck)
            .fold(0.0f32, |most, note| most.max(note.attack));
        for note in self
            .notes
            .iter_mut()
            .filter(|note| note.struck && frame.stages.runs(Stage::Transients))
        {
            note.stiffness += ONSET_RIDGE
                * (onset - note.attack)
                * (note.age_seconds / PIANO_RIDGE_SECONDS).clamp(0.0, 1.0);
        }

        self.priors.notes.clear();
        self.priors.partials.clear();
        if self.notes.is_empty() || frame.silent {
            self.notes
                .iter_mut()
                .flat_map(|note| &mut note.partials)
                .for_each(|partial| partial.previous = None);
            return;
        }
        fit(self, frame);
        self.guard
            .write(&mut self.priors.guard, NOISE_FLOOR, NOISE_GUARD);
        for (index, note) in self.notes.iter_mut().enumerate() {
            td_rr::fit_template(note, frame.stages, framing);
            let player = &self.players[player_index(&note.cue)];
            let first = self.priors.partials.len();
            let released = note
                .cue
                .offset_sample
                .is_some_and(|offset| offset < frame.centre_sample);
            let youth = (-note.age_seconds.max(0.0) / YOUTH_SECONDS)
                .exp()
                .max(if released { RELEASE_YOUTH } else { 0.0 });

            let steady = note.steadiness;
            note.youth = youth;
            note.fitted_turn = PI * (note.fundamental_bins + note.previous_bins) / 4.0;
            let unsettled = (-note.age_seconds.max(0.0) / UNSETTLED_SECONDS)
                .exp()
                .max(if released { RELEASE_UNSETTLED } else { 0.0 });
            let fitted_variance =
                FITTED_SCALE * steady.pitch_error.get() + FITTED_YOUTH * unsettled;
            let held_variance = HELD_SCALE * steady.pitch_change.get()
                + HELD_YOUTH * unsettled
                + HELD_POSTERIOR * note.turn_variance
                + if note.frames < 3 { 1e3 } else { 0.0 };
            let hold = fitted_variance / (fitted_variance + held_variance);
            let turn = note.fitted_turn + hold * (note.held_turn - note.fitted_turn);
            note.turn = turn;
            let atom_bins = note.fundamental_bins
                + ATOM_HOLD * hold * (note.held_turn * 2.0 / PI - note.fundamental_bins);
            let atom_bins =
                atom_bins.clamp(0.98 * note.fundamental_bins, 1.02 * note.fundamental_bins);
            let (turn, atom_bins) = if note.struck {
                (note.fitted_turn, note.fundamental_bins)
            } else {
                (turn, atom_bins)
            };
            note.turn = turn;
            let phase_spread =
                (PHASE_SPREAD * PHASE_SPREAD + PHASE_SCALE * hold * held_variance).sqrt();
            let gain_spread = (GAIN_SPREAD * GAIN_SPREAD
                + GAIN_SCALE * steady.gain_change.get()
                + GAIN_YOUTH * unsettled
                + GAIN_JUMP * (note.gain / note.previous_gain).ln().powi(2))
            .sqrt();
            let decorrelation = DECORRELATION
                * (steady.innovation.get() / 0.003).powf(DECORRELATION_ADAPT)
                + YOUTH_DECORRELATION * youth;
            let skirt = SKIRT * (steady.roughness.get() / 0.003).powf(SKIRT_ADAPT)
                + SKIRT_YOUTH * unsettled
                + SKIRT_JUMP * (note.gain / note.previous_gain).ln().powi(2).min(1.0);

            let swell = (note.gain / note.previous_gain).powf(SWELL)
                * (note.activity / note.previous_activity.max(1e-3)).powf(SWELL_ACTIVITY);
            let swell = if note.struck {
                (note.mean_envelope / note.previous_mean.max(1e-4)).powf(PIANO_SWELL)
                    * note.rise.exp()
            } else {
                swell * (NOTE_MODEL_SWELL * note.rise).exp()
            };
            let (phase_spread, gain_spread) = if note.struck {
                (PIANO_PHASE, PIANO_GAIN + PIANO_GAIN_YOUTH * unsettled)
            } else {
                (phase_spread, gain_spread)
            };
            let image = if note.cue.part.is_some() {
                player.image.with(note.image, OWN_IMAGE)
            } else {
                note.image
            };
            for partial in &mut note.partials {
                let mut power = (note.gain * partial.template).powi(2);
                if partial.resolved_power > 0.0 {
                    power *= (partial.resolved_power * swell * swell / power).powf(RESOLVED_PRIOR);
                }
                let known = partial.previous.is_some() && frame.stages.runs(Stage::Phase);
                let memory = if known {
                    (-decorrelation * (1.0 + DECORRELATION_PER_HARMONIC * partial.ratio)
                        - STEP_DOUBT * note.turn_variance.min(0.1) * partial.ratio * partial.ratio)
                        .exp()
                } else {
                    0.0
                };
                let frequency_bins = atom_bins * partial.ratio;
                self.priors.partials.push(PartialPrior {
                    note: index,
                    previous: partial.previous.filter(|_| known),
                    frequency_bins,
                    ratio: partial.ratio,
                    power,
                    image: if framing.channels == 2 && frame.stages.runs(Stage::Image) {
                        {
                            let shared = image.at(frequency_bins * framing.bin_hz());
                            let diffuse =
                                1.0 - shared.cross.norm_sqr() / (shared.left * shared.right);
                            let own = PARTIAL_IMAGE * diffuse * partial.image_weight;
                            (shared + partial.image * own) * (1.0 / (1.0 + own))
                        }
                    } else {
                        Covariance::DIFFUSE
                    },
                    advance: Complex32::from_polar(memory * swell, (partial.ratio * turn) % TAU),
                    innovation: power * (1.0 - memory * memory) + BEAT * partial.surprise * power,
                    skirt_power: skirt * power * (1.0 + SKIRT_RATIO * partial.ratio),
                    skirt_bins: SKIRT_BINS + SKIRT_PER_HARMONIC * partial.ratio,
                });
                partial.previous = Some(self.priors.partials.len() - 1);
            }
            self.priors.notes.push(NotePrior {
                part: note.cue.part,
                partials: first..self.priors.partials.len(),
                envelope: note.envelope.map(|value| {
                    (value + 1e-6).powf(if note.struck {
                        PIANO_ENVELOPE
                    } else {
                        ENVELOPE_POWER
                    })
                }),
                phase_turns: note.phase_turns,
                phase_spread_radians: phase_spread,
                gain_spread_nepers: gain_spread,
                breath: BREATH
                    + if note.struck && frame.stages.runs(Stage::Transients) {
                        PIANO_THUMP
                    } else {
                        ATTACK_BREATH
                    } * note.attack
                        / note.activity,
                guard_share: if note.struck && frame.stages.runs(Stage::Transients) {
                    PIANO_GUARD_SHARE * note.attack / note.activity + PIANO_GUARD_RING
                } else {
                    GUARD_SHARE
                } * note.power()
                    / self.level,
                waveform: note.recalled.filter(|_| !note.struck),
                waveform_rate: framing.hop_seconds() / WAVE_SECONDS
                    * note.activity.powf(WAVE_ACTIVITY)
                    / (1.0 + note.age_seconds.max(0.0) / WAVE_FADE),
            });
        }
    }

    pub fn learn(&mut self, frame: &Frame, measured: &Measurements) {
        let framing = &frame.framing;
        let keep = 1.0 - framing.smoothing(IMAGE_SECONDS);
        for ((note, prior), step) in self
            .notes
            .iter_mut()
            .zip(&self.priors.notes)
            .zip(&measured.notes)
        {
            let player = &mut self.players[player_index(&note.cue)];
            let measurements = &measured.partials[prior.partials.clone()];
            note.overlapped_share = measurements
                .iter()
                .filter(|partial| partial.collides)
                .count() as f32
                / measurements
                    .iter()
                    .filter(|partial| partial.tracked)
                    .count()
                    .max(1) as f32;
            if framing.channels == 2 {
                note.image.fade(keep);
                player.image.fade(keep);
            }
            for (harmonic, (partial, measurement)) in
                note.partials.iter_mut().zip(measurements).enumerate()
            {
                if !measurement.tracked {
                    partial.previous = None;
                    partial.resolved_power = 0.0;
                    continue;
                }
                let power = (measurement.amplitude[0].norm_sqr()
                    + measurement.amplitude[1].norm_sqr())
                    / framing.channels as f32;
                partial.resolved_power = power + measurement.uncertainty;
                let clean = partial.purity.powf(STEADY_PURITY);
                if note.activity > 0.5 && note.frames > 2 {
                    partial.surprise += ((measurement.surprise / partial.resolved_power).min(1.0)
                        - partial.surprise)
                        * BEAT_STEP
                        * clean;
                }
                if framing.channels == 2 && power > 0.0 {
                    let weight = partial.purity.powf(PARTIAL_IMAGE_PURITY) * framing.hop_seconds()
                        / PARTIAL_IMAGE_SECONDS
                        * note.activity;
                    let seen = Covariance::of(measurement.amplitude) * power.recip();
                    let learn = |image: &mut Covariance, total: &mut f32, most: f32| {
                        *total = (*total + weight).min(most.max(weight));
                        let share = weight / (*total + 1e-9);
                        *image = *image * (1.0 - share) + seen * share;
                    };
                    learn(&mut partial.image, &mut partial.image_weight, 1.0);
                    if note.struck && harmonic < 16 && note.age_seconds < PIANO_LEARN_SECONDS {
                        let (image, total) =
                            &mut player.key_images[note.cue.key as usize][harmonic];
                        learn(image, total, 4.0);
                    }
                }
                if note.struck
                    && frame.stages.runs(Stage::Stiffness)
                    && note.frames > 2
                    && note.previous_activity > CORE_ACTIVITY
                    && partial.purity > CORE_PURITY
                {
                    let turned: Complex32 = (0..2)
                        .map(|channel| {
                            measurement.amplitude[channel] * measurement.predicted[channel].conj()
                        })
                        .sum();
                    if turned.norm_sqr() > 0.0 {
                        let to_ratio = 2.0 / PI / note.fundamental_bins;
                        let error = turned.arg() + partial.ratio * step.phase_step_radians;
                        player.strings.of_key(note.cue.key).learn(
                            harmonic,
                            partial.ratio + error * to_ratio,
                            to_ratio
                                * CORE_SPREAD
                                * ((measurement.uncertainty + measurement.roughness) / power)
                                    .sqrt(),
                        );
                    }
                }

                if framing.channels == 2 {
                    let weight = partial.purity.powf(IMAGE_PURITY_POWER)
                        * (power / self.level).powf(IMAGE_LEVEL_POWER);
                    if weight > 1e-3 {
                        let hz = note.fundamental_bins * partial.ratio * framing.bin_hz();
                        note.image.learn(measurement.amplitude, hz, weight);
                        player.image.learn(measurement.amplitude, hz, weight);
                    }
                }
            }

            let turn = note.turn + step.phase_step_radians;
            note.waveform = note.waveform.turned(turn / TAU);
            if note.activity > WAVE_LEARN_ACTIVITY && note.age_seconds > WAVE_LEARN_AGE {
                let mut seen = Waveform::ZERO;
                for (harmonic, (measurement, prior)) in measurements
                    .iter()
                    .zip(&self.priors.partials[prior.partials.clone()])
                    .take(WAVEFORM_HARMONICS)
                    .enumerate()
                {
                    seen.set(
                        harmonic,
                        measurement.amplitude,
                        framing.channels as f32
                            * if measurement.tracked {
                                measurement.uncertainty
                            } else {
                                prior.power
                            },
                    );
                }
                let weight = framing.hop_seconds();
                note.waveform_weight = (note.waveform_weight + weight).min(WAVE_AVERAGE);
                let share = weight / note.waveform_weight;
                note.waveform.approach(&seen, Harmonics::splat(share));
                note.waveform.variance += (seen.variance - note.waveform.variance) * share;
            }
            if note.activity > 0.9
                && note.age_seconds > MATURE_SECONDS
                && frame.stages.runs(Stage::Steadiness)
            {
                let (mut total, mut roughness, mut surprise) = (0.0, 0.0, 0.0);
                for (partial, measurement) in note
                    .partials
                    .iter()
                    .zip(measurements)
                    .filter(|(_, measurement)| measurement.tracked)
                {
                    let weight = partial.purity.powf(STEADY_PURITY);
                    total += weight * partial.resolved_power;
                    roughness += weight * measurement.roughness;
                    surprise += weight * measurement.surprise;
                }
                let seconds =
                    framing.hop_seconds() * (total / note.power()).min(1.0).powf(STEADY_SHARE);
                for steady in [&mut note.steadiness, &mut player.steadiness] {
                    steady.roughness.learn(roughness / total, seconds);
                    steady.innovation.learn(surprise / total, seconds);
                    steady.pitch_error.learn(
                        (turn - note.fitted_turn).powi(2) + step.phase_variance,
                        seconds,
                    );
                    steady.pitch_change.learn(
                        (turn - note.held_turn).powi(2) + step.phase_variance,
                        seconds,
                    );
                    steady
                        .gain_change
                        .learn(step.gain_step_nepers.powi(2) + step.gain_variance, seconds);
                }
            }
            note.held_turn = turn;
            let weights = |partial: &Partial| partial.template.powi(2);
            note.clean_share = note
                .partials
                .iter()
                .map(|partial| weights(partial) * partial.purity.powi(4))
                .sum::<f32>()
                / note.partials.iter().map(weights).sum::<f32>();
            if note.released_seconds < 0.0 {
                if note.age_seconds > 0.0 {
                    note.history.observe(
                        note.age_seconds,
                        0.5 * (note.power() / note.activity).ln(),
                        framing.hop_seconds(),
                        note.clean_share,
                    );
                }
                for partial in &mut note.partials {
                    let amplitude = partial.observed * partial.observed;
                    partial.held_amplitude +=
                        (amplitude - partial.held_amplitude) * framing.smoothing(HELD_SECONDS);
                }
            } else if frame.stages.runs(Stage::Room)
                && note.released_seconds > ROOM_FROM
                && note.released_seconds < ROOM_UNTIL
            {
                let (mut before, mut now) = (0.0, 0.0);
                for (partial, measurement) in note.partials.iter().zip(measurements) {
                    if measurement.tracked && !measurement.collides {
                        before += partial.held_amplitude;
                        now += partial.observed * partial.observed;
                    }
                }
                player.room.learn(
                    note.released_seconds,
                    0.5 * (before / now).ln(),
                    framing.hop_seconds() * (before / self.level).sqrt().min(1.0),
                );
            }

            note.turn_variance = step.phase_variance;
            if td_rr::learn(note) {
                for (harmonic, partial) in note.partials.iter().enumerate() {
                    if !note.struck || note.age_seconds < PIANO_LEARN_SECONDS {
                        player.timbre.learn(
                            note.cue.key,
                            harmonic,
                            partial.observed,
                            framing.hop_seconds() * partial.purity.powf(PURITY_LEARN),
                        );
                    }
                }
                if frame.stages.runs(Stage::Tuning)
                    && note.cue.id.origin != Origin::Heard
                    && !note.struck
                {
                    player.learn_tuning(
                        12.0 * (note.fundamental_bins / note.nominal_bins).log2(),
                        framing.hop_seconds(),
                    );
                }
            }
        }
    }

    pub fn report(&self, framing: &Framing, reports: &mut Vec<NoteReport>) {
        reports.clear();
        reports.extend(self.notes.iter().map(|note| NoteReport {
            id: note.cue.id,
            part: note.cue.part,
            key: note.cue.key,
            given_semitones: note.cue.semitones(),
            pitch_semitones: hz_to_semitones(note.fundamental_bins * framing.bin_hz()),
            onset_sample: note.cue.onset_sample,
            offset_sample: note.cue.offset_sample,
            activity: note.activity,
            power: note.power(),
            overlapped_share: note.overlapped_share,
            presence: note.presence,
            place: note.image.place(),
        }));
    }
}

vectorised! {
fn fit(model: &mut Model, frame: &Frame) {
    let Model { notes, guard, level, root_power, modelled, priors, .. } = model;
    for (root, power) in root_power.iter_mut().zip(&frame.padded_power) {
        *root = power.sqrt().sqrt();
    }
    let mut starts = [0.0; MAX_NOTES];
    for (note, start) in notes.iter_mut().zip(&mut starts) {
        note.place_lines();
        *start = note.fundamental_bins;
    }
    for search in [Some(Search::Coarse), Some(Search::Fine), None] {
        guard.write(&mut priors.guard, 1.0, 1.0);
        modelled.copy_from_slice(&priors.guard);
        for note in notes.iter() {
            note.add_power(modelled, 1.0);
        }
        if let Some(search) = search.filter(|_| frame.stages.runs(Stage::Pitch)) {
            for (note, start) in notes.iter_mut().zip(starts).filter(|(note, _)| note.activity > 0.05 && !note.struck) {
                note.add_power(modelled, -1.0);
                let evidence = Evidence { root_power, others: modelled, guard: &priors.guard, level: *level };
                pitch::refine(note, start, search, &evidence, &frame.framing);
                note.place_lines();
                note.add_power(modelled, 1.0);
            }
        }
        for note in notes.iter_mut() {
            td_rr::observe(note, &frame.padded_power, modelled, *level);
            td_rr::fit_gain(note, *level);
        }
        if frame.stages.runs(Stage::Guard) {
            guard.adapt(&frame.padded_power, modelled);
        }
    }
}
}
