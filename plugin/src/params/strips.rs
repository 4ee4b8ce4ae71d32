//! The mixer's parameters: a gain, a pan, a mute and a solo for each part and for the rest.

use std::sync::Arc;

use nice_plug::prelude::*;
use untutti_engine::{Mix, Pan, Part, Strip, Strips};

use super::{gain, text, whole};

/// Gives the upper half of a fader's travel to the 21 dB in which a mix is balanced.
const FADER_SKEW: f32 = 2.0;
/// As many as a page of CLAP's remote controls holds.
const PARTS_PER_PAGE: usize = 8;

#[derive(Params)]
pub struct StripParams {
    #[id = "fader"]
    pub gain_db: FloatParam,
    #[id = "pan"]
    pub pan_points: IntParam,
    #[id = "mute"]
    pub mute: BoolParam,
    #[id = "solo"]
    pub solo: BoolParam,
}

impl StripParams {
    /// The gain is named Fader, as Rest Gain is another parameter.
    fn new(owner: &str) -> Self {
        let ((min, max), factor) = (Mix::GAIN_DB.into_inner(), FADER_SKEW);
        let travel = FloatRange::Skewed { min, max, factor };
        let [left, right] = [-1.0, 1.0].map(|side| Pan::new(side).points());
        Self {
            gain_db: gain(&format!("{owner} Fader"), 0.0, travel),
            pan_points: whole(&format!("{owner} Pan"), 0, left..=right)
                .with_value_to_string(Arc::new(|points| Pan::from_points(points).to_string()))
                .with_string_to_value(Arc::new(|text| text::parse_pan(text).map(Pan::points))),
            mute: BoolParam::new(format!("{owner} Mute"), false),
            solo: BoolParam::new(format!("{owner} Solo"), false),
        }
    }

    pub fn value(&self) -> Strip {
        let mut strip = Strip::default();
        strip.gain_db = self.gain_db.value();
        strip.pan = Pan::from_points(self.pan_points.value());
        (strip.mute, strip.solo) = (self.mute.value(), self.solo.value());
        strip
    }
}

#[derive(Params)]
pub struct MixerParams {
    /// By [`Part::index`].
    #[nested(array, group = "Part")]
    pub parts: [StripParams; Part::COUNT],
    #[nested(id_prefix = "rest", group = "Rest")]
    pub rest: StripParams,
}

impl Default for MixerParams {
    fn default() -> Self {
        Self {
            parts: std::array::from_fn(|index| StripParams::new(&format!("Part {}", index + 1))),
            rest: StripParams::new("Rest"),
        }
    }
}

impl MixerParams {
    pub fn strips(&self) -> Strips {
        let mut strips = Strips::default();
        strips.parts = self.parts.each_ref().map(StripParams::value);
        strips.rest = self.rest.value();
        strips
    }

    /// One kind of control to a page, as on a desk. The rest's page also has `output`, without
    /// which none of them is heard.
    pub fn add_pages(&self, section: &mut impl RemoteControlsSection, output: &impl Param) {
        self.add_pages_of(section, "Faders", |strip| &strip.gain_db);
        self.add_pages_of(section, "Pans", |strip| &strip.pan_points);
        self.add_pages_of(section, "Mutes", |strip| &strip.mute);
        self.add_pages_of(section, "Solos", |strip| &strip.solo);
        section.add_page("Rest", |page| {
            page.add_param(&self.rest.gain_db);
            page.add_param(&self.rest.pan_points);
            page.add_param(&self.rest.mute);
            page.add_param(&self.rest.solo);
            page.add_param(output);
        });
    }

    fn add_pages_of<P: Param>(
        &self,
        section: &mut impl RemoteControlsSection,
        kind: &str,
        control: fn(&StripParams) -> &P,
    ) {
        let firsts = (1..).step_by(PARTS_PER_PAGE);
        for (first, strips) in firsts.zip(self.parts.chunks(PARTS_PER_PAGE)) {
            let name = format!("{kind} {first}-{}", first + strips.len() - 1);
            section.add_page(name, |page| {
                strips.iter().for_each(|it| page.add_param(control(it)));
            });
        }
    }
}
