//! A score in the state guides by the timeline, with no MIDI input.

use serde_json::{Value, json};
use untutti::{Case, TimedEvent};
use untutti_engine::Mode;
use untutti_score::{Dealing, Guide, Note, Score};
use untutti_tests::*;

use crate::material::*;

/// Projects hold states like this one for ever: never edit it, but add another. It has a fit of the
/// quartet's first eight seconds, which begin two seconds into the timeline.
const FORMAT_2: &[u8] = include_bytes!("../../fixtures/state-2.json");

pub fn midi(notes: &[Note]) -> Vec<u8> {
    Score::from_notes(notes).to_midi().unwrap()
}

/// One note on [`TONE_KEY`].
fn tone_score(seconds: std::ops::Range<f64>) -> Value {
    score_field(&midi(&[Note::new(0, TONE_KEY, 0.8, seconds)]))
}

pub fn load(host: &mut (impl Player + ?Sized), score: &Value) {
    assert!(host.load_state(&score_state(score, json!({}))));
}

/// Which of a probe's tones each bundle isolates with this score.
#[track_caller]
fn assert_isolates(score: &Value, take: &Take, expected: [bool; 2]) {
    for mut host in both_hosts() {
        load(&mut *host, score);
        assert_eq!(isolated_tones(&take.bounce(&mut *host)), expected);
    }
}

#[test]
fn a_score_in_any_blocks_sounds_as_its_routed_events_do_but_for_its_announcements() {
    let file = midi(&quartet_notes());
    let guide = Guide::new(&Score::parse(&file).unwrap(), &Dealing::default()).unwrap();
    let mut take = unguided(quartet(3));
    let timed = |&(seconds, event): &(f64, _)| TimedEvent {
        sample: (seconds * SECOND as f64).round() as u64,
        event,
    };
    let mut scored = Case::demo(RATE_HZ, 2).unwrap();
    scored.mix.channels = take.mix.clone();
    scored.events = guide.events.iter().map(timed).collect();
    let routed = unannounced(scored.clone());
    let stems = |case: &Case| (case.separate(&mut case.engine(Mode::Studio).unwrap())).unwrap();
    let [scored_stems, routed_stems] = [&scored, &routed].map(stems);
    for mut host in both_careless_hosts() {
        assert_parts(
            &Take::of(&routed).bounce(&mut *host),
            &routed_stems,
            ROUNDING,
        );
        load(&mut *host, &score_field(&file));
        let expected = take.bounce(&mut *host);
        assert_parts(&expected, &scored_stems, ROUNDING);
        assert!(mean_quality_db(&expected, 0..3 * SECOND) > SEPARATED_DB);
        for blocks in [vec![512], vec![1, 0, 37, 4_000, 511]] {
            take.block_samples = blocks;
            take.bounce(&mut *host).assert_equals(&expected);
        }
    }
}

#[test]
fn the_start_moves_the_score() {
    let mut score = tone_score(0.0..1.0);
    assert_isolates(&score, &probe([]), [true, false]);
    score["start_seconds"] = json!(2.0);
    assert_isolates(&score, &probe([]), [false, true]);
}

#[test]
fn notes_are_chased_at_starts_loops_and_jumps_and_end_at_jumps_and_stops() {
    let at = |seconds: i64| Some(seconds * SECOND as i64);
    let cases = [
        ([at(50), at(20)], [true, true]),
        ([at(50), at(200)], [true, false]),
        ([at(200), at(50)], [false, true]),
        ([at(0), at(50)], [false, true]),
        ([at(50), None], [true, false]),
    ];
    for ([first, second], expected) in cases {
        let mut take = probe([]);
        take.transport = vec![(0, first), (2 * SECOND - SECOND / 4, second)];
        assert_isolates(&tone_score(10.0..100.0), &take, expected);
    }
}

#[test]
fn a_note_is_bent_and_held_by_its_pedal_also_when_it_is_chased() {
    // A bend range of 12, the pedal, and a key an octave too high. That is lifted and bent down
    // after 1.5 s, and the pedal is lifted 2 s later.
    let track = b"\0\xB0\x65\0\0\x64\0\0\x06\x0C\0\x40\x7F\0\x90\x45\x64\
        \x03\x45\0\0\xE0\0\0\x04\xB0\x40\0\0\xFF\x2F\0";
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0";
    let score = score_field(&[&header[..], &[track.len() as u8], track].concat());
    let mut take = probe([]);
    take.mix[0][..SECOND].fill(0.0);
    assert_isolates(&score, &take, [false, true]);
    let mut take = probe([]);
    take.transport = vec![(0, Some(2 * SECOND as i64))];
    assert_isolates(&score, &take, [true, false]);
}

#[test]
fn a_hosts_all_notes_off_spares_the_score() {
    let take = probe([(SECOND, controller(0, 123, 0))]);
    assert_isolates(&tone_score(0.0..3.0), &take, [true, true]);
}

