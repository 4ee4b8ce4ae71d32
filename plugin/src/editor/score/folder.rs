//! The file system as the file dialog sees it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use untutti_score::SCORE_EXTENSIONS;

const HOME_FOLDERS: [&str; 4] = ["Desktop", "Documents", "Downloads", "Music"];

/// For all instances, as a project's files lie together.
static LAST: Mutex<Option<PathBuf>> = Mutex::new(None);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub is_file: bool,
    sorted_as: String,
    pub name: String,
    pub path: PathBuf,
}

pub struct Folder {
    pub path: PathBuf,
    /// Its folders and then its scores, but none that are hidden.
    pub entries: Vec<Entry>,
}

impl Folder {
    pub fn open(path: &Path) -> std::io::Result<Self> {
        let path = std::path::absolute(path)?;
        let entry = |entry: std::fs::DirEntry| {
            let (name, path) = (entry.file_name().display().to_string(), entry.path());
            let (is_file, sorted_as) = (!path.is_dir(), name.to_lowercase());
            let is_score = (sorted_as.rsplit_once('.'))
                .is_some_and(|(_, extension)| SCORE_EXTENSIONS.contains(&extension));
            (!name.starts_with('.') && (is_score || !is_file)).then_some(Entry {
                is_file,
                sorted_as,
                name,
                path,
            })
        };
        let mut entries = Vec::from_iter(path.read_dir()?.flatten().filter_map(entry));
        entries.sort();
        Ok(Self { path, entries })
    }

    /// The one that was last used, or else the first place that can be read.
    pub fn first() -> Self {
        let last = LAST.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let mut paths = last.into_iter().chain(places().into_iter().map(|it| it.1));
        let readable = paths.find_map(|path| Self::open(&path).ok());
        readable.unwrap_or(Self {
            path: PathBuf::new(),
            entries: Vec::new(),
        })
    }
}

/// The next dialog opens beside this file.
pub fn remember(file: &Path) {
    *LAST.lock().unwrap_or_else(PoisonError::into_inner) = file.parent().map(Path::to_owned);
}

/// Where a search may begin, each with its name.
pub fn places() -> Vec<(String, PathBuf)> {
    let mut places = Vec::new();
    if let Some(home) = std::env::home_dir() {
        places.push(("Home".to_owned(), home.clone()));
        places.extend(HOME_FOLDERS.map(|name| (name.to_owned(), home.join(name))));
    }
    if cfg!(windows) {
        places.extend(('C'..='Z').map(|drive| (format!("{drive}:"), format!("{drive}:\\").into())));
    } else {
        let roots = [("Computer", "/"), ("Volumes", "/Volumes")];
        places.extend(roots.map(|(name, path)| (name.to_owned(), path.into())));
    }
    places.retain(|(_, path)| path.is_dir());
    places
}
