//! Trills, mordents, turns and tremolos: signs for notes that are not written out.

use std::collections::BTreeMap;
use std::ops::Range;

use super::head::Head;
use super::layout::Placed;
use super::staves::{Spelling, Staves};
use crate::musicxml::written::{Ornament, instant};
use crate::musicxml::xml::Element;

/// MusicXML allows no more beams in a tremolo.
const MOST_BEAMS: u8 = 8;
/// An unmeasured tremolo is played like one with so many.
const UNMEASURED_BEAMS: u8 = MOST_BEAMS;

#[derive(Default)]
pub struct OrnamentReader {
    /// The latest alteration of each degree of each staff, in this measure.
    accidentals_semitones: BTreeMap<(u8, i16), f32>,
    /// For each voice, where the first chord of a tremolo between two stands among the heads.
    tremolos: BTreeMap<usize, Range<usize>>,
    /// The staff and the voice that are under a trill's wavy line.
    wavy_line: Option<(u8, String)>,
}

impl OrnamentReader {
    pub fn start_measure(&mut self) {
        self.accidentals_semitones.clear();
        self.tremolos.clear();
    }

    /// `chord` is about to be added to `earlier`.
    pub fn read<'a>(
        &mut self,
        chord: &mut [Head<'a>],
        placed: &Placed<'_>,
        staves: &Staves,
        earlier: &mut [Head<'a>],
    ) {
        for Head { note, spelling, .. } in chord.iter() {
            let line = (note.staff, spelling.degree);
            (self.accidentals_semitones).insert(line, spelling.alter_semitones);
        }
        let is_under_line = self.follow_wavy_line(chord, placed.element);
        let pitches = chord.iter().map(|head| head.note.semitones).enumerate();
        let Some((top, _)) = pitches.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return;
        };
        // A chord's sign is written with its first note, and is meant for the highest.
        let is_shared = chord[1..].iter().all(|head| sign(head).is_none());
        for index in 0..chord.len() {
            let marked = if is_shared { 0 } else { index };
            if index == top || !is_shared {
                let name = sign(&chord[marked]).map(|sign| sign.name);
                let name = name.or((is_under_line && index == top).then_some("trill-mark"));
                chord[index].note.ornament = name
                    .and_then(|name| self.ornament(name, &chord[index], &chord[marked], staves));
            }
        }
        self.read_tremolo(chord, placed.voice, earlier);
    }

