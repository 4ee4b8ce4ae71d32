//! Who owns what.

mod atom;
mod kalman;
mod modulation;
mod regions;
mod residual;

use realfft::num_complex::Complex32;

use crate::frame::Frame;
use crate::model::*;
use crate::simd::{ComplexLanes, Lanes, vectorised};
use crate::spectrum::{MARGIN_BINS, padded_row};
use crate::strip::*;
use crate::*;
use atom::{AtomMaker, ComplexStrip};
use kalman::{Filter, MAX_STATES, Square};
use modulation::Modulation;
use regions::{MAX_REGION_PARTIALS, Regions};
use residual::Residual;

const SEEN_INFLATION: f32 = 1.9;
const CAVITY: f32 = 0.7;
const TRACK_SHARE: f32 = 1e-6;
const TRACK_GUARD: f32 = 0.0;
const PASSES: f32 = 3.0;
const SHAPE_SLOPE: f32 = 0.0;
const SHAPE_SLOPE_SPREAD: f32 = 2.0;
const SHAPE_PITCH: f32 = 0.0;
const SHAPE_PITCH_SPREAD: f32 = 0.1;
const SHAPE_CHIRP: f32 = 0.0;
const SHAPE_CHIRP_SPREAD: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct Track {
    first_bin: usize,
    first_offset_bins: f32,
    claim: Strip,
    atom: ComplexStrip,
    /// The last frame's estimate, before it is advanced.
    last: [Complex32; MAX_CHANNELS],
    advance: Complex32,
    anchor: [Complex32; 2],
    anchor_precision: f32,
}

#[derive(Clone, Copy)]
struct Memory {
    region: usize,
    place: usize,
    amplitude: [Complex32; MAX_CHANNELS],
    columns: [ComplexLanes<MAX_STATES>; MAX_CHANNELS],
}

const NO_MEMORY: Memory = Memory {
    region: usize::MAX,
    place: 0,
    amplitude: [Complex32::ZERO; 2],
    columns: [ComplexLanes::ZERO; 2],
};

pub struct Resolver {
    maker: AtomMaker,
    regions: Regions,
    modulation: Modulation,
    residual: Residual,
    tracks: Vec<Track>,
    past: Vec<Memory>,
    present: Vec<Memory>,
    precision: Vec<f32>,
    unexplained: Spectrum,
    measured: Measurements,
    shapes: Vec<(Strip, Strip, [f32; 3])>,
}

impl Resolver {
    pub fn new(framing: &Framing) -> Self {
        Self {
            maker: AtomMaker::new(),
            regions: Regions::new(),
            modulation: Modulation::new(),
            residual: Residual::new(framing),
            tracks: Vec::with_capacity(MAX_PARTIALS),
            past: vec![NO_MEMORY; MAX_PARTIALS],
            present: vec![NO_MEMORY; MAX_PARTIALS],
            precision: padded_row(framing),
            unexplained: Spectrum::new(framing),
            measured: Measurements::new(),
            shapes: Vec::with_capacity(MAX_NOTES),
        }
    }

    pub fn measured(&self) -> &Measurements {
        &self.measured
    }

    pub fn resolve(&mut self, frame: &Frame, priors: &Priors) {
        self.measured.notes.clear();
        self.measured.partials.clear();
        if priors.notes.is_empty() {
            return;
        }
        resolve(self, frame, priors);
    }

    pub fn render(&self, frame: &Frame, note: &NotePrior, priors: &Priors, output: &mut Spectrum) {
        render(self, frame, note, priors, output);
    }
}

vectorised! {
fn render(resolver: &Resolver, frame: &Frame, note: &NotePrior, priors: &Priors, output: &mut Spectrum) {
    for index in note.partials.clone() {
        let (track, measured) = (&resolver.tracks[index], &resolver.measured.partials[index]);
        if measured.tracked {
            for channel in 0..output.channels {
                output.add(channel, track.first_bin, track.atom * measured.amplitude[channel]);
            }
        }
    }
    if frame.stages.runs(Stage::Residual) {
        resolver.residual.add_share(note, priors, &resolver.tracks, output);
    }
}
}

