//! The notes that sound: each enters with its cue, rings on after it, and leaves when it has faded.

use super::course::Course;
use super::manner::Manner;
use super::note::{MAX_HARMONICS, Note, Partials, harmonic_numbers};
use super::player::{Player, Players};
use super::priors::MAX_PARTIALS;
use super::{consonants, decay, timbre};
use crate::frame::Frame;
use crate::guide::{CONTOUR_POINTS, Cue, Cues};
use crate::{MAX_NOTES, Origin, Stage};

/// A note is gone when it fills less of the window than this, or has rung down to this share of a
/// strong partial's power.
const LEAST_ACTIVITY: f32 = 0.001;
const FADED_POWER: f32 = 1e-4;
/// Partials are modelled up to the limit of hearing, with room for the pitch to move.
const HIGHEST_PARTIAL_HZ: f32 = 20_000.0;
const PITCH_HEADROOM: f32 = 1.05;
/// A template that was guessed in a mix this much quieter is guessed again.
const RESEED_RATIO: f32 = 4.0;
/// While a hammer sounds, the notes that ring on lean this much more on their expected gain.
const ONSET_RIDGE: f32 = 3.0;
/// The share of a note model's rise that the gain is expected to follow.
const NOTE_MODEL_TRUST: f32 = 0.5;

/// A part's last note stays on for this long, so that the weighting can give it its reverb and echo,
/// and hears what the others play in its rests.
const TAIL_SECONDS: f32 = 1.5;

pub struct Roster {
    pub notes: Vec<Note>,
    pub entry: Option<Entry>,
}

/// The moment when the music came in after a quiet start. Notes that were held well before it had
/// nothing to sound until then.
#[derive(Clone, Copy)]
pub struct Entry {
    held_before_sample: i64,
    onset_sample: i64,
}

impl Entry {
    fn applied(entry: Option<Self>, cue: &Cue) -> Cue {
        let early = entry.filter(|entry| {
            cue.id.origin == Origin::Midi && cue.onset_sample < entry.held_before_sample
        });
        let onset_sample = early.map_or(cue.onset_sample, |entry| {
            entry
                .onset_sample
                .min(cue.offset_sample.unwrap_or(i64::MAX))
        });
        Cue {
            onset_sample,
            ..*cue
        }
    }
}

impl Roster {
    pub fn new() -> Self {
        Self {
            notes: Vec::with_capacity(MAX_NOTES),
            entry: None,
        }
    }

    /// A leap in level shows about a hop after it has entered the window.
    pub fn hear_entry(&mut self, frame: &Frame) {
        self.entry = Some(Entry {
            held_before_sample: frame.end_sample() - frame.framing.window_samples as i64,
            onset_sample: frame.end_sample() - frame.framing.hop_samples as i64,
        });
    }

    /// Brings every note to this frame, with the gain and pitch to expect of it.
    pub fn follow(&mut self, frame: &Frame, cues: &Cues, players: &mut Players, level: f32) {
        self.carry_on(frame, cues, players, level);
        self.admit(frame, cues, players);
        let most_partials = (MAX_PARTIALS / self.notes.len().max(1)).min(MAX_HARMONICS);
        let struck = self
            .notes
            .iter()
            .filter(|note| note.manner.struck && frame.stages.runs(Stage::Transients));
        let hammer = struck.fold(0.0, |loudest, note| {
            note.course.attack_activity.max(loudest)
        });
        for note in &mut self.notes {
            let player = players.of(note.cue.part);
            tune_partials(note, player, most_partials, frame);
            if note
                .seed_level
                .is_some_and(|seed_level| level > RESEED_RATIO * seed_level)
            {
                timbre::seed(
                    note,
                    frame.stages.runs(Stage::Timbre).then_some(&player.timbre),
                    level,
                );
                (note.seed_level, note.loudness, note.previous_trust) = (Some(level), 1.0, 0.0);
                note.previous_evidence = Partials::ZERO;
            }
            expect_gain(note, hammer, frame);
        }
    }

