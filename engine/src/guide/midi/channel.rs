//! What one MIDI channel remembers: its bend, its pedal and its registered parameters.

const DATA_ENTRY: u8 = 6;
const DATA_ENTRY_FINE: u8 = 38;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const UNREGISTERED_FINE: u8 = 98;
const UNREGISTERED: u8 = 99;
const REGISTERED_FINE: u8 = 100;
const REGISTERED: u8 = 101;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;
/// The omni and polyphony messages up to this one imply All Notes Off.
const POLY_MODE: u8 = 127;

/// Registered parameters, as the values of the two controllers that select them.
const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_ZONE: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127, 127];

/// The middle of a 7-bit controller: where a pedal goes down, and a tuning is zero.
const MIDDLE: u8 = 64;

/// What a control change means for the notes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    None,
    Tuning,
    BendRange,
    Sustain,
    Sostenuto,
    Reset,
    NotesOff,
    SoundOff,
    /// This channel manages an MPE zone.
    Zone,
}

#[derive(Clone, Copy)]
pub struct Channel {
    /// From -1 to 1.
    pub bend: f32,
    pub bend_range_semitones: Option<f32>,
    pub sustain: bool,
    pub sostenuto: bool,
    pub has_played: bool,
    fine_tuning_semitones: f32,
    coarse_tuning_semitones: i32,
    parameter: [u8; 2],
}

impl Channel {
    pub const NEW: Self = Self {
        bend: 0.0,
        bend_range_semitones: None,
        sustain: false,
        sostenuto: false,
        has_played: false,
        fine_tuning_semitones: 0.0,
        coarse_tuning_semitones: 0,
        parameter: NO_PARAMETER,
    };

    /// The bend and the fine tuning together.
    pub fn detune_semitones(&self, default_range_semitones: f32) -> f32 {
        self.bend * self.bend_range_semitones.unwrap_or(default_range_semitones)
            + self.fine_tuning_semitones
    }

    pub fn coarse_tuning_semitones(&self) -> i32 {
        self.coarse_tuning_semitones
    }

    /// The number of the registered parameter that this controller sets, if it sets one.
    pub fn set_by(&self, controller: u8) -> Option<u8> {
        let [group, number] = self.parameter;
        (controller == DATA_ENTRY && group == 0).then_some(number)
    }

    /// Registered parameters survive this, as the MIDI specification asks.
    pub fn reset_controllers(&mut self) {
        self.bend = 0.0;
        self.sustain = false;
        self.sostenuto = false;
        self.parameter = NO_PARAMETER;
    }

    pub fn control(&mut self, number: u8, value: u8) -> Change {
        let down = value >= MIDDLE;
        match number {
            DATA_ENTRY => return self.enter(value),
            DATA_ENTRY_FINE => return self.enter_fine(value),
            SUSTAIN if down != self.sustain => {
                self.sustain = down;
                return Change::Sustain;
            }
            SOSTENUTO if down != self.sostenuto => {
                self.sostenuto = down;
                return Change::Sostenuto;
            }
            RESET_CONTROLLERS => {
                self.reset_controllers();
                return Change::Reset;
            }
            ALL_SOUND_OFF => return Change::SoundOff,
            ALL_NOTES_OFF..=POLY_MODE => return Change::NotesOff,
            REGISTERED => self.parameter[0] = value,
            REGISTERED_FINE => self.parameter[1] = value,
            UNREGISTERED | UNREGISTERED_FINE => self.parameter = NO_PARAMETER,
            _ => {}
        }
        Change::None
    }

    fn enter(&mut self, value: u8) -> Change {
        let from_middle = i32::from(value) - i32::from(MIDDLE);
        match self.parameter {
            BEND_RANGE => {
                self.bend_range_semitones = Some(f32::from(value));
                Change::BendRange
            }
            FINE_TUNING => {
                self.fine_tuning_semitones = from_middle as f32 / f32::from(MIDDLE);
                Change::Tuning
            }
            COARSE_TUNING => {
                self.coarse_tuning_semitones = from_middle;
                Change::None
            }
            MPE_ZONE if value > 0 => Change::Zone,
            _ => Change::None,
        }
    }

    fn enter_fine(&mut self, value: u8) -> Change {
        match (self.parameter, self.bend_range_semitones) {
            (BEND_RANGE, Some(semitones)) => {
                let cents = f32::from(value.min(99));
                self.bend_range_semitones = Some(semitones.floor() + cents / 100.0);
                Change::BendRange
            }
            (FINE_TUNING, _) => {
                let steps = (self.fine_tuning_semitones * f32::from(MIDDLE)).floor();
                self.fine_tuning_semitones = (steps + f32::from(value) / 128.0) / f32::from(MIDDLE);
                Change::Tuning
            }
            _ => Change::None,
        }
    }
}
