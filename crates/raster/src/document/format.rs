//! Detects a document's format from its content. Names and declared types are too often wrong.

use image::ImageFormat;

use super::code_page::CodePage;
use super::encoding;
use super::encoding::Text;
use super::input::{GZIP, Input};
use crate::options::Markup;
use crate::{EposDocument, Error, Model, Options, Warning, epos};

pub(crate) const SNIFFED_BYTES: usize = 4096;

/// A format that dotline prints.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DocumentFormat {
    /// What people call it.
    pub name: &'static str,
    /// Its media type, such as `application/pdf`.
    pub media_type: &'static str,
}

static FORMATS: &[DocumentFormat] = &[
    DocumentFormat::new("PDF", "application/pdf"),
    DocumentFormat::new("PWG raster", "image/pwg-raster"),
    DocumentFormat::new("Apple raster", "image/urf"),
    DocumentFormat::new("CUPS raster", "application/vnd.cups-raster"),
    DocumentFormat::new("JPEG", "image/jpeg"),
    DocumentFormat::new("PNG", "image/png"),
    DocumentFormat::new("BMP", "image/bmp"),
    DocumentFormat::new("GIF", "image/gif"),
    DocumentFormat::new("TIFF", "image/tiff"),
    DocumentFormat::new("WebP", "image/webp"),
    DocumentFormat::new("SVG", "image/svg+xml"),
    DocumentFormat::new("PNM", "image/x-portable-anymap"),
    DocumentFormat::new("ePOS-Print XML", "application/xml"),
    DocumentFormat::new("CSV", "text/csv"),
    DocumentFormat::new("Markdown", "text/markdown"),
    DocumentFormat::new("plain text", "text/plain"),
];

impl DocumentFormat {
    const fn new(name: &'static str, media_type: &'static str) -> Self {
        Self { name, media_type }
    }

    /// Every format, with those that clients should prefer first.
    pub fn all() -> &'static [Self] {
        FORMATS
    }

    /// Whether a file that starts with these bytes is PWG, CUPS or Apple raster.
    ///
    /// A client that sends one has already turned and scaled its pages.
    pub fn starts_page_raster(start: &[u8]) -> bool {
        matches!(Format::by_signature(start), Some(Format::PageRaster))
    }

    /// Whether it prints as plain text, which even a printer that takes no graphics can do.
    pub fn is_text(&self) -> bool {
        self.media_type.starts_with("text/")
    }
}

/// What a document's content shows it to be, which chooses its reader.
pub(crate) enum Format {
    Pdf,
    /// PWG, CUPS or Apple raster.
    PageRaster,
    Picture(ImageFormat),
    Tiff,
    Svg(Text),
    Text(Text),
    Epos(EposDocument),
}

const AS_PDF: &str = "save or print it as PDF";
const AS_RAW: &str =
    "use a driverless or PDF driver, or send it as a raw job if it is in this printer's language";

/// Formats that people try to print and dotline cannot draw: the signature, the name and the
/// remedy.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"%!", "PostScript", AS_PDF),
    (b"\x04%!", "PostScript", AS_PDF),
    (b"\xc5\xd0\xd3\xc6", "PostScript", AS_PDF),
    (
        b"PK\x03\x04",
        "a ZIP archive, such as DOCX, XLSX, ODT or XPS",
        AS_PDF,
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an Office file, such as DOC or XLS",
        AS_PDF,
    ),
    (b"{\\rtf", "RTF", AS_PDF),
    (
        b"\x1b%-12345X",
        "PCL or PostScript from a printer driver",
        AS_RAW,
    ),
    // In ESC/POS, `ESC E` is followed by a number, and turns bold on or off.
    (b"\x1bE\x1b", "PCL", AS_RAW),
    (b"\x1b@", "a stream of printer commands", AS_RAW),
    (b"\x1b=", "a stream of printer commands", AS_RAW),
];

fn foreign(start: &[u8]) -> Option<(&'static str, &'static str)> {
    if matches!(
        start.get(4..12),
        Some(b"ftypheic" | b"ftypheix" | b"ftypmif1" | b"ftypavif")
    ) {
        return Some(("a HEIC or AVIF picture", "save it as JPEG or PNG"));
    }
    FOREIGN
        .iter()
        .find(|foreign| start.starts_with(foreign.0))
        .map(|&(_, format, remedy)| (format, remedy))
}

