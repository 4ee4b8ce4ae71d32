//! One sounding note. It only composes what is known of it, and each of those owns its own state.
//!
//! In every frame it is advanced here, then goes through `fit`, `predict` and `learn`.

mod decay;
mod envelope;
pub mod excitation;
pub mod features;
pub mod fit;
mod image;
pub mod learn;
mod lines;
mod mask;
pub mod pitch;
pub mod posterior;
pub mod predict;
mod presence;
mod release;
mod td_rr;
mod timbre;
mod tracks;
pub mod trajectory;
mod waveform;

use super::part::steadiness::Steadiness;
use super::part::{PartModel, strings};
use super::partials::{Partials, harmonic_numbers};
use crate::dsp::simd::vectorised;
use crate::frame::Frame;
use crate::guide::Cue;
use crate::{Framing, NoteReport, Origin, Stage, hz_to_semitones};
use envelope::Envelope;
use excitation::Excitation;
use image::NoteImage;
use mask::HarmonicMask;
use pitch::Pitch;
use presence::Presence;
use release::Release;
use td_rr::TdRr;
use timbre::TimbreConstraint;
use tracks::Tracks;
use trajectory::Trajectory;
use waveform::NoteWaveform;

/// A note that fills less of the window than this does not sound.
const LEAST_ACTIVITY: f32 = 0.001;
/// Higher partials of the rest's notes are as well left to the guard, for far less work.
const REST_PARTIALS: usize = 12;
/// The share of a note model's rise that the gain is expected to follow.
const NOTE_MODEL_TRUST: f32 = 0.5;

pub struct Note {
    /// What the guide last said of it.
    cue: Cue,
    excitation: Excitation,
    trajectory: Trajectory,
    previous_trajectory: Trajectory,
    pitch: Pitch,
    mask: HarmonicMask,
    td_rr: TdRr,
    timbre: TimbreConstraint,
    envelope: Envelope,
    release: Release,
    presence: Presence,
    tracks: Tracks,
    steadiness: Steadiness,
    waveform: NoteWaveform,
    image: NoteImage,
}

impl Note {
    /// `None` if it does not sound in this frame.
    pub fn new(cue: Cue, part: &PartModel, frame: &Frame) -> Option<Self> {
        let (excitation, trajectory) = foretell(&cue, part, frame);
        (trajectory.activity > LEAST_ACTIVITY).then(|| Self {
            cue,
            excitation,
            trajectory,
            previous_trajectory: trajectory,
            pitch: Pitch::new(&trajectory),
            mask: HarmonicMask::EMPTY,
            td_rr: TdRr::new(&trajectory),
            timbre: TimbreConstraint::UNSEEDED,
            envelope: Envelope::new(&part.keys, cue.key, cue.velocity),
            release: Release::NONE,
            presence: Presence::presumed(),
            tracks: Tracks::default(),
            steadiness: part.player.steadiness.for_note(),
            waveform: NoteWaveform::new(cue.part.and_then(|_| {
                part.keys
                    .get(cue.key)
                    .waveform
                    .recall(part.player.deviation)
            })),
            image: NoteImage::new(if excitation.struck {
                part.keys.get(cue.key).images.recall()
            } else {
                Default::default()
            }),
        })
    }

    pub fn cue(&self) -> &Cue {
        &self.cue
    }

    pub fn trajectory(&self) -> &Trajectory {
        &self.trajectory
    }

    pub fn sounds(&self) -> bool {
        self.trajectory.activity > LEAST_ACTIVITY
    }

    pub fn was_released(&self) -> bool {
        self.previous_trajectory.is_released()
    }

    /// A steady frame has shown it to be there.
    pub fn is_borne_out(&self) -> bool {
        self.timbre.is_confirmed() && self.presence.probability() == 1.0
    }

    /// How much it counts as its part playing, from 0 to 1.
    pub fn heard_share(&self) -> f32 {
        let is_held = self.cue.id.origin != Origin::Heard && !self.trajectory.is_released();
        self.trajectory.activity.min(1.0) * self.presence.audibility() * f32::from(is_held)
    }

    pub fn is_finite(&self) -> bool {
        (self.power() + self.pitch.fundamental_bins()).is_finite()
    }

    /// The sum of its partials' squared amplitudes.
    pub fn power(&self) -> f32 {
        self.powers().sum()
    }

    /// How much of the sum of the frame's bins it explains.
    pub fn explained_power(&self) -> f32 {
        (self.mask.claimed_powers() * self.pitch.modelled()).sum()
    }

