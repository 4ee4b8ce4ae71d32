//! Takes in what each part has written. `part` and `measure` lead, and each other file knows one
//! piece of notation.

mod bends;
mod direction;
mod harmonics;
mod head;
mod instrument;
mod layout;
mod measure;
mod ornaments;
mod part;
mod shorthand;
mod staves;
mod strings;
mod tablature;

pub use layout::first_divisions;
pub use part::PartReader;
pub use tablature::silence_tablature_parts;

/// Wide enough for any real file, and narrow enough that no sum of them overflows.
const SEMITONES: std::ops::RangeInclusive<f32> = -128.0..=128.0;
