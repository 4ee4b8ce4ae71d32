//! Makes the tests' notes and sounds, and measures results against them.

use std::f64::consts::TAU;
use std::ops::Range;

use untutti_engine::semitones_to_hz;

pub const RATE_HZ: u32 = 24_000;
const RATE: f64 = RATE_HZ as f64;
const MOST_PARTIALS: u32 = 12;
/// The time constants of a note's two ends.
const ATTACK_SECONDS: f64 = 0.008;
const RELEASE_SECONDS: f64 = 0.025;

#[derive(Clone, Copy)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
    pub onset_seconds: f32,
    pub offset_seconds: f32,
}

pub fn samples(seconds: f32) -> usize {
    (f64::from(seconds) * RATE).round() as usize
}

pub fn span(seconds: Range<f32>) -> Range<usize> {
    samples(seconds.start)..samples(seconds.end)
}

pub fn note(channel: u8, key: u8, seconds: Range<f32>) -> Note {
    Note {
        channel,
        key,
        onset_seconds: seconds.start,
        offset_seconds: seconds.end,
    }
}

/// One key after another from the start, each `seconds` long.
pub fn line(channel: u8, keys: &[u8], seconds: f32) -> Vec<Note> {
    let at = |index: usize| index as f32 * seconds;
    let numbered = keys.iter().enumerate();
    numbered
        .map(|(index, &key)| note(channel, key, at(index)..at(index + 1)))
        .collect()
}

/// Two sustained parts whose partials often collide, and their sounds.
pub struct Duet {
    pub notes: [Vec<Note>; 2],
    pub sounds: [Vec<f32>; 2],
}

impl Duet {
    pub const SECONDS: f32 = 3.0;

    pub fn new() -> Self {
        let notes = [
            line(0, &[67, 69, 71, 72, 69, 67], 0.5),
            line(1, &[48, 53, 55, 52], 0.75),
        ];
        let sounds = notes.each_ref().map(|notes| bowed(notes, Self::SECONDS));
        Self { notes, sounds }
    }

    pub fn all_notes(&self) -> Vec<Note> {
        self.notes.concat()
    }

    pub fn mix(&self) -> Vec<f32> {
        add(&self.sounds[0], &self.sounds[1])
    }
}

/// Harmonic notes, a little out of tune, each with its own vibrato.
pub fn bowed(notes: &[Note], seconds: f32) -> Vec<f32> {
    render(notes, seconds, |note, number, time| {
        let vibrato_hz = 5.0 + 0.3 * f64::from(note.key % 4);
        let detune = 1.0 + 0.002 * (f64::from(note.key % 5) - 2.0);
        let warped = time * detune + 0.004 * (TAU * vibrato_hz * time).sin() / (TAU * vibrato_hz);
        (1.0 - (-time / ATTACK_SECONDS).exp(), number * warped)
    })
}

/// Notes of stiff strings, which start at once and whose upper partials die first.
pub fn struck(notes: &[Note], seconds: f32) -> Vec<f32> {
    let mut sound = render(notes, seconds, |note, number, time| {
        let stiffness = 3e-4 * ((f64::from(note.key) - 60.0) / 10.0).exp2();
        let stretch = (1.0 + stiffness * number * number).sqrt();
        (
            (-time * (0.6 + 0.2 * number)).exp(),
            number * stretch * time,
        )
    });
    let mut noise = fastrand::Rng::with_seed(0);
    for note in notes {
        for (age, sample) in sound
            .iter_mut()
            .skip(samples(note.onset_seconds))
            .take(samples(0.05))
            .enumerate()
        {
            *sample += 0.1 * (noise.f32() - 0.5) * (-(age as f32) / samples(0.008) as f32).exp();
        }
    }
    sound
}

/// Notes of a dull string, whose upper partials are weak and die at once.
pub fn plucked_bass(notes: &[Note], seconds: f32) -> Vec<f32> {
    render(notes, seconds, |_, number, time| {
        let attack = 1.0 - (-time / 0.003).exp();
        (
            2.0 * attack * (-time * (1.5 + number)).exp() / number,
            number * time,
        )
    })
}

/// A voice whose pitch is `semitones` of the time in seconds, and which rests where that is `None`.
pub fn sung(seconds: f32, semitones: impl Fn(f32) -> Option<f32>) -> Vec<f32> {
    let (mut turns, mut hz, mut level) = (0.0, 0.0, 0.0);
    let at = |index: usize| {
        let pitch = semitones(index as f32 / RATE_HZ as f32);
        hz = pitch.map_or(hz, |semitones| f64::from(semitones_to_hz(semitones)));
        level += (f64::from(u8::from(pitch.is_some())) - level) / (0.01 * RATE);
        turns = (turns + hz / RATE).fract();
        let partial = |number: f64| {
            let formant =
                |centre_hz: f64| 2.0 / (1.0 + ((number * hz - centre_hz) / 200.0).powi(2));
            (TAU * turns * number).sin() * (0.5 + formant(650.0) + formant(1500.0)) / number
        };
        (0.08 * level * (1..=MOST_PARTIALS).map(f64::from).map(partial).sum::<f64>()) as f32
    };
    (0..samples(seconds)).map(at).collect()
}

