//! Writes MIDI files briefly. At the default tempo a tick is a millisecond.

/// A message and its tick.
pub type Timed = (u32, Vec<u8>);

pub fn meta(tick: u32, kind: u8, data: &[u8]) -> Timed {
    (tick, [&[0xff, kind, data.len() as u8], data].concat())
}

pub fn exclusive(tick: u32, data: &[u8]) -> Timed {
    (
        tick,
        [&[0xf0, data.len() as u8 + 1], data, &[0xf7]].concat(),
    )
}

/// The keys one after another, each for half a second.
pub fn line(channel: u8, from_tick: u32, keys: &[u8]) -> Vec<Timed> {
    let note = |(&key, tick): (&u8, u32)| {
        let message = |status: u8| vec![status | channel, key, 80];
        [(tick, message(0x90)), (tick + 500, message(0x80))]
    };
    (keys.iter().zip((from_tick..).step_by(500)).flat_map(note)).collect()
}

/// Each track is a name and its messages.
pub fn file(tracks: &[(&str, Vec<Timed>)]) -> Vec<u8> {
    let mut bytes = [
        b"MThd\0\0\0\x06\0\x01\0",
        &[tracks.len() as u8, 1, 0xf4][..],
    ]
    .concat();
    for (name, messages) in tracks {
        let mut messages = [&[meta(0, 3, name.as_bytes())], &messages[..]].concat();
        messages.sort_by_key(|message| message.0);
        let (mut body, mut now) = (Vec::new(), 0);
        for (tick, message) in messages {
            let ticks = tick - std::mem::replace(&mut now, tick);
            body.extend([21, 14, 7].map(|shift| (ticks >> shift) as u8 | 0x80));
            body.push(ticks as u8 & 0x7f);
            body.extend(message);
        }
        body.extend(b"\0\xff\x2f\0");
        bytes.extend([b"MTrk", &(body.len() as u32).to_be_bytes()[..], &body].concat());
    }
    bytes
}
