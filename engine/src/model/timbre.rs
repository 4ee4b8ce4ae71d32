//! The timbre function (Lin et al.): how strong each partial of a part's next note will be.
//!
//! It is a kernel regression of log amplitude over the part's earlier notes, from the same harmonic
//! of near keys (the excitation) and from any harmonic near the same frequency (the body).

use super::note::{MAX_HARMONICS, Note};

const KEYS: usize = 128;
/// Semitones from key 0 to the highest partial of the highest key.
const BODY_CELLS: usize = KEYS + 64;
const KEY_REACH: i32 = 12;
const KEY_KERNEL_SEMITONES: f32 = 3.9;
const SAME_KEY_WEIGHT: f32 = 7.1;
const BODY_REACH: i32 = 3;
const BODY_KERNEL_SEMITONES: f32 = 0.83;
const BODY_WEIGHT: f32 = 0.2;
const BODY_SATURATION: f32 = 3.1;
const HALF_TRUST_SECONDS: f32 = 0.21;
const LONGEST_MEMORY_SECONDS: f32 = 3.6;
const PRIOR_WEIGHT: f32 = 0.072;
const PRIOR_LEVEL: f32 = 0.69;
const PRIOR_SLOPE: f32 = 1.7;

/// A running mean of log amplitude.
#[derive(Clone, Copy, Default)]
struct Mean {
    nepers: f32,
    seconds: f32,
}

impl Mean {
    fn learn(&mut self, nepers: f32, seconds: f32, longest_seconds: f32) {
        self.seconds = (self.seconds + seconds).min(longest_seconds);
        self.nepers += (nepers - self.nepers) * seconds / self.seconds;
    }
}

pub struct Timbre {
    by_key: Vec<[Mean; MAX_HARMONICS]>,
    body: [Mean; BODY_CELLS],
    learned: bool,
}

impl Timbre {
    pub fn new() -> Self {
        Self {
            by_key: vec![[Mean::default(); MAX_HARMONICS]; KEYS],
            body: [Mean::default(); BODY_CELLS],
            learned: false,
        }
    }

    pub fn reset(&mut self) {
        if std::mem::take(&mut self.learned) {
            self.by_key.fill([Mean::default(); MAX_HARMONICS]);
            self.body.fill(Mean::default());
        }
    }

    pub fn learn(&mut self, key: u8, harmonic: usize, amplitude: f32, seconds: f32) {
        let nepers = amplitude.ln();
        if nepers.is_finite() && seconds > 1e-6 {
            self.learned = true;
            self.by_key[usize::from(key) % KEYS][harmonic].learn(
                nepers,
                seconds,
                LONGEST_MEMORY_SECONDS,
            );
            self.body[body_cell(key, harmonic)].learn(
                nepers,
                seconds,
                BODY_SATURATION * LONGEST_MEMORY_SECONDS,
            );
        }
    }

    /// The amplitudes to expect of a new note, in a mix whose partials have about `level` power.
    pub fn predict(&self, note: &Note, level: f32) -> [f32; MAX_HARMONICS] {
        let key = note.cue.key;
        let mut weights = [PRIOR_WEIGHT; MAX_HARMONICS];
        let mut sums: [f32; MAX_HARMONICS] = std::array::from_fn(|harmonic| {
            PRIOR_WEIGHT
                * (0.5 * (PRIOR_LEVEL * level).ln() - PRIOR_SLOPE * (harmonic as f32 + 1.0).ln())
        });
        for apart in -KEY_REACH..=KEY_REACH {
            let Some(means) = self.by_key.get((i32::from(key) + apart) as usize) else {
                continue;
            };
            let kernel = (-apart.abs() as f32 / KEY_KERNEL_SEMITONES).exp()
                + if apart == 0 { SAME_KEY_WEIGHT } else { 0.0 };
            for ((mean, sum), total) in means.iter().zip(&mut sums).zip(&mut weights) {
                let weight = kernel * mean.seconds / (mean.seconds + HALF_TRUST_SECONDS);
                *sum += weight * mean.nepers;
                *total += weight;
            }
        }
        for apart in -BODY_REACH..=BODY_REACH {
            let kernel = BODY_WEIGHT * (-apart.abs() as f32 / BODY_KERNEL_SEMITONES).exp();
            for (harmonic, (sum, total)) in sums.iter_mut().zip(&mut weights).enumerate() {
                let Some(mean) = self
                    .body
                    .get((body_cell(key, harmonic) as i32 + apart) as usize)
                else {
                    continue;
                };
                let weight = kernel * BODY_SATURATION * mean.seconds
                    / (mean.seconds + BODY_SATURATION * HALF_TRUST_SECONDS);
                *sum += weight * mean.nepers;
                *total += weight;
            }
        }
        std::array::from_fn(|harmonic| (sums[harmonic] / weights[harmonic]).exp())
    }
}

fn body_cell(key: u8, harmonic: usize) -> usize {
    let semitones = 12.0 * (harmonic as f32 + 1.0).log2();
    (usize::from(key) + (semitones + 0.5) as usize).min(BODY_CELLS - 1)
}
