//! The singer and the bass are found by playing the song once.

use std::f32::consts::TAU;
use std::ops::Range;

use serde_json::{Value, json};
use untutti::sdr_db;
use untutti_engine::semitones_to_hz;
use untutti_tests::*;

use crate::fit::{armed, as_written, play_and_stop};
use crate::material::*;
use crate::score::load;
use crate::threads::idle_until;

/// Two notes a second, for eight seconds.
fn line(keys: [u8; 4], vibrato_semitones: f32) -> Channels {
    let mut phase = 0.0;
    let sample = |index: usize| {
        let vibrato = vibrato_semitones * (TAU * 5.5 * index as f32 / SECOND as f32).sin();
        let hz = semitones_to_hz(f32::from(keys[2 * index / SECOND % keys.len()]) + vibrato);
        phase = (phase + TAU * hz / SECOND as f32) % TAU;
        (1..=6u8)
            .map(f32::from)
            .map(|it| 0.1 * (it * phase).sin() / it)
            .sum()
    };
    vec![(0..8 * SECOND).map(sample).collect()]
}

fn find(host: &mut dyn Host, mut score: Value, take: &Take, samples: Range<usize>) -> Value {
    score["finding"] = json!(["voice", "bass"]);
    load(host, &score);
    play_and_stop(host, take, samples);
    idle_until(host, |host, _| {
        saved_score(&host.save_state())["finding"].is_null()
    });
    saved_score(&host.save_state())
}

#[test]
fn both_lines_become_parts_a_further_stretch_adds_to_them_and_the_project_keeps_them() {
    let lines = [line([64, 69, 66, 71], 0.35), line([38, 43, 41, 36], 0.0)];
    let take = Take::new(RATE_HZ, mixed(&[(1.0, &lines[0]), (1.0, &lines[1])]));
    let halves = [0..4 * SECOND, 4 * SECOND..8 * SECOND];
    for (mut host, mut reopened) in both_hosts().zip(both_hosts()) {
        let score = find(&mut *host, json!({}), &take, halves[0].clone());
        let later = 5 * SECOND..8 * SECOND;
        assert!(level_db(&cut(take.bounce(&mut *host).part(1), later)) < -60.0);
        find(&mut *host, score, &take, halves[1].clone());
        assert!(reopened.load_state(host.save_state().to_string().as_bytes()));
        let recording = take.bounce(&mut *reopened);
        for ((number, line), half) in (1..)
            .zip(&lines)
            .flat_map(|it| halves.clone().map(|half| (it, half)))
        {
            let found_db = sdr_db(&cut(line, half.clone()), &cut(recording.part(number), half));
            assert!(found_db > SEPARATED_DB, "part {number}: {found_db} dB");
        }
    }
}

#[test]
fn while_it_listens_for_notes_that_it_lacks_the_song_is_heard_as_it_is() {
    let take = unguided(quartet(2));
    let unfitted = armed(score_field(&as_written(&quartet_notes())));
    for score in [json!({ "finding": ["voice"] }), unfitted] {
        for mut host in both_hosts() {
            load(&mut *host, &score);
            assert_same(take.bounce(&mut *host).main(), &take.mix, ROUNDING);
        }
    }
}
