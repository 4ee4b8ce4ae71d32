//! Bundles the library that cargo built for these tests, with the bundler that releases use.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| bundle().expect("the bundles can be made"));

pub fn vst3() -> PathBuf {
    FOLDER.join("Untutti.vst3")
}

pub fn clap() -> PathBuf {
    FOLDER.join("Untutti.clap")
}

/// The bare library, found from a test's binary or an example's.
pub fn library() -> PathBuf {
    let test = std::env::current_exe().expect("the test has a path");
    test.with_file_name(format!("../deps/{DLL_PREFIX}untutti_plugin{DLL_SUFFIX}"))
}

/// Works in a target folder of its own, so that `target/bundled` keeps the release.
fn bundle() -> Result<PathBuf, Box<dyn Error>> {
    let library = library();
    let target = library.with_file_name("bundles");
    fs::create_dir_all(target.join("debug"))?;
    // Some test runners start a process for each test.
    let lock = File::create(target.join("lock"))?;
    lock.lock()?;

    let (stamp, built) = (
        target.join("stamp"),
        format!("{:?}", library.metadata()?.modified()?),
    );
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&built) {
        let name = library.file_name().ok_or("the library has no name")?;
        fs::copy(&library, target.join("debug").join(name))?;
        // The bundler reads bundler.toml from the current folder.
        std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
        nice_plug_xtask::bundle(&target, "untutti-plugin", &[], false)?;
        fs::write(stamp, built)?;
    }
    let folder = target.join("bundled");
    if cfg!(all(windows, target_env = "gnu")) {
        keep_loaded(&folder.join("Untutti.clap"))?;
        keep_loaded(&folder.join("Untutti.vst3/Contents/x86_64-win/Untutti.vst3"))?;
        keep_loaded(&library)?;
    }
    Ok(folder)
}

/// With MinGW, Rust never returns a library's thread-local slots, and Windows has only about a
/// thousand. Loading it anew for every test would use them up.
fn keep_loaded(path: &Path) -> Result<(), libloading::Error> {
    // SAFETY: it is this project's plugin, which does nothing on being loaded.
    unsafe { libloading::Library::new(path) }.map(std::mem::forget)
}
