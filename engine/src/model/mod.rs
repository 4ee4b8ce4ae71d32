//! What each note should look like. The model only sets priors: `resolve` makes the split.

mod fit;
mod note;
mod notes;
mod part;
mod partials;
mod priors;
mod scene;
mod waveform;

pub use fit::FIT_ROUNDS;
pub use note::features::{FLOOR_SHARE, NoteFeatures, PARTIAL_TRAITS};
pub use notes::TAIL_SECONDS;
pub use part::PartModel;
pub use part::features::PartFeatures;
pub use part::keys::KeyModel;
pub use part::numbers::Numbers;
pub use part::player::Player;
pub use part::profile::{PartProfile, PartProfiles};
pub use priors::{
    MAX_PARTIALS, Measurements, NoteMeasurement, NotePrior, PartialMeasurement, PartialPrior,
    Priors,
};
pub use scene::busyness::Busyness;
pub use waveform::{WAVEFORM_HARMONICS, Waveform};

use crate::dsp::simd::vectorised;
use crate::frame::Frame;
use crate::guide::{Cue, Cues};
use crate::{Framing, NoteReport, Origin, Part, Stage};
use fit::Fit;
use note::posterior::Posterior;
use note::{Note, excitation, features, learn, predict};
use notes::Notes;
use part::PartModels;
use part::placement::Placement;
use scene::bearings::MixBearings;
use scene::level::{Guidance, Leap, Level};
use scene::mismatch::{Judged, Mismatch};

/// A part is playing while one of its notes is at least this much there.
const HEARD_SHARE: f32 = 0.5;
/// The partials that tell where a note is.
const PLACED_PARTIALS: usize = 12;
/// A part that is found this far to one side after this long is as good as placed by the user.
const SIDE_PAN: f32 = 0.4;
const SIDE_SECONDS: f32 = 5.0;

pub struct Model {
    level: Level,
    notes: Notes,
    parts: PartModels,
    fit: Fit,
    bearings: MixBearings,
    mismatch: Mismatch,
    priors: Priors,
    /// By [`Part::index`].
    ahead_seconds: [Option<f32>; Part::COUNT],
    /// The frame has sound, and notes that sound or are about to.
    has_priors: bool,
}

impl Model {
    pub fn new(framing: &Framing) -> Self {
        Self {
            level: Level::default(),
            notes: Notes::new(),
            parts: PartModels::new(framing),
            bearings: MixBearings::new(framing),
            fit: Fit::new(framing),
            mismatch: Mismatch::default(),
            priors: Priors::new(framing),
            ahead_seconds: Default::default(),
            has_priors: false,
        }
    }

    pub fn reset(&mut self) {
        self.notes.reset();
        self.level = Level::default();
        self.mismatch = Mismatch::default();
        self.parts.reset();
        self.bearings.reset();
        self.fit.reset();
    }

    /// Brings the notes up to date with the guide, and says whether the level has leapt.
    pub fn follow(&mut self, frame: &Frame, cues: &Cues) -> bool {
        let leap = self.level.follow(frame, self.guidance(cues));
        if leap.is_some() {
            self.notes.restart(frame);
            self.fit.reset();
        }
        match leap {
            Some(Leap::Away) if frame.is_learning => self.parts.reset_unheard(),
            Some(Leap::Away) => self.parts.reset(),
            _ => {}
        }
        if !frame.silent && !self.level.is_strange() {
            self.bearings.follow(frame, self.level.strong_power());
        }
        self.notes.follow(frame, cues, &mut self.parts, &self.level);
        self.ahead_seconds = cues.ahead_seconds;
        let mut is_wanted = !self.notes.all().is_empty();
        for part in Part::all().filter(|part| cues.ahead_seconds[part.index()].is_some()) {
            self.parts.of(Some(part));
            is_wanted = true;
        }
        self.has_priors = is_wanted && !frame.silent;
        leap.is_some()
    }

    fn guidance(&self, cues: &Cues) -> Guidance {
        let is_held = |cue: &Cue| cue.part.is_some() && cue.offset_sample.is_none();
        let is_clear = |note: &Note| is_held(note.cue()) && note.is_borne_out();
        if !cues.notes.iter().any(is_held) {
            Guidance::None
        } else if self.fit.guard().noisiness() < 1.0 && self.notes.all().iter().any(is_clear) {
            Guidance::BorneOut
        } else {
            Guidance::Held
        }
    }

    /// One round of fitting the notes to the frame's magnitudes.
    pub fn fit(&mut self, round: usize, frame: &Frame) {
        let notes = self.notes.all_mut();
        if !self.has_priors {
            return;
        }
        if round == 0 {
            self.fit.begin(notes, frame, &self.level);
        }
        self.fit.improve(round, notes, frame, &self.level);
    }

    /// Sets the priors from the fitted notes.
    pub fn predict(&mut self, frame: &Frame) {
        let notes = self.notes.all_mut();
        self.priors.notes.clear();
        self.priors.partials.clear();
        if !self.has_priors {
            notes.iter_mut().for_each(note::fit::fall_silent);
            return;
        }

        self.fit
            .finish(notes, frame, &self.level, &mut self.priors.guard);
        self.notes.drop_broken();
        let judged = self.notes.all_mut().iter_mut().filter_map(|note| {
            let (presence, cue) = (note.judge_presence(&frame.framing)?, note.cue());
            let part = cue.part.filter(|_| cue.id.origin != Origin::Heard)?;
            Some(Judged {
                part,
                semitones: cue.semitones(),
                presence,
            })
        });
        self.mismatch.learn(judged, &frame.framing);
        self.priors.mix_image = scene::image::of_mix(&frame.spectrum);
        self.priors.noisiness = self.fit.guard().noisiness();
        self.priors.noise_corner_hz = excitation::noise_corner_hz(frame.settings.instrument);
        for note in self.notes.all() {
            predict::add_priors(
                note,
                self.parts.of(note.cue().part),
                frame,
                &mut self.priors,
            );
        }
    }

