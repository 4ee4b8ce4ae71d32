//! Picks the way to read a file, by its content.

use std::fs::File;
use std::ops::Range;

use anyhow::Result;

use super::bytes::read_at;
use super::container::{self, Hints};
use super::excerpt::Excerpt;
use super::pcm::{Encoding, PcmDecoder};
use super::wav::{self, Content};
use super::{Source, apple, mp4, ogg, tags, unsupported};

pub fn open(file: File, warnings: &mut Vec<String>) -> Result<Source> {
    let mut file = Excerpt::whole(file)?;
    tags::cut_leading(&mut file)?;
    if let Some(header) = wav::read_header(&mut file, warnings)? {
        return open_wav(file, header, warnings);
    }
    let start = read_at(&mut file, 0, unsupported::START_BYTES)?;
    let mut hints = Hints::default();
    match start.as_chunks().0 {
        [[b'c', b'a', b'f', b'f'], ..] => {
            hints.speakers = apple::caf_speakers(&mut file)?;
            if let Some((encoding, data)) = apple::caf_samples(&mut file)? {
                return Ok(Source {
                    speakers: hints.speakers,
                    ..open_pcm(file, encoding, data)?
                });
            }
        }
        [[b'F', b'O', b'R', b'M'], ..] => hints.speakers = apple::aiff_speakers(&mut file)?,
        [_, [b'f', b't', b'y', b'p'], ..] => {
            if !mp4::ends_with_a_box(&mut file)? {
                tags::cut_trailing(&mut file)?;
            }
            let movie = mp4::read_movie(&mut file, warnings)?;
            file.cover(movie.patches);
            hints = movie.hints;
        }
        [[b'O', b'g', b'g', b'S'], ..]
            if let patches @ [_, ..] = &ogg::family_patches(&mut file)?[..] =>
        {
            tags::cut_trailing(&mut file)?;
            file.cover(patches.into());
        }
        _ => match unsupported::file_kind(&start) {
            Some(refusal) => return Err(refusal),
            None => tags::cut_trailing(&mut file)?,
        },
    }
    container::open(file, hints, warnings)
}

fn open_wav(mut file: Excerpt, header: wav::Header, warnings: &mut Vec<String>) -> Result<Source> {
    let mut source = match header.content {
        Content::Pcm(encoding) => open_pcm(file, encoding, header.data)?,
        Content::Mpeg => {
            file.narrow(header.data);
            tags::cut_trailing(&mut file)?;
            container::open(file, Hints::default(), warnings)?
        }
        Content::Adpcm => container::open(file, Hints::default(), warnings)?,
    };
    source.speakers = header.speakers;
    source.format.time_reference_samples = header.time_reference_samples;
    Ok(source)
}

fn open_pcm(file: Excerpt, encoding: Encoding, data: Range<u64>) -> Result<Source> {
    let decoder = PcmDecoder::new(file, encoding, data)?;
    Ok(Source {
        format: decoder.format(),
        speakers: None,
        decoder: Box::new(decoder),
    })
}
