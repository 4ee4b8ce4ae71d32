//! Plays one job for `training/recorder.py`, and writes what the two networks were shown.
//!
//! Both standard input and standard output are rows of 32-bit floats, each after its length. The
//! features are bytes, packed four to a float.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Read, Write};

use untutti_engine::training::Example;
use untutti_engine::*;

const MODES: [Mode; 3] = [Mode::Studio, Mode::Balanced, Mode::Live];
/// Features lie within 4 of 0.
const STEPS_PER_UNIT: f32 = 31.75;

fn read_row(input: &mut impl Read) -> io::Result<Vec<f32>> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let mut bytes = vec![0; 4 * u32::from_le_bytes(length) as usize];
    input.read_exact(&mut bytes)?;
    Ok(bytes
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(f32::from_le_bytes)
        .collect())
}

fn write_row(output: &mut impl Write, row: &[f32]) -> io::Result<()> {
    let bytes: Vec<_> = row.iter().map(|value| value.to_le_bytes()).collect();
    write_bytes(output, bytes.as_flattened())
}

fn write_bytes(output: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    output.write_all(&(bytes.len() as u32 / 4).to_le_bytes())?;
    output.write_all(bytes)
}

fn as_byte(feature: f32) -> u8 {
    /// Adding this leaves the nearest whole number in the lowest bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    (feature * STEPS_PER_UNIT + ROUNDER).to_bits() as u8
}

/// Takes five numbers: the sample, the kind, the channel, the key or controller, and the value.
fn event_of(&[sample, kind, channel, key, value]: &[f32; 5]) -> (usize, Event) {
    let (channel, key) = (channel as u8, key as u8);
    let event = match kind as u8 {
        0 => Event::NoteOff(NoteMatch::key(channel, key)),
        1 => Event::PitchBend {
            channel,
            amount: value,
        },
        2 => Event::Controller {
            channel,
            number: key,
            value: value as u8,
        },
        4 => Event::NoteAhead {
            channel,
            key,
            seconds: value,
        },
        _ => Event::NoteOn {
            channel,
            key,
            velocity: value,
            voice_id: None,
        },
    };
    (sample as usize, event)
}

fn play(
    engine: &mut Engine,
    sound: &[Vec<f32>],
    sidechain: &[f32],
    mut events: &[(usize, Event)],
    observer: &mut dyn Observer,
    mut take: impl FnMut(usize, &Block),
) {
    let mut now = 0;
    while now < sound[0].len() {
        while let Some((&(_, event), later)) =
            events.split_first().filter(|(next, _)| next.0 <= now)
        {
            engine.send(event);
            events = later;
        }
        let until = events
            .first()
            .map_or(usize::MAX, |next| next.0)
            .min(sound[0].len());
        let input: Vec<_> = sound.iter().map(|channel| &channel[now..until]).collect();
        let block = engine.process(
            &input,
            &[sidechain.get(now..).unwrap_or_default()],
            observer,
        );
        take(now, block);
        now += block.samples();
    }
}

/// One part as it really is, and what was recorded of it.
#[derive(Default)]
struct Truth {
    sound: Vec<Vec<f32>>,
    spectra: BTreeMap<i64, Spectrum>,
    power: f32,
    /// For the contour and for the weighting: the features, and what the answers are made from.
    features: [Vec<u8>; 2],
    answers: [Vec<f32>; 2],
    bands: usize,
}

impl Observer for Truth {
    fn frame(&mut self, report: &FrameReport<'_>) {
        let power: f32 = (0..report.mix.bins())
            .map(|bin| report.mix.power(bin))
            .sum();
        self.power += power * self.sound.len() as f32;
        self.spectra
            .insert(report.centre_sample, report.mix.clone());
    }
}

struct Recorder {
    truths: BTreeMap<usize, Truth>,
    /// Whether the contour's and the weighting's examples are wanted.
    wanted: [bool; 2],
}

impl Observer for Recorder {
    fn wants_examples(&self) -> bool {
        self.wanted.contains(&true)
    }

