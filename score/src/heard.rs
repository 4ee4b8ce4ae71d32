//! Makes the notes that the listener heard fit for a MIDI file.

use std::collections::BTreeMap;

use crate::Note;

/// Velocity goes with the square root of amplitude, as in General MIDI, so with this power of power.
const VELOCITY_EXPONENT: f32 = 0.25;

/// Takes each note with the greatest power that it reached, which decides its velocity. Gives them
/// in the order in which they start.
pub fn playable_notes(heard: &[(Note, f32)]) -> Vec<Note> {
    let powers = heard.iter().map(|known| known.1);
    let loudest = powers.fold(f32::MIN_POSITIVE, f32::max);
    let notes = heard.iter().map(|&(note, power)| Note {
        velocity: (power / loudest).powf(VELOCITY_EXPONENT),
        ..note
    });
    without_overlaps(notes.collect())
}

/// A key cannot be down twice in a MIDI file, so a note that starts again takes over from itself.
fn without_overlaps(mut notes: Vec<Note>) -> Vec<Note> {
    notes.retain(|note| note.end_seconds > note.start_seconds);
    notes.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
    let mut latest = BTreeMap::new();
    for index in 0..notes.len() {
        let note = notes[index];
        if let Some(before) = latest.insert((note.channel, note.key), index) {
            let end_seconds = notes[before].end_seconds;
            notes[before].end_seconds = end_seconds.min(note.start_seconds);
            notes[index].end_seconds = end_seconds.max(note.end_seconds);
        }
    }
    notes.retain(|note| note.end_seconds > note.start_seconds);
    notes
}
