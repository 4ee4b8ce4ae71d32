//! Notes from the pitch of the sidechain.
//!
//! `signal` resamples it, `periods` proposes periods, `bleed` doubts them, `path` chooses among them,
//! `notes` finds the boundaries and `contour` measures the pitch exactly. `harmonies` adds the voices
//! beside that line. Nothing waits for more sound: what is learned late is backdated.

mod bleed;
mod contour;
mod harmonies;
mod notes;
mod path;
mod periods;
mod signal;
#[cfg(test)]
mod tests;

use super::cue::{CONTOUR_POINTS, Cue, Cues, PLAIN_VELOCITY};
use super::given::{self, contour_samples, on_keyboard, tuning_semitones};
use crate::frame::Frame;
use crate::*;
use contour::Contour;
use harmonies::Harmonies;
use notes::{Note, Notes};
use path::Path;
use periods::{Periods, STEP_TICKS, semitones_of};
use signal::Signal;

pub struct SidechainGuide {
    signal: Signal,
    periods: Periods,
    /// The same of the mix, to compare with.
    mix: Signal,
    mix_periods: Periods,
    path: Path,
    notes: Notes,
    harmonies: Box<Harmonies>,
    /// Where the sidechain goes on, if it does so without a break.
    next_sample: Option<i64>,
}

impl SidechainGuide {
    pub fn new(framing: &Framing) -> Self {
        Self {
            signal: Signal::new(framing),
            periods: Periods::new(),
            mix: Signal::new(framing),
            mix_periods: Periods::new(),
            path: Path::new(),
            notes: Notes::default(),
            harmonies: Box::new(Harmonies::new()),
            next_sample: None,
        }
    }

    pub fn reset(&mut self) {
        self.notes = Notes::default();
        self.harmonies.reset();
        self.next_sample = None;
    }

    pub fn hear(&mut self, samples: &[f32], mix: &[f32], start_sample: i64) {
        if self.next_sample != Some(start_sample) {
            self.signal.restart(start_sample);
            self.periods.reset();
            self.mix.restart(start_sample);
            self.mix_periods.reset();
            self.path.reset();
            self.notes.restart();
            self.harmonies.reset();
        }
        self.next_sample = Some(start_sample + samples.len() as i64);
        let ends_step = |signal: &Signal| signal.ticks() % STEP_TICKS as i64 == 0;
        for (&sample, &mix_sample) in samples.iter().zip(mix) {
            self.mix.push(mix_sample, |mix| {
                if ends_step(mix) {
                    self.mix_periods.hear(mix.samples());
                }
            });
            self.signal.push(sample, |signal| {
                if ends_step(signal) {
                    self.periods.hear(signal.samples());
                    self.path.extend(&self.periods.propose(&self.mix_periods));
                }
            });
        }
    }

    pub fn cue(&mut self, frame: &Frame, cues: &mut Cues) {
        self.path.decide();
        self.notes.follow(&self.path);
        let delay_samples = given::delay_samples(&frame.framing, &frame.settings);
        for note in &self.notes.list {
            if self.signal.sample_of(note.onset_tick) + delay_samples < frame.end_sample() {
                cues.push(self.cue_of(note, frame, delay_samples));
            }
        }
        if frame.stages.runs(Stage::Harmonies) {
            self.cue_harmonies(frame, delay_samples, cues);
        }
        let delayed = |tick| self.signal.sample_of(tick) + delay_samples;
        self.notes.list.retain(|note| {
            note.offset_tick
                .is_none_or(|offset| delayed(offset) > frame.centre_sample)
        });
    }

    fn cue_harmonies(&mut self, frame: &Frame, delay_samples: i64, cues: &mut Cues) {
        if (frame.number()).is_multiple_of(frame.framing.hops_per_studio_hop()) {
            let end_tick = self.signal.tick_of(frame.end_sample() - delay_samples);
            (self.harmonies).listen(&self.signal, end_tick, &self.path, &mut self.notes);
        }
        for harmony in self.harmonies.list() {
            cues.push(steady_cue(
                harmony.serial,
                harmony.semitones,
                self.signal.sample_of(harmony.onset_tick) + delay_samples,
                &frame.settings,
            ));
        }
    }

    fn cue_of(&self, note: &Note, frame: &Frame, delay_samples: i64) -> Cue {
        let Self { signal, path, .. } = self;
        let delayed = |tick| signal.sample_of(tick) + delay_samples;
        let ticks = contour_samples(frame).map(|sample| signal.tick_of(sample - delay_samples));
        let octaves = Contour { signal, path, note }.octaves_at(ticks);
        Cue {
            contour_semitones: octaves
                .map(|octaves| sounding(semitones_of(octaves), &frame.settings)),
            offset_sample: note.offset_tick.map(delayed),
            ..steady_cue(
                note.serial,
                semitones_of(note.key_octaves),
                delayed(note.onset_tick),
                &frame.settings,
            )
        }
    }
}

/// A note that holds the pitch that it has in the sidechain.
fn steady_cue(serial: u64, semitones: f32, onset_sample: i64, settings: &Settings) -> Cue {
    let semitones = sounding(semitones, settings);
    Cue {
        id: NoteId {
            origin: Origin::Sidechain,
            serial,
        },
        part: Some(Part::FIRST),
        key: on_keyboard(semitones - tuning_semitones(settings)).round() as u8,
        contour_semitones: [semitones; CONTOUR_POINTS],
        onset_sample,
        offset_sample: None,
        velocity: PLAIN_VELOCITY,
    }
}

fn sounding(semitones: f32, settings: &Settings) -> f32 {
    on_keyboard(semitones + settings.transpose_semitones as f32)
}