vectorised! {
fn resolve(this: &mut Resolver, frame: &Frame, priors: &Priors) {
    let channels = frame.framing.channels;
    std::mem::swap(&mut this.past, &mut this.present);
    this.measured.notes.resize(priors.notes.len(), NoteMeasurement::default());
    this.measured.partials.resize(priors.partials.len(), PartialMeasurement::default());
    let loudest = priors.partials.iter().fold(0.0f32, |loudest, partial| loudest.max(partial.power));
    this.precision.copy_from_slice(&priors.guard);
    this.unexplained.copy_from(&frame.spectrum);
    this.tracks.clear();
    this.shapes.clear();
    for note in &priors.notes {
        let weights = window_weights() * note.envelope;
        let weights = weights / weights.sum();
        this.shapes.push((weights, note.phase_turns, [0.0; 3]));
        for index in note.partials.clone() {
            let prior = &priors.partials[index];
            let around = Around::<STRIP_BINS>::new(prior.frequency_bins);
            let mut claim = skirt(around.offsets_bins, prior.skirt_bins) * prior.skirt_power;
            let measured = &mut this.measured.partials[index];
            measured.tracked = prior.power > TRACK_SHARE * loudest && prior.power > TRACK_GUARD * priors.guard.get(around.first_bin + STRIP_BINS / 2).unwrap_or(&0.0);
            let mut atom = ComplexStrip::ZERO;
            let last = prior.previous.map_or([Complex32::ZERO; 2], |previous| this.past[previous].amplitude);
            if measured.tracked {
                atom = this.maker.atom(weights, note.phase_turns * prior.ratio, around.offsets_bins.0[0]);
                for channel in 0..channels {
                    measured.amplitude[channel] = last[channel] * prior.advance;
                    this.unexplained.add(channel, around.first_bin, atom * -measured.amplitude[channel]);
                }
            } else {
                claim += lobe(around.offsets_bins) * prior.power;
            }
            claim.add_to(&mut this.precision, around.first_bin);
            this.tracks.push(Track { first_bin: around.first_bin, first_offset_bins: around.offsets_bins.0[0], claim, atom, last, advance: prior.advance, anchor: [Complex32::ZERO; 2], anchor_precision: 0.0 });
        }
    }
    for value in &mut this.precision { *value = 1.0 / *value; }
    this.precision[..MARGIN_BINS].fill(0.0);
    this.precision[MARGIN_BINS + frame.framing.bins()..].fill(0.0);
    let measured = &this.measured.partials;
    this.regions.group(&priors.partials, (0..priors.partials.len()).filter(|&index| measured[index].tracked));
    for place in 0..this.regions.order.len() {
        this.measured.partials[this.regions.order[place]].collides = this.regions.collides(place, &priors.partials);
    }
    let passes = if frame.stages.runs(Stage::CommonModulation) { PASSES as usize } else { 1 };
    for pass in 0..passes {
        let last = pass + 1 == passes;
        if last && pass > 0 {
 for note in &priors.notes {
  let Some(waveform) = &note.waveform else { continue };
  let mut seen = Waveform::ZERO; let mut expected = 0.0;
  seen.variance = Harmonics::splat(loudest * 1e3);
  for (harmonic, index) in note.partials.clone().take(WAVEFORM_HARMONICS).enumerate() {
    let (measured, prior) = (&this.measured.partials[index], &priors.partials[index]);
    expected += prior.power * channels as f32;
    if measured.tracked {
      let unshrink = 1.0 / (1.0 - CAVITY * (measured.uncertainty / prior.power).min(1.0));
      seen.set(harmonic, measured.amplitude.map(|value| value * unshrink), SEEN_INFLATION * measured.uncertainty * unshrink * channels as f32);
    }
  }
  let Some(aligned) = waveform.aligned_with(&seen, expected) else { continue };
  for (harmonic, index) in note.partials.clone().take(WAVEFORM_HARMONICS).enumerate() {
    this.tracks[index].anchor = aligned.at(harmonic);
    this.tracks[index].anchor_precision = note.waveform_rate * channels as f32 / aligned.variance.0[harmonic];
  }
 }
}
this.modulation.begin(&priors.notes, &this.measured.notes);
        for region in 0..this.regions.spans.len() {
            match (channels, this.regions.spans[region].len()) {
                (1, ..=4) => solve::<4, 1>(this, priors, region, last),
                (1, _) => solve::<8, 1>(this, priors, region, last),
                (_, ..=2) => solve::<4, 2>(this, priors, region, last),
                (_, ..=4) => solve::<8, 2>(this, priors, region, last),
                _ => solve::<16, 2>(this, priors, region, last),
            }
        }
        if !last {
            this.modulation.solve(&mut this.measured.notes);
            for (track, prior) in this.tracks.iter_mut().zip(&priors.partials) {
                let step = this.measured.notes[prior.note];
                track.advance = prior.advance * Complex32::from_polar(step.gain_step_nepers.exp(), prior.ratio * step.phase_step_radians);
            }
            if SHAPE_SLOPE + SHAPE_PITCH + SHAPE_CHIRP > 0.0 {
                reshape(this, priors, channels);
            }
        }
    }
    for ((track, measured), prior) in this.tracks.iter().zip(&mut this.measured.partials).zip(&priors.partials).filter(|((_, measured), _)| measured.tracked) {
  let _ = prior;
  let energy = track.atom.power();
  for channel in 0..channels {
    let residual = this.unexplained.load(channel, track.first_bin);
    let missed = track.atom.dot(residual) / energy.sum();
    measured.roughness += ((residual - track.atom * missed).power() * energy.sqrt()).sum() / channels as f32;
    measured.surprise += (measured.amplitude[channel] + missed - measured.predicted[channel]).norm_sqr() / channels as f32;
  }
}
this.residual.weigh(priors, &this.tracks, &this.unexplained);
}
}

