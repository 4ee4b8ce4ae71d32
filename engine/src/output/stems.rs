//! The parts' spectra in one frame, and their way back to samples.

use super::mixer::Mixer;
use crate::dsp::stft::Synthesis;
use crate::frame::Frame;
use crate::guide::NoteGains;
use crate::model::{Model, Priors};
use crate::resolve::Resolver;
use crate::weighting::{Findings, Weighting};
use crate::{Framing, Grain, NoteReport, Observer, Part, Spectrum};

/// A struck part is silent until this long before its first hammer, and then fades in over this
/// long. That leaves room for MIDI that is a little late, and is too short to be heard as an echo.
const LEAD_SECONDS: f32 = 0.012;
const FADE_IN_SECONDS: f32 = 0.008;

/// Weighting and transforming the parts is the largest piece of a frame, so they take turns.
pub const TURNS: usize = 4;

/// What the earlier stages made of the frame. `reports` are in the order of the model's priors.
#[derive(Clone, Copy)]
pub struct Resolved<'a> {
    pub frame: &'a Frame,
    pub model: &'a Model,
    pub resolver: &'a Resolver,
    pub reports: &'a [NoteReport],
}

pub struct Stems {
    synthesis: Synthesis,
    weighting: Weighting,
    parts: Vec<Spectrum>,
    sounding: [bool; Part::COUNT],
    is_weighted: bool,
    /// The sum of the parts before they are weighted, if there are several.
    all_parts: Spectrum,
    note: Spectrum,
    /// What the gains of its notes add to a part.
    change: Spectrum,
}

