//! Who owns what: the split of the frame's complex spectrum among the notes.

mod atom;
mod kalman;
mod memory;
mod modulation;
mod noise;
mod regions;
mod residual;
mod sinusoid;

use crate::dsp::simd::vectorised;
use crate::dsp::strip::{Around, STRIP_BINS};
use crate::frame::Frame;
use crate::model::{
    MAX_PARTIALS, Measurements, NoteMeasurement, NotePrior, PartialMeasurement, Priors,
    WAVEFORM_HARMONICS, Waveform,
};
use crate::{Framing, Spectrum, Stage};
use atom::AtomMaker;
use kalman::{Outcome, Region};
use memory::Memory;
use modulation::Modulation;
use noise::Noise;
use regions::{MAX_TRACKED, Regions};
use residual::Residual;
use sinusoid::Sinusoid;

pub struct Resolver {
    atoms: AtomMaker,
    regions: Regions,
    /// In the regions' order.
    sinusoids: Vec<Sinusoid>,
    /// Each tracked partial's place among them.
    places: Vec<usize>,
    memory: Memory,
    noise: Noise,
    modulation: Modulation,
    unexplained: Spectrum,
    residual: Residual,
    measured: Measurements,
}

impl Resolver {
    /// It needs no reset: it remembers only what the priors point to.
    pub fn new(framing: &Framing) -> Self {
        Self {
            atoms: AtomMaker::new(),
            regions: Regions::new(),
            sinusoids: Vec::with_capacity(MAX_TRACKED),
            places: vec![0; MAX_PARTIALS],
            memory: Memory::new(),
            noise: Noise::new(framing),
            modulation: Modulation::new(),
            unexplained: Spectrum::new(framing),
            residual: Residual::new(framing),
            measured: Measurements::new(),
        }
    }

    /// Finds the regions, and predicts every sinusoid from the last frame.
    pub fn predict(&mut self, frame: &Frame, priors: &Priors) {
        self.regions.find(priors);
        self.measured.notes.clear();
        self.measured
            .notes
            .resize(priors.notes.len(), NoteMeasurement::default());
        self.measured.partials.clear();
        self.measured
            .partials
            .resize(priors.partials.len(), PartialMeasurement::default());
        self.unexplained.copy_from(&frame.spectrum);
        predict_sinusoids(self, priors);
        memory::predict(
            &mut self.memory,
            &self.regions,
            &priors.partials,
            frame.framing.channels,
        );
        let end_bin = self.end_bin();
        noise::expect(&mut self.noise, priors, &self.measured.partials, end_bin);
        if frame.framing.channels == 2 {
            self.noise.place(&self.regions, priors);
        }
    }

    /// A trial pass of the filter, which moves the notes' common steps.
    pub fn find_steps(&mut self, frame: &Frame, priors: &Priors) {
        self.modulation.begin(&priors.notes, &self.measured.notes);
        self.filter(false);
        if frame.stages.runs(Stage::CommonModulation) && !priors.notes.is_empty() {
            self.modulation.solve(&mut self.measured.notes);
            modulation::apply(&self.measured.notes, &mut self.sinusoids);
        }
    }

    /// Believes the bins less where the trial pass explained them badly.
    pub fn revise_noise(&mut self) {
        let end_bin = self.end_bin();
        noise::revise(&mut self.noise, &self.unexplained, end_bin);
    }

    /// The filter reads nothing of the padded rows from here on.
    fn end_bin(&self) -> usize {
        (self.sinusoids.last()).map_or(0, |highest| highest.first_bin + STRIP_BINS)
    }

    /// Lines each key's waveform up with the note so far, as one more measurement of its partials.
    pub fn recall_waveforms(&mut self, frame: &Frame, priors: &Priors) {
        let channels = frame.framing.channels;
        for sinusoid in &self.sinusoids {
            let measured = &mut self.measured.partials[sinusoid.partial];
            (measured.amplitude, measured.uncertainty) = (sinusoid.amplitude, sinusoid.uncertainty);
        }
        for note in &priors.notes {
            let Some(recalled) = &note.recalled else {
                continue;
            };
            let span = note.partials.start
                ..note
                    .partials
                    .end
                    .min(note.partials.start + WAVEFORM_HARMONICS);
            let (measured, expected) = (
                &self.measured.partials[span.clone()],
                &priors.partials[span.clone()],
            );
            let power = channels as f32 * expected.iter().map(|partial| partial.power).sum::<f32>();
            let seen = Waveform::measured(measured, expected, channels);
            let Some(aligned) = recalled.waveform.aligned_with(&seen, power) else {
                continue;
            };
            for (harmonic, &place) in self.places[span]
                .iter()
                .enumerate()
                .filter(|(harmonic, _)| measured[*harmonic].tracked)
            {
                self.sinusoids[place].recalled = aligned.at(harmonic);
                self.sinusoids[place].recalled_precision =
                    recalled.weight * channels as f32 / aligned.variance.0[harmonic];
            }
        }
    }

    /// The pass that counts.
    pub fn settle(&mut self, priors: &Priors) {
        self.filter(true);
        self.memory.keep(&self.regions, &self.sinusoids);
        measure(self, priors);
    }