    fn carry_on(&mut self, frame: &Frame, cues: &Cues, players: &mut Players, level: f32) {
        let mut index = 0;
        while let Some(part) = self.notes.get(index).map(|note| note.cue.part) {
            let is_last = self
                .notes
                .iter()
                .filter(|note| note.cue.part == part)
                .count()
                == 1;
            let note = &mut self.notes[index];
            let cue = cues.notes.iter().find(|cue| cue.id == note.cue.id);
            note.cue = cue.map_or_else(
                || let_go(note.cue, frame),
                |cue| Entry::applied(self.entry, cue),
            );
            let player = players.of(note.cue.part);
            note.manner = Manner::of(&note.cue, frame, player);
            note.previous_course = note.course;
            note.course = course_of(&note.cue, &note.manner, player, frame);
            note.previous_bins = note.fundamental_bins;
            note.fundamental_bins *= note.course.nominal_bins / note.previous_course.nominal_bins;

            let power = note.power();
            let faded =
                cue.is_none() && note.previous_course.is_released() && power < FADED_POWER * level;
            let sounds = note.course.activity > LEAST_ACTIVITY && !faded;
            let holds_tail = is_last
                && note.cue.id.origin != Origin::Heard
                && note.course.released_seconds < TAIL_SECONDS;
            if (sounds || holds_tail || consonants::lingers(note)) && power.is_finite() {
                index += 1;
            } else {
                if note.cue.part.is_some() {
                    player.note_models.learn(note.cue.key, &mut note.envelope);
                    player.waveforms.learn(note.cue.key, &note.waveform);
                }
                self.notes.swap_remove(index);
            }
        }
    }

    fn admit(&mut self, frame: &Frame, cues: &Cues, players: &mut Players) {
        for cue in &cues.notes {
            if self.notes.iter().any(|note| note.cue.id == cue.id) {
                continue;
            }
            let cue = &Entry::applied(self.entry, cue);
            let player = players.of(cue.part);
            let manner = Manner::of(cue, frame, player);
            let course = course_of(cue, &manner, player, frame);
            if course.activity > LEAST_ACTIVITY && self.make_room(cues) {
                self.notes.push(Note::new(*cue, manner, course, player));
            }
        }
    }

    /// When full, drops the faintest of the notes that only ring on. Overlap-add fades it out.
    fn make_room(&mut self, cues: &Cues) -> bool {
        if self.notes.len() == MAX_NOTES {
            let ringing = self
                .notes
                .iter()
                .enumerate()
                .filter(|(_, note)| cues.notes.iter().all(|cue| cue.id != note.cue.id));
            if let Some((index, _)) =
                ringing.min_by(|(_, a), (_, b)| a.power().total_cmp(&b.power()))
            {
                self.notes.swap_remove(index);
            }
        }
        self.notes.len() < MAX_NOTES
    }
}

fn let_go(cue: Cue, frame: &Frame) -> Cue {
    Cue {
        offset_sample: cue
            .offset_sample
            .or(Some(frame.centre_sample.max(cue.onset_sample))),
        contour_semitones: [cue.semitones(); CONTOUR_POINTS],
        ..cue
    }
}

fn course_of(cue: &Cue, manner: &Manner, player: &Player, frame: &Frame) -> Course {
    let ring_seconds = player.room.ring_seconds(frame.settings.release_ms / 1000.0);
    let given = cue.id.origin != Origin::Heard && !manner.struck;
    Course::new(
        cue,
        manner,
        ring_seconds,
        if given { player.detune_semitones } else { 0.0 },
        frame,
    )
}

fn tune_partials(note: &mut Note, player: &mut Player, most_partials: usize, frame: &Frame) {
    note.ratios = if note.manner.struck && frame.stages.runs(Stage::Stiffness) {
        player.strings.of_key(note.cue.key).ratios()
    } else {
        harmonic_numbers()
    };
    let highest_bins =
        (frame.framing.bins() as f32 - 2.0).min(HIGHEST_PARTIAL_HZ / frame.framing.bin_hz());
    let highest_ratio = highest_bins / (PITCH_HEADROOM * note.course.nominal_bins);
    let audible = note
        .ratios
        .0
        .iter()
        .take_while(|&&ratio| ratio < highest_ratio)
        .count();
    note.count = if note.course.activity > LEAST_ACTIVITY {
        audible.min(most_partials)
    } else {
        0
    };
    note.tracks[note.count..].fill(None);
}

fn expect_gain(note: &mut Note, hammer: f32, frame: &Frame) {
    let (course, manner, hop_seconds) = (note.course, note.manner, frame.framing.hop_seconds());
    note.rise_nepers = if manner.struck {
        -decay::per_second(note) * course.age_seconds.clamp(0.0, hop_seconds)
    } else if frame.stages.runs(Stage::NoteModels) && !course.is_released() {
        NOTE_MODEL_TRUST
            * note
                .envelope
                .lent_rise_nepers(course.age_seconds, hop_seconds, note.powers())
    } else {
        0.0
    };
    note.loudness *= note.rise_nepers.exp();
    let masked = if manner.struck {
        ONSET_RIDGE * (hammer - course.attack_activity).max(0.0)
    } else {
        0.0
    };
    note.gain_ridge = (manner.gain_ridge + masked) * (1.0 - course.youth);
    let exponent = if course.is_released() {
        manner.release_exponent
    } else {
        0.5
    };
    note.expected_gain = note.loudness.powf(manner.loudness_trust) * course.activity.powf(exponent);
    note.previous_gain = std::mem::replace(&mut note.gain, note.expected_gain);
}
