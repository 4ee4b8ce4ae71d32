//! Builds MIDI files byte by byte, so that they can be as odd as real ones.

/// Ticks to the beat. At the default tempo a tick is then a millisecond.
pub const MILLISECONDS: u16 = 500;

/// A message, and the ticks since the one before.
pub type Step<'a> = (u32, &'a [u8]);

pub fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

pub fn header(file_type: u16, tracks: u16, division: u16) -> Vec<u8> {
    chunk(
        b"MThd",
        [file_type, tracks, division]
            .map(u16::to_be_bytes)
            .as_flattened(),
    )
}

pub fn track(steps: &[Step]) -> Vec<u8> {
    let mut body = Vec::new();
    for (ticks, message) in steps.iter().chain([&(0, &[0xff, 0x2f, 0][..])]) {
        let shifts = [21, 14, 7].into_iter().filter(|shift| ticks >> shift > 0);
        body.extend(shifts.map(|shift| (ticks >> shift) as u8 | 0x80));
        body.push(*ticks as u8 & 0x7f);
        body.extend(*message);
    }
    chunk(b"MTrk", &body)
}

/// A type 1 file that counts in milliseconds.
pub fn file(tracks: &[&[Step]]) -> Vec<u8> {
    let chunks = tracks.iter().flat_map(|steps| track(steps));
    header(1, tracks.len() as u16, MILLISECONDS)
        .into_iter()
        .chain(chunks)
        .collect()
}

/// A track for each note, given as its channel, its key, and its start and end in milliseconds.
pub fn of_notes(notes: &[(u8, u8, u32, u32)]) -> Vec<u8> {
    let chunks = notes.iter().flat_map(|&(channel, key, start, end)| {
        track(&[
            (start, &[0x90 | channel, key, 100]),
            (end - start, &[0x80 | channel, key, 0]),
        ])
    });
    header(1, notes.len() as u16, MILLISECONDS)
        .into_iter()
        .chain(chunks)
        .collect()
}
