//! Tells the line from the others' bleed into its microphone.
//!
//! Bleed is fainter than the line, but that says nothing until the line has been heard. It is also
//! much like the mix, while the line's period is far clearer in its own microphone than there.

use super::periods::{Candidate, Proposal, STEP_SECONDS};

/// Sound this far under the line's level may be bleed, and must be the more periodic the fainter.
const FAINT_DB: f32 = 3.0;
const FAINTNESS_COST_PER_DB: f32 = 0.15;
/// A tone that is almost perfectly periodic is believed however faint it is.
const HIGHEST_FAINTNESS_COST: f32 = 2.2;
/// The line's level follows its loud notes, and outlasts its rests.
const LEVEL_RISE_SECONDS: f32 = 0.1;
const LEVEL_FALL_SECONDS: f32 = 3.0;
/// No line spans more than this. A level so far above its notes came from a fault upstream.
const WIDEST_RANGE_DB: f32 = 50.0;

/// A period with this [`Proposal::contrast`] is the line's. A room gives bleed some too.
const LINES_CONTRAST: f32 = 1.5;
/// More than the clearest period gains over silence.
const LIKENESS_COST: f32 = 3.0;
/// A line by itself is like the mix too, but unlike a band it is mostly more periodic than this.
const BANDS_APERIODICITY: f32 = 0.1;
/// The sidechain is taken for a band as that share of its last few bars goes through this range.
const BANDS_SHARE: std::ops::Range<f32> = 0.4..0.7;
const SHARE_SECONDS: f32 = 5.0;
/// A first note is not yet periodic for this long.
const ATTACK_SECONDS: f32 = 0.06;

#[derive(Default)]
pub struct Bleed {
    line_level_db: Option<f32>,
    /// Running means over the steps that have a period: their power, and as much of it as is a band's.
    power: f32,
    band_power: f32,
    heard_seconds: f32,
}

impl Bleed {
    /// `None` until a pitch has been followed.
    pub fn line_level_db(&self) -> Option<f32> {
        self.line_level_db
    }

    /// How far a level is under the line's, or 0 while that is unknown.
    pub fn under_line_db(&self, level_db: f32) -> f32 {
        self.line_level_db.map_or(0.0, |line_db| line_db - level_db)
    }

    /// Takes the next step, and gives what it costs to hear any pitch in it.
    pub fn judge(&mut self, proposal: &Proposal) -> f32 {
        let Some(best) = proposal.candidates.first() else {
            return 0.0;
        };
        let likeness = (1.0 - proposal.contrast / LINES_CONTRAST).clamp(0.0, 1.0);
        let band = self.follow_band(best, likeness, proposal.level_db);
        likeness * (self.faintness_cost(proposal.level_db) + LIKENESS_COST * band)
    }

    /// Takes the level of a step in which a pitch was followed.
    pub fn follow_line(&mut self, level_db: f32) {
        let line_db = self.line_level_db.get_or_insert(level_db);
        if *line_db - level_db > WIDEST_RANGE_DB {
            *line_db = level_db;
        }
        let seconds = if level_db > *line_db {
            LEVEL_RISE_SECONDS
        } else {
            LEVEL_FALL_SECONDS
        };
        *line_db += (level_db - *line_db) * STEP_SECONDS / seconds;
    }

    /// From 0 to 1: how surely the sidechain has lately held only a band.
    fn follow_band(&mut self, best: &Candidate, likeness: f32, level_db: f32) -> f32 {
        // The epsilon keeps the mean out of the denormal range.
        let share = likeness * (best.aperiodicity / BANDS_APERIODICITY).min(1.0) + f32::EPSILON;
        let (power, step) = (10f32.powf(level_db / 10.0), STEP_SECONDS / SHARE_SECONDS);
        self.power += (power - self.power) * step;
        self.band_power += (share * power - self.band_power) * step;
        self.heard_seconds = (self.heard_seconds + STEP_SECONDS).min(ATTACK_SECONDS);
        let mean_share = self.band_power / (self.power + f32::MIN_POSITIVE) * self.heard_seconds
            / ATTACK_SECONDS;
        ((mean_share - BANDS_SHARE.start) / (BANDS_SHARE.end - BANDS_SHARE.start)).clamp(0.0, 1.0)
    }

    fn faintness_cost(&self, level_db: f32) -> f32 {
        let under_db = self.under_line_db(level_db);
        ((under_db - FAINT_DB) * FAINTNESS_COST_PER_DB).clamp(0.0, HIGHEST_FAINTNESS_COST)
    }
}
