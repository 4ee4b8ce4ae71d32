//! A chart's notes, line breaks, changes of singer and changes of tempo.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result};

use super::header::{BEATS_PER_MINUTE, Header, decimal};
use crate::Warning;
use crate::tempo_map::TempoMap;
use crate::text::excerpt;

/// The format numbers them with one digit.
const SINGERS: usize = 10;
/// Far more than any chart has, and so little that no sum overflows.
const LARGEST_NUMBER: f64 = 1e9;

#[derive(Clone)]
pub struct Syllable<'a> {
    pub beats: Range<i64>,
    /// In semitones. Rap and freestyle have none.
    pub pitch: Option<i32>,
    pub text: &'a str,
}

#[derive(Default)]
pub struct Body<'a> {
    /// By their numbers.
    pub singers: BTreeMap<u8, Vec<Syllable<'a>>>,
    pub unread: Option<Warning>,
    /// Each with its beat.
    tempos: Vec<(i64, f64)>,
    /// Who sings the notes that follow.
    singer: u8,
    /// In a relative chart, where each singer's line of the lyrics starts.
    origins: [i64; SINGERS],
}

/// What is left of a line.
struct Words<'a>(&'a str);

impl<'a> Body<'a> {
    pub fn read(lines: impl Iterator<Item = (usize, &'a str)>, header: &Header) -> Result<Self> {
        let mut body = Self {
            singer: 1,
            ..Self::default()
        };
        let (mut first_unread, mut count) = (None, 0);
        for (number, line) in lines.filter(|(_, line)| !line.starts_with('#')) {
            let is_known = body.read_line(line, header).with_context(|| {
                let line = excerpt(line.trim_end());
                format!("line {number}, \"{line}\", cannot be read")
            })?;
            if !is_known {
                (first_unread, count) = (first_unread.or(Some(number)), count + 1);
            }
        }
        body.unread = first_unread.map(|first| Warning::UnreadLines { count, first });
        Ok(body)
    }

    /// From beat 0.
    pub fn tempo_map(&mut self, header: &Header) -> TempoMap {
        let mut map = TempoMap::new(header.beat_seconds(header.beats_per_minute));
        self.tempos.sort_by_key(|tempo| tempo.0);
        for &(beat, beats_per_minute) in &self.tempos {
            map.change(beat.max(0) as f64, header.beat_seconds(beats_per_minute));
        }
        map
    }

    /// Returns whether the line is of a known kind.
    fn read_line(&mut self, line: &'a str, header: &Header) -> Result<bool> {
        let mut characters = line.chars();
        let kind = characters.next().unwrap_or_default().to_ascii_uppercase();
        let mut words = Words(characters.as_str());
        let origin = &mut self.origins[usize::from(self.singer)];
        match kind {
            // A remark may begin with any letter.
            'A'..='Z' if words.0.starts_with(char::is_alphabetic) => return Ok(false),
            ':' | '*' | 'F' | 'R' | 'G' => {
                let start = *origin + words.number("its start")?;
                let beats = start..start + words.number("its length")?;
                let pitch = words.number("its pitch")? as i32;
                let syllable = Syllable {
                    beats,
                    pitch: matches!(kind, ':' | '*').then_some(pitch),
                    // One space parts the pitch from the text, and a second starts a word.
                    text: words.0.strip_prefix([' ', '\t']).unwrap_or(words.0),
                };
                let singers = match header.means_both(self.singer) {
                    true => 1..=2,
                    false => self.singer..=self.singer,
                };
                for singer in singers {
                    (self.singers.entry(singer).or_default()).push(syllable.clone());
                }
            }
            '-' if header.is_relative => {
                let end = words.number("its beat")?;
                *origin += words.number("the next line's start").unwrap_or(end);
            }
            '-' => {}
            'P' => {
                let singer = u8::try_from(words.number("its singer")?).ok();
                let singer = singer.filter(|&it| (1..SINGERS).contains(&it.into()));
                self.singer = singer.context("singers have the numbers 1 to 9")?;
            }
            'B' => {
                let beat = *origin + words.number("its beat")?;
                let tempo = decimal(words.next(), BEATS_PER_MINUTE);
                self.tempos.push((beat, tempo.context("it has no tempo")?));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl<'a> Words<'a> {
    fn next(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    fn number(&mut self, what: &str) -> Result<i64> {
        let word = self.next();
        // With a point or a comma it could be a fraction, or have its thousands marked.
        let number =
            decimal(word, -LARGEST_NUMBER..=LARGEST_NUMBER).filter(|_| !word.contains(['.', ',']));
        Ok(number.with_context(|| format!("{what} must be a whole number"))? as i64)
    }
}
