//! Weights the filter's estimate of each part: takes out what is not the part's, and adds what is.
//!
//! The filter gives a note whatever lies on its partials, and nothing else. In a band that includes
//! the other players' share of the chord, and leaves out attacks, breath and reverb. A trained
//! network sees the evidence for each band, and sets the gains of the pieces in `split`.

mod axis;
mod bands;
mod combs;
mod doubt;
mod features;
mod focus;
mod history;
mod mix;
mod rota;
mod split;
mod tail;

pub use mix::Findings;

use crate::dsp::network::{Features, Network, State, sigmoid};
use crate::dsp::simd::Lanes;
use crate::frame::Frame;
use crate::model::{NoteFeatures, Priors};
use crate::training::Example;
use crate::{Framing, GuideSource, Kind, Observer, Part, Spectrum, Stage};
use axis::Axis;
use bands::Bands;
use combs::Combs;
use doubt::Doubt;
use history::History;
use mix::MixFeatures;
use rota::Rota;
use split::{Gains, Powers, Split, UNWEIGHTED};
use tail::Tail;

const WEIGHTS: &[u8] = include_bytes!("../../weights/weighting.bf16");
/// Real instruments are rougher than those of training, and the network doubts their estimates too much.
const REAL_LOGITS: Gains = Lanes([0.5, 0.0, 0.5, 0.0]);
/// So are real voices, the more so with the effects of a production.
const SUNG_LOGITS: Gains = Lanes([1.0, 0.0, 1.0, 0.0]);
/// What the filter leaves on a plucked note's partials has not faded with it, and is seldom its own.
const PLUCKED_LOGITS: Gains = Lanes([0.5, -2.0, 0.5, -2.0]);

/// What is remembered of one part.
struct Memory {
    axis: Axis,
    histories: Vec<History>,
    state: State,
    tail: Tail,
    gains: Vec<Gains>,
    /// The last frame in which the part sounded.
    frame_number: Option<usize>,
}

pub struct Weighting {
    bands: Bands,
    mix_features: MixFeatures,
    level: f32,
    doubt: Doubt,
    /// How far this frame's gains go from the filter's estimate to the network's.
    strength: f32,
    drum_hit: f32,
    rota: Rota,
    network: Network,
    memories: Vec<Memory>,
    /// These are of the part at hand.
    combs: Combs,
    sums: Vec<Lanes<8>>,
    features: Vec<Features>,
}

impl Weighting {
    pub fn new(framing: &Framing) -> Self {
        let bands = Bands::new(framing);
        let count = bands.count();
        Self {
            mix_features: MixFeatures::new(framing, &bands),
            level: 1.0,
            doubt: Doubt::default(),
            strength: 0.0,
            drum_hit: 0.0,
            rota: Rota::EVERY_FRAME,
            network: Network::new(WEIGHTS, count),
            memories: Part::all()
                .map(|_| Memory {
                    axis: Axis::LEFT,
                    histories: vec![History::EMPTY; count],
                    state: State::new(count),
                    tail: Tail::default(),
                    gains: vec![UNWEIGHTED; count],
                    frame_number: None,
                })
                .collect(),
            combs: Combs::new(&bands),
            sums: vec![Lanes::ZERO; count],
            features: vec![Features::ZERO; count],
            bands,
        }
    }

    pub fn reset(&mut self) {
        self.mix_features.reset();
        self.doubt = Doubt::default();
        for memory in self
            .memories
            .iter_mut()
            .filter(|memory| memory.frame_number.is_some())
        {
            memory.histories.fill(History::EMPTY);
            memory.state.reset();
            memory.tail = Tail::default();
            (memory.axis, memory.frame_number) = (Axis::LEFT, None);
        }
    }

    /// Begins a frame in which `count` parts sound, and says whether the rest of its weighting is needed at all.
    pub fn begin(
        &mut self,
        frame: &Frame,
        priors: &Priors,
        count: usize,
        observer: &dyn Observer,
    ) -> bool {
        // The network was trained on given notes. Heard ones already are what the audio shows.
        let runs = frame.stages.runs(Stage::Weighting) && frame.settings.guide != GuideSource::Auto;
        self.strength = if runs {
            self.doubt.follow(frame, priors, count)
        } else {
            0.0
        };
        self.drum_hit = priors.drum_hit;
        self.rota = if observer.wants_examples() {
            Rota::EVERY_FRAME
        } else {
            Rota::new(count, &frame.framing)
        };
        self.strength > 0.0 || frame.focus != 0.0 || observer.wants_examples()
    }

