//! Weights the filter's estimate of each part: takes out what is not the part's, and adds what is.
//!
//! The filter gives a note whatever lies on its partials, and nothing else. In a band that includes
//! the other players' share of the chord, and leaves out attacks, breath and reverb. A trained
//! network sees the evidence for each band, and sets the gains of the pieces in `split`.

mod axis;
mod bands;
mod bass;
mod combs;
mod features;
mod focus;
mod history;
mod kick;
mod mix;
mod sharing;
mod split;
mod stereo;
mod tail;
mod turns;

pub use mix::Findings;
pub use split::PRODUCTS;

use crate::dsp::network::{Network, Pass, State, sigmoid};
use crate::dsp::simd::{Lanes, vectorised};
use crate::frame::Frame;
use crate::model::{Busyness, NoteFeatures, PartFeatures, TAIL_SECONDS};
use crate::training::Example;
use crate::{Event, Framing, GuideSource, Instrument, Observer, Part, Spectrum, Stage};
use axis::Axis;
use bands::Bands;
use combs::Combs;
use features::{FEATURES, Features};
use history::History;
use mix::MixFeatures;
use sharing::Sharing;
use split::{Gains, Mixing, Powers, Split, UNWEIGHTED};
use stereo::Stereo;
use tail::Tail;
use turns::Turns;

const WEIGHTS: &[u8] = include_bytes!("../../weights/weighting.bf16");
/// The four [`Gains`] and how far to cancel, padded to a whole register.
const OUTPUTS: usize = 8;
/// The margin in `stereo` makes every slope a little too flat, which the network may make up for.
const MOST_CANCELLING: f32 = 1.25;
/// What a part takes beyond its notes fades in before a phrase, and out at the end of its tail.
const FADE_IN_SECONDS: f32 = 0.1;
const FADE_OUT_SECONDS: f32 = 0.7;

/// What is remembered of one part.
struct Memory {
    axis: Axis,
    histories: Vec<History>,
    state: State,
    tail: Tail,
    mixings: Vec<Mixing>,
    /// The last frame in which the part sounded.
    frame_number: Option<usize>,
}

/// What the earlier stages know of one part.
pub struct Estimate<'a, Notes> {
    pub part: Part,
    pub spectrum: &'a Spectrum,
    /// The sum of all parts' estimates.
    pub all_parts: &'a Spectrum,
    pub features: PartFeatures,
    pub notes: Notes,
}

pub struct Weighting {
    bands: Bands,
    mix_features: MixFeatures,
    stereo: Stereo,
    sharing: Sharing,
    level: f32,
    /// How far this frame's gains go from the filter's estimate to the network's.
    strength: f32,
    busyness: Busyness,
    has_one_part: bool,
    turns: Turns,
    network: Network<FEATURES, OUTPUTS>,
    memories: Vec<Memory>,
    /// These are of the part at hand.
    combs: Combs,
    sums: Vec<Lanes<8>>,
    features: Vec<Features>,
    slopes: Vec<f32>,
    fade: f32,
    bias: Lanes<OUTPUTS>,
}

impl Weighting {
    pub fn new(framing: &Framing) -> Self {
        let bands = Bands::new(framing);
        let count = bands.count();
        let memory = |_| Memory {
            axis: Axis::at(-1.0),
            histories: vec![History::EMPTY; count],
            state: State::new(count),
            tail: Tail::default(),
            mixings: vec![Mixing::ZERO; count],
            frame_number: None,
        };
        Self {
            mix_features: MixFeatures::new(framing, &bands),
            stereo: Stereo::new(&bands),
            sharing: Sharing::new(&bands),
            level: 1.0,
            strength: 0.0,
            busyness: Busyness::CALM,
            has_one_part: false,
            turns: Turns::EVERY_FRAME,
            network: Network::new(WEIGHTS, count),
            memories: Part::all().map(memory).collect(),
            combs: Combs::new(&bands),
            sums: vec![Lanes::ZERO; count],
            features: vec![Features::ZERO; count],
            slopes: vec![0.0; count],
            fade: 0.0,
            bias: Lanes::ZERO,
            bands,
        }
    }

