//! Several mixes in one call: each into a folder of its name, on all cores.

use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use anyhow::{Result, ensure};

use crate::interrupt;
use crate::output::{NewFolders, distinct_names};
use crate::terminal::{SharedDisplay, complain};

/// Calls `work` with each mix and its folder. One that fails is reported, and stops no other.
pub fn run(
    mixes: &[PathBuf],
    out: &Path,
    work: &(dyn Fn(&Path, &Path) -> Result<()> + Sync),
) -> Result<()> {
    let mut new_folders = NewFolders::default();
    new_folders.make(out)?;
    let names = folder_names(mixes);
    let display = SharedDisplay::new(mixes.len());
    let next = AtomicUsize::new(0);
    let work_through = || {
        let mut done = Vec::new();
        while !interrupt::has_happened()
            && let index = next.fetch_add(1, Relaxed)
            && let Some(mix) = mixes.get(index)
        {
            display.show_job(&names[index], || {
                match work(mix, &out.join(&names[index])) {
                    Ok(()) => done.push(mix),
                    Err(_) if interrupt::has_happened() => {}
                    Err(error) => complain(format_args!("error: {error:#}")),
                }
            });
        }
        done
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let done = thread::scope(|scope| {
        let workers =
            Vec::from_iter((0..cores.min(mixes.len())).map(|_| scope.spawn(work_through)));
        let outcomes = workers.into_iter().map(|worker| worker.join());
        Vec::from_iter(outcomes.flat_map(|done| done.unwrap_or_else(|panic| resume_unwind(panic))))
    });
    let left = mixes.iter().filter(|mix| !done.contains(mix));
    let left = Vec::from_iter(left.map(|mix| mix.display().to_string()));
    ensure!(
        done.len() == mixes.len(),
        "{}{} of {} mixes were separated, but not {}",
        if interrupt::has_happened() {
            "interrupted; "
        } else {
            ""
        },
        done.len(),
        mixes.len(),
        left.join(", ")
    );
    Ok(())
}

fn folder_names(mixes: &[PathBuf]) -> Vec<String> {
    let stems = mixes
        .iter()
        .map(|mix| mix.file_stem().unwrap_or_default().to_string_lossy());
    let stems = Vec::from_iter(stems);
    distinct_names(&Vec::from_iter(
        stems.iter().map(|stem| (&**stem, "mix".into())),
    ))
}
