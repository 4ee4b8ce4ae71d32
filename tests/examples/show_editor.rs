//! Plays a recording through the CLAP bundle in real time, unheard, with the editor open in an X11
//! window: for looking at the editor, and for its screenshot.
//!
//! `show_editor [FOLDER [STATE]]`. FOLDER holds a case as `cargo xtask eval` reads it, and `demo`,
//! the default, is the demo ensemble. STATE is the plugin's saved state, as JSON.
//!
//! Each line of input plays the recording once: `route` with its MIDI, and any other without. The
//! transport is stopped in between, and the end of the input closes the editor.

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    x11::main()
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("this example needs Linux")
}

#[cfg(target_os = "linux")]
mod x11 {
    use std::error::Error;
    use std::sync::mpsc::{RecvTimeoutError, channel};
    use std::time::{Duration, Instant};

    use clack_extensions::gui::PluginGui;
    use untutti::Case;
    use untutti_tests::{Clap, Host, Player, Take};
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, WindowClass};

    const DEMO_RATE_HZ: u32 = 48_000;
    const BLOCK_SAMPLES: usize = 1024;

    pub fn main() -> Result<(), Box<dyn Error>> {
        let mut arguments = std::env::args().skip(1);
        let take = Take::of(&match arguments.next().as_deref() {
            None | Some("demo") => Case::demo(DEMO_RATE_HZ, 2)?,
            Some(folder) => Case::load(folder.as_ref())?,
        });
        let mut host = Clap::default();
        if arguments
            .next()
            .is_some_and(|state| !host.load_state(state.as_bytes()))
        {
            return Err("the plugin refused the state".into());
        }
        host.activate(take.setup());

        let (display, screen) = x11rb::connect(None)?;
        let (window, root) = (display.generate_id()?, display.setup().roots[screen].root);
        let class = WindowClass::INPUT_OUTPUT;
        display.create_window(
            0,
            window,
            root,
            0,
            0,
            1,
            1,
            0,
            class,
            0,
            &Default::default(),
        )?;
        display.map_window(window)?.check()?;
        host.open_editor(window as usize);

        let mut play = |take: &Take, start: usize| -> Result<(), Box<dyn Error>> {
            take.play(&mut host, start..start + BLOCK_SAMPLES);
            host.idle();
            let (gui, plugin) = host.extension::<PluginGui>();
            let size = gui.get_size(&plugin).ok_or("the editor has no size")?;
            let size = ConfigureWindowAux::new()
                .width(size.width)
                .height(size.height);
            Ok(display.configure_window(window, &size)?.check()?)
        };
        let length = |samples: usize| Duration::from_secs(samples as u64) / take.sample_rate_hz;
        let mut stopped = Take::new(take.sample_rate_hz, vec![Vec::new(); take.mix.len()]);
        stopped.transport = vec![(0, None)];
        let (sender, lines) = channel();
        std::thread::spawn(move || std::io::stdin().lines().try_for_each(|it| sender.send(it)));
        loop {
            play(&stopped, 0)?;
            let line = match lines.recv_timeout(length(BLOCK_SAMPLES)) {
                Ok(line) => line?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            let (mut take, started) = (take.clone(), Instant::now());
            take.messages.retain(|_| line == "route");
            println!("playing");
            for start in (0..take.samples()).step_by(BLOCK_SAMPLES) {
                std::thread::sleep(length(start).saturating_sub(started.elapsed()));
                play(&take, start)?;
            }
            println!("stopped");
        }
        host.close_editor();
        Ok(())
    }
}