    pub fn reset(&mut self) {
        self.mix_features.reset();
        self.stereo.reset();
        for memory in &mut self.memories {
            if memory.frame_number.take().is_some() {
                memory.histories.fill(History::EMPTY);
                memory.state.reset();
                memory.tail = Tail::default();
            }
        }
    }

    /// Begins a frame in which `count` parts sound, and says whether they are weighted at all.
    ///
    /// Where several parts are the whole mix, the filter has weighed each against the others and
    /// there is no doubt. The network would add little there, and be most of the work.
    pub fn begin(
        &mut self,
        frame: &Frame,
        busyness: &Busyness,
        count: usize,
        observer: &dyn Observer,
    ) -> bool {
        // The network was trained on given notes. Heard ones already are what the audio shows.
        let runs = frame.stages.runs(Stage::Weighting) && frame.settings.guide != GuideSource::Auto;
        // Only the weighting gives a part by itself its reverb and its breath.
        self.strength = f32::from(runs) * if count == 1 { 1.0 } else { busyness.doubt() };
        (self.busyness, self.has_one_part) = (*busyness, count == 1);
        self.turns = if observer.wants_examples() {
            Turns::EVERY_FRAME
        } else {
            Turns::new(count, &frame.framing)
        };
        self.strength > 0.0 || frame.focus != 0.0 || observer.wants_examples()
    }

    /// Whether a part, which is the `turn`th that sounds, gets new gains in this frame.
    pub fn is_due(&self, part: Part, turn: usize, frame: &Frame) -> bool {
        let last = self.memories[part.index()].frame_number;
        last.is_none_or(|last| last + 1 != frame.number()) || self.turns.is_due(turn, frame)
    }

    /// Looks at the frame as a whole, before its parts are weighted.
    pub fn survey(&mut self, findings: &Findings<'_>, framing: &Framing) {
        self.level = findings.level;
        mix::describe(&mut self.mix_features, &self.bands, findings);
        if framing.channels == 2 {
            stereo::follow(&mut self.stereo, &self.bands, findings.mix, framing);
        }
    }

    /// Gathers the evidence on one part, for [`Self::judge`].
    pub fn describe(
        &mut self,
        estimate: Estimate<'_, impl Iterator<Item = NoteFeatures>>,
        frame: &Frame,
        observer: &mut dyn Observer,
    ) {
        let (part, is_stereo) = (estimate.part, frame.framing.channels == 2);
        let given = frame.places[part.index()].filter(|_| is_stereo);
        let pan = match given {
            Some(given) => given.position(),
            None if is_stereo => estimate.features.pan.unwrap_or(0.0),
            None => -1.0,
        };
        let memory = &mut self.memories[part.index()];
        memory.axis = Axis::at(pan);
        let split = Split {
            bands: &self.bands,
            axis: memory.axis,
            mix: &frame.spectrum,
            estimate: estimate.spectrum,
        };
        split::measure(split, estimate.all_parts, &mut self.sums);
        if self.strength == 0.0 && !observer.wants_examples() {
            return;
        }
        self.combs.clear();
        for note in estimate.notes {
            combs::add(&mut self.combs, &self.bands, &note, &frame.framing);
        }
        self.fade = fade(
            &estimate.features,
            memory.tail.is_over() && self.combs.resting() > 0.0,
        );
        // What lies to one side is a guitar, and other given parts take their own share.
        let is_placed = given.is_some() || estimate.features.is_set_apart;
        let noise = self.busyness.noise() * f32::from(!is_placed && self.has_one_part);
        self.bias = bass::logits(&self.combs, &estimate.features, noise);
        let evidence = features::Evidence {
            mix_features: &self.mix_features,
            stereo: &self.stereo,
            combs: &self.combs,
            sums: &self.sums,
            level: self.level,
            part: &estimate.features,
            pan,
            has_image: is_stereo && pan.abs() <= 1.0,
            is_placed,
            is_piano: frame.settings.instrument == Instrument::Piano,
        };
        // The memories fade by the time between two turns.
        let framing = &self.turns.framing(&frame.framing);
        features::describe(
            &evidence,
            framing,
            &mut memory.histories,
            &mut self.features,
            &mut self.slopes,
        );
        if observer.wants_examples() {
            let products = |truth: &Spectrum| split.products(truth, &self.slopes, &frame.framing);
            observer.example(&Example::of_weighting(
                part,
                frame,
                &self.features,
                &products,
            ));
        }
    }

