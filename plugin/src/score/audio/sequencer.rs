//! Sends a score's notes to the engine, from wherever the timeline is.

use arrayvec::ArrayVec;
use untutti_engine::{Event, NoteMatch};
use untutti_score::Sequence;

use super::POSITION_TOLERANCE_SECONDS;
use crate::processor::Processor;

struct Sounding {
    /// In the sequence.
    index: usize,
    only: NoteMatch,
    /// How many of its tunings have passed.
    tunings: usize,
}

/// Samples count from the score's start.
#[derive(Default)]
pub struct Sequencer {
    sounding: ArrayVec<Sounding, { Sequence::MOST_AT_ONCE }>,
    /// How many notes have started, or have been passed over.
    started: usize,
    /// The furthest sample that has been played, and the next at which anything happens.
    reached_and_due: Option<(i64, i64)>,
}

impl Sequencer {
    pub fn let_go(&mut self, processor: &mut Processor) {
        for note in self.sounding.drain(..) {
            processor.send_known(Event::Choke(note.only));
        }
        (self.started, self.reached_and_due) = (0, None);
    }

    /// Sends all that is due by `now`. Returns how many of the next `samples` need nothing more.
    pub fn play(
        &mut self,
        sequence: &Sequence,
        now: i64,
        samples: usize,
        processor: &mut Processor,
    ) -> usize {
        let rate_hz = f64::from(processor.config().sample_rate_hz);
        let tolerance_samples = (POSITION_TOLERANCE_SECONDS * rate_hz) as i64;
        let (reached, due) = match self.reached_and_due {
            Some((reached, _)) if now < reached - tolerance_samples => {
                self.let_go(processor);
                (now, self.catch_up(sequence, now, processor))
            }
            Some((reached, due)) if now < due => (reached, due),
            _ => (now, self.catch_up(sequence, now, processor)),
        };
        let samples = due.saturating_sub(now).clamp(1, samples as i64);
        self.reached_and_due = Some((reached.max(now + samples), due));
        samples as usize
    }

    /// The same for a step of one sample as for a leap. Returns when the next thing happens.
    fn catch_up(&mut self, sequence: &Sequence, now: i64, processor: &mut Processor) -> i64 {
        let (notes, rate_hz) = (
            sequence.notes(),
            f64::from(processor.config().sample_rate_hz),
        );
        let sample = |seconds: f64| (seconds * rate_hz).round() as i64;
        let lasts = |index: usize| sample(notes[index].end_seconds) > now;
        self.sounding.retain(|note| {
            if !lasts(note.index) {
                processor.send_known(Event::Choke(note.only));
            }
            lasts(note.index)
        });
        let started = notes.partition_point(|note| sample(note.start_seconds) <= now);
        for index in sequence.lingering(started) {
            if index >= self.started && lasts(index) && !self.sounding.is_full() {
                let (note_on, only) = sequence.strike(index);
                self.sounding.push(Sounding {
                    index,
                    only,
                    tunings: 0,
                });
                processor.send_known(note_on);
            }
        }
        self.started = started;
        let mut due_seconds = notes.get(started).map_or(f64::MAX, |it| it.start_seconds);
        for note in &mut self.sounding {
            let tunings = sequence.tunings(&notes[note.index]);
            let passed = tunings.partition_point(|tuning| sample(tuning.0) <= now);
            if passed > note.tunings {
                note.tunings = passed;
                processor.send_known(Event::NoteTuning {
                    notes: note.only,
                    semitones: tunings[passed - 1].1,
                });
            }
            let retuned_seconds = tunings.get(passed).map_or(f64::MAX, |tuning| tuning.0);
            due_seconds = due_seconds.min(retuned_seconds.min(notes[note.index].end_seconds));
        }
        sample(due_seconds)
    }
}
