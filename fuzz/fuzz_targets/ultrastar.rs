//! Any UltraStar chart must be read or refused, without a panic, a hang or a huge allocation.

#![no_main]

libfuzzer_sys::fuzz_target!(|lines: &[u8]| {
    // The first line makes it a chart. A tempo among `lines` comes before the last, and so counts.
    let chart = [b"#ARTIST:a\n", lines, b"\n#BPM:300\n"].concat();
    let _ = untutti::fuzzing::midi(&chart);
});
