//! Odd MIDI leaves no note stuck, lost or doubled.

use untutti_engine::{Event, NoteMatch};
use untutti_tests::{Message, Take, assert_same, both_careless_hosts, both_hosts, mixed};

use crate::material::*;

const PEDAL: u8 = 64;
const ALL_NOTES_OFF: u8 = 123;
/// When the probe's first tone ends.
const END: usize = SECOND;

/// Checks which of the probe's two tones the events isolate.
#[track_caller]
fn expect(isolated: [bool; 2], events: &[(usize, Event)]) {
    for mut host in both_hosts() {
        let recording = probe(events.iter().copied()).bounce(&mut *host);
        assert_eq!(isolated_tones(&recording), isolated, "{events:?}");
    }
}

#[test]
fn a_note_lasts_until_its_note_off() {
    expect([true, true], &[(0, on(0, TONE_KEY))]);
    expect(
        [true, false],
        &[(0, on(0, TONE_KEY)), (END, off(0, TONE_KEY))],
    );
}

#[test]
fn a_note_off_without_its_note_on_changes_nothing() {
    let (on, off) = (on(0, TONE_KEY), off(0, TONE_KEY));
    expect([false, true], &[(0, off), (1, off), (2 * SECOND, on)]);
}

#[test]
fn on_and_off_at_one_instant_keep_their_order() {
    let (on, off) = (on(0, TONE_KEY), off(0, TONE_KEY));
    expect([false, false], &[(END + END / 4, on), (END + END / 4, off)]);
    expect([true, true], &[(0, on), (END, off), (END, on)]);
}

#[test]
fn on_on_off_off_on_one_key_is_neither_doubled_nor_stuck() {
    let (on, off) = (on(0, TONE_KEY), off(0, TONE_KEY));
    expect(
        [true, false],
        &[(0, on), (END / 8, on), (END / 4, off), (END, off)],
    );
}

#[test]
fn velocity_zero_is_a_note_off() {
    let silent = Event::NoteOn {
        channel: 0,
        key: TONE_KEY,
        velocity: 0.0,
        voice_id: None,
    };
    expect([true, false], &[(0, on(0, TONE_KEY)), (END, silent)]);
}

#[test]
fn chokes_and_wildcards_end_the_notes_that_they_name() {
    let channel = |channel| NoteMatch {
        channel: Some(channel),
        ..NoteMatch::ANY
    };
    let key = |key| NoteMatch {
        key: Some(key),
        ..NoteMatch::ANY
    };
    let voice = |id| NoteMatch {
        voice_id: Some(id),
        ..NoteMatch::ANY
    };
    let named = [NoteMatch::ANY, channel(0), key(TONE_KEY), voice(7)].map(|notes| (notes, false));
    let others = [channel(1), key(TONE_KEY + 1), voice(8)].map(|notes| (notes, true));
    for (notes, held) in named.into_iter().chain(others) {
        for end in [Event::NoteOff(notes), Event::Choke(notes)] {
            let take = probe([(0, with_voice(TONE_KEY, 7)), (END, end)]);
            for mut player in both_careless_hosts() {
                assert_eq!(
                    isolated_tones(&take.bounce(&mut *player)),
                    [true, held],
                    "{end:?}"
                );
            }
        }
    }
    expect(
        [true, false],
        &[(0, on(0, TONE_KEY)), (END, controller(0, ALL_NOTES_OFF, 0))],
    );
}

#[test]
fn bends_and_note_tuning_move_a_note_onto_the_tone() {
    let (note, end) = (
        (3, with_voice(TONE_KEY - 6, 7)),
        (END, off(0, TONE_KEY - 6)),
    );
    let notes = NoteMatch {
        voice_id: Some(7),
        ..NoteMatch::ANY
    };
    expect(
        [true, false],
        &[
            note,
            (
                4,
                Event::NoteTuning {
                    notes,
                    semitones: 6.0,
                },
            ),
            end,
        ],
    );
    let range = [(101, 0), (100, 0), (6, 12)].map(|(number, value)| controller(0, number, value));
    let bend = (
        4,
        Event::PitchBend {
            channel: 0,
            amount: 0.5,
        },
    );
    expect(
        [true, false],
        &[(0, range[0]), (1, range[1]), (2, range[2]), note, bend, end],
    );
}

