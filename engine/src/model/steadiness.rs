//! How steady a player is. A clarinet holds its waveform a hundred times better than a violin does.

/// Variances that are measured on clean partials, as their natural logarithms.
#[derive(Clone, Copy)]
pub struct Steadiness {
    pub roughness: Running,
    pub innovation: Running,
    pub pitch_error: Running,
    pub pitch_change: Running,
    pub gain_change: Running,
}

const FIRST_ROUGHNESS: f32 = 0.0045;
const FIRST_INNOVATION: f32 = 0.002;
const FIRST_PITCH: f32 = 0.0039;
const FIRST_GAIN: f32 = 0.0017;
const FIRST_WEIGHT: f32 = 0.05;
const LONGEST: f32 = 2.6;
const NOTE_WEIGHT: f32 = 0.13;

#[derive(Clone, Copy)]
pub struct Running {
    log: f32,
    seconds: f32,
}

impl Running {
    fn new(value: f32) -> Self {
        Self {
            log: value.ln(),
            seconds: FIRST_WEIGHT,
        }
    }

    pub fn get(self) -> f32 {
        self.log.exp()
    }

    pub fn learn(&mut self, value: f32, seconds: f32) {
        if value.is_normal() && seconds.is_normal() {
            self.seconds = (self.seconds + seconds).min(LONGEST);
            self.log += (value.clamp(1e-6, 1.0).ln() - self.log) * seconds / self.seconds;
        }
    }
}

impl Steadiness {
    pub fn new() -> Self {
        Self {
            roughness: Running::new(FIRST_ROUGHNESS),
            innovation: Running::new(FIRST_INNOVATION),
            pitch_error: Running::new(FIRST_PITCH),
            pitch_change: Running::new(FIRST_PITCH),
            gain_change: Running::new(FIRST_GAIN),
        }
    }

    pub fn for_note(mut self) -> Self {
        for running in [
            &mut self.roughness,
            &mut self.innovation,
            &mut self.pitch_error,
            &mut self.pitch_change,
            &mut self.gain_change,
        ] {
            running.seconds = running.seconds.min(NOTE_WEIGHT);
        }
        self
    }
}