    fn filter(&mut self, is_final: bool) {
        let matrices = self.memory.prior.iter().zip(&mut self.memory.posterior);
        for ((span, whitening), (prior, posterior)) in self
            .regions
            .spans
            .iter()
            .zip(&self.noise.whitenings)
            .zip(matrices)
        {
            kalman::update(Region {
                sinusoids: &mut self.sinusoids[span.clone()],
                prior,
                precision: &self.noise.precision,
                whitening,
                unexplained: &mut self.unexplained,
                outcome: if is_final {
                    Outcome::Posterior(posterior)
                } else {
                    Outcome::Steps(&mut self.modulation)
                },
            });
        }
    }

    pub fn weigh_residual(&mut self, priors: &Priors) {
        residual::weigh(
            &mut self.residual,
            priors,
            &self.noise.claims,
            &self.unexplained,
        );
    }

    /// How many partials were tracked in the last frame that had notes.
    pub fn sinusoid_count(&self) -> usize {
        self.sinusoids.len()
    }

    pub fn measured(&self) -> &Measurements {
        &self.measured
    }

    /// The mix minus every sinusoid.
    pub fn unexplained(&self) -> &Spectrum {
        &self.unexplained
    }

    /// Overwrites `output` with the spectrum of these notes together.
    pub fn render<'a>(
        &self,
        frame: &Frame,
        priors: &Priors,
        notes: impl Iterator<Item = &'a NotePrior> + Clone,
        output: &mut Spectrum,
    ) {
        let with_residual = frame.stages.runs(Stage::Residual);
        let noise_power = residual::noise_power(notes.clone().filter(|_| with_residual));
        residual::write_broadband_share(&self.residual, priors, noise_power, output);
        for note in notes {
            add_sinusoids(self, note, output);
            if with_residual {
                let (partials, claims) = (
                    &priors.partials[note.partials.clone()],
                    &self.noise.claims[note.partials.clone()],
                );
                residual::add_shares(&self.residual, partials, claims, note.presence, output);
            }
        }
    }
}

vectorised! {
    fn predict_sinusoids(resolver: &mut Resolver, priors: &Priors) {
        resolver.sinusoids.clear();
        for (place, &index) in resolver.regions.order.iter().enumerate() {
            let prior = &priors.partials[index];
            let around = Around::<STRIP_BINS>::new(prior.frequency_bins);
            let atom = resolver.atoms.atom(
                &priors.notes[prior.note],
                prior.ratio,
                around.offsets_bins.0[0],
            );
            let prediction = resolver.memory.predicted_amplitude(prior);
            let sinusoid = Sinusoid::new(index, prior, around.first_bin, atom, prediction);
            sinusoid.add_to(
                &mut resolver.unexplained,
                prediction.map(|amplitude| -amplitude),
            );
            resolver.sinusoids.push(sinusoid);
            resolver.places[index] = place;
            resolver.measured.partials[index].tracked = true;
        }
    }
}

vectorised! {
    fn measure(resolver: &mut Resolver, priors: &Priors) {
        let channels = resolver.unexplained.channels;
        for (place, sinusoid) in resolver.sinusoids.iter().enumerate() {
            let (atom, mut measured) = (
                sinusoid.atom(),
                PartialMeasurement {
                    tracked: true,
                    amplitude: sinusoid.amplitude,
                    predicted: sinusoid
                        .prediction
                        .map(|amplitude| amplitude * sinusoid.step),
                    uncertainty: sinusoid.uncertainty,
                    sensitivity: sinusoid.sensitivity,
                    collides: resolver.regions.collides(place, &priors.partials),
                    ..PartialMeasurement::default()
                },
            );
            let (inverse_energy, nearness) = (atom.power().sum().recip(), atom.power().sqrt());
            for channel in 0..channels.min(2) {
                let unexplained = resolver.unexplained.load(channel, sinusoid.first_bin);
                let missed = atom.dot(unexplained) * inverse_energy;
                let share = 1.0 / channels as f32;
                measured.power += share * measured.amplitude[channel].norm_sqr();
                measured.roughness +=
                    share * ((unexplained - atom * missed).power() * nearness).sum();
                measured.surprise += share
                    * (measured.amplitude[channel] + missed - measured.predicted[channel])
                        .norm_sqr();
            }
            // A state that is no longer a number must not reach the next frame.
            measured.tracked = (measured.power + measured.uncertainty).is_finite();
            resolver.measured.partials[sinusoid.partial] = if measured.tracked {
                measured
            } else {
                PartialMeasurement::default()
            };
        }
    }
}

vectorised! {
    fn add_sinusoids(resolver: &Resolver, note: &NotePrior, output: &mut Spectrum) {
        for index in note
            .partials
            .clone()
            .filter(|&index| resolver.measured.partials[index].tracked)
        {
            let sinusoid = &resolver.sinusoids[resolver.places[index]];
            sinusoid.add_to(
                output,
                sinusoid
                    .amplitude
                    .map(|amplitude| amplitude * note.presence),
            );
        }
    }
}
