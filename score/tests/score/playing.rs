//! How a score is played: what its controllers do to its notes, and what the player sends.

use untutti_engine::{Event, PartsBy};
use untutti_score::{Dealing, Guide, Note, Player, Score, Sequence};

/// A type 1 file. Each message comes with its time in milliseconds.
pub fn file(tracks: &[&[(u32, [u8; 3])]]) -> Score {
    let mut bytes = b"MThd\0\0\0\x06\0\x01\0".to_vec();
    bytes.extend([tracks.len() as u8, 0x01, 0xF4]);
    for track in tracks {
        let (mut body, mut now) = (Vec::new(), 0);
        for &(time, message) in *track {
            let step = time - std::mem::replace(&mut now, time);
            body.extend([(step >> 7) as u8 | 0x80, step as u8 & 0x7F]);
            body.extend(message);
        }
        body.extend(b"\0\xFF\x2F\0");
        bytes.extend([b"MTrk", &(body.len() as u32).to_be_bytes()[..], &body].concat());
    }
    Score::parse(&bytes).unwrap()
}

const fn on(channel: u8, key: u8) -> [u8; 3] {
    [0x90 | channel, key, 100]
}

const fn off(channel: u8, key: u8) -> [u8; 3] {
    [0x80 | channel, key, 0]
}

fn registered(channel: u8, number: u8, value: u8) -> [(u32, [u8; 3]); 3] {
    [(101, 0), (100, number), (6, value)].map(|(it, value)| (0, [0xB0 | channel, it, value]))
}

fn by(parts_by: PartsBy) -> Dealing {
    let mut dealing = Dealing::default();
    dealing.settings.parts_by = parts_by;
    dealing
}

/// Each note's key, and its start and end in milliseconds.
pub fn spans(sequence: &Sequence) -> Vec<(u8, i32, i32)> {
    let milliseconds = |seconds: f64| (seconds * 1e3).round() as i32;
    let notes = sequence.notes().iter();
    notes
        .map(|it| {
            (
                it.key,
                milliseconds(it.start_seconds),
                milliseconds(it.end_seconds),
            )
        })
        .collect()
}

fn played(track: &[(u32, [u8; 3])], parts_by: PartsBy) -> Sequence {
    Sequence::new(&file(&[track]), &by(parts_by)).unwrap()
}

#[test]
fn sostenuto_holds_only_what_sounded_as_it_went_down() {
    let track = [
        (0, on(0, 48)),
        (100, [0xB0, 66, 127]),
        (100, on(0, 60)),
        (200, off(0, 48)),
        (200, off(0, 60)),
        (800, [0xB0, 64, 127]),
        (900, [0xB0, 66, 0]),
        (950, [0xB0, 64, 0]),
    ];
    let sequence = played(&track, PartsBy::Channel);
    assert_eq!(spans(&sequence), [(48, 0, 950), (60, 100, 200)]);
}

#[test]
fn all_sound_off_ends_what_the_pedal_holds_and_a_pedal_that_stays_down_outlasts_the_file() {
    let start = [(0, [0xB0, 64, 127]), (0, on(0, 48)), (100, off(0, 48))];
    let ended_by = |last| {
        spans(&played(
            &[&start[..], &[(500, last)]].concat(),
            PartsBy::Channel,
        ))
    };
    assert_eq!(ended_by([0xB0, 120, 0]), [(48, 0, 500)]);
    assert!(ended_by([0xB0, 123, 0])[0].2 > 2_000);
}

#[test]
fn tunings_and_bend_ranges_are_read_to_their_fine_bytes() {
    let track = [
        &registered(0, 0, 1)[..],
        &[(0, [0xB0, 38, 50])],
        &registered(0, 1, 80),
        &[(0, [0xB0, 38, 64])],
        &registered(0, 2, 62),
        &[(0, on(0, 60)), (100, [0xE0, 0, 0]), (200, [0xB0, 6, 70])],
        &[(300, off(0, 60))],
    ];
    let sequence = played(&track.concat(), PartsBy::Channel);
    let (note, fine) = (&sequence.notes()[0], 16.5 / 64.0);
    assert_eq!(note.key, 58);
    assert_eq!(sequence.tunings(note), [(0.0, fine), (0.1, fine - 1.5)]);
}

