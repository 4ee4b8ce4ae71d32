//! One frame's way through the stages: `guide`, `model`, `resolve`, `weighting`, `output`.

use crate::dsp::stft::Analysis;
use crate::frame::Frame;
use crate::guide::{Guide, NoteGains};
use crate::model::{Busyness, Model};
use crate::output::{Mixer, Stem, Stems};
use crate::resolve::Resolver;
use crate::schedule::{Load, Step, Treatment};
use crate::weighting::{Estimate, Findings, Weighting};
use crate::{FrameReport, Framing, MAX_NOTES, NoteReport, Observer, Part};

pub struct Pipeline {
    pub frame: Frame,
    pub analysis: Analysis,
    pub guide: Guide,
    pub model: Model,
    resolver: Resolver,
    weighting: Weighting,
    stems: Stems,
    reports: Vec<NoteReport>,
    note_gains: NoteGains,
    /// How many of the frame's parts are weighted: all or none.
    weighted_parts: usize,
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
            weighting: Weighting::new(framing),
            stems: Stems::new(framing),
            reports: Vec::with_capacity(MAX_NOTES),
            note_gains: NoteGains::default(),
            weighted_parts: 0,
            must_forget: false,
        }
    }

    pub fn forget(&mut self) {
        self.guide.reset();
        self.must_forget = true;
    }

    /// What the frame holds. Until [`Step::Gather`] it goes by the last one's parts.
    pub fn load(&self) -> Load {
        let (frame, mut turns) = (&self.frame, 0..);
        let mut parts = [Treatment::Silent; Part::COUNT];
        for (part, _) in Part::all()
            .zip(self.stems.spectra())
            .filter(|it| it.1.is_some())
        {
            let is_due = self
                .weighting
                .is_due(part, turns.next().unwrap_or(0), frame);
            parts[part.index()] = match self.weighted_parts {
                0 => Treatment::Rendered,
                _ if is_due => Treatment::Judged,
                _ => Treatment::Weighted,
            };
        }
        Load {
            notes: self.reports.len().max(self.guide.cues().notes.len()),
            sinusoids: self.resolver.sinusoid_count(),
            lines: self.guide.lines_due(&frame.framing),
            is_listening: self.guide.is_listener_due(&frame.framing),
            parts,
        }
    }

    pub fn take(&mut self, step: Step, mixer: &mut Mixer, observer: &mut dyn Observer) {
        let Self {
            frame,
            analysis,
            guide,
            model,
            resolver,
            weighting,
            stems,
            reports,
            ..
        } = self;
        let is_resolved = model.has_priors();
        match step {
            Step::Begin => self.begin(),
            Step::Analyse(channel) => frame.analyse_channel(analysis, channel),
            Step::Join | Step::Sing | Step::Bend | Step::Listen(_) if self.must_forget => {}
            Step::Join => guide.join(frame, reports, observer),
            Step::Sing => _ = guide.sing(frame, model.busyness().noise(), observer),
            Step::Bend => guide.bend(frame, model.busyness().noise(), observer),
            Step::Listen(round) => guide.listen(round, frame, reports),
            Step::Follow => {
                if model.follow(frame, guide.cues()) {
                    weighting.reset();
                }
                if model.level_is_unsettled() {
                    guide.forget_level();
                }
            }
            Step::Fit(round) => model.fit(round, frame),
            Step::Predict => model.predict(frame),
            Step::Expect if is_resolved => resolver.predict(frame, model.priors()),
            Step::Try if is_resolved => resolver.find_steps(frame, model.priors()),
            Step::Refine if is_resolved => {
                resolver.revise_noise();
                // Under noise a second pass finds little, unless it has parts to tell apart.
                let priors = model.priors();
                if Busyness::is_clean(priors.noisiness, frame) || priors.has_several_parts() {
                    resolver.find_steps(frame, priors);
                }
            }
            Step::Recall if is_resolved => resolver.recall_waveforms(frame, model.priors()),
            Step::Settle if is_resolved => resolver.settle(model.priors()),
            Step::Learn if is_resolved => model.learn(frame, resolver.measured()),
            Step::Gather => self.gather(observer),
            Step::Render(part) => {
                let priors = model.priors();
                resolver.render(frame, priors, priors.notes_of(part), stems.of_mut(part));
            }
            Step::Survey => {
                stems.add_up();
                let findings = Findings {
                    mix: &frame.spectrum,
                    all_parts: stems.sum(),
                    unexplained: resolver.unexplained(),
                    power: &frame.padded_power,
                    guard: &model.priors().guard,
                    level: model.strong_power(),
                };
                weighting.survey(&findings, &frame.framing);
            }
            Step::Describe(part) => {
                let estimate = Estimate {
                    part,
                    spectrum: stems.of(part),
                    all_parts: stems.sum(),
                    features: model.part_features(part),
                    notes: model.note_features(part, frame, resolver.measured()),
                };
                weighting.describe(estimate, frame, observer);
            }
            Step::Judge(part, pass) => weighting.judge(part, pass, frame),
            Step::Weight(part) => weighting.apply(part, frame, stems.of_mut(part)),
            Step::Share => {
                stems.add_up();
                weighting.share(frame, stems.sum());
            }
            Step::Synthesise(part, channel) => self.synthesise(part, channel, mixer, observer),
            Step::Report => self.report(observer),
            Step::Expect | Step::Try | Step::Refine | Step::Recall | Step::Settle | Step::Learn => {
            }
        }
    }

    fn begin(&mut self) {
        if std::mem::take(&mut self.must_forget) {
            self.model.reset();
            self.weighting.reset();
            self.stems.set_sounding([false; Part::COUNT]);
            self.reports.clear();
        }
        for channel in 0..self.frame.framing.channels {
            self.guide
                .hear_mix(channel, self.analysis.newest_hop(channel));
        }
        self.frame.capture(&mut self.analysis);
        self.guide.cue_given(&self.frame, &self.reports);
    }

    /// Finds out which parts sound, and whether they are weighted.
    fn gather(&mut self, observer: &dyn Observer) {
        let Self {
            frame,
            model,
            reports,
            ..
        } = self;
        if model.has_priors() {
            self.resolver.weigh_residual(model.priors());
        }
        model.report(&frame.framing, reports);
        self.note_gains.follow(self.guide.note_gains(), reports);
        let sounding = model.sounding_parts();
        self.stems.set_sounding(sounding);
        let count = sounding.iter().filter(|&&sounds| sounds).count();
        // A burst would stay in the weighting's memory for seconds.
        let is_weighted = count > 0
            && !model.is_bursting()
            && (self.weighting).begin(frame, model.busyness(), count, observer);
        self.weighted_parts = count * usize::from(is_weighted);
    }

    fn synthesise(
        &mut self,
        part: Part,
        channel: usize,
        mixer: &mut Mixer,
        observer: &mut dyn Observer,
    ) {
        let Self {
            frame,
            resolver,
            weighting,
            stems,
            reports,
            ..
        } = self;
        let (priors, weighted_parts) = (self.model.priors(), self.weighted_parts);
        let stem = Stem {
            part,
            frame,
            priors,
            reports,
        };
        if channel == 0 {
            if weighted_parts > 1 {
                weighting.give_way(stems.of_mut(part));
            }
            stems.render_notes(stem, &self.note_gains, observer, |index, share, note| {
                resolver.render(frame, priors, std::iter::once(&priors.notes[index]), note);
                if weighted_parts > 0 {
                    weighting.apply_to_note(part, frame, share, note);
                }
                if weighted_parts > 1 {
                    weighting.give_way(note);
                }
            });
        }
        stems.synthesise(stem, channel, mixer);
    }

    fn report(&self, observer: &mut dyn Observer) {
        let mismatched_parts = self.model.mismatched_parts();
        let (parts, backing) = (self.model.parts().all(), self.model.busyness().backing());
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
            found_places: std::array::from_fn(|index| parts[index].found_place(backing)),
            heard_seconds: std::array::from_fn(|index| parts[index].heard_seconds()),
        });
    }
}
