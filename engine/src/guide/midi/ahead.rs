//! The notes that have been announced and have not begun.

use arrayvec::ArrayVec;

use crate::frame::Frame;
use crate::{GuideSource, Instrument, Part};

/// Only a part's next note matters, and by the time that these have begun more are announced.
const ONSETS_PER_PART: usize = 16;

#[derive(Default)]
pub struct Ahead([ArrayVec<i64, ONSETS_PER_PART>; Part::COUNT]);

impl Ahead {
    pub fn announce(&mut self, part: Part, onset_sample: i64) {
        let onsets = &mut self.0[part.index()];
        if !onsets.contains(&onset_sample) {
            let _ = onsets.try_push(onset_sample);
        }
    }

    /// From the frame's centre to each part's next note, by [`Part::index`].
    pub fn seconds(&mut self, frame: &Frame) -> [Option<f32>; Part::COUNT] {
        std::array::from_fn(|index| {
            let onsets = &mut self.0[index];
            onsets.retain(|onset| *onset > frame.centre_sample);
            let is_guided = match frame.settings.guide {
                GuideSource::Midi => true,
                GuideSource::Sidechain => index != Part::FIRST.index(),
                GuideSource::Auto => false,
            };
            // Nothing comes before a hammer.
            let is_piano = frame.settings.instrument == Instrument::Piano;
            let next = onsets.iter().min().filter(|_| is_guided && !is_piano)?;
            Some(frame.framing.seconds(next - frame.centre_sample))
        })
    }
}
