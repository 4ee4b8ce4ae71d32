//! What is odd about a file that can still be used.

use std::fmt::{Display, Formatter, Result};

use untutti_engine::Part;

/// Its text calls the file "it", and leaves the remedy to the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    ValuesAbove127 {
        count: usize,
    },
    /// Tracks do not end where their headers say.
    TrackLengths {
        count: usize,
    },
    /// The file ends before its last track does.
    CutShort,
    TrackCount {
        stated: usize,
        found: usize,
    },
    OpenNotes {
        count: usize,
    },
    /// Notes on a MIDI channel that plays drums.
    DrumNotes {
        count: usize,
    },
    NoPitchedNotes,
    /// Several tracks share a channel, which is one part.
    MergedTracks {
        part: Part,
    },
    /// One track plays on several channels, each of which is a part. Tracks count from 1.
    SplitTrack {
        track: usize,
    },
    /// A track that was chosen as a part plays on several channels.
    TrackWithChannels {
        name: String,
    },
    /// Both are given by their numbers and names.
    CopiedTrack {
        name: String,
        original: String,
    },
    /// One name chose several tracks.
    SharedName {
        name: String,
        tracks: Vec<usize>,
    },
    /// So many parts came after the last that the engine has.
    TooManyParts {
        count: usize,
    },
    /// A MusicXML part has pitches, and the MIDI channel or bank of drums.
    PartOnDrumChannel {
        name: String,
    },
    /// Notes of a rhythm game's chart that are no pitches.
    GameMarkers {
        count: usize,
    },
    /// Rap and freestyle notes of an UltraStar chart.
    SpokenSyllables {
        count: usize,
    },
    /// Lines of an UltraStar chart that are of no known kind. They count from 1.
    UnreadLines {
        count: usize,
        first: usize,
    },
}

impl Display for Warning {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::ValuesAbove127 { count } => write!(
                out,
                "its messages with a value above 127 ({count}) are read as 127, or left out if that is their key"
            ),
            Self::TrackLengths { count } => write!(
                out,
                "its tracks that state a wrong length ({count}) are read to their real end"
            ),
            Self::CutShort => write!(out, "it is cut short, and is read as far as it goes"),
            Self::TrackCount { stated, found } => write!(
                out,
                "its header gives its number of tracks as {stated}, but it has {found}"
            ),
            Self::OpenNotes { count } => write!(
                out,
                "its notes without a note-off ({count}) end when their key is next played, or with the file"
            ),
            Self::DrumNotes { count } => write!(out, "its drum notes ({count}) guide nothing"),
            Self::NoPitchedNotes => write!(out, "it has no pitched notes, so it isolates nothing"),
            Self::MergedTracks { part } => write!(
                out,
                "several of its tracks share a channel, and are all part {}",
                part.number()
            ),
            Self::SplitTrack { track } => write!(
                out,
                "its track {track} plays on several channels, and is as many parts"
            ),
            Self::TrackWithChannels { name } => write!(
                out,
                "its track \"{name}\" plays on several channels, such as a melody's and its chords', and all are one part"
            ),
            Self::CopiedTrack { name, original } => write!(
                out,
                "its track {name} has the same notes as track {original}, and takes a share of their sound"
            ),
            Self::SharedName { name, tracks } => write!(
                out,
                "the tracks {tracks:?} are all named \"{name}\", and are one part"
            ),
            Self::TooManyParts { count } => write!(
                out,
                "there can be only {} parts, so its further ones ({count}) stay in the rest",
                Part::COUNT
            ),
            Self::PartOnDrumChannel { name } => write!(
                out,
                "its part \"{name}\" has the MIDI channel of drums, and guides nothing"
            ),
            Self::GameMarkers { count } => write!(
                out,
                "it is a rhythm game's chart, whose markers, buttons and spoken notes ({count}) guide nothing"
            ),
            Self::SpokenSyllables { count } => write!(
                out,
                "its rap and freestyle notes ({count}) have no pitch, and guide nothing"
            ),
            Self::UnreadLines { count, first } => write!(
                out,
                "its lines of no known kind ({count}, from line {first}) are left out"
            ),
        }
    }
}
