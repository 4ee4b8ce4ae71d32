//! What is remembered of an instrument from note to note. Nothing here knows the notes that sound.

pub mod image;
pub mod kind;
pub mod note_models;
pub mod partial_image;
pub mod room;
pub mod steadiness;
pub mod strings;
pub mod timbre;
pub mod tuning;
pub mod waveforms;

use crate::Part;
use image::Image;
use kind::KindDetector;
use note_models::NoteModels;
use partial_image::KeyImages;
use room::Room;
use steadiness::Steadiness;
use strings::Strings;
use timbre::Timbre;
use tuning::Tuning;
use waveforms::Waveforms;

pub struct PartModel {
    pub timbre: Timbre,
    pub waveforms: Waveforms,
    pub note_models: NoteModels,
    pub steadiness: Steadiness,
    pub image: Image,
    pub key_images: KeyImages,
    pub strings: Strings,
    pub room: Room,
    pub kind: KindDetector,
    pub tuning: Tuning,
    has_played: bool,
}

impl PartModel {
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
            kind: KindDetector::default(),
            tuning: Tuning::default(),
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
        self.kind = KindDetector::default();
        self.tuning = Tuning::default();
        self.has_played = false;
    }
}

/// The sixteen parts, then the rest.
pub struct PartModels(Vec<PartModel>);

impl PartModels {
    pub fn new() -> Self {
        Self((0..=Part::COUNT).map(|_| PartModel::new()).collect())
    }

    /// Skips those that never played, as their tables are large and this runs on the audio thread.
    pub fn reset(&mut self) {
        self.0
            .iter_mut()
            .filter(|model| model.has_played)
            .for_each(PartModel::reset);
    }

    pub fn of(&mut self, part: Option<Part>) -> &mut PartModel {
        let model = &mut self.0[part.map_or(Part::COUNT, Part::index)];
        model.has_played = true;
        model
    }
}
