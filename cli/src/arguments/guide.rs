//! The flags that say what the parts are, and the engine settings that they stand for.

use std::path::PathBuf;

use clap::{Args, Parser};
use untutti_engine::{Engine, GuideSource, Instrument, Mode, Pan, PartsBy, Settings};
use untutti_score::{Dealing, Line};

use super::parts::{Choice, parse_pan};
use super::values::{look_up, one_of, within};

const MODES: &[(&str, Mode)] = &[
    ("studio", Mode::Studio),
    ("balanced", Mode::Balanced),
    ("live", Mode::Live),
];
const INSTRUMENTS: &[(&str, Instrument)] = &[
    ("sustained", Instrument::Sustained),
    ("piano", Instrument::Piano),
];
const LINES: &[(&str, Line)] = &[("voice", Line::Voice), ("bass", Line::Bass)];
const PARTS_BY: &[(&str, Rule)] = &[
    ("channel", Rule::Engine(PartsBy::Channel)),
    ("track", Rule::Track),
    ("mpe", Rule::Engine(PartsBy::Mpe)),
    ("voice", Rule::Engine(PartsBy::Voice)),
    ("key-split", Rule::Engine(PartsBy::KeySplit)),
];

/// How notes are dealt into parts. The engine knows no tracks, so each is given a channel.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Engine(PartsBy),
    Track,
}

// For every command that plays a mix with its guides. (A doc comment would become their help.)
#[derive(Parser)]
#[command(about = None)]
pub struct GuideFlags {
    /// The notes of one or more parts, as MIDI, MusicXML or an UltraStar chart; may be repeated [default: the score of the recording's name, beside it]
    #[arg(long, visible_alias = "score", value_name = "FILE")]
    pub midi: Vec<PathBuf>,
    /// Fit the notes to the recording first, if they do not line up with it
    #[arg(long, conflicts_with = "auto")]
    pub align: bool,
    #[command(flatten)]
    pub finding: Finding,
    /// A monophonic recording whose pitch guides part 1
    #[arg(long, value_name = "FILE", conflicts_with = "find")]
    pub sidechain: Option<PathBuf>,
    /// Find N parts without any guide
    #[arg(long, value_name = "N", value_parser = within(Settings::AUTO_PARTS), conflicts_with_all = ["midi", "sidechain"])]
    pub auto: Option<u8>,
    /// From 0 for more of each part to 100 for less bleed
    #[arg(long, value_name = "PERCENT", default_value_t = Engine::DEFAULT_FOCUS_PERCENT, value_parser = within(Engine::FOCUS_PERCENT))]
    pub focus: f32,
    /// Say where a part is in the recording, from L100 through C to R100. May be repeated
    #[arg(long, value_name = "PART=WHERE", value_parser = parse_pan)]
    pub place: Vec<(Choice, Pan)>,
    /// Start from what `untutti learn` has heard of the parts
    #[arg(long, value_name = "FILE")]
    pub profile: Option<PathBuf>,
    #[command(flatten)]
    pub sound: Sound,
    #[command(flatten)]
    guiding: Guiding,
}

#[derive(Args)]
pub struct Finding {
    /// Find the singer or the bass with no score, and make it the next part; may be repeated
    #[arg(long, value_name = "LINE", value_parser = one_of(LINES), conflicts_with = "auto")]
    find: Vec<Line>,
}

#[derive(Args)]
#[command(next_help_heading = "Sound")]
pub struct Sound {
    /// The plugin's latency mode; studio separates best
    #[arg(long, default_value = "studio", value_parser = one_of(MODES))]
    pub mode: Mode,
    /// The physical model of the notes
    #[arg(long, default_value = "sustained", value_parser = one_of(INSTRUMENTS))]
    instrument: Instrument,
    /// The frequency of A4 in the recording [default: 440, or what a fit has found]
    #[arg(long, value_name = "HZ", value_parser = within(Settings::TUNING_HZ))]
    pub tuning: Option<f32>,
}

#[derive(Args)]
#[command(next_help_heading = "Guide")]
struct Guiding {
    /// How MIDI notes are sorted into parts
    #[arg(long, value_name = "RULE", default_value = "channel", value_parser = one_of(PARTS_BY))]
    parts_by: Rule,
    /// Make this track a part, and leave those not named in the rest; may be repeated
    #[arg(long, value_name = "NAME_OR_NUMBER", conflicts_with = "auto")]
    track: Vec<String>,
    /// Switch off a track that nobody plays; the other parts keep their numbers. May be repeated
    #[arg(long, value_name = "NAME_OR_NUMBER", conflicts_with = "auto")]
    without_track: Vec<String>,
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

impl Finding {
    /// In the order given, each once.
    pub fn lines(&self) -> Vec<Line> {
        let firsts = self
            .find
            .iter()
            .enumerate()
            .filter(|(index, line)| !self.find[..*index].contains(line));
        firsts.map(|(_, &line)| line).collect()
    }
}

impl Sound {
    pub fn settings(&self, auto_parts: Option<u8>) -> Settings {
        let default = Settings::default();
        Settings {
            guide: auto_parts.map_or(GuideSource::Midi, |_| GuideSource::Auto),
            auto_parts: auto_parts.unwrap_or(default.auto_parts),
            instrument: self.instrument,
            tuning_hz: self.tuning.unwrap_or(default.tuning_hz),
            ..default
        }
    }
}

impl GuideFlags {
    pub fn has_guide(&self) -> bool {
        !self.midi.is_empty()
            || self.sidechain.is_some()
            || self.auto.is_some()
            || !self.finding.find.is_empty()
    }

    /// A flag that was given, and means nothing without a score.
    pub fn flag_for_a_score(&self) -> Option<&'static str> {
        let flags = [
            ("--align", self.align),
            ("--track", !self.guiding.track.is_empty()),
            ("--without-track", !self.guiding.without_track.is_empty()),
        ];
        flags
            .into_iter()
            .find_map(|(flag, is_given)| is_given.then_some(flag))
    }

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
        dealing.without_tracks = self.guiding.without_track.clone();
        dealing
    }
}

/// The mode that `--mode` means by `name`.
pub fn parse_mode(name: &str) -> Result<Mode, String> {
    look_up(MODES, name)
}
