//! Plays events as a synthesiser would, and so knows which notes sound and how they are bent.

use super::channel::Change;
use super::channels::{CHANNELS, Channels, REST_CHANNEL};
use super::curve::{Curve, Timing};
use super::held::{Held, HeldKey};
use super::note::{Assignment, CAPACITY, Holder, Note, Standing};
use crate::guide::given::HIGHEST_KEY;
use crate::*;

/// The reach of a note's own tuning in CLAP and VST3.
const WIDEST_TUNING_SEMITONES: f32 = 120.0;

pub struct Keyboard {
    /// Oldest first.
    pub notes: Vec<Note>,
    pub timing: Timing,
    channels: Channels,
    next_serial: u64,
}

/// Whether all of an event's values are in their ranges.
pub fn is_valid(event: Event) -> bool {
    let exists = |channel: u8| usize::from(channel) < CHANNELS;
    match event {
        Event::NoteOn {
            channel,
            key,
            velocity,
            ..
        } => exists(channel) && key <= HIGHEST_KEY && (0.0..=1.0).contains(&velocity),
        Event::RestNoteOn { key, velocity, .. } => {
            key <= HIGHEST_KEY && velocity > 0.0 && velocity <= 1.0
        }
        Event::NoteTuning { semitones, .. } | Event::BaseTuning { semitones, .. } => {
            semitones.abs() <= WIDEST_TUNING_SEMITONES
        }
        Event::PitchBend { channel, amount } => exists(channel) && amount.abs() <= 1.0,
        Event::Controller {
            channel,
            number,
            value,
        } => exists(channel) && number.max(value) <= 127,
        Event::NoteAhead {
            channel, seconds, ..
        } => exists(channel) && (0.0..=1.0).contains(&seconds),
        Event::NoteGain { gain, .. } => (0.0..=Event::HIGHEST_NOTE_GAIN).contains(&gain),
        Event::NoteOff(_) | Event::Choke(_) | Event::PedalHold(_) => true,
        Event::Interrupt | Event::Jump | Event::Stop => true,
    }
}

impl Keyboard {
    pub fn new(framing: &Framing) -> Self {
        Self {
            notes: Vec::with_capacity(CAPACITY),
            timing: Timing::new(framing),
            channels: Channels::NEW,
            next_serial: 0,
        }
    }

    pub fn reset(&mut self) {
        self.notes.clear();
        self.channels = Channels::NEW;
        self.next_serial = 0;
    }

    /// The notes that sound and are in no doubt. Those struck by `live_sample` are a player's.
    pub fn held(&self, live_sample: i64) -> Held {
        let notes = self.notes.iter();
        let certain = notes
            .filter(|note| note.sounds() && !note.is_pedalled && note.holder != Holder::InDoubt);
        let keys = certain.map(|note| HeldKey {
            channel: note.channel,
            key: note.key,
            voice_id: note.voice_id,
            velocity: note.velocity,
            presses: note.presses,
            latched: note.latched,
            was_lifted: note.was_lifted,
            base_tuning_semitones: note.base_tuning_semitones,
            own_tuning_semitones: note.own_tuning_semitones,
            gain: note.gain,
            is_live: note.holder == Holder::Player || note.onset_sample <= live_sample,
        });
        Held {
            channels: self.channels.unplayed(),
            keys: keys.collect(),
        }
    }

    /// Takes over the channels, and strikes the keys again.
    pub fn hold(&mut self, held: &Held, sample: i64, settings: &Settings) {
        self.channels = held.channels;
        for key in &held.keys {
            self.strike(
                key.channel,
                key.key,
                key.velocity,
                key.voice_id,
                sample,
                settings,
            );
            if let Some(note) = self.notes.last_mut() {
                note.presses = key.presses;
                note.latched = key.latched;
                note.was_lifted = key.was_lifted;
                note.base_tuning_semitones = key.base_tuning_semitones;
                note.own_tuning_semitones = key.own_tuning_semitones;
                note.gain = key.gain;
                if key.is_live {
                    note.holder = Holder::Player;
                }
            }
        }
        self.retune(NoteMatch::ANY, sample, settings);
    }

