//! A heard note's life from frame to frame: its evidence, its times and its key.

use crate::guide::{CONTOUR_POINTS, Cue};
use crate::{NoteId, Origin};

/// The most evidence that a note can save up against frames that speak against it. It is little,
/// because a note that has ended gives no more than the information criterion's penalty against it.
const MOST_CREDIT: f32 = 0.3;
/// A note that did not last this many frames, about 90 ms, was a mistake and is taken back.
const LEAST_FRAMES: f32 = 4.0;
/// A pitch this far from the note's mean is the next note of a slur.
const SLUR_SEMITONES: f32 = 0.7;
const CONTOUR_FOLLOW: f32 = 1.0;
const HEARD_VELOCITY: f32 = 0.6;

#[derive(Clone, Copy)]
pub struct Track {
    pub serial: u64,
    pub onset_sample: i64,
    /// The end of the last frame that spoke for it.
    heard_until_sample: i64,
    credit: f32,
    /// The last frame's evidence.
    pub evidence: f32,
    pub frames: f32,
    pub mean_semitones: f32,
    pub semitones: f32,
}

impl Track {
    pub fn new(serial: u64, onset_sample: i64, semitones: f32, credit: f32) -> Self {
        Self {
            serial,
            onset_sample,
            heard_until_sample: onset_sample,
            credit: credit.min(MOST_CREDIT),
            evidence: 0.0,
            frames: 0.0,
            mean_semitones: semitones,
            semitones,
        }
    }

    pub fn id(&self) -> NoteId {
        NoteId {
            origin: Origin::Heard,
            serial: self.serial,
        }
    }

    /// Lower for a note that is more likely to go.
    pub fn standing(&self) -> f32 {
        self.credit + self.evidence
    }

    /// Takes the evidence of the frame that ends at `end_sample`, and says whether the note lives.
    pub fn weigh(&mut self, evidence: f32, end_sample: i64) -> bool {
        self.evidence = evidence;
        self.credit = (self.credit + evidence).min(MOST_CREDIT);
        if evidence > 0.0 {
            self.heard_until_sample = end_sample;
        }
        self.credit >= 0.0
    }

    pub fn slurs_to(&self, semitones: f32) -> bool {
        self.frames >= LEAST_FRAMES && (semitones - self.mean_semitones).abs() > SLUR_SEMITONES
    }

    /// Ends this note at `sample`, and returns the one that takes over.
    pub fn hand_over(&mut self, serial: u64, sample: i64, semitones: f32) -> Self {
        let next = Self {
            heard_until_sample: self.heard_until_sample.max(sample),
            ..Self::new(serial, sample, semitones, self.credit)
        };
        self.heard_until_sample = sample;
        next
    }

    pub fn follow(&mut self, semitones: f32) {
        self.frames += 1.0;
        self.mean_semitones += (semitones - self.mean_semitones) / self.frames;
        self.semitones += (semitones - self.semitones) * CONTOUR_FOLLOW;
    }

    /// `detune_semitones` is how sharp the ensemble plays, which must not change the keys.
    pub fn cue(&self, detune_semitones: f32) -> Cue {
        Cue {
            id: self.id(),
            part: None,
            key: (self.mean_semitones - detune_semitones).round() as u8,
            contour_semitones: [self.semitones; CONTOUR_POINTS],
            onset_sample: self.onset_sample,
            offset_sample: None,
            velocity: HEARD_VELOCITY,
        }
    }

    /// The cue that ends the note.
    pub fn last_cue(&self, detune_semitones: f32) -> Cue {
        let lasted = self.frames >= LEAST_FRAMES;
        let offset_sample = if lasted {
            self.heard_until_sample
        } else {
            self.onset_sample
        };
        Cue {
            offset_sample: Some(offset_sample),
            ..self.cue(detune_semitones)
        }
    }
}