    fn example(&mut self, example: &Example<'_>) {
        let stage = usize::from(example.guide_semitones.is_none());
        let Some(truth) = self
            .truths
            .get_mut(&example.part.index())
            .filter(|_| self.wanted[stage])
        else {
            return;
        };
        // The sound may end before the truth's last frame is reported.
        let spectrum = truth.spectra.get(&example.centre_sample);
        if stage == 1 && spectrum.is_none() {
            return;
        }
        for row in example.features() {
            truth.features[stage].extend(row.iter().map(|&feature| as_byte(feature)));
        }
        if let Some(semitones) = example.guide_semitones {
            truth.answers[stage].extend([example.centre_sample as f32, semitones]);
        } else if let Some(spectrum) = spectrum {
            truth.bands = example.features().len();
            let products = example.products(spectrum);
            truth.answers[stage].extend(products.as_flattened());
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let input = &mut io::stdin().lock();
    let [rate_hz, channels, mode, is_piano, wanted, learns] = read_row(input)?[..] else {
        return Err("the first row is not the settings".into());
    };
    let config = Config {
        sample_rate_hz: rate_hz as u32,
        channels: channels as usize,
        mode: MODES[mode as usize],
    };
    let events: Vec<_> = read_row(input)?
        .as_chunks()
        .0
        .iter()
        .map(event_of)
        .collect();
    let (sidechain, parts, places) = (read_row(input)?, read_row(input)?, read_row(input)?);
    let mut read_sound =
        || -> io::Result<Vec<_>> { (0..config.channels).map(|_| read_row(input)).collect() };
    let mix = read_sound()?;
    let mut recorder = Recorder {
        truths: BTreeMap::new(),
        wanted: [wanted == 1.0, wanted == 2.0],
    };
    let mut sounds = Vec::new();
    for part in parts {
        let sound = read_sound()?;
        let mut truth = Truth {
            sound: sound.clone(),
            ..Truth::default()
        };
        if recorder.wanted[1] {
            let mut analyser = Engine::new(config)?;
            analyser.switch_off(Stage::Listener);
            play(&mut analyser, &sound, &[], &[], &mut truth, |_, _| {});
        }
        recorder.truths.insert(part as usize, truth);
        sounds.push((part as usize, sound, 0.0f64));
    }

    let mut engine = Engine::new(config)?;
    engine.set_settings(Settings {
        guide: if sidechain.is_empty() {
            GuideSource::Midi
        } else {
            GuideSource::Sidechain
        },
        instrument: if is_piano > 0.0 {
            Instrument::Piano
        } else {
            Instrument::Sustained
        },
        ..Settings::default()
    });
    for name in std::env::args().skip(1) {
        let stage = Stage::ALL.iter().find(|stage| stage.name() == name);
        engine.switch_off(*stage.ok_or("an argument is not the name of a stage")?);
    }
    for &[index, pan] in places.as_chunks().0 {
        engine.set_place(
            Part::from_index(index as usize).unwrap_or_default(),
            Some(Pan::new(pan)),
        );
    }
    if learns > 0.0 {
        let mut lesson = Lesson::default();
        engine.set_learning(true);
        play(&mut engine, &mix, &sidechain, &events, &mut (), |_, _| {});
        engine.copy_lesson(&mut lesson);
        engine.set_learning(false);
        engine.set_profile(Profile::default().with(&lesson));
        engine.reset();
    }
    let latency = engine.latency_samples();
    play(
        &mut engine,
        &mix,
        &sidechain,
        &events,
        &mut recorder,
        |now, block| {
            for (index, sound, error) in &mut sounds {
                let part = Part::from_index(*index).unwrap_or_default();
                for (channel, truth) in sound.iter().enumerate() {
                    let estimate = block
                        .part(part, channel)
                        .iter()
                        .skip(latency.saturating_sub(now));
                    let squares = estimate
                        .zip(&truth[now.saturating_sub(latency)..])
                        .map(|(a, b)| (a - b).powi(2));
                    *error += f64::from(squares.sum::<f32>());
                }
            }
        },
    );

    let output = &mut BufWriter::new(io::stdout().lock());
    for (index, _, error) in sounds {
        let (truth, stage) = (&recorder.truths[&index], usize::from(recorder.wanted[1]));
        write_row(
            output,
            &[
                error as f32,
                truth.power,
                truth.bands as f32,
                engine.framing().hop_seconds(),
            ],
        )?;
        write_bytes(output, &truth.features[stage])?;
        write_row(output, &truth.answers[stage])?;
    }
    Ok(output.flush()?)
}