    /// `event` must be valid, and `sample` no earlier than the last event's.
    pub fn play(&mut self, event: Event, sample: i64, settings: &Settings) {
        match event {
            Event::NoteOn {
                channel,
                key,
                velocity,
                voice_id,
            } => {
                if velocity > 0.0 {
                    self.strike(channel, key, velocity, voice_id, sample, settings);
                } else {
                    let notes = NoteMatch {
                        voice_id,
                        ..NoteMatch::key(channel, key)
                    };
                    self.lift(notes, sample, settings);
                }
            }
            Event::RestNoteOn {
                key,
                velocity,
                voice_id,
            } => self.strike(
                REST_CHANNEL,
                key,
                velocity,
                Some(voice_id),
                sample,
                settings,
            ),
            Event::NoteOff(notes) => self.lift(notes, sample, settings),
            Event::Choke(notes) => self.matching(notes).for_each(|note| note.end(sample)),
            Event::PedalHold(notes) => self.matching(notes).for_each(Note::pedal),
            Event::NoteGain { notes, gain } => self.matching(notes).for_each(|it| it.gain = gain),
            Event::NoteTuning { notes, semitones } => {
                self.matching(notes)
                    .for_each(|note| note.own_tuning_semitones = semitones);
                self.retune(notes, sample, settings);
            }
            Event::BaseTuning { notes, semitones } => {
                self.matching(notes)
                    .for_each(|note| note.base_tuning_semitones = semitones);
                self.retune(notes, sample, settings);
            }
            Event::PitchBend { channel, amount } => {
                self.channels.get_mut(channel).bend = amount;
                self.retune(self.reach(channel, settings), sample, settings);
            }
            Event::Controller {
                channel,
                number,
                value,
            } => self.control(channel, number, value, sample, settings),
            Event::Interrupt => {
                self.play(Event::Choke(NoteMatch::ANY), sample, settings);
                self.channels.reset_controllers(|_| false);
            }
            Event::Jump | Event::Stop => self.end_sequenced(event == Event::Stop, sample),
            Event::NoteAhead { .. } => {}
        }
    }

    /// Ends what a sequencer may have left behind. A player's keys stay down, and stay bent.
    fn end_sequenced(&mut self, stopped: bool, sample: i64) {
        let mut is_played = [false; REST_CHANNEL as usize + 1];
        for note in self.matching(NoteMatch::ANY) {
            note.latched = false;
            if note.is_down() && note.holder == Holder::Player {
                is_played[usize::from(note.channel)] = true;
            } else if note.is_down() && stopped && note.onset_sample < sample {
                note.holder = Holder::InDoubt;
            } else {
                note.end(sample);
            }
        }
        self.channels
            .reset_controllers(|channel| is_played[usize::from(channel)]);
    }

    /// Bends notes to where their channels and their own tunings now put them.
    pub fn retune(&mut self, notes: NoteMatch, sample: i64, settings: &Settings) {
        // In MPE a lifted key gives its channel up to the next note.
        let follows = |note: &Note| note.is_down() || settings.parts_by != PartsBy::Mpe;
        for note in &mut self.notes {
            if note.matches(notes) && follows(note) {
                let semitones = self.channels.detune_semitones(note.channel, settings)
                    + note.base_tuning_semitones
                    + note.own_tuning_semitones;
                note.curve.bend(sample, semitones, self.timing);
            }
        }
    }

    fn matching(&mut self, notes: NoteMatch) -> impl Iterator<Item = &mut Note> {
        self.notes
            .iter_mut()
            .filter(move |note| note.matches(notes))
    }

    fn reach(&self, channel: u8, settings: &Settings) -> NoteMatch {
        NoteMatch {
            channel: self.channels.reach(channel, settings),
            ..NoteMatch::ANY
        }
    }

