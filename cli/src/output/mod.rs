//! The files that the commands write.

mod staging;
mod stems;
mod wav;

use untutti_engine::Part;

pub use staging::Staging;
pub use stems::StemWriter;

pub const REST_FILE_NAME: &str = "rest.wav";

pub fn part_file_name(part: Part) -> String {
    format!("part-{}.wav", part.number())
}

/// Every name that a set of stems can take up.
pub fn stem_file_names() -> Vec<String> {
    Part::all()
        .map(part_file_name)
        .chain([REST_FILE_NAME.into()])
        .collect()
}
