//! A score in hosts that tell their position badly, or not at all.

use untutti_tests::*;

use crate::fit::{armed, as_written, stretches};
use crate::material::*;
use crate::score::{load, midi};
use crate::threads::idle_until;

/// A quarter slower, from within a block.
const RITARDANDO: Clock = Clock::Beats {
    change_seconds: 1.01,
    later_beats_per_minute: 90.0,
};

/// The quartet's score gives the samples with `clock` that it gives with an exact one.
#[track_caller]
fn assert_follows<H: Player + Default>(mut take: Take, clock: Clock) {
    let bounce = |take: &Take| {
        let host = &mut H::default();
        load(host, &score_field(&midi(&quartet_notes())));
        [take.bounce(host), take.bounce(host)]
    };
    let [expected, _] = bounce(&take);
    assert!(mean_quality_db(&expected, 0..2 * SECOND) > SEPARATED_DB);
    take.clock = clock;
    bounce(&take)
        .iter()
        .for_each(|it| it.assert_equals(&expected));
}

#[test]
fn a_score_plays_in_a_host_whose_position_stays_zero() {
    assert_follows::<BareVst3>(unguided(quartet(2)), Clock::Frozen);
}

#[test]
fn a_score_plays_in_a_host_that_has_a_tempo_and_never_starts() {
    assert_follows::<BareVst3>(unguided(quartet(2)), Clock::Unstarted);
}

#[test]
fn a_position_that_is_restated_within_blocks_moves_no_note() {
    let mut take = unguided(quartet(2));
    // Automation splits the blocks further.
    let automation = (0..take.samples()).step_by(100);
    take.messages = Vec::from_iter(automation.map(|at| (at, Message::Parameter("Bypass", 0.0))));
    assert_follows::<Clap>(take, Clock::Restated);
}

#[test]
fn a_host_that_counts_only_beats_may_change_its_tempo_and_loop_across_the_change() {
    let mut take = unguided(quartet(5));
    let at = |sample: usize| Some(sample as i64);
    let loops = [(3 * SECOND, at(2 * SECOND)), (4 * SECOND, at(SECOND / 2))];
    take.transport.extend(loops);
    assert_follows::<Clap>(take, RITARDANDO);
}

/// Audacity stops by deactivating, and loads the state that it last asked for at every Play.
#[test]
fn a_host_with_no_position_and_no_modified_flag_gets_a_fit_and_hears_of_it() {
    let (host, mut take) = (&mut BareVst3::default(), unguided(quartet(4)));
    take.clock = Clock::Frozen;
    host.use_plain_handler();
    load(host, &armed(score_field(&as_written(&quartet_notes()))));
    host.activate(take.setup());
    take.play(host, 0..take.samples());
    host.activate(take.setup());
    idle_until(host, |host, _| {
        saved_score(&host.save_state())["armed"] == false
    });
    let state = host.save_state();
    assert_eq!(stretches(&saved_score(&state)), [[0.0, 4.0]]);
    if host.can_be_called_back() {
        idle_until(host, |host, _| {
            host.calls().contains(&(Call::EndEdit, true))
        });
        assert_eq!(host.save_state(), state);
    }
    assert!(host.load_state(state.to_string().as_bytes()));
    assert!(mean_quality_db(&take.bounce(host), 0..take.samples()) > SEPARATED_DB);
}
