//! A profile as bytes. Users keep these for ever: another layout needs another format number.
//!
//! ```text
//! signature, format, parts, CRC-32 of all before it
//! part = index, channels, hops in a Studio hop, count of keys, the player's numbers, keys
//! key  = key, its numbers
//! ```
//!
//! Numbers are 32-bit floats. They and the CRC are little-endian, and all else is one byte.

use std::fmt;
use std::sync::Arc;

use super::{Profile, REST, is_sound};
use crate::dsp::units::KEYS;
use crate::model::{KeyModel, Numbers, PartProfile, PartProfiles, Player};

const SIGNATURE: &[u8] = b"Untutti profile\n";
const FORMAT: u8 = 1;

/// Why some bytes are not a profile that can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProfileError {
    Foreign,
    /// With the number of its format.
    Newer(u8),
    Damaged,
}

impl fmt::Display for ProfileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Foreign => formatter.write_str("it is not an Untutti profile"),
            Self::Newer(format) => write!(
                formatter,
                "it is a profile of format {format}, from a newer Untutti; this one reads format {FORMAT}"
            ),
            Self::Damaged => formatter.write_str("the profile is damaged or cut short"),
        }
    }
}

impl std::error::Error for ProfileError {}

impl Profile {
    /// [`Self::to_bytes`] never gives more.
    pub const LARGEST_BYTES: usize = 2_000_000;

    pub fn to_bytes(&self) -> Vec<u8> {
        fn write(bytes: &mut Vec<u8>, mut numbers: impl Numbers) {
            numbers.each(&mut |number| bytes.extend(number.to_le_bytes()));
        }
        let mut bytes = [SIGNATURE, &[FORMAT]].concat();
        for (index, known) in (0..=REST).filter_map(|index| Some((index, self.at(index)?))) {
            let (index, keys) = (index as u8, known.keys.len() as u8);
            bytes.extend([index, known.channels, known.hops_per_studio_hop, keys]);
            write(&mut bytes, known.player);
            for &(key, model) in &known.keys {
                bytes.push(key);
                write(&mut bytes, model);
            }
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProfileError> {
        match bytes.strip_prefix(SIGNATURE).map(<[u8]>::first) {
            None => return Err(ProfileError::Foreign),
            Some(Some(&format)) if format > FORMAT => return Err(ProfileError::Newer(format)),
            Some(_) => {}
        }
        (read_parts(bytes).map(Self::of)).ok_or(ProfileError::Damaged)
    }
}

fn read_parts(bytes: &[u8]) -> Option<PartProfiles> {
    let (checked, &sum) = bytes.split_last_chunk()?;
    if bytes.len() > Profile::LARGEST_BYTES || crc32fast::hash(checked) != u32::from_le_bytes(sum) {
        return None;
    }
    let mut reader = Reader(checked.strip_prefix(SIGNATURE)?.strip_prefix(&[FORMAT])?);
    let mut parts = PartProfiles::default();
    while let Some([index, channels, hops_per_studio_hop, keys]) = reader.bytes() {
        let player = reader.numbers(Player::unheard())?;
        let key = |_| {
            let [key] = reader.bytes().filter(|&[key]| usize::from(key) < KEYS)?;
            Some((key, reader.numbers(KeyModel::UNPLAYED)?))
        };
        *parts.get_mut(usize::from(index))? = Some(Arc::new(PartProfile {
            player,
            keys: (0..keys).map(key).collect::<Option<_>>()?,
            channels,
            hops_per_studio_hop,
        }));
    }
    reader.0.is_empty().then_some(parts)
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(bytes)
    }

    fn numbers<T: Numbers>(&mut self, mut filled: T) -> Option<T> {
        filled.each(&mut |number| *number = self.bytes().map_or(f32::NAN, f32::from_le_bytes));
        is_sound(&mut filled).then_some(filled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixteen_parts_on_every_key_fit_into_a_file() {
        let part = Arc::new(PartProfile {
            player: Player::unheard(),
            keys: (0..KEYS as u8)
                .map(|key| (key, KeyModel::UNPLAYED))
                .collect(),
            channels: 2,
            hops_per_studio_hop: 1,
        });
        let profile = Profile::of(std::array::from_fn(|_| Some(part.clone())));
        let bytes = profile.renumbered(Some).to_bytes();
        assert!(bytes.len() > Profile::LARGEST_BYTES * 9 / 10);
        assert_eq!(Profile::from_bytes(&bytes).unwrap().to_bytes(), bytes);
    }
}
