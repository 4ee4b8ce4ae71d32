//! Every message of the status line comes when it should, and goes when it is dealt with.

use untutti_engine::Mode;

use super::rig::{Rig, note, note_on, sounding};
use crate::editor::link::Snapshot;
use crate::editor::{Tap, size, theme};

fn smallest() -> Rig {
    Rig::open(Tap::default(), size::SMALLEST)
}

/// Part 1 plays, and nothing is wrong.
fn working() -> Rig {
    let mut rig = smallest();
    rig.tap.activated(Some(Mode::Studio));
    rig.midi(1);
    assert_says(&mut rig, "Isolating Part 1.");
    rig
}

/// Keeps part 1 playing, and checks how the status line begins, and that all of it fits.
#[track_caller]
fn assert_says(rig: &mut Rig, beginning: &str) {
    rig.feed(&sounding(&[note(1, 69)]), 1);
    let status = rig.read("Status");
    assert!(status.starts_with(beginning), "{status}");
    let (font, room) = (
        egui::FontId::proportional(theme::SMALL_TYPE + 1.0),
        rig.rect("Status"),
    );
    let painter = rig.harness.ctx.debug_painter();
    let lines = painter.layout(status.clone(), font, theme::TEXT, room.width() - theme::GAP);
    assert!(lines.rows.len() <= 2, "{status}");
}

#[test]
fn it_says_what_the_output_is() {
    let rig = &mut working();
    rig.params.part_names.write().unwrap()[0] = "Oboe".into();
    rig.click("Output: Remove");
    assert_says(rig, "Removing Oboe.");
    rig.click("Output: Remix");
    assert_says(rig, "Remixing Oboe.");
    rig.click("Guide: Auto");
    assert_says(rig, "Remixing Oboe. Click a trail");
    rig.click("Bypass");
    assert_says(rig, "Bypassed");
}

#[test]
fn without_midi_it_explains_the_routing() {
    let rig = &mut smallest();
    assert_says(rig, "No MIDI has arrived.");
    assert!(!rig.shows("Note Receiver"));
    rig.click("Show me how");
    assert!(rig.shows("Bitwig") && rig.shows("Note Receiver"));
    rig.midi(1);
    assert_says(rig, "Isolating");
}

#[test]
fn midi_from_before_the_editor_opened_counts() {
    let tap = Tap::default();
    tap.see_event(note_on(1, 60));
    let rig = Rig::open(tap, size::DEFAULT);
    assert_eq!(rig.read("Status"), "No audio is arriving. Press play.");
    assert_eq!(rig.read("MIDI input"), "channel 1");
}

#[test]
fn notes_on_other_channels_are_named_and_offered() {
    let rig = &mut smallest();
    rig.midi(3);
    assert_says(rig, "Notes arrive on channel 3, but Source is Part 1.");
    rig.midi(5);
    rig.midi(16);
    assert_says(
        rig,
        "Notes arrive on channels 3, 5 and 16, but Source is Part 1.",
    );
    rig.click("Use Part 3");
    assert_eq!(rig.params.source.value(), 3);
    assert_says(rig, "Waiting for the first note of Part 3.");
}

#[test]
fn the_channel_does_not_matter_when_parts_are_not_channels() {
    let rig = &mut smallest();
    rig.midi(3);
    for parts_by in ["MPE", "Voice", "Key Split"] {
        rig.click(&format!("Parts By: {parts_by}"));
        assert_says(rig, "Isolating Part 1.");
    }
}

#[test]
fn a_source_that_the_settings_cannot_guide_is_explained() {
    let cases = [
        ("Parts By: MPE", true, "MPE makes only Part 1"),
        (
            "Parts By: Key Split",
            true,
            "Key Split makes only Parts 1 and 2",
        ),
        (
            "Guide: Auto",
            false,
            "Auto Parts is set to find fewer parts",
        ),
        ("Guide: Sidechain", false, "The sidechain guides Part 1"),
    ];
    for (button, has_midi, reason) in cases {
        let rig = &mut if has_midi { working() } else { smallest() };
        rig.host.automate(&rig.params.source, 5);
        rig.click(button);
        assert_says(rig, &format!("{reason}, but Source is Part 5."));
        rig.click("Use Part 1");
        assert_eq!(rig.params.source.value(), 1);
    }
}

#[test]
fn a_silent_sidechain_is_reported_but_a_short_rest_is_not() {
    let rig = &mut smallest();
    rig.click("Guide: Sidechain");
    assert_says(rig, "The sidechain is silent.");
    rig.tap
        .see_sidechain(&[&mut [0.0, f32::NAN], &mut [0.0, -0.1]]);
    assert_says(rig, "Isolating");
    assert_eq!(rig.read("Sidechain input"), "-20 dB");
    rig.wait(1.0);
    assert_says(rig, "Isolating");
    rig.wait(2.0);
    assert_says(rig, "The sidechain is silent.");
}

#[test]
fn the_engines_warnings_stay_long_enough_to_read() {
    let warnings = [
        (
            Snapshot {
                too_many_notes: true,
                ..sounding(&[])
            },
            "Too many notes",
        ),
        (
            Snapshot {
                mismatched_parts: [true; _],
                ..sounding(&[note(1, 60)])
            },
            "The notes of Part 1 do not match the audio.",
        ),
    ];
    let rig = &mut working();
    for (snapshot, warning) in warnings {
        rig.feed(&snapshot, 1);
        rig.wait(1.0);
        assert_says(rig, warning);
        rig.wait(2.0);
        assert_says(rig, "Isolating");
    }
}

#[test]
fn it_notices_when_the_audio_stops() {
    let mut rig = working();
    rig.wait(3.0);
    assert_eq!(rig.read("Status"), "No audio is arriving. Press play.");
}

#[test]
fn a_panic_is_reported_above_all_else() {
    let rig = &mut smallest();
    rig.tap.set_faulted(true);
    assert_says(rig, "An internal error stopped the separation");
    rig.tap.set_faulted(false);
    assert_says(rig, "No MIDI");
}

#[test]
fn a_mode_change_waits_for_the_host() {
    let rig = &mut working();
    rig.click("Mode: Live");
    assert_says(rig, "Still in Studio mode");
    rig.tap.activated(Some(Mode::Live));
    assert_says(rig, "Isolating");
}

#[test]
fn a_refused_sample_rate_is_reported() {
    let rig = &mut smallest();
    rig.tap.activated(None);
    assert_says(
        rig,
        "The input passes unchanged: the sample rate must be from 8 to 192 kHz.",
    );
}
