//! Any events, sounds, settings and blocks must give finite output that adds up.

#![no_main]

#[path = "../../engine/tests/engine/script.rs"]
mod script;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(script) = script::Script::read(bytes) {
        script.check();
    }
});
