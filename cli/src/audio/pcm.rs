//! Turns samples that have bytes of their own into `f32`, whatever file they are in.

use std::io::{Read, Seek, SeekFrom, Take};
use std::ops::Range;

use anyhow::{Result, ensure};
use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::bytes::ByteOrder;
use super::{Decoder, Format, PIECE_SAMPLES};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coding {
    /// It fills its bytes from the top, so its number of valid bits does not matter.
    Signed,
    /// It fills its bytes from the bottom, and leaves this many bits unused.
    LowAligned(u32),
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub sample_bytes: usize,
    pub coding: Coding,
    pub byte_order: ByteOrder,
}

impl Encoding {
    /// Makes sure that such samples can be decoded.
    pub fn checked(self) -> Result<Self> {
        Format::new(self.sample_rate_hz, self.channels).check()?;
        let bits = 8 * self.sample_bytes as u64;
        let is_known = match self.coding {
            Coding::Signed | Coding::Unsigned => (8..=64).contains(&bits),
            Coding::LowAligned(unused) => (u64::from(unused) + 1..=64).contains(&bits),
            Coding::Float => bits == 32 || bits == 64,
            Coding::ALaw | Coding::MuLaw => bits == 8,
        };
        ensure!(is_known, "its samples of {bits} bits are not supported");
        Ok(self)
    }

    pub fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    /// Replaces `piece` with the whole frames in `bytes`.
    pub fn decode(&self, bytes: &[u8], piece: &mut Vec<Vec<f32>>) {
        piece.resize(self.channels, Vec::new());
        for (channel, decoded) in piece.iter_mut().enumerate() {
            let frames = bytes.chunks_exact(self.frame_bytes());
            let stored =
                frames.map(|frame| &frame[channel * self.sample_bytes..][..self.sample_bytes]);
            decoded.clear();
            decoded.extend(stored.map(|bytes| self.sample(bytes)));
        }
    }

    fn sample(&self, bytes: &[u8]) -> f32 {
        let bits = self.byte_order.number(bytes);
        let at_top = bits << (64 - 8 * bytes.len());
        let scaled = |word: u64| word.cast_signed() as f32 / -(i64::MIN as f32);
        match self.coding {
            Coding::Signed => scaled(at_top),
            Coding::LowAligned(unused) => scaled(at_top << unused),
            Coding::Unsigned => scaled(at_top ^ i64::MIN.cast_unsigned()),
            Coding::Float if bytes.len() == 4 => f32::from_bits(bits as u32),
            Coding::Float => f64::from_bits(bits) as f32,
            Coding::ALaw => f32::from(decode_alaw(bits as u8)) / -f32::from(i16::MIN),
            Coding::MuLaw => f32::from(decode_ulaw(bits as u8)) / -f32::from(i16::MIN),
        }
    }
}

/// Reads samples that lie in one stretch of a file.
pub struct PcmDecoder<R> {
    data: Take<R>,
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> PcmDecoder<R> {
    pub fn new(mut file: R, encoding: Encoding, data: Range<u64>) -> Result<Self> {
        file.seek(SeekFrom::Start(data.start))?;
        Ok(Self {
            data: file.take(data.end - data.start),
            encoding,
            bytes: Vec::new(),
        })
    }

    /// The format of what is still to be read.
    pub fn format(&self) -> Format {
        Format {
            samples: Some(self.samples_left()),
            ..Format::new(self.encoding.sample_rate_hz, self.encoding.channels)
        }
    }

    fn samples_left(&self) -> u64 {
        self.data.limit() / self.encoding.frame_bytes() as u64
    }
}

impl<R: Read + Seek> Decoder for PcmDecoder<R> {
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>, _: &mut Vec<String>) -> Result<bool> {
        let samples = self.samples_left().min(PIECE_SAMPLES as u64) as usize;
        self.bytes.resize(samples * self.encoding.frame_bytes(), 0);
        self.data.read_exact(&mut self.bytes)?;
        self.encoding.decode(&self.bytes, piece);
        Ok(samples > 0)
    }
}
