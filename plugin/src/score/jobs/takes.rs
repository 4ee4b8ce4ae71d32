//! The features of what has played since the listening began, by its place on the timeline.

use std::ops::Range;

use untutti_score::{Analyser, Features};

use crate::score::bridge::Chunk;

/// The features of an hour take 50 MB.
const LONGEST_SECONDS: f64 = 3600.0;
/// Less is someone looking for a place, and has too few notes to be found in a score.
const SHORTEST_SECONDS: f64 = 3.0;
/// A gap of up to this length is left silent within a take. After a longer one another begins.
const LONGEST_GAP_SECONDS: f64 = 2.0;

/// One stretch of the timeline. What is played again replaces what was there.
pub struct Take {
    pub seconds: Range<f64>,
    /// They count from the start of `seconds`.
    pub features: Features,
}

/// What has played without a break, into the last take.
struct Run {
    analyser: Analyser,
    format: (u32, usize),
    next_sample: i64,
}

#[derive(Default)]
pub struct Takes {
    edition: u64,
    /// The one that was last played comes last.
    takes: Vec<Take>,
    run: Option<Run>,
}

impl Take {
    pub fn length_seconds(&self) -> f64 {
        self.seconds.end - self.seconds.start
    }
}

impl Takes {
    pub fn edition(&self) -> u64 {
        self.edition
    }

    pub fn stretches(&self) -> Vec<Range<f64>> {
        self.takes.iter().map(|it| it.seconds.clone()).collect()
    }

    pub fn is_full(&self) -> bool {
        self.takes.iter().map(Take::length_seconds).sum::<f64>() >= LONGEST_SECONDS
    }

    pub fn has_enough(&self) -> bool {
        (self.takes.iter()).any(|take| take.length_seconds() >= SHORTEST_SECONDS)
    }

    pub fn hear(&mut self, chunk: &Chunk) {
        if chunk.edition != self.edition {
            *self = Self::default();
            self.edition = chunk.edition;
        }
        if self.is_full() {
            return;
        }
        let rate_hz = f64::from(chunk.sample_rate_hz);
        let goes_on = |run: &Run| chunk.goes_on_from(run.format, run.next_sample);
        if !self.run.as_ref().is_some_and(goes_on) {
            self.begin_run(chunk);
        }
        if let (Some(run), Some(take)) = (&mut self.run, self.takes.last_mut()) {
            run.analyser.hear(&chunk.channels(), &mut take.features);
            run.next_sample += chunk.samples as i64;
            take.seconds.end = take.seconds.end.max(run.next_sample as f64 / rate_hz);
        }
    }

    /// Those that are worth using, each to be laid over those before it.
    pub fn finish(mut self) -> Vec<Take> {
        self.end_run();
        self.takes
            .retain(|take| take.length_seconds() >= SHORTEST_SECONDS);
        self.takes
    }

    fn begin_run(&mut self, chunk: &Chunk) {
        self.end_run();
        let rate_hz = f64::from(chunk.sample_rate_hz);
        let seconds = chunk.start_sample as f64 / rate_hz;
        let reaches =
            |it: &Take| (it.seconds.start..it.seconds.end + LONGEST_GAP_SECONDS).contains(&seconds);
        let take = match self.takes.iter().rposition(reaches) {
            Some(index) => self.takes.remove(index),
            None => Take {
                seconds: seconds..seconds,
                features: Features::default(),
            },
        };
        // Scrubbing would otherwise leave crumbs without end.
        self.takes
            .retain(|take| take.length_seconds() >= SHORTEST_SECONDS);
        let into_samples = ((seconds - take.seconds.start) * rate_hz).round() as u64;
        self.run = Some(Run {
            analyser: Analyser::new(chunk.sample_rate_hz, chunk.channels, into_samples),
            format: chunk.format(),
            next_sample: chunk.start_sample,
        });
        self.takes.push(take);
    }

    fn end_run(&mut self) {
        if let (Some(run), Some(mut last)) = (self.run.take(), self.takes.pop()) {
            run.analyser.finish(&mut last.features);
            let Range { start, end } = last.seconds;
            (self.takes).retain(|take| take.seconds.start < start || take.seconds.end > end);
            self.takes.push(last);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::bridge::CHUNK_SAMPLES;

    /// A chunk then lasts a 32nd of a second.
    const RATE_HZ: usize = 8_192;

    fn play(takes: &mut Takes, seconds: Range<usize>) {
        for start in (seconds.start * RATE_HZ..seconds.end * RATE_HZ).step_by(CHUNK_SAMPLES) {
            takes.hear(&Chunk {
                edition: 1,
                sample_rate_hz: RATE_HZ as u32,
                channels: 1,
                start_sample: start as i64,
                samples: CHUNK_SAMPLES,
                audio: [[0.0; CHUNK_SAMPLES]; 2],
            });
        }
    }

    #[test]
    fn loops_and_short_gaps_stay_in_a_take_and_glimpses_are_dropped() {
        let mut takes = Takes::default();
        for seconds in [50..51, 10..14, 11..15, 16..18, 30..34, 29..35, 90..91] {
            play(&mut takes, seconds);
        }
        let kept = takes.finish().into_iter();
        let kept = Vec::from_iter(kept.map(|it| (it.seconds, it.features.seconds().round())));
        assert_eq!(kept, [(10.0..18.0, 8.0), (29.0..35.0, 6.0)]);
    }

    #[test]
    fn an_hour_is_kept_wherever_it_lies() {
        let mut takes = Takes::default();
        for second in (10_000..14_000).step_by(2) {
            play(&mut takes, second..second + 1);
        }
        assert!(takes.is_full());
        let Range { start, end } = takes.stretches().remove(0);
        assert_eq!((start, end.round()), (10_000.0, 13_600.0));
    }
}
