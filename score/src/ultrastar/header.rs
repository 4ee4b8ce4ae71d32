//! A chart's lines of the form `#NAME:value`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;

use crate::text::excerpt;

const NEWEST_VERSION: u32 = 2;
pub const BEATS_PER_MINUTE: RangeInclusive<f64> = 1.0..=1e6;
/// A day either way.
const GAPS_MILLISECONDS: RangeInclusive<f64> = -8.64e7..=8.64e7;

pub struct Header {
    /// When beat 0 is.
    pub gap_seconds: f64,
    pub beats_per_minute: f64,
    /// Each line of the lyrics counts its beats from its own start.
    pub is_relative: bool,
    /// The first number of its version, or 0.
    version: u32,
    fields: BTreeMap<String, String>,
}

impl Header {
    pub fn read<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut fields = BTreeMap::new();
        for (name, value) in lines.filter_map(field) {
            fields.entry(name).or_insert_with(|| value.to_owned());
        }
        let number = |name: &str, range| {
            let value = fields.get(name).map(|value: &String| {
                let number = decimal(value, range);
                number.with_context(|| format!("#{name} cannot be \"{}\"", excerpt(value)))
            });
            value.transpose()
        };
        let version = (fields.get("VERSION"))
            .and_then(|version| version.split(['.', ',']).next()?.parse().ok())
            .unwrap_or(0);
        ensure!(
            version <= NEWEST_VERSION,
            "it is of version {version}, and {NEWEST_VERSION} is the newest that is known"
        );
        Ok(Self {
            gap_seconds: number("GAP", GAPS_MILLISECONDS)?.unwrap_or(0.0) / 1e3,
            beats_per_minute: number("BPM", BEATS_PER_MINUTE)?.context("it has no #BPM")?,
            is_relative: (fields.get("RELATIVE")).is_some_and(|it| it.eq_ignore_ascii_case("yes")),
            version,
            fields,
        })
    }

    /// Before version 2, what the notes count are quarters of the beats that a tempo counts.
    pub fn beat_seconds(&self, beats_per_minute: f64) -> f64 {
        60.0 / beats_per_minute / if self.version < 2 { 4.0 } else { 1.0 }
    }

    /// In old duets, that is what singer 3 means.
    pub fn means_both(&self, singer: u8) -> bool {
        singer == 3 && self.version == 0 && !self.fields.contains_key("P3")
    }

    pub fn singer_name(&self, singer: u8, is_duet: bool) -> String {
        let names = [format!("P{singer}"), format!("DUETSINGERP{singer}")];
        match names.iter().find_map(|name| self.fields.get(name)) {
            Some(name) => name.clone(),
            None if is_duet => format!("Voice {singer}"),
            None => "Voice".into(),
        }
    }
}

/// Its name in capitals, and its value. An empty one counts as absent.
pub fn field(line: &str) -> Option<(String, &str)> {
    let (name, value) = line.strip_prefix('#')?.split_once(':')?;
    Some((name.trim().to_ascii_uppercase(), value.trim())).filter(|field| !field.1.is_empty())
}

/// With a point or a comma.
pub fn decimal(text: &str, range: RangeInclusive<f64>) -> Option<f64> {
    let number = text.replace(',', ".").replace('−', "-").parse().ok();
    number.filter(|number| range.contains(number))
}

/// Editors save a chart as UTF-8 and leave its old `#ENCODING` in, so that counts only otherwise.
pub fn stated_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if str::from_utf8(bytes).is_ok() {
        return Some(encoding_rs::UTF_8);
    }
    let text = String::from_utf8_lossy(bytes);
    let mut fields = super::lines(&text).filter_map(|(_, line)| field(line));
    let (_, label) = fields.find(|field| field.0 == "ENCODING")?;
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?.output_encoding();
    (encoding != encoding_rs::UTF_8).then_some(encoding)
}
