//! Singers from plain notes: finds the scoops, slides and vibrato that the guide leaves out.
//!
//! For every part that plays one unbent note at a time, a trained network looks for the pitch near
//! the guide's, and says whether the part strays from its notes as a voice does. If so, the contour
//! goes into the part's cues as pitch bends would have put it there. Other parts are left alone.

mod candidates;
mod contour;
mod line;
mod salience;
mod verdict;

use arrayvec::ArrayVec;

use super::{Cue, Cues};
use crate::dsp::network::{Network, Pass, State};
use crate::frame::Frame;
use crate::training::Example;
use crate::{Framing, Instrument, Kind, NoteReport, Observer, Origin, Part, Stage};
use candidates::{CANDIDATES, FEATURES, Features};
use contour::Contour;
use line::Line;
use salience::Salience;
use verdict::Verdict;

const WEIGHTS: &[u8] = include_bytes!("../../../weights/contour.bf16");

/// One part's tracking.
struct Track {
    line: Option<Line>,
    state: State,
    contour: Option<Contour>,
    /// The part's last cue, kept going while the voice outlasts it.
    sustained: Option<Cue>,
    verdict: Verdict,
}

pub struct Singers {
    salience: Salience,
    network: Network<FEATURES, 4>,
    features: Vec<Features>,
    tracks: Vec<Track>,
    /// It takes a step about every Studio hop, whatever the mode.
    step_samples: i64,
    waited_samples: i64,
    /// The parts that this frame has yet to look into, and whether each was sung.
    due: ArrayVec<(Part, Line, bool), { Part::COUNT }>,
}

