//! One folder that takes results. Each has its own hidden folder, as it may be on its own disk.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::hidden::HiddenFolder;
use super::moves::Plan;
use super::{NewFolders, Staged};
use crate::output::cannot_write;

/// What may be replaced.
pub struct Guard {
    /// With every link followed.
    inputs: Vec<PathBuf>,
    force: bool,
}

impl Guard {
    pub fn new(inputs: &[impl AsRef<Path>], force: bool) -> Self {
        let inputs = inputs.iter().flat_map(|path| path.as_ref().canonicalize());
        Self {
            inputs: inputs.collect(),
            force,
        }
    }

    /// Returns whether there is something to replace.
    pub fn check(&self, path: &Path) -> Result<bool> {
        if path.symlink_metadata().is_err() {
            return Ok(false);
        }
        let real_path = path.canonicalize();
        ensure!(
            !real_path.is_ok_and(|path| self.inputs.contains(&path)),
            "{} is an input, and is never overwritten; choose another --out",
            path.display()
        );
        ensure!(
            path.is_file() || !path.exists(),
            "{}: it is not a file",
            cannot_write(path)
        );
        ensure!(
            self.force,
            "{} already exists; add --force to replace it",
            path.display()
        );
        Ok(true)
    }
}

type Claims = Box<dyn Fn() -> Vec<OsString>>;

pub struct StagedFolder {
    path: PathBuf,
    real_path: PathBuf,
    flag: &'static str,
    claims: Claims,
    hidden: HiddenFolder,
}

impl StagedFolder {
    pub fn new(
        path: &Path,
        flag: &'static str,
        claims: Claims,
        new_folders: &mut NewFolders,
    ) -> Result<Self> {
        /// A run that fails takes its empty folder away, which another may just have found there.
        const ATTEMPTS: usize = 3;
        let mut attempt = || {
            new_folders.make(path)?;
            HiddenFolder::new(path).with_context(|| cannot_write(path))
        };
        let hidden = (1..ATTEMPTS).fold(attempt(), |made, _| made.or_else(|_| attempt()))?;
        Ok(Self {
            path: path.into(),
            real_path: path.canonicalize().with_context(|| cannot_write(path))?,
            flag,
            claims,
            hidden,
        })
    }

    pub fn flag(&self) -> &'static str {
        self.flag
    }

    pub fn real_path(&self) -> &Path {
        &self.real_path
    }

    pub fn staged(&self) -> Staged {
        Staged {
            path: self.hidden.new_results(),
            destination: self.path.clone(),
        }
    }

    pub fn check_claims(&self, guard: &Guard) -> Result<()> {
        (self.claims)()
            .iter()
            .try_for_each(|name| guard.check(&self.path.join(name)).map(drop))
    }

    /// Whether both claim one file, on a system that ignores case.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.real_path == other.real_path && {
            let (own, others) = ((self.claims)(), (other.claims)());
            own.iter()
                .any(|name| others.iter().any(|other| other.eq_ignore_ascii_case(name)))
        }
    }

    pub fn plan(&self, guard: &Guard, plan: &mut Plan) -> Result<()> {
        let (new, earlier) = (self.hidden.new_results(), self.hidden.earlier_results());
        let written: Vec<_> = new
            .read_dir()
            .and_then(|entries| {
                let names = entries.map(|entry| Ok(entry?.file_name()));
                names.collect::<io::Result<_>>()
            })
            .with_context(|| cannot_write(&self.path))?;
        for name in BTreeSet::from_iter((self.claims)().iter().chain(&written)) {
            if guard.check(&self.path.join(name))? {
                plan.set_aside(self.path.join(name), earlier.join(name));
            }
        }
        for name in written {
            plan.put_in_place(self.path.join(&name), new.join(&name));
        }
        Ok(())
    }

    pub fn keep_stranded_results(&mut self) {
        self.hidden.keep_stranded_results();
    }
}
