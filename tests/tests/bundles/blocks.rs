//! The output does not depend on how the host cuts the audio into blocks.

use untutti_tests::{Message, both_careless_hosts, both_hosts};

use crate::material::*;

/// Sizes from 0 to 500 in no pattern.
fn random_sizes() -> Vec<usize> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(1), next)
        .map(|state| (state >> 16) as usize % 501)
        .take(97)
        .collect()
}

#[test]
fn any_block_size_gives_the_same_samples() {
    for mut host in both_hosts() {
        let mut take = quartet(1);
        take.add_notes([(7_001, controller(0, 64, 127))]);
        take.messages
            .push((8_003, Message::Parameter("Source", 2.0 / 15.0)));
        take.messages
            .push((9_005, Message::Parameter("Transpose", 0.25)));
        let expected = take.bounce(&mut *host);
        assert!(mean_quality_db(&expected, 0..SECOND / 2) > 3.0);
        // With blocks of 0 and 1 in turn, every message arrives in an empty block.
        for sizes in [vec![1], vec![0, 1], vec![7], vec![33], random_sizes()] {
            take.block_samples = sizes;
            host.configure(serde_json::json!({}));
            take.bounce(&mut *host).assert_equals(&expected);
        }
    }
}

#[test]
fn blocks_longer_than_declared_give_the_same_samples() {
    for player in both_careless_hosts().iter_mut().map(Box::as_mut) {
        let mut take = quartet(3);
        let expected = take.bounce(player);
        assert!(mean_quality_db(&expected, 0..3 * SECOND) > SEPARATED_DB);
        for sizes in [vec![513], vec![16_384], vec![100, 40_000]] {
            take.block_samples = sizes;
            take.bounce(player).assert_equals(&expected);
        }
    }
}
