//! Input that no microphone gives.

use untutti_tests::{both_hosts, level_db, mixed};

use crate::material::*;

#[test]
fn silence_under_held_notes_gives_silence() {
    for mut host in both_hosts() {
        let mut take = quartet(2);
        take.mix = vec![vec![0.0; take.samples()]; 2];
        for bus in take.bounce(&mut *host).buses {
            assert_eq!(level_db(&bus), f64::NEG_INFINITY);
        }
    }
}

type Fault = fn(f32) -> f32;

const FAULTS: [(&str, Fault); 6] = [
    ("NaN", |_| f32::NAN),
    ("infinity", |sample| f32::INFINITY.copysign(sample)),
    ("the largest number", |sample| f32::MAX.copysign(sample)),
    ("denormals", |sample| sample * 1e-39),
    ("DC", |sample| sample + 1.0),
    ("+60 dBFS", |sample| (sample * 1e4).clamp(-1e3, 1e3)),
];

#[test]
fn a_second_after_a_fault_in_the_input_the_quality_is_back() {
    let (fault, judged) = (SECOND..SECOND * 3 / 2, SECOND * 5 / 2..4 * SECOND);
    for mut host in both_hosts() {
        let normal_db = mean_quality_db(&quartet(4).bounce(&mut *host), judged.clone());
        assert!(normal_db > SEPARATED_DB);
        let qualities_db = FAULTS.map(|(name, spoil)| {
            let mut take = quartet(4);
            for channel in &mut take.mix {
                channel[fault.clone()]
                    .iter_mut()
                    .for_each(|sample| *sample = spoil(*sample));
            }
            let recording = take.bounce(&mut *host);
            assert!(recording.is_finite(), "{name}");
            (name, mean_quality_db(&recording, judged.clone()))
        });
        let recovered = qualities_db
            .iter()
            .all(|(_, quality_db)| *quality_db > normal_db - 1.0);
        assert!(recovered, "{qualities_db:.1?} against {normal_db:.1} dB");
    }
}

#[test]
fn a_second_after_a_fault_in_the_sidechain_the_quality_is_back() {
    let judged = SECOND * 5 / 2..4 * SECOND;
    for mut host in both_hosts() {
        host.configure(serde_json::json!({ "guide": { "string": "sidechain" } }));
        let mut take = quartet(4);
        (take.messages, take.sidechain) = (Vec::new(), true_part(1)[0].clone());
        let normal_db = quality_db(take.bounce(&mut *host).main(), 1, judged.clone());
        let faults = take.sidechain[SECOND..SECOND * 3 / 2].chunks_mut(SECOND / 12);
        for (stretch, (_, spoil)) in faults.zip(FAULTS) {
            stretch
                .iter_mut()
                .for_each(|sample| *sample = spoil(*sample));
        }
        let recording = take.bounce(&mut *host);
        assert!(recording.is_finite());
        let quality_db = quality_db(recording.main(), 1, judged.clone());
        assert!(
            quality_db > SEPARATED_DB.max(normal_db - 1.0),
            "{quality_db} dB, not {normal_db}"
        );
    }
}

#[test]
fn a_mix_40_db_quieter_scores_the_same() {
    for mut host in both_hosts() {
        let mut take = quartet(3);
        let loud_db = mean_quality_db(&take.bounce(&mut *host), 0..3 * SECOND);
        take.mix = mixed(&[(0.01, &take.mix)]);
        let mut quiet = take.bounce(&mut *host);
        quiet
            .buses
            .iter_mut()
            .for_each(|bus| *bus = mixed(&[(100.0, bus)]));
        let quiet_db = mean_quality_db(&quiet, 0..3 * SECOND);
        assert!(
            loud_db > SEPARATED_DB && (quiet_db - loud_db).abs() < 0.1,
            "{quiet_db}, {loud_db}"
        );
    }
}
