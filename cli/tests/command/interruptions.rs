//! Signals, and what a killed run leaves behind.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Folder, assert_says, printed};

const SHORT_RUN: &str = "separate mix.wav --midi guide.mid --out out --force";

/// Hours of work, which end with the test.
struct LongRun(Child);

impl LongRun {
    /// Returns once it is writing. `on_hangup` is what it inherits.
    fn start(folder: &Folder, on_hangup: libc::sighandler_t) -> Self {
        // Silence that takes no room, after a header with an open length.
        let mut bytes = folder.read("mix.wav");
        bytes.truncate(bytes.windows(4).position(|name| name == b"data").unwrap() + 4);
        folder.write("long.wav", bytes);
        let file = std::fs::File::options()
            .write(true)
            .open(folder.path("long.wav"));
        file.unwrap().set_len(1 << 30).unwrap();

        let mut command = folder.command("separate long.wav --midi guide.mid --out out");
        // SAFETY: `signal` may be called between a fork and an exec.
        unsafe {
            command.pre_exec(move || {
                libc::signal(libc::SIGHUP, on_hangup);
                Ok(())
            })
        };
        let mut run = Self(command.stderr(Stdio::null()).spawn().unwrap());
        run.wait_for_more_than(0, folder);
        run
    }

    fn wait_for_more_than(&mut self, bytes: usize, folder: &Folder) {
        while unfinished_rest(folder).len() <= bytes {
            assert_eq!(self.0.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn send(&self, signal: &str) {
        let script = format!("kill -s {signal} {}", self.0.id());
        printed(Command::new("sh").args(["-c", &script]), 0);
    }
}

impl Drop for LongRun {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn hidden(folder: &Folder) -> Option<String> {
    let mut names = folder.list("out").into_iter();
    let name = names.find(|name| name.starts_with(".untutti-unfinished"))?;
    Some(format!("out/{name}"))
}

fn unfinished_rest(folder: &Folder) -> Vec<u8> {
    let path = hidden(folder).map(|hidden| folder.path(&format!("{hidden}/new/rest.wav")));
    path.and_then(|path| std::fs::read(path).ok())
        .unwrap_or_default()
}

#[test]
fn ctrl_c_and_a_closed_terminal_leave_nothing() {
    for signal in ["INT", "TERM", "HUP"] {
        let folder = Folder::with_one_note();
        let mut run = LongRun::start(&folder, libc::SIG_DFL);
        run.send(signal);
        assert_eq!(run.0.wait().unwrap().code(), Some(130));
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn under_nohup_the_work_goes_on() {
    let folder = Folder::with_one_note();
    let mut run = LongRun::start(&folder, libc::SIG_IGN);
    run.send("HUP");
    run.wait_for_more_than(unfinished_rest(&folder).len() + 200_000, &folder);
}

#[test]
fn the_next_run_spares_a_living_runs_files_and_clears_a_killed_ones() {
    let folder = Folder::with_one_note();
    let run = LongRun::start(&folder, libc::SIG_DFL);
    assert!(!folder.run(SHORT_RUN).contains("warning"));
    drop(run);
    assert_eq!(unfinished_rest(&folder)[..4], [0; 4]);
    folder.run(SHORT_RUN);
    assert_eq!(folder.list("out"), ["part-1.wav", "rest.wav"]);
}

#[test]
fn leftovers_that_may_still_be_needed_are_named_and_kept() {
    let folder = Folder::with_one_note();
    let files = [
        "out/.untutti-unfinished-a/running",
        "out/.untutti-unfinished-a/earlier/rest.wav",
        "out/.untutti-unfinished-b/rest.wav",
    ];
    files.iter().for_each(|name| folder.write(name, ""));
    assert_says(
        &folder.run(SHORT_RUN),
        &[
            "unfinished-a/earlier: it holds results",
            "unfinished-b: another run left",
        ],
    );
    assert!(files.iter().all(|name| folder.path(name).exists()));
}
