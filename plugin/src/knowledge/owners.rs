//! Which track of the score each part's knowledge is about. Part numbers move as tracks are
//! picked, or as another version of the file is loaded.

use untutti_engine::Part;

use crate::score::{PlayableScore, Track};

/// For each part, the one whose knowledge it takes over, if any.
pub type Sources = [Option<Part>; Part::COUNT];

/// A track that stops being a part stays the owner of its number, until another needs that.
#[derive(Default)]
pub struct Owners([Option<Track>; Part::COUNT]);

impl Owners {
    /// `None` if nothing has moved.
    pub fn follow(&mut self, playable: &PlayableScore) -> Option<Sources> {
        let parts = Vec::from_iter(Part::all());
        let tracks = Vec::from_iter(Part::all().map(|part| playable.track_of(part)));
        let matches: Sources = std::array::from_fn(|index| {
            let track = tracks[index].as_ref()?;
            let owns = |part: &Part| self.0[part.index()].as_ref().is_some_and(|it| it.is(track));
            // Of tracks with one name, each keeps its own.
            [parts[index]].into_iter().chain(Part::all()).find(owns)
        });
        let sources: Sources = std::array::from_fn(|index| {
            let both = self.0[index].as_ref().zip(tracks[index].as_ref());
            let is_ousted = both.is_some_and(|(owner, track)| owner.shares_file_with(track));
            let has_moved = matches.contains(&Some(parts[index]));
            matches[index].or((!is_ousted && !has_moved).then_some(parts[index]))
        });
        for ((owner, track), source) in self.0.iter_mut().zip(tracks).zip(sources) {
            *owner = track.or(owner.take().filter(|_| source.is_some()));
        }
        (!Part::all().map(Some).eq(sources)).then_some(sources)
    }
}
