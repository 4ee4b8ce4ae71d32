//! What each note should look like. The model only sets priors: `resolve` makes the split.

mod backing;
mod consonants;
mod course;
mod decay;
mod envelope;
mod expectation;
mod fit;
mod guard;
mod image;
mod kind;
mod lesson;
mod level;
mod lines;
mod manner;
mod note;
mod partial_image;
mod pitch;
mod player;
mod portrait;
mod presence;
mod priors;
mod room;
mod roster;
mod steadiness;
mod stiffness;
mod td_rr;
mod timbre;
mod waveform;
mod waveform_memory;

pub use portrait::{PARTIAL_TRAITS, Portrait};
pub use priors::{
    MAX_PARTIALS, Measurements, NoteMeasurement, NotePrior, PartialMeasurement, PartialPrior,
    Priors,
};
pub use waveform::{WAVEFORM_HARMONICS, Waveform};

use crate::frame::Frame;
use crate::guide::{Cue, Cues};
use crate::{Framing, NoteReport, Part};
use consonants::Consonants;
use fit::Fit;
use lesson::Lesson;
use level::{Change, Guidance, Level};
use note::Note;
use player::Players;
use presence::Agreement;
use roster::Roster;

pub struct Model {
    level: Level,
    roster: Roster,
    players: Players,
    fit: Fit,
    consonants: Consonants,
    agreement: Agreement,
    priors: Priors,
}

impl Model {
    pub fn new(framing: &Framing) -> Self {
        Self {
            level: Level::default(),
            roster: Roster::new(),
            players: Players::new(),
            fit: Fit::new(framing),
            consonants: Consonants::new(framing),
            agreement: Agreement::default(),
            priors: Priors::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.roster.entry = None;
        self.level = Level::default();
        self.agreement = Agreement::default();
        self.players.reset();
        self.drop_notes();
    }

    fn drop_notes(&mut self) {
        self.roster.notes.clear();
        self.fit.guard.reset();
        self.fit.backing.reset();
        self.consonants.reset();
    }

    /// Brings the notes up to date with the guide.
    pub fn follow(&mut self, frame: &Frame, cues: &Cues) {
        let change = self.level.follow(frame, self.guidance(cues));
        if change != Change::None {
            self.drop_notes();
        }
        if matches!(change, Change::Rose | Change::Fell) {
            self.players.reset();
        }
        if change == Change::Rose {
            self.roster.hear_entry(frame);
        }
        self.roster
            .follow(frame, cues, &mut self.players, self.level.strong_power);
    }

    fn guidance(&self, cues: &Cues) -> Guidance {
        let is_held = |cue: &Cue| cue.part.is_some() && cue.offset_sample.is_none();
        let is_clear = |note: &Note| {
            is_held(&note.cue) && note.seed_level.is_none() && note.support.presence() == 1.0
        };
        if !cues.notes.iter().any(is_held) {
            Guidance::None
        } else if self.fit.guard.noisiness < 1.0 && self.roster.notes.iter().any(is_clear) {
            Guidance::BorneOut
        } else {
            Guidance::Held
        }
    }

    /// Fits the notes to the frame's magnitudes, and sets the priors from them.
    pub fn predict(&mut self, frame: &Frame) {
        let notes = &mut self.roster.notes;
        self.priors.notes.clear();
        self.priors.partials.clear();
        if frame.silent || notes.is_empty() {
            notes.iter_mut().for_each(td_rr::fall_silent);
            return;
        }

        self.fit
            .run(notes, frame, &self.level, &mut self.priors.guard);
        notes.retain(|note| (note.power() + note.fundamental_bins).is_finite());
        self.agreement.judge(notes, frame);
        self.priors.mix_image = image::of_mix(&frame.spectrum);
        self.priors.noisiness = self.fit.guard.noisiness;
        self.priors.noise_corner_hz = manner::noise_corner_hz(frame.settings.instrument);
        for note in notes {
            expectation::add(
                note,
                self.players.of(note.cue.part),
                frame,
                &mut self.priors,
            );
        }
        if self
            .priors
            .notes
            .iter()
            .any(|note| note.consonant_share > 0.0)
        {
            self.consonants
                .find(&self.fit.guard, &frame.framing, &mut self.priors.consonants);
        }
    }

    pub fn priors(&self) -> &Priors {
        &self.priors
    }

    /// False when there is nothing to separate: no note, or no sound.
    pub fn has_priors(&self) -> bool {
        !self.priors.notes.is_empty()
    }

    /// The one way back: what `resolve` measured of the priors.
    pub fn learn(&mut self, frame: &Frame, measured: &Measurements) {
        for ((note, prior), step) in self
            .roster
            .notes
            .iter_mut()
            .zip(&self.priors.notes)
            .zip(&measured.notes)
        {
            let lesson = Lesson {
                frame,
                level: self.level.strong_power,
                first_partial: prior.partials.start,
                priors: &self.priors.partials[prior.partials.clone()],
                partials: &measured.partials[prior.partials.clone()],
                step: *step,
            };
            lesson.link(note);
            if !self.level.is_strange() && note.count > 0 {
                lesson.teach(note, self.players.of(note.cue.part));
            }
        }
    }

    /// One report for each note, in the order of the priors.
    pub fn report(&self, framing: &Framing, reports: &mut Vec<NoteReport>) {
        reports.clear();
        reports.extend(self.roster.notes.iter().map(|note| note.report(framing)));
    }

    /// What is known of each of a part's notes, once the frame has been measured.
    pub fn portraits(
        &self,
        part: Part,
        frame: &Frame,
        measured: &Measurements,
    ) -> impl Iterator<Item = Portrait> {
        let notes = self.roster.notes.iter().zip(&self.priors.notes);
        notes
            .filter(move |(note, _)| note.cue.part == Some(part))
            .map(|(note, prior)| {
                portrait::of(
                    note,
                    &measured.partials[prior.partials.clone()],
                    self.level.strong_power,
                    frame,
                )
            })
    }

    /// The power of a strong partial in this mix.
    pub fn strong_power(&self) -> f32 {
        self.level.strong_power
    }

    pub fn level_is_unsettled(&self) -> bool {
        self.level.is_unsettled()
    }

    pub fn notes_mismatch_audio(&self) -> bool {
        self.agreement.is_poor()
    }
}
