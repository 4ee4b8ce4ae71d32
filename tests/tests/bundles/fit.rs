//! A score is fitted by playing the song once.

use std::ops::Range;

use serde_json::{Value, json};
use untutti::{Audio, sdr_db};
use untutti_score::Note;
use untutti_tests::*;

use crate::command_line::{float_wav, untutti};
use crate::knowledge::saved_knowledge;
use crate::material::*;
use crate::score::{load, midi};
use crate::threads::{every_daw, idle_until, while_automated};

/// How far the plugin may be from the command.
const TOLERANCE_DB: f64 = 0.5;

/// Faster than it is played, and unevenly so.
pub fn as_written(notes: &[Note]) -> Vec<u8> {
    let time = |seconds: f64| 0.8 * seconds + 0.3 * (seconds / 2.0).sin();
    let note = |it: &Note| {
        let seconds = time(it.start_seconds)..time(it.end_seconds);
        Note::new(it.channel, it.key, it.velocity, seconds)
    };
    midi(&Vec::from_iter(notes.iter().map(note)))
}

pub fn armed(mut score: Value) -> Value {
    score["armed"] = json!(true);
    score
}

pub fn play_and_stop(host: &mut dyn Host, take: &Take, samples: Range<usize>) {
    let mut take = take.clone();
    take.transport.push((samples.end, None));
    host.activate(take.setup());
    take.play(host, samples.start..samples.end + 1);
}

/// Arms the fit, plays a stretch, and gives the score as it is saved once the fit has ended.
fn fit(host: &mut dyn Host, score: Value, take: &Take, samples: Range<usize>) -> Value {
    load(host, &armed(score));
    play_and_stop(host, take, samples);
    idle_until(host, |host, _| {
        saved_score(&host.save_state())["armed"] == false
    });
    saved_score(&host.save_state())
}

pub fn stretches(score: &Value) -> Vec<[f64; 2]> {
    let all = score["sheet"]["fit"]["stretches"]
        .as_array()
        .unwrap()
        .iter();
    all.map(|it| ["start", "end"].map(|end| it[end].as_f64().unwrap()))
        .collect()
}

/// The four parts that the command makes of a mix.
fn aligned_stems(mix: &Channels, score: &[u8]) -> [Channels; 4] {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    std::fs::write(folder.join("mix.wav"), float_wav(RATE_HZ, mix)).unwrap();
    std::fs::write(folder.join("score.mid"), score).unwrap();
    untutti(
        folder,
        "separate mix.wav --score score.mid --align --out stems",
    );
    let stem = |number| Audio::read(&folder.join(format!("stems/part-{number}.wav")));
    [1, 2, 3, 4].map(|number| stem(number).unwrap().channels)
}

/// The engine learns as it goes, so the command is given just what the plugin gets to hear.
#[test]
fn a_saved_fit_gives_the_commands_stems_from_the_start_and_from_the_middle() {
    let (written, whole) = (as_written(&quartet_notes()), unguided(whole_quartet()));
    let end = whole.samples();
    let playbacks = [0, end / 2 + 1_234].map(|start| {
        let mut take = Take::new(RATE_HZ, cut(&whole.mix, start..end));
        take.transport = vec![(0, Some(start as i64))];
        (start, aligned_stems(&take.mix, &written), take)
    });
    for (mut host, mut reopened) in both_hosts().zip(both_hosts()) {
        let score = fit(&mut *host, score_field(&written), &whole, 0..end);
        // The fit has turned Learn on, and the command is given no profile.
        let knowledge = json!({ "learning": true, "profile": "", "places": {} });
        assert_eq!(saved_knowledge(&mut *host), knowledge);
        load(&mut *host, &score);
        assert!(reopened.load_state(host.save_state().to_string().as_bytes()));
        for (start, stems, take) in &playbacks {
            let recording = take.bounce(&mut *reopened);
            recording.assert_equals(&take.bounce(&mut *host));
            for (number, stem) in (1..).zip(stems) {
                let truth = cut(true_part(number), *start..end);
                let [plugin_db, command_db] =
                    [recording.part(number), stem].map(|it| sdr_db(&truth, it));
                println!("from {start}, part {number}: {plugin_db:.2} dB for {command_db:.2} dB");
                assert!(command_db > SEPARATED_DB);
                assert!((plugin_db - command_db).abs() < TOLERANCE_DB);
            }
        }
    }
}

