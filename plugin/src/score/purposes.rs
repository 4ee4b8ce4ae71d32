//! What the plugin listens to a song for.

use serde::{Deserialize, Serialize};
use untutti_score::Line;

/// A line that can be found with no score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sought {
    Voice,
    Bass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Fit,
    Find(Sought),
}

/// A set of them, small enough to cross threads as one atomic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Purposes(u8);

impl Sought {
    pub const ALL: [Self; 2] = [Self::Voice, Self::Bass];

    pub fn line(self) -> Line {
        match self {
            Self::Voice => Line::Voice,
            Self::Bass => Line::Bass,
        }
    }

    /// As in "the singer".
    pub fn noun(self) -> &'static str {
        match self {
            Self::Voice => "singer",
            Self::Bass => "bass",
        }
    }

    /// "the singer and the bass".
    pub fn list(lines: impl IntoIterator<Item = Self>) -> String {
        let named = lines.into_iter().map(|it| format!("the {}", it.noun()));
        Vec::from_iter(named).join(" and ")
    }
}

impl Purpose {
    fn bit(self) -> u8 {
        match self {
            Self::Fit => 1,
            Self::Find(line) => 2 << line as u8,
        }
    }
}

impl Purposes {
    pub const NONE: Self = Self(0);

    pub fn has(self, purpose: Purpose) -> bool {
        self.0 & purpose.bit() != 0
    }

    pub fn with(self, purpose: Purpose, is_wanted: bool) -> Self {
        Self(self.0 & !purpose.bit() | if is_wanted { purpose.bit() } else { 0 })
    }

    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn lines(self) -> impl Iterator<Item = Sought> {
        (Sought::ALL.into_iter()).filter(move |&line| self.has(Purpose::Find(line)))
    }

    pub fn iter(self) -> impl Iterator<Item = Purpose> {
        let fit = self.has(Purpose::Fit).then_some(Purpose::Fit);
        fit.into_iter().chain(self.lines().map(Purpose::Find))
    }
}

impl FromIterator<Purpose> for Purposes {
    fn from_iter<I: IntoIterator<Item = Purpose>>(purposes: I) -> Self {
        (purposes.into_iter()).fold(Self::NONE, |all, it| all.with(it, true))
    }
}