#[test]
fn live_notes_add_to_the_score_and_leave_its_own_alone() {
    let late = probe([(2 * SECOND, on(0, TONE_KEY))]);
    assert_isolates(&tone_score(0.0..1.0), &late, [true, true]);
    let doubled = probe([(100, on(0, TONE_KEY)), (SECOND, off(0, TONE_KEY))]);
    assert_isolates(&tone_score(0.0..3.0), &doubled, [true, true]);
    assert_isolates(&tone_score(0.0..1.5), &doubled, [true, false]);
}

#[test]
fn without_a_transport_the_score_runs_from_the_first_sample() {
    let (host, mut take) = (&mut BareVst3::default(), probe([]));
    load(host, &tone_score(2.0..3.0));
    let expected = take.bounce(host);
    assert_eq!(isolated_tones(&expected), [false, true]);
    take.transport = vec![(0, None)];
    let host = &mut BareVst3::default();
    load(host, &tone_score(2.0..3.0));
    for _ in 0..2 {
        take.bounce(host).assert_equals(&expected);
    }
}

#[test]
fn a_negative_guide_delay_costs_a_score_no_attack() {
    let (take, mut score) = (probe([]), tone_score(2.0..3.0));
    for mut host in both_hosts() {
        score["start_seconds"] = json!(0.0);
        load(&mut *host, &score);
        let expected = take.bounce(&mut *host);
        score["start_seconds"] = json!(0.1);
        let early = json!({ "guide_delay": { "f32": -100.0 } });
        assert!(host.load_state(&score_state(&score, early)));
        take.bounce(&mut *host).assert_equals(&expected);
    }
}

#[test]
fn a_score_is_swapped_and_removed_during_playback_without_a_click() {
    let take = Take::new(RATE_HZ, vec![tone(RATE_HZ, 4 * SECOND)]);
    let scores = [tone_score(0.0..9.0), tone_score(0.5..8.0), json!(null)];
    for mut host in both_careless_hosts() {
        host.activate(take.setup());
        let mut output = Vec::new();
        for (second, score) in scores.iter().enumerate() {
            load(&mut *host, score);
            let recording = take.play(&mut *host, second * SECOND..(second + 1) * SECOND);
            assert_eq!(isolates(&recording, 0), !score.is_null());
            output.extend(&recording.main()[0]);
        }
        let steepest = steepest_step(&cut(&vec![output], SECOND / 2..3 * SECOND));
        assert!(steepest < 1.1 * steepest_step(&take.mix));
    }
}

#[test]
fn a_format_2_state_sounds_and_is_saved_again_unchanged() {
    let mut fixture: Value = serde_json::from_slice(FORMAT_2).unwrap();
    fixture["fields"]["format"] = json!("3");
    let mut take = unguided(quartet(8));
    take.transport = vec![(0, Some(2 * SECOND as i64))];
    for mut host in both_hosts() {
        assert!(host.load_state(FORMAT_2));
        let saved = host.save_state();
        for key in ["params", "fields"] {
            for (name, value) in fixture[key].as_object().unwrap() {
                assert_eq!(&saved[key][name], value);
            }
        }
        assert!(mean_quality_db(&take.bounce(&mut *host), 0..8 * SECOND) > SEPARATED_DB);
    }
}

fn short_notes(count: usize) -> Vec<Note> {
    let note = |index: usize| {
        let start = 2.0 + 0.01 * index as f64;
        Note::new(
            (index % 8) as u8,
            40 + (index % 37) as u8,
            0.7,
            start..start + 0.05,
        )
    };
    let first = Note::new(0, TONE_KEY, 0.8, 0.0..1.0);
    std::iter::once(first).chain((1..count).map(note)).collect()
}

#[test]
fn a_score_plays_up_to_the_limit_and_one_past_it_or_damaged_is_kept_unplayed() {
    let largest = score_field(&midi(&short_notes(200_000)));
    let cases = [
        (largest, true),
        (score_field(&midi(&short_notes(200_001))), false),
        (score_field(b"Untutti score 1\n\x01"), false),
    ];
    let take = Take::new(RATE_HZ, vec![tone(RATE_HZ, SECOND)]);
    for mut host in both_hosts() {
        for (score, plays) in &cases {
            load(&mut *host, score);
            assert_eq!(isolates(&take.bounce(&mut *host), 0), *plays);
            let saved = saved_score(&host.save_state());
            assert!(saved["sheet"]["written"] == score["sheet"]["written"]);
        }
    }
}

#[test]
fn a_flood_of_notes_on_one_sample_does_not_stop_the_later_ones() {
    let flood = (0..2_000).map(|it| Note::new((it % 8) as u8, 30 + (it % 71) as u8, 0.5, 0.1..0.3));
    let last = Note::new(0, TONE_KEY, 0.8, 2.0..3.0);
    let score = score_field(&midi(&Vec::from_iter(flood.chain([last]))));
    let take = probe([]);
    for mut host in both_hosts() {
        load(&mut *host, &score);
        let recording = take.bounce(&mut *host);
        let [isolated_db, whole_db] =
            [recording.main(), &take.mix].map(|it| level_db(&cut(it, 2 * SECOND..3 * SECOND)));
        assert!(recording.is_finite() && isolated_db > whole_db - 10.0);
    }
}
