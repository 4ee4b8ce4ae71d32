//! A player at a keyboard, whose controller says things once.

use serde_json::json;
use untutti_engine::{Event, NoteMatch};
use untutti_tests::{BareVst3, Host, Message, Take, Vst3, both_hosts};

use crate::material::*;

const BEND_RANGE: u8 = 0;
const COARSE_TUNING: u8 = 2;
const MPE_ZONE: u8 = 6;
/// Half a bend brings this key onto the tone if the range is an octave.
const TRITONE_BELOW: u8 = TONE_KEY - 6;
const PLAY: (usize, Option<i64>) = (SECOND / 4, Some(0));

fn register(channel: u8, parameter: u8, value: u8) -> [Event; 5] {
    [
        (101, 0),
        (100, parameter),
        (6, value),
        (101, 127),
        (100, 127),
    ]
    .map(|(number, value)| controller(channel, number, value))
}

/// A probe whose note, struck after Play, is on the tone only with the right bend range.
fn bent_probe(channel: u8, amount: f32) -> Take {
    let (bend, note) = (
        Event::PitchBend { channel, amount },
        on(channel, TRITONE_BELOW),
    );
    let mut take = probe([bend, note].map(|event| (PLAY.0 + 1, event)));
    take.transport = vec![(0, None), PLAY];
    take
}

#[test]
fn a_bend_range_lasts_through_play_stop_activation_and_a_change_of_mode() {
    for mut host in both_hosts() {
        let mut first = bent_probe(0, 0.5);
        first.add_notes((0..).zip(register(0, BEND_RANGE, 12)));
        first.transport.push((SECOND, None));
        assert_eq!(isolated_tones(&first.bounce(&mut *host)), [true, false]);
        assert!(isolates(&bent_probe(0, 0.5).bounce(&mut *host), 0));

        let mut change = probe([]);
        change.messages.push((0, Message::Parameter("Mode", 0.5)));
        change.play(&mut *host, 0..SECOND / 4);
        assert!(host.idle());
        assert!(isolates(&bent_probe(0, 0.5).bounce(&mut *host), 0));
    }
}

#[test]
fn an_mpe_zone_lasts_through_play() {
    for mut host in both_hosts() {
        host.configure(json!({ "parts_by": { "string": "mpe" } }));
        let mut take = bent_probe(3, 6.0 / 48.0);
        take.add_notes((0..).zip(register(0, MPE_ZONE, 15)));
        assert!(isolates(&take.bounce(&mut *host), 0));
    }
}

#[test]
fn a_registered_parameter_on_one_sample_is_read_whole_or_from_what_is_left_of_it() {
    let check = |host: &mut dyn Host, parts_by, mut take: Take, events: &[Event]| {
        host.configure(json!({ "parts_by": { "string": parts_by } }));
        take.add_notes(events.iter().map(|&event| (PLAY.0, event)));
        assert!(isolates(&take.bounce(host), 0), "{events:?}");
    };
    let (range, zone) = (register(0, BEND_RANGE, 12), register(0, MPE_ZONE, 15));
    for mut host in both_hosts() {
        check(&mut *host, "channel", bent_probe(0, 0.5), &range);
    }
    let two = [register(0, COARSE_TUNING, 66), register(0, BEND_RANGE, 8)].concat();
    for (parts_by, take, events) in [
        ("channel", bent_probe(0, 0.5), &two[..]),
        ("channel", bent_probe(0, 0.5), &range[2..]),
        ("mpe", bent_probe(3, 6.0 / 48.0), &zone[2..]),
    ] {
        check(&mut BareVst3::default(), parts_by, take, events);
    }
}

#[test]
fn what_is_left_of_a_tuning_or_an_unregistered_parameter_is_not_taken_for_a_range() {
    let unregistered = [controller(0, 99, 1), controller(0, 98, 8)];
    let tuning = register(0, COARSE_TUNING, 64);
    for events in [
        &tuning[2..],
        &[&unregistered, &register(0, 0, 40)[2..]].concat(),
    ] {
        let mut take = bent_probe(0, 0.5);
        take.add_notes((0..).zip(register(0, BEND_RANGE, 12)));
        take.add_notes(events.iter().map(|&event| (PLAY.0, event)));
        assert!(isolates(&take.bounce(&mut BareVst3::default()), 0));
    }
}

#[test]
fn a_key_held_before_play_lasts_through_loops_and_stops_until_it_is_lifted() {
    for lifted in [false, true] {
        let mut take = probe([(0, on(0, TONE_KEY))]);
        take.add_notes(lifted.then_some((SECOND * 7 / 4, off(0, TONE_KEY))));
        take.transport = vec![(0, None), PLAY, (SECOND, Some(0)), (SECOND * 5 / 4, None)];
        for mut host in both_hosts() {
            assert_eq!(isolated_tones(&take.bounce(&mut *host)), [true, !lifted]);
        }
    }
}

#[test]
fn a_key_struck_during_playback_outlasts_a_stop_for_as_long_as_it_sounds() {
    let mut take = probe([(0, on(0, TONE_KEY))]);
    take.transport.push((SECOND / 4, None));
    for mut host in both_hosts() {
        assert_eq!(isolated_tones(&take.bounce(&mut *host)), [true, false]);
    }
}

#[test]
fn a_note_chased_a_block_before_play_sounds_and_does_not_stick() {
    let mut take = probe([(PLAY.0 - 512, on(0, TONE_KEY))]);
    take.transport = vec![(0, None), PLAY, (SECOND, None)];
    for mut host in both_hosts() {
        assert_eq!(isolated_tones(&take.bounce(&mut *host)), [true, false]);
    }
}

fn retune(voice_id: i32, semitones: f32) -> Event {
    let notes = NoteMatch {
        voice_id: Some(voice_id),
        ..NoteMatch::ANY
    };
    Event::NoteTuning { notes, semitones }
}

#[test]
fn a_vst3_note_on_has_its_own_tuning_which_an_expression_adds_to() {
    for (note_on, cents, expression) in [
        (on(0, TRITONE_BELOW), 600.0, None),
        (
            with_voice(TRITONE_BELOW, 7),
            200.0,
            Some((1, retune(7, 4.0))),
        ),
    ] {
        let mut take = probe(expression);
        take.messages
            .push((0, Message::TunedNoteOn { note_on, cents }));
        assert!(isolates(&take.bounce(&mut Vst3::default()), 0));
    }
}

#[test]
fn a_held_note_follows_its_expression_after_a_hundred_others() {
    let mut take = probe([(0, with_voice(TRITONE_BELOW, 0)), (101, retune(0, 6.0))]);
    for sample in 1..=100 {
        let other = [with_voice(100, sample as i32), off(0, 100)];
        take.add_notes(other.map(|event| (sample, event)));
    }
    for mut host in both_hosts() {
        assert!(isolates(&take.bounce(&mut *host), 0));
    }
}
