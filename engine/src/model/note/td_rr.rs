//! Time-dependent recursive regularisation with a timbre constraint (Lin et al.).
//!
//! A note's partials are its gain times its template. Both are refitted in every frame, each
//! regularised to its past, and the template also to the timbre function:
//!
//! ```text
//! ln gain  = (Σ weight · ln(observed / template) + ridge · ln expected_gain) / (Σ weight + ridge)
//! template = (Σ trust · gain · observed + ridge · anchor) / (Σ trust · gain² + ridge)
//! ```
//!
//! The first sums run over partials, and the second over a sliding window of two frames.

use super::note::{MAX_HARMONICS, Note, Partials};
use crate::Stage;
use crate::dsp::simd::vectorised;
use crate::dsp::strip::{CELL_BINS, Cell, Strip};
use crate::frame::Frame;

/// Even a note that has just begun leans on its expected gain as on a partial 24 dB down.
const LEAST_GAIN_RIDGE: f32 = 0.25;
/// The gain of a note that is not really there would otherwise run away.
const LOWEST_GAIN: f32 = 0.003;
const HIGHEST_GAIN: f32 = 30.0;
/// No partial is taken to be fainter than this beside a strong one, so that logarithms stay finite.
const FAINTEST_AMPLITUDE: f32 = 1e-5;

vectorised! {
    /// Shares the frame's power out among the partials, each by its part of the model.
    pub fn observe(note: &mut Note, power: &[f32], modelled: &[f32], level: f32) {
        let powers = note.powers();
        // Summed afterwards, as sums in this loop would keep it from using SIMD.
        let [mut claimed, mut covered] = [[Cell::ZERO; MAX_HARMONICS]; 2];
        for partial in 0..note.count.min(MAX_HARMONICS) {
            let (line, first_bin) = (note.lines.strips[partial], note.lines.first_bins[partial]);
            let own = line * powers.0[partial];
            let share = own / Strip::load(modelled, first_bin).max(own + f32::MIN_POSITIVE);
            claimed[partial] = halved(share * Strip::load(power, first_bin));
            covered[partial] = halved(share * line);
        }
        let (claimed, covered) = (sums(&claimed), sums(&covered));
        note.observed = (claimed / note.lines.areas).sqrt() + FAINTEST_AMPLITUDE * level.sqrt();
        note.purity = covered / note.lines.areas;
    }
}

#[inline(always)]
fn halved(strip: Strip) -> Cell {
    Cell::load(&strip.0, 0) + Cell::load(&strip.0, CELL_BINS)
}

#[inline(never)]
fn sums(cells: &[Cell; MAX_HARMONICS]) -> Partials {
    Partials::from_fn(|partial| cells[partial].sum())
}

vectorised! {
    /// Fits on a compressed scale, as a linear fit would hear only the strongest partial.
    pub fn fit_gain(note: &mut Note, level: f32, noisiness: f32) {
        let weights = (note.powers() / level).sqrt().sqrt();
        let ridge = LEAST_GAIN_RIDGE + inertia(note, noisiness);
        let sum = (weights * (note.observed / note.template).log()).sum()
            + ridge * note.expected_gain.ln();
        note.gain = (sum / (weights.sum() + ridge))
            .exp()
            .clamp(LOWEST_GAIN, HIGHEST_GAIN);
    }
}

vectorised! {
    pub fn fit_template(note: &mut Note, frame: &Frame, noisiness: f32) {
        let (framing, manner, activity) = (&frame.framing, &note.manner, note.course.activity);
        if frame.stages.runs(Stage::TdRr) {
            let pull = if frame.stages.runs(Stage::Timbre) {
                framing.smoothing(manner.pull_seconds)
            } else {
                0.0
            };
            let anchor =
                note.template * ((note.timbre_nepers - note.template.log()) * pull).exponential();
            let mean_square_gain = 0.5 * (note.gain.powi(2) + note.previous_gain.powi(2));
            let ridge = manner.template_seconds / framing.hop_seconds()
                * (1.0 + inertia(note, noisiness))
                * mean_square_gain;
            let evidence = note.observed * (activity.powi(2) * note.gain);
            let trust = (activity * note.gain).powi(2);
            note.template = (evidence + note.previous_evidence + anchor * ridge)
                / (trust + note.previous_trust + ridge);
            (note.previous_evidence, note.previous_trust) = (evidence, trust);
        }
        let step = activity * framing.smoothing(manner.loudness_seconds);
        note.loudness *= (note.gain / activity.sqrt() / note.loudness).powf(step);
    }
}

/// How firmly the note keeps to what was expected. Under a drum hit it coasts, unless the noise may
/// be its own hammer's.
fn inertia(note: &Note, noisiness: f32) -> f32 {
    note.gain_ridge + if note.manner.struck { 0.0 } else { noisiness }
}

/// Stands in for the fit in a frame of digital silence.
pub fn fall_silent(note: &mut Note) {
    note.gain = LOWEST_GAIN;
    note.tracks.fill(None);
}
