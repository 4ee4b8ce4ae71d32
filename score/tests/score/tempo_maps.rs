//! A fitted file has the score's bars, at the recording's tempo.

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use untutti_score::{Note, Score};

use crate::alignment::{assert_lines_up, freely, try_fit};
use crate::notation::{attributes, metre, quarters, solo};
use crate::sequenced::{file, meta};
use crate::sound::{BEAT_SECONDS, features, piece, play, retimed};

/// A sixty-fourth note.
const TOLERANCE_QUARTERS: f64 = 1.0 / 16.0;
const TIME_SIGNATURE: u8 = 0x58;
const KEY_SIGNATURE: u8 = 0x59;

/// What a sequencer shows of a file. Places are in quarters from its start.
#[derive(Default)]
struct Shown {
    onsets: Vec<f64>,
    /// Each with its place and its length in quarters.
    metres: Vec<(f64, f64)>,
    sharps: Vec<i8>,
    tempos: usize,
}

impl Shown {
    /// Also checks that the file has every note at its second.
    #[track_caller]
    fn new(score: &Score) -> Self {
        let bytes = score.to_midi().unwrap();
        let sorted = |score: &Score| {
            let mut starts = Vec::from_iter(score.notes().iter().map(|it| it.start_seconds));
            starts.sort_by(f64::total_cmp);
            starts
        };
        let (kept, written) = (sorted(score), sorted(&Score::parse(&bytes).unwrap()));
        assert_eq!(kept.len(), written.len());
        assert!(kept.iter().zip(written).all(|(a, b)| (a - b).abs() < 0.002));

        let (smf, mut shown) = (Smf::parse(&bytes).unwrap(), Self::default());
        let Timing::Metrical(quarter_ticks) = smf.header.timing else {
            panic!("it counts frames");
        };
        for track in &smf.tracks {
            let mut tick = 0;
            for event in track {
                tick += event.delta.as_int();
                let place = f64::from(tick) / f64::from(quarter_ticks.as_int());
                match event.kind {
                    TrackEventKind::Midi {
                        message: MidiMessage::NoteOn { .. },
                        ..
                    } => shown.onsets.push(place),
                    TrackEventKind::Meta(MetaMessage::TimeSignature(beats, power, ..)) => {
                        let bar_quarters = 4.0 * f64::from(beats) / f64::from(1u8 << power);
                        shown.metres.push((place, bar_quarters));
                    }
                    TrackEventKind::Meta(MetaMessage::KeySignature(sharps, _)) => {
                        shown.sharps.push(sharps);
                    }
                    TrackEventKind::Meta(MetaMessage::Tempo(_)) => shown.tempos += 1,
                    _ => {}
                }
            }
        }
        shown.onsets.sort_by(f64::total_cmp);
        shown
    }

    /// Nearly all onsets lie where `written` has them in bars of three quarters.
    #[track_caller]
    fn assert_on_grid(&self, written: &[Note]) {
        let mut places = Vec::from_iter(written.iter().map(|it| it.start_seconds / BEAT_SECONDS));
        places.sort_by(f64::total_cmp);
        assert_eq!(self.onsets.len(), places.len());
        let is_on_grid = |&(&onset, place): &(&f64, f64)| {
            let mut metres = self.metres.iter();
            let &(since, bar) = metres.rfind(|it| it.0 <= onset + 0.5).unwrap();
            let off = (onset - since - place + bar / 2.0).rem_euclid(bar) - bar / 2.0;
            bar == 3.0 && off.abs() < TOLERANCE_QUARTERS
        };
        let found = self.onsets.iter().zip(places).filter(is_on_grid).count();
        assert!(
            10 * found >= 9 * written.len(),
            "{found} in {:?} under {:?}",
            self.onsets,
            self.metres
        );
    }
}

/// As a MIDI file in 3/4 and in C major.
fn waltz(notes: &[Note]) -> Score {
    let mut messages = vec![
        meta(0, TIME_SIGNATURE, &[3, 2, 24, 8]),
        meta(0, KEY_SIGNATURE, &[0, 0]),
    ];
    for note in notes {
        for (seconds, status) in [(note.start_seconds, 0x90), (note.end_seconds, 0x80)] {
            let message = vec![status | note.channel, note.key, 80];
            messages.push(((seconds * 1e3).round() as u32, message));
        }
    }
    Score::parse(&file(&[("Trio", messages)])).unwrap()
}

fn fitted(score: &Score, played: &[Note]) -> Score {
    let fit = try_fit(score, &features(&play(played, 0.0))).unwrap();
    assert_lines_up(&fit, played);
    fit.score
}

#[test]
fn the_grid_follows_rubato_and_the_key_follows_the_recording() {
    let written = piece(1, 33);
    let mut played = retimed(&written, |seconds| 1.0 + freely(seconds));
    played.iter_mut().for_each(|note| note.key += 2);
    let shown = Shown::new(&fitted(&waltz(&written), &played));
    shown.assert_on_grid(&written);
    assert_eq!(shown.sharps, [2]);
}

#[test]
fn a_verse_more_in_another_key_has_its_own_bars_and_key() {
    let verse = piece(4, 39);
    let later = |seconds: f64| retimed(&verse, |it| it + seconds);
    let mut last = later(22.3);
    last.iter_mut().for_each(|note| note.key += 2);
    let shown = Shown::new(&fitted(&waltz(&verse), &[later(0.7), last].concat()));
    shown.assert_on_grid(&[verse.clone(), later(21.0)].concat());
    assert_eq!(shown.sharps, [0, 2]);
}

#[test]
fn the_bars_are_stored_moved_and_spliced_with_their_notes() {
    let written = piece(2, 36);
    let played = retimed(&written, |seconds| 0.4 + 1.2 * seconds);
    let mut first = Score::from_archive(&fitted(&waltz(&written), &played).to_archive()).unwrap();
    let mut second = first.clone();
    first.shift(3.3);
    second.shift(40.1);
    first.splice(&second, 40.0..70.0).unwrap();
    let again = retimed(&written, |seconds| seconds + 18.0);
    Shown::new(&first).assert_on_grid(&[written, again].concat());
}

#[test]
fn notation_keeps_its_pickup() {
    let opening = metre(3, 4) + &attributes("<key><fifths>-1</fifths></key>") + &quarters("C5");
    let bars = ["F5 A5 G5", "E5 C5 D5", "F4 A4 C5", "G4 E5 D5", "A4 G5 F5"].map(quarters);
    let score = Score::parse(solo(&[&[opening], &bars[..]].concat()).as_bytes()).unwrap();
    let played = retimed(&score.notes(), |seconds| 2.0 + 1.25 * seconds);
    let shown = Shown::new(&fitted(&score, &played));
    shown.assert_on_grid(&retimed(&score.notes(), |it| it + 2.0 * BEAT_SECONDS));
    assert_eq!((shown.metres, shown.sharps), (vec![(0.0, 3.0)], vec![-1]));
}

#[test]
fn a_score_without_bars_gets_none() {
    let written = piece(1, 32);
    let shown = Shown::new(&fitted(
        &Score::from_notes(&written),
        &retimed(&written, freely),
    ));
    assert!(shown.metres.is_empty() && shown.sharps.is_empty());
    assert_eq!(shown.tempos, 1);
}
