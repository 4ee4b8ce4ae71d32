//! The parameters, and how they become the engine's structs of controls.
//!
//! Projects store IDs and normalised automation, so no ID, range or order of choices may change.

mod change;
mod choice;
mod strips;
mod text;

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, RwLock};

use nice_plug::prelude::*;
use untutti_engine::{Engine, GuideSource, Instrument, Mix, Mode, Output, Part, PartsBy, Settings};

pub use change::{Change, set_normalized};
pub use choice::Choice;
use choice::choice;
pub use strips::{MixerParams, StripParams};
pub use text::parse_pan;

use crate::knowledge::Knowledge;
use crate::modified::Modified;
use crate::score::ScoreStore;
use crate::state;

/// Bends a range so that the first third of a control's travel covers a ninth of it.
const FINE_LOW_END_SKEW: f32 = 0.5;

#[derive(Params)]
pub struct UntuttiParams {
    /// Counted from 1.
    #[id = "source"]
    pub source: IntParam,
    #[id = "output"]
    pub output: EnumParam<Choice<Output>>,
    #[id = "source_gain"]
    pub source_gain_db: FloatParam,
    #[id = "rest_gain"]
    pub rest_gain_db: FloatParam,
    #[id = "guide"]
    pub guide: EnumParam<Choice<GuideSource>>,
    #[id = "parts_by"]
    pub parts_by: EnumParam<Choice<PartsBy>>,
    #[id = "instrument"]
    pub instrument: EnumParam<Choice<Instrument>>,
    #[id = "mode"]
    pub mode: EnumParam<Choice<Mode>>,
    #[id = "tuning"]
    pub tuning_hz: FloatParam,
    #[id = "transpose"]
    pub transpose_semitones: IntParam,
    #[id = "bend_range"]
    pub bend_range_semitones: FloatParam,
    #[id = "guide_delay"]
    pub guide_delay_ms: FloatParam,
    #[id = "release"]
    pub release_ms: FloatParam,
    #[id = "split_key"]
    pub split_key: IntParam,
    #[id = "auto_parts"]
    pub auto_parts: IntParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[id = "focus"]
    pub focus_percent: FloatParam,
    #[nested]
    pub mixer: MixerParams,

    #[persist = "format"]
    format: RwLock<u32>,
    /// By [`Part::index`]; empty for a part that the user has not named.
    #[persist = "part_names"]
    pub part_names: RwLock<[String; Part::COUNT]>,
    /// Width and height in logical points, once the editor has had a size.
    #[persist = "editor_size"]
    pub editor_size: RwLock<Option<[u32; 2]>>,
    /// The editor's zoom, once the user has chosen one.
    #[persist = "editor_zoom"]
    pub editor_zoom_percent: RwLock<Option<u32>>,
    #[persist = "settings_folded"]
    pub settings_folded: AtomicBool,
    #[persist = "score"]
    pub score: ScoreStore,
    #[persist = "knowledge"]
    pub knowledge: Knowledge,

    pub modified: Arc<Modified>,
}

