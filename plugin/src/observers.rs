//! Shows the engine's frames to more than one observer.

use untutti_engine::{FrameReport, Observer};

pub struct Both<'a>(pub &'a mut dyn Observer, pub &'a mut dyn Observer);

impl Observer for Both<'_> {
    fn frame(&mut self, report: &FrameReport<'_>) {
        self.0.frame(report);
        self.1.frame(report);
    }
}
