//! The files that the commands write, and their names.

mod audio_file;
mod flac;
mod format;
mod names;
mod note_list;
mod notes;
mod quantiser;
mod staging;
mod stems;
mod wav;

use std::ffi::OsString;
use std::path::Path;

use untutti_engine::Part;

pub(crate) use audio_file::AudioWriter;
pub use audio_file::write_wav;
pub use format::FileFormat;
pub use names::distinct_names;
pub use note_list::{NOTE_LIST_FILE_NAME, StagedNotes};
pub use notes::NoteWriter;
pub use quantiser::Clipping;
pub use staging::{NewFolders, Staged, Staging};
pub use stems::{Stem, StemFiles, StemWriter};

/// With the references, these make a case folder.
pub const MIX_FILE_NAME: &str = "mix.wav";
pub const GUIDE_FILE_NAME: &str = "guide.mid";
pub const REFERENCES_FOLDER_NAME: &str = "ref";

pub fn reference_path(part: Part) -> String {
    format!(
        "{REFERENCES_FOLDER_NAME}/{}",
        FileFormat::Wav.part_file_name(part)
    )
}

/// Every name that a set of stems by number can take up, in any format.
pub fn stem_names() -> Vec<OsString> {
    let names =
        |format: FileFormat| Stem::all().map(move |stem| format.file_name(&stem.plain_name()));
    FileFormat::EACH_EXTENSION
        .into_iter()
        .flat_map(names)
        .map(OsString::from)
        .collect()
}

/// How every error about an output begins.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write to {}", path.display())
}
