//! A fretted staff's strings and capo.
//!
//! Programs differ on whether a `<pitch>` includes the capo. A note's string and fret show which.

use super::instrument::GUITAR_STRINGS;
use super::staves::Spelling;
use crate::musicxml::written::pitch_class;
use crate::musicxml::xml::Element;

/// A theorbo has fewer.
const MOST_STRINGS: usize = 32;
/// No neck has more.
pub const HIGHEST_FRET: u8 = 36;

#[derive(Clone, Default)]
pub struct Strings {
    /// From the first string, which is the top line.
    open_semitones: Vec<f32>,
    capo_semitones: f32,
    /// As the latest fretted note has shown.
    pitch_lacks_capo: bool,
}

impl Strings {
    pub fn read(&mut self, details: &Element<'_>) {
        let string = |tuning: &Element<'_>| {
            let names = ["tuning-step", "tuning-alter", "tuning-octave"];
            let semitones = Spelling::read(tuning, names).ok()?.semitones();
            Some((tuning.number_in::<u8>("line")?, semitones))
        };
        let lines = details.children("staff-tuning").take(MOST_STRINGS);
        let mut lines = Vec::from_iter(lines.filter_map(string));
        lines.sort_by_key(|line| std::cmp::Reverse(line.0));
        if !lines.is_empty() {
            self.open_semitones = lines.into_iter().map(|line| line.1).collect();
        }
        if let Ok(Some(capo)) = details.number_of("capo", 0..=HIGHEST_FRET) {
            self.capo_semitones = capo.into();
        }
    }

    /// The staff's own, or else `usual`, or else a guitar's if there is a capo.
    pub fn open_semitones<'a>(&'a self, usual: &'a [f32]) -> &'a [f32] {
        match (&self.open_semitones[..], usual) {
            ([], []) if self.capo_semitones > 0.0 => GUITAR_STRINGS,
            ([], usual) => usual,
            (own, _) => own,
        }
    }

    /// What the capo adds to the staff's pitches.
    pub fn missing_semitones(&self) -> f32 {
        self.capo_semitones * f32::from(self.pitch_lacks_capo)
    }

    /// Learns from a note whose string and fret alone give `fretted_semitones`, and returns how far
    /// its pitch is above what they sound. Tunings are given as written or as they sound, so
    /// `pitches_semitones` are both.
    pub fn compare(&mut self, pitches_semitones: [f32; 2], fretted_semitones: f32) -> f32 {
        let gaps = pitches_semitones.map(|pitch| pitch - fretted_semitones);
        let is_near = |gap: f32, wanted: f32| match pitch_class(self.capo_semitones) {
            0 => gap == wanted,
            _ => pitch_class(gap) == pitch_class(wanted),
        };
        if gaps.iter().any(|&gap| is_near(gap, self.capo_semitones)) {
            self.pitch_lacks_capo = false;
        } else if gaps.iter().any(|&gap| is_near(gap, 0.0)) {
            self.pitch_lacks_capo = true;
        }
        let [written, sounding] =
            gaps.map(|it| it + self.missing_semitones() - self.capo_semitones);
        std::cmp::min_by(written, sounding, |a, b| a.abs().total_cmp(&b.abs()))
    }
}
