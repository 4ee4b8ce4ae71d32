//! An hour of looped audio: no growth in memory and no drift in quality.

use untutti_tests::both_hosts;

use crate::material::*;

const HOUR_SAMPLES: usize = 3600 * SECOND;
/// Laps are compared in groups of about five minutes, as single ones vary.
const LAPS_PER_GROUP: usize = 32;

/// Freed pages that the heap keeps, as after the test's own recordings, would count as growth.
fn return_freed_pages() {
    #[cfg(target_env = "gnu")]
    {
        // SAFETY: this is glibc's signature, and the function may be called at any time.
        unsafe extern "C" {
            safe fn malloc_trim(kept_bytes: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

fn resident_kilobytes() -> u64 {
    return_freed_pages();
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
        let latency = host.latency_samples();
        // Whole windows, so that every lap meets the frames at the same offset.
        let samples = take.samples() / latency * latency;
        let mut lap_db = |_| {
            let recording = take.play(&mut *host, 0..samples).cut(latency..samples);
            mean_quality_db(&recording, 0..samples - latency)
        };
        let group = |_| {
            let mean_db = (0..LAPS_PER_GROUP).map(&mut lap_db).sum::<f64>() / LAPS_PER_GROUP as f64;
            let kilobytes = resident_kilobytes();
            println!("{mean_db:.2} dB SDR, {kilobytes} kB resident");
            (mean_db, kilobytes)
        };
        let groups: Vec<_> = (0..HOUR_SAMPLES.div_ceil(samples * LAPS_PER_GROUP))
            .map(group)
            .collect();
        let (first_db, first_kilobytes) = groups[0];
        assert!(first_db > SEPARATED_DB);
        for (mean_db, kilobytes) in groups {
            assert!(mean_db > first_db - 0.3 && kilobytes <= first_kilobytes + 512);
        }
    }
}
