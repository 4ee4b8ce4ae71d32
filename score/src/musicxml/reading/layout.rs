//! Gives each element of a measure its time. A file goes through one voice and backs up for the
//! next, but a clef, a key or an accidental holds from its time on in all of them.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};

use crate::beats::SLACK_QUARTERS;
use crate::musicxml::form::Place;
use crate::musicxml::written::{Extent, SEMIBREVE_QUARTERS, instant};
use crate::musicxml::xml::Element;

/// Wide enough for any real file, and narrow enough that no sum of them overflows.
const DIVISIONS: RangeInclusive<f64> = 1e-3..=1e9;
const DURATIONS: RangeInclusive<f64> = 0.0..=1e12;

/// An element and its time. A note brings the rest of its chord.
pub struct Placed<'a> {
    pub element: &'a Element<'a>,
    pub quarters: f64,
    pub divisions: f64,
    /// The index of its voice.
    pub voice: usize,
    /// Each with its length in quarters.
    pub chord: Vec<(&'a Element<'a>, f64)>,
    /// A grace note comes so many places before its time.
    pub grace_places: u32,
}

/// What stands between two backups.
#[derive(Clone, Copy, Default)]
struct Voice {
    end_quarters: f64,
    steps: usize,
    is_whole_bar_rest: bool,
    /// The end of its last pitched note.
    sounding_quarters: f64,
}

pub struct Layout {
    voices: Vec<Voice>,
    end_quarters: f64,
}

pub fn first_divisions(music: &Element<'_>) -> Option<f64> {
    let mut all = music.children("attributes");
    all.find_map(|attributes| attributes.number_of("divisions", DIVISIONS).ok()?)
}

/// The elements come in order of time, with the notes last at each instant.
pub fn lay_out<'a>(
    music: &'a Element<'a>,
    divisions: &mut f64,
) -> Result<(Vec<Placed<'a>>, Layout)> {
    let (mut placed, mut voices) = (Vec::<Placed<'_>>::new(), vec![Voice::default()]);
    let (mut now_quarters, mut last_chord, mut graces) = (0.0, None::<usize>, Vec::<usize>::new());
    for element in music.all_children() {
        let is_grace = element.name == "note" && element.child("grace").is_some();
        let takes_time = matches!(element.name, "note" | "backup" | "forward") && !is_grace;
        let quarters = match takes_time {
            true => duration(element)? / *divisions,
            false => 0.0,
        };
        if element.name == "attributes" {
            *divisions = (element.number_of("divisions", DIVISIONS)?).unwrap_or(*divisions);
        }
        if let Some(chord) = last_chord.filter(|_| element.child("chord").is_some()) {
            placed[chord].chord.push((element, quarters));
            continue;
        }
        if takes_time {
            count_graces(&mut placed, &mut graces);
        }
        if element.name == "backup" {
            now_quarters = f64::max(now_quarters - quarters, 0.0);
            voices.push(Voice::default());
            continue;
        }
        let (is_note, voice) = (element.name == "note", voices.len() - 1);
        last_chord = is_note.then_some(placed.len()).or(last_chord);
        graces.extend(is_grace.then_some(placed.len()));
        placed.push(Placed {
            element,
            quarters: now_quarters,
            divisions: *divisions,
            voice,
            chord: Vec::from_iter(is_note.then_some((element, quarters))),
            grace_places: 0,
        });
        if takes_time {
            let voice = &mut voices[voice];
            voice.is_whole_bar_rest =
                voice.steps == 0 && now_quarters == 0.0 && is_whole_bar_rest(element, quarters);
            now_quarters += quarters;
            (voice.end_quarters, voice.steps) = (now_quarters, voice.steps + 1);
        }
    }
    count_graces(&mut placed, &mut graces);
    placed.sort_by_key(|own| (instant(own.quarters), !own.chord.is_empty()));
    let ends = voices.iter().map(|voice| voice.end_quarters);
    let layout = Layout {
        end_quarters: ends.fold(0.0, f64::max),
        voices,
    };
    Ok((placed, layout))
}

impl Placed<'_> {
    /// A number of divisions, which may be negative, in quarters.
    pub fn quarters_of(&self, divisions: &str) -> Option<f64> {
        let divisions = divisions.parse::<f64>().ok();
        Some(divisions.filter(|it| DURATIONS.contains(&it.abs()))? / self.divisions)
    }
}

impl Layout {
    pub fn place(&self, placed: &Placed<'_>) -> Place {
        let is_at_end = placed.quarters > self.end_quarters - SLACK_QUARTERS;
        match (placed.quarters < SLACK_QUARTERS, is_at_end) {
            (true, true) => Place::Alone,
            (true, false) => Place::Start,
            (false, true) => Place::End,
            (false, false) => Place::Middle,
        }
    }

    pub fn end_quarters(&self) -> f64 {
        self.end_quarters
    }

    /// Notes that a voice has a pitched note, which ends at `quarters`.
    pub fn sound(&mut self, voice: usize, quarters: f64) {
        let voice = &mut self.voices[voice];
        voice.sounding_quarters = voice
            .sounding_quarters
            .max(quarters.min(voice.end_quarters));
    }

    pub fn extent(&self, metre_quarters: Option<f64>) -> Extent {
        let furthest = |counts: fn(&Voice) -> bool| {
            let ends = self.voices.iter().filter(|voice| counts(voice));
            ends.map(|voice| voice.end_quarters).fold(0.0, f64::max)
        };
        let fills = |voice: &Voice| {
            let is_near = |quarters: f64| (voice.end_quarters - quarters).abs() < SLACK_QUARTERS;
            metre_quarters.is_some_and(is_near)
                || voice.is_whole_bar_rest && is_near(SEMIBREVE_QUARTERS)
        };
        let sounding = self.voices.iter().map(|voice| voice.sounding_quarters);
        Extent {
            sounding_quarters: sounding.fold(0.0, f64::max),
            played_quarters: furthest(|voice| voice.sounding_quarters > 0.0),
            longest_quarters: furthest(|voice| !voice.is_whole_bar_rest),
            rest_quarters: furthest(|voice| voice.is_whole_bar_rest),
            bears_metre_out: self.voices.iter().any(fills),
        }
    }
}

fn duration(element: &Element<'_>) -> Result<f64> {
    let duration = element.number_of("duration", DURATIONS)?;
    duration.with_context(|| format!("a <{}> has no <duration>", element.name))
}

/// Ends a run of grace notes.
fn count_graces(placed: &mut [Placed<'_>], graces: &mut Vec<usize>) {
    for (places, index) in (1..).zip(graces.drain(..).rev()) {
        placed[index].grace_places = places;
    }
}

fn is_whole_bar_rest(note: &Element<'_>, quarters: f64) -> bool {
    note.child("rest").is_some_and(|rest| {
        rest.attribute("measure") == Some("yes") || quarters == SEMIBREVE_QUARTERS
    })
}
