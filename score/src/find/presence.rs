//! Tells whether a tracked line is what was asked for. Some path is always the best, also through a
//! guitar solo or through noise.

use super::Line;
use super::salience::{SIDE_SHARE, bin_hz, bin_of};
use super::track::Tracked;
use crate::Features;
use crate::features::{BINS, BINS_PER_SEMITONE, frame_at};

/// A partial is read from the bins within this many of where it is due.
const REACH_BINS: usize = 2;
const VOICE_HARMONICS: usize = 8;
/// Lower partials are measured too coarsely, and are mostly the bass's.
const LOWEST_VOICE_HZ: f32 = 200.0;
/// A singer's pitch moves by more than this from a frame to the next but one, most of the time. A
/// fret, a key or a valve holds it stiller.
const WANDER_SEMITONES: f32 = 0.05;
const WANDER_FRAMES: usize = 2;
/// So many frames at a note's start still hear the note before.
const SETTLING_FRAMES: usize = 3;
/// Each frame votes for a singer or against. A change of player must win by so many votes, or by
/// fewer after a breath.
const HANDOVER_VOTES: f32 = 16.0;
const BREATH_HANDOVER_VOTES: f32 = 8.0;
const BREATH_SECONDS: f64 = 0.3;
/// Less of the tracked line than this is a few bent notes of an instrument.
const LEAST_SUNG_SHARE: f32 = 0.2;
/// A voice's partials hold this share of the power in their range. Those of noise hold less.
const LEAST_VOICE_SHARE: f32 = 0.3;
/// A bass's first partials hold this share of all power, and its middle key is no higher than the
/// next. A guitar's low strings are fainter, and a tenor lies higher.
const BASS_HARMONICS: usize = 2;
const LEAST_BASS_SHARE: f32 = 0.1;
const HIGHEST_MIDDLE_BASS_KEY: i32 = 48;

/// A partial's amplitude, and how far it lies from where it is due.
#[derive(Clone, Copy)]
struct Partial {
    amplitude: f32,
    semitones: f32,
}

/// One frame of a note.
struct Sighting {
    partials: Vec<Partial>,
    /// Of the power in their range.
    share: f32,
}

/// The notes that are the line's. There are none if it is not in the recording.
pub fn kept(
    line: Line,
    notes: Vec<Tracked>,
    features: &Features,
    tuning_semitones: f32,
) -> Vec<Tracked> {
    let (harmonics, lowest_hz) = match line {
        Line::Voice => (VOICE_HARMONICS, LOWEST_VOICE_HZ),
        Line::Bass => (BASS_HARMONICS, 0.0),
    };
    let first_bin = (0..BINS).find(|&bin| bin_hz(bin) >= lowest_hz).unwrap_or(0);
    let sight = |note: &Tracked| {
        let frames = features.frames()[note.frames.clone()].iter();
        let semitones = note.key as f32 + tuning_semitones;
        let sighting = |amplitudes| Sighting::new(&amplitudes, semitones, harmonics, first_bin);
        Vec::from_iter(frames.map(|frame| sighting(frame.centred_amplitudes(SIDE_SHARE))))
    };
    let frames =
        |notes: &[Tracked]| notes.iter().map(|note| note.frames.len()).sum::<usize>() as f32;
    match line {
        Line::Voice => {
            let sung = sung(&notes, notes.iter().map(|note| votes(&sight(note))));
            let is_present = frames(&sung) >= LEAST_SUNG_SHARE * frames(&notes);
            if is_present { sung } else { Vec::new() }
        }
        Line::Bass => {
            let keys = notes
                .iter()
                .flat_map(|note| note.frames.clone().map(|_| note.key));
            let shares = notes.iter().flat_map(sight).map(|it| it.share);
            let is_present = median(keys, i32::cmp) <= Some(HIGHEST_MIDDLE_BASS_KEY)
                && median(shares, f32::total_cmp) >= Some(LEAST_BASS_SHARE);
            if is_present { notes } else { Vec::new() }
        }
    }
}

