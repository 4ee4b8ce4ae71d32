//! Reads how a sound track is encoded, for uncompressed sound and Apple Lossless.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;

use super::DESCRIPTIONS_OFFSET;
use super::boxes::{Atom, Boxes, Name};
use crate::audio::bytes::ByteOrder::{self, Big, Little};
use crate::audio::container::Description;
use crate::audio::pcm::{Coding, Encoding};
use crate::audio::speakers::{self, Speakers};
use crate::audio::unsupported;

/// Where the children start, in each of QuickTime's three versions of the description.
const CHILDREN_OFFSETS: [u64; 3] = [28, 44, 64];
/// The version that has wider fields for the rate and the channels, and flags for the coding.
const WIDE_VERSION: usize = 2;
const FLOAT_FLAG: u64 = 1;
const BIG_ENDIAN_FLAG: u64 = 2;
const SIGNED_FLAG: u64 = 4;
const HIGH_ALIGNED_FLAG: u64 = 16;
/// The decoder's settings, between a version and flags and an optional channel layout.
const ALAC_SETTINGS: Range<usize> = 4..28;
const DAMAGED: &str = "it is damaged: the description of its sound is cut short";

/// The first description of a sound track.
pub struct Entry {
    atom: Atom,
    fields: Vec<u8>,
    version: usize,
    timescale_hz: u32,
}

impl Entry {
    pub fn read(
        boxes: &mut Boxes<impl Read + Seek>,
        table: &Atom,
        timescale_hz: u32,
    ) -> Result<Self> {
        let list = boxes.find(table, &[b"stsd"])?;
        let atom = boxes
            .children(&list.after(DESCRIPTIONS_OFFSET))?
            .into_iter()
            .next()
            .context(DAMAGED)?;
        let fields = boxes.fields(&atom, &[])?;
        // ISO's version 1 adds no fields, and is told from QuickTime's by the version of the list.
        let is_iso = boxes.fields(&list, &[])?.first() == Some(&1);
        let version = Big.field(&fields, 8..10).filter(|_| !is_iso).unwrap_or(0) as usize;
        Ok(Self {
            atom,
            fields,
            version: version.min(WIDE_VERSION),
            timescale_hz,
        })
    }

    pub fn name_position(&self) -> u64 {
        self.atom.name_position
    }

    pub fn is_mp2(&self) -> bool {
        self.atom.name == *b".mp2"
    }

    pub fn speakers(&self, boxes: &mut Boxes<impl Read + Seek>) -> Result<Option<Speakers>> {
        Ok(self
            .child(boxes, b"chan")?
            .get(4..)
            .and_then(speakers::from_core_audio))
    }

    /// `None` for the codecs whose description Symphonia reads well.
    pub fn description(&self, boxes: &mut Boxes<impl Read + Seek>) -> Result<Option<Description>> {
        let bits = self.field(if self.version == WIDE_VERSION {
            48..52
        } else {
            18..20
        })?;
        let order = ByteOrder::little_if(Big.field(&self.child(boxes, b"enda")?, 0..2) == Some(1));
        let (coding, bits, byte_order) = match &self.atom.name {
            b"mp4a" if is_vorbis(&self.child(boxes, b"esds")?) => {
                return Err(unsupported::refusal("Vorbis in an MP4 file"));
            }
            b"mp4a" | b".mp2" | b".mp3" | b"fLaC" | b"Opus" => return Ok(None),
            b"alac" => {
                let settings = self.child(boxes, b"alac")?;
                let mut parameters = AudioCodecParameters::new();
                parameters
                    .for_codec(CODEC_ID_ALAC)
                    .with_extra_data(settings.get(ALAC_SETTINGS).context(DAMAGED)?.into());
                return Ok(Some(Description::Compressed(parameters)));
            }
            b"raw " | b"NONE" if bits == 8 => (Coding::Unsigned, bits, order),
            b"raw " | b"NONE" | b"twos" => (Coding::Signed, bits, order),
            b"sowt" => (Coding::Signed, bits, Little),
            b"in24" => (Coding::Signed, 24, order),
            b"in32" => (Coding::Signed, 32, order),
            b"fl32" => (Coding::Float, 32, order),
            b"fl64" => (Coding::Float, 64, order),
            b"alaw" => (Coding::ALaw, 8, order),
            b"ulaw" => (Coding::MuLaw, 8, order),
            b"lpcm" if self.version == WIDE_VERSION => self.flagged(bits)?,
            name @ (b"ipcm" | b"fpcm") => {
                let [.., flags, bits] = *self
                    .child(boxes, b"pcmC")?
                    .first_chunk::<6>()
                    .context(DAMAGED)?;
                let coding = if name == b"fpcm" {
                    Coding::Float
                } else {
                    Coding::Signed
                };
                (coding, bits.into(), ByteOrder::little_if(flags & 1 == 1))
            }
            name => return Err(unsupported::apple_codec(name)),
        };
        let encoding = Encoding {
            sample_rate_hz: self.sample_rate_hz(boxes)?,
            channels: self.channels()? as usize,
            sample_bytes: bits.div_ceil(8) as usize,
            coding,
            byte_order,
        };
        Ok(Some(Description::Pcm(encoding.checked()?)))
    }

