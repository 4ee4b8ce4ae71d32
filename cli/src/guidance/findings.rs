//! Tells the user how the guides and the mix went together.

use std::path::Path;

use untutti_engine::MAX_NOTES;

use super::{Guided, Played, Sources};
use crate::arguments::label;
use crate::fitting;
use crate::summary::Summary;
use crate::terminal::{clock, warn_about};

/// Lengths differ much when they differ by both of these. Less is a count-in, or a reverb's tail.
const LENGTH_TOLERANCE_SECONDS: f64 = 3.0;
const LENGTH_TOLERANCE_SHARE: f64 = 0.1;

impl Guided<'_> {
    /// For when the results are in place.
    pub fn report(&self, played: &Played) {
        let Sources {
            mix,
            flags,
            files,
            written_end,
            stream,
            ..
        } = &self.sources;
        if let Some(fit) = &self.fit {
            fitting::report(fit, &flags.settings(), mix);
        } else if let &Some((file, last_seconds)) = written_end {
            // A file's end may be padded, so a guide counts as too long only by its notes.
            let seconds = played
                .seconds
                .min(files.score.end_seconds())
                .max(last_seconds);
            let remedy = "check that they line up, or add --align";
            compare_lengths(&files.paths[file], seconds, played.seconds, remedy);
        }
        if let (Some(path), Some(seconds)) = (&flags.sidechain, stream.sidechain_seconds()) {
            compare_lengths(path, seconds, played.seconds, "check that they line up");
        }
        self.warn_of(&played.summary);
    }

    fn warn_of(&self, summary: &Summary) {
        let Sources {
            mix, flags, files, ..
        } = &self.sources;
        if summary.mix_is_silent() {
            warn_about(mix, "it is silent");
        } else if let Some(path) = flags
            .sidechain
            .as_ref()
            .filter(|_| !summary.heard_sidechain)
        {
            warn_about(path, "no pitch was found in it");
        }
        let name = |part| self.parts().get(&part).map_or("", String::as_str);
        let labels = Vec::from_iter(
            summary
                .mismatched_parts()
                .map(|part| label(part, name(part))),
        );
        if !labels.is_empty() {
            let (noun, labels) = (
                if labels.len() == 1 { "part" } else { "parts" },
                labels.join(", "),
            );
            let remedy = match flags.align || files.paths.is_empty() {
                true => "check them with --picture",
                false => "if they do not line up with it, add --align",
            };
            warn_about(
                mix,
                format_args!(
                    "the notes of {noun} {labels} do not seem to match the audio; {remedy}, and see --transpose, --tuning and --guide-delay"
                ),
            );
        }
        if summary.had_too_many_notes {
            warn_about(
                mix,
                format_args!(
                    "at times more than {MAX_NOTES} notes sounded, and the faintest went to the rest"
                ),
            );
        }
    }
}

fn compare_lengths(guide: &Path, guide_seconds: f64, mix_seconds: f64, remedy: &str) {
    if (guide_seconds - mix_seconds).abs()
        > LENGTH_TOLERANCE_SECONDS.max(LENGTH_TOLERANCE_SHARE * mix_seconds)
    {
        let (guide_length, mix_length) = (clock(guide_seconds), clock(mix_seconds));
        warn_about(
            guide,
            format_args!(
                "it plays until {guide_length}, but the recording until {mix_length}; {remedy}"
            ),
        );
    }
}
