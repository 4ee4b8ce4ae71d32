//! Made-up inputs that show how the cost grows.

use std::f32::consts::TAU;

use untutti::{Audio, Case, Stems, TimedEvent};
use untutti_engine::{Event, Instrument, NoteMatch, Settings, semitones_to_hz};

const SECONDS: usize = 8;
/// The cluster is struck anew this often, one key after another, so that it never stops sounding.
const STRIKE_SECONDS: usize = 2;
/// The cluster spreads over these keys, and each has this many stiff, decaying partials.
const LOWEST_KEY: usize = 30;
const KEY_SPAN: usize = 64;
const PARTIALS: usize = 12;
const STIFFNESS: f32 = 3e-4;
const DECAY_PER_SECOND: f32 = 1.0;

/// The case with only its first channel's notes given.
pub fn with_first_part_only(case: &Case) -> Case {
    let mut case = case.clone();
    case.events.retain(|timed| {
        !matches!(
            timed.event,
            Event::NoteOn { channel: 1.., .. } | Event::NoteAhead { channel: 1.., .. }
        )
    });
    case
}

pub fn silence(sample_rate_hz: u32) -> Case {
    Case {
        mix: Audio {
            sample_rate_hz,
            channels: vec![vec![0.0; SECONDS * sample_rate_hz as usize]; 2],
        },
        events: Vec::new(),
        sidechain: Vec::new(),
        settings: Settings::default(),
        references: Stems::new(),
    }
}

/// `count` piano notes that all sound at once, in two parts.
pub fn piano_cluster(sample_rate_hz: u32, count: usize) -> Case {
    let mut case = silence(sample_rate_hz);
    case.settings.instrument = Instrument::Piano;
    let strike_samples = STRIKE_SECONDS * sample_rate_hz as usize;
    for index in 0..count {
        let (key, channel) = (
            (LOWEST_KEY + index * KEY_SPAN / count) as u8,
            (2 * index / count) as u8,
        );
        let tone = string(key, strike_samples, sample_rate_hz);
        let right_share = (index as f32 + 0.5) / count as f32;
        for start in
            (index * strike_samples / (4 * count)..case.mix.samples()).step_by(strike_samples)
        {
            let note_on = Event::NoteOn {
                channel,
                key,
                velocity: 0.7,
                voice_id: None,
            };
            let events = [Event::NoteOff(NoteMatch::key(channel, key)), note_on];
            case.events.extend(events.map(|event| TimedEvent {
                sample: start as _,
                event,
            }));
            for (mix, share) in case
                .mix
                .channels
                .iter_mut()
                .zip([1.0 - right_share, right_share])
            {
                mix[start..]
                    .iter_mut()
                    .zip(&tone)
                    .for_each(|(mix, tone)| *mix += tone * share / count as f32);
            }
        }
    }
    case.events.sort_by_key(|timed| timed.sample);
    case
}

fn string(key: u8, samples: usize, sample_rate_hz: u32) -> Vec<f32> {
    let fundamental_hz = semitones_to_hz(key.into());
    let at = |seconds: f32| -> f32 {
        let partials = (1..=PARTIALS).map(|number| number as f32).map(|number| {
            let hz = fundamental_hz * number * (1.0 + STIFFNESS * number * number).sqrt();
            (TAU * (hz * seconds).fract()).sin() / number
        });
        partials.sum::<f32>() * (-DECAY_PER_SECOND * seconds).exp()
    };
    (0..samples)
        .map(|index| at(index as f32 / sample_rate_hz as f32))
        .collect()
}
