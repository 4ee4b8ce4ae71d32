//! Plays events to the MIDI guide alone, and reads its cues.

mod limits;
mod notes;
mod parts;
mod pitch;
mod transport;

use super::*;
use crate::guide::Cue;

const RATE_HZ: u32 = 48_000;
const SAMPLES_PER_MS: i64 = RATE_HZ as i64 / 1000;

struct Player {
    guide: MidiGuide,
    frame: Frame,
    cues: Cues,
    now_sample: i64,
    /// The last cue of each note, in the order in which they were first cued.
    played: Vec<Cue>,
    /// What the model makes of a note: its power and its presence.
    model: fn(&Cue) -> (f32, f32),
}

impl Player {
    fn new() -> Self {
        Self::with(|_| {})
    }

    fn with(change: impl FnOnce(&mut Settings)) -> Self {
        let config = Config {
            sample_rate_hz: RATE_HZ,
            channels: 1,
            mode: Mode::Studio,
        };
        let mut frame = Frame::new(Framing::new(config).unwrap());
        frame.silent = false;
        change(&mut frame.settings);
        Self {
            guide: MidiGuide::new(&frame.framing),
            frame,
            cues: Cues::default(),
            now_sample: 0,
            played: Vec::new(),
            model: |_| (1.0, 1.0),
        }
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.guide
            .send(event, self.now_sample, &self.frame.settings);
        self
    }

    fn strike(&mut self, channel: u8, key: u8, velocity: f32, voice_id: Option<i32>) -> &mut Self {
        self.send(Event::NoteOn {
            channel,
            key,
            velocity,
            voice_id,
        })
    }

    fn on(&mut self, channel: u8, key: u8) -> &mut Self {
        self.strike(channel, key, 0.5, None)
    }

    fn off(&mut self, channel: u8, key: u8) -> &mut Self {
        self.send(Event::NoteOff(NoteMatch::key(channel, key)))
    }

    fn bend(&mut self, channel: u8, amount: f32) -> &mut Self {
        self.send(Event::PitchBend { channel, amount })
    }

    fn control(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.send(Event::Controller {
            channel,
            number,
            value,
        })
    }

    fn register(&mut self, channel: u8, parameter: u8, value: u8) -> &mut Self {
        self.control(channel, 101, 0)
            .control(channel, 100, parameter)
            .control(channel, 6, value)
    }

    fn wait(&mut self, ms: i64) -> &mut Self {
        let hop_samples = self.frame.framing.hop_samples as i64;
        let end_sample = self.now_sample + ms * SAMPLES_PER_MS;
        for hop in self.now_sample / hop_samples..end_sample / hop_samples {
            self.frame.centre_sample = (hop - 1) * hop_samples;
            self.run_frame();
        }
        self.now_sample = end_sample;
        self
    }

    fn run_frame(&mut self) {
        let modelled: Vec<_> = self.cues.notes.iter().map(|cue| self.report(cue)).collect();
        self.cues.clear();
        self.guide.cue(&self.frame, &modelled, &mut self.cues);
        for cue in &self.cues.notes {
            match self.played.iter_mut().rfind(|known| known.id == cue.id) {
                Some(known) => *known = *cue,
                None => self.played.push(*cue),
            }
        }
    }

    fn report(&self, cue: &Cue) -> NoteReport {
        let (power, presence) = (self.model)(cue);
        NoteReport {
            id: cue.id,
            part: cue.part,
            key: cue.key,
            given_semitones: cue.semitones(),
            pitch_semitones: cue.semitones(),
            onset_sample: cue.onset_sample,
            offset_sample: cue.offset_sample,
            activity: 1.0,
            power,
            overlapped_share: 0.0,
            presence,
            place: Place::default(),
            kind: Kind::Sustained,
        }
    }

    /// Each note's key, onset and offset, in milliseconds, after the last window has passed.
    fn spans(&mut self) -> Vec<(u8, i64, Option<i64>)> {
        let ms = |sample| sample / SAMPLES_PER_MS;
        let span = |cue: &Cue| (cue.key, ms(cue.onset_sample), cue.offset_sample.map(ms));
        self.wait(100).played.iter().map(span).collect()
    }

    /// Each note's last pitch, in whole cents.
    fn cents(&mut self) -> Vec<i32> {
        let cents = |cue: &Cue| (100.0 * cue.semitones()).round() as i32;
        self.wait(100).played.iter().map(cents).collect()
    }

    /// Each note's key and the number of its part.
    fn parts(&mut self) -> Vec<(u8, usize)> {
        let part = |cue: &Cue| (cue.key, cue.part.unwrap().number());
        self.wait(100).played.iter().map(part).collect()
    }

    fn cued_keys(&self) -> Vec<u8> {
        self.cues.notes.iter().map(|cue| cue.key).collect()
    }
}
