//! Sets parameters directly, as the framework's wrappers do.
//!
//! The framework keeps these setters for its wrappers because a value must not move under its
//! smoother, and the host must be told. No parameter here is smoothed, and each caller is the host
//! or tells it. The values are atomics, so any thread may set them.

use nice_plug::prelude::{Param, ParamPtr};

/// A value that is yet to be set.
#[derive(Clone, Copy)]
pub struct Change {
    param: ParamPtr,
    normalized: f32,
}

impl Change {
    /// `None` for a value that is not a number.
    ///
    /// # Safety
    ///
    /// The parameter outlives the change.
    pub unsafe fn new(param: ParamPtr, normalized: f32) -> Option<Self> {
        let normalized = normalized.is_finite().then(|| normalized.clamp(0.0, 1.0))?;
        Some(Self { param, normalized })
    }

    pub fn apply(self) {
        // SAFETY: the promise made to `new`, and see the top of the file.
        unsafe { self.param._internal_set_normalized_value(self.normalized) };
    }
}

pub fn set_normalized(param: &impl Param, normalized: f32) {
    // SAFETY: `param` is borrowed for longer.
    if let Some(change) = unsafe { Change::new(param.as_ptr(), normalized) } {
        change.apply();
    }
}
