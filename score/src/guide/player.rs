//! Turns a sequence into the engine's events, from wherever the timeline is. It never allocates.

use arrayvec::ArrayVec;
use untutti_engine::{Event, NoteMatch};

use super::{Sequence, SequencedNote};
use crate::Identity;
use crate::identity::to_microsecond;

/// Hosts round their positions, but by less than this. A shorter step back begins no note again.
pub const POSITION_TOLERANCE_SECONDS: f64 = 0.05;

/// A moment of the score, counted in samples from its start.
#[derive(Clone, Copy)]
struct Now {
    sample: i64,
    rate_hz: f64,
}

impl Now {
    fn sample_at(self, seconds: f64) -> i64 {
        (seconds * self.rate_hz).round() as i64
    }

    fn has_reached(self, seconds: f64) -> bool {
        self.sample_at(seconds) <= self.sample
    }
}

/// A note, and what the engine has been told of it.
struct Sounding {
    /// In the sequence.
    index: usize,
    /// An edit that leaves these alone does not strike the note again.
    sound: (Identity, Option<u8>, u8),
    only: NoteMatch,
    semitones: f32,
    gain: f32,
    is_lifted: bool,
    due_sample: i64,
}

/// Plays a [`Sequence`].
#[derive(Default)]
pub struct Player {
    /// Oldest first.
    sounding: ArrayVec<Sounding, { Sequence::MOST_AT_ONCE }>,
    /// How many notes have started, or have been passed over.
    started: usize,
    /// The same for their announcements.
    announced: usize,
    strikes: u32,
    /// The furthest sample that has been played, and the next at which anything happens.
    reached_and_due: Option<(i64, i64)>,
    has_other_sequence: bool,
}

impl Player {
    /// Ends all notes. If the sequence plays on, they are chased with the next sample.
    pub fn let_go(&mut self, send: &mut dyn FnMut(Event)) {
        for note in self.sounding.drain(..) {
            send(Event::Choke(note.only));
        }
        (self.started, self.announced, self.reached_and_due) = (0, 0, None);
    }

    /// Must be called when [`Self::play`] is to get another sequence. The notes that this has too,
    /// on the same key and in the same part, sound on undisturbed.
    pub fn change_sequence(&mut self) {
        self.has_other_sequence = true;
    }

    /// Sends all that is due by `sample`, which counts from the score's start. Returns how many of
    /// the next `samples` need nothing more, which is at least one.
    pub fn play(
        &mut self,
        sequence: &Sequence,
        sample: i64,
        samples: usize,
        sample_rate_hz: u32,
        send: &mut dyn FnMut(Event),
    ) -> usize {
        let rate_hz = f64::from(sample_rate_hz);
        let now = Now { sample, rate_hz };
        let tolerance_samples = now.sample_at(POSITION_TOLERANCE_SECONDS);
        if (self.reached_and_due).is_some_and(|it| sample < it.0.saturating_sub(tolerance_samples))
        {
            self.let_go(send);
        }
        let (reached, due) = match self.reached_and_due {
            Some((reached, due)) if sample < due && !self.has_other_sequence => (reached, due),
            _ => (sample, self.catch_up(sequence, now, send)),
        };
        let samples = (due.saturating_sub(sample).max(1) as u64).min(samples.max(1) as u64);
        self.reached_and_due = Some((reached.max(sample.saturating_add_unsigned(samples)), due));
        samples as usize
    }

    /// The same for a step of one sample as for a leap. Returns when the next thing happens.
    fn catch_up(&mut self, sequence: &Sequence, now: Now, send: &mut dyn FnMut(Event)) -> i64 {
        let notes = sequence.notes();
        let started = notes.partition_point(|note| now.has_reached(note.start_seconds));
        let lasts = |&index: &usize| !now.has_reached(notes[index].end_seconds);
        let is_other = std::mem::take(&mut self.has_other_sequence);
        if is_other {
            self.announced = 0;
            self.find_again(notes, || sequence.lingering(started).filter(lasts), send);
        }
        self.sounding.retain(|note| {
            if !lasts(&note.index) {
                send(Event::Choke(note.only));
            }
            lasts(&note.index)
        });
        let first_new = if is_other { 0 } else { self.started };
        if first_new < started {
            for index in sequence.lingering(started) {
                let sounds = || is_other && self.sounding.iter().any(|note| note.index == index);
                if index >= first_new && lasts(&index) && !sounds() {
                    self.strike(&notes[index], index, send);
                }
            }
        }
        self.started = started;
        let next = notes.get(started);
        let mut due_sample = next.map_or(i64::MAX, |note| now.sample_at(note.start_seconds));
        due_sample = due_sample.min(self.announce(notes, now, send));
        for note in &mut self.sounding {
            if note.due_sample <= now.sample {
                note.follow(sequence, now, send);
            }
            due_sample = due_sample.min(note.due_sample);
        }
        due_sample
    }

