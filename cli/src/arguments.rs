//! The command line's grammar, and the engine settings that it stands for.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser};
use untutti_engine::{Engine, GuideSource, Instrument, Mode, PartsBy, Settings};
use untutti_score::Dealing;

use crate::output::FileFormat;

const MODES: &[(&str, Mode)] = &[
    ("studio", Mode::Studio),
    ("balanced", Mode::Balanced),
    ("live", Mode::Live),
];
const INSTRUMENTS: &[(&str, Instrument)] = &[
    ("sustained", Instrument::Sustained),
    ("piano", Instrument::Piano),
];
const PARTS_BY: &[(&str, Rule)] = &[
    ("channel", Rule::Engine(PartsBy::Channel)),
    ("track", Rule::Track),
    ("mpe", Rule::Engine(PartsBy::Mpe)),
    ("voice", Rule::Engine(PartsBy::Voice)),
    ("key-split", Rule::Engine(PartsBy::KeySplit)),
];
const FILE_FORMATS: &[(&str, FileFormat)] = &[
    ("wav", FileFormat::Wav),
    ("wav16", FileFormat::Wav16),
    ("wav24", FileFormat::Wav24),
    ("flac", FileFormat::Flac24),
    ("flac16", FileFormat::Flac16),
];

/// How notes are dealt into parts. The engine knows no tracks, so each is given a channel.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Engine(PartsBy),
    Track,
}

#[derive(Parser)]
#[command(name = "untutti", version, about)]
pub enum Command {
    /// Split a recording into its parts and the rest
    Separate(Separate),
    /// Fit a score to a recording, and write it as a MIDI file that lines up
    Align(Align),
    /// Write the notes heard in a recording as a MIDI file
    Transcribe(Transcribe),
    /// Synthesise a quartet and a band, separate them, and measure the results
    Demo(Demo),
}

#[derive(Args)]
#[command(group(ArgGroup::new("guide").required(true).multiple(true).args(["midi", "sidechain", "auto"])))]
pub struct Separate {
    /// The recording: WAV, FLAC, AIFF, CAF, MP3, Ogg, Opus, M4A, or an MP4, MOV, MKV or WebM video
    pub mix: PathBuf,
    /// The notes of one or more parts, as MIDI or MusicXML; may be repeated
    #[arg(long, visible_alias = "score", value_name = "FILE")]
    pub midi: Vec<PathBuf>,
    /// Fit the notes to the recording first, if they do not line up with it
    #[arg(long, requires = "midi", conflicts_with = "auto")]
    pub align: bool,
    /// A monophonic recording whose pitch guides part 1
    #[arg(long, value_name = "FILE")]
    pub sidechain: Option<PathBuf>,
    /// Find N parts without any guide
    #[arg(long, value_name = "N", value_parser = within(Settings::AUTO_PARTS), conflicts_with_all = ["midi", "sidechain"])]
    pub auto: Option<u8>,
    /// The folder for part-N.wav and rest.wav
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The files to write: wav is 32-bit float, flac is 24-bit, and 16 bits are dithered
    #[arg(long, default_value = "wav", value_parser = one_of(FILE_FORMATS))]
    pub format: FileFormat,
    /// From 0 for more of each part to 100 for less bleed
    #[arg(long, value_name = "PERCENT", default_value_t = Engine::DEFAULT_FOCUS_PERCENT, value_parser = within(Engine::FOCUS_PERCENT))]
    pub focus: f32,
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
    pub sound: Sound,
    #[command(flatten)]
    pub guiding: Guiding,
}

