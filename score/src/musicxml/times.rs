//! Which playings of a measure something belongs to.

use super::xml::Element;

/// No song numbers more verses.
const HIGHEST: u32 = u32::BITS;

/// A set of playings, counted from 1. The default names none, and so rules none out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Times(u32);

impl Times {
    /// Those to which an element is limited.
    pub fn of(element: &Element<'_>) -> Self {
        Self::parse(element.attribute("time-only").unwrap_or_default())
    }

    /// The numbers in "1, 2" or in "1.-3.".
    pub fn parse(text: &str) -> Self {
        let number = |text: &str| {
            let number = text.trim_matches(['.', ' ']).parse::<u32>().ok();
            number.filter(|number| (1..=HIGHEST).contains(number))
        };
        let mut times = Self::default();
        let mut add = |time: u32| times.0 |= 1 << (time - 1);
        for item in text.split(',') {
            let ends = item.split_once(['-', '–']);
            match ends.and_then(|(from, to)| number(from).zip(number(to))) {
                Some((from, to)) => (from..=to).for_each(&mut add),
                None => item.split(['.', ' ']).filter_map(number).for_each(&mut add),
            }
        }
        times
    }

    pub fn are_named(self) -> bool {
        self.0 != 0
    }

    pub fn allow(self, time: u32) -> bool {
        !self.are_named() || (1..=HIGHEST).contains(&time) && self.0 >> (time - 1) & 1 == 1
    }

    pub fn last(self) -> u32 {
        HIGHEST - self.0.leading_zeros()
    }
}
