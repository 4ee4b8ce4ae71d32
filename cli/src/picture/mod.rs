//! `--picture`: the recording's spectrogram, with the notes over it in their parts' colours.

mod canvas;
mod marks;
mod strip;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use untutti_engine::Part;
use untutti_score::Features;

use crate::output::{Staged, Staging};
use crate::terminal::printable;
use canvas::{Canvas, Colour, TEXT_PIXELS, Text};
pub use marks::{Mark, MarkRecorder, marks_of};
use strip::Strip;

const WIDTH_PIXELS: i32 = 1_600;
/// Room for the names of the keys, and for half of the last time.
const MARGIN_PIXELS: i32 = 44;
const GAP_PIXELS: i32 = 12;
/// The recording is wrapped into strips this long, which grow longer once there are so many.
const STRIP_SECONDS: f64 = 30.0;
const MOST_STRIPS: i32 = 20;
/// Shown under the lowest note, and over the highest: there its second harmonic.
const KEYS_BELOW: f32 = 5.0;
const KEYS_ABOVE: f32 = 15.0;

const BACKDROP: Colour = [0x11, 0x13, 0x18];
const TEXT: Colour = [0xf2, 0xf4, 0xf7];
const DOUBT: Colour = [0xff, 0x3b, 0x3b];
const REST: Colour = [0x9a, 0xa3, 0xb2];
/// The editor's eight, and then eight more.
const PART_COLOURS: [u32; Part::COUNT] = [
    0x4db8ff, 0xffa621, 0x74dc52, 0xee8cff, 0xf0e442, 0x7d93ff, 0xff743d, 0x4ae8f5, 0x1f6fd6,
    0xb5761f, 0x1f9e6e, 0xb03cd1, 0xa3a61f, 0xc9c2ff, 0xff9eae, 0xb8ffd9,
];

pub struct Picture<'a> {
    pub features: &'a Features,
    pub marks: &'a [Mark],
    pub parts: &'a BTreeMap<Part, String>,
    pub doubtful_seconds: &'a [Range<f64>],
}

impl Picture<'_> {
    /// Makes sure, before any work is done, that the picture may be written.
    pub fn stage(path: Option<&Path>, staging: &mut Staging) -> Result<Option<Staged>> {
        let stage = |path: &Path| {
            ensure!(
                path.extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("png")),
                "--picture writes a PNG file, but {} does not end in .png",
                path.display()
            );
            staging.file(path, "--picture", "the picture")
        };
        path.map(stage).transpose()
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let seconds = self.features.seconds().max(1.0);
        let strips = ((seconds / STRIP_SECONDS).ceil() as i32).min(MOST_STRIPS);
        let (keys, legend) = (self.keys(), self.legend()?);
        let top_row = legend.last().map_or(0, |entry| entry.row) + TEXT_PIXELS / 2 + GAP_PIXELS;
        let strip_pixels = Strip::height_pixels(&keys);
        let mut canvas = Canvas::new(WIDTH_PIXELS, top_row + strips * strip_pixels, BACKDROP);
        for LegendEntry {
            column,
            row,
            colour,
            text,
        } in legend
        {
            canvas.fill(
                column..column + TEXT_PIXELS,
                row - TEXT_PIXELS / 3..row + TEXT_PIXELS / 3,
                colour,
                1.0,
            );
            canvas.write(&text, column + TEXT_PIXELS + GAP_PIXELS / 2, row, TEXT);
        }
        let peak_amplitude = self
            .features
            .spectrum(0.0..seconds)
            .into_iter()
            .fold(0.0, f32::max);
        for index in 0..strips {
            let [from, to] =
                [index, index + 1].map(|edge| seconds * f64::from(edge) / f64::from(strips));
            let columns = MARGIN_PIXELS..WIDTH_PIXELS - MARGIN_PIXELS;
            let strip = Strip::new(
                columns,
                top_row + index * strip_pixels,
                from..to,
                keys.clone(),
            );
            strip.draw_spectrogram(&mut canvas, self.features, peak_amplitude);
            strip.draw_axes(&mut canvas)?;
            // The parts go on top of the rest.
            let (rest, parts): (Vec<_>, Vec<_>) =
                self.marks.iter().partition(|mark| mark.part.is_none());
            rest.into_iter()
                .chain(parts)
                .for_each(|mark| strip.draw_mark(&mut canvas, mark));
            self.doubtful_seconds
                .iter()
                .for_each(|seconds| strip.draw_doubt(&mut canvas, seconds));
        }
        canvas.to_png()
    }

    fn keys(&self) -> Range<i32> {
        let pitches = || {
            self.marks
                .iter()
                .map(|mark| mark.semitones.clamp(0.0, 127.0))
        };
        let lowest = pitches()
            .reduce(f32::min)
            .map_or(Features::SEMITONES.start, |lowest| lowest - KEYS_BELOW);
        let highest = pitches()
            .reduce(f32::max)
            .map_or(Features::SEMITONES.end, |highest| highest + KEYS_ABOVE);
        lowest as i32..highest as i32
    }

    fn legend(&self) -> Result<Vec<LegendEntry>> {
        let part = |(part, name): (&Part, &String)| {
            (
                part_colour(Some(*part)),
                format!("Part {}  {}", part.number(), printable(name)),
            )
        };
        let rest = self
            .marks
            .iter()
            .any(|mark| mark.part.is_none())
            .then(|| (REST, "Rest".into()));
        let doubt = self
            .doubtful_seconds
            .first()
            .map(|_| (DOUBT, "Doubtful fit".into()));
        let (mut entries, mut column, mut row) =
            (Vec::new(), MARGIN_PIXELS, GAP_PIXELS + TEXT_PIXELS / 2);
        for (colour, label) in self.parts.iter().map(part).chain(rest).chain(doubt) {
            let text = Text::new(label.trim_end())?;
            let width = TEXT_PIXELS + text.width + 3 * GAP_PIXELS;
            if column + width > WIDTH_PIXELS {
                (column, row) = (MARGIN_PIXELS, row + TEXT_PIXELS + GAP_PIXELS / 2);
            }
            entries.push(LegendEntry {
                column,
                row,
                colour,
                text,
            });
            column += width;
        }
        Ok(entries)
    }
}

struct LegendEntry {
    column: i32,
    row: i32,
    colour: Colour,
    text: Text,
}

fn part_colour(part: Option<Part>) -> Colour {
    part.map_or(REST, |part| {
        let [_, colour @ ..] = PART_COLOURS[part.index()].to_be_bytes();
        colour
    })
}
