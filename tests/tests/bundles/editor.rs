//! Editors that open, resize and close during playback. These need a display:
//! `xvfb-run cargo test -p untutti-tests -- --ignored editor`.

use serde_json::json;
use untutti_tests::{BareVst3, Call, Host, Window, both_hosts, saved_score};

use crate::material::*;
use crate::threads::{change_mode, every_daw, idle_until, while_automated};

pub const DEFAULT_SIZE: [u32; 2] = [1080, 660];
const LARGER_SIZE: [u32; 2] = [1200, 700];
/// Places in an editor of the default size.
pub const BYPASS_BUTTON: [i16; 2] = [1020, 35];
const RESIZE_GRIP: [i16; 2] = [1074, 654];
/// Time for the editor to take in a move of the pointer. On Windows it has no thread of its own to
/// wait for, only its frame timer, and each idle can cost a frame.
const POINTER_IDLES: usize = if cfg!(windows) { 20 } else { 100 };

pub fn idle_a_while(host: &mut dyn Host, idles: usize) {
    let mut left = 0..idles;
    idle_until(host, |_, _| left.next().is_none());
}

#[test]
#[ignore = "needs a display"]
fn opening_and_closing_the_editor_does_not_change_the_audio() {
    let window = Window::default();
    let mut take = quartet(4);
    take.on_audio_thread = true;
    for mut host in both_hosts() {
        host.activate(take.setup());
        let expected = take.play(&mut *host, 0..take.samples());
        host.activate(take.setup());
        for (step, start) in (0..take.samples()).step_by(SECOND / 20).enumerate() {
            match step % 20 {
                5 => host.open_editor(window.handle()),
                15 => {
                    assert_eq!(window.editor_size(), Some(DEFAULT_SIZE));
                    host.close_editor();
                }
                _ => idle_a_while(&mut *host, 5),
            }
            let stretch = start..start + SECOND / 20;
            take.play(&mut *host, stretch.clone())
                .assert_equals(&expected.cut(stretch));
        }
        idle_until(&mut *host, |_, _| window.editor_size().is_none());
    }
}

#[test]
#[ignore = "needs a display"]
fn editors_states_modes_and_instances_come_and_go_amid_automation() {
    let (window, other_window) = (Window::default(), Window::default());
    for new_daw in every_daw() {
        while_automated(&mut *new_daw(), |host| {
            for mode in ["live", "studio", "balanced"] {
                host.open_editor(window.handle());
                change_mode(host, mode);
                host.resize_editor(LARGER_SIZE);
                idle_until(host, |_, _| window.editor_size() == Some(LARGER_SIZE));
                while_automated(&mut *new_daw(), |other| {
                    other.open_editor(other_window.handle());
                    other.close_editor();
                    idle_until(other, |_, _| other_window.editor_size().is_none());
                });
                host.close_editor();
                idle_until(host, |_, _| window.editor_size().is_none());
            }
            change_mode(host, "studio");
        });
    }
}

/// Waits for the first frame, before which there is nothing to hit. The press is brief, as egui
/// takes a long one for no click.
pub fn click(host: &mut dyn Host, window: &Window, place: [i16; 2]) {
    idle_until(host, |_, _| window.is_drawn_on());
    idle_a_while(host, POINTER_IDLES);
    window.point(place, false);
    idle_a_while(host, POINTER_IDLES);
    window.point(place, true);
    window.point(place, false);
}

#[test]
#[ignore = "needs a display"]
fn an_edit_is_saved_before_the_next_block() {
    for new_daw in every_daw() {
        // A window that the last editor drew on would look ready too soon.
        let window = Window::default();
        let mut host = new_daw();
        host.activate(quartet(1).setup());
        host.open_editor(window.handle());
        click(&mut *host, &window, BYPASS_BUTTON);
        idle_until(&mut *host, |host, _| {
            host.save_state()["params"]["bypass"] == json!({ "bool": true })
        });
        host.close_editor();
        idle_until(&mut *host, |_, _| window.editor_size().is_none());
    }
}

#[test]
#[ignore = "needs a display"]
fn a_vst3_host_hears_of_edits_and_resizes_on_its_ui_thread() {
    let (window, host) = (Window::default(), &mut BareVst3::default());
    host.open_editor(window.handle());
    click(host, &window, BYPASS_BUTTON);
    idle_until(host, |host, _| host.calls().len() >= 3);
    // A slow editor may see a whole drag in one frame, and so none. Then it is made again.
    let has_grown = |call| matches!(call, Call::Resize([width, _]) if width > 1100);
    let (from, to) = (RESIZE_GRIP, RESIZE_GRIP.map(|side| side + 40));
    let mut steps = [(from, false), (from, true), (to, true), (to, false)]
        .into_iter()
        .cycle();
    let mut idles = 0..;
    idle_until(host, |host, _| {
        if idles.next().unwrap() % POINTER_IDLES == 0 {
            let (place, pressed) = steps.next().unwrap();
            window.point(place, pressed);
        }
        host.calls().iter().any(|it| has_grown(it.0))
    });
    host.close_editor();
    let mut calls = host.calls();
    assert!(calls.iter().all(|&(_, on_ui_thread)| on_ui_thread));
    calls.retain(|it| !matches!(it.0, Call::Resize(_)));
    let gesture = [Call::BeginEdit, Call::Edit(1.0), Call::EndEdit];
    assert_eq!(calls, gesture.map(|call| (call, true)));
}

#[test]
#[ignore = "needs a display"]
fn a_dropped_score_is_fitted_by_one_playback_and_a_click_on_a_name_isolates_its_part() {
    const SECOND_NAME: [i16; 2] = [740, 266];
    let (window, folder) = (Window::default(), tempfile::tempdir().unwrap());
    let (path, take) = (folder.path().join("a b.mid"), unguided(quartet(6)));
    std::fs::write(&path, crate::fit::as_written(&quartet_notes())).unwrap();
    for mut host in every_daw().map(|new_daw| new_daw()) {
        let host = &mut *host;
        host.open_editor(window.handle());
        idle_a_while(host, POINTER_IDLES);
        window.drop_on_editor(&path, || idle_a_while(host, 1));
        idle_until(host, |host, _| {
            saved_score(&host.save_state())["armed"] == true
        });
        crate::fit::play_and_stop(host, &take, 0..take.samples());
        idle_until(host, |host, _| {
            saved_score(&host.save_state())["armed"] == false
        });
        click(host, &window, SECOND_NAME);
        idle_until(host, |host, _| {
            host.save_state()["params"]["source"] == json!({ "i32": 2 })
        });
        host.close_editor();
        idle_until(host, |_, _| window.editor_size().is_none());
        assert!(quality_db(take.bounce(host).main(), 2, 0..take.samples()) > SEPARATED_DB);
    }
}