impl Stems {
    pub fn new(framing: &Framing) -> Self {
        Self {
            synthesis: Synthesis::new(framing),
            weighting: Weighting::new(framing),
            parts: vec![Spectrum::new(framing); Part::COUNT],
            sounding: [false; Part::COUNT],
            is_weighted: false,
            all_parts: Spectrum::new(framing),
            note: Spectrum::new(framing),
            change: Spectrum::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.weighting.reset();
    }

    /// Renders the filter's estimate of every part.
    pub fn render(
        &mut self,
        Resolved {
            frame,
            model,
            resolver,
            ..
        }: Resolved<'_>,
        observer: &dyn Observer,
    ) {
        let priors = model.priors();
        for part in Part::all() {
            self.sounding[part.index()] = priors.notes.iter().any(|note| note.part == Some(part));
        }
        let count = self.sounding.iter().filter(|&&sounds| sounds).count();
        // A burst would stay in the weighting's memory for seconds.
        self.is_weighted = count > 0
            && !model.is_bursting()
            && self.weighting.begin(frame, priors, count, observer);
        let sounding = Part::all().filter(|part| self.sounding[part.index()]);
        for (index, part) in sounding.enumerate() {
            let notes = priors.notes.iter().filter(|note| note.part == Some(part));
            resolver.render(frame, priors, notes, &mut self.parts[part.index()]);
            match index {
                _ if !self.is_weighted || count == 1 => {}
                0 => self.all_parts.copy_from(&self.parts[part.index()]),
                _ => self.all_parts.add_spectrum(&self.parts[part.index()]),
            }
        }
        if !self.is_weighted {
            return;
        }
        self.weighting.survey(&Findings {
            mix: &frame.spectrum,
            all_parts: sum_of_parts(&self.parts, self.sounding, &self.all_parts),
            unexplained: resolver.unexplained(),
            power: &frame.padded_power,
            guard: &priors.guard,
            level: model.strong_power(),
        });
    }

    /// The sounding parts whose turn it is.
    fn parts_in(&self, turn: usize) -> impl Iterator<Item = Part> + use<> {
        let sounding = self.sounding;
        Part::all()
            .filter(move |part| sounding[part.index()])
            .skip(turn)
            .step_by(TURNS)
    }

    pub fn weight(&mut self, turn: usize, resolved: Resolved<'_>, observer: &mut dyn Observer) {
        let Resolved {
            frame,
            model,
            resolver,
            ..
        } = resolved;
        for part in self.parts_in(turn) {
            if self.is_weighted && self.weighting.attend(part, turn, frame) {
                let all_parts = sum_of_parts(&self.parts, self.sounding, &self.all_parts);
                let notes = model.features(part, frame, resolver.measured());
                self.weighting.decide(
                    part,
                    &self.parts[part.index()],
                    all_parts,
                    notes,
                    frame,
                    observer,
                );
            }
            if self.is_weighted {
                self.weighting
                    .apply(part, frame, 1.0, &mut self.parts[part.index()]);
            }
            if observer.wants_grains() {
                self.tell_grains(part, resolved, observer);
            }
        }
    }

    /// Turns weighted parts into samples, and adds them to the mixer.
    pub fn synthesise(
        &mut self,
        turn: usize,
        resolved: Resolved<'_>,
        gains: &NoteGains,
        mixer: &mut Mixer,
    ) {
        let (frame, priors) = (resolved.frame, resolved.model.priors());
        for part in self.parts_in(turn) {
            let is_changed = self.render_change(part, resolved, gains);
            for channel in 0..frame.framing.channels {
                let grain = self.synthesis.grain(&self.parts[part.index()], channel);
                let grain = finish(grain, part, frame, priors);
                mixer.add_grain(part, channel, grain_start_sample(frame), grain);
                if is_changed {
                    let grain = finish(
                        self.synthesis.grain(&self.change, channel),
                        part,
                        frame,
                        priors,
                    );
                    mixer.add_change(part, channel, grain_start_sample(frame), grain);
                }
            }
        }
    }

    /// Says whether any of the part's notes has a gain.
    fn render_change(&mut self, part: Part, resolved: Resolved<'_>, gains: &NoteGains) -> bool {
        let mut is_changed = false;
        for (index, share) in shares(part, resolved) {
            if let Some(gain) = gains.of(resolved.reports[index].id) {
                if !std::mem::replace(&mut is_changed, true) {
                    self.change.clear();
                }
                self.render_note(part, index, share, resolved);
                self.change.add_scaled(&self.note, gain - 1.0);
            }
        }
        is_changed
    }

    fn render_note(&mut self, part: Part, index: usize, share: f32, resolved: Resolved<'_>) {
        let (frame, priors) = (resolved.frame, resolved.model.priors());
        let prior = std::iter::once(&priors.notes[index]);
        resolved
            .resolver
            .render(frame, priors, prior, &mut self.note);
        if self.is_weighted {
            self.weighting.apply(part, frame, share, &mut self.note);
        }
    }

    /// Renders each of a part's notes by itself.
    fn tell_grains(&mut self, part: Part, resolved: Resolved<'_>, observer: &mut dyn Observer) {
        let (frame, priors) = (resolved.frame, resolved.model.priors());
        for (index, share) in shares(part, resolved) {
            self.render_note(part, index, share, resolved);
            for channel in 0..frame.framing.channels {
                let grain = self.synthesis.grain(&self.note, channel);
                observer.grain(&Grain {
                    note: &resolved.reports[index],
                    channel,
                    start_sample: grain_start_sample(frame),
                    samples: finish(grain, part, frame, priors),
                });
            }
        }
    }

    /// Whether the network is likely to run for the parts with this turn, going by the last frame.
    pub fn expects_weighting(&self, turn: usize, frame: &Frame) -> bool {
        !self.sounding.contains(&true) || self.is_weighted && self.weighting.is_due(turn, frame)
    }

    pub fn spectra(&self) -> [Option<&Spectrum>; Part::COUNT] {
        std::array::from_fn(|index| self.sounding[index].then(|| &self.parts[index]))
    }
}

/// The index of each of a part's notes, and its share of what the weighting adds, by its power.
fn shares(part: Part, resolved: Resolved<'_>) -> impl Iterator<Item = (usize, f32)> {
    let notes = resolved
        .model
        .priors()
        .notes
        .iter()
        .zip(resolved.reports)
        .enumerate();
    let own = notes.filter(move |(_, (prior, _))| prior.part == Some(part));
    let powers = own.map(|(index, (_, note))| (index, note.power + f32::MIN_POSITIVE));
    let total: f32 = powers.clone().map(|(_, power)| power).sum();
    powers.map(move |(index, power)| (index, power / total))
}

/// A part that sounds by itself is not copied.
fn sum_of_parts<'a>(
    parts: &'a [Spectrum],
    sounding: [bool; Part::COUNT],
    several: &'a Spectrum,
) -> &'a Spectrum {
    let mut spectra = parts.iter().zip(sounding).filter(|(_, sounds)| *sounds);
    match (spectra.next(), spectra.next()) {
        (Some((only, _)), None) => only,
        _ => several,
    }
}

fn grain_start_sample(frame: &Frame) -> i64 {
    frame.centre_sample
        - (frame.framing.window_samples / 2 - Synthesis::edge_samples(&frame.framing)) as i64
}

/// Takes out what is not a number, and the pre-echo of a part whose notes are all struck.
fn finish<'a>(grain: &'a mut [f32], part: Part, frame: &Frame, priors: &Priors) -> &'a [f32] {
    // One bad bin spoils every sample of the inverse transform, so any sample shows it.
    if !grain[grain.len() / 2].is_finite() {
        grain.fill(0.0);
    }
    let notes = priors.notes.iter().filter(|note| note.part == Some(part));
    if let Some(Some(struck_sample)) = notes.map(|note| note.struck_sample).min() {
        let silent_samples =
            struck_sample - frame.framing.samples(LEAD_SECONDS) - grain_start_sample(frame);
        let fade_samples = frame.framing.samples(FADE_IN_SECONDS);
        for (sample, index) in grain.iter_mut().zip(0..silent_samples + fade_samples) {
            *sample *= (index - silent_samples).max(0) as f32 / fade_samples as f32;
        }
    }
    grain
}
