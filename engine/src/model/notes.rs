//! The notes that sound: each enters with its cue, rings on after it, and leaves when it has faded.

use super::note::Note;
use super::part::PartModels;
use super::partials::MAX_HARMONICS;
use super::priors::MAX_PARTIALS;
use super::scene::level::Level;
use crate::frame::Frame;
use crate::guide::{CONTOUR_POINTS, Cue, Cues};
use crate::{MAX_NOTES, Origin};

/// A released note is gone when it has rung down to this share of a strong partial's power.
const FADED_POWER: f32 = 1e-4;
/// One of the rest's goes sooner, as the rest gets its tail in any case.
const REST_FADED_POWER: f32 = 1e-3;
/// A part's last note stays on for this long, so that the weighting can give it its reverb and echo,
/// and hears what the others play in its rests.
pub const TAIL_SECONDS: f32 = 1.5;

pub struct Notes {
    notes: Vec<Note>,
    restart: Option<Restart>,
}

/// The last leap in level. Notes that were held well before it are taken to start there.
#[derive(Clone, Copy)]
struct Restart {
    held_before_sample: i64,
    onset_sample: i64,
}

impl Restart {
    fn applied(restart: Option<Self>, cue: &Cue) -> Cue {
        let early = restart.filter(|restart| {
            cue.id.origin == Origin::Midi && cue.onset_sample < restart.held_before_sample
        });
        let onset_sample = early.map_or(cue.onset_sample, |restart| {
            restart
                .onset_sample
                .min(cue.offset_sample.unwrap_or(i64::MAX))
        });
        Cue {
            onset_sample,
            ..*cue
        }
    }
}

impl Notes {
    pub fn new() -> Self {
        Self {
            notes: Vec::with_capacity(MAX_NOTES),
            restart: None,
        }
    }

    pub fn all(&self) -> &[Note] {
        &self.notes
    }

    pub fn all_mut(&mut self) -> &mut [Note] {
        &mut self.notes
    }

    pub fn reset(&mut self) {
        self.restart = None;
        self.notes.clear();
    }

    pub fn drop_broken(&mut self) {
        self.notes.retain(Note::is_finite);
    }

    /// Starts every note afresh at a leap in level, which shows about a hop after it came.
    pub fn restart(&mut self, frame: &Frame) {
        self.notes.clear();
        self.restart = Some(Restart {
            held_before_sample: frame.end_sample() - frame.framing.window_samples as i64,
            onset_sample: frame.end_sample() - frame.framing.hop_samples as i64,
        });
    }

    /// Brings every note to this frame, with the gain and pitch to expect of it.
    pub fn follow(&mut self, frame: &Frame, cues: &Cues, parts: &mut PartModels, mix: &Level) {
        let (level, usual_nepers) = (mix.strong_power(), mix.usual_nepers());
        self.carry_on(frame, cues, parts, level);
        self.admit(frame, cues, parts);
        let most_partials = (MAX_PARTIALS / self.notes.len().max(1)).min(MAX_HARMONICS);
        for note in &mut self.notes {
            note.expect(
                parts.of(note.cue().part),
                most_partials,
                level,
                usual_nepers,
                frame,
            );
        }
    }

    fn carry_on(&mut self, frame: &Frame, cues: &Cues, parts: &mut PartModels, level: f32) {
        // What comes after a silence is no echo of what came before.
        let is_hushed = frame.total_power(0) < FADED_POWER * level;
        let mut index = 0;
        while let Some(last_cue) = self.notes.get(index).map(|note| *note.cue()) {
            let is_last = self
                .notes
                .iter()
                .filter(|note| note.cue().part == last_cue.part)
                .count()
                == 1;
            let given = cues.notes.iter().find(|cue| cue.id == last_cue.id);
            let cue = given.map_or_else(
                || let_go(last_cue, frame),
                |cue| Restart::applied(self.restart, cue),
            );
            let (note, part) = (&mut self.notes[index], parts.of(cue.part));
            note.advance(cue, part, frame);

            let (power, released_seconds) = (note.power(), note.trajectory().released_seconds);
            let faded_power = cue.part.map_or(REST_FADED_POWER, |_| FADED_POWER);
            let faded = given.is_none() && note.was_released() && power < faded_power * level;
            let holds_tail = is_last
                && !is_hushed
                && cue.id.origin != Origin::Heard
                && released_seconds < TAIL_SECONDS;
            if (note.sounds() && !faded || holds_tail) && power.is_finite() {
                index += 1;
            } else {
                note.end(part);
                self.notes.swap_remove(index);
            }
        }
    }

    fn admit(&mut self, frame: &Frame, cues: &Cues, parts: &mut PartModels) {
        for cue in &cues.notes {
            if self.notes.iter().all(|note| note.cue().id != cue.id)
                && let Some(note) = Note::new(
                    Restart::applied(self.restart, cue),
                    parts.of(cue.part),
                    frame,
                )
                && self.make_room(cues)
            {
                self.notes.push(note);
            }
        }
    }

    /// When full, drops the faintest of the notes that only ring on. Overlap-add fades it out.
    fn make_room(&mut self, cues: &Cues) -> bool {
        if self.notes.len() == MAX_NOTES {
            let ringing = self
                .notes
                .iter()
                .enumerate()
                .filter(|(_, note)| cues.notes.iter().all(|cue| cue.id != note.cue().id));
            if let Some((index, _)) =
                ringing.min_by(|(_, a), (_, b)| a.power().total_cmp(&b.power()))
            {
                self.notes.swap_remove(index);
            }
        }
        self.notes.len() < MAX_NOTES
    }
}

fn let_go(cue: Cue, frame: &Frame) -> Cue {
    Cue {
        offset_sample: cue
            .offset_sample
            .or(Some(frame.centre_sample.max(cue.onset_sample))),
        contour_semitones: [cue.semitones(); CONTOUR_POINTS],
        ..cue
    }
}
