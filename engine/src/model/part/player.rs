//! What is known of a part whichever key it plays.

use super::image::Image;
use super::numbers::numbers;
use super::placement::Placement;
use super::room::Room;
use super::singing::Singing;
use super::steadiness::Steadiness;
use super::timbre::Body;
use super::tuning::Tuning;
use super::waveforms::Deviation;
use crate::Framing;

/// Counting stops here, so that what is usual can still change.
const LONGEST_HEARD_SECONDS: f32 = 600.0;
/// Few parts move, and a few bars may hold too little to find one by.
const USUAL_PLACE_SHARE: f32 = 0.8;

/// What may change from bar to bar, and so has a short memory.
#[derive(Clone, Copy)]
pub struct Manner {
    pub image: Image,
    pub placement: Placement,
    pub singing: Singing,
}

numbers!(Manner: image, placement, singing);

#[derive(Clone, Copy)]
pub struct Player {
    pub body: Body,
    pub deviation: Deviation,
    pub steadiness: Steadiness,
    pub room: Room,
    pub tuning: Tuning,
    pub lately: Manner,
    /// The mean of `lately` over all that was heard.
    usually: Manner,
    heard_seconds: f32,
}

numbers!(Player: body, deviation, steadiness, room, tuning, usually, heard_seconds);

impl Player {
    pub fn unheard() -> Self {
        let manner = Manner {
            image: Image::default(),
            placement: Placement::UNKNOWN,
            singing: Singing::default(),
        };
        Self {
            body: Body::UNKNOWN,
            deviation: Deviation::TYPICAL,
            steadiness: Steadiness::typical(),
            room: Room::default(),
            tuning: Tuning::default(),
            lately: manner,
            usually: manner,
            heard_seconds: 0.0,
        }
    }

    pub fn heard_seconds(&self) -> f32 {
        self.heard_seconds
    }

    /// By the last bars, and by all that was heard.
    pub fn placement(&self) -> Placement {
        let mut placement = self.lately.placement;
        placement.approach(&self.usually.placement, USUAL_PLACE_SHARE);
        placement
    }

    /// Counts a frame in which it is heard.
    pub fn hear(&mut self, framing: &Framing) {
        self.heard_seconds =
            (self.heard_seconds + framing.hop_seconds()).min(LONGEST_HEARD_SECONDS);
        let (usually, lately) = (&mut self.usually, &mut self.lately);
        let share = framing.hop_seconds() / self.heard_seconds;
        usually.image.approach(&lately.image, share);
        usually.placement.approach(&lately.placement, share);
        usually.singing.approach(&lately.singing, share);
        lately.placement.age(framing);
    }

    /// Starts from what is usual, and with no evidence worth more than `seconds` of new playing.
    pub fn begin_again(&mut self, seconds: f32) {
        self.lately = self.usually;
        self.body.loosen(seconds);
        self.steadiness.loosen(seconds);
        self.tuning.loosen(seconds);
    }
}