    #[inline(always)]
    fn powers(&self) -> Partials {
        self.td_rr.amplitudes().squared() * self.pitch.modelled()
    }

    /// Moves on to the next frame.
    pub fn advance(&mut self, cue: Cue, part: &PartModel, frame: &Frame) {
        (self.cue, self.previous_trajectory) = (cue, self.trajectory);
        (self.excitation, self.trajectory) = foretell(&cue, part, frame);
        self.pitch
            .advance(&self.previous_trajectory, &self.trajectory);
    }

    /// Sets the partials and the gain that the fit starts from.
    pub fn expect(
        &mut self,
        part: &mut PartModel,
        most_partials: usize,
        level: f32,
        usual_nepers: f32,
        frame: &Frame,
    ) {
        let ratios = if self.excitation.struck && frame.stages.runs(Stage::Stiffness) {
            strings::of_key(&mut part.keys, self.cue.key).ratios()
        } else {
            harmonic_numbers()
        };
        let most_partials = match self.cue.part {
            _ if !self.sounds() => 0,
            None => most_partials.min(REST_PARTIALS),
            Some(_) => most_partials,
        };
        self.pitch
            .set_partials(ratios, most_partials, &self.trajectory, &frame.framing);
        self.tracks.truncate(self.pitch.count());
        if self.timbre.needs_seed(level) {
            seed(
                self,
                frame.stages.runs(Stage::Timbre).then_some(part),
                level,
                usual_nepers,
            );
        }
        self.td_rr
            .expect(self.rise_nepers(frame), &self.excitation, &self.trajectory);
    }

    /// How much louder than in the last frame it should be.
    fn rise_nepers(&self, frame: &Frame) -> f32 {
        let (age_seconds, hop_seconds) = (self.trajectory.age_seconds, frame.framing.hop_seconds());
        if self.excitation.struck {
            -decay::nepers_per_second(self.cue.key, age_seconds)
                * age_seconds.clamp(0.0, hop_seconds)
        } else if frame.stages.runs(Stage::NoteModels) && !self.trajectory.is_released() {
            NOTE_MODEL_TRUST
                * self
                    .envelope
                    .lent_rise_nepers(age_seconds, hop_seconds, self.powers())
        } else {
            0.0
        }
    }

    /// See [`Presence::judge`].
    pub fn judge_presence(&mut self, framing: &Framing) -> Option<f32> {
        self.presence
            .judge(*self.mask.purity(), &self.pitch, &self.trajectory, framing)
    }

    /// Leaves what it has shown with its part.
    pub fn end(&mut self, part: &mut PartModel) {
        if self.cue.part.is_some() {
            self.envelope.teach(&mut part.keys, self.cue.key);
            self.waveform.teach(part, self.cue.key);
        }
    }

    pub fn report(&self, framing: &Framing) -> NoteReport {
        let tuned_bins = self.pitch.frequencies_bins().0[0];
        NoteReport {
            id: self.cue.id,
            part: self.cue.part,
            key: self.cue.key,
            given_semitones: self.cue.semitones(),
            pitch_semitones: hz_to_semitones(tuned_bins * framing.bin_hz()),
            onset_sample: self.cue.onset_sample,
            offset_sample: self.cue.offset_sample,
            activity: self.trajectory.activity,
            power: self.power(),
            overlapped_share: self.tracks.overlapped_share(),
            presence: self.presence.probability(),
            place: self.image.place(),
            kind: self.excitation.kind,
        }
    }
}

fn foretell(cue: &Cue, part: &PartModel, frame: &Frame) -> (Excitation, Trajectory) {
    let excitation = Excitation::of(cue, frame, part.player.lately.singing.is_sung());
    let ring_seconds = part
        .player
        .room
        .ring_seconds(frame.settings.release_ms / 1000.0);
    let is_tuned = cue.id.origin != Origin::Heard && !excitation.struck;
    let detune_semitones = if is_tuned {
        part.player.tuning.detune_semitones()
    } else {
        0.0
    };
    (
        excitation,
        Trajectory::new(cue, &excitation, ring_seconds, detune_semitones, frame),
    )
}

vectorised! {
    fn seed(note: &mut Note, history: Option<&PartModel>, level: f32, usual_nepers: f32) {
        let [sums, weights] = match history {
            Some(part) => super::part::timbre::regress(&part.keys, &part.player.body, note.cue.key),
            None => [Partials::ZERO; 2],
        };
        note.timbre.seed(
            [sums + weights * usual_nepers, weights],
            &note.excitation,
            level,
        );
        note.td_rr.seed(note.timbre.nepers().exponential());
    }
}
