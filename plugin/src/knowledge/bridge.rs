//! All that passes between the audio thread and the others. It never waits for them.

use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, Once, PoisonError};

use atomic_float::AtomicF32;
use crossbeam::queue::ArrayQueue;
use untutti_engine::{Lesson, Pan, Part, Profile};

/// One can be filled while the other is still being taken in.
const LESSONS: usize = 2;
/// With slots to spare, a push never spins on one that is still being read.
const LESSON_SLOTS: usize = 2 * LESSONS;
/// Beyond either side: the place is left to be found.
const NO_PLACE_POINTS: i32 = i32::MIN;

#[derive(Clone, Default)]
pub struct Offer {
    pub profile: Profile,
    /// Raised by any change but a lesson. What an engine has learned under another is void.
    pub edition: u64,
}

pub struct Bridge {
    /// The audio thread swaps its own for this one, so that it never frees any.
    offered: Mutex<Offer>,
    is_offered: AtomicBool,
    is_learning: AtomicBool,
    /// Lessons are large, and are made when Learn is first on.
    lessons_made: Once,
    pub blank_lessons: ArrayQueue<Box<Lesson>>,
    /// Each with the edition that it was learned under.
    pub filled_lessons: ArrayQueue<(Box<Lesson>, u64)>,
    /// What each part would have been heard for after a stop now, or 0 if that would add nothing.
    pub pending_seconds: [AtomicF32; Part::COUNT],
    /// How many playings each part has begun with no profile.
    pub cold_starts: [AtomicU32; Part::COUNT],
    place_points: [AtomicI32; Part::COUNT],
}

impl Default for Bridge {
    fn default() -> Self {
        Self {
            offered: Mutex::default(),
            is_offered: false.into(),
            is_learning: false.into(),
            lessons_made: Once::new(),
            blank_lessons: ArrayQueue::new(LESSON_SLOTS),
            filled_lessons: ArrayQueue::new(LESSON_SLOTS),
            pending_seconds: Default::default(),
            cold_starts: Default::default(),
            place_points: std::array::from_fn(|_| NO_PLACE_POINTS.into()),
        }
    }
}

/// For any thread.
impl Bridge {
    pub fn is_learning(&self) -> bool {
        self.is_learning.load(SeqCst)
    }

    pub fn place(&self, part: Part) -> Option<Pan> {
        let points = self.place_points[part.index()].load(SeqCst);
        (points != NO_PLACE_POINTS).then(|| Pan::from_points(points))
    }

    /// Swaps `own` for a new offer, if there is one, and then calls `adopt`. Until that returns the
    /// bridge keeps the old profile alive, so dropping a clone of it frees nothing.
    pub fn swap_offer(&self, own: &mut Offer, adopt: impl FnOnce(&Profile)) {
        if self.is_offered.load(SeqCst)
            && let Ok(mut offered) = self.offered.try_lock()
        {
            self.is_offered.store(false, SeqCst);
            std::mem::swap(own, &mut offered);
            adopt(&own.profile);
        }
    }
}

/// For the store.
impl Bridge {
    pub fn offer(&self, offer: Offer) {
        let mut offered = self.offered.lock().unwrap_or_else(PoisonError::into_inner);
        *offered = offer;
        self.is_offered.store(true, SeqCst);
    }

    pub fn set_learning(&self, is_learning: bool) {
        if is_learning {
            self.lessons_made.call_once(|| {
                (0..LESSONS).for_each(|_| drop(self.blank_lessons.push(Box::default())));
            });
        }
        self.is_learning.store(is_learning, SeqCst);
    }

    pub fn set_place(&self, part: Part, place: Option<Pan>) {
        let points = place.map_or(NO_PLACE_POINTS, Pan::points);
        self.place_points[part.index()].store(points, SeqCst);
    }
}
