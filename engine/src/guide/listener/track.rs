//! A heard note's life from frame to frame: its evidence, its times and its pitch.

use super::keys::Keys;
use crate::guide::cue::{CONTOUR_POINTS, Cue, PLAIN_VELOCITY};
use crate::{NoteId, Origin};

/// The most evidence that a note can save up against frames that speak against it. It is little,
/// because a note that has ended has no more against it than the information criterion's penalty.
const MOST_CREDIT: f32 = 0.3;
/// While its fundamental keeps this share of its height, a note has more likely been covered by
/// another than ended, and the evidence against it counts only this much.
const HELD_HEIGHT_SHARE: f32 = 0.6;
const HELD_WEIGHT: f32 = 0.2;
/// A note that did not last this many frames, about 90 ms, was a mistake and is taken back.
const LEAST_FRAMES: f32 = 4.0;
/// No attack that comes before its note-on lasts this many frames.
const LASTING_FRAMES: f32 = 7.0;
/// A given note's uneven partials give less evidence than this.
const CLEAR_EVIDENCE: f32 = 0.3;
/// A pitch this far from the note's mean is the next note of a slur.
const SLUR_SEMITONES: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Track {
    pub serial: u64,
    /// The model knows of it, so it must be cued until it ends.
    pub is_cued: bool,
    /// The pitch in the last frame.
    pub semitones: f32,
    mean_semitones: f32,
    frames: f32,
    onset_sample: i64,
    /// The end of the last frame that spoke for it, and its fundamental's height then.
    heard_until_sample: i64,
    fundamental_height: f32,
    credit: f32,
    /// The last frame's evidence.
    evidence: f32,
}

impl Track {
    pub fn new(serial: u64, onset_sample: i64, semitones: f32, credit: f32) -> Self {
        Self {
            serial,

            is_cued: false,
            semitones,
            mean_semitones: semitones,
            frames: 0.0,
            onset_sample,
            heard_until_sample: onset_sample,
            fundamental_height: 0.0,
            credit: credit.min(MOST_CREDIT),
            evidence: 0.0,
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

    /// A lasting note that no given one accounts for.
    pub fn is_unaccounted(&self) -> bool {
        self.frames >= LASTING_FRAMES && self.evidence > CLEAR_EVIDENCE
    }

    /// Takes the evidence of the frame that ends at `end_sample`, and says whether the note lives.
    pub fn weigh(&mut self, evidence: f32, fundamental_height: f32, end_sample: i64) -> bool {
        let mut weight = 1.0;
        if evidence > 0.0 {
            (self.heard_until_sample, self.fundamental_height) = (end_sample, fundamental_height);
        } else if self.has_lasted()
            && fundamental_height > HELD_HEIGHT_SHARE * self.fundamental_height
        {
            weight = HELD_WEIGHT;
        }
        self.evidence = evidence;
        self.credit = (self.credit + weight * evidence).min(MOST_CREDIT);
        self.credit >= 0.0
    }

    pub fn slurs_to(&self, semitones: f32) -> bool {
        self.has_lasted() && (semitones - self.mean_semitones).abs() > SLUR_SEMITONES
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
        self.semitones = semitones;
    }

    pub fn cue(&self, keys: &Keys) -> Cue {
        Cue {
            id: self.id(),
            part: None,
            key: keys.key(self.mean_semitones),
            contour_semitones: [self.semitones; CONTOUR_POINTS],
            onset_sample: self.onset_sample,
            offset_sample: None,
            velocity: PLAIN_VELOCITY,
        }
    }

    /// The cue that ends the note.
    pub fn last_cue(&self, keys: &Keys) -> Cue {
        let offset_sample = if self.has_lasted() {
            self.heard_until_sample
        } else {
            self.onset_sample
        };
        Cue {
            offset_sample: Some(offset_sample),
            ..self.cue(keys)
        }
    }

    fn has_lasted(&self) -> bool {
        self.frames >= LEAST_FRAMES
    }
}
