//! MIDI controllers, which VST3 sends as parameters: one queue for each, in no order among them.
//!
//! That pulls a registered parameter apart when all of it falls on one sample. Its selection, its
//! data and the null that closes it are dealt back into order here. Most hosts also keep only a
//! queue's last value for each sample, so that just the data and the null arrive.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use untutti_engine::Event;
use vst3::Steinberg::Vst::ControllerNumbers_::{kCountCtrlNumber, kPitchBend};
use vst3::Steinberg::Vst::{IMidiMappingTrait, ParamID, ParameterInfo};

use crate::events;
use crate::shim::timeline::{Entry, Message, Rank, Timeline};

const CHANNELS: usize = 16;
/// The 128 controllers, the channel's pressure and its bend.
const PER_CHANNEL: usize = kCountCtrlNumber as usize;
const PITCH_BEND: u8 = kPitchBend as u8;
const HIGHEST_CONTROLLER: u8 = 127;

const DATA_ENTRY: u8 = 6;
const DATA_ENTRY_FINE: u8 = 38;
const UNREGISTERED_FINE: u8 = 98;
const REGISTERED_FINE: u8 = 100;
const REGISTERED: u8 = 101;
const NULL: u8 = 127;
const BEND_RANGE: u8 = 0;
const MPE_ZONE: u8 = 6;

/// The steps of a round.
const SELECT: u8 = 0;
const ENTER: u8 = 1;
const ENTER_FINE: u8 = 2;
const CLOSE: Rank = Rank::Registered {
    round: u32::MAX,
    step: SELECT,
};

/// MPE's range for notes, and the widest in common use. Tunings lie around 64.
const WIDEST_LIKELY_RANGE_SEMITONES: u8 = 48;
/// A zone of all the channels, on either of those that can manage one. It is an unlikely range.
const WHOLE_ZONE: u8 = 15;
const ZONE_MANAGERS: [u8; 2] = [0, 15];

#[derive(Clone, Copy)]
pub struct Controller {
    channel: u8,
    number: u8,
}

pub struct Controllers {
    first_id: ParamID,
    /// For each channel: a parameter has been selected, and has had no data yet.
    awaits_data: [AtomicBool; CHANNELS],
}

impl Controllers {
    /// `mapping` numbers the controllers without a gap, channel by channel.
    pub fn new(mapping: &impl IMidiMappingTrait) -> Self {
        let mut first_id = 0;
        // SAFETY: a valid place for the answer.
        unsafe { mapping.getMidiControllerAssignment(0, 0, 0, &mut first_id) };
        Self {
            first_id,
            awaits_data: Default::default(),
        }
    }

    pub fn find(&self, id: ParamID) -> Option<Controller> {
        let index = id.checked_sub(self.first_id)? as usize;
        (index < CHANNELS * PER_CHANNEL).then_some(Controller {
            channel: (index / PER_CHANNEL) as u8,
            number: (index % PER_CHANNEL) as u8,
        })
    }

    /// JUCE hosts ignore the flag that hides a parameter, but know this beginning of a name.
    pub fn rename(&self, info: &mut ParameterInfo) {
        if let Some(Controller { channel, number }) = self.find(info.id) {
            let name = format!("MIDI CC {channel}|{number}");
            info.title.fill(0);
            for (place, unit) in info.title.iter_mut().zip(name.encode_utf16()) {
                *place = unit;
            }
            info.shortTitle = info.title;
        }
    }

    /// Where only the data and the null of a registered parameter arrived, adds the selection that
    /// the data most likely had. `timeline` is in order before and after.
    pub fn restore_selections(&self, timeline: &mut Timeline) {
        let read = timeline.entries().len();
        let mut unexplained = [None; CHANNELS];
        for index in 0..read {
            let Entry {
                sample,
                rank,
                message,
                ..
            } = timeline.entries()[index];
            let (
                Rank::Registered { round, step },
                Message::Note(Event::Controller { channel, value, .. }),
            ) = (rank, message)
            else {
                continue;
            };
            let awaits_data = &self.awaits_data[usize::from(channel)];
            let data = &mut unexplained[usize::from(channel)];
            if rank == CLOSE {
                awaits_data.store(false, Relaxed);
                if let Some((_, value)) = data.take().filter(|&(at, _)| at == sample) {
                    select_likeliest(timeline, sample, channel, value);
                }
            } else if step == SELECT {
                awaits_data.store(true, Relaxed);
            } else if step == ENTER && !awaits_data.swap(false, Relaxed) && round == 0 {
                *data = Some((sample, value));
            }
        }
        if timeline.entries().len() > read {
            timeline.sort();
        }
    }
}

fn select_likeliest(timeline: &mut Timeline, sample: usize, channel: u8, data: u8) {
    let parameter = match data {
        WHOLE_ZONE if ZONE_MANAGERS.contains(&channel) => MPE_ZONE,
        ..=WIDEST_LIKELY_RANGE_SEMITONES => BEND_RANGE,
        _ => return,
    };
    for (number, value) in [(REGISTERED, 0), (REGISTERED_FINE, parameter)] {
        let rank = Rank::Registered {
            round: 0,
            step: SELECT,
        };
        timeline.push(
            sample,
            rank,
            Message::Note(Event::Controller {
                channel,
                number,
                value,
            }),
        );
    }
}

impl Controller {
    /// Adds this controller's queue: each point's sample and value.
    pub fn read(self, points: impl Iterator<Item = (usize, f32)>, timeline: &mut Timeline) {
        let mut events = points
            .filter_map(|(sample, value)| Some((sample, self.event(value)?)))
            .peekable();
        let mut round = 0;
        while let Some((sample, event)) = events.next() {
            let is_samples_last = events.peek().is_none_or(|&(next, _)| next != sample);
            let rank = rank(event, round);
            // A null between two selections changes nothing.
            if rank != CLOSE || is_samples_last {
                timeline.push(sample, rank, Message::Note(event));
                round = if is_samples_last { 0 } else { round + 1 };
            }
        }
    }

    fn event(self, value: f32) -> Option<Event> {
        match self.number {
            ..=HIGHEST_CONTROLLER => events::controller(self.channel, self.number, value),
            PITCH_BEND => Some(events::bend(self.channel, value)),
            _ => None,
        }
    }
}

/// `round` counts the controller's earlier values on this sample.
fn rank(event: Event, round: u32) -> Rank {
    let Event::Controller { number, value, .. } = event else {
        return Rank::Controller;
    };
    let step = match number {
        REGISTERED | REGISTERED_FINE if value == NULL => return CLOSE,
        UNREGISTERED_FINE..=REGISTERED => SELECT,
        DATA_ENTRY => ENTER,
        DATA_ENTRY_FINE => ENTER_FINE,
        _ => return Rank::Controller,
    };
    Rank::Registered { round, step }
}
