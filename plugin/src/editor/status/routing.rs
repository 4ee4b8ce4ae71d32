//! How to get MIDI to an audio effect, which each DAW does differently.

use egui::{Grid, Ui};

use crate::editor::theme::GAP;

const WIDTH: f32 = 560.0;
const STEPS: [(&str, &str); 7] = [
    (
        "Ableton Live",
        "Under the MIDI track's MIDI To, choose this track and then Untutti.",
    ),
    (
        "Ardour",
        "Put Untutti on a bus, add a MIDI input to the bus, and connect the MIDI track.",
    ),
    (
        "Bitwig Studio",
        "Put a Note Receiver before Untutti, and choose the MIDI track in it.",
    ),
    ("Cubase", "Choose Untutti as the MIDI track's output."),
    (
        "FL Studio",
        "Give a MIDI Out channel and Untutti's MIDI input the same port number.",
    ),
    (
        "REAPER",
        "Add a send from the MIDI track to this track, with MIDI only.",
    ),
    (
        "Studio One",
        "Choose Untutti as the instrument track's output.",
    ),
];

pub fn show(ui: &mut Ui) {
    ui.set_width(WIDTH);
    ui.label("Untutti processes the audio, and needs the instrument's notes from a MIDI track:");
    ui.separator();
    Grid::new("routing")
        .spacing([2.0 * GAP, GAP / 2.0])
        .show(ui, |ui| {
            for (daw, step) in STEPS {
                ui.weak(daw);
                ui.label(step);
                ui.end_row();
            }
        });
    ui.separator();
    ui.label("Finding the singer or the bass, or loading a score, needs no routing. For another instrument with no notes, set Guide to Auto and click the instrument's trail.");
}
