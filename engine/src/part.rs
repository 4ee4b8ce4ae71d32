//! The number of a part.

/// One of the sixteen parts that a mix can be split into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part(u8);

impl Part {
    /// One for each MIDI channel.
    pub const COUNT: usize = 16;
    /// Part 1, which a sidechain guides.
    pub const FIRST: Self = Self(0);

    /// The part with this index, counted from 0.
    pub fn from_index(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u8))
    }

    /// Every part, in order.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// Counted from 0, for arrays.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Counted from 1, for people.
    pub fn number(self) -> usize {
        self.index() + 1
    }
}
