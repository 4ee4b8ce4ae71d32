//! From the resolved frame to samples: the parts, the rest, and the mix of them that is heard.

mod gains;
mod mixer;
mod panner;
mod stems;

pub use mixer::{Block, MAX_BLOCK_SAMPLES, Mixer};
pub use stems::{Stem, Stems};
