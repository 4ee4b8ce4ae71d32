//! Turns Ctrl-C and a closed terminal into an error, so that unfinished files are cleared away as
//! after any other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use anyhow::{Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, a first signal asks the work to stop, and a second one ends the process.
pub fn listen() -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, INTERRUPTED.clone())?;
        flag::register(signal, INTERRUPTED.clone())?;
    }
    #[cfg(unix)]
    listen_for_hangup()?;
    Ok(())
}

/// Both the terminal and the shell may send a hangup, so a second one is no more urgent.
#[cfg(unix)]
fn listen_for_hangup() -> Result<()> {
    use libc::{SIG_IGN, SIGHUP, sigaction};
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    let inherited = unsafe {
        let mut action: sigaction = std::mem::zeroed();
        sigaction(SIGHUP, std::ptr::null(), &raw mut action);
        action.sa_sigaction
    };
    // `nohup` asks that the work go on.
    if inherited != SIG_IGN {
        flag::register(SIGHUP, INTERRUPTED.clone())?;
    }
    Ok(())
}

pub fn has_happened() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn check() -> Result<()> {
    ensure!(!has_happened(), "interrupted; nothing was written");
    Ok(())
}