    /// Tells of the parts' notes that are about to start. Returns when the next is to be told of.
    fn announce(&mut self, notes: &[SequencedNote], now: Now, send: &mut dyn FnMut(Event)) -> i64 {
        let due_sample = |note: &SequencedNote| now.sample_at(announcement_seconds(note));
        let first = self.announced.max(self.started);
        self.announced = notes.partition_point(|note| due_sample(note) <= now.sample);
        let coming = notes.get(first..self.announced).unwrap_or_default();
        // Of a flood, the nearest notes are all that the engine has a use for.
        for note in coming.iter().take(Sequence::MOST_AT_ONCE) {
            let Some(channel) = note.channel else {
                continue;
            };
            let seconds = match due_sample(note) == now.sample {
                true => Event::NOTE_AHEAD_SECONDS,
                false => (note.start_seconds - now.sample as f64 / now.rate_hz) as f32,
            };
            let key = note.key;
            send(Event::NoteAhead {
                channel,
                key,
                seconds,
            });
        }
        notes.get(self.announced).map_or(i64::MAX, due_sample)
    }

    /// Gives the sounding notes their indices in another sequence, and ends those that it lacks.
    fn find_again<I: Iterator<Item = usize>>(
        &mut self,
        notes: &[SequencedNote],
        lasting: impl Fn() -> I,
        send: &mut dyn FnMut(Event),
    ) {
        for mut note in self.sounding.take() {
            let is_free = |index| self.sounding.iter().all(|other| other.index != index);
            match lasting().find(|&index| sound(&notes[index]) == note.sound && is_free(index)) {
                Some(index) => {
                    (note.index, note.due_sample) = (index, i64::MIN);
                    self.sounding.push(note);
                }
                None => send(Event::Choke(note.only)),
            }
        }
    }

    /// A new note always gets in, in the place of the oldest if need be.
    fn strike(&mut self, note: &SequencedNote, index: usize, send: &mut dyn FnMut(Event)) {
        if self.sounding.is_full() {
            send(Event::Choke(self.sounding.remove(0).only));
        }
        let (note_on, only) = note.strike(self.strikes);
        self.strikes = self.strikes.wrapping_add(1);
        self.sounding.push(Sounding {
            index,
            sound: sound(note),
            only,
            semitones: 0.0,
            gain: 1.0,
            is_lifted: false,
            due_sample: i64::MIN,
        });
        send(note_on);
    }
}

impl Sounding {
    /// Tells the engine what has changed.
    fn follow(&mut self, sequence: &Sequence, now: Now, send: &mut dyn FnMut(Event)) {
        let (note, notes) = (&sequence.notes()[self.index], self.only);
        let tunings = sequence.tunings(note);
        let passed = tunings.partition_point(|tuning| now.has_reached(tuning.0));
        let semitones = tunings[..passed].last().map_or(0.0, |tuning| tuning.1);
        if std::mem::replace(&mut self.semitones, semitones) != semitones {
            send(Event::NoteTuning { notes, semitones });
        }
        let gain = match note.is_muted {
            true => 0.0,
            false => 10f32.powf(note.gain_db / 20.0),
        };
        if std::mem::replace(&mut self.gain, gain) != gain {
            send(Event::NoteGain { notes, gain });
        }
        if !self.is_lifted && note.lifted_seconds.is_some_and(|it| now.has_reached(it)) {
            self.is_lifted = true;
            send(Event::PedalHold(notes));
        }
        let coming = [
            tunings.get(passed).map(|tuning| tuning.0),
            note.lifted_seconds.filter(|_| !self.is_lifted),
        ];
        let due_seconds = coming
            .into_iter()
            .flatten()
            .fold(note.end_seconds, f64::min);
        self.due_sample = now.sample_at(due_seconds);
    }
}

/// As coarse as a note's own times, so that written events fall on the samples of played ones.
pub(super) fn announcement_seconds(note: &SequencedNote) -> f64 {
    to_microsecond(note.start_seconds - f64::from(Event::NOTE_AHEAD_SECONDS))
}

fn sound(note: &SequencedNote) -> (Identity, Option<u8>, u8) {
    (note.identity, note.channel, note.key)
}
