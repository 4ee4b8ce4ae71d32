//! The parts' spectra in one frame, and their way back to samples.

use super::mixer::Mixer;
use crate::dsp::stft::Synthesis;
use crate::frame::Frame;
use crate::guide::NoteGains;
use crate::model::Priors;
use crate::{Framing, Grain, NoteReport, Observer, Part, Spectrum};

/// A struck part is silent until this long before its first hammer, and then fades in over this
/// long. That leaves room for MIDI that is a little late, and is too short to be heard as an echo.
const LEAD_SECONDS: f32 = 0.012;
const FADE_IN_SECONDS: f32 = 0.008;

/// One part in one frame. `reports` are in the order of the priors.
#[derive(Clone, Copy)]
pub struct Stem<'a> {
    pub part: Part,
    pub frame: &'a Frame,
    pub priors: &'a Priors,
    pub reports: &'a [NoteReport],
}

pub struct Stems {
    synthesis: Synthesis,
    parts: Vec<Spectrum>,
    sounding: [bool; Part::COUNT],
    /// The sum of the parts, if there are several.
    several: Spectrum,
    note: Spectrum,
    /// What the gains of its notes add to the part at hand, if they do.
    change: Spectrum,
    is_changed: bool,
}

impl Stems {
    pub fn new(framing: &Framing) -> Self {
        Self {
            synthesis: Synthesis::new(framing),
            parts: vec![Spectrum::new(framing); Part::COUNT],
            sounding: [false; Part::COUNT],
            several: Spectrum::new(framing),
            note: Spectrum::new(framing),
            change: Spectrum::new(framing),
            is_changed: false,
        }
    }

    /// Begins a frame.
    pub fn set_sounding(&mut self, sounding: [bool; Part::COUNT]) {
        self.sounding = sounding;
    }

    pub fn of(&self, part: Part) -> &Spectrum {
        &self.parts[part.index()]
    }

    pub fn of_mut(&mut self, part: Part) -> &mut Spectrum {
        &mut self.parts[part.index()]
    }

    pub fn spectra(&self) -> [Option<&Spectrum>; Part::COUNT] {
        std::array::from_fn(|index| self.sounding[index].then(|| &self.parts[index]))
    }

    /// Adds the parts up as they now are, for [`Self::sum`].
    pub fn add_up(&mut self) {
        let mut spectra = (self.parts.iter().zip(self.sounding)).filter(|(_, sounds)| *sounds);
        if let (Some((first, _)), Some((second, _))) = (spectra.next(), spectra.next()) {
            self.several.copy_from(first);
            self.several.add_spectrum(second);
            spectra.for_each(|(other, _)| self.several.add_spectrum(other));
        }
    }

    /// A part that sounds by itself is not copied.
    pub fn sum(&self) -> &Spectrum {
        let mut spectra = self.spectra().into_iter().flatten();
        match (spectra.next(), spectra.next()) {
            (Some(only), None) => only,
            _ => &self.several,
        }
    }

    /// Renders by itself each note that has a gain or that the observer wants. `render` takes a
    /// note's index, and its share of what the weighting adds to the part.
    pub fn render_notes(
        &mut self,
        stem: Stem<'_>,
        gains: &NoteGains,
        observer: &mut dyn Observer,
        render: impl Fn(usize, f32, &mut Spectrum),
    ) {
        self.is_changed = false;
        for (index, share) in stem.shares() {
            let (note, wants_grains) = (&stem.reports[index], observer.wants_grains());
            let gain = gains.of(note.id);
            if gain.is_some() || wants_grains {
                render(index, share, &mut self.note);
            }
            if let Some(gain) = gain {
                if !std::mem::replace(&mut self.is_changed, true) {
                    self.change.clear();
                }
                self.change.add_scaled(&self.note, gain - 1.0);
            }
            for channel in (0..stem.frame.framing.channels).filter(|_| wants_grains) {
                observer.grain(&Grain {
                    note,
                    channel,
                    start_sample: stem.start_sample(),
                    samples: stem.finish(self.synthesis.grain(&self.note, channel)),
                });
            }
        }
    }

    /// Turns one channel of the part into samples, after [`Self::render_notes`].
    pub fn synthesise(&mut self, stem: Stem<'_>, channel: usize, mixer: &mut Mixer) {
        let grain = stem.finish(
            self.synthesis
                .grain(&self.parts[stem.part.index()], channel),
        );
        mixer.add_grain(stem.part, channel, stem.start_sample(), grain);
        if self.is_changed {
            let grain = stem.finish(self.synthesis.grain(&self.change, channel));
            mixer.add_change(stem.part, channel, stem.start_sample(), grain);
        }
    }
}

impl Stem<'_> {
    /// The index of each of its notes, and that note's share of their power.
    fn shares(&self) -> impl Iterator<Item = (usize, f32)> {
        let notes = self.priors.notes.iter().zip(self.reports).enumerate();
        let own = notes.filter(|(_, (prior, _))| prior.part == Some(self.part));
        let powers = own.map(|(index, (_, note))| (index, note.power + f32::MIN_POSITIVE));
        let total: f32 = powers.clone().map(|(_, power)| power).sum();
        powers.map(move |(index, power)| (index, power / total))
    }

    fn start_sample(&self) -> i64 {
        let framing = &self.frame.framing;
        self.frame.centre_sample
            - (framing.window_samples / 2 - Synthesis::edge_samples(framing)) as i64
    }

    /// Takes out what is not a number, and the pre-echo of a part whose notes are all struck.
    fn finish<'a>(&self, grain: &'a mut [f32]) -> &'a [f32] {
        // One bad bin spoils every sample of the inverse transform, so any sample shows it.
        if !grain[grain.len() / 2].is_finite() {
            grain.fill(0.0);
        }
        let (notes, framing) = (self.priors.notes_of(self.part), &self.frame.framing);
        if let Some(Some(struck_sample)) = notes.map(|note| note.struck_sample).min() {
            let silent_samples =
                struck_sample - framing.samples(LEAD_SECONDS) - self.start_sample();
            let fade_samples = framing.samples(FADE_IN_SECONDS);
            for (sample, index) in grain.iter_mut().zip(0..silent_samples + fade_samples) {
                *sample *= (index - silent_samples).max(0) as f32 / fade_samples as f32;
            }
        }
        grain
    }
}
