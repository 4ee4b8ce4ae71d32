//! UltraStar charts: the text files of karaoke games, with a line for each sung syllable.

mod body;
mod header;

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use encoding_rs::UTF_8;

use crate::score::{Entry, File, HIGHEST_KEY, KEYS_PER_OCTAVE, LYRIC, Message, Track};
use crate::span::{note_entries, sort_lifts_first};
use crate::text::{evident_encoding, guessed_encoding};
use crate::{Note, Score, Warning};
use body::{Body, Syllable};
use header::{Header, field};

/// A song takes about 20 kB.
const LARGEST_MEGABYTES: usize = 2;
/// The header begins within so many bytes.
const HEAD_BYTES: usize = 16 << 10;
/// A chart's pitch 0.
const MIDDLE_C_KEY: i32 = 60;
/// G2 to C6. The middle of any singer's part lies here.
const SUNG_KEYS: RangeInclusive<i32> = 43..=84;
/// A3 to G#4, where the voices of men and women meet.
const MIDDLE_OCTAVE_KEYS: RangeInclusive<i32> = 57..=68;
/// A chart has no dynamics. This is forte.
const VELOCITY: f32 = 0.7;

pub fn is_chart(bytes: &[u8]) -> bool {
    let encoding = evident_encoding(bytes).unwrap_or(UTF_8);
    let head = encoding.decode(&bytes[..bytes.len().min(HEAD_BYTES)]).0;
    let mut fields = lines(&head).filter_map(|(_, line)| field(line));
    fields.any(|(name, _)| ["BPM", "GAP", "MP3", "AUDIO", "ARTIST"].contains(&&*name))
}

pub fn read(bytes: &[u8]) -> Result<Score> {
    ensure!(
        bytes.len() <= LARGEST_MEGABYTES << 20,
        "it is larger than {LARGEST_MEGABYTES} MB, the limit for an UltraStar chart"
    );
    let encoding = evident_encoding(bytes).or_else(|| header::stated_encoding(bytes));
    let text = encoding
        .unwrap_or_else(|| guessed_encoding(bytes))
        .decode(bytes)
        .0;
    let text = text.replace("\r\n", "\n");
    let lines = || lines(&text).take_while(|(_, line)| !is_end(line));
    let damaged = "it is a damaged UltraStar chart";
    let header = Header::read(lines().map(|line| line.1)).context(damaged)?;
    let body = Body::read(lines(), &header).context(damaged)?;
    Ok(perform(&header, body))
}

/// Those that are not empty, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_padding = |it: char| it.is_whitespace() || it.is_control() || it == '\u{feff}';
    let lines = text.split(['\n', '\r']);
    (1..)
        .zip(lines.map(move |line| line.trim_start_matches(is_padding)))
        .filter(|(_, line)| !line.is_empty())
}

fn is_end(line: &str) -> bool {
    let word = line.trim_end_matches(|it: char| it.is_whitespace() || it.is_control());
    word.eq_ignore_ascii_case("e") || word.eq_ignore_ascii_case("end")
}

/// Each singer gets a track and a channel.
fn perform(header: &Header, mut body: Body<'_>) -> Score {
    let tempo_map = body.tempo_map(header);
    let seconds_at = |beat: i64| (header.gap_seconds + tempo_map.seconds_at(beat as f64)).max(0.0);
    let (mut tracks, mut entries, mut unpitched) = (Vec::new(), Vec::new(), 0);
    let is_duet = body.singers.len() > 1;
    for (track, (&number, syllables)) in body.singers.iter_mut().enumerate() {
        tracks.push(Track::named(&header.singer_name(number, is_duet)));
        syllables.sort_by_key(|syllable| syllable.beats.start);
        let zero_key = zero_key(syllables);
        for (index, syllable) in syllables.iter().enumerate() {
            // Nobody sings two at once.
            let next_beat = syllables.get(index + 1).map(|next| next.beats.start);
            let end_beat = syllable.beats.end.min(next_beat.unwrap_or(i64::MAX));
            let seconds = seconds_at(syllable.beats.start)..seconds_at(end_beat);
            if !syllable.text.is_empty() {
                let (kind, bytes) = (LYRIC, syllable.text.as_bytes().into());
                let lyric = Message::Text { kind, bytes };
                entries.push(Entry::new(seconds.start, track, 0, lyric));
            }
            match syllable.pitch {
                Some(pitch) if !seconds.is_empty() => {
                    let key = folded(zero_key + pitch, 0..=HIGHEST_KEY.into()) as u8;
                    let note = Note::new(track as u8, key, VELOCITY, seconds);
                    entries.extend(note_entries(&note, track, 0));
                }
                Some(_) => {}
                None => unpitched += 1,
            }
        }
    }
    sort_lifts_first(&mut entries);
    let spoken = (unpitched > 0).then_some(Warning::SpokenSyllables { count: unpitched });
    let file = File {
        is_notation: true,
        end_seconds: entries.last().map_or(0.0, |entry| entry.seconds),
        faults: body.unread.into_iter().chain(spoken).collect(),
        ..File::default()
    };
    Score::of_one_file(file, tracks, entries)
}

/// The key of pitch 0. The games ignore the octave, so a part may be written where nobody sings.
fn zero_key(syllables: &[Syllable<'_>]) -> i32 {
    let mut pitches = Vec::from_iter(syllables.iter().filter_map(|syllable| syllable.pitch));
    pitches.sort_unstable();
    let middle = pitches.get(pitches.len() / 2).copied().unwrap_or(0);
    match SUNG_KEYS.contains(&(MIDDLE_C_KEY + middle)) {
        true => MIDDLE_C_KEY,
        false => folded(middle, MIDDLE_OCTAVE_KEYS) - middle,
    }
}

/// Moved by as few octaves as bring it among `keys`.
fn folded(key: i32, keys: RangeInclusive<i32>) -> i32 {
    let (octave, lowest, highest) = (KEYS_PER_OCTAVE as i32, *keys.start(), *keys.end());
    match key {
        _ if key < lowest => lowest + (key - lowest).rem_euclid(octave),
        _ if key > highest => highest - (highest - key).rem_euclid(octave),
        _ => key,
    }
}