impl Default for UntuttiParams {
    fn default() -> Self {
        let (settings, mix) = (Settings::default(), Mix::default());
        let modified = Arc::<Modified>::default();
        let knowledge = Knowledge::new(modified.clone());
        Self {
            source: whole("Source", 1, 1..=Part::COUNT as i32)
                .with_value_to_string(Arc::new(|number| format!("Part {number}")))
                .with_string_to_value(Arc::new(text::parse_part)),
            output: choice("Output"),
            source_gain_db: even_gain("Source Gain", mix.source_gain_db),
            rest_gain_db: even_gain("Rest Gain", mix.rest_gain_db),
            guide: choice("Guide"),
            parts_by: choice("Parts By"),
            instrument: choice("Instrument"),
            mode: choice("Mode").non_automatable(),
            tuning_hz: linear("Tuning", settings.tuning_hz, Settings::TUNING_HZ).with_unit(" Hz"),
            transpose_semitones: whole(
                "Transpose",
                settings.transpose_semitones,
                Settings::TRANSPOSE_SEMITONES,
            )
            .with_unit(" st"),
            bend_range_semitones: skewed(
                "Bend Range",
                settings.bend_range_semitones,
                Settings::BEND_RANGE_SEMITONES,
            )
            .with_unit(" st"),
            guide_delay_ms: milliseconds(linear(
                "Guide Delay",
                settings.guide_delay_ms,
                Settings::GUIDE_DELAY_MS,
            )),
            release_ms: milliseconds(skewed("Release", settings.release_ms, Settings::RELEASE_MS)),
            split_key: whole("Split Key", settings.split_key, Settings::SPLIT_KEY)
                .with_value_to_string(formatters::v2s_i32_key_formatter())
                .with_string_to_value(Arc::new(text::parse_key)),
            auto_parts: whole("Auto Parts", settings.auto_parts, Settings::AUTO_PARTS),
            bypass: BoolParam::new("Bypass", mix.bypass).make_bypass(),
            focus_percent: linear(
                "Focus",
                Engine::DEFAULT_FOCUS_PERCENT,
                Engine::FOCUS_PERCENT,
            )
            .with_unit("%"),
            mixer: MixerParams::default(),
            format: RwLock::new(state::FORMAT),
            part_names: RwLock::default(),
            editor_size: RwLock::default(),
            editor_zoom_percent: RwLock::default(),
            settings_folded: AtomicBool::default(),
            score: ScoreStore::new(modified.clone(), knowledge.clone()),
            knowledge,
            modified,
        }
    }
}

impl UntuttiParams {
    pub fn settings(&self) -> Settings {
        Settings {
            guide: self.guide.value().0,
            parts_by: self.parts_by.value().0,
            instrument: self.instrument.value().0,
            tuning_hz: self.tuning_hz.value(),
            transpose_semitones: self.transpose_semitones.value(),
            bend_range_semitones: self.bend_range_semitones.value(),
            guide_delay_ms: self.guide_delay_ms.value(),
            release_ms: self.release_ms.value(),
            split_key: self.split_key.value() as u8,
            auto_parts: self.auto_parts.value() as u8,
        }
    }

    pub fn mix(&self) -> Mix {
        Mix {
            source: Part::from_index((self.source.value() - 1) as usize).unwrap_or_default(),
            output: self.output.value().0,
            source_gain_db: self.source_gain_db.value(),
            rest_gain_db: self.rest_gain_db.value(),
            bypass: self.bypass.value(),
        }
    }
}

fn whole<T: Into<i32>>(name: &str, default: T, range: RangeInclusive<T>) -> IntParam {
    let (min, max) = range.into_inner();
    let (min, max) = (min.into(), max.into());
    IntParam::new(name, default.into(), IntRange::Linear { min, max })
        .with_string_to_value(Arc::new(text::parse_whole))
}

fn linear(name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
    let (min, max) = range.into_inner();
    in_tenths(name, default, FloatRange::Linear { min, max })
}

fn skewed(name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
    let ((min, max), factor) = (range.into_inner(), FINE_LOW_END_SKEW);
    in_tenths(name, default, FloatRange::Skewed { min, max, factor })
}

/// Steps make a value survive the host's normalisation exactly: 0 dB stays 0 dB.
fn in_tenths(name: &str, default: f32, range: FloatRange) -> FloatParam {
    FloatParam::new(name, default, range)
        .with_step_size(0.1)
        .with_value_to_string(formatters::v2s_f32_rounded(1))
        .with_string_to_value(Arc::new(text::parse_number))
}

fn milliseconds(param: FloatParam) -> FloatParam {
    param
        .with_unit(" ms")
        .with_string_to_value(Arc::new(text::parse_milliseconds))
}

fn even_gain(name: &str, default_db: f32) -> FloatParam {
    let (min, max) = Mix::GAIN_DB.into_inner();
    gain(name, default_db, FloatRange::Linear { min, max })
}

fn gain(name: &str, default_db: f32, range: FloatRange) -> FloatParam {
    in_tenths(name, default_db, range)
        .with_unit(" dB")
        .with_value_to_string(Arc::new(text::format_gain))
        .with_string_to_value(Arc::new(text::parse_gain))
}
