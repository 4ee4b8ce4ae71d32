//! Text from a file that does not say how it is encoded, and excerpts of it for messages.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

/// Guessing is slow, and gets no better after so much.
const SAMPLE_BYTES: usize = 64 << 10;
/// Of the file's own text in a message.
pub const LONGEST_EXCERPT_CHARACTERS: usize = 40;

/// What a byte order mark shows, or a zero in the first character.
pub fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0, _, ..] => Some(UTF_16BE),
        [_, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(bytes).map(|found| found.0),
    }
}

/// UTF-8, or a legacy encoding.
pub fn guessed_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    detector.feed(sample, sample.len() == bytes.len());
    detector.guess(None, Utf8Detection::Allow)
}

pub fn excerpt(text: &str) -> String {
    text.chars().take(LONGEST_EXCERPT_CHARACTERS).collect()
}

/// A name as it is compared: in any case, and however its accents are encoded.
pub fn folded(name: &str) -> String {
    name.trim().to_lowercase().nfc().collect()
}