    /// Whether the chord is under a trill's line. With no trill sign, such a line is a vibrato.
    fn follow_wavy_line(&mut self, chord: &[Head<'_>], first: &Element<'_>) -> bool {
        let own = (
            super::head::staff_of(first),
            first.text_of("voice").unwrap_or_default(),
        );
        let is_under = (self.wavy_line.as_ref()).is_some_and(|line| (line.0, &*line.1) == own);
        let marks = || chord.iter().flat_map(|head| head.notations("ornaments"));
        let has_line = |kind| {
            marks().any(|mark| mark.name == "wavy-line" && mark.attribute("type") == Some(kind))
        };
        if has_line("start") && !has_line("stop") && marks().any(|it| it.name == "trill-mark") {
            self.wavy_line = Some((own.0, own.1.into()));
        } else if has_line("stop") || is_under && chord.is_empty() {
            self.wavy_line = None;
        }
        is_under
    }

    /// The ornament of `head`, whose sign is written with `marked`.
    fn ornament(
        &self,
        name: &str,
        head: &Head<'_>,
        marked: &Head<'_>,
        staves: &Staves,
    ) -> Option<Ornament> {
        let is_turn = name.contains("turn");
        let neighbour = |direction: i16| {
            let mut accidentals = marked.notations("ornaments").filter(|mark| {
                let is_below = mark.attribute("placement") == Some("below");
                mark.name == "accidental-mark" && (!is_turn || is_below == (direction < 0))
            });
            let mut spelling = Spelling {
                degree: head.spelling.degree + direction,
                alter_semitones: 0.0,
            };
            let in_measure = (self.accidentals_semitones).get(&(head.note.staff, spelling.degree));
            spelling.alter_semitones = (accidentals.find_map(|it| accidental_semitones(it.text())))
                .or(in_measure.copied())
                .unwrap_or(staves.get(head.note.staff).alters_semitones[spelling.step()]);
            match sign(marked).and_then(|sign| sign.attribute("trill-step")) {
                Some("whole") => f32::from(2 * direction),
                Some("half") => f32::from(direction),
                Some("unison") => 0.0,
                _ => spelling.semitones() - head.spelling.semitones(),
            }
        };
        let (above, below) = (neighbour(1), neighbour(-1));
        Some(match name {
            "trill-mark" | "shake" => Ornament::Trill { neighbour: above },
            "mordent" => Ornament::Mordent { neighbour: below },
            "inverted-mordent" => Ornament::Mordent { neighbour: above },
            _ if is_turn => Ornament::Turn {
                neighbours: match name.contains("inverted") {
                    true => [below, above],
                    false => [above, below],
                },
                is_delayed: name.starts_with("delayed"),
            },
            _ => return None,
        })
    }

    /// A tremolo's sign holds for its whole chord.
    fn read_tremolo<'a>(&mut self, chord: &mut [Head<'a>], voice: usize, earlier: &mut [Head<'a>]) {
        let first_half = self.tremolos.remove(&voice);
        let mut marks = chord.iter().flat_map(|head| head.notations("ornaments"));
        let Some(mark) = marks.find(|mark| mark.name == "tremolo") else {
            return;
        };
        let (start_quarters, end_quarters) =
            (chord[0].note.start_quarters, chord[0].note.end_quarters());
        let first_half = first_half.map_or(&mut [][..], |heads| &mut earlier[heads]);
        let adjoins = (first_half.first())
            .is_some_and(|head| instant(head.note.end_quarters()) == instant(start_quarters));
        let stroke_quarters = stroke_quarters(mark, &chord[0]);
        let tremolo = |turn| {
            Some(Ornament::Tremolo {
                stroke_quarters,
                turn,
            })
        };
        match mark.attribute("type") {
            Some("start") => {
                (self.tremolos).insert(voice, earlier.len()..earlier.len() + chord.len());
            }
            Some("stop") if adjoins => {
                let start_quarters = first_half[0].note.start_quarters;
                for (turn, heads) in [(0, first_half), (1, chord)] {
                    for Head { note, .. } in heads {
                        note.start_quarters = start_quarters;
                        note.quarters = end_quarters - start_quarters;
                        note.ornament = tremolo(Some(turn));
                    }
                }
            }
            Some("stop") => {}
            _ => (chord.iter_mut()).for_each(|head| head.note.ornament = tremolo(None)),
        }
    }
}

fn sign<'a>(head: &Head<'a>) -> Option<&'a Element<'a>> {
    let is_sign = |name: &str| {
        matches!(name, "trill-mark" | "shake")
            || name.ends_with("mordent")
            || name.ends_with("turn")
    };
    head.notations("ornaments").find(|mark| is_sign(mark.name))
}

/// Each beam halves the stroke, and so does each flag that the note has of its own.
fn stroke_quarters(tremolo: &Element<'_>, head: &Head<'_>) -> f32 {
    let beams = match tremolo.text().parse() {
        Ok(beams @ 1..=MOST_BEAMS) => beams,
        _ => UNMEASURED_BEAMS,
    };
    let count = |name| {
        let modification = head.element.child("time-modification")?;
        modification.number_of(name, 1.0..=1e3f32).ok()?
    };
    let counts = count("actual-notes").zip(count("normal-notes"));
    let mut tuplet = counts.map_or(1.0, |(actual, normal)| actual / normal);
    let printed_quarters = head.note.quarters as f32 * tuplet;
    // Each of two chords is printed at the length of both, which is no tuplet.
    if tremolo.attribute("type") == Some("stop") && tuplet >= 2.0 {
        tuplet /= 2.0;
    }
    // The small addition keeps a triplet's rounding from costing it a beam.
    let flags = -(printed_quarters.log2() + 0.01).floor().min(0.0);
    0.5f32.powf(f32::from(beams) + flags) / tuplet
}

fn accidental_semitones(name: &str) -> Option<f32> {
    Some(match name {
        "flat-flat" => -2.0,
        "flat" | "natural-flat" => -1.0,
        "quarter-flat" => -0.5,
        "natural" => 0.0,
        "quarter-sharp" => 0.5,
        "sharp" | "natural-sharp" => 1.0,
        "double-sharp" | "sharp-sharp" => 2.0,
        _ => return None,
    })
}
