//! Reads any bytes as things that a host could do, and checks what must hold whatever they are.
//!
//! The property tests feed it seeded bytes, and the `events` fuzz target feeds it its own.

use std::f32::consts::TAU;

use arbitrary::{Result, Unstructured};
use untutti_engine::*;

const MOST_ACTIONS: usize = 120;
/// In hops, so that a sound is as long at every rate.
const LONGEST_SOUND_HOPS: usize = 6;
/// Checking each sample costs more than making it, and at 192 kHz a fuzzer would spend its time
/// there. This is 7 s at 48 kHz, which only scripts at higher rates reach in the usual 1,200 bytes.
const MOST_SAMPLES: usize = 336_000;
const ODD_NUMBERS: [f32; 8] = [
    f32::NAN,
    f32::INFINITY,
    f32::MIN,
    f32::MAX,
    1e-40,
    0.0,
    -1.0,
    1e3,
];
/// The controllers that mean something, with the values that select registered parameters.
const CONTROLLERS: [u8; 11] = [6, 38, 64, 66, 99, 100, 101, 120, 121, 123, 255];
const CONTROLLER_VALUES: [u8; 8] = [0, 0, 1, 2, 6, 64, 127, 255];

enum Action {
    Send(Event),
    /// This many note-ons, over all keys and channels.
    Cluster(usize),
    Set(Settings),
    Mix(Mix),
    Focus(f32),
    Forget,
    Reset,
    /// A reset that keeps what is held, as at Play.
    Restart,
    /// Left, right and the sidechain.
    Play([Vec<f32>; 3]),
}

pub struct Script {
    config: Config,
    block_samples: [usize; 4],
    actions: Vec<Action>,
}

impl Script {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let source = &mut Unstructured::new(bytes);
        let any_rate_hz = source.int_in_range(SAMPLE_RATES_HZ)?;
        let config = Config {
            sample_rate_hz: *source.choose(&[
                8_000,
                8_000,
                11_025,
                16_000,
                44_100,
                48_000,
                192_000,
                any_rate_hz,
            ])?,
            channels: source.int_in_range(1..=MAX_CHANNELS)?,
            mode: *source.choose(&[Mode::Live, Mode::Balanced, Mode::Studio])?,
        };
        let hop_samples = Framing::new(config).unwrap().hop_samples;
        let block_samples = [
            1,
            7,
            source.int_in_range(0..=64)?,
            source.int_in_range(0..=600)?,
        ];
        let (mut actions, mut samples) = (Vec::new(), 0);
        while !source.is_empty() && actions.len() < MOST_ACTIONS && samples < MOST_SAMPLES {
            let action = action(source, config, hop_samples)?;
            if let Action::Play([left, ..]) = &action {
                samples += left.len();
            }
            actions.push(action);
        }
        Ok(Self {
            config,
            block_samples,
            actions,
        })
    }

    /// Panics unless the output is finite, adds up, is the same for any blocks, and is made without
    /// allocating. Returns whether any part was heard.
    pub fn check(&self) -> bool {
        let whole = self.play(&[usize::MAX]);
        assert!(
            whole == self.play(&self.block_samples),
            "the blocks changed the output"
        );
        whole.heard
    }

    fn play(&self, block_samples: &[usize]) -> Outcome {
        let mut engine = Engine::new(self.config).unwrap();
        let mut outcome = Outcome::default();
        let mut sizes = block_samples.iter().copied().cycle();
        let allocations = allocation_counter::measure(|| {
            for action in &self.actions {
                perform(action, &mut engine, &mut sizes, &mut outcome);
            }
        });
        assert_eq!(
            (allocations.count_total, allocations.count_current),
            (0, 0),
            "it used the heap"
        );
        outcome
    }
}