#[test]
fn a_further_stretch_keeps_the_earlier_one_and_the_start_moves_both() {
    let take = unguided(quartet(9));
    let halves = [0..4 * SECOND, 5 * SECOND..9 * SECOND];
    for mut host in both_hosts() {
        let mut score = score_field(&as_written(&quartet_notes()));
        score["start_seconds"] = json!(1.0);
        for half in halves.iter().rev() {
            score = fit(&mut *host, score, &take, half.clone());
        }
        assert_eq!(stretches(&score), [[-1.0, 3.0], [4.0, 8.0]]);

        let mut moved = take.clone();
        moved.transport = vec![(0, Some(7_200 * SECOND as i64))];
        score["start_seconds"] = json!(7_201.0);
        load(&mut *host, &score);
        let recording = moved.bounce(&mut *host);
        for half in halves.clone() {
            assert!(mean_quality_db(&recording, half) > SEPARATED_DB);
        }
        // After the first stretch's tails, and before the second's notes are announced.
        assert!(level_db(&cut(recording.main(), SECOND * 89 / 20..SECOND * 91 / 20)) < -60.0);
    }
}

#[test]
fn a_short_fit_silences_no_notes_that_lined_up() {
    let take = unguided(quartet(9));
    for mut host in both_hosts() {
        let written = score_field(&midi(&quartet_notes()));
        let score = fit(&mut *host, written, &take, 0..4 * SECOND);
        assert_eq!(stretches(&score), [[0.0, 4.0]]);
        let recording = take.bounce(&mut *host);
        for stretch in [0..4 * SECOND, 5 * SECOND..9 * SECOND] {
            assert!(mean_quality_db(&recording, stretch) > SEPARATED_DB);
        }
    }
}

#[test]
fn a_fit_of_silence_leaves_the_score_as_it_was() {
    let take = Take::new(RATE_HZ, vec![vec![0.0; 4 * SECOND]]);
    for mut host in both_hosts() {
        let score = score_field(&midi(&quartet_notes()));
        let after = fit(&mut *host, score.clone(), &take, 0..take.samples());
        assert!(after["sheet"]["fit"].is_null());
        assert_eq!(after["sheet"]["written"], score["sheet"]["written"]);
    }
}

#[test]
fn the_host_hears_that_a_fit_modifies_the_project_and_that_opening_it_does_not() {
    let take = unguided(quartet(4));
    let daws = every_daw().map(|new_daw| new_daw());
    for mut host in daws.filter(|host| host.can_be_called_back()) {
        let mut score = armed(score_field(&as_written(&quartet_notes())));
        score["start_seconds"] = json!(0.5);
        load(&mut *host, &score);
        host.activate(take.setup());
        host.idle();
        assert_eq!(host.modifications(), 0);

        play_and_stop(&mut *host, &take, 0..take.samples());
        idle_until(&mut *host, |host, _| host.modifications() > 0);
        assert!(!saved_score(&host.save_state())["sheet"]["fit"].is_null());
        assert_eq!(host.modifications(), 1);
    }
}

#[test]
fn instances_are_removed_and_states_loaded_in_the_middle_of_a_fit() {
    let take = unguided(quartet(5));
    // So long that the fit outlasts what follows the stop.
    let repeats = (0..100).flat_map(|repeat| {
        quartet_notes().into_iter().map(move |mut note| {
            note.start_seconds += 30.0 * f64::from(repeat);
            note.end_seconds += 30.0 * f64::from(repeat);
            note
        })
    });
    let long = armed(score_field(&midi(&Vec::from_iter(repeats))));
    for new_daw in every_daw() {
        let (mut removed, mut kept) = (new_daw(), new_daw());
        for host in [&mut *removed, &mut *kept] {
            load(host, &long);
            play_and_stop(host, &take, 0..take.samples());
        }
        drop(removed);
        let short = score_field(&as_written(&quartet_notes()));
        while_automated(&mut *kept, |host| {
            (0..20).for_each(|_| load(host, &armed(short.clone())));
            load(host, &short);
        });
        let score = fit(&mut *kept, short.clone(), &take, 0..take.samples());
        assert_eq!(score["sheet"]["written"], short["sheet"]["written"]);
        assert_eq!(stretches(&score), [[0.0, 5.0]]);
    }
}
