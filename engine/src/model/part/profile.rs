//! One part's profile: what it had learned at some time, which no playing changes.

use std::sync::Arc;

use super::PartModel;
use super::image::Image;
use super::keys::{KeyModel, Keys};
use super::partial_image::KeyImages;
use super::placement::Placement;
use super::player::Player;
use super::steadiness::Steadiness;
use super::waveforms::KeyWaveform;
use crate::{Framing, Part};

/// A profile counts as no more than this much playing, so that other players soon outweigh it.
const RECALLED_SECONDS: f32 = 0.7;

/// The sixteen parts, then the notes that nobody gave.
pub type PartProfiles = [Option<Arc<PartProfile>>; Part::COUNT + 1];

#[derive(Clone)]
pub struct PartProfile {
    pub player: Player,
    pub keys: Vec<(u8, KeyModel)>,
    /// Those of the engine that learned it.
    pub channels: u8,
    pub hops_per_studio_hop: u8,
}

impl PartProfile {
    pub fn of(model: &PartModel, framing: &Framing) -> Self {
        Self {
            player: model.player,
            keys: (model.keys.played().map(|(key, model)| (key, *model))).collect(),
            channels: framing.channels as u8,
            hops_per_studio_hop: framing.hops_per_studio_hop() as u8,
        }
    }

    /// Copies all of it that holds for an engine of this framing.
    pub fn recall(&self, keys: &mut Keys, framing: &Framing) -> Player {
        let has_same_channels = usize::from(self.channels) == framing.channels;
        for (key, known) in &self.keys {
            let model = keys.of(*key);
            *model = *known;
            model.timbre.loosen(RECALLED_SECONDS);
            model.waveform.loosen();
            if !has_same_channels {
                (model.waveform, model.images) = (KeyWaveform::UNKNOWN, KeyImages::UNKNOWN);
            }
        }
        let mut player = self.player;
        player.begin_again(RECALLED_SECONDS);
        if !has_same_channels {
            (player.lately.image, player.lately.placement) = (Image::default(), Placement::UNKNOWN);
        }
        if usize::from(self.hops_per_studio_hop) != framing.hops_per_studio_hop() {
            player.steadiness = Steadiness::typical();
        }
        player
    }
}
