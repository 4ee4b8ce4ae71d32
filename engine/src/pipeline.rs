//! One frame's way through the stages: `guide`, `model`, `resolve`, `weighting`, `output`.

use crate::dsp::stft::Analysis;
use crate::frame::Frame;
use crate::guide::{Guide, NoteGains};
use crate::model::Model;
use crate::output::{Mixer, Resolved, Stems};
use crate::resolve::Resolver;
use crate::schedule::{Load, Step};
use crate::{FrameReport, Framing, MAX_NOTES, NoteReport, Observer};

pub struct Pipeline {
    pub frame: Frame,
    pub analysis: Analysis,
    pub guide: Guide,
    pub model: Model,
    resolver: Resolver,
    stems: Stems,
    reports: Vec<NoteReport>,
    note_gains: NoteGains,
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
            note_gains: NoteGains::default(),
            must_forget: false,
        }
    }

    pub fn forget(&mut self) {
        self.guide.reset();
        self.must_forget = true;
    }

    /// What the frame that has just been analysed is likely to hold.
    pub fn load(&self) -> Load {
        let (cues, framing) = (&self.guide.cues().notes, &self.frame.framing);
        let mut sounding = self.stems.spectra().map(|spectrum| spectrum.is_some());
        for part in cues.iter().filter_map(|cue| cue.part) {
            sounding[part.index()] = true;
        }
        Load {
            notes: self.reports.len().max(cues.len()),
            sinusoids: self.resolver.sinusoid_count(),
            parts: sounding.iter().filter(|&&sounds| sounds).count(),
            lines: self.guide.lines_due(framing),
            is_listening: self.guide.is_listener_due(framing),
            weighted_turns: std::array::from_fn(|turn| {
                self.stems.expects_weighting(turn, &self.frame)
            }),
        }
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
            note_gains,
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
            Step::Bend if !*must_forget => guide.bend(frame, model.noisiness(), observer),
            Step::Listen if !*must_forget => guide.listen(frame, reports),
            Step::Follow => {
                if model.follow(frame, guide.cues()) {
                    stems.reset();
                }
                if model.level_is_unsettled() {
                    guide.forget_level();
                }
            }
            Step::Fit(round) => model.fit(round, frame),
            Step::Predict => {
                model.predict(frame);
                if model.has_priors() {
                    resolver.predict(frame, model.priors());
                }
            }
            Step::Try if model.has_priors() => resolver.find_steps(frame, model.priors()),
            Step::Refine if model.has_priors() => {
                resolver.revise_noise();
                // Under noise a second pass finds little, unless it has parts to tell apart.
                if frame.is_clean(model.noisiness()) || model.priors().has_several_parts() {
                    resolver.find_steps(frame, model.priors());
                }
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
                note_gains.follow(guide.note_gains(), reports);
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
            Step::Synthesise(turn) => {
                let resolved = Resolved {
                    frame,
                    model,
                    resolver,
                    reports,
                };
                stems.synthesise(turn, resolved, note_gains, mixer);
            }
            Step::Report => self.report(observer),
            Step::Bend | Step::Listen | Step::Try | Step::Refine | Step::Settle | Step::Learn => {}
        }
    }

    fn report(&self, observer: &mut dyn Observer) {
        let mismatched_parts = self.model.mismatched_parts();
        let parts = self.model.parts().all();
        let mut sounding = self.reports.iter().filter_map(|note| note.part);
        observer.frame(&FrameReport {
            framing: &self.frame.framing,
            centre_sample: self.frame.centre_sample,
            notes: &self.reports,
            mix: &self.frame.spectrum,
            parts: self.stems.spectra(),
            too_many_notes: self.guide.cues().overflowed,
            notes_mismatch_audio: sounding.any(|part| mismatched_parts[part.index()]),
            mismatched_parts,
            found_places: std::array::from_fn(|index| parts[index].found_place()),
            heard_seconds: std::array::from_fn(|index| parts[index].heard_seconds()),
        });
    }
}