#[test]
fn the_lowest_and_highest_keys_leave_other_notes_alone() {
    let keys = [
        (0, on(1, 0)),
        (0, on(1, 127)),
        (0, on(0, 127)),
        (0, on(0, TONE_KEY)),
    ];
    expect(
        [true, false],
        &[&keys[..], &[(END, off(0, TONE_KEY))]].concat(),
    );
}

#[test]
fn the_pedal_holds_for_minutes_and_then_lets_go() {
    const WAIT: usize = 180 * SECOND;
    for mut host in both_hosts() {
        let note = [
            (0, controller(0, PEDAL, 127)),
            (0, on(0, TONE_KEY)),
            (END / 8, off(0, TONE_KEY)),
        ];
        let mut take = probe(note);
        // Meanwhile, far more notes pile up under another channel's pedal than can sound.
        take.add_notes([(END, controller(1, PEDAL, 127))]);
        for (index, sample) in (END..WAIT).step_by(SECOND / 4).enumerate() {
            let key = 100 + (index % 28) as u8;
            take.add_notes([(sample, on(1, key)), (sample + 99, off(1, key))]);
        }
        take.mix[0].truncate(END);
        host.activate(take.setup());
        assert!(isolates(&take.play(&mut *host, 0..WAIT), 0));

        let mut lifted = probe([0, 1].map(|channel| (END, controller(channel, PEDAL, 0))));
        lifted.transport = vec![(0, Some(WAIT as i64))];
        let recording = lifted.play(&mut *host, 0..3 * SECOND);
        assert_eq!(isolated_tones(&recording), [true, false]);
    }
}

#[test]
fn all_2048_notes_at_once_come_and_go() {
    let all = || (0..16).flat_map(|channel| (0..128).map(move |key| (channel, key)));
    for mut host in both_hosts() {
        let mut take = probe(all().map(|(channel, key)| (0, on(channel, key))));
        take.add_notes(all().map(|(channel, key)| (END / 4, off(channel, key))));
        let recording = take.bounce(&mut *host);
        assert!(recording.is_finite());
        let last = 2 * SECOND..3 * SECOND;
        assert_same(
            recording.cut(last.clone()).rest(),
            &untutti_tests::cut(&take.mix, last),
            0.0,
        );

        host.configure(serde_json::json!({ "output": { "string": "remove" } }));
        let removed = take.bounce(&mut *host);
        assert_same(
            &mixed(&[(1.0, recording.main()), (1.0, removed.main())]),
            &take.mix,
            1e-5,
        );
    }
}

#[test]
fn ardours_2080_controllers_on_load_change_nothing() {
    let flooded = |sample| {
        let mut take: Take = quartet(2);
        let all = (0..16).flat_map(|channel| (0..130).map(move |number| (channel, number)));
        take.messages.extend(
            all.map(|(channel, number)| (sample, Message::UnsetController { channel, number })),
        );
        take
    };
    let host = &mut untutti_tests::Vst3::default();
    let expected = quartet(2).bounce(host);
    for sample in [0, SECOND] {
        flooded(sample).bounce(host).assert_equals(&expected);
    }
}

#[test]
fn every_controller_on_every_channel_at_once_leaves_later_notes_working() {
    let all =
        (0..16).flat_map(|channel| (0..128).map(move |number| (0, controller(channel, number, 0))));
    let note = [(1, on(0, TONE_KEY)), (END, off(0, TONE_KEY))];
    expect([true, false], &all.chain(note).collect::<Vec<_>>());
}