    /// Whether the parts with this turn get new gains in this frame.
    pub fn is_due(&self, turn: usize, frame: &Frame) -> bool {
        self.rota.is_due(turn, frame)
    }

    /// Notes that a part sounds in this frame, and says whether its gains must be decided.
    pub fn attend(&mut self, part: Part, turn: usize, frame: &Frame) -> bool {
        let last = self.memories[part.index()]
            .frame_number
            .replace(frame.number());
        last.is_none_or(|last| last + 1 != frame.number()) || self.is_due(turn, frame)
    }

    /// Looks at the frame as a whole, before its parts are weighted.
    pub fn survey(&mut self, findings: &Findings<'_>) {
        self.level = findings.level;
        mix::describe(&mut self.mix_features, &self.bands, findings);
    }

    /// Decides the gains for one part, which [`Self::apply`] then uses.
    pub fn decide(
        &mut self,
        part: Part,
        estimate: &Spectrum,
        all_parts: &Spectrum,
        notes: impl Iterator<Item = NoteFeatures>,
        frame: &Frame,
        observer: &mut dyn Observer,
    ) {
        let memory = &mut self.memories[part.index()];
        // The memories fade by the time between two decisions.
        let framing = &self.rota.framing(&frame.framing);
        memory.axis.follow(estimate, self.level, framing);
        let split = Split {
            bands: &self.bands,
            axis: memory.axis,
            mix: &frame.spectrum,
            estimate,
        };
        split::measure(split, all_parts, &mut self.sums);
        let mut kind = Kind::Sustained;
        if self.strength > 0.0 || observer.wants_examples() {
            self.combs.clear();
            for note in notes {
                combs::add(&mut self.combs, &self.bands, &note, &frame.framing);
                kind = note.kind;
            }
            let evidence = features::Evidence {
                mix_features: &self.mix_features,
                combs: &self.combs,
                sums: &self.sums,
                level: self.level,
                kind,
            };
            features::describe(
                &evidence,
                framing,
                &mut memory.histories,
                &mut self.features,
            );
        }
        if observer.wants_examples() {
            let products = |truth: &Spectrum| split.products(truth);
            observer.example(&Example::of_weighting(
                part,
                frame,
                &self.features,
                &products,
            ));
        }
        if self.strength > 0.0 {
            let (logits, _) = self.network.run(
                &self.features,
                &mut memory.state,
                self.rota.pace(&frame.framing),
            );
            let bias = match kind {
                Kind::Plucked => PLUCKED_LOGITS,
                Kind::Sung => SUNG_LOGITS,
                Kind::Sustained | Kind::Piano => REAL_LOGITS,
            };
            let mut power = 0.0;
            for ((gains, logits), sums) in memory.gains.iter_mut().zip(logits).zip(&self.sums) {
                *gains = sigmoid(*logits + bias);
                power += (gains.squared() * Powers::of(sums).pieces).sum();
            }
            // A part that has been alone is given all that follows its notes, but a drum is no echo.
            let resting = self.combs.resting();
            let is_allowed = memory.tail.allows(power, resting > 0.0, framing);
            let kept = f32::from(is_allowed) * (1.0 - self.drum_hit * resting);
            for gains in &mut memory.gains {
                *gains = UNWEIGHTED + (*gains * kept - UNWEIGHTED) * self.strength;
            }
        } else {
            memory.gains.fill(UNWEIGHTED);
        }
        if frame.focus != 0.0 {
            for (gains, sums) in memory.gains.iter_mut().zip(&self.sums) {
                *gains = focus::focused(*gains, &Powers::of(sums), frame.focus);
            }
        }
    }

    /// Weights the estimate of a part that has been decided, or that of one of its notes, which
    /// gets `share` of what the part takes from the remainder.
    pub fn apply(&self, part: Part, frame: &Frame, share: f32, estimate: &mut Spectrum) {
        let memory = &self.memories[part.index()];
        split::weight(
            &self.bands,
            memory.axis,
            &memory.gains,
            &frame.spectrum,
            share,
            estimate,
        );
    }
}
