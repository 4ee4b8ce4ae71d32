//! Moves files so that, if one move fails, all before it are taken back.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::output::cannot_write;

struct Move {
    from: PathBuf,
    to: PathBuf,
    /// Whichever of the two the user knows.
    shown: PathBuf,
}

/// All earlier results leave before a new one comes, so a folder never holds some of each.
#[derive(Default)]
pub struct Plan {
    leaving: Vec<Move>,
    coming: Vec<Move>,
}

impl Plan {
    pub fn set_aside(&mut self, place: PathBuf, hidden: PathBuf) {
        self.leaving.push(Move {
            from: place.clone(),
            to: hidden,
            shown: place,
        });
    }

    pub fn put_in_place(&mut self, place: PathBuf, hidden: PathBuf) {
        self.coming.push(Move {
            from: hidden,
            to: place.clone(),
            shown: place,
        });
    }

    pub fn carry_out(self) -> Result<()> {
        let mut done: Vec<Move> = Vec::new();
        for next in self.leaving.into_iter().chain(self.coming) {
            // A disk that ignores case shows one file under two claimed names.
            if next.from == next.shown && next.from.symlink_metadata().is_err() {
                continue;
            }
            if let Err(error) = fs::rename(&next.from, &next.to) {
                for Move { from, to, .. } in done.iter().rev() {
                    // What stays behind is found in the hidden folder, and named.
                    let _ = fs::rename(to, from);
                }
                return Err(error).with_context(|| cannot_write(&next.shown));
            }
            done.push(next);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_at_any_move_takes_back_all_before_it() {
        for failing in 0..4 {
            let folder = tempfile::tempdir().unwrap();
            let path = |name: &str| folder.path().join(name);
            let names = ["a", "b", "new-a", "new-b"];
            for name in names {
                fs::write(path(name), name).unwrap();
            }
            let mut targets = ["old-a", "old-b", "a", "b"];
            targets[failing] = "no/such/folder";
            let mut plan = Plan::default();
            plan.set_aside(path("a"), path(targets[0]));
            plan.set_aside(path("b"), path(targets[1]));
            plan.put_in_place(path(targets[2]), path("new-a"));
            plan.put_in_place(path(targets[3]), path("new-b"));
            assert!(plan.carry_out().is_err());
            assert_eq!(
                names.map(|name| fs::read_to_string(path(name)).unwrap()),
                names
            );
            assert_eq!(folder.path().read_dir().unwrap().count(), names.len());
        }
    }
}
