//! Reads and writes the streams that hold a state. Either may move fewer bytes than asked.

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IAttributeListTrait, IStreamAttributes, IStreamAttributesTrait, PresetAttributes, String128,
};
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

/// A host that gives a stream attributes says there if it is a project's. Of others nothing is known.
pub fn is_preset(stream: ComRef<'_, IBStream>) -> bool {
    let Some(described) = stream.cast::<IStreamAttributes>() else {
        return false;
    };
    let mut kind: String128 = [0; _];
    // SAFETY: the host gives null or a live list, and the string has room for that many bytes.
    unsafe {
        let Some(attributes) = ComRef::from_raw(described.getAttributes()) else {
            return false;
        };
        attributes.getString(
            PresetAttributes::kStateType,
            kind.as_mut_ptr(),
            size_of_val(&kind) as u32,
        );
    }
    !kind
        .into_iter()
        .take_while(|&unit| unit != 0)
        .eq("Project".encode_utf16())
}