impl Singers {
    pub fn new(framing: &Framing) -> Self {
        let step_samples = framing.hop_samples * framing.hops_per_studio_hop();
        Self {
            salience: Salience::new(framing, step_samples),
            network: Network::new(WEIGHTS, CANDIDATES),
            features: vec![Features::ZERO; CANDIDATES],
            tracks: Part::all()
                .map(|_| Track {
                    line: None,
                    state: State::new(CANDIDATES),
                    contour: None,
                    sustained: None,
                    verdict: Verdict::default(),
                })
                .collect(),
            step_samples: step_samples as i64,
            waited_samples: 0,
            due: ArrayVec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.salience.reset();
        self.due.clear();
        self.waited_samples = 0;
        for track in self.tracks.iter_mut().filter(|track| track.line.is_some()) {
            track.state.reset();
            (track.line, track.contour, track.sustained, track.verdict) =
                (None, None, None, Verdict::default());
        }
    }

    /// Takes one channel of the hop that completes the next frame.
    pub fn hear(&mut self, channel: usize, hop: &[f32]) {
        self.salience.hear(channel, hop);
    }

    /// How many parts the next call of [`Self::begin`] is likely to find due.
    pub fn lines_due(&self, cues: &Cues, framing: &Framing) -> usize {
        let steps = self.waited_samples + framing.hop_samples as i64 >= self.step_samples;
        let is_due = |(part, track): &(Part, &Track)| {
            let is_cued = || cues.notes.iter().any(|cue| cue.part == Some(*part));
            steps && track.verdict.is_open() && (track.contour.is_some() || is_cued())
        };
        Part::all().zip(&self.tracks).filter(is_due).count()
    }

    /// Between the middles of the last two short windows.
    fn at_sample(&self, frame: &Frame) -> i64 {
        frame.end_sample() - 3 * self.step_samples / 2
    }

    pub fn begin(
        &mut self,
        frame: &Frame,
        modelled: &[NoteReport],
        cues: &[Cue],
        observer: &dyn Observer,
    ) {
        let at_sample = self.at_sample(frame);
        for (part, track) in Part::all().zip(&mut self.tracks) {
            let mut own = cues.iter().filter(|cue| cue.part == Some(part)).peekable();
            if let Some(first) = own.peek().filter(|cue| cue.id.origin == Origin::Midi) {
                track.line.get_or_insert_with(|| Line::new(first));
            }
            if let Some(line) = &mut track.line {
                line.follow(own, at_sample, frame);
            }
        }
        self.waited_samples += frame.framing.hop_samples as i64;
        if self.waited_samples >= self.step_samples {
            self.waited_samples = 0;
            self.find_due(frame, modelled, observer);
        }
    }

    pub fn bend(&mut self, frame: &Frame, cues: &mut Cues) {
        for (part, track) in Part::all().zip(&mut self.tracks) {
            track.bend(part, frame, cues);
        }
    }

    fn find_due(&mut self, frame: &Frame, modelled: &[NoteReport], observer: &dyn Observer) {
        let at_sample = self.at_sample(frame);
        let step_seconds = frame.framing.seconds(self.step_samples);
        let runs = frame.stages.runs(Stage::Singers);
        let listens = !frame.silent && frame.settings.instrument != Instrument::Piano;
        self.due.clear();
        for (part, track) in Part::all().zip(&mut self.tracks) {
            let is_sung = |note: &NoteReport| note.part == Some(part) && note.kind == Kind::Sung;
            let was_sung = track.contour.take().is_some() || modelled.iter().any(is_sung);
            let Some(line) = track
                .line
                .filter(|line| listens && line.is_trackable(at_sample, frame))
            else {
                continue;
            };
            if runs {
                track.verdict.wait(step_seconds);
            }
            if track.verdict.is_open() && (runs || observer.wants_examples()) {
                self.due.insert(0, (part, line, was_sung));
            }
        }
        if !self.due.is_empty() {
            self.salience.analyse();
        }
    }

    /// Says whether there was a part left to look into.
    pub fn follow_next(
        &mut self,
        frame: &Frame,
        noise: f32,
        cues: &[Cue],
        observer: &mut dyn Observer,
    ) -> bool {
        let Some((part, line, was_sung)) = self.due.pop() else {
            return false;
        };
        let (at_sample, step_seconds) = (
            self.at_sample(frame),
            frame.framing.seconds(self.step_samples),
        );
        candidates::describe(
            &line,
            cues,
            &self.salience,
            at_sample,
            &frame.framing,
            &mut self.features,
        );
        if observer.wants_examples() {
            observer.example(&Example::of_contour(
                part,
                frame,
                &self.features,
                line.note.semitones(),
            ));
        }
        if frame.stages.runs(Stage::Singers) {
            let track = &mut self.tracks[part.index()];
            for pass in Pass::ALL {
                self.network
                    .take(pass, &self.features, &mut track.state, 1.0);
            }
            let (outputs, [sung, logits @ ..]) = (self.network.outputs(), self.network.summary().0);
            let is_sung = track.verdict.judge(sung, was_sung, noise, step_seconds);
            track.contour = is_sung.then(|| {
                Contour::read(
                    outputs,
                    logits,
                    line.note.semitones(),
                    frame.end_sample(),
                    self.step_samples,
                )
            });
        }
        true
    }
}

impl Track {
    fn bend(&mut self, part: Part, frame: &Frame, cues: &mut Cues) {
        let last = self.sustained.take();
        let Some(contour) = &self.contour else { return };
        let is_own = |cue: &Cue| cue.part == Some(part) && cue.id.origin == Origin::Midi;
        let sustains = contour.is_voiced();
        if let Some(last) =
            last.filter(|last| sustains && cues.notes.iter().all(|cue| cue.id != last.id))
        {
            let next = cues.notes.iter().find(|cue| is_own(cue));
            let offset_sample = next.map(|next| next.onset_sample.max(last.onset_sample));
            // When there is no room, the note ends as the guide said.
            let _ = cues.notes.try_push(Cue {
                offset_sample,
                ..last
            });
        }
        let own = cues.notes.iter().copied().filter(is_own);
        self.sustained = own.max_by_key(|cue| cue.id).filter(|_| sustains);
        for cue in cues.notes.iter_mut().filter(|cue| is_own(cue)) {
            contour.bend(cue, frame);
        }
    }
}
