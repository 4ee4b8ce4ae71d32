//! What is known of the parts before they play: their profile, and their places.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use untutti_engine::{Engine, Lesson, Pan, Part, Profile, ProfileError};

use super::Sources;
use crate::arguments::{GuideFlags, label};
use crate::input::{cannot_read, open_file};
use crate::terminal::warn_about;

/// Where the user says that parts are in the recording.
pub type Places = BTreeMap<Part, Pan>;

pub fn read_profile(path: &Path) -> Result<Profile> {
    let read = || {
        let mut bytes = Vec::new();
        let most_bytes = Profile::LARGEST_BYTES as u64 + 1;
        open_file(path)?.take(most_bytes).read_to_end(&mut bytes)?;
        let profile = Profile::from_bytes(&bytes);
        // A foreign or a newer file may have any size, and is better called by its name.
        let is_damaged = matches!(profile, Err(ProfileError::Damaged));
        ensure!(
            !is_damaged || bytes.len() <= Profile::LARGEST_BYTES,
            "it has more than {} bytes, which no profile has",
            Profile::LARGEST_BYTES
        );
        let profile = profile?;
        ensure!(!profile.is_empty(), "the profile has learned no part");
        Ok(profile)
    };
    read().with_context(|| cannot_read(path))
}

/// Of two flags for one part, the later holds.
pub fn places(flags: &GuideFlags, parts: &BTreeMap<Part, String>) -> Result<Places> {
    let mut places = Places::new();
    for (choice, place) in &flags.place {
        let parts = choice.parts("--place", parts)?;
        places.extend(parts.into_iter().map(|part| (part, *place)));
    }
    Ok(places)
}

impl Sources<'_> {
    /// For when the parts are known.
    pub(super) fn tell_engine_of_parts(&mut self) -> Result<()> {
        let places = places(self.flags, &self.guide.parts)?;
        if self.stream.mix_is_stereo() {
            for (part, place) in places {
                self.stream.engine().set_place(part, Some(place));
            }
        } else if !places.is_empty() {
            warn_about(self.mix, "it is mono, so --place does nothing");
        }
        self.stream.engine().set_profile(self.profile.clone());
        let parts = self.guide.parts.iter();
        let cold = parts.filter(|&(&part, _)| self.profile.heard_seconds(part) == 0.0);
        let cold = Vec::from_iter(cold.map(|(&part, name)| label(part, name)));
        if let Some(path) = self.flags.profile.as_ref().filter(|_| !cold.is_empty()) {
            let (noun, verb) = match cold.len() {
                1 => ("part", "starts"),
                _ => ("parts", "start"),
            };
            let cold = cold.join(", ");
            warn_about(
                path,
                format_args!("it does not know {noun} {cold}, which {verb} cold"),
            );
        }
        Ok(())
    }
}

/// The engine's profile with all that it has learned since. The engine is left with none.
pub fn take_profile(engine: &mut Engine) -> Profile {
    let mut lesson = Lesson::default();
    engine.copy_lesson(&mut lesson);
    engine.set_profile(Profile::default()).with(&lesson)
}
