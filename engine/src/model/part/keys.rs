//! All that is known of each key of one part: how loud its partials are, and when, where and at what phase.

use super::note_models::Envelopes;
use super::numbers::numbers;
use super::partial_image::KeyImages;
use super::strings::StringFit;
use super::timbre::Means;
use super::waveforms::KeyWaveform;
use crate::dsp::units::KEYS;

/// Its amplitudes are beside the mix's usual level, so they hold at any gain.
#[derive(Clone, Copy)]
pub struct KeyModel {
    pub timbre: Means,
    pub envelopes: Envelopes,
    pub waveform: KeyWaveform,
    pub images: KeyImages,
    pub string: StringFit,
}

numbers!(KeyModel: timbre, envelopes, waveform, images, string);

impl KeyModel {
    pub const UNPLAYED: Self = Self {
        timbre: Means::EMPTY,
        envelopes: Envelopes::EMPTY,
        waveform: KeyWaveform::UNKNOWN,
        images: KeyImages::UNKNOWN,
        string: StringFit::UNKNOWN,
    };
}

/// Clearing it takes no time, and copying it only as long as its keys are many.
pub struct Keys {
    models: Vec<KeyModel>,
    /// One bit for each key.
    played: u128,
}

impl Keys {
    pub fn new() -> Self {
        Self {
            models: vec![KeyModel::UNPLAYED; KEYS],
            played: 0,
        }
    }

    pub fn clear(&mut self) {
        self.played = 0;
    }

    pub fn get(&self, key: u8) -> &KeyModel {
        let key = usize::from(key) % KEYS;
        if self.played >> key & 1 == 1 {
            &self.models[key]
        } else {
            &KeyModel::UNPLAYED
        }
    }

    pub fn of(&mut self, key: u8) -> &mut KeyModel {
        let key = usize::from(key) % KEYS;
        if self.played >> key & 1 == 0 {
            self.played |= 1 << key;
            self.models[key] = KeyModel::UNPLAYED;
        }
        &mut self.models[key]
    }

    /// From the lowest up.
    #[inline(always)]
    pub fn played(&self) -> impl Iterator<Item = (u8, &KeyModel)> {
        let mut left = self.played;
        std::iter::from_fn(move || {
            let key = left.trailing_zeros();
            left &= left.wrapping_sub(1);
            Some((key as u8, self.models.get(key as usize)?))
        })
    }
}