/// Whether a file's first few kilobytes mark it as a document, printable or not, and so not as a
/// printer's commands.
pub fn has_signature(start: &[u8]) -> bool {
    let marks: [&[u8]; 6] = [
        GZIP,
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"\xfe\xff",
        b"<?xml",
        b"<svg",
    ];
    // The shortest signatures of printer languages also start those of our own printers.
    let is_command = matches!(start, [0x1b, b'@' | b'=' | b'E', ..]);
    Format::by_signature(start).is_some()
        || epos::has_signature(start)
        || marks.iter().any(|mark| start.starts_with(mark))
        || (foreign(start).is_some() && !is_command)
}

/// Whether a file's name ends in `.csv` or `.tsv`, which implies `markup=csv`.
pub fn names_table(name: &str) -> bool {
    let name = name.trim_end().to_ascii_lowercase();
    name.ends_with(".csv") || name.ends_with(".tsv")
}

/// The usual ending of a file that starts with these bytes, if they are a document's and no plain
/// text's.
pub fn file_ending(start: &[u8]) -> Option<&'static str> {
    let text = String::from_utf8_lossy(start);
    Some(match Format::by_signature(start) {
        Some(Format::Pdf) => "pdf",
        Some(Format::Tiff) => "tiff",
        Some(Format::PageRaster) if start.starts_with(b"UNIRAST") => "urf",
        Some(Format::PageRaster) => "pwg",
        Some(Format::Picture(ImageFormat::Pnm)) => "pnm",
        Some(Format::Picture(format)) => format.extensions_str().first()?,
        _ if start.starts_with(GZIP) => "gz",
        _ if epos::has_signature(start) => "xml",
        _ if root_element(text.trim_start_matches('\u{feff}')) == Some("svg") => "svg",
        _ if foreign(start).is_some() => "bin",
        _ => return None,
    })
}

impl Format {
    pub fn of(input: &Input, options: &Options, model: Option<&Model>) -> Result<Self, Error> {
        let start = input.start(SNIFFED_BYTES)?;
        if let Some(document) = EposDocument::read_if_marked(input)? {
            return Ok(Self::Epos(document));
        }
        if let Some(format) = Self::by_signature(&start) {
            return Ok(format);
        }
        if let Some((format, remedy)) = foreign(&start) {
            return Err(Error::Unsupported { format, remedy });
        }
        let given = options.encoding.name().and_then(CodePage::named);
        let mut text =
            encoding::decode(&input.bytes()?, given, model).ok_or(Error::UnknownFormat)?;
        match root_element(&text.characters)
            .map(str::to_ascii_lowercase)
            .as_deref()
        {
            Some("svg" | "svg:svg") => Ok(Self::Svg(text)),
            Some("html") => Err(Error::Unsupported {
                format: "HTML",
                remedy: "print it from a browser",
            }),
            _ => {
                if options.markup == Markup::None {
                    text.doubt = source_code(&text.characters).or(text.doubt);
                }
                Ok(Self::Text(text))
            }
        }
    }

