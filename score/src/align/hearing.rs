//! Chooses how to hear the recording: in which manner, and with a steady tuning or one that drifts.

use super::FitError;
use super::chords::{Chords, Timing};
use super::doubt::{Proof, prove, trim_seams};
use super::evidence::Evidence;
use super::manner::Manner;
use super::outline::Outline;
use super::roll::{Roll, Tone};
use super::search::{Reading, search};
use crate::Features;
use crate::features::frame_at;
use crate::progress::{Cancelled, Progress};
use crate::tuning::Tuning;

/// The share of a fit's work that this takes.
const SEARCH_SHARE: f32 = 0.7;
/// A later reading, or a tuning that drifts, must be this many times more significant.
const MARGIN: f32 = 1.1;
/// No chance fit comes near this, so other readings need not be tried.
const CERTAIN_SIGNIFICANCE: f32 = 8.0;
/// Free warping is the closer fit if it keeps this share of firm warping's significance.
const SUPPLE_SHARE: f32 = 0.85;
/// A chord is sought so many of the outline's steps further away than the manner says.
const REACH_STEPS: f64 = 1.0;
/// It is then sought again within this share of the reach, by the tempo that was found.
const SECOND_REACH_SHARE: f64 = 2.0 / 3.0;

pub struct Hearing {
    pub manner: Manner,
    pub tuning: Tuning,
    pub evidence: Evidence,
    reading: Reading,
    pub proof: Proof,
}

impl Hearing {
    pub fn best(
        features: &Features,
        roll: &Roll,
        expected_semitones: f32,
        progress: &mut Progress<'_>,
    ) -> Result<Self, FitError> {
        let steady = Tuning::steady(features, expected_semitones);
        let drifting = Tuning::drifting(features, expected_semitones);
        let stages = 2 * (2 + usize::from(drifting.is_some()));
        let mut ends = (1..).map(|stage| SEARCH_SHARE * stage as f32 / stages as f32);
        let mut hear = |manner: Manner, tuning: &Tuning| {
            let mut end = || ends.next().unwrap_or(SEARCH_SHARE);
            let evidence = Evidence::new(features, tuning, &manner, progress.until(end()))?;
            let evidence = evidence.ok_or(FitError::SilentRecording)?;
            let mut best = None::<(Reading, Proof)>;
            for reading in search(&evidence, roll, &manner, progress.until(end()))? {
                if best.is_none_or(|best| best.1.significance() < CERTAIN_SIGNIFICANCE) {
                    let proof = prove(&evidence, roll, reading, &manner);
                    if best.is_none_or(|best| is_better(proof, best.1)) {
                        best = Some((reading, proof));
                    }
                }
            }
            let (reading, proof) = best.ok_or(FitError::OtherPiece)?;
            let tuning = tuning.clone();
            Ok::<_, FitError>(Self {
                manner,
                tuning,
                evidence,
                reading,
                proof,
            })
        };
        let (firm, supple) = (hear(Manner::FIRM, &steady)?, hear(Manner::SUPPLE, &steady)?);
        // In rubato it earns more. So it does by chance, for one line in a dense mix.
        let is_rubato =
            supple.proof.earnings > firm.proof.earnings && supple.proof.is_twice_chance();
        let is_as_sure = supple.proof.significance() > SUPPLE_SHARE * firm.proof.significance();
        let best = if is_rubato || is_as_sure {
            supple
        } else {
            firm
        };
        match drifting
            .map(|tuning| hear(best.manner, &tuning))
            .transpose()?
        {
            Some(drifted) if is_better(drifted.proof, best.proof) => Ok(drifted),
            _ => Ok(best),
        }
    }

    /// The passages that are heard, with their chords in place. So much of the fit is then done.
    pub fn time(
        &self,
        tones: &[Tone],
        progress: &mut Progress<'_>,
        done_share: f32,
    ) -> Result<Vec<Timing>, Cancelled> {
        let Self {
            manner,
            evidence,
            reading,
            ..
        } = self;
        let roll = Roll::new(tones.iter().copied());
        let outline = Outline::new(
            evidence,
            &roll,
            *reading,
            manner,
            progress.until(done_share),
        )?;
        let mut timings = Vec::<Timing>::new();
        for (index, (passage, key_semitones)) in outline.passages.iter().enumerate() {
            let first_frame = timings
                .last()
                .map_or(0, |before| frame_at(before.warp.last().seconds));
            let next = outline.passages.get(index + 1);
            let next_frame = next.map_or(usize::MAX, |next| frame_at(next.0.first().seconds));
            let frames = first_frame..next_frame.min(evidence.frames());
            if frames.is_empty() {
                continue;
            }
            let chords = Chords::new(tones, &roll, passage, *key_semitones, manner);
            let mut time = |guess, reach_seconds| {
                let usual_match = outline.usual_match;
                chords.time(
                    evidence,
                    usual_match,
                    guess,
                    reach_seconds,
                    frames.clone(),
                    progress,
                )
            };
            let reach_seconds = manner.chord_reach_seconds;
            if let Some(first) = time(passage, reach_seconds + REACH_STEPS * outline.step_seconds)?
            {
                timings.extend(time(&first.warp, SECOND_REACH_SHARE * reach_seconds)?);
            }
        }
        trim_seams(&mut timings, manner.seam_match);
        Ok(timings)
    }
}

fn is_better(later: Proof, earlier: Proof) -> bool {
    later.significance() > MARGIN * earlier.significance().max(0.0)
}
