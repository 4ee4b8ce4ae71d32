//! The parts' spectra in one frame, and their way back to samples.

use crate::frame::Frame;
use crate::mixer::Mixer;
use crate::model::Priors;
use crate::resolve::Resolver;
use crate::stft::Synthesis;
use crate::{Framing, Grain, NoteReport, Observer, Part, Spectrum};

/// A struck part is silent until this long before its first hammer, and then fades in over this
/// long. That leaves room for MIDI that is a little late, and is too short to be heard as an echo.
const LEAD_SECONDS: f32 = 0.012;
const FADE_IN_SECONDS: f32 = 0.008;

pub struct Stems {
    synthesis: Synthesis,
    parts: Vec<Spectrum>,
    sounding: [bool; Part::COUNT],
    note: Spectrum,
}

impl Stems {
    pub fn new(framing: &Framing) -> Self {
        Self {
            synthesis: Synthesis::new(framing),
            parts: vec![Spectrum::new(framing); Part::COUNT],
            sounding: [false; Part::COUNT],
            note: Spectrum::new(framing),
        }
    }

    /// Renders the parts that `chosen` picks, and adds them to the mixer.
    pub fn play(
        &mut self,
        chosen: impl Fn(Part) -> bool,
        frame: &Frame,
        priors: &Priors,
        resolver: &Resolver,
        mixer: &mut Mixer,
    ) {
        for part in Part::all().filter(|&part| chosen(part)) {
            let notes = priors.notes.iter().filter(|note| note.part == Some(part));
            self.sounding[part.index()] = notes.clone().next().is_some();
            if self.sounding[part.index()] {
                let spectrum = &mut self.parts[part.index()];
                resolver.render(frame, priors, notes, spectrum);
                for channel in 0..frame.framing.channels {
                    let grain =
                        finish(self.synthesis.grain(spectrum, channel), part, frame, priors);
                    mixer.add_grain(part, channel, grain_start_sample(frame), grain);
                }
            }
        }
    }

    /// Renders every note of every part by itself. `reports` are in the order of the priors.
    pub fn tell_grains(
        &mut self,
        frame: &Frame,
        priors: &Priors,
        resolver: &Resolver,
        reports: &[NoteReport],
        observer: &mut dyn Observer,
    ) {
        for (prior, note) in priors.notes.iter().zip(reports) {
            let Some(part) = prior.part else { continue };
            resolver.render(frame, priors, std::iter::once(prior), &mut self.note);
            for channel in 0..frame.framing.channels {
                let samples = finish(
                    self.synthesis.grain(&self.note, channel),
                    part,
                    frame,
                    priors,
                );
                observer.grain(&Grain {
                    note,
                    channel,
                    start_sample: grain_start_sample(frame),
                    samples,
                });
            }
        }
    }

    pub fn spectra(&self) -> [Option<&Spectrum>; Part::COUNT] {
        std::array::from_fn(|index| self.sounding[index].then(|| &self.parts[index]))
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
