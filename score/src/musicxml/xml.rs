//! Reads XML a small tree at a time, so that a symphony is never in memory as one.
//!
//! Quick-xml neither fetches nor expands anything. A file that defines entities is refused, as it
//! would be misread without them.

use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::text::{LONGEST_EXCERPT_CHARACTERS, excerpt};

/// MusicXML goes about ten deep.
const DEEPEST_NESTING: usize = 64;
/// In one tree, with the attributes. A cadenza written as one measure has a twentieth of this.
const MOST_NODES: usize = 500_000;
/// Of one element. An element is searched for each that is asked of it, and MusicXML gives none
/// more than thirty.
const MOST_ATTRIBUTES: usize = 64;
/// Of a text or an attribute's value. No more is kept, so that what uses one again and again does
/// little work each time. Only lyrics and credits are longer, and they are not read.
const LONGEST_TEXT_BYTES: usize = 256;

#[derive(Default)]
pub struct Element<'a> {
    pub name: &'a str,
    attributes: Vec<(String, String)>,
    text: String,
    children: Vec<Element<'a>>,
}

pub struct Reader<'a> {
    text: &'a str,
    events: quick_xml::Reader<&'a [u8]>,
    depth: usize,
    nodes: usize,
    should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, should_stop: &'a dyn Fn() -> bool) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let mut events = quick_xml::Reader::from_str(text);
        events.config_mut().expand_empty_elements = true;
        Self {
            text,
            events,
            depth: 0,
            nodes: 0,
            should_stop,
        }
    }

    /// Enters the next element, and returns it without its content. At the end of the element that
    /// was last entered it leaves that, and returns `None`.
    pub fn next_child(&mut self) -> Result<Option<Element<'a>>> {
        self.nodes = 0;
        self.advance(&mut String::new())
    }

    /// Reads the content of the element that was just entered, and leaves it.
    pub fn read_whole(&mut self, mut element: Element<'a>) -> Result<Element<'a>> {
        while let Some(child) = self.advance(&mut element.text)? {
            element.children.push(self.read_whole(child)?);
        }
        Ok(element)
    }

    /// Like `next_child`, and adds the text on the way to `text`.
    fn advance(&mut self, text: &mut String) -> Result<Option<Element<'a>>> {
        loop {
            ensure!(!(self.should_stop)(), "its reading was interrupted");
            let position = self.events.buffer_position() as usize;
            let event = self.events.read_event();
            let whole = self.text;
            let damaged = move || {
                let line = 1 + whole
                    .bytes()
                    .take(position)
                    .filter(|&byte| byte == b'\n')
                    .count();
                format!("its XML is damaged in line {line}")
            };
            match event.map_err(brief).with_context(damaged)? {
                Event::Start(tag) => {
                    self.depth += 1;
                    ensure!(
                        self.depth <= DEEPEST_NESTING,
                        "its elements are nested more than {DEEPEST_NESTING} deep"
                    );
                    let attributes = attributes(&tag).with_context(damaged)?;
                    self.nodes += 1 + attributes.len();
                    ensure!(
                        self.nodes <= MOST_NODES,
                        "one of its measures or lists has more than {MOST_NODES} elements"
                    );
                    // The name follows the bracket, and is taken from the text so as to outlive the tag.
                    let name = whole
                        .get(position + 1..position + 1 + tag.name().0.len())
                        .with_context(damaged)?;
                    return Ok(Some(Element {
                        name: name.rsplit(':').next().unwrap_or(name),
                        attributes,
                        ..Element::default()
                    }));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(None);
                }
                Event::Text(part) => append(text, &part.decode()?),
                Event::CData(part) => append(text, &part.decode()?),
                Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                    Ok(Some(character)) => append(text, character.encode_utf8(&mut [0; 4])),
                    // Those of HTML turn up in lyrics, which are not read.
                    _ => append(
                        text,
                        resolve_xml_entity(&reference.decode()?).unwrap_or(" "),
                    ),
                },
                Event::DocType(definitions) => ensure!(
                    !definitions.decode()?.contains("<!ENTITY"),
                    "it defines XML entities, which are never expanded or fetched"
                ),
                Event::Eof if self.depth == 0 => return Ok(None),
                Event::Eof => bail!("it is cut short"),
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        }
    }
}

fn attributes(tag: &BytesStart<'_>) -> Result<Vec<(String, String)>> {
    let mut attributes = Vec::new();
    // Checking for duplicates would take time that grows with the square of their number.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(brief)?;
        ensure!(
            attributes.len() < MOST_ATTRIBUTES,
            "an element has more than {MOST_ATTRIBUTES} attributes"
        );
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(brief)?;
        let mut pair = (String::new(), String::new());
        append(&mut pair.0, &String::from_utf8_lossy(attribute.key.0));
        append(&mut pair.1, &value);
        attributes.push(pair);
    }
    Ok(attributes)
}

/// Without the white space that `text` would start with, and as far as there is room.
fn append(text: &mut String, more: &str) {
    let more = if text.is_empty() {
        more.trim_start()
    } else {
        more
    };
    text.push_str(&more[..more.floor_char_boundary(LONGEST_TEXT_BYTES - text.len())]);
}

/// The parser's errors quote the file, at any length.
fn brief(error: impl ToString) -> anyhow::Error {
    anyhow!(
        error
            .to_string()
            .chars()
            .take(4 * LONGEST_EXCERPT_CHARACTERS)
            .collect::<String>()
    )
}

impl Element<'_> {
    pub fn all_children(&self) -> &[Self] {
        &self.children
    }

    pub fn children(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// All children of the children of that name.
    pub fn grandchildren(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children(name).flat_map(Self::all_children)
    }

    pub fn child(&self, name: &'static str) -> Option<&Self> {
        self.children(name).next()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn text_of(&self, child: &'static str) -> Option<&str> {
        self.child(child).map(Self::text)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|attribute| attribute.0 == name);
        found.map(|attribute| attribute.1.trim())
    }

    /// The number in an attribute, if it has that attribute and that is a number.
    pub fn number_in<T: FromStr>(&self, attribute: &str) -> Option<T> {
        self.attribute(attribute)?.parse().ok()
    }

    /// The number in a child, if there is that child. It must lie in `range`.
    pub fn number_of<T: FromStr + PartialOrd>(
        &self,
        child: &'static str,
        range: std::ops::RangeInclusive<T>,
    ) -> Result<Option<T>> {
        let parse = |text: &str| {
            let number = text.parse().ok().filter(|number| range.contains(number));
            number.with_context(|| format!("<{child}> cannot be \"{}\"", excerpt(text)))
        };
        self.text_of(child).map(parse).transpose()
    }
}
