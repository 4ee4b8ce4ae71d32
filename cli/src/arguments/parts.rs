//! Parts as the user names them in flags.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use untutti_engine::{Pan, Part};
use untutti_score::folded;

use crate::output::Stem;

/// A part's number or name, or `rest`, in any case.
#[derive(Clone)]
pub struct Choice(String);

impl From<&str> for Choice {
    fn from(text: &str) -> Self {
        Self(text.trim().into())
    }
}

impl Choice {
    /// The rest, or else [the parts](Self::parts).
    pub fn stems(&self, flag: &str, parts: &BTreeMap<Part, String>) -> Result<Vec<Stem>> {
        if self.0.eq_ignore_ascii_case(Stem::REST_NAME) {
            return Ok(vec![Stem::Rest]);
        }
        Ok(self
            .parts(flag, parts)?
            .into_iter()
            .map(Stem::Part)
            .collect())
    }

    /// The part of this number, or else all that have this name.
    pub fn parts(&self, flag: &str, parts: &BTreeMap<Part, String>) -> Result<Vec<Part>> {
        let has_number = |part: &&Part| self.0.parse() == Ok(part.number());
        if let Some(&part) = parts.keys().find(has_number) {
            return Ok(vec![part]);
        }
        let wanted = folded(&self.0);
        let named = parts
            .iter()
            .filter(|(_, name)| !name.is_empty() && folded(name) == wanted);
        let named = Vec::from_iter(named.map(|(&part, _)| part));
        ensure!(
            !named.is_empty(),
            "{flag}: there is no part \"{}\"; the parts are {}",
            self.0,
            Vec::from_iter(parts.iter().map(|(&part, name)| label(part, name))).join(", ")
        );
        Ok(named)
    }
}

/// Such as `2 (Cello)`.
pub fn label(part: Part, name: &str) -> String {
    match name {
        "" => part.number().to_string(),
        name => format!("{} ({name})", part.number()),
    }
}

/// A part's name may itself have an equals sign.
pub fn split<'a>(text: &'a str, example: &str) -> Result<(Choice, &'a str), String> {
    let (part, value) = (text.rsplit_once('='))
        .ok_or_else(|| format!("it needs a part and a value, such as {example}"))?;
    Ok((part.into(), value.trim()))
}

pub fn parse_pan(text: &str) -> Result<(Choice, Pan), String> {
    let (part, value) = split(text, "2=L50")?;
    Ok((part, value.parse().map_err(|error| format!("{error}"))?))
}
