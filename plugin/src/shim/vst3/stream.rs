//! Reads and writes the streams that hold a state. Either may move fewer bytes than asked.

use vst3::ComRef;
use vst3::Steinberg::{IBStream, IBStreamTrait};

use super::count;

/// About four states without a score.
const CHUNK_BYTES: usize = 4096;
/// Twice a state with the largest score and fit. It ends a stream that never does.
const MOST_BYTES: usize = 32 << 20;

/// All that is left of `stream`. Hosts differ on what a read at its end returns, so only the count
/// is believed.
pub fn read(stream: ComRef<'_, IBStream>) -> Option<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), [0u8; CHUNK_BYTES]);
    while bytes.len() <= MOST_BYTES {
        let mut given = 0;
        // SAFETY: room for that many bytes, and for the count.
        unsafe { stream.read(chunk.as_mut_ptr().cast(), CHUNK_BYTES as i32, &mut given) };
        match chunk.get(..count(given))? {
            [] => return Some(bytes),
            more => bytes.extend_from_slice(more),
        }
    }
    None
}

/// Whether all of `bytes` were taken.
pub fn write(stream: ComRef<'_, IBStream>, mut bytes: &[u8]) -> bool {
    while !bytes.is_empty() {
        let mut taken = 0;
        // SAFETY: that many bytes, which the host only reads, and room for the count.
        unsafe {
            stream.write(
                bytes.as_ptr().cast_mut().cast(),
                bytes.len() as i32,
                &mut taken,
            )
        };
        match bytes.get(count(taken)..) {
            Some(left) if taken > 0 => bytes = left,
            _ => return false,
        }
    }
    true
}
