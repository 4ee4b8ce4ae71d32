//! Works out which decoded samples are meant to be heard, and when.
//!
//! The stems start where the file does: with its picture or its sound, whichever comes first.

use std::ops::Range;

use super::Format;
use super::delay::Padding;
use super::packets::{Clock, Packets};

/// Edits and Matroska's timestamps are often in milliseconds, and two of them may be compared.
pub const ROUNDING_SECONDS: f64 = 0.002;
/// An edit's length may be rounded by this much, while the track's own is exact.
const LENGTH_ROUNDING_SECONDS: f64 = 0.001;

/// Plays a stretch of a track. With the default, all of it from its time 0 on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    /// On the file's timeline.
    pub at_seconds: f64,
    /// On the track's own clock.
    pub start_seconds: f64,
    pub length_seconds: Option<f64>,
}

/// What a file says of time.
#[derive(Default)]
pub struct Timeline {
    /// In order, on both clocks.
    pub edits: Vec<Edit>,
    /// When the first decoded sample is, on the track's own clock.
    pub first_sample_seconds: f64,
    pub picture_start_seconds: Option<f64>,
    /// Whether the length in the track's header covers all its packets.
    pub has_track_length: bool,
}

impl Timeline {
    /// Adds what the packets show. The first of them has its samples at `first_seconds`.
    pub fn completed(mut self, packets: &Packets, first_seconds: f64) -> Self {
        match packets.clock() {
            Clock::Mp4 => self.first_sample_seconds += first_seconds,
            Clock::Matroska => {
                self.first_sample_seconds = first_seconds;
                self.picture_start_seconds = packets.picture_start_seconds();
            }
            _ => {}
        }
        let duration = packets
            .track()
            .duration
            .filter(|ticks| self.has_track_length && ticks.get() > 0);
        if let (Some(last), Some(ticks)) = (self.edits.last_mut(), duration) {
            let left_seconds = packets.seconds(ticks.get().cast_signed()) - last.start_seconds;
            let shorter = last
                .length_seconds
                .filter(|seconds| seconds + LENGTH_ROUNDING_SECONDS < left_seconds);
            last.length_seconds = shorter.or(Some(left_seconds));
        }
        self
    }
}

/// Decoded samples, counted from the first, and the sample of the output at which they go.
#[derive(Clone)]
struct Span {
    decoded: Range<i64>,
    place: i64,
}

impl Span {
    /// Moves the start, and leaves each sample in its place.
    fn start_at(&mut self, position: i64) {
        self.place = self
            .place
            .saturating_add(position.saturating_sub(self.decoded.start));
        self.decoded.start = position;
    }
}

pub struct Placement {
    /// At least one.
    spans: Vec<Span>,
}

impl Placement {
    pub fn new(
        timeline: &Timeline,
        padding: &Padding,
        format: Format,
        warnings: &mut Vec<String>,
    ) -> Self {
        let samples = |seconds: f64| (seconds * f64::from(format.sample_rate_hz)).round() as i64;
        let span = |edit: &Edit| {
            let start_seconds = edit.start_seconds - timeline.first_sample_seconds;
            let end = edit
                .length_seconds
                .map_or(i64::MAX, |length| samples(start_seconds + length));
            Span {
                decoded: samples(start_seconds)..end,
                place: samples(edit.at_seconds),
            }
        };
        let mut first = span(&timeline.edits.first().copied().unwrap_or_default());
        let (rounding, delay) = (
            samples(ROUNDING_SECONDS),
            padding.delay_samples.cast_signed(),
        );
        // A timestamp before zero states the delay, but only roughly, and less surely than a codec.
        let is_known = !padding.delay_is_guessed && first.decoded.start < delay;
        if timeline.first_sample_seconds < 0.0
            && (is_known || first.decoded.start.abs_diff(delay) <= rounding.unsigned_abs())
        {
            first.decoded.start = delay;
        }
        let stated_lead = first.place;
        first.start_at(first.decoded.start.max(0));
        let picture = timeline.picture_start_seconds.map(samples);
        let mut lead = picture.map_or(stated_lead, |picture| first.place.saturating_sub(picture));
        if lead > rounding {
            // The encoder's delay has its place on the timeline, within the silence.
            warnings.push(late_start(
                format.seconds(lead.unsigned_abs()),
                picture.is_some(),
            ));
        } else {
            if first.decoded.start == 0 {
                first.start_at(skipped_delay(
                    padding,
                    lead.saturating_neg(),
                    rounding,
                    warnings,
                ));
            }
            lead = 0;
        }
        let origin = first.place.saturating_sub(lead);
        let mut spans = vec![first];
        spans.extend(timeline.edits.iter().skip(1).map(span));
        spans
            .iter_mut()
            .for_each(|span| span.place = span.place.saturating_sub(origin));
        if let (Some(cut), [sound]) = (&padding.after_sound, &mut spans[..]) {
            sound.decoded.end = cut.start.cast_signed();
            // With no place of its own, it follows without a gap.
            spans.push(Span {
                decoded: cut.end.cast_signed()..i64::MAX,
                place: i64::MIN,
            });
        }
        Self { spans }
    }

    /// The length of the output, from the edits or else from the length of the sound.
    pub fn length_samples(&self, sound_samples: Option<u64>) -> Option<u64> {
        let last = self.spans.iter().rfind(|span| span.place >= 0)?;
        let played = match last.decoded.end {
            i64::MAX => sound_samples?,
            end => end.saturating_sub(last.decoded.start).max(0).unsigned_abs(),
        };
        Some(played.saturating_add(last.place.unsigned_abs()))
    }

    /// The stretches of these decoded samples that are heard, each with the earliest place for it.
    pub fn kept(&self, decoded: Range<u64>) -> impl Iterator<Item = (u64, Range<usize>)> {
        let [start, end] =
            [decoded.start, decoded.end].map(|at| i64::try_from(at).unwrap_or(i64::MAX));
        self.spans.iter().filter_map(move |span| {
            let mut heard = span.clone();
            heard.start_at(span.decoded.start.max(start));
            let (from, until) = (heard.decoded.start, span.decoded.end.min(end));
            (from < until).then(|| {
                (
                    heard.place.max(0).unsigned_abs(),
                    (from - start) as usize..(until - start) as usize,
                )
            })
        })
    }
}

/// How much to skip of a track that starts with its encoder's delay, `early` samples before the picture.
fn skipped_delay(padding: &Padding, early: i64, rounding: i64, warnings: &mut Vec<String>) -> i64 {
    let delay = padding.delay_samples.cast_signed();
    if rounding < early && early < delay - rounding {
        return early;
    }
    let picture_agrees = early.abs_diff(delay) <= rounding.unsigned_abs();
    if padding.delay_is_guessed && !picture_agrees {
        warnings.push(format!(
            "it does not state its encoder delay, so the usual {delay} samples were removed; \
             --guide-delay can correct that"
        ));
    }
    delay
}

fn late_start(seconds: f64, has_picture: bool) -> String {
    let start = if has_picture {
        "its picture"
    } else {
        "its edit list does"
    };
    format!(
        "its sound starts {seconds:.3} s after {start}, so that much silence was put in front; the guide must include it"
    )
}
