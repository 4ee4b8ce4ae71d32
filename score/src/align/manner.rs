//! How freely a recording treats its score. The search runs in each manner, and the one whose fit
//! stands out further from chance is taken.
//!
//! Free warping lets one line match anything, so a melody in a mix only stands out while it keeps
//! its rhythm. A pianist keeps none, but plays many notes at once.

/// Costs are shares of a usual match in one row, or so many seconds of such rows.
#[derive(Clone, Copy)]
pub struct Manner {
    /// How much counts of what is not in the centre of the stereo image.
    pub side_share: f32,
    /// This share of what is held for seconds is taken for the backing.
    pub held_discount: f32,
    /// What one line in a mix, or a whole score, matches. The search finds the true value.
    pub guessed_match: f32,
    /// Each row on a note pays this. Other music in the same key earns about as much.
    pub toll: f32,
    /// For a row that stays on its column, and for each column that a row passes over.
    pub slip_cost: f32,
    pub pause_seconds: f32,
    pub jump_seconds: f32,
    /// On top of those, for going on in the middle of a phrase. Otherwise a verse's last notes are
    /// laid wherever the solo after it happens to match them.
    pub break_seconds: f32,
    /// A passage that is heard again must earn this share of what it did elsewhere, or it is other music.
    pub repeat_share: f32,
    /// Its chords beside a jump or a break must find this share of a usual match.
    pub seam_match: f32,
    /// The tempos that are tried lie this factor apart, and so many lie on each side of the score's.
    pub tempo_factor: f64,
    pub tempo_steps: i32,
    /// A chord is sought this far from the outline.
    pub chord_reach_seconds: f64,
    /// In frames of a usual match, for a chord that is off the beat of those around it.
    pub off_beat_cost: f32,
    /// A beat of the tempo map is where the notes within this time put it.
    pub steady_seconds: f64,
    /// An onset this far from its chord needs a whole rise in its favour.
    pub onset_reach_seconds: f64,
    /// No note lasts more than this many times its length at the tempo.
    pub longest_hold: f64,
}

impl Manner {
    /// A band that keeps its beat, in a mix with the singer and the bass in the centre.
    pub const FIRM: Self = Self {
        side_share: 0.15,
        held_discount: 0.7,
        guessed_match: 0.18,
        toll: 0.67,
        slip_cost: 1.2,
        pause_seconds: 0.8,
        jump_seconds: 1.5,
        break_seconds: 1.5,
        repeat_share: 0.3,
        seam_match: 0.7,
        tempo_factor: 1.09,
        tempo_steps: 8,
        chord_reach_seconds: 0.4,
        off_beat_cost: 3.5,
        steady_seconds: 2.0,
        onset_reach_seconds: 0.04,
        longest_hold: 1.5,
    };

    /// Players who take their time.
    pub const SUPPLE: Self = Self {
        side_share: 1.0,
        held_discount: 0.0,
        guessed_match: 0.3,
        toll: 0.5,
        slip_cost: 0.25,
        pause_seconds: 0.3,
        jump_seconds: 2.0,
        break_seconds: 0.0,
        repeat_share: 0.7,
        seam_match: 0.0,
        tempo_factor: 1.41,
        tempo_steps: 3,
        chord_reach_seconds: 1.5,
        off_beat_cost: 0.0,
        steady_seconds: 0.0,
        onset_reach_seconds: 0.15,
        longest_hold: 3.0,
    };

    /// The recording's seconds for one of the score's, for each tempo that is tried.
    pub fn stretches(&self) -> impl Iterator<Item = f64> {
        (-self.tempo_steps..=self.tempo_steps).map(|step| self.tempo_factor.powi(step))
    }
}
