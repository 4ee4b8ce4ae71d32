//! The Auto guide: groups the heard notes into parts by place, timbre and pitch continuity.

mod assignment;
mod clusters;
mod field;
mod habits;
mod histogram;
mod note;
mod partials;
#[cfg(test)]
mod tests;
mod unison;

use arrayvec::ArrayVec;

use super::Cues;
use super::listener::{HeardNote, Listener, MOST_HEARD};
use crate::frame::Frame;
use crate::{Framing, Part, Settings, Stage};
use assignment::{Choice, assign};
use clusters::PartClusters;
use field::StereoField;
use habits::Habits;
use note::GroupedNote;
use partials::WeightedPartials;
use unison::{Assignment, Unisons};

const MOST_PARTS: usize = *Settings::AUTO_PARTS.end() as usize;

/// What a note gains in a part whose cluster explains all its partials. It outweighs all else.
const PLACE_GAIN: f32 = 10.0;
/// What a unison gains by staying in its part, so that its two parts do not keep changing places.
const UNISON_STAYING_GAIN: f32 = 5.0;

type PerNote<T> = ArrayVec<T, MOST_HEARD>;

pub struct AutoGuide {
    parts: usize,
    field: StereoField,
    habits: [Habits; MOST_PARTS],
    unisons: Unisons,
    notes: PerNote<GroupedNote>,
    /// The notes of the frame before, some of which have just ended.
    earlier: PerNote<GroupedNote>,
}

impl AutoGuide {
    /// `framing` is the listener's own.
    pub fn new(framing: &Framing) -> Self {
        Self {
            parts: 0,
            field: StereoField::new(framing),
            habits: [Habits::NEW; MOST_PARTS],
            unisons: Unisons::default(),
            notes: ArrayVec::new(),
            earlier: ArrayVec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.field.reset();
        self.unisons = Unisons::default();
        self.regroup(0);
    }

    /// Gives every heard note in `cues` a part, and cues a unison once more for its second part.
    pub fn assign(&mut self, frame: &Frame, listener: &Listener, cues: &mut Cues) {
        let parts = usize::from(frame.settings.auto_parts);
        if parts != self.parts {
            self.regroup(parts);
        }
        if listener.has_news() {
            self.group(frame, listener);
        }
        for index in 0..cues.notes.len() {
            let cue = &mut cues.notes[index];
            let mut known = self.notes.iter().chain(&self.earlier);
            if let Some(note) = known.find(|note| note.id == cue.id) {
                cue.part = Part::from_index(note.part);
                if let Some(double) = note.double.map(|double| double.cue(cue)) {
                    cues.push(double);
                }
            }
        }
    }

    fn regroup(&mut self, parts: usize) {
        self.parts = parts;
        self.field.clusters.clear();
        self.habits = [Habits::NEW; MOST_PARTS];
        self.notes.clear();
        self.earlier.clear();
    }

    fn group(&mut self, frame: &Frame, listener: &Listener) {
        let iterates = frame.stages.runs(Stage::CueIteration);
        let heard: PerNote<HeardNote> = listener.notes().collect();
        let weigh = if iterates {
            WeightedPartials::collision_free
        } else {
            WeightedPartials::all
        };
        let partials: PerNote<WeightedPartials> = heard.iter().map(weigh).collect();
        let part_clusters = self
            .field
            .survey(listener.peaks(), &partials, self.parts, iterates);
        self.observe(&heard, &partials);
        let mut choices: PerNote<Choice> = self
            .notes
            .iter()
            .map(|note| self.choice(note, &part_clusters, frame))
            .collect();
        assign(&mut choices, &part_clusters);
        self.learn(&choices, &partials, &part_clusters);
        if iterates && frame.stages.runs(Stage::Unisons) {
            let assignment = Assignment {
                choices: &choices,
                part_clusters: &part_clusters,
                dryness: self.field.dryness(),
                onset_sample: frame.centre_sample - frame.framing.hop_samples as i64,
            };
            self.unisons.find(&mut self.notes, &assignment);
        }
    }

    fn observe(&mut self, heard: &[HeardNote], partials: &[WeightedPartials]) {
        self.earlier = self.notes.take();
        for (note, partials) in heard.iter().zip(partials) {
            let known = self.earlier.iter().find(|known| known.id == note.id);
            let mut grouped = known.copied().unwrap_or(GroupedNote::new(note.id));
            grouped.observe(note, partials, &self.field.clusters);
            self.notes.push(grouped);
        }
    }

    fn choice(&self, note: &GroupedNote, part_clusters: &PartClusters, frame: &Frame) -> Choice {
        let habit_weight = f32::from(frame.stages.runs(Stage::Habits));
        let mut costs = [0.0; MOST_PARTS];
        for ((cost, habits), cluster) in costs.iter_mut().zip(&self.habits).zip(part_clusters) {
            let share = cluster.map_or(0.0, |cluster| note.cluster_shares.0[cluster]);
            *cost = habit_weight * habits.cost(&note.traits) - PLACE_GAIN * share;
        }
        if note.double.is_some() {
            costs[note.part] -= UNISON_STAYING_GAIN;
        }
        Choice {
            semitones: note.traits.semitones,
            costs,
            part: note.part,
        }
    }

    fn learn(
        &mut self,
        choices: &[Choice],
        partials: &[WeightedPartials],
        part_clusters: &PartClusters,
    ) {
        for ((note, choice), partials) in self.notes.iter_mut().zip(choices).zip(partials) {
            note.part = choice.part;
            self.habits[note.part].learn(&note.traits);
            if let Some(cluster) = part_clusters[note.part] {
                self.field.clusters.take(cluster, partials);
            }
        }
        self.field.clusters.refine();
    }
}
