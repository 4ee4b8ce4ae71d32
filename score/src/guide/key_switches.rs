//! Key switches: keys below an instrument's range, which pick a sampler's articulation and make no
//! sound. Nothing in a file marks them, so they are told by where they lie and how they are played.

use untutti_engine::Instrument;

use crate::Note;

/// C2. Samplers keep their switches under it.
const LOWEST_COMMON_KEY: u8 = 36;
/// A0, the lowest key of a piano. Under it, a gap of an octave is proof enough.
const LOWEST_REAL_KEY: u8 = 21;
const OCTAVE_SEMITONES: u8 = 12;
/// A bass line comes nearer than this to the notes above it, somewhere in a piece.
const WIDE_GAP_SEMITONES: u8 = 18;
/// No instrument's writing leaves three octaves empty.
const VAST_GAP_SEMITONES: u8 = 36;
/// A switch is tapped, or is pressed just ahead of its note.
const LONGEST_TAP_SECONDS: f64 = 0.26;
const LONGEST_LEAD_SECONDS: f64 = 0.15;

/// The lowest key that is no switch. `notes` are one instrument's, in the order in which they start.
pub fn lowest_played_key(notes: &[Note], instrument: Instrument) -> u8 {
    let mut keys = Vec::from_iter(notes.iter().map(|note| note.key));
    keys.sort_unstable();
    keys.dedup();
    let is_divide = |&&[below, above]: &&[u8; 2]| {
        let gap = above - below;
        if below < LOWEST_REAL_KEY {
            return gap >= OCTAVE_SEMITONES;
        }
        below < LOWEST_COMMON_KEY
            && instrument != Instrument::Piano
            && (gap >= VAST_GAP_SEMITONES
                || gap >= WIDE_GAP_SEMITONES && act_as_switches(notes, below))
    };
    keys.array_windows()
        .rfind(is_divide)
        .map_or(0, |&[_, above]| above)
}

fn act_as_switches(notes: &[Note], highest_key: u8) -> bool {
    let (low, played): (Vec<&Note>, Vec<_>) =
        notes.iter().partition(|note| note.key <= highest_key);
    let acts_as_switch = |switch: &Note| {
        let next = played.partition_point(|note| note.start_seconds < switch.start_seconds);
        let lead = played
            .get(next)
            .map(|note| note.start_seconds - switch.start_seconds);
        switch.end_seconds - switch.start_seconds <= LONGEST_TAP_SECONDS
            || lead.is_some_and(|seconds| seconds > 0.0 && seconds <= LONGEST_LEAD_SECONDS)
    };
    2 * low.iter().filter(|note| acts_as_switch(note)).count() > low.len()
}
