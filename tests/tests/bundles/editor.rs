//! Editors that open and close during playback.

use std::time::Duration;

use untutti_tests::both_hosts;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};

use crate::material::*;

#[test]
#[ignore = "needs a display: xvfb-run cargo test -p untutti-tests -- --ignored editor"]
fn opening_and_closing_the_editor_does_not_change_the_audio() {
    let (display, screen) = x11rb::connect(None).unwrap();
    let (window, root) = (
        display.generate_id().unwrap(),
        display.setup().roots[screen].root,
    );
    let (class, options) = (WindowClass::INPUT_OUTPUT, &CreateWindowAux::new());
    display
        .create_window(0, window, root, 0, 0, 1280, 1024, 0, class, 0, options)
        .unwrap();
    display.map_window(window).unwrap().check().unwrap();
    let children = || {
        display
            .query_tree(window)
            .unwrap()
            .reply()
            .unwrap()
            .children
            .len()
    };

    let mut take = quartet(4);
    take.on_audio_thread = true;
    for mut host in both_hosts() {
        host.activate(take.setup());
        let expected = take.play(&mut *host, 0..take.samples());
        host.activate(take.setup());
        host.idle();
        for (step, start) in (0..take.samples()).step_by(SECOND / 20).enumerate() {
            match step % 20 {
                5 => host.open_editor(window),
                15 => {
                    assert_eq!(children(), 1);
                    host.close_editor();
                }
                _ => std::thread::sleep(Duration::from_millis(30)),
            }
            let stretch = start..start + SECOND / 20;
            take.play(&mut *host, stretch.clone())
                .assert_equals(&expected.cut(stretch));
            host.idle();
        }
        assert_eq!(children(), 0);
    }
}
