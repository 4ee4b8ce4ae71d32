//! The streaming engine: cuts the input into frames and plays back what became of them.

use std::ops::RangeInclusive;

use crate::dsp::downmix::Downmix;
use crate::output::Mixer;
use crate::pipeline::Pipeline;
use crate::schedule::{Schedule, Step};
use crate::settings::within;
use crate::{
    Block, Config, Event, Framing, GuideSource, Held, Lesson, MAX_BLOCK_SAMPLES, Mix, Observer,
    Pan, Part, Profile, Settings, SetupError, Stage, Strips,
};

/// Samples beyond +80 dBFS are faults upstream. Clipping there keeps every power finite.
const LOUDEST_AMPLITUDE: f32 = 1e4;
/// Samples under -400 dBFS become zeros, so that no denormal gets in.
const FAINTEST_AMPLITUDE: f32 = 1e-20;

/// The separator. See the [crate] for its real-time guarantees.
pub struct Engine {
    settings: Settings,
    focus_percent: f32,
    places: [Option<Pan>; Part::COUNT],
    /// How many samples have been taken since the last reset.
    now_sample: i64,
    pipeline: Pipeline,
    schedule: Schedule,
    sidechain_downmix: Downmix,
    mixer: Mixer,
}

impl Engine {
    /// From more of each part to less bleed.
    pub const FOCUS_PERCENT: RangeInclusive<f32> = 0.0..=100.0;
    /// The focus with the least error.
    pub const DEFAULT_FOCUS_PERCENT: f32 = 50.0;

    /// Allocates all that the engine will ever need.
    pub fn new(config: Config) -> Result<Self, SetupError> {
        let framing = Framing::new(config)?;
        Ok(Self {
            settings: Settings::default(),
            focus_percent: Self::DEFAULT_FOCUS_PERCENT,
            places: Default::default(),
            now_sample: 0,
            pipeline: Pipeline::new(&framing),
            schedule: Schedule::default(),
            sidechain_downmix: Downmix::new(&framing),
            mixer: Mixer::new(&framing),
        })
    }

    pub fn framing(&self) -> &Framing {
        &self.pipeline.frame.framing
    }

    /// How far every output is behind the input.
    pub fn latency_samples(&self) -> usize {
        self.framing().window_samples
    }

    /// For how long after the input's last sound an output can still be other than zero.
    pub fn tail_samples(&self) -> usize {
        2 * self.framing().window_samples
    }

