//! Gathers one part's measures, and those that a rest of several bars stands for.

use anyhow::{Context, Result};

use super::layout::first_divisions;
use super::measure::MeasureReader;
use crate::beats::SLACK_QUARTERS;
use crate::musicxml::form::{Barline, check_measure_count};
use crate::musicxml::written::{Extent, Measure, Part};
use crate::musicxml::xml::Element;
use crate::text::excerpt;

#[derive(Default)]
pub struct PartReader {
    part: Part,
    reader: MeasureReader,
    /// That of the last measure.
    number: Option<usize>,
    /// How many more bars the sign of a long rest has promised.
    rests_due: usize,
}

impl PartReader {
    pub fn declare(&mut self, declaration: &Element<'_>) {
        let instrument = declaration
            .child("score-instrument")
            .and_then(|own| own.text_of("instrument-name"));
        let name = declaration.text_of("part-name").filter(|it| !it.is_empty());
        let words = name.or(instrument).unwrap_or_default().split_whitespace();
        self.part.name = Vec::from_iter(words).join(" ");
        self.part.program = self.reader.declare(declaration, &self.part.name);
    }

    /// Whether this measure has durations, and nothing up to its end says what they count.
    pub fn lacks_divisions(&self, music: &Element<'_>) -> bool {
        !self.reader.has_divisions() && first_divisions(music).is_none()
    }

    pub fn assume_divisions(&mut self, divisions: f64) {
        self.reader.assume_divisions(divisions);
    }

    /// Returns how many measures and events the part has gained.
    pub fn add_measure(
        &mut self,
        heading: &Element<'_>,
        music: &Element<'_>,
    ) -> Result<(usize, usize)> {
        let number = heading.number_in::<usize>("number");
        let skipped = (number.zip(self.number)).and_then(|(own, last)| own.checked_sub(last));
        let skipped = skipped.unwrap_or(0).saturating_sub(1);
        // The sign alone is no proof, as most files have all of its bars.
        let mut added = self.add_rests(skipped.min(self.rests_due))?;
        let read = self.reader.read(music, &self.part.measures);
        let mut measure = read.with_context(|| {
            let count = (self.part.measures.len() + 1).to_string();
            let number = heading.attribute("number").map_or(count, excerpt);
            let name = excerpt(&self.part.name);
            format!("measure {number} of the part \"{name}\" is damaged")
        })?;
        measure.is_implicit = heading.attribute("implicit") == Some("yes");
        let bars = rest_bars(music).unwrap_or(self.rests_due);
        let is_rest = measure.notes.is_empty();
        (self.number, self.rests_due) = (number, usize::from(is_rest) * bars.saturating_sub(1));
        let rest_quarters = (measure.extent.rest_quarters).max(measure.extent.longest_quarters);
        let lasts_all_bars = (measure.signature.metre_quarters)
            .is_some_and(|metre| (metre * bars as f64 - rest_quarters).abs() < SLACK_QUARTERS);
        let events = measure.events();
        self.part.measures.push(measure);
        check_measure_count(self.part.measures.len())?;
        if lasts_all_bars {
            added += self.add_rests(self.rests_due)?;
        }
        Ok((added + 1, added + events))
    }

    pub fn finish(mut self) -> Part {
        self.part.is_on_drum_channel = self.reader.has_drums_by_channel();
        self.part
    }

    /// Makes the last measure `count` bars longer, and returns that.
    fn add_rests(&mut self, count: usize) -> Result<usize> {
        let measures = &mut self.part.measures;
        check_measure_count(measures.len().saturating_add(count))?;
        let Some(first) = measures.last_mut().filter(|_| count > 0) else {
            return Ok(0);
        };
        first.extent = Extent::default();
        let signature = first.signature;
        let closing = (first.barlines.as_mut()).map(|own| std::mem::take(&mut own[1]));
        let rest = || Measure {
            signature,
            ..Measure::default()
        };
        measures.extend(std::iter::repeat_with(rest).take(count - 1));
        measures.push(Measure {
            barlines: closing.map(|right| Box::new([Barline::default(), right])),
            ..rest()
        });
        self.rests_due -= count;
        Ok(count)
    }
}

fn rest_bars(music: &Element<'_>) -> Option<usize> {
    let mut styles = music.grandchildren("attributes");
    styles.find_map(|style| style.text_of("multiple-rest")?.parse().ok())
}
