//! The formats that `--format` offers, and the names of the stems in each.

use untutti_engine::Part;

use super::Stem;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FileFormat {
    /// 32-bit float, which holds the engine's samples as they are.
    #[default]
    Wav,
    Wav16,
    Wav24,
    Flac16,
    Flac24,
}

impl FileFormat {
    /// One format for each extension that a result can have.
    pub const EACH_EXTENSION: [Self; 2] = [Self::Wav, Self::Flac24];

    pub fn extension(self) -> &'static str {
        if self.is_flac() { "flac" } else { "wav" }
    }

    pub fn part_file_name(self, part: Part) -> String {
        self.file_name(&Stem::Part(part).plain_name())
    }

    pub fn file_name(self, name: &str) -> String {
        format!("{name}.{}", self.extension())
    }

    pub(super) fn is_flac(self) -> bool {
        matches!(self, Self::Flac16 | Self::Flac24)
    }

    /// `None` for floats.
    pub(super) fn integer_bits(self) -> Option<u16> {
        match self {
            Self::Wav => None,
            Self::Wav16 | Self::Flac16 => Some(16),
            Self::Wav24 | Self::Flac24 => Some(24),
        }
    }
}
