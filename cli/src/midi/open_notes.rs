//! Ends the notes that a file starts and never ends.

use std::collections::BTreeMap;

use untutti_engine::{Event, NoteMatch};

/// All Sound Off, and All Notes Off with the mode changes that imply it.
const SILENCING_CONTROLLERS: [u8; 6] = [120, 123, 124, 125, 126, 127];

/// How many notes are down on each key of each channel.
#[derive(Default)]
struct Held(BTreeMap<(u8, u8), usize>);

impl Held {
    fn play(&mut self, event: Event) {
        match event {
            Event::NoteOn { channel, key, .. } => *self.0.entry((channel, key)).or_default() += 1,
            Event::NoteOff(NoteMatch {
                channel: Some(channel),
                key: Some(key),
                ..
            }) => {
                if let Some(count @ 2..) = self.0.remove(&(channel, key)) {
                    self.0.insert((channel, key), count - 1);
                }
            }
            Event::Controller {
                channel, number, ..
            } if SILENCING_CONTROLLERS.contains(&number) => {
                self.0.retain(|held, _| held.0 != channel);
            }
            _ => {}
        }
    }
}

/// On a key with more note-ons than note-offs, a note ends when the next one starts, or else with
/// the file. Returns how many notes were ended.
pub fn close(events: &mut Vec<(f64, Event)>, end_seconds: f64) -> usize {
    let mut unbalanced = Held::default();
    events.iter().for_each(|&(_, event)| unbalanced.play(event));
    if unbalanced.0.is_empty() {
        return 0;
    }
    let (mut held, original) = (Held::default(), std::mem::take(events));
    for &(seconds, event) in &original {
        if let Event::NoteOn { channel, key, .. } = event
            && unbalanced.0.contains_key(&(channel, key))
            && held.0.remove(&(channel, key)).is_some()
        {
            events.push((seconds, Event::NoteOff(NoteMatch::key(channel, key))));
        }
        held.play(event);
        events.push((seconds, event));
    }
    events.extend(
        held.0
            .keys()
            .map(|&(channel, key)| (end_seconds, Event::NoteOff(NoteMatch::key(channel, key)))),
    );
    events.len() - original.len()
}
