//! Every control changes its parameter, inside a gesture.

use egui::{Event, Key, Modifiers, MouseWheelUnit, Rect, Role, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use nice_plug::prelude::{Param, Params};

use super::rig::{Call, Rig, gesture, note, sounding};
use crate::editor::{Tap, size};

/// Drags the knob, resets it, and types `typed` to get `shown`.
fn drive_knob(rig: &mut Rig, param: &impl Param, typed: &str, shown: &str) {
    let (name, default) = (param.name(), param.default_normalized_value());
    let field = format!("{name} value");
    let dial = rig.rect(name).center();
    rig.drag(dial, vec2(0.0, 30.0));
    assert!(param.unmodulated_normalized_value() < default, "{name}");
    let mut calls = rig.host.take_calls();
    calls.dedup();
    assert_eq!(calls, gesture(param), "{name}");

    rig.click_at(dial, 2);
    assert_eq!(param.unmodulated_normalized_value(), default, "{name}");
    assert!(rig.host.take_calls().ends_with(&gesture(param)), "{name}");

    rig.type_into(&field, typed, Key::Enter);
    assert_eq!(rig.read(&field), shown);
    assert_eq!(rig.host.take_calls(), gesture(param), "{name}");
}

/// Clicks each value but the default, which comes first, and then resets.
fn drive_switch(rig: &mut Rig, param: &impl Param, values: &[&str]) {
    assert_eq!(param.step_count(), Some(values.len() - 1));
    for value in &values[1..] {
        rig.click(&format!("{}: {value}", param.name()));
        assert_eq!(param.to_string(), *value);
        assert_eq!(rig.host.take_calls(), gesture(param));
    }
    rig.click_at(rig.rect(param.name()).center(), 2);
    assert_eq!(param.to_string(), values[0]);
    assert_eq!(rig.host.take_calls(), gesture(param));
}

#[test]
fn every_parameter_has_a_control() {
    let mut rig = Rig::new();
    let notes: Vec<_> = (1..=16).map(|number| note(number, 60)).collect();
    rig.feed(&sounding(&notes), 1);
    for (id, param, _) in rig.params.param_map() {
        // SAFETY: `rig.params` is alive.
        let name = unsafe { param.name() };
        assert!(rig.harness.query_by_label(name).is_some(), "{id}");
    }
}

#[test]
fn every_knob_drags_resets_and_takes_a_typed_value() {
    let rig = &mut Rig::new();
    let params = rig.params.clone();
    drive_knob(rig, &params.source_gain_db, "-6", "-6.0 dB");
    drive_knob(rig, &params.rest_gain_db, "-inf", "-inf dB");
    drive_knob(rig, &params.focus_percent, "75 %", "75.0%");
    drive_knob(rig, &params.split_key, "f#2", "F#2");
    drive_knob(rig, &params.auto_parts, "99", "8");
    drive_knob(rig, &params.tuning_hz, "442,5 Hz", "442.5 Hz");
    drive_knob(rig, &params.transpose_semitones, "-12", "-12 st");
    drive_knob(rig, &params.bend_range_semitones, "48", "48.0 st");
    drive_knob(rig, &params.guide_delay_ms, "25", "25.0 ms");
    drive_knob(rig, &params.release_ms, "1.5 s", "1500.0 ms");
}

#[test]
fn every_switch_takes_each_value_and_resets() {
    let rig = &mut Rig::new();
    let params = rig.params.clone();
    drive_switch(rig, &params.output, &["Isolate", "Remove", "Remix"]);
    drive_switch(rig, &params.guide, &["MIDI", "Sidechain", "Auto"]);
    drive_switch(
        rig,
        &params.parts_by,
        &["Channel", "MPE", "Voice", "Key Split"],
    );
    drive_switch(rig, &params.instrument, &["Sustained", "Piano"]);
    drive_switch(rig, &params.mode, &["Studio", "Balanced", "Live"]);
}

#[test]
fn the_source_steps_round_is_chosen_from_a_menu_and_resets() {
    let mut rig = Rig::new();
    for (button, source) in [("Previous part", 16), ("Next part", 1), ("Next part", 2)] {
        rig.click(button);
        assert_eq!(rig.params.source.value(), source);
        assert_eq!(rig.host.take_calls(), gesture(&rig.params.source));
    }
    rig.click("Choose the source");
    rig.click("Choose Part 12");
    assert_eq!(rig.params.source.value(), 12);
    rig.click_at(rig.rect("Source").center(), 2);
    assert_eq!(rig.params.source.value(), 1);
}

#[test]
fn bypass_toggles() {
    let mut rig = Rig::new();
    for bypassed in [true, false] {
        rig.click("Bypass");
        assert_eq!(rig.params.bypass.value(), bypassed);
        assert_eq!(rig.host.take_calls(), gesture(&rig.params.bypass));
    }
}

#[test]
fn junk_escape_and_a_mere_click_leave_a_value_alone() {
    let mut rig = Rig::new();
    for (text, key) in [
        ("loud", Key::Enter),
        ("NaN", Key::Enter),
        ("415", Key::Escape),
        ("", Key::Enter),
    ] {
        rig.type_into("Tuning value", text, key);
        assert_eq!(rig.read("Tuning value"), "440.0 Hz", "{text}");
    }
    assert_eq!(rig.host.take_calls(), []);
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut rig = Rig::new();
    let dial = rig.rect("Tuning").center();
    rig.drag(dial, vec2(0.0, -50.0));
    assert_eq!(rig.read("Tuning value"), "460.0 Hz");
    rig.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag(dial, vec2(0.0, -50.0));
    assert_eq!(rig.read("Tuning value"), "462.0 Hz");
}

#[test]
fn the_wheel_and_the_arrow_keys_step_a_knob() {
    let mut rig = Rig::new();
    rig.harness.hover_at(rig.rect("Transpose").center());
    rig.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, 3.0),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
    });
    rig.harness.run_steps(10);
    assert_eq!(rig.params.transpose_semitones.value(), 3);

    rig.harness.get_by_label("Transpose").focus();
    rig.settle();
    rig.harness.key_press(Key::ArrowDown);
    rig.settle();
    assert_eq!(rig.params.transpose_semitones.value(), 2);
}