    fn strike(
        &mut self,
        channel: u8,
        key: u8,
        velocity: f32,
        voice_id: Option<i32>,
        sample: i64,
        settings: &Settings,
    ) {
        let (mut presses, mut latched) = (1u8, false);
        for earlier in self.matching(NoteMatch::key(channel, key)) {
            // Two voices can hold one key, and so can two notes that the host tells apart.
            let is_unison = (earlier.is_down() || earlier.is_pedalled)
                && (settings.parts_by == PartsBy::Voice || earlier.voice_id != voice_id);
            if earlier.holder == Holder::InDoubt {
                earlier.end(sample);
            } else if !is_unison {
                presses = presses.saturating_add(earlier.presses);
                latched |= earlier.latched;
                earlier.end(sample);
            }
        }
        self.make_room();
        self.channels.get_mut(channel).has_played = true;
        let detune_semitones = self.channels.detune_semitones(channel, settings);
        self.notes.push(Note {
            serial: self.next_serial,
            channel,
            key,
            voice_id,
            velocity,
            onset_sample: sample,
            offset_sample: None,
            presses,
            latched,
            is_pedalled: false,
            was_lifted: false,
            absent_seconds: 0.0,
            coarse_tuning_semitones: self.channels.get(channel).coarse_tuning_semitones(),
            base_tuning_semitones: 0.0,
            own_tuning_semitones: 0.0,
            gain: 1.0,
            holder: Holder::Unknown,
            curve: Curve::new(sample, detune_semitones, self.timing),
            voice: Part::FIRST,
            assignment: if channel == REST_CHANNEL {
                Assignment::Left
            } else {
                Assignment::New
            },
            standing: Standing::Waiting,
        });
        self.next_serial += 1;
    }

    /// Forgets the note that matters least. At most half are cued, so it is never one of those.
    fn make_room(&mut self) {
        if self.notes.len() < CAPACITY {
            return;
        }
        // The bits of positive floats are in the order of their values.
        let worth = |note: &Note| (note.standing, note.sounds(), note.velocity.to_bits());
        let least = (0..CAPACITY).min_by_key(|&index| worth(&self.notes[index]));
        self.notes.remove(least.unwrap_or_default());
    }

    fn lift(&mut self, notes: NoteMatch, sample: i64, settings: &Settings) {
        if notes.channel.is_none() || notes.key.is_none() {
            self.matching(notes).for_each(|note| note.presses = 0);
        } else {
            // A note-off without a number is for a note without one, if a numbered one shares its key.
            let down = self.matching(notes).filter(|note| note.is_down());
            if let Some(oldest) = down.min_by_key(|note| note.voice_id != notes.voice_id) {
                oldest.presses -= 1;
            }
        }
        for note in self.matching(notes) {
            note.was_lifted = true;
            note.is_pedalled &= note.voice_id != notes.voice_id;
        }
        self.damp(sample, settings);
    }

    /// Ends the notes that neither key nor pedal holds.
    fn damp(&mut self, sample: i64, settings: &Settings) {
        for note in &mut self.notes {
            let is_free = note.sounds() && !note.is_down() && !note.latched && !note.is_pedalled;
            if is_free && !self.channels.sustains(note.channel, settings) {
                note.end(sample);
            }
        }
    }

    fn control(&mut self, channel: u8, number: u8, value: u8, sample: i64, settings: &Settings) {
        let change = self.channels.control(channel, number, value, settings);
        let notes = self.reach(channel, settings);
        if matches!(change, Change::Sostenuto | Change::Reset) {
            let latched = self.channels.get(channel).sostenuto;
            self.matching(notes)
                .for_each(|note| note.latched = latched && !note.is_of_rest());
        }
        if matches!(change, Change::Sustain | Change::Sostenuto | Change::Reset) {
            self.damp(sample, settings);
        }
        match change {
            Change::Tuning | Change::BendRange | Change::Reset => {
                self.retune(notes, sample, settings);
            }
            Change::NotesOff => self.lift(notes, sample, settings),
            Change::SoundOff => self.play(Event::Choke(notes), sample, settings),
            Change::None | Change::Sustain | Change::Sostenuto | Change::Zone => {}
        }
    }
}
