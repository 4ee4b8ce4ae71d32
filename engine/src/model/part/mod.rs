//! What is remembered of an instrument from note to note. Nothing here knows the notes that sound.
//!
//! A part starts from its profile, if it has one, and adapts a copy of it as it plays.

pub mod features;
pub mod image;
pub mod keys;
pub mod note_models;
pub mod numbers;
pub mod partial_image;
pub mod placement;
pub mod player;
pub mod profile;
pub mod room;
pub mod singing;
pub mod steadiness;
pub mod strings;
pub mod timbre;
pub mod tuning;
pub mod waveforms;

use std::sync::Arc;

use crate::{Framing, Pan, Part};
use keys::Keys;
use player::Player;
use profile::{PartProfile, PartProfiles};

/// While learning, a leap in level spares a part that has been heard for this long. Less than
/// that may be the noise before the music.
const SPARED_SECONDS: f32 = 3.0;

pub struct PartModel {
    pub keys: Keys,
    pub player: Player,
    /// False until its first note after a reset, and then all else is out of date.
    has_played: bool,
}

impl PartModel {
    pub fn new() -> Self {
        Self {
            keys: Keys::new(),
            player: Player::unheard(),
            has_played: false,
        }
    }

    /// Unless it has not played.
    pub fn heard_seconds(&self) -> Option<f32> {
        self.has_played.then_some(self.player.heard_seconds())
    }

    pub fn found_place(&self, backing: f32) -> Option<Pan> {
        self.has_played
            .then(|| self.player.placement().pan(backing))?
            .map(Pan::new)
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.player, self.has_played) = (other.player, other.has_played);
        self.keys.clear();
        for (key, model) in other.keys.played().filter(|_| other.has_played) {
            *self.keys.of(key) = *model;
        }
    }

    fn begin(&mut self, profile: Option<&PartProfile>, framing: &Framing) {
        self.keys.clear();
        self.player = profile.map_or_else(Player::unheard, |it| it.recall(&mut self.keys, framing));
        self.has_played = true;
    }
}

pub struct PartModels {
    /// The sixteen parts, then the rest.
    models: Vec<PartModel>,
    profiles: Option<Arc<PartProfiles>>,
    framing: Framing,
}

impl PartModels {
    pub fn new(framing: &Framing) -> Self {
        Self {
            models: (0..=Part::COUNT).map(|_| PartModel::new()).collect(),
            profiles: None,
            framing: *framing,
        }
    }

    /// Clears the adaptation.
    pub fn reset(&mut self) {
        (self.models.iter_mut()).for_each(|model| model.has_played = false);
    }

    /// As [`Self::reset`], but for the parts that have something to teach.
    pub fn reset_unheard(&mut self) {
        for model in &mut self.models {
            model.has_played &= model.player.heard_seconds() >= SPARED_SECONDS;
        }
    }

    /// Gives back the old ones. A part whose profile is another starts again from that.
    pub fn set_profiles(&mut self, new: Option<Arc<PartProfiles>>) -> Option<Arc<PartProfiles>> {
        let old = std::mem::replace(&mut self.profiles, new);
        for (index, model) in self.models.iter_mut().enumerate() {
            let address = |all| profile_of(all, index).map(std::ptr::from_ref);
            model.has_played &= address(&old) == address(&self.profiles);
        }
        old
    }

    pub fn of(&mut self, part: Option<Part>) -> &mut PartModel {
        let index = part.map_or(Part::COUNT, Part::index);
        let model = &mut self.models[index];
        if !model.has_played {
            model.begin(profile_of(&self.profiles, index), &self.framing);
        }
        model
    }

    /// By [`Part::index`], and then the rest.
    pub fn all(&self) -> &[PartModel] {
        &self.models
    }
}

fn profile_of(profiles: &Option<Arc<PartProfiles>>, index: usize) -> Option<&PartProfile> {
    profiles.as_ref()?.get(index)?.as_deref()
}
