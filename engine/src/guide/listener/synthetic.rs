//! For tests: synthesises notes, and runs the listener and the Auto guide on them without the model.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::Listener;
use crate::dsp::stft::Analysis;
use crate::frame::Frame;
use crate::guide::auto::AutoGuide;
use crate::guide::{CONTOUR_POINTS, Cue, Cues};
use crate::{
    Config, Framing, GuideSource, Kind, Mode, NoteId, NoteReport, Origin, Part, Place, Stage,
    semitones_to_hz,
};

const HIGHEST_HZ: f32 = 3800.0;
const VIBRATO_HZ: f32 = 5.0;
const FADE_SECONDS: f32 = 0.01;
const CLOSING_SILENCE_SECONDS: f32 = 0.3;

pub fn mono() -> Config {
    Config {
        sample_rate_hz: 16_000,
        channels: 1,
        mode: Mode::Studio,
    }
}

/// A sawtooth.
#[derive(Clone, Copy)]
pub struct Tone {
    pub key: f32,
    /// Its onset and offset.
    pub seconds: (f32, f32),
    pub vibrato_semitones: f32,
    pub place: Place,
    pub pan_per_second: f32,
}

impl Tone {
    pub fn new(key: f32, onset_seconds: f32, offset_seconds: f32) -> Self {
        Self {
            key,
            seconds: (onset_seconds, offset_seconds),
            vibrato_semitones: 0.0,
            place: Place::default(),
            pan_per_second: 0.0,
        }
    }

    pub fn semitones_at(&self, seconds: f32) -> f32 {
        self.key + self.vibrato_semitones * (TAU as f32 * VIBRATO_HZ * seconds).sin()
    }

    fn add_to(&self, channel: usize, samples: &mut [f32], framing: &Framing) {
        let harmonics = (HIGHEST_HZ / semitones_to_hz(self.key)).min(20.0) as u32;
        let mut turns =
            -f64::from(channel as f32 * self.place.delay_seconds * semitones_to_hz(self.key));
        for index in framing.samples(self.seconds.0)..framing.samples(self.seconds.1) {
            let seconds = framing.seconds(index);
            turns +=
                f64::from(semitones_to_hz(self.semitones_at(seconds)) / framing.sample_rate_hz);
            let wave = (1..=harmonics)
                .map(f64::from)
                .map(|number| (TAU * number * turns).sin() / number);
            let fade =
                ((seconds - self.seconds.0).min(self.seconds.1 - seconds) / FADE_SECONDS).min(1.0);
            let angle = (self.place.pan + self.pan_per_second * seconds + 1.0) * TAU as f32 / 8.0;
            samples[index as usize] +=
                0.1 * fade * [angle.cos(), angle.sin()][channel] * wave.sum::<f64>() as f32;
        }
    }

    /// The tones take turns in two parts.
    fn cue(&self, serial: u64, frame: &Frame) -> Option<Cue> {
        let [onset_sample, offset_sample] =
            [self.seconds.0, self.seconds.1].map(|seconds| frame.framing.samples(seconds));
        (onset_sample < frame.end_sample() && frame.centre_sample <= offset_sample).then_some(Cue {
            id: NoteId {
                origin: Origin::Midi,
                serial,
            },
            part: Part::from_index(serial as usize % 2),
            key: self.key as u8,
            contour_semitones: [self.key; CONTOUR_POINTS],
            onset_sample,
            offset_sample: None,
            velocity: 1.0,
        })
    }
}

/// What the model would say of a singer's note.
fn as_sung(cue: &Cue) -> NoteReport {
    NoteReport {
        id: cue.id,
        part: cue.part,
        key: cue.key,
        given_semitones: cue.semitones(),
        pitch_semitones: cue.semitones(),
        onset_sample: cue.onset_sample,
        offset_sample: None,
        activity: 1.0,
        power: 1.0,
        overlapped_share: 0.0,
        presence: 1.0,
        place: Place::default(),
        kind: Kind::Sung,
    }
}

pub struct Performance {
    pub audio: Vec<Vec<f32>>,
    pub given: Vec<Tone>,
    frame: Frame,
}

impl Performance {
    pub fn new(config: Config, tones: &[Tone]) -> Self {
        let framing = Framing::new(config).unwrap();
        let seconds = tones.iter().fold(0.0, |end, tone| tone.seconds.1.max(end));
        let mut audio = vec![
            vec![0.0; framing.samples(seconds + CLOSING_SILENCE_SECONDS) as usize];
            config.channels
        ];
        for (channel, samples) in audio.iter_mut().enumerate() {
            tones
                .iter()
                .for_each(|tone| tone.add_to(channel, samples, &framing));
        }
        Self {
            audio,
            given: Vec::new(),
            frame: Frame::new(framing),
        }
    }

    pub fn auto(mut self, parts: u8) -> Self {
        (self.frame.settings.guide, self.frame.settings.auto_parts) = (GuideSource::Auto, parts);
        self
    }

    pub fn without(mut self, stage: Stage) -> Self {
        self.frame.stages.switch_off(stage);
        self
    }

    pub fn play(mut self) -> Heard {
        let (framing, frame) = (self.frame.framing, &mut self.frame);
        let (mut analysis, mut listener) = (Analysis::new(&framing), Listener::new(&framing));
        let mut auto = AutoGuide::new(listener.framing());
        let mut frames = Vec::new();
        for end in (framing.hop_samples..self.audio[0].len()).step_by(framing.hop_samples) {
            for (channel, samples) in self.audio.iter().enumerate() {
                let hop = &samples[end - framing.hop_samples..end];
                analysis.newest_hop(channel).copy_from_slice(hop);
                listener.hear(channel, hop);
            }
            frame.centre_sample = end as i64 - framing.window_samples as i64 / 2;
            frame.analyse(&mut analysis);
            let mut cues = Cues::default();
            cues.notes.extend(
                (0..)
                    .zip(&self.given)
                    .filter_map(|(serial, tone)| tone.cue(serial, frame)),
            );
            let has_vibrato =
                |cue: &&Cue| self.given[cue.id.serial as usize].vibrato_semitones > 0.0;
            let modelled: Vec<_> = cues.notes.iter().filter(has_vibrato).map(as_sung).collect();
            listener.cue(frame, &modelled, &mut cues);
            if frame.settings.guide == GuideSource::Auto {
                auto.assign(frame, &listener, &mut cues);
            }
            frames.push((framing.seconds(frame.centre_sample), cues.notes.to_vec()));
        }
        Heard { framing, frames }
    }
}

pub struct Heard {
    pub framing: Framing,
    /// Each frame's centre in seconds, and its cues.
    frames: Vec<(f32, Vec<Cue>)>,
}

impl Heard {
    /// The first frame from this time on.
    pub fn at(&self, seconds: f32) -> &(f32, Vec<Cue>) {
        &self.frames[self.frames.partition_point(|frame| frame.0 < seconds)]
    }

    /// The last cue of every heard note that was not taken back, in the order of their births.
    pub fn notes(&self) -> impl Iterator<Item = Cue> + use<> {
        let cues = self.frames.iter().flat_map(|frame| &frame.1);
        let last: BTreeMap<NoteId, Cue> = cues.map(|cue| (cue.id, *cue)).collect();
        last.into_values().filter(|cue| {
            cue.id.origin == Origin::Heard && cue.offset_sample != Some(cue.onset_sample)
        })
    }

    pub fn keys(&self) -> Vec<u8> {
        let mut keys: Vec<u8> = self.notes().map(|cue| cue.key).collect();
        keys.sort_unstable();
        keys
    }
}
