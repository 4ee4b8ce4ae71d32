//! The spectrogram of what has been heard, by its place on the timeline, for the editor to lay the
//! notes over. It is not saved.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use untutti_score::Features;

use super::stretches::extent;

/// Half an hour, in 24 MB.
const MOST_TILES: usize = 352;
/// The level of 1. That of 255 is a little over full scale.
const QUIETEST_DB: f32 = -120.0;

#[derive(Default)]
pub struct SongSpectrogram(Mutex<Tiles>);

#[derive(Default)]
struct Tiles {
    /// Tile 0 begins where the timeline does.
    by_index: BTreeMap<i64, Arc<Tile>>,
    revisions: u64,
}

/// A few seconds.
#[derive(Clone)]
pub struct Tile {
    /// Higher after each change to any tile.
    pub revision: u64,
    /// For each column, the level at each pitch of [`Features::SEMITONES`]. Silence is 0.
    pub levels: Vec<[u8; Features::BINS]>,
    highest_level: u8,
    /// From the first column with a sound to the last.
    sounded_seconds: Option<Range<f64>>,
}

impl Tile {
    pub const COLUMNS: usize = 256;
    /// One frame of the features.
    pub const COLUMN_SECONDS: f64 = 0.02;
    pub const LEVEL_STEP_DB: f32 = 0.5;
}

impl SongSpectrogram {
    /// Those with these indices that have been heard.
    pub fn tiles(&self, indices: Range<i64>) -> Vec<(i64, Arc<Tile>)> {
        let tiles = &self.lock().by_index;
        let shared = |(&index, tile): (&i64, &Arc<Tile>)| (index, tile.clone());
        tiles.range(indices).map(shared).collect()
    }

    pub fn highest_level(&self) -> u8 {
        let tiles = &self.lock().by_index;
        (tiles.values().map(|it| it.highest_level).max()).unwrap_or_default()
    }

    pub fn sounded_seconds(&self) -> Option<Range<f64>> {
        let tiles = &self.lock().by_index;
        extent(tiles.values().filter_map(|it| it.sounded_seconds.clone()))
    }

    /// Replaces a column. When it is full, the tile that is farthest from there goes.
    pub(super) fn set(&self, column: i64, amplitudes: &[f32; Features::BINS]) {
        let level = |it: f32| ((20.0 * it.log10() - QUIETEST_DB) / Tile::LEVEL_STEP_DB) as u8;
        let levels = amplitudes.map(level);
        let highest_level = levels.into_iter().max().unwrap_or_default();
        let index = column.div_euclid(Tile::COLUMNS as i64);
        let Tiles {
            by_index,
            revisions,
        } = &mut *self.lock();
        if highest_level == 0 && !by_index.contains_key(&index) {
            return;
        }
        let tile = Arc::make_mut(by_index.entry(index).or_insert_with(|| {
            Arc::new(Tile {
                revision: 0,
                levels: vec![[0; Features::BINS]; Tile::COLUMNS],
                highest_level: 0,
                sounded_seconds: None,
            })
        }));
        *revisions += 1;
        tile.revision = *revisions;
        tile.levels[column.rem_euclid(Tile::COLUMNS as i64) as usize] = levels;
        tile.highest_level = tile.highest_level.max(highest_level);
        if highest_level > 0 {
            let seconds = column as f64 * Tile::COLUMN_SECONDS;
            let sounded = tile.sounded_seconds.take().into_iter();
            tile.sounded_seconds = extent(sounded.chain(Some(seconds..seconds)));
        }
        if by_index.len() > MOST_TILES
            && let Some(farthest) = by_index.keys().copied().max_by_key(|it| it.abs_diff(index))
        {
            by_index.remove(&farthest);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Tiles> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_an_hour_around_the_playhead_is_kept_and_silence_takes_no_room() {
        let spectrogram = SongSpectrogram::default();
        for tile in 0..2 * MOST_TILES as i64 {
            spectrogram.set(tile * Tile::COLUMNS as i64, &[0.1; Features::BINS]);
        }
        spectrogram.set(-1, &[0.0; Features::BINS]);
        let tiles = spectrogram.tiles(i64::MIN..i64::MAX);
        assert_eq!((tiles.len(), tiles[0].0), (MOST_TILES, MOST_TILES as i64));
        let Range { start, end } = spectrogram.sounded_seconds().unwrap();
        assert_eq!(((end - start) / 60.0).round(), 30.0);
    }
}