#[inline(always)]
fn reshape(this: &mut Resolver, priors: &Priors, channels: usize) {
    for (note, (weights, turns, params)) in priors.notes.iter().zip(&mut this.shapes) {
        let times = window_times() - (window_times() * *weights).sum();
        let bow = times.squared() - (times.squared() * *weights).sum();
        let spreads = [SHAPE_SLOPE_SPREAD, SHAPE_PITCH_SPREAD, SHAPE_CHIRP_SPREAD];
        let mut curvature = spreads.map(|spread| 0.5 / (spread * spread));
        let mut slope = [0, 1, 2].map(|index| -curvature[index] * params[index]);
        for index in note
            .partials
            .clone()
            .filter(|&index| this.measured.partials[index].tracked)
        {
            let (track, ratio) = (&this.tracks[index], priors.partials[index].ratio);
            let precision = Strip::load(&this.precision, track.first_bin);
            let first = this
                .maker
                .atom(*weights * times, *turns * ratio, track.first_offset_bins);
            let second = this
                .maker
                .atom(*weights * bow, *turns * ratio, track.first_offset_bins);
            let turn = std::f32::consts::TAU * ratio;
            for channel in 0..channels {
                let amplitude = this.measured.partials[index].amplitude[channel];
                let residual = this.unexplained.load(channel, track.first_bin) * precision;
                let (a, b) = (
                    first.dot(residual) * amplitude.conj(),
                    second.dot(residual) * amplitude.conj(),
                );
                let (p, q) = (
                    (first.power() * precision).sum() * amplitude.norm_sqr(),
                    (second.power() * precision).sum() * amplitude.norm_sqr(),
                );
                slope[0] += a.re;
                curvature[0] += p;
                slope[1] += turn * a.im;
                curvature[1] += turn * turn * p;
                slope[2] += turn * b.im;
                curvature[2] += turn * turn * q;
            }
        }
        let rates = [SHAPE_SLOPE, SHAPE_PITCH, SHAPE_CHIRP];
        let moves = [0, 1, 2].map(|index| rates[index] * slope[index] / curvature[index]);
        for index in 0..3 {
            params[index] += moves[index];
        }
        *weights = *weights * (times * moves[0]).map(f32::exp);
        *weights = *weights / weights.sum();
        *turns += times * moves[1] + bow * moves[2];
        for index in note
            .partials
            .clone()
            .filter(|&index| this.measured.partials[index].tracked)
        {
            let track = &mut this.tracks[index];
            let atom = this.maker.atom(
                *weights,
                *turns * priors.partials[index].ratio,
                track.first_offset_bins,
            );
            for channel in 0..channels {
                this.unexplained.add(
                    channel,
                    track.first_bin,
                    (track.atom - atom) * this.measured.partials[index].amplitude[channel],
                );
            }
            track.atom = atom;
        }
    }
}

