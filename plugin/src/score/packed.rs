//! A score as text, for the saved state.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize, Serializer};
use untutti_score::Score;

/// Some 800,000 events. Hosts copy the state for every step of undo.
const LARGEST_MEGABYTES: usize = 6;

/// A score in Base64. It is unpacked only when it is needed, and saved as it is. Clones share it.
#[derive(Clone, Default, Eq, Deserialize)]
#[serde(from = "String")]
pub struct Packed(Arc<str>);

impl Packed {
    pub fn new(score: &Score) -> Result<Self> {
        let bytes = score.to_archive();
        ensure!(
            bytes.len() <= LARGEST_MEGABYTES << 20,
            "it would take more than {LARGEST_MEGABYTES} MB of the project, which is the limit"
        );
        Ok(BASE64_STANDARD.encode(bytes).into())
    }

    /// A script that writes a state may give a MIDI or MusicXML file as it is.
    pub fn unpack(&self) -> Result<Score> {
        let bytes = BASE64_STANDARD.decode(&*self.0).ok();
        match bytes.context("it is not in Base64")? {
            bytes if Score::is_archive(&bytes) => Score::from_archive(&bytes),
            bytes => Score::parse(&bytes),
        }
    }

    /// Reads MusicXML, which may be slow, so that it never has to be read again. Says whether it was that.
    pub fn pack_notation(&mut self, should_stop: &dyn Fn() -> bool) -> Result<bool> {
        let bytes = BASE64_STANDARD.decode(&*self.0).unwrap_or_default();
        let is_notation = Score::is_notation(&bytes);
        if is_notation {
            *self = Self::new(&Score::parse_unless(&bytes, should_stop)?)?;
        }
        Ok(is_notation)
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// A slow reading asks again and again whether its megabytes are still the ones that are wanted.
impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl From<String> for Packed {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl Serialize for Packed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}
