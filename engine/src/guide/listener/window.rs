//! A long window for the modes whose own is too short to resolve a chord.
//!
//! It ends where the mode's window ends, so it adds no latency: its notes only come a little late.

use crate::Framing;
use crate::dsp::stft::Analysis;
use crate::frame::Frame;

/// Long enough to resolve the partials of a bass. Any longer, and more is lost by lateness.
const SHORTEST_SECONDS: f32 = 0.06;

pub struct LongWindow {
    analysis: Analysis,
    frame: Frame,
    /// How much of the next hop has arrived.
    filled_samples: usize,
    /// It starts one short hop in, so that it seldom falls in the same frame as the singers' step.
    first_samples: usize,
}

impl LongWindow {
    /// `None` if the mode's own window is long enough.
    pub fn new(framing: &Framing) -> Option<Self> {
        let factor = (SHORTEST_SECONDS / framing.window_seconds()).ceil() as usize;
        let long = Framing {
            window_samples: framing.window_samples * factor,
            hop_samples: framing.hop_samples * factor,
            ..*framing
        };
        (factor > 1).then(|| Self {
            analysis: Analysis::new(&long),
            frame: Frame::new(long),
            filled_samples: framing.hop_samples,
            first_samples: framing.hop_samples,
        })
    }

    pub fn framing(&self) -> &Framing {
        &self.frame.framing
    }

    pub fn reset(&mut self) {
        self.analysis.reset();
        self.filled_samples = self.first_samples;
    }

    /// Takes one channel of the hop that completes the mode's next frame.
    pub fn hear(&mut self, channel: usize, hop: &[f32]) {
        self.analysis.newest_hop(channel)[self.filled_samples..][..hop.len()].copy_from_slice(hop);
    }

    pub fn is_due(&self, short: &Framing) -> bool {
        self.filled_samples + short.hop_samples == self.frame.framing.hop_samples
    }

    /// The long frame that ends with `short`, if one does.
    pub fn advance(&mut self, short: &Frame) -> Option<&Frame> {
        let framing = self.frame.framing;
        self.filled_samples =
            (self.filled_samples + short.framing.hop_samples) % framing.hop_samples;
        if self.filled_samples > 0 {
            return None;
        }
        self.frame.settings = short.settings;
        self.frame.stages = short.stages;
        self.frame.centre_sample = short.end_sample() - framing.window_samples as i64 / 2;
        self.frame.analyse(&mut self.analysis);
        Some(&self.frame)
    }
}
