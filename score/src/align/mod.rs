//! Fits a score to a recording, from the whole down to the note: `search` finds the key and the
//! tempo, `outline` the passages that are heard, `chords` each onset of the score, `transposition`
//! each part's own key, and `notes` each player's own timing. `doubt` judges the result, and
//! `retime` writes it into a score, with the beats that `pulse` finds.

mod chords;
mod columns;
mod comb;
mod doubt;
mod evidence;
mod fit;
mod hearing;
mod keys;
mod manner;
mod master_tuning;
mod notes;
mod outline;
mod path;
mod pitch;
mod pulse;
mod retime;
mod roll;
mod search;
mod splice;
mod transposition;
mod warp;

use std::ops::ControlFlow;

use crate::guide::{Performance, Sound, strand_names};
use crate::progress::Progress;
use crate::score::MOST_EVENTS;
use crate::{Dealing, Features, Score};
use chords::Timing;
use doubt::Verdict;
pub use fit::{Fit, FitError, MovedPart, Passage};
use hearing::Hearing;
use pitch::Pitch;
use pulse::Pulse;
use retime::Retimer;
use roll::Roll;

/// Fits all pitched notes of `score`, whichever parts `dealing` gives them to. The key and the
/// tuning are sought around those of its settings.
///
/// `listener` is told the share of the work that is done, from 0 to 1, and may cancel it.
pub fn align(
    score: &Score,
    dealing: &Dealing,
    features: &Features,
    listener: &mut dyn FnMut(f32) -> ControlFlow<()>,
) -> Result<Fit, FitError> {
    let performance = Performance::new(score, dealing).map_err(|_| FitError::TooManyEvents)?;
    let sounds = &performance.sounds;
    let pitch = Pitch::new(sounds, &dealing.settings);
    let mut tones = Vec::from_iter(sounds.iter().map(|sound| pitch.tone(sound)));
    let roll = Roll::new(tones.iter().copied());
    if tones.is_empty() {
        return Err(FitError::NoPitchedNotes);
    } else if roll.seconds().end.max(features.seconds()) > Fit::LONGEST_SECONDS {
        return Err(FitError::TooLong);
    }
    let progress = &mut Progress::new(listener);
    let hearing = Hearing::best(features, &roll, pitch.expected_semitones(), progress)?;
    let mut timings = hearing.time(&tones, progress, 0.8)?;
    let strands = Vec::from_iter(sounds.iter().map(|sound| sound.strand));
    let shifts = transposition::shifts_semitones(&hearing.evidence, &tones, &strands, &timings);
    if shifts.iter().any(|&shift| shift != 0) {
        (tones.iter_mut().zip(&strands)).for_each(|(tone, &strand)| tone.key += shifts[strand]);
        timings = hearing.time(&tones, progress, 0.9)?;
    }

    let (mut retimer, mut played) = (Retimer::new(score, sounds), Vec::new());
    progress.until(1.0);
    for timing in &timings {
        let (warp, key_semitones) = (&timing.warp, timing.key_semitones);
        let shift = |sound: &Sound, seconds: f64| {
            let detune_semitones = pitch.shift_semitones(&hearing.tuning, seconds);
            (key_semitones + shifts[sound.strand], detune_semitones)
        };
        let placed = notes::place(sounds, shift, warp, &hearing.manner, features, progress)?;
        // Drums may play before the first pitched note, and after the last.
        let (first, last) = (warp.first().score_seconds, warp.last().score_seconds);
        let from = if first <= roll.seconds().start {
            0.0
        } else {
            first
        };
        let to = if last >= roll.seconds().end {
            f64::INFINITY
        } else {
            last
        };
        retimer.add(warp, from..to, &placed);
        retimer.add_beats(&Pulse::new(timing, &placed, &hearing.manner));
        if to.is_finite() {
            retimer.lift_pedals();
        }
        played.extend(placed.iter().map(|placed| placed.sound.span.entry));
        if retimer.events() > MOST_EVENTS {
            return Err(FitError::TooManyEvents);
        }
    }
    played.sort_unstable();
    played.dedup();
    let played_share = played.len() as f32 / sounds.len() as f32;
    let verdict = doubt::judge(hearing.proof, &timings, played_share);
    if verdict == Verdict::OtherPiece {
        return Err(FitError::OtherPiece);
    }

    let (mut fitted, tuning) = (retimer.finish(features.seconds()), &hearing.tuning);
    master_tuning::add_drift(&mut fitted, |at| {
        tuning.semitones_at(at) - tuning.semitones_at(0.0)
    });
    fitted.mark_lined_up(pitch.tuning_hz(tuning));
    let opening_semitones = timings[0].key_semitones;
    let keys_semitones = Vec::from_iter(shifts.iter().map(|shift| opening_semitones + shift));
    let (transpose_semitones, moved_parts) = moves(
        &keys_semitones,
        &strands,
        strand_names(score, &performance, dealing),
    );
    let passage = |Timing {
                       warp,
                       key_semitones,
                       ..
                   }: &Timing| Passage {
        score_seconds: warp.first().score_seconds..warp.last().score_seconds,
        recording_seconds: warp.first().seconds..warp.last().seconds,
        key_change_semitones: key_semitones - opening_semitones,
    };
    Ok(Fit {
        score: fitted,
        transpose_semitones,
        moved_parts,
        tuning_hz: pitch.tuning_hz(tuning),
        drift_semitones: tuning.drift_semitones(),
        passages: timings.iter().map(passage).collect(),
        doubtful_seconds: doubt::doubtful_seconds(&timings, &tones, verdict),
        unplayed_notes: sounds.len() - played.len(),
    })
}

/// Tells what was added to each strand's keys as one transposition, and the parts that differ from
/// it. It is none if any part is as written, and else that of the most notes.
fn moves(keys_semitones: &[i32], strands: &[usize], names: Vec<String>) -> (i32, Vec<MovedPart>) {
    let mut notes = vec![0; keys_semitones.len()];
    strands.iter().for_each(|&strand| notes[strand] += 1);
    let heard = || (0..notes.len()).filter(|&strand| notes[strand] > 0);
    let main = heard().max_by_key(|&strand| (keys_semitones[strand] == 0, notes[strand]));
    let transpose_semitones = main.map_or(0, |strand| keys_semitones[strand]);
    let mut moved = Vec::from_iter(heard().map(|strand| MovedPart {
        name: names[strand].clone(),
        semitones: keys_semitones[strand] - transpose_semitones,
    }));
    moved.retain(|part| part.semitones != 0);
    moved.dedup();
    (transpose_semitones, moved)
}
