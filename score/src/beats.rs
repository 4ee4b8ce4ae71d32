//! A score's bars, kept as its beats: a fit moves each beat, and may begin or end at any.

use std::ops::Range;

/// A day at 140 beats a minute. Later ones are not kept.
pub const MOST_BEATS: usize = 200_000;
/// The 64th note, which is the shortest that sequencers count a bar in.
const FINEST_UNIT_POWER: u8 = 6;
/// Lengths that differ by less than this are the same, for all the rounding in a file's tuplets.
pub const SLACK_QUARTERS: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct Beat {
    pub seconds: Range<f64>,
    /// Its place in its bar, from 0.
    pub place: u8,
    pub metre: Metre,
    pub key: Option<Key>,
}

/// A time signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metre {
    beats: u8,
    /// The lower number is two to this power.
    unit_power: u8,
}

/// A key signature, as it sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    /// Flats count as negative.
    sharps: i8,
    is_minor: bool,
}

impl Metre {
    /// What holds until a score says otherwise.
    pub const COMMON: Self = Self {
        beats: 4,
        unit_power: 2,
    };

    pub fn new(beats: u8, unit_power: u8) -> Option<Self> {
        (beats > 0 && unit_power <= FINEST_UNIT_POWER).then_some(Self { beats, unit_power })
    }

    /// That of a bar of another length, counted in this one's beats or else in shorter ones.
    pub fn resized(self, quarters: f64) -> Option<Self> {
        (self.unit_power..=FINEST_UNIT_POWER).find_map(|unit_power| {
            let beat_quarters = Self { unit_power, ..self }.beat_quarters();
            let beats = (quarters / beat_quarters).round();
            let is_whole = (beats * beat_quarters - quarters).abs() < SLACK_QUARTERS;
            Self::new(u8::try_from(beats as u64).ok()?, unit_power).filter(|_| is_whole)
        })
    }

    pub fn beats(self) -> u8 {
        self.beats
    }

    pub fn unit_power(self) -> u8 {
        self.unit_power
    }

    pub fn beat_quarters(self) -> f64 {
        4.0 / f64::from(1u8 << self.unit_power)
    }

    /// What a conductor beats, which in 6/8 or 9/8 is three of its beats.
    pub fn pulse_quarters(self) -> f64 {
        let is_compound =
            self.beats > 3 && self.beats.is_multiple_of(3) && self.beat_quarters() < 1.0;
        self.beat_quarters() * if is_compound { 3.0 } else { 1.0 }
    }

    pub fn quarters(self) -> f64 {
        f64::from(self.beats) * self.beat_quarters()
    }
}

impl Key {
    pub fn new(sharps: i8, is_minor: bool) -> Option<Self> {
        (-7..=7)
            .contains(&sharps)
            .then_some(Self { sharps, is_minor })
    }

    pub fn sharps(self) -> i8 {
        self.sharps
    }

    pub fn is_minor(self) -> bool {
        self.is_minor
    }

    /// A semitone up is seven sharps more, and twelve sharps are none.
    pub fn transposed(self, semitones: i32) -> Self {
        let sharps = match semitones.rem_euclid(12) {
            0 => self.sharps,
            semitones => (i32::from(self.sharps) + 7 * semitones + 5).rem_euclid(12) as i8 - 5,
        };
        Self { sharps, ..self }
    }
}
