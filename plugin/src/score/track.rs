//! What plays a part, whichever number that has.

use untutti_engine::{Part, PartsBy};
use untutti_score::PartIdentity;

use super::PlayableScore;
use super::packed::Packed;

pub struct Track {
    file: Packed,
    identity: PartIdentity,
    name: String,
}

impl Track {
    pub fn shares_file_with(&self, other: &Self) -> bool {
        self.file == other.file
    }

    /// Between two files, only a name can tell. Files may be large, so they are compared last.
    pub fn is(&self, other: &Self) -> bool {
        let has_same_name = !self.name.is_empty() && self.name == other.name;
        match (self.identity == other.identity, has_same_name) {
            (false, false) => false,
            (true, true) => true,
            (has_same_identity, _) => has_same_identity == self.shares_file_with(other),
        }
    }
}

impl PlayableScore {
    /// `None` also where the engine deals the notes.
    pub fn track_of(&self, part: Part) -> Option<Track> {
        let is_dealt = self.stored().dealing().settings.parts_by == PartsBy::Channel;
        Some(Track {
            file: self.stored().written.clone(),
            identity: self.sequence().part_identity(part).filter(|_| is_dealt)?,
            name: self.part_name(part)?,
        })
    }
}