fn perform(
    action: &Action,
    engine: &mut Engine,
    sizes: &mut impl Iterator<Item = usize>,
    outcome: &mut Outcome,
) {
    match action {
        Action::Send(event) => engine.send(*event),
        Action::Cluster(count) => (0..*count).for_each(|index| {
            let (channel, key) = ((index / 128) as u8, (index * 37 % 128) as u8);
            engine.send(Event::NoteOn {
                channel,
                key,
                velocity: 0.5,
                voice_id: None,
            });
        }),
        Action::Set(settings) => engine.set_settings(*settings),
        Action::Mix(mix) => engine.set_mix(*mix),
        Action::Focus(percent) => engine.set_focus_percent(*percent),
        Action::Forget => engine.forget(),
        Action::Reset => engine.reset(),
        Action::Restart => {
            let held = engine.take_held();
            engine.reset();
            engine.hold(&held);
        }
        Action::Play(sounds) => {
            let mut rest = sounds.each_ref().map(Vec::as_slice);
            while let (Some(size), left @ 1..) = (sizes.next(), rest[0].len()) {
                let offered = rest.map(|sound| &sound[..size.min(left)]);
                let channels = engine.framing().channels;
                let block = engine.process(&offered[..channels], &offered[2..], outcome);
                (0..channels).for_each(|channel| outcome.add(block, channel));
                rest = rest.map(|sound| &sound[block.samples()..]);
            }
        }
    }
}

#[derive(Default, PartialEq)]
struct Outcome {
    /// A hash of each channel's outputs.
    hashes: [u64; MAX_CHANNELS],
    heard: bool,
}

impl Outcome {
    fn add(&mut self, block: &Block, channel: usize) {
        let parts: [_; Part::COUNT] =
            std::array::from_fn(|index| block.part(Part::from_index(index).unwrap(), channel));
        for (index, &dry) in block.dry(channel).iter().enumerate() {
            let (main, rest) = (block.main(channel)[index], block.rest(channel)[index]);
            let sum = parts.iter().map(|part| part[index]).sum::<f32>();
            let scale = parts.iter().map(|part| part[index].abs()).sum::<f32>();
            assert!(
                main.is_finite() && scale.is_finite(),
                "the output is not finite"
            );
            assert!(
                (sum + rest - dry).abs() <= 1e-5 * (scale + dry.abs()),
                "the parts do not add up"
            );
            self.heard |= scale > 0.0;
            for value in [main, rest, scale] {
                // Adding zero makes the two zeros one.
                let bits = u64::from((value + 0.0).to_bits());
                self.hashes[channel] = self.hashes[channel].wrapping_mul(0x0100_0000_01b3) ^ bits;
            }
        }
    }
}

impl Observer for Outcome {
    fn frame(&mut self, report: &FrameReport<'_>) {
        assert!(report.notes.len() <= MAX_NOTES);
        for (index, note) in report.notes.iter().enumerate() {
            let sum = note.pitch_semitones + note.power + note.presence + note.place.pan;
            assert!(sum.is_finite() && note.key < 128, "{note:?}");
            assert!(
                report.notes[..index]
                    .iter()
                    .all(|other| other.id != note.id),
                "doubled: {note:?}"
            );
        }
    }
}

fn action(source: &mut Unstructured, config: Config, hop_samples: usize) -> Result<Action> {
    Ok(match source.int_in_range(0..=63)? {
        0..=19 => {
            let samples = source.int_in_range(0..=LONGEST_SOUND_HOPS * hop_samples)?;
            let mut next = || sound(source, config, samples);
            Action::Play([next()?, next()?, next()?])
        }
        20..=55 => Action::Send(event(source)?),
        56..=58 => Action::Set(settings(source)?),
        59..=61 => Action::Mix(Mix {
            source: Part::from_index(source.choose_index(Part::COUNT)?).unwrap(),
            output: *source.choose(&[Output::Isolate, Output::Remove, Output::Remix])?,
            source_gain_db: number(source, -60.0, 12.0)?,
            rest_gain_db: number(source, -60.0, 12.0)?,
            bypass: source.ratio(1, 4)?,
        }),
        _ => match source.int_in_range(0..=4)? {
            0 => Action::Cluster(*source.choose(&[20, 90, 2048])?),
            1 => Action::Forget,
            2 => Action::Restart,
            3 => Action::Focus(number(source, 0.0, 100.0)?),
            _ => Action::Reset,
        },
    })
}