    /// Takes the network one pass further for the part that was described. The last sets its gains.
    pub fn judge(&mut self, part: Part, pass: Pass, frame: &Frame) {
        if self.strength > 0.0 {
            let (state, pace) = (
                &mut self.memories[part.index()].state,
                self.turns.pace(&frame.framing),
            );
            self.network.take(pass, &self.features, state, pace);
        }
        if pass == Pass::LAST {
            let (power, framing) = (
                decide(self, part, frame.focus),
                self.turns.framing(&frame.framing),
            );
            (self.memories[part.index()].tail).follow(power, self.combs.resting() > 0.0, &framing);
        }
    }

    /// Weights the estimate of a part that has been judged.
    pub fn apply(&mut self, part: Part, frame: &Frame, estimate: &mut Spectrum) {
        self.memories[part.index()].frame_number = Some(frame.number());
        self.apply_to_note(part, frame, 1.0, estimate);
    }

    /// The same for one of its notes, which gets `share` of what the part takes from the remainder.
    pub fn apply_to_note(&self, part: Part, frame: &Frame, share: f32, estimate: &mut Spectrum) {
        let Memory { axis, mixings, .. } = &self.memories[part.index()];
        split::weight(
            &self.bands,
            *axis,
            mixings,
            &frame.spectrum,
            share,
            estimate,
        );
    }

    /// Takes the sum of several weighted parts, for [`Self::give_way`].
    pub fn share(&mut self, frame: &Frame, all_parts: &Spectrum) {
        if frame.stages.runs(Stage::Sharing) {
            sharing::decide(&mut self.sharing, &self.bands, &frame.spectrum, all_parts);
        }
    }

    /// Lowers a weighted part or note where the parts have taken more than there is.
    pub fn give_way(&self, weighted: &mut Spectrum) {
        sharing::apply(&self.sharing, &self.bands, weighted);
    }
}

/// From 0 to 1.
fn fade(part: &PartFeatures, is_tail_over: bool) -> f32 {
    let rise = |seconds: f32| (Event::NOTE_AHEAD_SECONDS - seconds) / FADE_IN_SECONDS;
    let fall = f32::from(!is_tail_over) * (TAIL_SECONDS - part.rested_seconds) / FADE_OUT_SECONDS;
    part.ahead_seconds
        .map_or(0.0, rise)
        .max(fall)
        .clamp(0.0, 1.0)
}

vectorised! {
    /// Gives the power of what the network would take.
    fn decide(weighting: &mut Weighting, part: Part, focus: f32) -> f32 {
        let Weighting {
            network,
            memories,
            mix_features,
            combs,
            sums,
            slopes,
            strength,
            busyness,
            bias,
            fade,
            ..
        } = weighting;
        // With less focus the part may have the kick too.
        let spared = kick::spared_share(busyness.backing()) * (1.0 + focus).min(1.0);
        let mut power = Gains::ZERO;
        let faded: Gains = Lanes([1.0, *fade, 1.0, *fade]);
        let bands =
            (network.outputs().iter().zip(mix_features.bands())).zip(sums.iter().zip(&*slopes));
        for (mixing, ((logits, band), (sums, slope))) in
            memories[part.index()].mixings.iter_mut().zip(bands)
        {
            let (shares, powers) = (sigmoid(*logits + *bias), Powers::of(sums));
            power += Gains::load(&shares.0, 0).squared() * powers.pieces;
            let allowed = faded * kick::allowed_share(band.octaves, combs.lowest_octaves(), spared);
            let mut gains =
                UNWEIGHTED + (Gains::load(&shares.0, 0) * allowed - UNWEIGHTED) * *strength;
            if focus != 0.0 {
                gains = focus::focused(gains, &powers, focus);
            }
            *mixing = split::mixing(
                gains,
                &powers,
                MOST_CANCELLING * shares.0[4] * *strength * slope,
            );
        }
        power.sum()
    }
}
