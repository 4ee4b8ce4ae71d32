//! What one part has taught the model so far. The rest has one such record too.

use super::envelope::NoteModels;
use super::image::Image;
use super::kind::Behaviour;
use super::partial_image::KeyImages;
use super::room::Room;
use super::steadiness::Steadiness;
use super::stiffness::Strings;
use super::timbre::Timbre;
use super::waveform_memory::Waveforms;
use crate::Part;

/// The given tuning is worth this much playing, and the learned one remembers this much.
const TUNING_GUESS_SECONDS: f32 = 0.25;
const TUNING_MEMORY_SECONDS: f32 = 30.0;
/// Any further out is another key, which Transpose is for.
const FURTHEST_DETUNE_SEMITONES: f32 = 0.4;

pub struct Player {
    pub timbre: Timbre,
    pub waveforms: Waveforms,
    pub note_models: NoteModels,
    pub steadiness: Steadiness,
    pub image: Image,
    pub key_images: KeyImages,
    pub strings: Strings,
    pub room: Room,
    pub behaviour: Behaviour,
    /// How far it plays from the given pitch.
    pub detune_semitones: f32,
    tuning_seconds: f32,
    has_played: bool,
}

impl Player {
    fn new() -> Self {
        Self {
            timbre: Timbre::new(),
            waveforms: Waveforms::new(),
            note_models: NoteModels::new(),
            steadiness: Steadiness::typical(),
            image: Image::default(),
            key_images: KeyImages::new(),
            strings: Strings::new(),
            room: Room::default(),
            behaviour: Behaviour::default(),
            detune_semitones: 0.0,
            tuning_seconds: 0.0,
            has_played: false,
        }
    }

    fn reset(&mut self) {
        self.timbre.reset();
        self.waveforms.reset();
        self.note_models.reset();
        self.steadiness = Steadiness::typical();
        self.image = Image::default();
        self.key_images.reset();
        self.strings.reset();
        self.room = Room::default();
        self.behaviour = Behaviour::default();
        (self.detune_semitones, self.tuning_seconds, self.has_played) = (0.0, 0.0, false);
    }

    pub fn learn_tuning(&mut self, error_semitones: f32, seconds: f32) {
        if (error_semitones * seconds).is_finite() {
            self.tuning_seconds = (self.tuning_seconds + seconds).min(TUNING_MEMORY_SECONDS);
            let step = error_semitones * seconds / (self.tuning_seconds + TUNING_GUESS_SECONDS);
            self.detune_semitones = (self.detune_semitones + step)
                .clamp(-FURTHEST_DETUNE_SEMITONES, FURTHEST_DETUNE_SEMITONES);
        }
    }
}

/// The sixteen parts, then the rest.
pub struct Players(Vec<Player>);

impl Players {
    pub fn new() -> Self {
        Self((0..=Part::COUNT).map(|_| Player::new()).collect())
    }

    /// Skips those that never played, as their tables are large and this runs on the audio thread.
    pub fn reset(&mut self) {
        self.0
            .iter_mut()
            .filter(|player| player.has_played)
            .for_each(Player::reset);
    }

    pub fn of(&mut self, part: Option<Part>) -> &mut Player {
        let player = &mut self.0[part.map_or(Part::COUNT, Part::index)];
        player.has_played = true;
        player
    }
}
