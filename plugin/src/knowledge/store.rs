//! The profile and the places, and all that a user can do with them.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use untutti_engine::{Pan, Part, Profile, ProfileError};

use super::bridge::{Bridge, Offer};
use super::owners::Owners;
use super::saved::pack;
use crate::modified::Modified;
use crate::score::PlayableScore;

/// Once is a listen and twice a check. After that, someone is working on a spot.
const HABITUAL_COLD_STARTS: u32 = 3;

/// Clones share it. The audio thread may ask only for [`Self::place`].
#[derive(Clone)]
pub struct Knowledge {
    bridge: Arc<Bridge>,
    contents: Arc<Mutex<Contents>>,
    modified: Arc<Modified>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub offer: Offer,
    /// The profile as a project keeps it. One that cannot be read is kept until it is replaced.
    pub packed: String,
    pub unreadable: Option<ProfileError>,
    pub is_loading_preset: bool,
    /// A lesson has been taken in, and the host has not been told.
    is_untold: bool,
    owners: Owners,
}

/// For the editor.
impl Knowledge {
    pub fn new(modified: Arc<Modified>) -> Self {
        Self {
            bridge: Arc::default(),
            contents: Arc::default(),
            modified,
        }
    }

    pub fn is_learning(&self) -> bool {
        self.bridge.is_learning()
    }

    /// Turning it off takes in what has played, as a stop does.
    pub fn set_learning(&self, is_learning: bool) {
        self.bridge.set_learning(is_learning);
        self.forget_cold_starts();
        self.modified.mark();
    }

    /// With what the next stop will add.
    pub fn heard_seconds(&self, part: Part) -> f32 {
        let pending_seconds = self.bridge.pending_seconds[part.index()].load(SeqCst);
        let known_seconds = self.contents().offer.profile.heard_seconds(part);
        known_seconds.max(pending_seconds)
    }

    pub fn keeps_starting_cold(&self, part: Part) -> bool {
        self.bridge.cold_starts[part.index()].load(SeqCst) >= HABITUAL_COLD_STARTS
            && self.heard_seconds(part) == 0.0
    }

    /// Why the project's profile is not used.
    pub fn unreadable(&self) -> Option<ProfileError> {
        self.contents().unreadable
    }

    pub fn forget(&self, is_forgotten: impl Fn(Part) -> bool) {
        let mut contents = self.contents();
        let is_unread = contents.unreadable.is_some();
        if !is_unread || Part::all().all(&is_forgotten) {
            let kept = |part| (!is_forgotten(part)).then_some(part);
            let profile = contents.offer.profile.renumbered(kept);
            contents.keep(profile);
        }
        self.begin_edition(&mut contents);
        drop(contents);
        self.modified.mark();
    }

    /// `None` where it is left to be found.
    pub fn place(&self, part: Part) -> Option<Pan> {
        self.bridge.place(part)
    }

    pub fn set_place(&self, part: Part, place: Option<Pan>) {
        let before = self.place(part);
        self.bridge.set_place(part, place);
        if self.place(part) != before {
            self.modified.mark();
        }
    }
}

/// For the score's store, which tells the host of its own changes, and so of these.
impl Knowledge {
    /// Has each part's profile and place follow its track.
    pub fn follow_score(&self, playable: &PlayableScore) {
        let contents = &mut self.contents();
        let Some(sources) = contents.owners.follow(playable) else {
            return;
        };
        let places = sources.map(|source| self.place(source?));
        for (part, place) in Part::all().zip(places) {
            self.bridge.set_place(part, place);
        }
        self.take_filled_lessons(contents);
        if contents.unreadable.is_none() {
            let profile = (contents.offer.profile).renumbered(|part| sources[part.index()]);
            contents.keep(profile);
        }
        self.begin_edition(contents);
    }

    /// A project's score and its knowledge were saved with the same numbers.
    pub fn expect_projects_score(&self) {
        self.contents().owners = Owners::default();
    }

    /// Only the user may have a profile replaced that another version could read.
    pub fn learn_after_fit(&self) {
        if self.unreadable().is_none() {
            self.bridge.set_learning(true);
        }
    }

    /// A preset that knows nothing of the parts leaves them alone.
    pub fn set_loading_preset(&self, is_loading: bool) {
        self.contents().is_loading_preset = is_loading;
    }
}

/// For the worker and the saved state.
impl Knowledge {
    pub fn take_lessons_in(&self) {
        let mut contents = self.contents();
        self.take_filled_lessons(&mut contents);
        if std::mem::take(&mut contents.is_untold) {
            drop(contents);
            self.modified.mark();
        }
    }

    /// Learn goes off once every known part has had enough.
    pub(super) fn take_filled_lessons(&self, contents: &mut Contents) {
        let mut learned = None;
        while let Some((lesson, edition)) = self.bridge.filled_lessons.pop() {
            if edition == contents.offer.edition {
                let before = learned.as_ref().unwrap_or(&contents.offer.profile);
                learned = Some(before.with(&lesson));
            }
            drop(self.bridge.blank_lessons.push(lesson));
        }
        let Some(profile) = learned.filter(|profile| !profile.is_empty()) else {
            return;
        };
        let mut heard = Part::all().map(|part| profile.heard_seconds(part));
        if heard.all(|seconds| seconds == 0.0 || seconds >= Profile::ENOUGH_SECONDS) {
            self.bridge.set_learning(false);
        }
        contents.keep(profile);
        self.bridge.offer(contents.offer.clone());
        contents.is_untold = true;
    }

    /// Offers the profile, and makes void what any engine has learned beyond it.
    pub(super) fn begin_edition(&self, contents: &mut Contents) {
        contents.offer.edition += 1;
        self.bridge.offer(contents.offer.clone());
        (self.bridge.pending_seconds.iter()).for_each(|seconds| seconds.store(0.0, SeqCst));
        self.forget_cold_starts();
    }

    fn forget_cold_starts(&self) {
        (self.bridge.cold_starts.iter()).for_each(|count| count.store(0, SeqCst));
    }

    pub(super) fn bridge(&self) -> &Arc<Bridge> {
        &self.bridge
    }

    pub(super) fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    fn keep(&mut self, profile: Profile) {
        (self.packed, self.unreadable) = (pack(&profile), None);
        self.offer.profile = profile;
    }
}
