//! Everything that the status line can say: what is wrong, and what to do about it.

use nice_plug::prelude::{Enum, Param};
use untutti_engine::{GuideSource, MAX_NOTES, Mode, Output, Part, ProfileError, SAMPLE_RATES_HZ};

use super::score::ScoreStatus;
use crate::editor::{format, parts};
use crate::params::{Choice, UntuttiParams};
use crate::score::Purpose;

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Faulted,
    RateRefused,
    /// The engine still runs in this mode.
    ModePending(Mode),
    Bypassed,
    Score(ScoreStatus),
    /// The score has no notes for the source. This is its first part.
    NotInScore(Part),
    NoMidi,
    /// Notes arrive on these channels only.
    WrongChannel(Vec<Part>),
    /// The settings give the source no notes, for this reason.
    SourceUnguided(&'static str),
    SidechainSilent,
    NoAudio,
    TooManyNotes,
    Mismatch,
    NoNotesYet,
    UnreadableProfile(ProfileError),
    /// The source has begun several playings with no profile.
    StartsCold,
    Learning,
    Working,
}

#[derive(Clone, Copy)]
pub enum Severity {
    Good,
    Notice,
    Warning,
    Fault,
}

/// What the button beside a message does.
#[derive(Clone, Copy)]
pub enum Remedy {
    ExplainRouting,
    Select(Part),
    Listen(Purpose),
    FinishListening(Purpose),
    StopListening,
    Dismiss,
    Learn,
    ForgetProfile,
}

impl Status {
    pub fn severity(&self) -> Severity {
        match self {
            Self::Working | Self::Learning => Severity::Good,
            Self::StartsCold => Severity::Notice,
            Self::Score(status) => status.severity(),
            Self::ModePending(_) | Self::Bypassed | Self::NoAudio | Self::NoNotesYet => {
                Severity::Notice
            }
            Self::Faulted | Self::RateRefused => Severity::Fault,
            _ => Severity::Warning,
        }
    }

    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Score(status) => status.remedy(),
            Self::NotInScore(first) => Some(Remedy::Select(*first)),
            Self::NoMidi => Some(Remedy::ExplainRouting),
            Self::WrongChannel(channels) => channels.first().copied().map(Remedy::Select),
            Self::SourceUnguided(_) => Some(Remedy::Select(Part::FIRST)),
            Self::UnreadableProfile(_) => Some(Remedy::ForgetProfile),
            Self::StartsCold => Some(Remedy::Learn),
            _ => None,
        }
    }

    pub fn message(&self, params: &UntuttiParams) -> String {
        let source = format::part(params.mix().source);
        let title = parts::title(params, params.mix().source);
        match self {
            Self::Faulted => "An internal error stopped the separation, and the input passes \
                              unchanged. Press Clear to start again."
                .into(),
            Self::RateRefused => format!(
                "The input passes unchanged: the sample rate must be from {} to {} kHz.",
                SAMPLE_RATES_HZ.start() / 1000,
                SAMPLE_RATES_HZ.end() / 1000
            ),
            Self::ModePending(running) => format!(
                "Still in {} mode until the host restarts the plugin. Deactivate and reactivate it for {}.",
                Choice::<Mode>::variants()[Choice(*running).to_index()],
                params
                    .mode
                    .normalized_value_to_string(params.mode.modulated_normalized_value(), false),
            ),
            Self::Bypassed => "Bypassed: the input passes unchanged.".into(),
            Self::Score(status) => status.message(),
            Self::NotInScore(_) => format!("The score has no notes for {source}, which is Source."),
            Self::NoMidi => {
                "No MIDI has arrived. Find the singer, load a score, or route a MIDI track.".into()
            }
            Self::WrongChannel(channels) => {
                format!(
                    "Notes arrive on {}, but Source is {source}.",
                    format::channels(channels)
                )
            }
            Self::SourceUnguided(reason) => format!("{reason}, but Source is {source}."),
            Self::SidechainSilent => {
                "The sidechain is silent. Send the guide track to this plugin's Sidechain input."
                    .into()
            }
            Self::NoAudio => "No audio is arriving. Press play.".into(),
            Self::TooManyNotes => format!(
                "Too many notes: past {MAX_NOTES}, the faintest go to the rest. If notes are stuck, press Clear."
            ),
            Self::Mismatch => format!(
                "The notes of {title} do not match the audio. Check the MIDI track, Transpose, \
                 Tuning and Guide Delay."
            ),
            Self::NoNotesYet => format!("Waiting for the first note of {title}."),
            Self::UnreadableProfile(error) => {
                format!("Cannot use the project's profile: {error}. The parts start cold.")
            }
            Self::StartsCold => {
                format!("{title} starts cold at every Play. Learn keeps what is heard of it.")
            }
            Self::Learning => {
                working(params, &title) + " Learning: each stop keeps what has played."
            }
            Self::Working => working(params, &title),
        }
    }
}

fn working(params: &UntuttiParams, title: &str) -> String {
    let doing = match params.mix().output {
        Output::Isolate => "Isolating",
        Output::Remove => "Removing",
        Output::Remix => "Remixing",
    };
    match params.settings().guide {
        GuideSource::Auto => format!("{doing} {title}. Click a trail to pick another instrument."),
        GuideSource::Midi | GuideSource::Sidechain => format!("{doing} {title}."),
    }
}
