//! The editor among a desktop's keys, scales and toolkits. These need an X11 display.

use serde_json::json;
use untutti_tests::{BareVst3, Call, Host, Window};

use crate::editor::{BYPASS_BUTTON, DEFAULT_SIZE, click, idle_a_while};
use crate::threads::{every_daw, idle_until};

/// Hardware codes.
const TAB: u8 = 23;
const SPACE: u8 = 65;
const F5: u8 = 71;
const DELETE: u8 = 119;

#[test]
#[ignore = "needs a display"]
fn keys_that_the_editor_does_not_use_reach_the_host_after_a_click() {
    let window = Window::default();
    for mut host in every_daw().map(|new_daw| new_daw()) {
        host.open_editor(window.handle());
        click(&mut *host, &window, BYPASS_BUTTON);
        idle_until(&mut *host, |host, _| {
            host.save_state()["params"]["bypass"] == json!({ "bool": true })
        });
        let before = host.save_state();
        for (struck, passed) in [
            (&[SPACE][..], SPACE),
            (&[DELETE], DELETE),
            (&[TAB, F5], F5),
            (&[SPACE], SPACE),
        ] {
            struck.iter().for_each(|&key| window.strike(key));
            let mut heard = Vec::new();
            idle_until(&mut *host, |_, _| {
                heard.extend(window.keys_heard());
                heard.contains(&(passed, false))
            });
            assert_eq!(heard, [(passed, true), (passed, false)]);
        }
        host.close_editor();
        assert_eq!(host.save_state(), before);
        idle_until(&mut *host, |_, _| window.editor_size().is_none());
    }
}

#[test]
#[ignore = "needs a display"]
fn an_editor_that_the_host_shows_late_is_drawn() {
    for mut host in every_daw().map(|new_daw| new_daw()) {
        let window = Window::default();
        window.hold_editors_back();
        host.open_editor(window.handle());
        idle_a_while(&mut *host, 200);
        assert!(!window.is_drawn_on());
        window.show_editor();
        idle_until(&mut *host, |_, _| window.is_drawn_on());
        host.close_editor();
    }
}

/// The host's frame has the size that it was last told of, which is at first the one `asked` for.
#[track_caller]
fn assert_frames(host: &mut BareVst3, window: &Window, asked: [i32; 2], scale: f32) {
    let expected = DEFAULT_SIZE.map(|side| (side as f32 * scale) as u32);
    let told = host
        .calls()
        .into_iter()
        .rev()
        .find_map(|call| match call.0 {
            Call::Resize(size) => Some(size),
            _ => None,
        });
    assert_eq!(told.unwrap_or(asked).map(i32::cast_unsigned), expected);
    assert_eq!(window.editor_size(), Some(expected));
}

#[test]
#[ignore = "needs a display"]
fn a_vst3_editor_fills_its_frame_at_the_desktops_scale_or_else_the_hosts() {
    let cases = [
        (Some(1.5), None, 1.5),
        (None, Some(2.0), 2.0),
        (Some(2.0), Some(1.5), 2.0),
    ];
    for (desktop_scale, host_scale, expected) in cases {
        let (window, host) = (Window::default(), &mut BareVst3::default());
        window.with_desktop_scale(desktop_scale, || {
            let asked = host.open_scaled_editor(window.handle(), host_scale);
            assert_frames(host, &window, asked, expected);
            host.close_editor();
        });
    }
}

#[test]
#[ignore = "needs a display"]
fn a_vst3_editor_follows_a_new_scale_and_keeps_its_size_in_points() {
    let (window, host) = (Window::default(), &mut BareVst3::default());
    window.with_desktop_scale(None, || {
        let asked = host.open_scaled_editor(window.handle(), None);
        for scale in [2.0, 1.5, 1.0] {
            host.scale_editor(scale);
            assert_frames(host, &window, asked, scale);
        }
        host.close_editor();
    });
    let saved = host.save_state()["fields"]["editor_size"].take();
    assert_eq!(saved, json!(DEFAULT_SIZE).to_string());
}
