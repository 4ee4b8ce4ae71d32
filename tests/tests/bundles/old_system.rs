//! A system that the editor's toolkit cannot run on, such as macOS 13.

use std::process::Command;

use crate::material::*;
use crate::threads::every_daw;

/// Debug builds take any system for such a one while this is set.
const DRILL: &str = "UNTUTTI_OLD_SYSTEM_DRILL";

#[test]
fn a_system_that_is_too_old_is_offered_no_editor_and_still_separates() {
    let is_drill = std::env::var_os(DRILL).is_some();
    for mut host in every_daw().map(|new_daw| new_daw()) {
        assert_eq!(host.offers_editor(), !is_drill);
        assert!(isolates(&held_tone(RATE_HZ, 1).bounce(&mut *host), 0));
    }
    if !is_drill {
        // Other tests share this process's environment.
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output = again.arg("old_system::").env(DRILL, "1").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains(" 1 passed"), "{report}");
    }
}
