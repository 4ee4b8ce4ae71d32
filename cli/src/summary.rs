//! Gathers what the engine reports while it plays, to tell the user what was found and what seems wrong.

use std::collections::BTreeMap;

use anyhow::Result;
use unicode_width::UnicodeWidthStr;
use untutti_engine::{Block, FrameReport, Grain, NoteReport, Observer, Origin, Part};

use crate::output::Stem;
use crate::player::Sink;
use crate::terminal::key_name;

/// The engine's verdict covers the last seconds. This much of the piece is more than a bad passage.
const MISMATCH_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Default)]
struct Tally {
    notes: usize,
    /// The lowest and the highest.
    keys: Option<(u8, u8)>,
    energy: f64,
    /// Sums over frames and notes: of power, and of power times each quantity.
    power: f64,
    weighted_cents: f64,
    weighted_pan: f64,
    guided_frames: u64,
    mismatched_frames: u64,
}

#[derive(Default)]
pub struct Summary {
    parts: [Tally; Part::COUNT],
    mix_energy: f64,
    rest_energy: f64,
    is_stereo: bool,
    /// The last frame's notes. They are counted as they end, when their keys are surest.
    sounding: Vec<NoteReport>,
    pub heard_sidechain: bool,
    pub had_too_many_notes: bool,
}

impl Summary {
    fn add_frame(&mut self, frame: &FrameReport<'_>) {
        self.count_ended(frame.notes);
        for note in frame.notes {
            if let Some(tally) = note.part.map(|part| &mut self.parts[part.index()]) {
                let reference = if note.id.origin == Origin::Midi {
                    note.given_semitones
                } else {
                    note.key.into()
                };
                tally.power += f64::from(note.power);
                tally.weighted_cents +=
                    f64::from(note.power * 100.0 * (note.pitch_semitones - reference));
                tally.weighted_pan += f64::from(note.power * note.place.pan);
            }
            self.heard_sidechain |= note.id.origin == Origin::Sidechain;
        }
        for (part, tally) in Part::all().zip(&mut self.parts) {
            let is_given =
                |note: &NoteReport| note.part == Some(part) && note.id.origin != Origin::Heard;
            if frame.notes.iter().any(is_given) {
                tally.guided_frames += 1;
                tally.mismatched_frames += u64::from(frame.mismatched_parts[part.index()]);
            }
        }
        self.had_too_many_notes |= frame.too_many_notes;
        self.is_stereo = frame.framing.channels > 1;
    }

    fn add_block(&mut self, block: &Block) {
        let energy =
            |samples: &[f32]| f64::from(samples.iter().map(|sample| sample * sample).sum::<f32>());
        for channel in 0..=usize::from(self.is_stereo) {
            self.mix_energy += energy(block.dry(channel));
            self.rest_energy += energy(block.rest(channel));
            for part in Part::all().filter(|&part| block.sounds(part)) {
                self.parts[part.index()].energy += energy(block.part(part, channel));
            }
        }
    }

    /// Counts the notes that sounded and are not among `current`.
    fn count_ended(&mut self, current: &[NoteReport]) {
        for note in self
            .sounding
            .iter()
            .filter(|note| current.iter().all(|other| other.id != note.id))
        {
            if let Some(tally) = note.part.map(|part| &mut self.parts[part.index()]) {
                let (lowest, highest) = tally.keys.unwrap_or((note.key, note.key));
                tally.keys = Some((lowest.min(note.key), highest.max(note.key)));
                tally.notes += 1;
            }
        }
        current.clone_into(&mut self.sounding);
    }

    /// Those whose notes do not match the audio.
    pub fn mismatched_parts(&self) -> impl Iterator<Item = Part> {
        Part::all().filter(|part| {
            let tally = &self.parts[part.index()];
            tally.mismatched_frames as f64 > MISMATCH_SHARE * tally.guided_frames as f64
        })
    }

    pub fn mix_is_silent(&self) -> bool {
        self.mix_energy == 0.0
    }

    /// A heading, and a line for each of `files`. `tracks` has the parts' names.
    pub fn table(
        &self,
        files: &BTreeMap<Stem, String>,
        tracks: &BTreeMap<Part, String>,
    ) -> Vec<String> {
        // As wide as the longest name by number, so that the columns stay where they are.
        let width = |file: &String| {
            file.width()
                .max("part-16".len() + file.len() - file.rfind('.').unwrap_or(0))
        };
        let width = files.values().map(width).max().unwrap_or(0);
        let row = |[file, level, notes, keys, tuning, place, name]: [&str; 7]| {
            let place = if self.is_stereo {
                format!("{place:10} ")
            } else {
                String::new()
            };
            let padding = " ".repeat(width - file.width());
            format!("{file}{padding} {level:>8}  {notes:>5}  {keys:10} {tuning:>9}  {place}{name}")
                .trim_end()
                .to_owned()
        };
        let name_heading = if tracks.values().all(String::is_empty) {
            ""
        } else {
            "track"
        };
        let mut rows = vec![row([
            "file",
            "level",
            "notes",
            "keys",
            "tuning",
            "place",
            name_heading,
        ])];
        for (&stem, file) in files {
            let Stem::Part(part) = stem else {
                rows.push(row([
                    file,
                    &self.level(self.rest_energy),
                    "",
                    "",
                    "",
                    "",
                    "",
                ]));
                continue;
            };
            let name = tracks.get(&part).map_or("", String::as_str);
            let tally = self.parts[part.index()];
            let mean = |sum: f64| (tally.power > 0.0).then(|| sum / tally.power);
            let keys = tally
                .keys
                .map(|(lowest, highest)| format!("{} to {}", key_name(lowest), key_name(highest)));
            let tuning =
                mean(tally.weighted_cents).map(|cents| format!("{:+} cents", cents.round() as i32));
            let [keys, tuning, place] =
                [keys, tuning, mean(tally.weighted_pan).map(place)].map(Option::unwrap_or_default);
            let (level, notes) = (self.level(tally.energy), tally.notes.to_string());
            rows.push(row([file, &level, &notes, &keys, &tuning, &place, name]));
        }
        rows
    }

    /// Against the mix.
    fn level(&self, energy: f64) -> String {
        if energy > 0.0 {
            format!("{:.1} dB", 10.0 * (energy / self.mix_energy).log10())
        } else {
            "silent".into()
        }
    }
}

/// Passes all on to another sink, and keeps a summary of it.
pub struct Summarising<'a> {
    sink: &'a mut dyn Sink,
    summary: Summary,
}

impl<'a> Summarising<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self {
            sink,
            summary: Summary::default(),
        }
    }

    pub fn finish(mut self) -> Summary {
        self.summary.count_ended(&[]);
        self.summary
    }
}

impl Observer for Summarising<'_> {
    fn frame(&mut self, report: &FrameReport<'_>) {
        self.summary.add_frame(report);
        self.sink.frame(report);
    }

    fn wants_grains(&self) -> bool {
        self.sink.wants_grains()
    }

    fn grain(&mut self, grain: &Grain<'_>) {
        self.sink.grain(grain);
    }
}

impl Sink for Summarising<'_> {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        self.summary.add_block(block);
        self.sink.write(block, first_sample)
    }
}

fn place(pan: f64) -> String {
    match (100.0 * pan).round() as i32 {
        0 => "centre".into(),
        percent @ 1.. => format!("{percent}% right"),
        percent => format!("{}% left", -percent),
    }
}
