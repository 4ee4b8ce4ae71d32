//! Names the kinds of file and the codecs that are not read, and Symphonia's errors.

use std::fmt::Display;
use std::io::ErrorKind;

use anyhow::{Error, anyhow};
use symphonia::core::codecs::audio::{AudioCodecId, well_known as codecs};
use symphonia::core::errors::Error as Fault;

/// Enough of a file's start for all the marks below, and for the tracks of a Matroska file.
pub const START_BYTES: u64 = 1 << 16;
/// A transport stream is known by the first byte of each of its packets.
const TRANSPORT_MARK: u8 = 0x47;
const TRANSPORT_PACKETS: usize = 4;
/// AC-3's header has a version, and later ones than this are E-AC-3.
const LAST_AC3_VERSION: u8 = 10;
const EARLY_QUICKTIME: &str = "a QuickTime movie so old that it states no file type";

/// Where a mark is, the mark, and what it shows.
const MARKS: &[(usize, &[u8], &str)] = &[
    (0, b"\x30\x26\xb2\x75", "Windows Media (WMA or WMV)"),
    (8, b"AVI ", "AVI"),
    (0, b"FLV\x01", "Flash Video (FLV)"),
    (0, b"\0\0\x01\xba", "an MPEG program stream (MPG or VOB)"),
    (0, b"\x06\x0e\x2b\x34", "MXF"),
    (0, b".RMF", "RealMedia"),
    (0, b".ra\xfd", "RealAudio"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio (APE)"),
    (0, b"TTA1", "True Audio (TTA)"),
    (0, b"tBaK", "TAK"),
    (0, b"MPCK", "Musepack"),
    (0, b"MP+", "Musepack"),
    (0, b"\x7f\xfe\x80\x01", "DTS"),
    (4, b"\xf8\x72\x6f", "Dolby TrueHD or MLP"),
    (0, b"#!AMR", "AMR"),
    (0, b".snd", "Sun audio (AU)"),
    (0, b"dns.", "Sun audio (AU)"),
    (0, b"DSD ", "DSD (DSF)"),
    (0, b"FRM8", "DSD (DSDIFF)"),
    (0, b"Creative Voice", "Creative Voice (VOC)"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (28, b"Speex ", "Speex"),
    (4, b"moov", EARLY_QUICKTIME),
    (4, b"mdat", EARLY_QUICKTIME),
    (4, b"wide", EARLY_QUICKTIME),
];

pub fn refusal(name: impl Display) -> Error {
    anyhow!("{name} is not supported; convert it to WAV or FLAC")
}

/// Asked before Symphonia, which would find MP3 frames in some of these.
pub fn file_kind(start: &[u8]) -> Option<Error> {
    let is_transport = |first: usize, packet_bytes: usize| {
        (0..TRANSPORT_PACKETS)
            .all(|packet| start.get(first + packet * packet_bytes) == Some(&TRANSPORT_MARK))
    };
    let marked = MARKS
        .iter()
        .find(|(at, mark, _)| start.get(*at..at + mark.len()) == Some(mark));
    let name = match (start, marked) {
        (_, Some((.., name))) => name,
        ([0x0b, 0x77, _, _, _, version, ..], _) if version >> 3 > LAST_AC3_VERSION => "E-AC-3",
        ([0x0b, 0x77, ..], _) => "AC-3",
        _ if is_transport(0, 188) || is_transport(4, 192) => "an MPEG transport stream (TS or MTS)",
        _ => return None,
    };
    Some(refusal(name))
}

pub fn wav_codec(tag: u64) -> Error {
    let name = match tag {
        0x14 | 0x42 => "G.723",
        0x20 => "Yamaha ADPCM",
        0x31 => "GSM",
        0x40 => "G.721 ADPCM",
        0x45 | 0x64 => "G.726 ADPCM",
        0x92 | 0x2000 => "AC-3",
        0xff | 0x1600..=0x1610 | 0x706d => "AAC",
        0x160..=0x163 => "WMA",
        0x28f => "G.722 ADPCM",
        0x2001 => "DTS",
        0x566f | 0x674f..=0x6771 => "Vorbis",
        0xf1ac => "FLAC",
        _ => return refusal(format_args!("the WAV codec {tag:#06x}")),
    };
    refusal(format_args!("{name} in a WAV file"))
}

/// By the four letters that MP4, MOV and CAF files have for it.
pub fn apple_codec(code: &[u8]) -> Error {
    refusal(match code {
        b"ac-3" | b"sac3" => "AC-3",
        b"ec-3" => "E-AC-3",
        b"opus" => "Opus in a CAF file",
        b"flac" => "FLAC in a CAF file",
        b"ac-4" => "AC-4",
        b"mlpa" => "Dolby TrueHD",
        [b'd', b't', b's', _] => "DTS",
        b"samr" | b"sawb" => "AMR",
        b"aach" | b"aacp" => "HE-AAC in a CAF file",
        b"apac" => "Apple Positional Audio",
        b"ima4" | b"ms\0\x02" | b"ms\0\x11" => "ADPCM in this kind of file",
        b"enca" | b"drms" | b"aavd" => return anyhow!("its sound is encrypted (DRM)"),
        _ => return refusal(format_args!("the codec \"{}\"", code.escape_ascii())),
    })
}

pub fn codec(id: AudioCodecId) -> Error {
    refusal(match id {
        codecs::CODEC_ID_AC3 => "AC-3",
        codecs::CODEC_ID_EAC3 => "E-AC-3",
        codecs::CODEC_ID_TRUEHD => "Dolby TrueHD",
        codecs::CODEC_ID_DCA => "DTS",
        codecs::CODEC_ID_MP1 => "MP1",
        codecs::CODEC_ID_MUSEPACK => "Musepack",
        codecs::CODEC_ID_TTA => "True Audio (TTA)",
        codecs::CODEC_ID_WAVPACK => "WavPack",
        codecs::CODEC_ID_RA10
        | codecs::CODEC_ID_RA20
        | codecs::CODEC_ID_COOK
        | codecs::CODEC_ID_SIPR
        | codecs::CODEC_ID_RALF => "RealAudio",
        codecs::CODEC_ID_ATRAC1 | codecs::CODEC_ID_ATRAC3 => "ATRAC",
        _ => "its codec",
    })
}

/// Symphonia does not pass on the names of codecs that it does not know. That of a sound track is
/// an element with the ID 0x86, a size of one byte, and text that starts with `A_`.
pub fn matroska_codec(start: &[u8]) -> Option<Error> {
    let at = start
        .windows(4)
        .position(|bytes| matches!(bytes, [0x86, 0x80..=0xff, b'A', b'_']))?;
    let name = start[at + 2..].get(..usize::from(start[at + 1] & 0x7f))?;
    Some(match name {
        b"A_PCM/INT/LIT" | b"A_PCM/INT/BIG" => refusal("PCM of this depth in a Matroska file"),
        b"A_MS/ACM" => refusal("A-law, µ-law, ADPCM or another Windows codec in a Matroska file"),
        _ => refusal(format_args!("the Matroska codec {}", name.escape_ascii())),
    })
}

pub fn explain(fault: Fault) -> Error {
    match fault {
        Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("it is cut short")
        }
        Fault::DecodeError(what) => anyhow!("it is damaged ({what})"),
        Fault::Unsupported(what) if what.starts_with("core (probe)") => {
            anyhow!(
                "it is not a WAV, FLAC, AIFF, CAF, MP3, AAC, Ogg, MP4, MOV, Matroska or WebM file"
            )
        }
        // Symphonia passes over a segment that is longer than the file.
        Fault::Unsupported("mkv: missing segment element") => anyhow!("it is cut short"),
        Fault::Unsupported(what) => anyhow!("its encoding is not supported ({what})"),
        Fault::ResetRequired => anyhow!("it chains several streams, which is not supported"),
        fault => fault.into(),
    }
}