/// How many more of a note's frames are clear and wander than not.
fn votes(sightings: &[Sighting]) -> f32 {
    let settled = SETTLING_FRAMES..sightings.len() - 1;
    let is_sung = |frame: usize| {
        let (now, earlier) = (&sightings[frame], &sightings[frame - WANDER_FRAMES]);
        now.share >= LEAST_VOICE_SHARE && now.step(earlier).abs() > WANDER_SEMITONES
    };
    settled
        .map(|frame| if is_sung(frame) { 1.0 } else { -1.0 })
        .sum()
}

/// The notes that the best path between a singer and another player gives to the singer.
fn sung(notes: &[Tracked], votes: impl Iterator<Item = f32>) -> Vec<Tracked> {
    // How far the best path that ends with the singer leads the one that does not.
    let (mut lead, mut last_end, mut steps) = (0f32, 0, Vec::new());
    for (note, votes) in notes.iter().zip(votes) {
        let handover = match note.frames.start - last_end >= frame_at(BREATH_SECONDS) {
            true => BREATH_HANDOVER_VOTES,
            false => HANDOVER_VOTES,
        };
        // With a greater lead, the best path to either player comes from the leader.
        steps.push((lead.abs() > handover).then_some(lead > 0.0));
        (lead, last_end) = (lead.clamp(-handover, handover) + votes, note.frames.end);
    }
    let (mut is_sung, mut sung) = (lead > 0.0, Vec::new());
    for (note, before) in notes.iter().zip(steps).rev() {
        sung.extend(is_sung.then(|| note.clone()));
        is_sung = before.unwrap_or(is_sung);
    }
    sung.reverse();
    sung
}

fn median<T: Copy>(
    values: impl Iterator<Item = T>,
    order: fn(&T, &T) -> std::cmp::Ordering,
) -> Option<T> {
    let mut values = Vec::from_iter(values);
    values.sort_by(order);
    values.get(values.len() / 2).copied()
}

impl Sighting {
    fn new(amplitudes: &[f32; BINS], semitones: f32, harmonics: usize, first_bin: usize) -> Self {
        let power = |bins: &[f32]| {
            bins.iter()
                .map(|amplitude| amplitude * amplitude)
                .sum::<f32>()
        };
        let mut own_power = 0.0;
        let partial = |harmonic: usize| {
            let due = bin_of(semitones, harmonic);
            let first = (due.round() as usize).saturating_sub(REACH_BINS);
            let near = amplitudes
                .get(first..=first + 2 * REACH_BINS)
                .filter(|_| due >= first_bin as f32)?;
            own_power += power(near);
            let amplitude = near.iter().sum::<f32>() + f32::MIN_POSITIVE;
            let moments = near
                .iter()
                .zip(first..)
                .map(|(part, bin)| part * (bin as f32 - due));
            let semitones = moments.sum::<f32>() / amplitude / BINS_PER_SEMITONE as f32;
            Some(Partial {
                amplitude,
                semitones,
            })
        };
        Self {
            partials: (1..=harmonics).filter_map(partial).collect(),
            share: own_power / (power(&amplitudes[first_bin..]) + f32::MIN_POSITIVE),
        }
    }

    /// How far the pitch has moved. It is a weighted median, as some partials are other players'.
    fn step(&self, earlier: &Self) -> f32 {
        let mut steps = Vec::from_iter(self.partials.iter().zip(&earlier.partials).map(
            |(now, then)| {
                (
                    now.semitones - then.semitones,
                    now.amplitude.min(then.amplitude).sqrt(),
                )
            },
        ));
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = steps.iter().map(|step| step.1).sum::<f32>() / 2.0;
        let middle = steps.iter().find(|step| {
            left -= step.1;
            left <= 0.0
        });
        middle.map_or(0.0, |step| step.0)
    }
}
