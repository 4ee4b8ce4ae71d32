//! Times loading and saving a state with a fitted score of 100,000 notes, in both bundles.

use std::time::{Duration, Instant};

use serde_json::json;
use untutti_score::{Note, Score};
use untutti_tests::{BareVst3, Clap, Host, saved_score, score_field, score_state};

const NOTES: usize = 100_000;
const RUNS: usize = 15;

fn median(mut work: impl FnMut()) -> Duration {
    let mut times = [(); RUNS].map(|()| {
        let started = Instant::now();
        work();
        started.elapsed()
    });
    times.sort();
    times[RUNS / 2]
}

fn main() {
    // Eight tracks for an hour, with no two notes starting together.
    let note = |index: usize| {
        let (channel, start) = ((index % 8) as u8, 0.036 * index as f64);
        Note::new(channel, 40 + (index % 37) as u8, 0.7, start..start + 0.5)
    };
    let notes = Score::from_notes(&Vec::from_iter((0..NOTES).map(note)));
    let mut score = score_field(&notes.to_archive());
    let notes = score["sheet"]["written"].clone();
    score["sheet"]["fit"] =
        json!({ "notes": notes, "tuning_hz": 440.0, "stretches": [], "doubtful": [] });
    let state = score_state(&score, json!({}));
    let hosts: [(_, Box<dyn Host>); 2] = [
        ("CLAP", Box::<Clap>::default()),
        ("VST3", Box::<BareVst3>::default()),
    ];
    for (format, mut host) in hosts {
        let load = median(|| assert!(host.load_state(&state)));
        // This includes the host's own parsing of the JSON.
        let save = median(|| drop(host.save_state()));
        assert!(saved_score(&host.save_state())["sheet"]["fit"]["notes"] == notes);
        println!(
            "{format}: {} bytes, loaded in {load:.1?}, saved in {save:.1?}",
            state.len()
        );
    }
}
