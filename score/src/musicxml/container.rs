//! Gets a score's text out of its file, which may be a zip archive and may be in any encoding.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8};
use quick_xml::events::Event;
use zip::ZipArchive;

use super::xml::Reader;
use crate::LARGEST_FILE_MEGABYTES;
use crate::foreign::Foreign;
use crate::text::{evident_encoding, excerpt};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// It names the archive's score.
const CONTAINER_PATH: &str = "META-INF/container.xml";
/// It has a few lines.
const LARGEST_CONTAINER_MEGABYTES: usize = 1;

pub fn is_xml_or_zip(bytes: &[u8]) -> bool {
    let mark_bytes = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    // In UTF-16 every other byte of the markup is zero.
    let first = bytes[mark_bytes..]
        .iter()
        .find(|&&byte| byte != 0 && !byte.is_ascii_whitespace());
    first == Some(&b'<') || bytes.starts_with(ZIP_MARK)
}

/// The score within an archive. Anything else stays as it is.
pub fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(ZIP_MARK) {
        return Ok(bytes.into());
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context("it is a damaged zip archive")?;
    let names = Vec::from_iter(archive.file_names().flatten().map(Cow::into_owned));
    let mut named = None;
    if names.iter().any(|name| name == CONTAINER_PATH) {
        let container = extract(&mut archive, CONTAINER_PATH, LARGEST_CONTAINER_MEGABYTES)?;
        named = root_path(&decode(&container)?)?;
    }
    // An archive may also carry the file that its MusicXML was made from.
    let mut members = named.iter().chain(names.iter().filter(|_| named.is_none()));
    if let Some(foreign) = members.find_map(|name| Foreign::of_zip_member(name)) {
        bail!(foreign);
    }
    let is_score = |name: &&String| {
        !name.starts_with("META-INF/")
            && !name.starts_with("__MACOSX/")
            && (name.ends_with(".xml") || name.ends_with(".musicxml"))
    };
    let path = named.as_ref().or(names.iter().find(is_score));
    let path = path.context("it is a zip archive without a MusicXML score")?;
    extract(&mut archive, path, LARGEST_FILE_MEGABYTES).map(Cow::Owned)
}

fn extract(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    path: &str,
    megabytes: usize,
) -> Result<Vec<u8>> {
    let failed = || format!("its file \"{}\" cannot be unpacked", excerpt(path));
    let file = archive.by_name(path).with_context(failed)?;
    let (largest, stated, mut bytes) = ((megabytes as u64) << 20, file.size(), Vec::new());
    // The stated size may be a lie.
    if stated <= largest {
        file.take(largest + 1)
            .read_to_end(&mut bytes)
            .with_context(failed)?;
    }
    ensure!(
        stated.max(bytes.len() as u64) <= largest,
        "its file \"{}\" unpacks to more than {megabytes} MB, which is the limit",
        excerpt(path)
    );
    Ok(bytes)
}

fn root_path(container: &str) -> Result<Option<String>> {
    let mut reader = Reader::new(container, &|| false);
    let Some(root) = reader.next_child()? else {
        return Ok(None);
    };
    let root = reader.read_whole(root)?;
    let first = root
        .child("rootfiles")
        .and_then(|files| files.child("rootfile"));
    Ok(first
        .and_then(|file| file.attribute("full-path"))
        .map(Into::into))
}

/// By the byte order mark, the shape of the first character or the declaration, in that order.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let encoding = evident_encoding(bytes).map_or_else(|| declared_encoding(bytes), Ok)?;
    // What cannot be decoded is only ever a name.
    Ok(encoding.decode(bytes).0)
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(bytes).read_event() else {
        return Ok(UTF_8);
    };
    let Some(Ok(label)) = declaration.encoding() else {
        return Ok(UTF_8);
    };
    match Encoding::for_label_no_replacement(&label) {
        // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => bail!(
            "its encoding, \"{}\", is not known",
            excerpt(&String::from_utf8_lossy(&label))
        ),
    }
}
