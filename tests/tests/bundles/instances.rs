//! Many instances in one process.

use std::sync::Barrier;

use serde_json::json;
use untutti_tests::{Message, assert_same, both_hosts};

use crate::material::*;

#[test]
fn sixteen_instances_play_at_once_without_touching_each_other() {
    let take = quartet(1);
    let expected = take.bounce(&mut *both_hosts().next().unwrap());
    let all_loaded = Barrier::new(16);
    std::thread::scope(|scope| {
        for number in (1..=4).cycle().take(16) {
            let (take, expected, all_loaded) = (&take, &expected, &all_loaded);
            scope.spawn(move || {
                let hosts: Vec<_> = both_hosts().collect();
                all_loaded.wait();
                for mut host in hosts {
                    host.configure(json!({ "source": { "i32": number } }));
                    assert_same(take.bounce(&mut *host).main(), expected.part(number), 0.0);
                }
            });
        }
    });
}

#[test]
fn instances_destroyed_amid_automation_leave_the_others_working() {
    let mut automated = quartet(1);
    automated.on_audio_thread = true;
    let sweep = (0..500).map(|sample| {
        (
            sample,
            Message::Parameter("Rest Gain", sample as f64 / 500.0),
        )
    });
    automated.messages = sweep.collect();
    let survivors: Vec<_> = both_hosts().collect();
    for mut host in (0..4).flat_map(|_| both_hosts()) {
        host.activate(automated.setup());
        automated.play(&mut *host, 0..500);
    }
    for mut host in survivors {
        assert!(quality_db(quartet(2).bounce(&mut *host).main(), 1, 0..2 * SECOND) > SEPARATED_DB);
    }
}
