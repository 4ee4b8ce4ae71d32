//! Deals a file's tracks into parts. The engine tells parts by channel, but many programs export
//! every track on the same one.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use midly::MidiMessage;
use untutti_engine::{Instrument, Part, PartsBy, Settings};

use super::Played;
use super::smf::check_event_count;

/// Sustain and sostenuto.
const PEDALS: [u8; 2] = [64, 66];

/// Gives each track its own channel, from the first on, if all notes are on one.
pub fn deal_tracks(played: Vec<Played>, settings: &Settings) -> Result<Vec<Played>> {
    let notes = || played.iter().filter(|played| played.starts_note());
    let channels: BTreeSet<_> = notes().map(|note| note.channel).collect();
    let tracks = Vec::from_iter(notes().map(|note| note.track).collect::<BTreeSet<_>>());
    if settings.parts_by != PartsBy::Channel || channels.len() > 1 || tracks.len() < 2 {
        return Ok(played);
    }
    ensure!(
        tracks.len() <= Part::COUNT,
        "its {} tracks share one channel, so each is a part, but there can be only {} parts",
        tracks.len(),
        Part::COUNT
    );
    // A piano's two hands are often two tracks, with the pedal written in one.
    let pedal_tracks: BTreeSet<_> = played
        .iter()
        .filter(|played| is_pedal(played))
        .map(|pedal| pedal.track)
        .collect();
    let shares_pedal = settings.instrument == Instrument::Piano && pedal_tracks.len() == 1;
    let mut dealt = Vec::new();
    for played in played
        .iter()
        .filter(|played| channels.contains(&played.channel))
    {
        let parts = match tracks.binary_search(&played.track) {
            Ok(part) if !(shares_pedal && is_pedal(played)) => part..part + 1,
            _ => 0..tracks.len(),
        };
        dealt.extend(parts.map(|part| Played {
            channel: part as u8,
            ..*played
        }));
        check_event_count(dealt.len())?;
    }
    Ok(dealt)
}

fn is_pedal(played: &Played) -> bool {
    matches!(played.message, MidiMessage::Controller { controller, .. } if PEDALS.contains(&controller.as_int()))
}

/// The parts that are known before playing, each with the name of its first track, or with none.
pub fn name_parts(
    played: &[Played],
    track_names: &BTreeMap<u16, &[u8]>,
    parts_by: PartsBy,
) -> BTreeMap<Part, String> {
    let notes = played.iter().filter(|played| played.starts_note());
    let pairs: BTreeSet<_> = notes.map(|note| (note.track, note.channel)).collect();
    let nameless = |count| {
        Part::all()
            .take(count)
            .map(|part| (part, String::new()))
            .collect()
    };
    match parts_by {
        PartsBy::Channel => {}
        PartsBy::KeySplit => return nameless(2),
        PartsBy::Mpe | PartsBy::Voice => return nameless(1),
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(
        &track_names
            .values()
            .copied()
            .collect::<Vec<_>>()
            .join(&b' '),
        true,
    );
    // A MIDI file does not say how its text is encoded. The guess is only ever shown.
    let encoding: &encoding_rs::Encoding = detector.guess(None, chardetng::Utf8Detection::Allow);
    let mut names = BTreeMap::new();
    for &(track, channel) in &pairs {
        // The name of a track with several parts is the title of the piece.
        let is_one_part = pairs.range((track, 0)..=(track, u8::MAX)).count() == 1;
        let bytes = track_names
            .get(&track)
            .copied()
            .filter(|_| is_one_part)
            .unwrap_or_default();
        if let Some(part) = Part::from_index(channel.into()) {
            names
                .entry(part)
                .or_insert_with(|| tidy(&encoding.decode(bytes).0));
        }
    }
    names
}

fn tidy(name: &str) -> String {
    /// What fits on a line of the summary.
    const LONGEST_CHARACTERS: usize = 40;
    name.trim_matches([' ', '\0'])
        .chars()
        .take(LONGEST_CHARACTERS)
        .collect()
}