#[inline(always)]
fn solve<const N: usize, const C: usize>(
    this: &mut Resolver,
    priors: &Priors,
    region: usize,
    last: bool,
) {
    let members = &this.regions.order[this.regions.spans[region].clone()];
    let size = members.len().min(N / C);
    let mut factor: Square = [[Complex32::ZERO; MAX_REGION_PARTIALS]; MAX_REGION_PARTIALS];
    let mut evidence = [[Complex32::ZERO; C]; MAX_REGION_PARTIALS];
    let mut offset = [[Complex32::ZERO; C]; MAX_REGION_PARTIALS];
    let mut advances = ComplexLanes::<N>::ZERO;
    let mut filter = Filter::<N>::new();
    for column in 0..size {
        let track = &this.tracks[members[column]];
        let weighted = track.atom * Strip::load(&this.precision, track.first_bin);
        let (mut real, mut imaginary) = ([0.0; 2 * STRIP_BINS], [0.0; 2 * STRIP_BINS]);
        weighted.real.store(&mut real, 0);
        weighted.imaginary.store(&mut imaginary, 0);
        for row in column..size {
            let other = &this.tracks[members[row]];
            let shift = other.first_bin - track.first_bin;
            factor[row][column] = other.atom.dot(ComplexStrip {
                real: Lanes::load(&real, shift),
                imaginary: Lanes::load(&imaginary, shift),
            });
        }
        let measured = &mut this.measured.partials[members[column]];
        factor[column][column].re += track.anchor_precision;
        for channel in 0..C {
            evidence[column][channel] =
                weighted.dot(this.unexplained.load(channel, track.first_bin));
            evidence[column][channel] +=
                (track.anchor[channel] - measured.amplitude[channel]) * track.anchor_precision;
            measured.predicted[channel] = track.last[channel] * track.advance;
            offset[column][channel] = measured.amplitude[channel] - measured.predicted[channel];
            advances.set(column * C + channel, track.advance);
            filter.response[column * C + channel].set(column, measured.predicted[channel]);
        }
    }
    let alone: [f32; MAX_REGION_PARTIALS] = std::array::from_fn(|index| factor[index][index].re);
    kalman::factorise(&mut factor, size);
    for column in 0..size {
        let prior = &priors.partials[members[column]];
        if let Some(past) = prior.previous.map(|previous| &this.past[previous]) {
            for row in 0..size {
                let Some(other) = priors.partials[members[row]]
                    .previous
                    .map(|previous| &this.past[previous])
                else {
                    continue;
                };
                if other.region == past.region {
                    for channel in 0..C {
                        for other_channel in 0..C {
                            filter.covariance[column * C + channel].set(
                                row * C + other_channel,
                                past.columns[channel].at(other.place * C + other_channel),
                            );
                        }
                    }
                }
            }
        }
        for channel in 0..C {
            let state = column * C + channel;
            let lanes = &mut filter.covariance[state];
            *lanes = *lanes * advances * advances.at(state).conj();
            for other_channel in 0..C {
                let row = column * C + other_channel;
                lanes.set(
                    row,
                    lanes.at(row) + prior.image.at(other_channel, channel) * prior.innovation,
                );
            }
        }
    }
    for column in 0..size {
        for channel in 0..C {
            let mut whitened = evidence[column][channel];
            for earlier in 0..column {
                whitened -= factor[column][earlier] * evidence[earlier][channel];
            }
            whitened /= factor[column][column].re;
            evidence[column][channel] = whitened;
            for row in column..size {
                whitened += factor[row][column].conj() * offset[row][channel];
            }
            filter.observe::<C>(&factor, size, (column, channel), whitened, !last);
        }
    }
    for column in 0..size {
        let index = members[column];
        let (track, measured) = (&this.tracks[index], &mut this.measured.partials[index]);
        for channel in 0..C {
            let change = filter.correction.at(column * C + channel) - offset[column][channel];
            measured.amplitude[channel] += change;
            this.unexplained
                .add(channel, track.first_bin, track.atom * -change);
        }
        measured.uncertainty = (0..C)
            .map(|channel| {
                filter.covariance[column * C + channel]
                    .at(column * C + channel)
                    .re
                    .max(0.0)
            })
            .sum::<f32>()
            / C as f32;
        if last {
            let memory = &mut this.present[index];
            (memory.region, memory.place, memory.amplitude) = (region, column, measured.amplitude);

            measured.sensitivity = alone[column].sqrt() / factor[column][column].re;
            for channel in 0..C {
                let state = column * C + channel;
                for row in 0..size * C {
                    memory.columns[channel].set(
                        row,
                        (filter.covariance[state].at(row)
                            + filter.covariance[row].at(state).conj())
                            * 0.5,
                    );
                }
            }
        } else {
            let prior = &priors.partials[index];
            this.modulation.add_slope(prior, filter.pull.at(column));
            for other in 0..size {
                this.modulation.add_curvature(
                    prior,
                    &priors.partials[members[other]],
                    filter.coupling[column].at(other),
                );
            }
        }
    }
}