/// Mostly in the range, and sometimes what no host should send.
fn number(source: &mut Unstructured, lowest: f32, highest: f32) -> Result<f32> {
    let byte: u8 = source.arbitrary()?;
    let odd = ODD_NUMBERS.get(usize::from(u8::MAX - byte)).copied();
    Ok(odd.unwrap_or(lowest + (highest - lowest) * f32::from(byte) / 247.0))
}

/// Mostly one of a few, so that events and sounds meet.
fn one_of(source: &mut Unstructured, usual: &[u8]) -> Result<u8> {
    let any = source.arbitrary()?;
    Ok(if source.ratio(7, 8)? {
        *source.choose(usual)?
    } else {
        any
    })
}

fn key(source: &mut Unstructured) -> Result<u8> {
    one_of(source, &[0, 36, 48, 55, 60, 60, 61, 72, 127])
}

fn event(source: &mut Unstructured) -> Result<Event> {
    let (channel, key) = (one_of(source, &[0, 0, 1, 2, 15])?, key(source)?);
    let voice_id = *source.choose(&[None, None, Some(1), Some(-1)])?;
    let notes = NoteMatch {
        channel: source.ratio(7, 8)?.then_some(channel),
        key: source.ratio(7, 8)?.then_some(key),
        voice_id,
    };
    Ok(match source.int_in_range(0..=25)? {
        0..=8 => Event::NoteOn {
            channel,
            key,
            velocity: number(source, 0.0, 1.0)?,
            voice_id,
        },
        9..=12 => Event::NoteOff(notes),
        13 => Event::Choke(notes),
        14 => Event::NoteTuning {
            notes,
            semitones: number(source, -120.0, 120.0)?,
        },
        15..=17 => Event::PitchBend {
            channel,
            amount: number(source, -1.0, 1.0)?,
        },
        18 => *source.choose(&[Event::Interrupt, Event::Jump, Event::Stop])?,
        19 => Event::BaseTuning {
            notes,
            semitones: number(source, -120.0, 120.0)?,
        },
        20 => Event::RestNoteOn {
            key,
            velocity: number(source, 0.0, 1.0)?,
            voice_id: voice_id.unwrap_or_default(),
        },
        _ => Event::Controller {
            channel,
            number: one_of(source, &CONTROLLERS)?,
            value: one_of(source, &CONTROLLER_VALUES)?,
        },
    })
}

fn settings(source: &mut Unstructured) -> Result<Settings> {
    let any_delay_ms = number(source, -100.0, 500.0)?;
    Ok(Settings {
        guide: *source.choose(&[GuideSource::Midi, GuideSource::Sidechain, GuideSource::Auto])?,
        parts_by: *source.choose(&[
            PartsBy::Channel,
            PartsBy::Mpe,
            PartsBy::Voice,
            PartsBy::KeySplit,
        ])?,
        instrument: *source.choose(&[Instrument::Sustained, Instrument::Piano])?,
        tuning_hz: number(source, 400.0, 480.0)?,
        transpose_semitones: *source.choose(&[0, 0, 0, 12, -36, i32::MAX, i32::MIN])?,
        bend_range_semitones: number(source, 0.0, 96.0)?,
        guide_delay_ms: *source.choose(&[0.0, any_delay_ms])?,
        release_ms: number(source, 10.0, 2000.0)?,
        split_key: key(source)?,
        auto_parts: one_of(source, &[1, 4, 8])?,
    })
}

fn sound(source: &mut Unstructured, config: Config, samples: usize) -> Result<Vec<f32>> {
    let turns_per_sample = semitones_to_hz(f32::from(key(source)?)) / config.sample_rate_hz as f32;
    let level = number(source, 0.0, 1.0)?.powi(3);
    let odd = *source.choose(&ODD_NUMBERS)?;
    let shape = source.int_in_range(0..=7)?;
    let mut noise = fastrand::Rng::with_seed(source.arbitrary::<u8>()?.into());
    let sample = |index: usize| match shape {
        0..=2 => level * ((index as f32 * turns_per_sample).fract() - 0.5),
        3 => level * (TAU * index as f32 * turns_per_sample).sin(),
        4 => level * (noise.f32() - 0.5),
        5 if index == 0 => odd,
        6 => odd,
        _ => 0.0,
    };
    Ok((0..samples).map(sample).collect())
}
