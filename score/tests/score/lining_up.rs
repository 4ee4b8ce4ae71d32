//! Notes that are known to line up with their recording still say so after they are stored.

use untutti_score::{Note, Score};

fn score(tuning_hz: Option<f32>) -> Score {
    let mut score = Score::from_notes(&[Note::new(0, 60, 1.0, 0.5..1.0)]);
    tuning_hz.inspect(|&hz| score.mark_lined_up(hz));
    score
}

#[test]
fn the_mark_and_its_tuning_outlast_a_midi_file_and_an_archive() {
    for tuning_hz in [None, Some(440.0), Some(436.271)] {
        let saved = Score::parse(&score(tuning_hz).to_midi().unwrap()).unwrap();
        let unpacked = Score::from_archive(&saved.to_archive()).unwrap();
        assert_eq!(unpacked.lined_up_tuning_hz(), tuning_hz);
        assert_eq!(unpacked.notes(), score(None).notes());
    }
}

#[test]
fn joined_files_line_up_only_if_each_does() {
    let mut joined = Score::default();
    assert_eq!(joined.lined_up_tuning_hz(), None);
    joined.join(score(Some(442.0)));
    assert_eq!(joined.lined_up_tuning_hz(), Some(442.0));
    joined.join(score(None));
    assert_eq!(joined.lined_up_tuning_hz(), None);
}

#[test]
fn a_mark_with_an_impossible_tuning_is_ignored() {
    for tuning_hz in [0.0, f32::NAN, 1e9] {
        let marked = score(Some(tuning_hz));
        let saved = Score::parse(&marked.to_midi().unwrap()).unwrap();
        assert_eq!(saved.lined_up_tuning_hz(), None);
        let unpacked = Score::from_archive(&marked.to_archive()).unwrap();
        assert_eq!(unpacked.lined_up_tuning_hz(), None);
    }
}
