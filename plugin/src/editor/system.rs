//! Whether the editor's toolkit can run on this system.

/// The kernel of macOS 14. On earlier ones the toolkit calls a method that is not there, and that
/// ends the host.
#[cfg(unix)]
const OLDEST_DARWIN: u32 = 23;

/// Where it cannot, hosts are told that there is no editor, and show the parameters themselves.
pub fn can_show_editor() -> bool {
    let is_drill = cfg!(debug_assertions) && std::env::var_os("UNTUTTI_OLD_SYSTEM_DRILL").is_some();
    !is_drill && !is_too_old()
}

/// macOS tells older programs a false version of itself, but not of its kernel.
#[cfg(unix)]
fn is_too_old() -> bool {
    let kernel = rustix::system::uname();
    is_old_darwin(
        &kernel.sysname().to_string_lossy(),
        &kernel.release().to_string_lossy(),
    )
}

#[cfg(not(unix))]
fn is_too_old() -> bool {
    false
}

#[cfg(unix)]
fn is_old_darwin(name: &str, release: &str) -> bool {
    let major = release
        .split('.')
        .next()
        .and_then(|it| it.parse::<u32>().ok());
    name == "Darwin" && major.is_some_and(|major| major < OLDEST_DARWIN)
}

#[cfg(all(test, unix))]
mod tests {
    use super::is_old_darwin;

    #[test]
    fn only_a_mac_before_version_14_is_too_old() {
        assert!(is_old_darwin("Darwin", "22.6.0"));
        assert!(!is_old_darwin("Darwin", "23.0.0") && !is_old_darwin("Linux", "6.1.0"));
    }
}