#[test]
fn closing_in_mid_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    let tuning = rig.params.tuning_hz.as_ptr();
    rig.press(rig.rect("Tuning").center());
    rig.harness.step();
    assert_eq!(rig.host.take_calls(), [Call::Begin(tuning)]);
    drop(rig.harness);
    assert_eq!(rig.host.take_calls(), [Call::End(tuning)]);
}

#[test]
fn a_click_leaves_the_keyboard_to_the_host() {
    let mut rig = Rig::new();
    for name in ["Tuning", "Output: Remove", "Bypass"] {
        rig.click(name);
        assert!(!rig.harness.ctx.egui_wants_keyboard_input(), "{name}");
    }
}

#[test]
fn controls_explain_themselves() {
    let mut rig = Rig::new();
    for (name, tooltip) in [
        ("Tuning", "frequency of A4"),
        ("Mode: Live", "at most 24 ms"),
    ] {
        assert!(!rig.shows(tooltip));
        rig.point_at(rig.rect(name).center());
        assert!(rig.shows(tooltip), "{name}");
    }
}

#[test]
fn zoom_is_applied_and_saved() {
    let mut rig = Rig::new();
    for (button, choice, zoom) in [("Zoom", "150%", 1.5), ("Untutti", "75%", 0.75)] {
        rig.click(button);
        rig.click(choice);
        assert_eq!(rig.harness.ctx.zoom_factor(), zoom);
        assert_eq!(size::saved_zoom(&rig.params), zoom);
    }
}

#[test]
fn the_corner_resizes_the_window_down_to_the_smallest_size() {
    let mut rig = Rig::new();
    for (by, wanted) in [
        (vec2(100.0, 50.0), size::DEFAULT + vec2(100.0, 50.0)),
        (vec2(-500.0, -400.0), size::SMALLEST),
    ] {
        rig.drag(rig.rect("Resize").center(), by);
        assert_eq!(rig.harness.ctx.content_rect().size(), wanted);
    }
}

#[test]
fn in_the_smallest_window_all_controls_are_inside_and_apart() {
    let rig = Rig::open(Tap::default(), size::SMALLEST);
    let window = Rect::from_min_size(egui::Pos2::ZERO, size::SMALLEST);
    let controls = [Role::Button, Role::Slider].map(|role| rig.harness.get_all_by_role(role));
    let rects: Vec<Rect> = controls
        .into_iter()
        .flatten()
        .map(|node| node.rect().shrink(0.1))
        .collect();
    for (index, rect) in rects.iter().enumerate() {
        assert!(rect.is_positive() && window.contains_rect(*rect), "{rect}");
        assert!(
            !rects[..index].iter().any(|other| other.intersects(*rect)),
            "{rect}"
        );
    }
}

#[test]
fn in_a_window_forced_smaller_the_controls_are_reached_by_scrolling() {
    let mut rig = Rig::open(Tap::default(), vec2(400.0, 300.0));
    rig.harness.get_by_label("Mode: Live").scroll_to_me();
    rig.settle();
    rig.settle();
    rig.click("Mode: Live");
    assert_eq!(rig.params.mode.to_string(), "Live");
}
