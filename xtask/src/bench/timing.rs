//! Plays a case callback by callback, as a host would, with a stopwatch.
//!
//! The engine does the same work in every run, so a callback's median over the runs keeps the
//! engine's own spikes and drops those of the scheduler. The yardstick is timed the same way.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use untutti::Case;
use untutti_engine::{Engine, Mix, Mode, Output, Pan, Strips};

use super::{memory, yardstick};

pub const CALLBACK_SAMPLES: usize = 64;
/// The engine and the yardstick take turns at this much sound: often enough that a machine whose
/// speed wanders slows both alike, and seldom enough that both stay in the cache.
const TURN_SAMPLES: usize = 2048 * CALLBACK_SAMPLES;

#[derive(Default)]
pub struct Timing {
    pub audio_seconds: f64,
    pub engine_seconds: f64,
    pub yardstick_seconds: f64,
    pub engine_bytes: usize,
    /// Each callback's time over its length.
    callback_shares: Vec<f64>,
}

impl Timing {
    pub fn add(&mut self, case: &Case, mode: Mode, runs: usize, is_mixing: bool) -> Result<()> {
        let profile = is_mixing
            .then(|| case.learn(&mut case.engine(mode)?))
            .transpose()?;
        let (mut callbacks, mut yardsticks) = (Vec::new(), Vec::new());
        for _ in 0..runs {
            let (engine, bytes) = memory::held_by(|| case.engine(mode).map(Box::new));
            let mut engine = engine?;
            if let Some(profile) = &profile {
                engine.set_profile(profile.clone());
                remix(&mut engine);
            }
            self.engine_bytes = self.engine_bytes.max(bytes);
            let [callback, yardstick] = play(case, &mut engine);
            callbacks.push(callback);
            yardsticks.push(yardstick);
        }
        let callback_length_seconds = CALLBACK_SAMPLES as f64 / f64::from(case.mix.sample_rate_hz);
        for seconds in medians(&callbacks) {
            self.engine_seconds += seconds;
            self.callback_shares.push(seconds / callback_length_seconds);
        }
        self.yardstick_seconds += medians(&yardsticks).sum::<f64>();
        self.audio_seconds += case.mix.seconds();
        Ok(())
    }

    pub fn callback_percentages<const N: usize>(&mut self, quantiles: [f64; N]) -> [f64; N] {
        self.callback_shares.sort_by(f64::total_cmp);
        let last = self.callback_shares.len().saturating_sub(1) as f64;
        quantiles.map(|quantile| {
            self.callback_shares
                .get((quantile * last).ceil() as usize)
                .map_or(0.0, |share| 100.0 * share)
        })
    }
}

fn remix(engine: &mut Engine) {
    let mut strips = Strips::default();
    (strips.parts[0].gain_db, strips.parts[1].gain_db) = (3.0, -6.0);
    strips.parts[0].pan = Pan::new(-0.5);
    engine.set_strips(strips);
    engine.set_mix(Mix {
        output: Output::Remix,
        ..Mix::default()
    });
}

/// The median over the runs, at each place in them.
fn medians(runs: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    (0..runs[0].len()).map(|index| {
        let mut times: Vec<f64> = runs.iter().map(|run| run[index]).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

/// The time of each callback, and that of each of the yardstick's frames.
fn play(case: &Case, engine: &mut Engine) -> [Vec<f64>; 2] {
    let (channels, samples) = (&case.mix.channels, case.mix.samples());
    let mut events = case.events.iter().peekable();
    let mut times = Vec::with_capacity(samples.div_ceil(CALLBACK_SAMPLES));
    let framing = *engine.framing();
    let (mut round_trips, mut yardstick) =
        (yardstick::round_trip_seconds(channels, framing), Vec::new());
    for start in (0..samples).step_by(CALLBACK_SAMPLES) {
        if start.is_multiple_of(TURN_SAMPLES) {
            let frames = (start + TURN_SAMPLES) / framing.hop_samples - yardstick.len();
            yardstick.extend(round_trips.by_ref().take(frames));
        }
        let end = (start + CALLBACK_SAMPLES).min(samples);
        // A host hands over samples that it has just written, so they are in the cache.
        let mut input = [[0.0; CALLBACK_SAMPLES]; 2];
        for (input, channel) in input.iter_mut().zip(channels) {
            input[..end - start].copy_from_slice(&channel[start..end]);
        }
        let began = Instant::now();
        let mut now = start;
        while now < end {
            while let Some(timed) = events.next_if(|timed| timed.sample as usize <= now) {
                engine.send(timed.event);
            }
            let until = events
                .peek()
                .map_or(end, |timed| end.min(timed.sample as usize));
            let input = input
                .each_ref()
                .map(|channel| &channel[now - start..until - start]);
            let sidechain = case.sidechain.get(now..until).unwrap_or_default();
            now += black_box(engine.process(&input, &[sidechain], &mut ())).samples();
        }
        times.push(began.elapsed().as_secs_f64());
    }
    [times, yardstick]
}
