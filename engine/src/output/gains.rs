//! The gain law: how much of each part and of the rest the main output carries, and how it gets
//! from one setting to the next.

use crate::dsp::units::decibels_to_gain;
use crate::settings::within;
use crate::{Framing, Mix, Output, Part, Strip, Strips};

/// Long enough not to click on a bass note, short enough to feel immediate.
const CROSSFADE_SECONDS: f32 = 0.02;
/// The parts by their indices, and then the rest.
pub const FEEDS: usize = Part::COUNT + 1;
pub const REST: usize = Part::COUNT;

/// How one signal reaches the main output.
#[derive(Clone, Copy, PartialEq)]
struct Feed {
    gain: f32,
    pan: f32,
    /// For what the gains of single notes add to it.
    change_gain: f32,
}

fn feeds(mix: Mix, strips: &Strips) -> [Feed; FEEDS] {
    let feed = |gain, pan| Feed {
        gain,
        pan,
        change_gain: if mix.bypass { 0.0 } else { gain },
    };
    let plain = |gain| feed(gain, 0.0);
    let remixed = |strip: &Strip, on_top_db| {
        let fader_gain = f32::from(strips.lets_through(strip)) * gain(strip.gain_db);
        feed(fader_gain * gain(on_top_db), strip.pan.position())
    };
    std::array::from_fn(|index| {
        let is_source = index == mix.source.index();
        let strip = strips.parts.get(index).unwrap_or(&strips.rest);
        match mix.output {
            _ if mix.bypass => plain(1.0),
            Output::Isolate => plain(f32::from(is_source)),
            Output::Remove => plain(f32::from(!is_source)),
            Output::Remix if is_source => remixed(strip, mix.source_gain_db),
            Output::Remix => remixed(strip, mix.rest_gain_db),
        }
    })
}

fn gain(decibels: f32) -> f32 {
    match within(decibels, Mix::GAIN_DB, 0.0) {
        decibels if decibels <= *Mix::GAIN_DB.start() => 0.0,
        decibels => decibels_to_gain(decibels),
    }
}

/// The feeds that the controls ask for, and the crossfade to them.
pub struct Gains {
    mix: Mix,
    strips: Strips,
    from: [Feed; FEEDS],
    to: [Feed; FEEDS],
    faded_samples: usize,
    fade_samples: usize,
}

impl Gains {
    pub fn new(framing: &Framing) -> Self {
        let (mix, strips) = Default::default();
        let fade_samples = framing.samples(CROSSFADE_SECONDS) as usize;
        Self {
            mix,
            strips,
            from: feeds(mix, &strips),
            to: feeds(mix, &strips),
            faded_samples: fade_samples,
            fade_samples,
        }
    }

    pub fn set_mix(&mut self, mix: Mix) {
        if std::mem::replace(&mut self.mix, mix) != mix {
            self.start_fade();
        }
    }

    pub fn set_strips(&mut self, strips: Strips) {
        if std::mem::replace(&mut self.strips, strips) != strips {
            self.start_fade();
        }
    }

    /// From wherever the last one had got to.
    fn start_fade(&mut self) {
        let target = feeds(self.mix, &self.strips);
        if target != self.to {
            self.from = std::array::from_fn(|feed| Feed {
                gain: self.gain(feed).at(0),
                pan: self.pan(feed).at(0),
                change_gain: self.change_gain(feed).at(0),
            });
            self.to = target;
            self.faded_samples = 0;
        }
    }

    pub fn advance(&mut self, samples: usize) {
        self.faded_samples = (self.faded_samples + samples).min(self.fade_samples);
    }

    pub fn finish_fade(&mut self) {
        self.faded_samples = self.fade_samples;
    }

    pub fn gain(&self, feed: usize) -> Ramp {
        self.ramp(|feeds| feeds[feed].gain)
    }

    /// What a part needs on top of the input at the rest's gain, which already holds it.
    pub fn gain_over_rest(&self, feed: usize) -> Ramp {
        self.ramp(|feeds| feeds[feed].gain - feeds[REST].gain)
    }

    pub fn change_gain(&self, feed: usize) -> Ramp {
        self.ramp(|feeds| feeds[feed].change_gain)
    }

    pub fn pan(&self, feed: usize) -> Ramp {
        self.ramp(|feeds| feeds[feed].pan)
    }

    fn ramp(&self, value: impl Fn(&[Feed; FEEDS]) -> f32) -> Ramp {
        Ramp {
            from: value(&self.from),
            to: value(&self.to),
            done_samples: self.faded_samples,
            total_samples: self.fade_samples,
        }
    }
}

/// One value's course from the next sample on.
#[derive(Clone, Copy)]
pub struct Ramp {
    from: f32,
    to: f32,
    done_samples: usize,
    total_samples: usize,
}

impl Ramp {
    /// Where it ends.
    pub fn target(self) -> f32 {
        self.to
    }

    /// Its value, if it no longer moves.
    pub fn steady(self) -> Option<f32> {
        (self.done_samples >= self.total_samples || self.from == self.to).then_some(self.to)
    }

    pub fn at(self, sample: usize) -> f32 {
        self.steady().unwrap_or_else(|| {
            let done_samples = (self.done_samples + sample).min(self.total_samples);
            let progress = done_samples as f32 / self.total_samples as f32;
            // This form ends on `to` exactly.
            self.from * (1.0 - progress) + self.to * progress
        })
    }

    /// Adds `signal` to `sum`, with this as its gain.
    pub fn add(self, signal: &[f32], sum: &mut [f32]) {
        let pairs = sum.iter_mut().zip(signal);
        match self.steady() {
            Some(0.0) => {}
            Some(gain) => pairs.for_each(|(sum, sample)| *sum += sample * gain),
            None => {
                for (index, (sum, sample)) in pairs.enumerate() {
                    *sum += sample * self.at(index);
                }
            }
        }
    }
}
