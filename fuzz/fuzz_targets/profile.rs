//! Any profile must be refused, or be read as one that is written and read again unchanged.

#![no_main]

use untutti_engine::Profile;

libfuzzer_sys::fuzz_target!(|parts: &[u8]| {
    let _ = Profile::from_bytes(parts);
    // Nothing gets past the first checks without the signature, the format and a true sum.
    let mut file = [b"Untutti profile\n\x01", parts].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    if let Ok(profile) = Profile::from_bytes(&file) {
        let written = profile.to_bytes();
        assert!(Profile::from_bytes(&written).unwrap().to_bytes() == written);
        assert!(profile.renumbered(Some).to_bytes().len() <= Profile::LARGEST_BYTES);
    }
});
