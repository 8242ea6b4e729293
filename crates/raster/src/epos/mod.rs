//! ePOS-Print XML, in which tills and web shops describe a receipt to an Epson printer.
//!
//! Lengths in a document are the dots of that printer, eight to a millimetre.

pub(crate) mod codes;
pub(crate) mod fit;
pub(crate) mod item;
pub(crate) mod lettering;
pub(crate) mod picture;
mod reader;
mod xml;

use std::time::Duration;

use roxmltree::Node;

use crate::Error;
use crate::document::encoding;
use crate::document::format::{SNIFFED_BYTES, root_element};
use crate::document::input::Input;
use item::Item;
use xml::{children, quoted, refuse};

/// The size of a document's dot.
pub(crate) const DOT_MM: f64 = 0.125;

/// A document in ePOS-Print XML, with or without the SOAP envelope that a till posts it in.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct EposDocument {
    /// The printer that the envelope's header names.
    pub device: Option<String>,
    /// How long the envelope's header says that the till waits.
    pub timeout: Option<Duration>,
    /// The till's own name for the job.
    pub job_id: Option<String>,
    pub(crate) items: Vec<Item>,
}

impl EposDocument {
    /// The size of the largest document.
    pub const MOST_BYTES: usize = 4 << 20;

    /// Reads a document, and refuses all that dotline would not print as it is meant.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > Self::MOST_BYTES {
            let mib = Self::MOST_BYTES >> 20;
            return Err(refuse(format!("is larger than {mib} MiB")));
        }
        let text = encoding::characters_of(bytes, None).filter(|text| text.doubt.is_none());
        let text = text.ok_or_else(|| refuse("is neither UTF-8 nor in an encoding it names"))?;
        let tree = xml::parse(&text.characters)?;
        let mut document = Self::default();
        let mut root = tree.root_element();
        if root.tag_name().name() == "Envelope" {
            root = document.open_envelope(root)?;
        }
        if root.tag_name().name() != "epos-print" {
            return Err(refuse("has no <epos-print> element"));
        }
        document.items = reader::read(root)?;
        Ok(document)
    }

    /// Reads a file if its start marks it as such a document.
    pub(crate) fn read_if_marked(input: &Input) -> Result<Option<Self>, Error> {
        if !has_signature(&input.start(SNIFFED_BYTES)?) {
            return Ok(None);
        }
        Self::parse(&input.start(Self::MOST_BYTES + 1)?).map(Some)
    }

    /// Takes the header's parameters, and gives the one element of the body.
    fn open_envelope<'a, 'i>(&mut self, envelope: Node<'a, 'i>) -> Result<Node<'a, 'i>, Error> {
        let mut contents = Vec::new();
        for part in children(envelope)? {
            match part.tag_name().name() {
                "Header" => self.read_header(part)?,
                "Body" => contents.extend(children(part)?),
                other => return Err(refuse(format!("has <{}> in its envelope", quoted(other)))),
            }
        }
        match contents[..] {
            [content] => Ok(content),
            _ => Err(refuse("needs one <epos-print> element in its body")),
        }
    }

    fn read_header(&mut self, header: Node) -> Result<(), Error> {
        for parameter in header.descendants() {
            let value = parameter.text().map(str::trim);
            let Some(value) = value.filter(|value| !value.is_empty()) else {
                continue;
            };
            match parameter.tag_name().name() {
                "devid" => self.device = Some(value.into()),
                "printjobid" => self.job_id = Some(value.into()),
                "timeout" => {
                    let number = value.parse();
                    let number = number.map_err(|_| refuse("has a timeout that is no number"))?;
                    self.timeout = Some(Duration::from_millis(number));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether it has nothing to print or to do, and so only asks for the printer's state.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Whether it has bytes in the printer's own language. It prints only as a raw job then.
    pub fn has_commands(&self) -> bool {
        let is_command = |item: &Item| matches!(item, Item::Command(_));
        self.items.iter().any(is_command)
    }

    /// Whether it opens the printer's usual drawer, and does nothing else.
    pub fn only_opens_drawer(&self) -> bool {
        matches!(self.items[..], [Item::Pulse(pulse)] if !pulse.is_second_drawer)
    }
}

/// Whether a file's first few kilobytes mark it as ePOS-Print XML.
pub(crate) fn has_signature(start: &[u8]) -> bool {
    let (start, ..) = encoding_rs::UTF_8.decode(start);
    let name = root_element(&start).and_then(|name| name.rsplit(':').next());
    name == Some("epos-print") || (name == Some("Envelope") && start.contains("epos-print"))
}