    fn by_signature(start: &[u8]) -> Option<Self> {
        let is = |signatures: &[&[u8]]| {
            signatures
                .iter()
                .any(|signature| start.starts_with(signature))
        };
        Some(match start {
            _ if is(&[b"RaS2", b"RaS3", b"2SaR", b"3SaR", b"UNIRAST\0"]) => Self::PageRaster,
            _ if is(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => Self::Tiff,
            _ if is(&[b"\x89PNG"]) => Self::Picture(ImageFormat::Png),
            _ if is(&[b"\xff\xd8\xff"]) => Self::Picture(ImageFormat::Jpeg),
            _ if is(&[b"GIF87a", b"GIF89a"]) => Self::Picture(ImageFormat::Gif),
            _ if is(&[b"RIFF"]) && start.get(8..12) == Some(b"WEBP") => {
                Self::Picture(ImageFormat::WebP)
            }
            // A text may start with "BM" too, but it has no NUL where the size of the header is.
            _ if is(&[b"BM"]) && start.get(15..18) == Some(&[0; 3]) => {
                Self::Picture(ImageFormat::Bmp)
            }
            _ if is_pnm(start) => Self::Picture(ImageFormat::Pnm),
            _ if is_pdf(start) => Self::Pdf,
            _ => return None,
        })
    }
}

/// Readers accept a PDF after a preamble, but a text that only mentions the signature has no object
/// behind it.
fn is_pdf(start: &[u8]) -> bool {
    let find =
        |bytes: &[u8], part: &[u8]| bytes.windows(part.len()).position(|window| window == part);
    find(start, b"%PDF-")
        .is_some_and(|at| at == 0 || (at < 1024 && find(&start[at..], b" 0 obj").is_some()))
}

/// "P1 12 30" can also start a log of readings, so the rest of the header must be in order too.
fn is_pnm(start: &[u8]) -> bool {
    let lines = start
        .split(|&byte| byte == b'\n')
        .filter_map(|line| line.split(|&byte| byte == b'#').next());
    let mut words = lines
        .flat_map(|line| line.split(u8::is_ascii_whitespace))
        .filter(|word| !word.is_empty());
    let is_number = |word: &[u8]| word.iter().all(u8::is_ascii_digit);
    start.starts_with(b"P")
        && match words.next() {
            Some(b"P1" | b"P2" | b"P3") => words.clone().count() > 2 && words.all(is_number),
            Some(b"P4" | b"P5" | b"P6") => {
                let is_log = is_lines_of_text(start) && words.clone().count() > 4;
                !is_log && words.take(2).filter(|word| is_number(word)).count() == 2
            }
            Some(b"P7") => matches!(
                words.next(),
                Some(b"WIDTH" | b"HEIGHT" | b"DEPTH" | b"MAXVAL" | b"TUPLTYPE")
            ),
            _ => false,
        }
}

fn is_lines_of_text(bytes: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mut lines = bytes.split(|&byte| byte == b'\n');
    bytes.iter().all(is_text) && lines.all(|line| line.len() < 200)
}

/// The warning for a text that describes a label or a web page, and was hardly meant to be read.
fn source_code(text: &str) -> Option<Warning> {
    const TAGS: &str = "a b body br center div em font h1 h2 h3 h4 head hr i img li meta ol p pre \
                        span strong style table td th tr u ul";
    let start = &text[..text.floor_char_boundary(SNIFFED_BYTES)];
    let start = start.trim_start().to_ascii_lowercase();
    let starts_like_zpl = ["^", "~", "ct~", "${", "\x10"]
        .iter()
        .any(|first| start.starts_with(first));
    if (starts_like_zpl && start.contains("^xa"))
        || (start.contains("^xa") && start.contains("^fs"))
    {
        return Some(Warning::PrintedAsSource {
            format: "ZPL, the language of Zebra's label printers",
            remedy: "ask for the label as PDF or PNG",
        });
    }
    let is_tag = |rest: &&str| {
        let rest = rest.strip_prefix('/').unwrap_or(rest);
        let name = rest.split([' ', '\n', '/', '>']).next().unwrap_or_default();
        rest.contains('>') && TAGS.split(' ').any(|tag| tag == name)
    };
    (start.split('<').skip(1).filter(is_tag).count() >= 2).then_some(Warning::PrintedAsSource {
        format: "HTML",
        remedy: "print it from a browser, or write it as Markdown and use markup=markdown",
    })
}

/// The name of a markup document's outermost element.
pub(crate) fn root_element(mut text: &str) -> Option<&str> {
    loop {
        text = text.trim_start().strip_prefix('<')?;
        if text.starts_with('?') {
            text = text.split_once("?>")?.1;
        } else if text.starts_with("!--") {
            text = text.split_once("-->")?.1;
        } else {
            let is_doctype = text
                .get(..8)
                .is_some_and(|word| word.eq_ignore_ascii_case("!doctype"));
            let name = if is_doctype {
                text[8..].trim_start()
            } else {
                text
            };
            return name
                .split(|c: char| c.is_whitespace() || matches!(c, '>' | '/' | '['))
                .next();
        }
    }
}