    /// Takes effect from the next sample.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings.clamped();
    }

    /// Crossfades from the next sample, or jumps if nothing has been played since the last reset.
    pub fn set_mix(&mut self, mix: Mix) {
        self.mixer.gains.set_mix(mix);
        self.skip_opening_fade();
    }

    /// Sets what [`crate::Output::Remix`] does with each part. Fades as [`Self::set_mix`] does.
    pub fn set_strips(&mut self, strips: Strips) {
        self.mixer.gains.set_strips(strips);
        self.skip_opening_fade();
    }

    fn skip_opening_fade(&mut self) {
        if self.now_sample == 0 {
            self.mixer.gains.finish_fade();
        }
    }

    /// How much of the rest the main output carries, as a factor, once any crossfade is over.
    pub fn rest_gain(&self) -> f32 {
        self.mixer.rest_gain()
    }

    /// Decides who gets the sound that is in doubt: the parts at 0, and the rest at 100. Takes effect
    /// from the next frame, and overlap-add fades it in.
    pub fn set_focus_percent(&mut self, percent: f32) {
        self.focus_percent = within(percent, Self::FOCUS_PERCENT, Self::DEFAULT_FOCUS_PERCENT);
    }

    /// Says where a part is in the recording, or with `None` has that found. It is a hint, which may
    /// be 20 points out, and does nothing in mono. Takes effect from the next frame.
    pub fn set_place(&mut self, part: Part, place: Option<Pan>) {
        self.places[part.index()] = place;
    }

    /// The parts start from this at every reset, and those that it changes do so at once. Returns
    /// the profile that it replaces, which an audio thread must hand to another thread to drop.
    pub fn set_profile(&mut self, profile: Profile) -> Profile {
        Profile(self.pipeline.model.parts_mut().set_profiles(profile.0))
    }

    /// While it is learning, a leap in level does not clear what the parts have shown.
    pub fn set_learning(&mut self, is_learning: bool) {
        self.pipeline.frame.is_learning = is_learning;
    }

    /// Copies what is now known of the parts that have played, for [`Profile::with`]. Call it
    /// before [`Self::forget`] or [`Self::reset`]. The output is not disturbed.
    pub fn copy_lesson(&self, lesson: &mut Lesson) {
        lesson.copy(self.pipeline.model.parts().all(), self.framing());
    }

    /// Leaves a stage out from now on, to measure what it is worth.
    pub fn switch_off(&mut self, stage: Stage) {
        self.pipeline.frame.stages.switch_off(stage);
    }

    /// The event happens at the next sample of the input.
    pub fn send(&mut self, event: Event) {
        self.pipeline
            .guide
            .send(event, self.now_sample, &self.settings);
    }

    /// How early [`Self::send_known`] wants its events.
    pub fn lead_samples(&self) -> usize {
        let lead_seconds = -self.settings.guide_delay_ms.min(0.0) / 1000.0;
        self.framing().samples(lead_seconds) as usize
    }

    /// For a guide that is known ahead, such as a score. With a negative guide delay, [`Self::send`]
    /// would tell of a note only after its attack.
    pub fn send_known(&mut self, event: Event) {
        let settings = Settings {
            guide_delay_ms: self.settings.guide_delay_ms.max(0.0),
            ..self.settings
        };
        self.pipeline.guide.send(event, self.now_sample, &settings);
    }

    /// Drops every note, and all that was learned beyond the profile. The audio plays on.
    pub fn forget(&mut self) {
        self.pipeline.forget();
    }

    /// Makes the engine as new, but for its settings, mix, places and profile.
    pub fn reset(&mut self) {
        self.forget();
        self.pipeline.analysis.reset();
        self.sidechain_downmix.reset();
        self.mixer.reset();
        self.now_sample = 0;
        self.schedule = Schedule::default();
    }

    /// As [`Self::forget`], but returns the MIDI notes and controllers, for [`Self::hold`].
    pub fn take_held(&mut self) -> Held {
        let guide = &mut self.pipeline.guide;
        let held = guide.take_held(self.now_sample, &self.settings);
        self.forget();
        held
    }

    /// Takes over the controllers, and strikes the notes again at the next sample. Keys that had
    /// been down for a while are a player's: [`Event::Stop`] and [`Event::Jump`] spare them.
    pub fn hold(&mut self, held: &Held) {
        let guide = &mut self.pipeline.guide;
        guide.hold(held, self.now_sample, &self.settings);
    }

    /// Takes some of `input`, one slice for each channel, and returns as much output. It takes at
    /// least one sample if there is one, and at most [`MAX_BLOCK_SAMPLES`]: call it again with what
    /// is left. `sidechain` may have any number of channels. Missing channels and samples are
    /// silence, and so are samples that are not finite.
    pub fn process(
        &mut self,
        input: &[&[f32]],
        sidechain: &[&[f32]],
        observer: &mut dyn Observer,
    ) -> &Block {
        let Framing {
            hop_samples,
            channels,
            ..
        } = *self.framing();
        let filled = (self.now_sample % hop_samples as i64) as usize;
        let offered = input.first().map_or(0, |channel| channel.len());
        let next_stop = self.schedule.next_delay_samples().unwrap_or(hop_samples);
        let samples = offered.min(MAX_BLOCK_SAMPLES).min(next_stop - filled);
        for channel in 0..channels {
            let taken = &mut self.pipeline.analysis.newest_hop(channel)[filled..][..samples];
            taken.fill(0.0);
            add_cleaned(taken, input.get(channel).copied().unwrap_or_default());
            self.mixer.add_dry(channel, self.now_sample, taken);
        }
        if self.settings.guide == GuideSource::Sidechain {
            let mut sides = [[0.0; MAX_BLOCK_SAMPLES]; 2];
            for (index, channel) in sidechain.iter().enumerate() {
                add_cleaned(&mut sides[index % 2][..samples], channel);
            }
            let [mono, other] = sides.each_mut().map(|side| &mut side[..samples]);
            self.sidechain_downmix.fold(mono, other);
            let mix = other;
            mix.fill(0.0);
            for channel in 0..channels {
                add_cleaned(mix, &self.pipeline.analysis.newest_hop(channel)[filled..]);
            }
            (self.pipeline.guide).hear_sidechain(mono, mix, self.now_sample);
        }
        self.mixer
            .play(self.now_sample - self.latency_samples() as i64, samples);
        self.now_sample += samples as i64;
        if filled + samples == hop_samples {
            self.begin_frame();
            self.take(Step::Begin, 0, observer);
        }
        let elapsed_samples = (filled + samples) % hop_samples;
        while let Some(step) = self.schedule.take_due(elapsed_samples) {
            self.take(step, elapsed_samples, observer);
        }
        self.mixer.block()
    }

    fn begin_frame(&mut self) {
        let frame = &mut self.pipeline.frame;
        (frame.settings, frame.places) = (self.settings, self.places);
        frame.focus = self.focus_percent / Self::DEFAULT_FOCUS_PERCENT - 1.0;
        frame.centre_sample = self.now_sample - frame.framing.window_samples as i64 / 2;
    }

    fn take(&mut self, step: Step, elapsed_samples: usize, observer: &mut dyn Observer) {
        self.pipeline.take(step, &mut self.mixer, observer);
        if matches!(step, Step::Begin | Step::Gather) {
            let (load, framing) = (self.pipeline.load(), *self.framing());
            self.schedule.plan(step, elapsed_samples, &load, &framing);
        }
    }
}

fn add_cleaned(sum: &mut [f32], samples: &[f32]) {
    for (sum, &sample) in sum.iter_mut().zip(samples) {
        let usable = (FAINTEST_AMPLITUDE..=f32::MAX).contains(&sample.abs());
        *sum += if usable {
            sample.clamp(-LOUDEST_AMPLITUDE, LOUDEST_AMPLITUDE)
        } else {
            0.0
        };
    }
}
