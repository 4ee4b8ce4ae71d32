//! Turns a WAV file's samples into `f32`.

use std::io::{Read, Seek, SeekFrom, Take};

use anyhow::Result;
use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::Decoder;
use super::wav::{Coding, Encoding, Layout};

/// Large enough to make reading cheap, small enough to stay in the cache.
const PIECE_SAMPLES: usize = 4096;

pub struct PcmDecoder<R> {
    data: Take<R>,
    layout: Layout,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> PcmDecoder<R> {
    pub fn new(mut file: R, layout: Layout) -> Result<Self> {
        file.seek(SeekFrom::Start(layout.data.start))?;
        Ok(Self {
            data: file.take(layout.data.end - layout.data.start),
            layout,
            bytes: Vec::new(),
        })
    }
}

impl<R: Read> Decoder for PcmDecoder<R> {
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>) -> Result<bool> {
        let Encoding {
            channels,
            sample_bytes,
            ..
        } = self.layout.encoding;
        let frame_bytes = channels * sample_bytes;
        let samples = (self.data.limit() / frame_bytes as u64).min(PIECE_SAMPLES as u64) as usize;
        self.bytes.resize(samples * frame_bytes, 0);
        self.data.read_exact(&mut self.bytes)?;
        piece.resize(channels, Vec::new());
        for (channel, decoded) in piece.iter_mut().enumerate() {
            let frames = self.bytes.chunks_exact(frame_bytes);
            let stored = frames.map(|frame| &frame[channel * sample_bytes..][..sample_bytes]);
            decoded.clear();
            decoded.extend(stored.map(|bytes| sample(bytes, &self.layout.encoding)));
        }
        Ok(samples > 0)
    }
}

/// An integer fills its bytes from the top, so its number of valid bits does not matter.
fn sample(bytes: &[u8], encoding: &Encoding) -> f32 {
    let bits = encoding.byte_order.number(bytes);
    match (encoding.coding, bytes.len()) {
        (Coding::Float, 4) => f32::from_bits(bits as u32),
        (Coding::Float, _) => f64::from_bits(bits) as f32,
        // Single bytes alone are unsigned.
        (Coding::Integer, 1) => bits as f32 / 128.0 - 1.0,
        (Coding::Integer, size) => (bits << (64 - 8 * size)) as i64 as f32 / -(i64::MIN as f32),
        (Coding::ALaw, _) => f32::from(decode_alaw(bits as u8)) / -f32::from(i16::MIN),
        (Coding::MuLaw, _) => f32::from(decode_ulaw(bits as u8)) / -f32::from(i16::MIN),
    }
}
