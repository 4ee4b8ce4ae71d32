//! An hour of looped audio: no growth in memory and no drift in quality.

use untutti_tests::both_hosts;

use crate::material::*;

const HOUR_SAMPLES: usize = 3600 * SECOND;
/// Laps are compared in groups, as each meets the frames at another offset.
const COMPARED_LAPS: usize = 20;

fn resident_kilobytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find(|line| line.starts_with("VmRSS:"))
        .unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
#[ignore = "takes minutes: cargo test -p untutti-tests -- --ignored --nocapture soak"]
fn an_hour_of_looping_neither_grows_nor_drifts() {
    let take = whole_quartet();
    for mut host in both_hosts() {
        host.activate(take.setup());
        let (latency, samples) = (host.latency_samples(), take.samples());
        let lap = |_| {
            let recording = take.play(&mut *host, 0..samples).cut(latency..samples);
            (
                mean_quality_db(&recording, 0..samples - latency),
                resident_kilobytes(),
            )
        };
        let laps: Vec<_> = (0..HOUR_SAMPLES.div_ceil(samples)).map(lap).collect();
        let summary = |laps: &[(f64, u64)]| {
            let mean_db = laps.iter().map(|lap| lap.0).sum::<f64>() / laps.len() as f64;
            (mean_db, laps.iter().map(|lap| lap.1).max().unwrap())
        };
        let (first_db, first_kilobytes) = summary(&laps[..COMPARED_LAPS]);
        let (last_db, last_kilobytes) = summary(&laps[laps.len() - COMPARED_LAPS..]);
        println!("first {COMPARED_LAPS} laps: {first_db:.2} dB, {first_kilobytes} kB resident");
        println!(
            "last {COMPARED_LAPS} of {}: {last_db:.2} dB, {last_kilobytes} kB",
            laps.len()
        );
        assert!(first_db > SEPARATED_DB && last_db > first_db - 0.3);
        assert!(last_kilobytes <= first_kilobytes + 512);
    }
}
