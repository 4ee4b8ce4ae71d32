//! What holds for any events, sounds, settings and blocks.

use crate::script::Script;

const SCRIPT_BYTES: usize = 1_200;

fn check_seeds(seeds: std::ops::Range<u64>) {
    let mut heard = 0;
    for seed in seeds.clone() {
        let mut bytes = [0; SCRIPT_BYTES];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        println!("seed {seed}");
        heard += usize::from(Script::read(&bytes).unwrap().check());
    }
    assert!(
        2 * heard > seeds.count(),
        "most scripts were silent, and so showed little"
    );
}

#[test]
fn any_script_gives_finite_output_that_adds_up_in_any_blocks_without_allocating() {
    check_seeds(0..60);
}

#[test]
#[ignore = "takes minutes"]
fn thousands_of_other_scripts_do_too() {
    check_seeds(60..3_000);
}
