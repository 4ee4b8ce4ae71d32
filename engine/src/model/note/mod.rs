//! One sounding note, and all that is known about it.

use super::course::Course;
use super::envelope::Envelope;
use super::image::Image;
use super::lines::Lines;
use super::manner::Manner;
use super::partial_image::PartialImage;
use super::player::Player;
use super::presence::Support;
use super::steadiness::Steadiness;
use super::waveform::Waveform;
use super::waveform_memory::WaveformMean;
use crate::dsp::simd::Lanes;
use crate::guide::Cue;
use crate::{Framing, NoteReport, hz_to_semitones};

/// Beyond these, harmonics are half a semitone apart and wander into each other: they are noise.
pub const MAX_HARMONICS: usize = 32;
/// One value for each of a note's partials, from the fundamental up.
pub type Partials = Lanes<MAX_HARMONICS>;

/// 1, 2, 3 and so on.
#[inline(always)]
pub fn harmonic_numbers() -> Partials {
    Partials::ramp() + 1.0
}

pub struct Note {
    /// What the guide last said of it.
    pub cue: Cue,
    pub manner: Manner,
    pub course: Course,
    pub previous_course: Course,
    /// How many of its partials are modelled, and each one's frequency over the fundamental's.
    pub count: usize,
    pub ratios: Partials,
    pub fundamental_bins: f32,
    pub previous_bins: f32,
    pub lines: Lines,

    /// TD-RR's intensity: its partials' amplitudes are `gain` times `template`.
    pub gain: f32,
    pub previous_gain: f32,
    pub expected_gain: f32,
    /// The weight of `expected_gain` in the fit.
    pub gain_ridge: f32,
    /// The gain that it would have if it filled the window, smoothed.
    pub loudness: f32,
    /// How much that is expected to have risen since the last frame.
    pub rise_nepers: f32,
    pub template: Partials,
    /// The logarithm of what the template is pulled towards.
    pub timbre_nepers: Partials,
    /// How little of that timbre came from the part's history, from 0 to 1.
    pub novelty: f32,
    /// The mix's level when the template was set, until a steady frame has confirmed it.
    pub seed_level: Option<f32>,
    /// The last frame's terms of the template's two sums.
    pub previous_evidence: Partials,
    pub previous_trust: f32,
    /// Its amplitudes in this frame's power spectrum, with overlaps shared out.
    pub observed: Partials,
    /// Each partial's share of the modelled power around its frequency.
    pub purity: Partials,

    /// Where each partial was among the last frame's priors, if it was tracked.
    pub tracks: [Option<usize>; MAX_HARMONICS],
    /// How much of its power each partial's prediction has lately missed, as beating strings make it.
    pub unrest: Partials,
    /// Each partial's power just before the note-off.
    pub held_power: Partials,
    /// How much faster than a typical string it decays.
    pub extra_decay_per_second: f32,
    pub image: Image,
    pub partial_images: [PartialImage; MAX_HARMONICS],
    pub steadiness: Steadiness,
    pub envelope: Envelope,
    /// What its key sounded like before, and what it sounds like now.
    pub recalled: Option<Waveform>,
    pub waveform: WaveformMean,
    pub support: Support,
    /// Each partial's power in the last steady frame.
    pub steady_powers: Option<Partials>,
    pub overlapped_share: f32,
}

impl Note {
    /// It has no template yet.
    pub fn new(cue: Cue, manner: Manner, course: Course, player: &Player) -> Self {
        Self {
            cue,
            manner,
            course,
            previous_course: course,
            count: MAX_HARMONICS,
            ratios: harmonic_numbers(),
            fundamental_bins: course.nominal_bins,
            previous_bins: course.nominal_bins,
            lines: Lines::EMPTY,
            gain: course.activity.sqrt(),
            previous_gain: 1.0,
            expected_gain: 1.0,
            gain_ridge: 0.0,
            loudness: 1.0,
            rise_nepers: 0.0,
            template: Partials::ZERO,
            timbre_nepers: Partials::ZERO,
            novelty: 1.0,
            seed_level: Some(0.0),
            previous_evidence: Partials::ZERO,
            previous_trust: 0.0,
            observed: Partials::ZERO,
            purity: Partials::ZERO,

            tracks: [None; MAX_HARMONICS],
            unrest: Partials::ZERO,
            held_power: Partials::ZERO,
            extra_decay_per_second: 0.0,
            image: Image::default(),
            partial_images: if manner.struck {
                player.key_images.recall(cue.key)
            } else {
                Default::default()
            },
            steadiness: player.steadiness.for_note(),
            envelope: Envelope::new(&player.note_models, cue.key, cue.velocity),
            recalled: cue.part.and_then(|_| player.waveforms.recall(cue.key)),
            waveform: WaveformMean::EMPTY,
            support: Support::presumed(),
            steady_powers: None,
            overlapped_share: 0.0,
        }
    }

    /// 1 for each modelled partial, and 0 beyond them.
    #[inline(always)]
    pub fn modelled(&self) -> Partials {
        let count = self.count as f32;
        Partials::ramp().map(|index| if index < count { 1.0 } else { 0.0 })
    }

    /// Its partials' squared amplitudes.
    #[inline(always)]
    pub fn powers(&self) -> Partials {
        (self.template * self.gain).squared() * self.modelled()
    }

    /// 1 for a partial that stands alone, and a half already when 4% of its power is a neighbour's.
    #[inline(always)]
    pub fn cleanness(&self) -> Partials {
        self.purity.squared().squared().squared().squared()
    }

    pub fn power(&self) -> f32 {
        self.powers().sum()
    }

    pub fn report(&self, framing: &Framing) -> NoteReport {
        let tuned_bins = self.fundamental_bins * self.ratios.0[0];
        NoteReport {
            id: self.cue.id,
            part: self.cue.part,
            key: self.cue.key,
            given_semitones: self.cue.semitones(),
            pitch_semitones: hz_to_semitones(tuned_bins * framing.bin_hz()),
            onset_sample: self.cue.onset_sample,
            offset_sample: self.cue.offset_sample,
            activity: self.course.activity,
            power: self.power(),
            overlapped_share: self.overlapped_share,
            presence: self.support.presence(),
            place: self.image.place(),
            kind: self.manner.kind,
        }
    }
}
