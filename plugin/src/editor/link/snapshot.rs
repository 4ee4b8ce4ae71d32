//! One frame of the engine, boiled down to what the editor draws. It has a fixed size, so it
//! crosses threads without the heap.

use arrayvec::ArrayVec;
use untutti_engine::{
    FrameReport, MAX_NOTES, NoteId, NoteReport, Pan, Part, Place, Spectrum, semitones_to_hz,
};

/// A piano's lowest key, at 27.5 Hz.
pub const LOWEST_KEY: u8 = 21;
/// An octave above a piano's highest key, at 8.4 kHz.
pub const HIGHEST_KEY: u8 = 120;
/// Fine enough to show vibrato on the upper partials.
const ROWS_PER_SEMITONE: usize = 5;
/// The rows of the spectrogram, counted from the bottom.
pub const ROWS: usize = (HIGHEST_KEY - LOWEST_KEY + 1) as usize * ROWS_PER_SEMITONE;

/// The pitch at a fractional row. Row `n` spans from `n` to `n + 1`.
pub fn row_semitones(row: f32) -> f32 {
    f32::from(LOWEST_KEY) - 0.5 + row / ROWS_PER_SEMITONE as f32
}

/// The spectrum on the log-frequency rows.
#[derive(Clone)]
pub struct Slice {
    pub power: [f32; ROWS],
    /// Each part's share of each row's power, in 255ths. All are kept, so that the past can be
    /// recoloured when Source changes.
    pub shares: [[u8; ROWS]; Part::COUNT],
}

impl Slice {
    pub const SILENT: Self = Self {
        power: [0.0; ROWS],
        shares: [[0; ROWS]; Part::COUNT],
    };

    pub fn is_silent(&self) -> bool {
        self.power.iter().all(|&power| power <= 0.0)
    }
}

/// One note in one snapshot. The fields that [`NoteReport`] has too mean the same.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub id: NoteId,
    pub part: Option<Part>,
    pub given_semitones: f32,
    pub pitch_semitones: f32,
    /// It has started, and has not been let go.
    pub held: bool,
    pub power: f32,
    pub overlapped_share: f32,
    pub presence: f32,
    pub place: Place,
}

#[derive(Clone)]
pub struct Snapshot {
    /// The time since the snapshot before.
    pub span_seconds: f32,
    pub slice: Slice,
    pub notes: ArrayVec<Sighting, MAX_NOTES>,
    pub too_many_notes: bool,
    /// By [`Part::index`].
    pub mismatched_parts: [bool; Part::COUNT],
    pub found_places: [Option<Pan>; Part::COUNT],
}

/// Makes snapshots.
pub struct Camera {
    row_edges_hz: [f32; ROWS + 1],
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            row_edges_hz: std::array::from_fn(|row| semitones_to_hz(row_semitones(row as f32))),
        }
    }
}

impl Camera {
    pub fn take(&self, report: &FrameReport<'_>, span_seconds: f32) -> Snapshot {
        let span_samples = (span_seconds * report.framing.sample_rate_hz) as i64;
        let sight = |note| sight(note, report.centre_sample, span_samples);
        Snapshot {
            span_seconds,
            slice: self.slice(report),
            notes: report.notes.iter().take(MAX_NOTES).map(sight).collect(),
            too_many_notes: report.too_many_notes,
            mismatched_parts: report.mismatched_parts,
            found_places: report.found_places,
        }
    }

    /// Only the mix is searched. The parts are read at one place in each row.
    fn slice(&self, report: &FrameReport<'_>) -> Slice {
        let bins_per_hz = report.framing.bin_hz().recip();
        let places: [f32; ROWS] = std::array::from_fn(|row| {
            let [low_bin, high_bin] =
                [row, row + 1].map(|edge| self.row_edges_hz[edge] * bins_per_hz);
            strongest_place(report.mix, low_bin, high_bin)
        });
        let mut slice = Slice::SILENT;
        slice.power = places.map(|place| power_at(report.mix, place));
        for (shares, spectrum) in slice.shares.iter_mut().zip(report.parts) {
            if let Some(spectrum) = spectrum {
                // The cast saturates, and takes the 0 / 0 of silence to 0.
                *shares = std::array::from_fn(|row| {
                    (f32::from(u8::MAX) * power_at(spectrum, places[row]) / slice.power[row]) as u8
                });
            }
        }
        slice
    }
}

/// The strongest bin of a row, or its middle where rows are narrower than bins.
fn strongest_place(spectrum: &Spectrum, low_bin: f32, high_bin: f32) -> f32 {
    if high_bin - low_bin < 1.0 {
        return low_bin.midpoint(high_bin);
    }
    (low_bin as usize + 1..=high_bin as usize)
        .map(|bin| (spectrum.power(bin), bin as f32))
        .max_by(|one, other| one.0.total_cmp(&other.0))
        .map_or(low_bin, |(_, bin)| bin)
}

/// The power at a fractional bin, with the amplitude interpolated.
fn power_at(spectrum: &Spectrum, place: f32) -> f32 {
    let bin = place as usize;
    let [below, above] = [bin, bin + 1].map(|bin| spectrum.power(bin).sqrt());
    let amplitude = below + (above - below) * (place - bin as f32);
    amplitude * amplitude
}

/// A note counts as held if it was at any time in the span, so the shortest are drawn too.
fn sight(note: &NoteReport, centre_sample: i64, span_samples: i64) -> Sighting {
    let started = note.onset_sample <= centre_sample + span_samples / 2;
    let ended = note
        .offset_sample
        .is_some_and(|offset| offset < centre_sample - span_samples / 2);
    Sighting {
        id: note.id,
        part: note.part,
        given_semitones: note.given_semitones,
        pitch_semitones: note.pitch_semitones,
        held: started && !ended,
        power: note.power,
        overlapped_share: note.overlapped_share,
        presence: note.presence,
        place: note.place,
    }
}