    pub fn parts(&self) -> &PartModels {
        &self.parts
    }

    pub fn parts_mut(&mut self) -> &mut PartModels {
        &mut self.parts
    }

    pub fn priors(&self) -> &Priors {
        &self.priors
    }

    /// False when there is nothing to separate: no note, or no sound.
    pub fn has_priors(&self) -> bool {
        self.has_priors
    }

    /// The one way back: what `resolve` measured of the priors.
    pub fn learn(&mut self, frame: &Frame, measured: &Measurements) {
        let (usual_nepers, mut is_heard) = (self.level.usual_nepers(), [false; Part::COUNT]);
        for ((note, prior), step) in self
            .notes
            .all_mut()
            .iter_mut()
            .zip(&self.priors.notes)
            .zip(&measured.notes)
        {
            let posterior = Posterior {
                frame,
                level: self.level.strong_power(),
                usual_nepers,
                first_partial: prior.partials.start,
                priors: &self.priors.partials[prior.partials.clone()],
                partials: &measured.partials[prior.partials.clone()],
                step: *step,
            };
            learn::link(note, &posterior);
            if self.level.is_strange() {
                continue;
            }
            let model = self.parts.of(note.cue().part);
            learn::learn(note, model, &posterior);
            if let Some(part) = note.cue().part.filter(|_| note.heard_share() > HEARD_SHARE) {
                if frame.stages.runs(Stage::Placement) {
                    let placement = &mut model.player.lately.placement;
                    place(
                        placement,
                        posterior.priors,
                        &self.bearings,
                        frame.framing.pace(),
                    );
                }
                if !std::mem::replace(&mut is_heard[part.index()], true) {
                    model.player.hear(&frame.framing);
                }
            }
        }
    }

    /// One report for each note, in the order of the priors.
    pub fn report(&self, framing: &Framing, reports: &mut Vec<NoteReport>) {
        reports.clear();
        reports.extend(self.notes.all().iter().map(|note| note.report(framing)));
    }

    /// Those with a note that sounds or is about to. By [`Part::index`].
    pub fn sounding_parts(&self) -> [bool; Part::COUNT] {
        let mut sounding = self
            .ahead_seconds
            .map(|ahead| ahead.is_some() && self.has_priors);
        for part in self.priors.notes.iter().filter_map(|note| note.part) {
            sounding[part.index()] = true;
        }
        sounding
    }

    pub fn part_features(&self, part: Part) -> PartFeatures {
        let player = &self.parts.all()[part.index()].player;
        let own = self
            .notes
            .all()
            .iter()
            .filter(|note| note.cue().part == Some(part));
        let released_seconds = own.map(|note| note.trajectory().released_seconds);
        let placement = player.placement();
        let pan = player
            .lately
            .image
            .opposed_pan()
            .or(placement.pan(self.busyness().backing()));
        PartFeatures {
            singing: player.lately.singing.share(),
            heard_seconds: player.heard_seconds(),
            pan,
            contrast: placement.contrast(),
            is_set_apart: pan.is_some_and(|pan| (SIDE_PAN..=1.0).contains(&pan.abs()))
                && player.heard_seconds() > SIDE_SECONDS,
            rested_seconds: released_seconds.fold(TAIL_SECONDS, f32::min).max(0.0),
            ahead_seconds: self.ahead_seconds[part.index()],
        }
    }

    /// What is known of each of a part's notes, once the frame has been measured.
    pub fn note_features(
        &self,
        part: Part,
        frame: &Frame,
        measured: &Measurements,
    ) -> impl Iterator<Item = NoteFeatures> {
        let notes = self.notes.all().iter().zip(&self.priors.notes);
        notes
            .filter(move |(note, _)| note.cue().part == Some(part))
            .map(|(note, prior)| {
                features::of(
                    note,
                    &measured.partials[prior.partials.clone()],
                    self.level.strong_power(),
                    self.level.usual_nepers(),
                    frame,
                )
            })
    }

    /// The power of a strong partial in this mix.
    pub fn strong_power(&self) -> f32 {
        self.level.strong_power()
    }

    pub fn busyness(&self) -> &Busyness {
        self.fit.busyness()
    }

    pub fn is_bursting(&self) -> bool {
        self.level.is_bursting()
    }

    pub fn level_is_unsettled(&self) -> bool {
        self.level.is_unsettled()
    }

    pub fn mismatched_parts(&self) -> [bool; Part::COUNT] {
        self.mismatch.parts()
    }
}

vectorised! {
    fn place(placement: &mut Placement, partials: &[PartialPrior], mix: &MixBearings, weight: f32) {
        for partial in partials.iter().take(PLACED_PARTIALS) {
            if let Some(bearings) = mix.at(partial.frequency_bins) {
                placement.learn(bearings, weight);
            }
        }
    }
}
