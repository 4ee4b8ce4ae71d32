//! Any MIDI or MusicXML file must be read or refused, without a panic, a hang or a huge allocation.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = untutti::fuzzing::midi(bytes);
});
