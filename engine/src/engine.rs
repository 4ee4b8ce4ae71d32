//! The streaming engine: cuts the input into frames and plays back what became of them.

use crate::frame::Frame;
use crate::guide::Guide;
use crate::mixer::Mixer;
use crate::stft::{Analysis, Synthesis};
use crate::*;

/// Samples beyond +80 dBFS are faults upstream. Clipping there keeps every power finite.
const LOUDEST_AMPLITUDE: f32 = 1e4;
/// Samples under -400 dBFS become zeros, so that no denormal gets in.
const FAINTEST_AMPLITUDE: f32 = 1e-20;

/// The separator. See the [crate] for its real-time guarantees.
pub struct Engine {
    settings: Settings,
    /// How many samples have been taken since the last reset.
    now_sample: i64,
    analysis: Analysis,
    synthesis: Synthesis,
    frame: Frame,
    guide: Guide,
    model: crate::model::Model,
    resolver: crate::resolve::Resolver,
    parts: Vec<Spectrum>,
    mixer: Mixer,
    reports: Vec<NoteReport>,
}

impl Engine {
    /// Allocates all that the engine will ever need.
    pub fn new(config: Config) -> Result<Self, SetupError> {
        let framing = Framing::new(config)?;
        Ok(Self {
            settings: Settings::default(),
            now_sample: 0,
            analysis: Analysis::new(&framing),
            synthesis: Synthesis::new(&framing),
            frame: Frame::new(framing),
            guide: Guide::new(&framing),
            model: crate::model::Model::new(&framing),
            resolver: crate::resolve::Resolver::new(&framing),
            parts: vec![Spectrum::new(&framing); Part::COUNT + 1],
            mixer: Mixer::new(&framing),
            reports: Vec::with_capacity(MAX_NOTES),
        })
    }

    pub fn framing(&self) -> &Framing {
        &self.frame.framing
    }

    /// How far every output is behind the input.
    pub fn latency_samples(&self) -> usize {
        self.framing().window_samples
    }

    /// For how long after the input's last sound an output can still be other than zero.
    pub fn tail_samples(&self) -> usize {
        2 * self.framing().window_samples
    }

    /// Takes effect from the next sample.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings.clamped();
    }

    /// Crossfades from the next sample, or jumps if nothing has been played since the last reset.
    pub fn set_mix(&mut self, mix: Mix) {
        self.mixer.set_mix(mix);
        if self.now_sample == 0 {
            self.mixer.finish_fade();
        }
    }

    /// Leaves a stage out from now on, to measure what it is worth.
    pub fn switch_off(&mut self, stage: Stage) {
        self.frame.stages.switch_off(stage);
    }

    /// The event happens at the next sample of the input.
    pub fn send(&mut self, event: Event) {
        self.guide.send(event, self.now_sample, &self.settings);
    }

    /// Drops every note and all that was learned. The audio plays on.
    pub fn forget(&mut self) {
        self.guide.reset();
        self.model.reset();
        self.reports.clear();
    }

    /// Makes the engine as new, but for its settings and mix.
    pub fn reset(&mut self) {
        self.forget();
        self.analysis.reset();
        self.mixer.reset();
        self.now_sample = 0;
    }

    /// Takes some of `input`, one slice for each channel, and returns as much output. It takes at
    /// least one sample if there is one, and at most [`MAX_BLOCK_SAMPLES`]: call it again with what
    /// is left. `sidechain` may have any number of channels. Missing channels and samples are
    /// silence, and so are samples that are not finite.
    pub fn process(
        &mut self,
        input: &[&[f32]],
        sidechain: &[&[f32]],
        observer: &mut dyn Observer,
    ) -> &Block {
        let Framing {
            hop_samples,
            channels,
            ..
        } = *self.framing();
        let filled = (self.now_sample % hop_samples as i64) as usize;
        let offered = input.first().map_or(0, |channel| channel.len());
        let samples = offered.min(MAX_BLOCK_SAMPLES).min(hop_samples - filled);
        for channel in 0..channels {
            let taken = &mut self.analysis.newest_hop(channel)[filled..][..samples];
            taken.fill(0.0);
            add_cleaned(taken, input.get(channel).copied().unwrap_or_default());
            self.mixer.add_dry(channel, self.now_sample, taken);
        }
        if self.settings.guide == GuideSource::Sidechain {
            let mono = &mut [0.0; MAX_BLOCK_SAMPLES][..samples];
            sidechain
                .iter()
                .for_each(|channel| add_cleaned(mono, channel));
            self.guide.hear_sidechain(mono, self.now_sample);
        }
        self.mixer
            .play(self.now_sample - self.latency_samples() as i64, samples);
        self.now_sample += samples as i64;
        if filled + samples == hop_samples {
            self.run_frame(observer);
        }
        self.mixer.block()
    }

    fn run_frame(&mut self, observer: &mut dyn Observer) {
        let frame = &mut self.frame;
        frame.settings = self.settings;
        frame.centre_sample = self.now_sample - frame.framing.window_samples as i64 / 2;
        for channel in 0..frame.framing.channels {
            self.guide
                .hear_mix(channel, self.analysis.newest_hop(channel));
        }
        self.analysis.transform(frame);
        self.guide.cue(frame, &self.reports);
        self.model.predict(frame, self.guide.cues());
        self.resolver.resolve(frame, self.model.priors());
        self.model.learn(frame, self.resolver.measured());
        self.model.report(&frame.framing, &mut self.reports);
        let priors = self.model.priors();
        let start = frame.centre_sample - frame.framing.window_samples as i64 / 2
            + Synthesis::edge_samples(&frame.framing) as i64;
        let mut sounding = [false; Part::COUNT];
        for (note, report) in priors.notes.iter().zip(&self.reports) {
            let Some(part) = note.part else { continue };
            if !std::mem::replace(&mut sounding[part.index()], true) {
                self.parts[part.index()].clear();
            }
            self.resolver
                .render(frame, note, priors, &mut self.parts[part.index()]);
            if observer.wants_grains() {
                let spectrum = &mut self.parts[Part::COUNT];
                spectrum.clear();
                self.resolver.render(frame, note, priors, spectrum);
                for channel in 0..frame.framing.channels {
                    observer.grain(&Grain {
                        note: report,
                        channel,
                        start_sample: start,
                        samples: self.synthesis.grain(spectrum, channel),
                    });
                }
            }
        }
        for part in Part::all().filter(|part| sounding[part.index()]) {
            for channel in 0..frame.framing.channels {
                self.mixer.add_grain(
                    part,
                    channel,
                    start,
                    self.synthesis.grain(&self.parts[part.index()], channel),
                );
            }
        }
        observer.frame(&FrameReport {
            framing: &frame.framing,
            centre_sample: frame.centre_sample,
            notes: &self.reports,
            mix: &frame.spectrum,
            parts: std::array::from_fn(|index| sounding[index].then(|| &self.parts[index])),
            too_many_notes: self.guide.cues().overflowed,
            notes_mismatch_audio: false,
        });
    }
}

fn add_cleaned(sum: &mut [f32], samples: &[f32]) {
    for (sum, &sample) in sum.iter_mut().zip(samples) {
        let usable = (FAINTEST_AMPLITUDE..=f32::MAX).contains(&sample.abs());
        *sum += if usable {
            sample.clamp(-LOUDEST_AMPLITUDE, LOUDEST_AMPLITUDE)
        } else {
            0.0
        };
    }
}
