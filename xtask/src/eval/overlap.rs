//! Narrows a case to its completely overlapped notes, which are the hardest.

use untutti::{Stems, TimedEvent};
use untutti_engine::Event;

/// A note this far above another has all its partials on that one's: harmonics 1 to 6.
const HARMONIC_INTERVALS_SEMITONES: [u8; 6] = [0, 12, 19, 24, 28, 31];

/// Silences each part, except while one of its notes is completely overlapped by another part's.
pub fn keep_overlapped(stems: &mut Stems, events: &[TimedEvent]) {
    let mut held: Vec<(u8, u8)> = Vec::new();
    let mut start = 0;
    for timed in events.iter().map(Some).chain([None]) {
        let end = timed.map_or(usize::MAX, |timed| timed.sample as usize);
        for (_, stem) in stems
            .iter_mut()
            .filter(|(part, _)| !is_overlapped(part.index() as u8, &held))
        {
            for channel in stem {
                let length = channel.len();
                channel[start.min(length)..end.min(length)].fill(0.0);
            }
        }
        start = end;
        match timed.map(|timed| timed.event) {
            Some(Event::NoteOn {
                channel,
                key,
                velocity,
                ..
            }) if velocity > 0.0 => held.push((channel, key)),
            Some(Event::NoteOff(ended)) => held
                .retain(|&(channel, key)| (Some(channel), Some(key)) != (ended.channel, ended.key)),
            _ => {}
        }
    }
}

fn is_overlapped(channel: u8, held: &[(u8, u8)]) -> bool {
    held.iter().filter(|own| own.0 == channel).any(|own| {
        let mut intervals = held
            .iter()
            .filter(|other| other.0 != channel)
            .filter_map(|other| own.1.checked_sub(other.1));
        intervals.any(|interval| HARMONIC_INTERVALS_SEMITONES.contains(&interval))
    })
}

#[cfg(test)]
mod tests {
    use untutti_engine::{NoteMatch, Part};

    use super::*;

    #[test]
    fn only_the_upper_note_of_an_octave_is_kept_and_only_while_both_sound() {
        let on = |sample, channel, key| TimedEvent {
            sample,
            event: Event::NoteOn {
                channel,
                key,
                velocity: 1.0,
                voice_id: None,
            },
        };
        let off = TimedEvent {
            sample: 3,
            event: Event::NoteOff(NoteMatch::key(1, 48)),
        };
        let mut stems: Stems = Part::all()
            .take(2)
            .map(|part| (part, vec![vec![1.0; 4]]))
            .collect();
        keep_overlapped(&mut stems, &[on(0, 0, 60), on(1, 1, 48), off]);
        let kept: Vec<_> = stems.values().map(|stem| stem[0].clone()).collect();
        assert_eq!(kept, [[0.0, 1.0, 1.0, 0.0], [0.0; 4]]);
    }
}
