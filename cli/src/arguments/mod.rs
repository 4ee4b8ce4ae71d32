//! The command line's grammar.

mod guide;
mod learn;
mod parts;
mod remix;
mod values;

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use clap::{Args, Parser};
use untutti_engine::Settings;
use untutti_score::Dealing;

use crate::output::FileFormat;
use guide::{Finding, Sound};
pub use guide::{GuideFlags, parse_mode};
pub use learn::Learn;
pub use parts::{Choice, label};
pub use remix::Remix;
use values::{one_of, within};

const FILE_FORMATS: &[(&str, FileFormat)] = &[
    ("wav", FileFormat::Wav),
    ("wav16", FileFormat::Wav16),
    ("wav24", FileFormat::Wav24),
    ("flac", FileFormat::Flac24),
    ("flac16", FileFormat::Flac16),
];

/// Flags that turn out not to go together, which only the files could show.
#[derive(Debug)]
pub struct WrongFlags(pub String);

impl Display for WrongFlags {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongFlags {}

#[derive(Parser)]
#[command(name = "untutti", version, about)]
pub enum Command {
    /// Split a recording into its parts and the rest
    Separate(Separate),
    /// Change the gains and pans of the parts, and write the result as one file
    Remix(Remix),
    /// Listen to a recording, and write what its parts sound like as a profile
    Learn(Learn),
    /// Fit a score to a recording, and write it as a MIDI file that lines up
    Align(Align),
    /// Write the notes heard in a recording as a MIDI file
    Transcribe(Transcribe),
    /// Synthesise a quartet and a band, separate them, and measure the results
    Demo(Demo),
}

#[derive(Args)]
pub struct Separate {
    /// The recordings: WAV, FLAC, AIFF, CAF, MP3, Ogg, Opus, M4A, or MP4, MOV, MKV or WebM videos
    #[arg(value_name = "MIX", required = true)]
    pub mixes: Vec<PathBuf>,
    /// The folder for part-N.wav and rest.wav. Of several recordings, each gets a folder in it
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The files to write: wav is 32-bit float, flac is 24-bit, and 16 bits are dithered
    #[arg(long, default_value = "wav", value_parser = one_of(FILE_FORMATS))]
    pub format: FileFormat,
    /// Name the stems after their tracks
    #[arg(long)]
    pub names: bool,
    /// Write only this stem: a part's number or name, or rest; may be repeated
    #[arg(long, value_name = "PART|rest")]
    pub only: Vec<Choice>,
    /// Also write every note as a file of its own, listed in notes.csv
    #[arg(long)]
    pub each_note: bool,
    /// Also draw the spectrogram with the notes over it
    #[arg(long, value_name = "FILE.png")]
    pub picture: Option<PathBuf>,
    /// Replace the results of an earlier run
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub guide: GuideFlags,
}

#[derive(Args)]
pub struct Align {
    /// The recording, in any format that `separate` reads
    pub mix: PathBuf,
    /// The score, as MIDI, MusicXML or an UltraStar chart, in any tempo and key
    #[arg(long, visible_alias = "score", value_name = "FILE")]
    pub midi: PathBuf,
    /// The MIDI file to write
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Also draw the spectrogram with the fitted notes over it
    #[arg(long, value_name = "FILE.png")]
    pub picture: Option<PathBuf>,
    /// Leave out a track that nobody plays; may be repeated
    #[arg(long, value_name = "NAME_OR_NUMBER")]
    without_track: Vec<String>,
    /// Take every MIDI channel as pitched, also channel 10
    #[arg(long)]
    all_channels: bool,
    /// Replace the files if they exist
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Transcribe {
    /// The recording: WAV, FLAC, AIFF, CAF, MP3, Ogg, Opus, M4A, or an MP4, MOV, MKV or WebM video
    pub mix: PathBuf,
    /// The MIDI file to write
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Sort the notes into N parts, on channels 1 to N
    #[arg(long, value_name = "N", value_parser = within(Settings::AUTO_PARTS))]
    pub auto: Option<u8>,
    #[command(flatten)]
    pub finding: Finding,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub sound: Sound,
}

#[derive(Args)]
pub struct Demo {
    /// The folder to write to [default: a new one, untutti-demo]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace the results of an earlier run
    #[arg(long, requires = "out")]
    pub force: bool,
}

impl Align {
    pub fn dealing(&self) -> Dealing {
        let mut dealing = Dealing::default();
        dealing.all_channels = self.all_channels;
        dealing.without_tracks = self.without_track.clone();
        dealing
    }
}

impl Transcribe {
    pub fn settings(&self) -> Settings {
        self.sound.settings(self.auto)
    }
}