#[test]
fn an_mpe_zone_bends_and_pedals_its_members_and_a_lifted_key_keeps_its_pitch() {
    let notes = [
        (0, [0xB0, 64, 127]),
        (0, on(3, 60)),
        (100, [0xE3, 0, 72]),
        (200, [0xE0, 0, 96]),
        (300, off(3, 60)),
        (400, [0xE3, 0, 0]),
        (500, [0xB0, 64, 0]),
    ];
    let sequence = played(&[&registered(0, 6, 15)[..], &notes].concat(), PartsBy::Mpe);
    assert_eq!(spans(&sequence), [(60, 0, 500)]);
    let tunings = sequence.tunings(&sequence.notes()[0]);
    assert_eq!(tunings, [(0.1, 6.0), (0.2, 7.0)]);
}

#[test]
fn a_key_that_is_struck_again_takes_over_unless_voices_share_it() {
    let (down, up) = (on(0, 60), off(0, 60));
    let track = [(0, down), (100, down), (200, up), (300, up)];
    let spans = |parts_by| spans(&played(&track, parts_by));
    assert_eq!(spans(PartsBy::Channel), [(60, 0, 100), (60, 100, 300)]);
    assert_eq!(spans(PartsBy::Voice), [(60, 0, 200), (60, 100, 300)]);
}

#[test]
fn a_track_that_is_switched_off_guides_nothing_and_the_others_keep_their_numbers() {
    let track = |channel, key| [(0, on(channel, key)), (100, off(channel, key))];
    for channels in [[0, 1, 2], [0, 0, 0], [1, 1, 2]] {
        let tracks = [0, 1, 2].map(|index| track(channels[index], 60 + index as u8));
        let score = file(&tracks.each_ref().map(|track| &track[..]));
        let mut dealing = Dealing::default();
        dealing.without_tracks = vec!["1".into()];
        let sequence = Sequence::new(&score, &dealing).unwrap();
        let notes = sequence.notes().iter().map(|note| (note.key, note.channel));
        assert_eq!(Vec::from_iter(notes), [(61, Some(1)), (62, Some(2))]);
        assert!(sequence.parts.keys().map(|part| part.number()).eq([2, 3]));
        assert!(sequence.warnings.is_empty() && sequence.pitched_tracks.len() == 3);
    }
}

#[test]
fn a_track_that_is_switched_off_makes_room_for_a_seventeenth() {
    let track = [(0, on(0, 60)), (100, off(0, 60))];
    let mut dealing = Dealing::default();
    dealing.without_tracks = vec!["4".into()];
    let guide = Guide::new(&file(&[&track[..]; 17]), &dealing).unwrap();
    assert!(guide.parts.len() == 16 && guide.warnings.is_empty());
}

#[test]
fn a_flood_of_held_notes_keeps_no_later_one_out() {
    let held = (0..400).map(|it| Note::new((it % 8) as u8, 40 + (it / 8) as u8, 0.5, 0.0..9.0));
    let notes = Vec::from_iter(held.chain([Note::new(0, 100, 0.5, 1.0..2.0)]));
    let sequence = Sequence::new(&Score::from_notes(&notes), &Dealing::default()).unwrap();
    let (mut player, mut last) = (Player::default(), None);
    for sample in [0, 1_000] {
        player.play(&sequence, sample, 1, 1_000, &mut |event| last = Some(event));
    }
    assert!(matches!(last, Some(Event::NoteOn { key: 100, .. })));
}

#[test]
fn each_note_of_a_part_is_announced_once_with_the_time_that_is_left() {
    let notes = [0.0, 0.25, 2.0, 2.1].map(|start| Note::new(0, 60, 0.5, start..start + 0.05));
    let score = Score::from_notes(&notes);
    let ahead_ms = |event| match event {
        Event::NoteAhead { seconds, .. } => Some((1_000.0 * seconds).round() as i64),
        _ => None,
    };
    let sequence = Sequence::new(&score, &Dealing::default()).unwrap();
    let played = |samples: &mut dyn Iterator<Item = i64>| {
        let (mut player, mut sent) = (Player::default(), Vec::new());
        for sample in samples {
            player.play(&sequence, sample, 1, 1_000, &mut |event| {
                sent.extend(ahead_ms(event).map(|ahead_ms| (sample, ahead_ms)));
            });
        }
        sent
    };
    let straight = [(0, 250), (1_600, 400), (1_700, 400)];
    assert_eq!(played(&mut (0..3_000)), straight);
    let jumping = &mut (1_000..1_100).chain(2_050..2_500).chain(1_900..1_950);
    assert_eq!(played(jumping), [(2_050, 50), (1_900, 100), (1_900, 200)]);

    let events = Guide::new(&score, &Dealing::default()).unwrap().events;
    let written = events.into_iter().filter_map(|(seconds, event)| {
        Some(((1_000.0 * seconds).round() as i64, ahead_ms(event)?))
    });
    assert_eq!(Vec::from_iter(written), straight);
}
