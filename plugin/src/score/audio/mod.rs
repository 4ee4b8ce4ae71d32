//! The score on the audio thread. Nothing here allocates, frees or waits.

mod notebook;
mod recorder;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use nice_plug::prelude::Transport;
use untutti_engine::{Event, NoteMatch, Observer, Settings};
use untutti_score::Player;

use super::bridge::Bridge;
use super::{PlayableScore, Purposes, Rules, ScoreStore};
use crate::observers::Both;
use crate::playhead::{Place, Playhead};
use crate::processor::{Audio, Processor};
use notebook::Notebook;
use recorder::Recorder;

/// Follows the host's timeline: plays the score from it, and keeps what is heard by it.
pub struct Follower {
    bridge: Arc<Bridge>,
    playable: Option<Arc<PlayableScore>>,
    /// The rules that the worker was last asked to read this score by.
    asked_rules: Option<Rules>,
    playhead: Playhead,
    /// Of this block. `None` while stopped.
    place: Option<Place>,
    player: Player,
    recorder: Recorder,
    notebook: Notebook,
}

impl Follower {
    pub fn new(store: &ScoreStore) -> Self {
        let bridge = store.bridge();
        Self {
            playable: None,
            asked_rules: None,
            playhead: Playhead::default(),
            place: None,
            player: Player::default(),
            recorder: Recorder::new(bridge.clone()),
            notebook: Notebook::new(bridge.clone()),
            bridge: bridge.clone(),
        }
    }

    /// Ends the score's notes. If it plays on, they are chased with the next sample.
    pub fn let_go(&mut self, processor: &mut Processor) {
        self.player.let_go(&mut |event| processor.send_known(event));
    }

    /// For a host that has ended its stream, which counts as a stop.
    pub fn reset(&mut self, processor: &mut Processor) {
        self.stop(processor);
        self.playhead.rewind();
    }

    /// Takes a new score, and the place of the next `samples`.
    pub fn begin_block(
        &mut self,
        processor: &mut Processor,
        transport: &Transport,
        input: &[&mut [f32]],
        samples: usize,
        settings: &Settings,
    ) {
        if self.bridge.swap_score(&mut self.playable) {
            match self.playable {
                Some(_) => self.player.change_sequence(),
                None => self.let_go(processor),
            }
            self.notebook.end_run();
            self.asked_rules = None;
        }
        let (playable, rules) = (self.playable.as_deref(), Rules::of(settings));
        processor.set_fitted_tuning_hz(playable.and_then(PlayableScore::tuning_hz));
        if playable.is_some_and(|it| it.stored().rules != rules)
            && self.asked_rules.replace(rules) != Some(rules)
        {
            self.bridge.wake_worker();
        }
        // Empty blocks often come with no transport at all.
        if samples == 0 {
            return;
        }
        let is_silent = || {
            input
                .iter()
                .all(|channel| channel.iter().all(|&it| it == 0.0))
        };
        let place = self.playhead.place(transport, samples, is_silent);
        match (self.place, place) {
            (Some(_), None) => self.stop(processor),
            (None, Some(_)) if self.playable.is_none() => self.notebook.begin_playback(),
            _ => {}
        }
        self.place = place;
        let sample = place.map(|place| place.at(samples).0);
        if let Some(sample) = sample.or(transport.pos_samples()) {
            let seconds = sample as f64 / f64::from(transport.sample_rate);
            self.bridge.playhead_seconds.store(seconds, SeqCst);
        }
        self.bridge.is_playing.store(place.is_some(), SeqCst);
    }

    /// Hosts silence all notes as they loop, which is not meant for the score's.
    pub fn see_event(&mut self, event: Event, processor: &mut Processor) {
        let silences = match event {
            Event::Controller { number, .. } => matches!(number, 120 | 123..=127),
            Event::NoteOff(notes) | Event::Choke(notes) => {
                matches!(
                    notes,
                    NoteMatch {
                        key: None,
                        voice_id: None,
                        ..
                    }
                )
            }
            _ => false,
        };
        if silences {
            self.let_go(processor);
        }
    }

    /// As [`Processor::play`], with the score's notes on their samples.
    pub fn play(
        &mut self,
        processor: &mut Processor,
        audio: &mut Audio,
        mut range: Range<usize>,
        observer: &mut dyn Observer,
    ) {
        let Some(place) = self.place else {
            processor.let_pass(false);
            return processor.play(audio, range, observer);
        };
        let sample_rate_hz = processor.config().sample_rate_hz;
        let rate_hz = f64::from(sample_rate_hz);
        let start_sample = (self.bridge.start_seconds.load(SeqCst) * rate_hz).round() as i64;
        while !range.is_empty() {
            let (sample, unbroken) = place.at(range.start);
            let mut samples = unbroken.min(range.len());
            let listening = if place.is_presumed {
                Purposes::NONE
            } else {
                self.bridge.listening()
            };
            let mut lacks_notes = !listening.is_empty();
            if let Some(playable) = &self.playable {
                let until_seconds;
                (lacks_notes, until_seconds) =
                    playable.lacks_notes(listening, (sample - start_sample) as f64 / rate_hz);
                let until_sample =
                    (until_seconds * rate_hz).ceil() - (sample - start_sample) as f64;
                samples = samples.min(until_sample.max(1.0) as usize);
                let now = sample - start_sample + processor.lead_samples();
                samples = (self.player).play(
                    playable.sequence(),
                    now,
                    samples,
                    sample_rate_hz,
                    &mut |event| processor.send_known(event),
                );
            } else {
                self.notebook.follow(sample, samples, processor);
            }
            if !place.is_presumed && (self.playable.is_some() || !listening.is_empty()) {
                let piece = range.start..range.start + samples;
                (self.recorder).record(audio.main, piece, sample, processor.config());
            }
            processor.let_pass(lacks_notes);
            let both = &mut Both(observer, &mut self.notebook);
            processor.play(audio, range.start..range.start + samples, both);
            range.start += samples;
        }
    }

    fn stop(&mut self, processor: &mut Processor) {
        self.place = None;
        self.let_go(processor);
        self.recorder.stop();
        self.notebook.end_run();
        self.bridge.is_playing.store(false, SeqCst);
    }
}
