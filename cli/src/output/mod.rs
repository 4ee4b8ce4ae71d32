//! The files that the commands write, and their names.

mod notes;
mod staging;
mod stems;
mod wav;

use std::path::{Path, PathBuf};

use untutti_engine::Part;

pub use notes::{NOTE_LIST_FILE_NAME, NoteWriter, note_paths};
pub use staging::Staging;
pub use stems::StemWriter;
pub use wav::write_wav;

pub const REST_FILE_NAME: &str = "rest.wav";
/// With the references, these make a case folder.
pub const MIX_FILE_NAME: &str = "mix.wav";
pub const GUIDE_FILE_NAME: &str = "guide.mid";
pub const REFERENCES_FOLDER_NAME: &str = "ref";

pub fn part_file_name(part: Part) -> String {
    format!("part-{}.wav", part.number())
}

pub fn reference_path(part: Part) -> String {
    format!("{REFERENCES_FOLDER_NAME}/{}", part_file_name(part))
}

/// Every name that a set of stems can take up.
pub fn stem_paths() -> Vec<PathBuf> {
    Part::all()
        .map(part_file_name)
        .chain([REST_FILE_NAME.into()])
        .map(PathBuf::from)
        .collect()
}

/// How every error about an output begins.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write to {}", path.display())
}
