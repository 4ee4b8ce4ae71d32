//! The `knowledge` field of the saved state.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};
use untutti_engine::{Part, Profile, ProfileError};

use super::Knowledge;

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    /// Learn is on.
    learning: bool,
    /// A profile's file in Base64, or empty.
    profile: String,
    /// Such as "L40", by the part's number.
    places: BTreeMap<usize, String>,
}

pub(super) fn pack(profile: &Profile) -> String {
    match profile.is_empty() {
        true => String::new(),
        false => BASE64_STANDARD.encode(profile.to_bytes()),
    }
}

fn unpack(packed: &str) -> Result<Profile, ProfileError> {
    match BASE64_STANDARD.decode(packed) {
        Ok(bytes) if bytes.is_empty() => Ok(Profile::default()),
        Ok(bytes) => Profile::from_bytes(&bytes),
        Err(_) => Err(ProfileError::Damaged),
    }
}

impl PersistentField<'_, Option<Saved>> for Knowledge {
    fn set(&self, saved: Option<Saved>) {
        let contents = &mut self.contents();
        if saved.is_none() && contents.is_loading_preset {
            return;
        }
        let saved = saved.unwrap_or_default();
        for part in Part::all() {
            let place = saved.places.get(&part.number());
            (self.bridge()).set_place(part, place.and_then(|text| text.parse().ok()));
        }
        // Some hosts load the state again at every start, which must not void a lesson.
        if saved.profile != contents.packed || saved.learning != self.is_learning() {
            let profile = unpack(&saved.profile);
            contents.unreadable = profile.as_ref().err().copied();
            (contents.offer.profile, contents.packed) =
                (profile.unwrap_or_default(), saved.profile);
            self.begin_edition(contents);
            (self.bridge()).set_learning(saved.learning && contents.unreadable.is_none());
        }
    }

    fn map<F: Fn(&Option<Saved>) -> R, R>(&self, read: F) -> R {
        let mut contents = self.contents();
        // A host may save as soon as it has stopped.
        self.take_filled_lessons(&mut contents);
        let place = |part: Part| Some((part.number(), self.place(part)?.to_string()));
        let saved = Saved {
            learning: self.is_learning(),
            profile: contents.packed.clone(),
            places: Part::all().filter_map(place).collect(),
        };
        drop(contents);
        read(&Some(saved).filter(|saved| *saved != Saved::default()))
    }
}
