//! What every stage may know about the frame at hand.

use crate::dsp::simd::Lanes;
use crate::dsp::spectrum::padded_row;
use crate::dsp::stft::Analysis;
use crate::dsp::strip::{Cell, MARGIN_BINS};
use crate::stage::Stages;
use crate::{Framing, Pan, Part, Settings, Spectrum};

/// One analysed window, with the settings that held when it was complete.
pub struct Frame {
    pub framing: Framing,
    pub settings: Settings,
    /// From -1, for more of each part, to 1, for less bleed.
    pub focus: f32,
    pub stages: Stages,
    /// Where the user says that the parts are, by [`Part::index`].
    pub places: [Option<Pan>; Part::COUNT],
    pub is_learning: bool,
    /// The middle of the window, on the input's clock. The input is known for half a window more.
    pub centre_sample: i64,
    pub spectrum: Spectrum,
    /// The power of each bin averaged over the channels, with the spectrum's margins.
    pub padded_power: Vec<f32>,
    /// The window holds nothing audible, and the spectrum is all zeros.
    pub silent: bool,
}

impl Frame {
    pub fn new(framing: Framing) -> Self {
        Self {
            framing,
            settings: Settings::default(),
            focus: 0.0,
            stages: Stages::default(),
            places: Default::default(),
            is_learning: false,
            centre_sample: 0,
            spectrum: Spectrum::new(&framing),
            padded_power: padded_row(&framing),
            silent: true,
        }
    }

    /// Takes the window that the newest hop completed, all at once.
    pub fn analyse(&mut self, analysis: &mut Analysis) {
        self.capture(analysis);
        (0..self.framing.channels).for_each(|channel| self.analyse_channel(analysis, channel));
    }

    /// Takes that window, for [`Self::analyse_channel`] to transform.
    pub fn capture(&mut self, analysis: &mut Analysis) {
        let was_silent = std::mem::replace(&mut self.silent, !analysis.capture());
        if self.silent && !was_silent {
            self.spectrum.clear();
            self.padded_power.fill(0.0);
        }
    }

    /// The frame is whole after its last channel.
    pub fn analyse_channel(&mut self, analysis: &mut Analysis, channel: usize) {
        if !self.silent {
            analysis.transform_channel(channel, &mut self.spectrum);
            if channel + 1 == self.framing.channels {
                self.spectrum.write_power(&mut self.padded_power);
            }
        }
    }

    /// The power of each bin from 0 Hz to Nyquist, averaged over the channels.
    pub fn power(&self) -> &[f32] {
        &self.padded_power[MARGIN_BINS..][..self.framing.bins()]
    }

    /// The sum of the bins' power from `first_bin` on.
    pub fn total_power(&self, first_bin: usize) -> f32 {
        if self.silent {
            return 0.0;
        }
        let (cells, _margin) = self.padded_power[MARGIN_BINS + first_bin..].as_chunks();
        cells
            .iter()
            .fold(Cell::ZERO, |sum, cell| sum + Lanes(*cell))
            .sum()
    }

    /// Counted from 1 since the last reset.
    pub fn number(&self) -> usize {
        self.end_sample() as usize / self.framing.hop_samples
    }

    /// The first sample after the window.
    pub fn end_sample(&self) -> i64 {
        self.centre_sample + self.framing.window_samples as i64 / 2
    }
}
