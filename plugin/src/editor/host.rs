//! Changes parameters as hosts expect: each change lies inside a gesture, and each gesture ends.

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{Param, ParamPtr};

use crate::params::set_normalized;

pub struct Host {
    context: GuiContext,
    /// The parameter under the pointer's button, and its value before snapping to a step.
    held: Option<(ParamPtr, f32)>,
}

impl Host {
    pub fn new(context: GuiContext) -> Self {
        Self {
            context,
            held: None,
        }
    }

    /// One whole gesture.
    pub fn set<P: Param>(&mut self, param: &P, normalized: f32) {
        self.hold(param);
        self.send(param, normalized);
        self.release();
    }

    pub fn reset<P: Param>(&mut self, param: &P) {
        self.set(param, param.default_normalized_value());
    }

    /// Sets a stepped parameter to the step with this index.
    pub fn choose<P: Param>(&mut self, param: &P, index: usize) {
        self.set(param, step_normalized(param, index));
    }

    /// Moves a parameter within a gesture that lasts until [`Self::release`].
    pub fn drag<P: Param>(&mut self, param: &P, change: f32) {
        let before = self.hold(param);
        let after = (before + change).clamp(0.0, 1.0);
        self.held = Some((param.as_ptr(), after));
        if param.preview_plain(after) != param.preview_plain(before) {
            self.send(param, after);
        }
    }

    pub fn release(&mut self) {
        if let Some((param, _)) = self.held.take() {
            // SAFETY: the pointer came from one of the plugin's own parameters, which the context's
            // wrapper owns.
            unsafe { self.context.raw_end_set_parameter(param) };
        }
    }

    fn hold<P: Param>(&mut self, param: &P) -> f32 {
        match self.held {
            Some((held, normalized)) if held == param.as_ptr() => normalized,
            _ => {
                self.release();
                self.context.param_setter().begin_set_parameter(param);
                let normalized = param.unmodulated_normalized_value();
                self.held = Some((param.as_ptr(), normalized));
                normalized
            }
        }
    }

    fn send<P: Param>(&self, param: &P, normalized: f32) {
        // The host may be asked to save before it runs the block that would set this.
        set_normalized(param, normalized);
        let setter = self.context.param_setter();
        setter.set_parameter(param, param.preview_plain(normalized));
    }
}

/// A window that closes in mid-drag must not leave the host writing automation.
impl Drop for Host {
    fn drop(&mut self) {
        self.release();
    }
}

/// The normalized value of a stepped parameter's step.
pub fn step_normalized<P: Param>(param: &P, index: usize) -> f32 {
    index as f32 / param.step_count().unwrap_or(1) as f32
}
