//! The faders, pans, mutes and solos, the output meter, and the room that sixteen parts get.

use egui::{Key, Rect, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::prelude::{Param, Params};
use untutti_engine::Output;

use super::rig::{Call, Rig, gesture, note, sounding};
use crate::editor::{Tap, size};
use crate::params::{Choice, UntuttiParams};

#[test]
fn each_row_keeps_its_gain_when_another_is_selected() {
    let mut rig = Rig::new();
    rig.feed(&sounding(&[note(1, 72), note(2, 40)]), 1);
    rig.type_into("Part 2 Fader value", "+3", Key::Enter);
    rig.click("Select Part 2");
    rig.type_into("Part 1 Fader value", "-inf", Key::Enter);
    rig.type_into("Rest Pan value", "l 40", Key::Enter);
    let shown = ["Part 1 Fader", "Part 2 Fader", "Rest Pan"];
    let shown = shown.map(|name| rig.read(&format!("{name} value")));
    assert_eq!(shown, ["-inf", "3.0", "L40"]);
    let strips = rig.params.mixer.strips();
    assert_eq!(strips.parts[1].gain_db, 3.0);
    assert_eq!(strips.rest.pan.position(), -0.4);
}

#[test]
fn touching_any_control_switches_to_remix_before_its_own_gesture() {
    let mut rig = Rig::new();
    let params = rig.params.clone();
    let strip = &params.mixer.parts[0];
    for (name, param) in [
        ("Part 1 Fader", strip.gain_db.as_ptr()),
        ("Part 1 Pan", strip.pan_points.as_ptr()),
        ("Part 1 Mute", strip.mute.as_ptr()),
        ("Rest Solo", params.mixer.rest.solo.as_ptr()),
    ] {
        rig.host.automate(&params.output, Choice(Output::Remove));
        rig.click(name);
        let mut calls = rig.host.take_calls();
        calls.retain(|&call| call != Call::Set(param));
        assert_eq!(calls[..3], gesture(&params.output), "{name}");
        assert_eq!(calls[3..], [Call::Begin(param), Call::End(param)], "{name}");
        assert_eq!(params.mix().output, Output::Remix);
    }
    assert!(strip.mute.value() && params.mixer.rest.solo.value());
    rig.click("Part 1 Mute");
    assert_eq!(rig.host.take_calls(), gesture(&strip.mute));
    assert!(!strip.mute.value());
}

#[test]
fn a_slider_is_dragged_and_a_double_click_resets_it() {
    let mut rig = Rig::new();
    let pan = rig.rect("Part 1 Pan").center();
    rig.drag(pan, vec2(-20.0, 0.0));
    assert_eq!(rig.read("Part 1 Pan value"), "L40");
    rig.click_at(pan, 2);
    assert_eq!(rig.read("Part 1 Pan value"), "C");
}

#[test]
fn a_silent_part_has_a_row_while_its_strip_is_in_use() {
    let mut rig = Rig::new();
    assert!(!rig.shows("Part 9 Solo"));
    rig.host.automate(&rig.params.mixer.parts[8].solo, true);
    rig.settle();
    rig.click("Part 9 Solo");
    assert!(!rig.params.mixer.parts[8].solo.value());
}

#[test]
fn the_meter_falls_and_the_clip_light_stays_until_it_is_clicked() {
    let is_lit = |rig: &Rig| {
        let light = rig.harness.get_by_label("Clip light");
        light.accesskit_node().toggled() == Some(egui::accesskit::Toggled::True)
    };
    let mut rig = Rig::new();
    rig.tap.see_output(&[&mut [0.0, -1.0], &mut [0.1, 0.0]], 2);
    rig.harness.step();
    assert_eq!(rig.read("Output level"), "0 dB, -20 dB");
    assert!(!is_lit(&rig));

    // A bounce may have clipped before the window was opened.
    let tap = Tap::default();
    tap.see_output(&[&mut [1.01]], 1);
    let mut rig = Rig::open(tap, size::DEFAULT);
    rig.tap.see_output(&[&mut [0.5]], 1);
    rig.harness.step();
    assert_eq!(rig.read("Output level"), "-6 dB, -6 dB");
    rig.wait(2.0);
    assert_eq!(rig.read("Output level"), "silent, silent");
    assert!(is_lit(&rig));
    rig.click("Clip light");
    assert!(!is_lit(&rig));
}

#[test]
fn with_the_settings_folded_the_smallest_window_shows_all_sixteen_parts_and_the_rest() {
    let mut rig = Rig::open(Tap::default(), size::SMALLEST);
    let notes: Vec<_> = (1..=16).map(|it| note(it, 40 + it as u8)).collect();
    rig.feed(&sounding(&notes), 1);
    rig.click("Settings");
    assert!(!rig.shows("Guide: MIDI"));
    let sliders = rig.harness.get_all_by_role(Role::Slider);
    let rects: Vec<Rect> = sliders.map(|node| node.rect().shrink(0.1)).collect();
    assert!(rects.len() > 2 * 17);
    for (index, rect) in rects.iter().enumerate() {
        assert!(!rects[..index].iter().any(|other| other.intersects(*rect)));
    }
    rig.click("Part 16 Mute");
    assert!(rig.params.mixer.parts[15].mute.value());

    let loaded = UntuttiParams::default();
    loaded.deserialize_fields(&rig.params.serialize_fields());
    assert!(crate::editor::settings::are_folded(&loaded));
    rig.click("Settings");
    assert!(rig.shows("Guide: MIDI"));
}
