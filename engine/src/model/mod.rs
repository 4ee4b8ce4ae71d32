//! What each note should look like.

mod guard;
mod image;
mod note;
mod pitch;
mod player;
mod priors;
mod td_rr;
mod timbre;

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

const ATTACK_SECONDS: f32 = 0.01;
const RELEASE_SCALE: f32 = 1.0;
const LEAST_ACTIVITY: f32 = 0.001;
const LEVEL_SECONDS: f32 = 1.15;
const LOUDNESS_TRUST: f32 = 0.8;
const DECORRELATION: f32 = 0.00083;
const DECORRELATION_PER_HARMONIC: f32 = 0.019;
const YOUTH_FACTOR: f32 = 9.0;
const YOUTH_SECONDS: f32 = 0.05;
const RELEASE_YOUTH: f32 = 0.0;
const SWELL: f32 = 0.31;
const SWELL_ACTIVITY: f32 = 0.0;
const PHASE_SPREAD: f32 = 0.2;
const GAIN_SPREAD: f32 = 0.8;
const SKIRT: f32 = 0.03;
const SKIRT_YOUTH: f32 = 0.0;
const SKIRT_BINS: f32 = 1.2;
const SKIRT_PER_HARMONIC: f32 = 0.08;
const NOISE_FLOOR: f32 = 0.075;
const NOISE_GUARD: f32 = 1.0;
const ENVELOPE_POWER: f32 = 0.0;
const CONTOUR_SHARE: f32 = 1.0;
const BREATH: f32 = 0.0001;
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
        let budget = (MAX_PARTIALS / self.notes.len().max(1)).min(MAX_HARMONICS);
        for note in &mut self.notes {
            let player = &self.players[player_index(&note.cue)];
            let times = window_times() * framing.window_seconds();
            note.age_seconds = framing.seconds(frame.centre_sample - note.cue.onset_sample);
            let released = note.cue.offset_sample.map_or(f32::MIN, |offset| {
                framing.seconds(frame.centre_sample - offset)
            });
            let release = RELEASE_SCALE * frame.settings.release_ms / 1000.0;
            let age = note.age_seconds;
            note.envelope = times.map(|time| {
                (-(time + released).max(0.0) / release).exp()
                    / (1.0 + (-(time + age) / ATTACK_SECONDS).min(30.0).exp())
            });
            let weights = window_weights();
            note.previous_activity = note.activity;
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
            note.nominal_bins = nominal;
            let top = (framing.bins() as f32 - 2.0).min(TOP_HZ / framing.bin_hz());
            let count = ((top / (1.05 * nominal)) as usize).min(budget);
            note.partials.truncate(count);
            if note.frames == 0 {
                let timbre = player.timbre.predict(note, self.level);
                note.partials.extend(
                    (0..count)
                        .map(|harmonic| Partial::new(harmonic as f32 + 1.0, timbre[harmonic])),
                );
            }
            note.previous_gain = note.gain;
            note.expected_gain = note.loudness.powf(LOUDNESS_TRUST) * note.activity.sqrt();
            note.gain = note.expected_gain;
            if note.frames == 0 {
                note.previous_gain = note.gain;
            }
            note.frames += 1;
        }
        self.notes
            .retain(|note| note.activity > LEAST_ACTIVITY && !note.partials.is_empty());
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
            let turn = PI * (note.fundamental_bins + note.previous_bins) / 4.0;
            let swell = (note.gain / note.previous_gain).powf(SWELL)
                * (note.activity / note.previous_activity.max(1e-3)).powf(SWELL_ACTIVITY);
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
                    (-DECORRELATION
                        * (1.0 + DECORRELATION_PER_HARMONIC * partial.ratio)
                        * (1.0 + YOUTH_FACTOR * youth))
                        .exp()
                } else {
                    0.0
                };
                let frequency_bins = note.fundamental_bins * partial.ratio;
                self.priors.partials.push(PartialPrior {
                    note: index,
                    previous: partial.previous.filter(|_| known),
                    frequency_bins,
                    ratio: partial.ratio,
                    power,
                    image: if framing.channels == 2 && frame.stages.runs(Stage::Image) {
                        image.at(frequency_bins * framing.bin_hz())
                    } else {
                        Covariance::DIFFUSE
                    },
                    advance: Complex32::from_polar(memory * swell, (partial.ratio * turn) % TAU),
                    innovation: power * (1.0 - memory * memory),
                    skirt_power: SKIRT * power * (1.0 + SKIRT_YOUTH * youth),
                    skirt_bins: SKIRT_BINS + SKIRT_PER_HARMONIC * partial.ratio,
                });
                partial.previous = Some(self.priors.partials.len() - 1);
            }
            self.priors.notes.push(NotePrior {
                part: note.cue.part,
                partials: first..self.priors.partials.len(),
                envelope: note
                    .envelope
                    .map(|value| (value + 1e-6).powf(ENVELOPE_POWER)),
                phase_turns: note.phase_turns,
                phase_spread_radians: PHASE_SPREAD,
                gain_spread_nepers: GAIN_SPREAD,
                breath: BREATH,
                youth,
            });
        }
    }

    pub fn learn(&mut self, frame: &Frame, measured: &Measurements) {
        let framing = &frame.framing;
        let keep = 1.0 - framing.smoothing(IMAGE_SECONDS);
        for (note, prior) in self.notes.iter_mut().zip(&self.priors.notes) {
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
            for (partial, measurement) in note.partials.iter_mut().zip(measurements) {
                if !measurement.tracked {
                    partial.previous = None;
                    partial.resolved_power = 0.0;
                    continue;
                }
                let power = (measurement.amplitude[0].norm_sqr()
                    + measurement.amplitude[1].norm_sqr())
                    / framing.channels as f32;
                partial.resolved_power = power + measurement.uncertainty;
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
            if td_rr::learn(note) {
                for (harmonic, partial) in note.partials.iter().enumerate() {
                    player.timbre.learn(
                        note.cue.key,
                        harmonic,
                        partial.observed,
                        framing.hop_seconds() * partial.purity.powf(PURITY_LEARN),
                    );
                }
                if frame.stages.runs(Stage::Tuning) && note.cue.id.origin != Origin::Heard {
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
            for (note, start) in notes.iter_mut().zip(starts).filter(|(note, _)| note.activity > 0.05) {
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
