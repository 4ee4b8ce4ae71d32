//! What one part has taught the model so far.

use super::image::Image;
use super::timbre::Timbre;

const TUNING_PRIOR_SECONDS: f32 = 0.11;
const TUNING_MEMORY_SECONDS: f32 = 13.0;

pub struct Player {
    pub timbre: Timbre,
    pub image: Image,
    pub strings: super::stiffness::Strings,
    pub room: super::room::Room,
    pub note_models: super::envelope::NoteModels,
    pub key_images: Vec<[(crate::covariance::Covariance, f32); 16]>,
    pub waveforms: super::waveform::Waveforms,
    pub steadiness: super::steadiness::Steadiness,
    /// How far it plays from the given pitch.
    pub detune_semitones: f32,
    tuning_seconds: f32,
}

impl Player {
    pub fn new() -> Self {
        Self {
            timbre: Timbre::new(),
            strings: super::stiffness::Strings::new(),
            room: Default::default(),
            note_models: Default::default(),
            key_images: vec![Default::default(); 128],
            waveforms: super::waveform::Waveforms::new(),
            steadiness: super::steadiness::Steadiness::new(),
            image: Image::default(),
            detune_semitones: 0.0,
            tuning_seconds: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.timbre.reset();
        self.waveforms.reset();
        self.steadiness = super::steadiness::Steadiness::new();
        self.image = Image::default();
        (self.detune_semitones, self.tuning_seconds) = (0.0, 0.0);
    }

    pub fn learn_tuning(&mut self, error_semitones: f32, seconds: f32) {
        self.tuning_seconds = (self.tuning_seconds + seconds).min(TUNING_MEMORY_SECONDS);
        self.detune_semitones +=
            error_semitones * seconds / (self.tuning_seconds + TUNING_PRIOR_SECONDS);
    }
}