    /// The coding, the size of a word in bits and the byte order, as the wide version gives them.
    fn flagged(&self, valid_bits: u64) -> Result<(Coding, u64, ByteOrder)> {
        let flags = self.field(52..56)?;
        let has = |flag| flags & flag != 0;
        let packet_samples = self.field(60..64)? * self.channels()?;
        let word_bits = (8 * self.field(56..60)?)
            .checked_div(packet_samples)
            .unwrap_or(0)
            .max(valid_bits);
        let coding = if has(FLOAT_FLAG) {
            Coding::Float
        } else if !has(SIGNED_FLAG) {
            Coding::Unsigned
        } else if has(HIGH_ALIGNED_FLAG) {
            Coding::Signed
        } else {
            Coding::LowAligned((word_bits - valid_bits) as u32)
        };
        Ok((
            coding,
            word_bits,
            ByteOrder::little_if(!has(BIG_ENDIAN_FLAG)),
        ))
    }

    fn channels(&self) -> Result<u64> {
        self.field(if self.version == WIDE_VERSION {
            40..44
        } else {
            16..18
        })
    }

    fn sample_rate_hz(&self, boxes: &mut Boxes<impl Read + Seek>) -> Result<u32> {
        if self.version == WIDE_VERSION {
            return Ok(f64::from_bits(self.field(32..40)?).round() as u32);
        }
        // The field has 16 bits, so a higher rate leaves it empty or overflows it.
        let short_hz = self.field(24..26)?;
        let overflows = short_hz == 0 || short_hz == u64::from(self.timescale_hz as u16);
        let long_hz = Big.field(&self.child(boxes, b"srat")?, 4..8);
        Ok(long_hz.unwrap_or(if overflows {
            self.timescale_hz.into()
        } else {
            short_hz
        }) as u32)
    }

    fn field(&self, place: Range<usize>) -> Result<u64> {
        Big.field(&self.fields, place).context(DAMAGED)
    }

    /// QuickTime wraps some children in a box of their own.
    fn child(&self, boxes: &mut Boxes<impl Read + Seek>, name: &Name) -> Result<Vec<u8>> {
        let children = self.atom.after(CHILDREN_OFFSETS[self.version]);
        let plain = boxes.fields(&children, &[name])?;
        if plain.is_empty() {
            boxes.fields(&children, &[b"wave", name])
        } else {
            Ok(plain)
        }
    }
}

/// Vorbis has no name of its own in MP4. Its first header is among the decoder's settings.
fn is_vorbis(settings: &[u8]) -> bool {
    const MARK: &[u8] = b"\x01vorbis";
    settings.windows(MARK.len()).any(|bytes| bytes == MARK)
}
