//! What the engine knows of the parts before they play.

mod file;

use std::fmt;
use std::sync::Arc;

pub use file::ProfileError;

use crate::model::{Numbers, PartModel, PartProfile, PartProfiles};
use crate::{Framing, Part};

/// A part that was heard for less than this has shown nothing that is worth keeping.
const LEAST_HEARD_SECONDS: f32 = 0.5;
/// What is known of the notes that nobody gave comes after the parts, and is nothing without them.
const REST: usize = Part::COUNT;
/// The keys of all parts together. It keeps a file within [`Profile::LARGEST_BYTES`].
const MOST_KEYS: usize = 880;

/// Each part's timbre, note models, waveforms, tuning, kind and place, beside the level of the mix.
///
/// It never changes, and a clone shares its memory. The default knows no part. Making or dropping one
/// may allocate or free, so the audio thread only passes it on: see [`crate::Engine::set_profile`].
#[derive(Clone, Default)]
pub struct Profile(pub(crate) Option<Arc<PartProfiles>>);

impl Profile {
    /// A part that has been heard for this long has little more to teach.
    pub const ENOUGH_SECONDS: f32 = 30.0;

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// For how long the part was heard to play; 0 if it is not known.
    pub fn heard_seconds(&self, part: Part) -> f32 {
        self.at(part.index())
            .map_or(0.0, |it| it.player.heard_seconds())
    }

    /// With the parts that played in `lesson` as they then were. They had started from the profile
    /// of that engine, so a lesson adds to it. A part that learned nothing more stays as it is.
    #[must_use]
    pub fn with(&self, lesson: &Lesson) -> Self {
        let mut parts = std::array::from_fn(|index| {
            let (learned, known) = (lesson.part(index), self.at(index));
            let heard_seconds = |part: &PartProfile| part.player.heard_seconds();
            let least_seconds = known.map_or(LEAST_HEARD_SECONDS, |known| heard_seconds(known));
            let learned = learned.filter(|it| index == REST || heard_seconds(it) >= least_seconds);
            learned.map(Arc::new).or_else(|| known.cloned())
        });
        drop_rarest_keys(&mut parts);
        Self::of(parts)
    }

    /// Each part becomes what this profile knows of `source(part)`. `None` forgets the part.
    #[must_use]
    pub fn renumbered(&self, source: impl Fn(Part) -> Option<Part>) -> Self {
        let mut parts = std::array::from_fn(|index| match Part::from_index(index) {
            Some(part) => self.at(source(part)?.index()).cloned(),
            None => self.at(REST).cloned(),
        });
        drop_rarest_keys(&mut parts);
        Self::of(parts)
    }

    fn of(parts: PartProfiles) -> Self {
        Self(
            parts[..REST]
                .iter()
                .any(Option::is_some)
                .then(|| Arc::new(parts)),
        )
    }

    fn at(&self, index: usize) -> Option<&Arc<PartProfile>> {
        self.0.as_ref()?[index].as_ref()
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let known = Part::all().filter(|&part| self.at(part.index()).is_some());
        let heard = known.map(|part| (part.number(), self.heard_seconds(part)));
        formatter.debug_map().entries(heard).finish()
    }
}

fn drop_rarest_keys(parts: &mut PartProfiles) {
    let count = |part: &Arc<PartProfile>| part.keys.len();
    while parts.iter().flatten().map(count).sum::<usize>() > MOST_KEYS
        && let Some(largest) = parts.iter_mut().flatten().max_by_key(|part| count(part))
    {
        let keys = &mut Arc::make_mut(largest).keys;
        let seconds = |index: &usize| keys[*index].1.timbre.seconds();
        let rarest = (0..keys.len()).min_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        keys.remove(rarest.unwrap_or(0));
    }
}

/// Room for a copy of all that an engine has learned, which [`crate::Engine::copy_lesson`] fills
/// without allocating. It takes a few megabytes.
pub struct Lesson {
    parts: Vec<PartModel>,
    framing: Option<Framing>,
}

impl Default for Lesson {
    fn default() -> Self {
        Self {
            parts: (0..=REST).map(|_| PartModel::new()).collect(),
            framing: None,
        }
    }
}

impl Lesson {
    pub(crate) fn copy(&mut self, parts: &[PartModel], framing: &Framing) {
        self.framing = Some(*framing);
        for (copy, part) in self.parts.iter_mut().zip(parts) {
            copy.copy_from(part);
        }
    }

    fn part(&self, index: usize) -> Option<PartProfile> {
        let model = &self.parts[index];
        model.heard_seconds()?;
        let mut profile = PartProfile::of(model, self.framing.as_ref()?);
        profile.keys.retain_mut(|(_, key)| is_sound(key));
        is_sound(&mut profile.player).then_some(profile)
    }
}

fn is_sound(learned: &mut impl Numbers) -> bool {
    let mut is_finite = true;
    learned.each(&mut |number| is_finite &= number.is_finite());
    is_finite
}
