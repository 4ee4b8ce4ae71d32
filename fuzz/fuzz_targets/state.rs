//! Any saved state must be refused, or be repaired into one that needs no more repair.

#![no_main]

use untutti_plugin::repair_saved_state;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(repaired) = repair_saved_state(bytes) {
        assert_eq!(repair_saved_state(&repaired), Some(repaired));
    }
});