/// `partial` gives the level of a note's numbered partial at its age, and its turns per hertz.
fn render(
    notes: &[Note],
    seconds: f32,
    partial: impl Fn(&Note, f64, f64) -> (f64, f64),
) -> Vec<f32> {
    let mut sound = vec![0.0; samples(seconds)];
    for note in notes {
        let hz = f64::from(semitones_to_hz(f32::from(note.key)));
        let held_seconds = f64::from(note.offset_seconds - note.onset_seconds);
        let length = samples((held_seconds + 8.0 * RELEASE_SECONDS) as f32);
        let numbers = (1..=MOST_PARTIALS)
            .map(f64::from)
            .filter(|number| number * hz < RATE / 4.0);
        for (age, sample) in sound
            .iter_mut()
            .skip(samples(note.onset_seconds))
            .take(length)
            .enumerate()
        {
            let time = age as f64 / RATE;
            let waves = numbers.clone().map(|number| {
                let (level, turns) = partial(note, number, time);
                level / number * (TAU * hz * turns + number * f64::from(note.key)).sin()
            });
            let damper = (-(time - held_seconds).max(0.0) / RELEASE_SECONDS).exp();
            *sample += (0.1 * damper * waves.sum::<f64>()) as f32;
        }
    }
    sound
}

/// Bursts of noise that start at these times, each shaped by `envelope` of its age.
pub fn bursts(starts_seconds: &[f32], envelope: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut noise = fastrand::Rng::with_seed(1);
    let at = |index: usize| {
        let ages = starts_seconds
            .iter()
            .map(|start| index as f32 / RATE_HZ as f32 - start);
        (noise.f32() - 0.5) * ages.filter(|&age| age >= 0.0).map(&envelope).sum::<f32>()
    };
    (0..samples(Duet::SECONDS)).map(at).collect()
}

pub fn snare(starts_seconds: &[f32]) -> Vec<f32> {
    let mut low_passed = 0.0;
    let hiss = bursts(starts_seconds, |age| 4.0 * (-age / 0.04).exp());
    let with_body = |sample: f32| {
        low_passed += 0.3 * (sample - low_passed);
        low_passed
    };
    hiss.into_iter().map(with_body).collect()
}

/// Adds echoes that die with this time constant.
pub fn in_room(dry: &[f32], ring_seconds: f32) -> Vec<f32> {
    let (mut noise, mut wet) = (fastrand::Rng::with_seed(2), dry.to_vec());
    for _ in 0..150 {
        let delay_seconds = 3.0 * ring_seconds * noise.f32();
        let gain = 0.6 * (noise.f32() - 0.5) * (-delay_seconds / ring_seconds).exp();
        wet[samples(delay_seconds)..]
            .iter_mut()
            .zip(dry)
            .for_each(|(wet, dry)| *wet += gain * dry);
    }
    wet
}

/// `pan` gives the place, from -1 to 1, at each time in seconds.
pub fn panned(sound: &[f32], pan: impl Fn(f32) -> f32) -> [Vec<f32>; 2] {
    [f32::cos, f32::sin].map(|law| {
        let gain =
            |index| law((pan(index as f32 / RATE_HZ as f32) + 1.0) * std::f32::consts::FRAC_PI_4);
        let samples = sound.iter().enumerate();
        samples
            .map(|(index, sample)| sample * gain(index))
            .collect()
    })
}

pub fn add_stereo(sounds: &[&[Vec<f32>; 2]]) -> Vec<Vec<f32>> {
    let sum = |channel: usize| {
        sounds
            .iter()
            .map(|sound| sound[channel].clone())
            .reduce(|sum, sound| add(&sum, &sound))
    };
    (0..2).filter_map(sum).collect()
}

/// The top of a sound: its second difference rises by 12 dB an octave.
pub fn brightened(sound: &[f32]) -> Vec<f32> {
    let differences = sound.array_windows().map(|[a, b, c]| a - 2.0 * b + c);
    differences.chain([0.0; 2]).collect()
}

pub fn add(left: &[f32], right: &[f32]) -> Vec<f32> {
    left.iter()
        .zip(right)
        .map(|(left, right)| left + right)
        .collect()
}

pub fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| sample * gain).collect()
}

pub fn minus(left: &[f32], right: &[f32]) -> Vec<f32> {
    add(left, &scaled(right, -1.0))
}

pub fn level_db(sound: &[f32]) -> f32 {
    let energy: f64 = sound.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    (10.0 * (energy / sound.len() as f64).log10()) as f32
}

/// Plain signal-to-distortion ratio.
pub fn sdr_db(source: &[f32], estimate: &[f32]) -> f32 {
    level_db(source) - level_db(&minus(source, estimate))
}

/// The largest third difference, which a click raises far above that of any low note.
pub fn roughness(sound: &[f32]) -> f32 {
    let differences = sound
        .array_windows()
        .map(|[a, b, c, d]| (a - d + 3.0 * (c - b)).abs());
    differences.fold(0.0, f32::max)
}

#[track_caller]
pub fn assert_above(value: f32, least: f32) {
    println!(
        "{value} against {least} at {}",
        std::panic::Location::caller()
    );
    assert!(value > least, "{value} is not above {least}");
}
