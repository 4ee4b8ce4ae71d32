//! The measures: plain SDR for separations, and the frame-wise F-measure for transcriptions.

use std::collections::BTreeSet;

use untutti::{Note, Stems, sdr_db};

/// Transcriptions are compared in frames of 10 ms, as is usual.
const FRAMES_HZ: f64 = 100.0;

/// The SDR of each reference. With `any_order`, the parts may have swapped their numbers.
pub fn part_sdrs_db(references: &Stems, estimates: &Stems, any_order: bool) -> Vec<f64> {
    let estimate = |part| estimates.get(part).map_or(&[][..], Vec::as_slice);
    if !any_order {
        return references
            .iter()
            .map(|(part, reference)| sdr_db(reference, estimate(part)))
            .collect();
    }
    let row = |reference: &Vec<_>| {
        references
            .keys()
            .map(|part| sdr_db(reference, estimate(part)))
            .collect()
    };
    best_pairing(&references.values().map(row).collect::<Vec<_>>(), 0)
}

/// One entry of each row, no two from one column, with the greatest sum. Tries every way.
fn best_pairing(rows: &[Vec<f64>], taken_columns: u32) -> Vec<f64> {
    let Some((row, later_rows)) = rows.split_first() else {
        return Vec::new();
    };
    (0..row.len())
        .filter(|column| taken_columns & 1 << column == 0)
        .map(|column| {
            [
                vec![row[column]],
                best_pairing(later_rows, taken_columns | 1 << column),
            ]
            .concat()
        })
        .max_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum()))
        .unwrap_or_default()
}

/// The harmonic mean of precision and recall, over which keys sound in which frames.
pub fn f_measure_percent(found: &[Note], truth: &[Note]) -> f64 {
    let (found, truth) = (cells(found), cells(truth));
    100.0 * (2 * found.intersection(&truth).count()) as f64 / (found.len() + truth.len()) as f64
}

fn cells(notes: &[Note]) -> BTreeSet<(u8, u64)> {
    let frame = |seconds: f64| (seconds * FRAMES_HZ).round_ties_even() as u64;
    let of_note =
        |&Note {
             key,
             start_seconds,
             end_seconds,
             ..
         }| { (frame(start_seconds)..frame(end_seconds)).map(move |frame| (key, frame)) };
    notes.iter().flat_map(of_note).collect()
}

#[cfg(test)]
mod tests {
    use untutti_engine::Part;

    use super::*;

    #[test]
    fn swapped_parts_score_well_only_in_any_order() {
        let stems = |parts: [[f32; 2]; 2]| {
            Part::all()
                .zip(parts.map(|part| vec![part.to_vec()]))
                .collect()
        };
        let (references, swapped) = (
            stems([[1.0, 0.0], [0.0, 1.0]]),
            stems([[0.0, 0.99], [0.9, 0.0]]),
        );
        let rounded = |any_order| -> Vec<f64> {
            part_sdrs_db(&references, &swapped, any_order)
                .into_iter()
                .map(f64::round)
                .collect()
        };
        assert_eq!(rounded(true), [20.0, 40.0]);
        assert_eq!(rounded(false), [-3.0, -3.0]);
    }

    #[test]
    fn the_f_measure_counts_frames_of_the_right_key() {
        let note = |key, end_seconds| Note {
            channel: 0,
            key,
            velocity: 1.0,
            start_seconds: 0.0,
            end_seconds,
        };
        assert_eq!(
            f_measure_percent(&[note(60, 1.0), note(72, 1.0)], &[note(60, 3.0)]),
            40.0
        );
    }
}
