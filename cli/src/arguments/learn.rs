//! The flags of `untutti learn`.

use std::path::PathBuf;

use clap::Args;

use super::GuideFlags;

#[derive(Args)]
pub struct Learn {
    /// The recording, in any format that `separate` reads
    pub mix: PathBuf,
    /// The profile to write, for --profile
    #[arg(long, value_name = "FILE.untutti")]
    pub out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub guide: GuideFlags,
}
