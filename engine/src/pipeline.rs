//! One frame's way through the stages: `guide`, `model`, `resolve`, `weighting`, `output`.
//!
//! A frame's output is not due until half a hop after its window is complete. Its work is cut into
//! steps that are spread over that time, so that no single callback carries all of it. The steps
//! fall on fixed samples, so the block size changes nothing.

use crate::dsp::stft::{Analysis, Synthesis};
use crate::frame::Frame;
use crate::guide::Guide;
use crate::model::Model;
use crate::output::{Mixer, Resolved, Stems, TURNS};
use crate::resolve::Resolver;
use crate::{FrameReport, Framing, MAX_NOTES, NoteReport, Observer};

#[derive(Clone, Copy)]
pub enum Step {
    Analyse,
    Bend,
    Listen,
    Fit,
    Predict,
    Refine,
    Settle,
    Learn,
    Render,
    Weight(usize),
    Synthesise(usize),
    Report,
}

impl Step {
    pub const ALL: [Self; 10 + 2 * TURNS] = [
        Self::Analyse,
        Self::Bend,
        Self::Listen,
        Self::Fit,
        Self::Predict,
        Self::Refine,
        Self::Settle,
        Self::Learn,
        Self::Render,
        Self::Weight(0),
        Self::Synthesise(0),
        Self::Weight(1),
        Self::Synthesise(1),
        Self::Weight(2),
        Self::Synthesise(2),
        Self::Weight(3),
        Self::Synthesise(3),
        Self::Report,
    ];

    /// How long after its window is complete a frame takes the step with this index.
    pub fn delay_samples(index: usize, framing: &Framing) -> usize {
        index * Synthesis::edge_samples(framing) / (Self::ALL.len() - 1)
    }
}

pub struct Pipeline {
    pub frame: Frame,
    pub analysis: Analysis,
    pub guide: Guide,
    model: Model,
    resolver: Resolver,
    stems: Stems,
    reports: Vec<NoteReport>,
    /// The model forgets between frames, as a frame that is under way still needs it.
    must_forget: bool,
}

impl Pipeline {
    pub fn new(framing: &Framing) -> Self {
        Self {
            frame: Frame::new(*framing),
            analysis: Analysis::new(framing),
            guide: Guide::new(framing),
            model: Model::new(framing),
            resolver: Resolver::new(framing),
            stems: Stems::new(framing),
            reports: Vec::with_capacity(MAX_NOTES),
            must_forget: false,
        }
    }

    pub fn forget(&mut self) {
        self.guide.reset();
        self.must_forget = true;
    }

    pub fn take(&mut self, step: Step, mixer: &mut Mixer, observer: &mut dyn Observer) {
        let Self {
            frame,
            analysis,
            guide,
            model,
            resolver,
            stems,
            reports,
            must_forget,
        } = self;
        match step {
            Step::Analyse => {
                if std::mem::take(must_forget) {
                    model.reset();
                    stems.reset();
                    reports.clear();
                }
                for channel in 0..frame.framing.channels {
                    guide.hear_mix(channel, analysis.newest_hop(channel));
                }
                frame.analyse(analysis);
                guide.cue_given(frame, reports);
            }
            Step::Bend if !*must_forget => guide.bend(frame, observer),
            Step::Listen if !*must_forget => guide.listen(frame, reports),
            Step::Fit => {
                if model.follow(frame, guide.cues()) {
                    stems.reset();
                }
                model.predict(frame);
                if model.level_is_unsettled() {
                    guide.forget_level();
                }
            }
            Step::Predict if model.has_priors() => {
                resolver.predict(frame, model.priors());
                resolver.find_steps(frame, model.priors());
            }
            Step::Refine if model.has_priors() => {
                resolver.revise_noise();
                resolver.find_steps(frame, model.priors());
            }
            Step::Settle if model.has_priors() => {
                resolver.recall_waveforms(frame, model.priors());
                resolver.settle(model.priors());
            }
            Step::Learn if model.has_priors() => {
                model.learn(frame, resolver.measured());
                resolver.weigh_residual(model.priors());
            }
            Step::Render => {
                model.report(&frame.framing, reports);
                let resolved = Resolved {
                    frame,
                    model,
                    resolver,
                    reports,
                };
                stems.render(resolved, observer);
            }
            Step::Weight(turn) => {
                let resolved = Resolved {
                    frame,
                    model,
                    resolver,
                    reports,
                };
                stems.weight(turn, resolved, observer);
            }
            Step::Synthesise(turn) => stems.synthesise(turn, frame, model.priors(), mixer),
            Step::Report => self.report(observer),
            Step::Bend
            | Step::Listen
            | Step::Predict
            | Step::Refine
            | Step::Settle
            | Step::Learn => {}
        }
    }

    fn report(&self, observer: &mut dyn Observer) {
        observer.frame(&FrameReport {
            framing: &self.frame.framing,
            centre_sample: self.frame.centre_sample,
            notes: &self.reports,
            mix: &self.frame.spectrum,
            parts: self.stems.spectra(),
            too_many_notes: self.guide.cues().overflowed,
            notes_mismatch_audio: self.model.notes_mismatch_audio(),
        });
    }
}