#[derive(Args)]
pub struct Align {
    /// The recording, in any format that `separate` reads
    pub mix: PathBuf,
    /// The score, as MIDI or MusicXML, in any tempo and key
    #[arg(long, visible_alias = "score", value_name = "FILE")]
    pub midi: PathBuf,
    /// The MIDI file to write
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Also draw the spectrogram with the fitted notes over it
    #[arg(long, value_name = "FILE.png")]
    pub picture: Option<PathBuf>,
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
    /// Deal the notes into N parts, on channels 1 to N
    #[arg(long, value_name = "N", value_parser = within(Settings::AUTO_PARTS))]
    pub auto: Option<u8>,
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

// How to hear the recording. (A doc comment here would become the help of the commands.)
#[derive(Args)]
#[command(next_help_heading = "Sound")]
pub struct Sound {
    /// The plugin's latency mode; studio separates best
    #[arg(long, default_value = "studio", value_parser = one_of(MODES))]
    pub mode: Mode,
    /// The physical model of the notes
    #[arg(long, default_value = "sustained", value_parser = one_of(INSTRUMENTS))]
    instrument: Instrument,
    /// The frequency of A4 in the recording
    #[arg(long, value_name = "HZ", default_value_t = Settings::default().tuning_hz, value_parser = within(Settings::TUNING_HZ))]
    tuning: f32,
}

#[derive(Args)]
#[command(next_help_heading = "Guide")]
pub struct Guiding {
    /// How MIDI notes are dealt into parts
    #[arg(long, value_name = "RULE", default_value = "channel", value_parser = one_of(PARTS_BY))]
    parts_by: Rule,
    /// Make this track a part, and leave those not named in the rest; may be repeated
    #[arg(
        long,
        value_name = "NAME_OR_NUMBER",
        requires = "midi",
        conflicts_with = "auto"
    )]
    track: Vec<String>,
    /// The lowest key of part 1 with --parts-by key-split; 60 is middle C
    #[arg(long, value_name = "KEY", default_value_t = Settings::default().split_key, value_parser = within(Settings::SPLIT_KEY))]
    split_key: u8,
    /// Added to MIDI notes and to the sidechain's pitch
    #[arg(long, value_name = "SEMITONES", allow_negative_numbers = true, default_value_t = Settings::default().transpose_semitones, value_parser = within(Settings::TRANSPOSE_SEMITONES))]
    transpose: i32,
    /// The reach of a full pitch bend, where the file sets none
    #[arg(long, value_name = "SEMITONES", default_value_t = Settings::default().bend_range_semitones, value_parser = within(Settings::BEND_RANGE_SEMITONES))]
    bend_range: f32,
    /// Positive when the guide is ahead of the recording
    #[arg(long, value_name = "MS", allow_negative_numbers = true, default_value_t = Settings::default().guide_delay_ms, value_parser = within(Settings::GUIDE_DELAY_MS))]
    guide_delay: f32,
    /// How fast a note dies after its note-off, unless a longer decay is heard
    #[arg(long, value_name = "MS", default_value_t = Settings::default().release_ms, value_parser = within(Settings::RELEASE_MS))]
    release: f32,
    /// Take every MIDI channel as pitched, also channel 10
    #[arg(long)]
    all_channels: bool,
}

impl Sound {
    fn settings(&self, auto_parts: Option<u8>) -> Settings {
        let default = Settings::default();
        Settings {
            guide: auto_parts.map_or(GuideSource::Midi, |_| GuideSource::Auto),
            auto_parts: auto_parts.unwrap_or(default.auto_parts),
            instrument: self.instrument,
            tuning_hz: self.tuning,
            ..default
        }
    }
}

impl Separate {
    pub fn settings(&self) -> Settings {
        let sound = self.sound.settings(self.auto);
        Settings {
            guide: self
                .sidechain
                .as_ref()
                .map_or(sound.guide, |_| GuideSource::Sidechain),
            parts_by: match self.guiding.parts_by {
                Rule::Engine(parts_by) => parts_by,
                Rule::Track => PartsBy::Channel,
            },
            split_key: self.guiding.split_key,
            transpose_semitones: self.guiding.transpose,
            bend_range_semitones: self.guiding.bend_range,
            guide_delay_ms: self.guiding.guide_delay,
            release_ms: self.guiding.release,
            ..sound
        }
    }

    pub fn dealing(&self) -> Dealing {
        let mut dealing = Dealing::default();
        dealing.settings = self.settings();
        dealing.all_channels = self.guiding.all_channels;
        dealing.by_track = self.guiding.parts_by == Rule::Track;
        dealing.tracks = self.guiding.track.clone();
        dealing
    }
}

impl Align {
    pub fn dealing(&self) -> Dealing {
        let mut dealing = Dealing::default();
        dealing.all_channels = self.all_channels;
        dealing
    }
}

impl Transcribe {
    pub fn settings(&self) -> Settings {
        self.sound.settings(self.auto)
    }
}

/// The mode that `--mode` means by `name`.
pub fn parse_mode(name: &str) -> Result<Mode, String> {
    look_up(MODES, name)
}

fn look_up<T: Copy>(choices: &[(&str, T)], name: &str) -> Result<T, String> {
    let choice = choices.iter().find(|choice| choice.0 == name);
    choice.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        format!("expected one of {}", names.join(", "))
    })
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0))
        .try_map(|name| look_up(choices, &name))
}

fn within<T>(range: RangeInclusive<T>) -> impl TypedValueParser<Value = T>
where
    T: FromStr + PartialOrd + Display + Clone + Send + Sync + 'static,
{
    move |text: &str| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            format!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}
