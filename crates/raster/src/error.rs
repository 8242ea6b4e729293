//! Why a job cannot print, and what is worth knowing about one that can.

use crate::{DocumentFormat, OptionError};

/// Why a document or a command gives no bytes for the printer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document could not be read, or a segment could not be written.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// An option is wrong, or wrong for this model.
    #[error(transparent)]
    Option(#[from] OptionError),
    /// The document has no bytes.
    #[error("the document is empty")]
    Empty,
    /// The document is larger than [`Limits::document_mib`](crate::Limits::document_mib).
    #[error(
        "the document is larger than {0} MiB; send a smaller one, or raise `limits.document-mib`"
    )]
    DocumentLimit(u64),
    /// A picture or a raster page is larger than [`Limits::megapixels`](crate::Limits::megapixels).
    #[error(
        "a picture or page has more than {0} megapixels; make it smaller, or raise \
         `limits.megapixels`"
    )]
    PixelLimit(u64),
    /// The document is in no format that is known.
    #[error("the document's format is unknown; send one of: {}", format_names())]
    UnknownFormat,
    /// The document's format is known, and cannot be drawn.
    #[error("the document is {format}, which dotline cannot print; {remedy}")]
    Unsupported {
        /// What the document is.
        format: &'static str,
        /// What its owner can do.
        remedy: &'static str,
    },
    /// A document of the named format ends too early.
    #[error("the {0} is truncated; send the whole file again")]
    Truncated(&'static str),
    /// The document breaks the rules of its format.
    #[error("the {format} is damaged ({cause}); save or export it again")]
    Damaged {
        /// What the document is.
        format: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The document opens only with a password, and `document-password` is missing or wrong.
    #[error(
        "the PDF is protected by a password; give the right one as `document-password`, or print \
         a copy without one"
    )]
    Password,
    /// The job is longer than [`Limits::paper_metres`](crate::Limits::paper_metres).
    #[error(
        "the job needs more than {0} m of paper; print fewer pages or copies, or raise \
         `limits.paper-metres`"
    )]
    PaperLimit(f64),
    /// The model, as it is set up, cannot do what was asked.
    #[error("{0}")]
    Unable(String),
}

impl Error {
    pub(crate) fn damaged(format: &'static str, cause: impl std::fmt::Display) -> Self {
        // Decoders quote the document, which must not reach a log or a terminal unchecked.
        let cause = cause.to_string();
        Self::Damaged {
            format,
            cause: cause
                .trim()
                .chars()
                .filter(|c| !c.is_control())
                .take(200)
                .collect(),
        }
    }

    /// Tells a fault of the document from one of the machine.
    pub(crate) fn reading(format: &'static str, error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::Truncated(format),
            kind if kind == std::io::ErrorKind::OutOfMemory || error.raw_os_error().is_some() => {
                Self::Io(error)
            }
            _ => Self::damaged(format, error),
        }
    }
}

/// Something the owner of a job that does print should know.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// No page has ink.
    #[error("the document is blank, so nothing was printed")]
    Blank,
    /// `page-ranges` names none of the document's pages, whose number is given.
    #[error("`page-ranges` selects nothing: the document ends at page {0}")]
    NoPageInRange(usize),
    /// No font has a character of the document, which is given if it is known.
    #[error("{} missing from the print; embed the document's fonts, or install one that has it", glyph(*.0))]
    MissingGlyph(Option<char>),
    /// A picture inside the document cannot be decoded.
    #[error("a picture in the document cannot be read and was left out")]
    MissingPicture,
    /// An SVG refers to a file or an address.
    #[error("a picture that the SVG links to was left out; embed it")]
    LinkedPicture,
    /// An SVG has a `foreignObject`, and nothing to show in its place.
    #[error("text that the SVG holds as HTML was left out; save the drawing as PDF or PNG")]
    HtmlInSvg,
    /// Ink falls beside the head, as `print-scaling=none` allows.
    #[error("the page is wider than the printer and was cut off; use print-scaling=auto")]
    Cut,
    /// A text is in some code page, and does not say in which.
    #[error(
        "the text is not Unicode and was read as Windows-1252; if letters are wrong, name its \
         `encoding`, or save it as UTF-8"
    )]
    LegacyEncoding,
    /// A Unicode text holds bytes that are no character.
    #[error(
        "the text has bytes that are no character, and each prints as a question mark; save it \
         again as UTF-8"
    )]
    BrokenCharacter,
    /// The usual text of a page prints too small to read.
    #[error("the text on page {page} prints at {points:.1} pt, too small to read; {remedy}")]
    SmallText {
        /// The page, counted from 1.
        page: usize,
        /// The size of its text on the paper.
        points: f64,
        /// What its owner can do.
        remedy: &'static str,
    },
    /// There is no room to print a barcode with modules of two dots and a quiet zone, or it was
    /// scaled and could not be read.
    #[error("{code} on page {page}{} may not scan; {remedy}", and_more(*.others))]
    #[non_exhaustive]
    UnscannableCode {
        /// The page of the first such code, counted from 1.
        page: usize,
        /// Its kind, and the start of what it says.
        code: String,
        /// How many more the job has.
        others: usize,
        /// What its owner can do.
        remedy: &'static str,
    },
    /// Pages were only shrunk, because laying them out would have passed the paper limit.
    #[error(
        "laid out for reading, the job would need more paper than `limits.paper-metres` allows, \
         so its pages were only shrunk; print fewer pages or copies, or raise the limit"
    )]
    LayoutTooLong,
    /// A text does not name its code page, and seems to be in this one.
    #[error(
        "the text is not Unicode and was read as {0}; if letters are wrong, name its `encoding`, \
         or save it as UTF-8"
    )]
    GuessedEncoding(&'static str),
    /// A text was read in the encoding that was named for it, although it looks like UTF-8.
    #[error(
        "the text was read as {0}, which was named for it, but looks like UTF-8; if letters are \
         wrong, name utf-8 instead"
    )]
    LooksLikeUtf8(&'static str),
    /// A text is in a language that describes a label or a page.
    #[error("the text looks like {format}, and was printed as its source; {remedy}")]
    PrintedAsSource {
        /// What the text is.
        format: &'static str,
        /// What its owner can do.
        remedy: &'static str,
    },
    /// A Markdown text refers to a picture in a file or at an address.
    #[error("a picture that the Markdown links to was left out; embed it as a data: URL")]
    LinkedMarkdownPicture,
    /// A PDF has pictures or codes, and the serial line carries no graphics.
    #[error("pictures and codes were left out, since they need 8 data bits on this printer's line")]
    PicturesLeftOut,
    /// A PDF has characters that the printer lacks, and they may not be drawn.
    #[error(
        "characters that the printer lacks were replaced by similar ones or by \"?\"; text=auto \
         draws them"
    )]
    CharactersReplaced,
    /// A PDF has words or signs that its characters do not account for, and they may not be drawn.
    #[error(
        "whole words or signs that the PDF does not give as plain characters were replaced by \
         \"?\"; text=auto draws them"
    )]
    WordsReplaced,
    /// A text that was to be turned went in the printer's own characters.
    #[error("the printer's own characters cannot be turned; text=auto draws the text turned")]
    NotTurned,
    /// A figure on this page has colours that its dashes and hatching do not keep apart.
    #[error(
        "some colours of a figure on page {0} look alike in black and white; label its series \
         directly, or use fewer colours"
    )]
    ColoursAlike(usize),
    /// A text holds commands for a printer.
    #[error(
        "printer commands in the text were left out, with their styles, pictures and barcodes; if \
         they are in this printer's language, give it `raw = true` and send them as a raw job"
    )]
    CommandsLeftOut,
    /// CUPS has cut a text's lines after so many characters, and it is not sure where they ended.
    #[error(
        "CUPS cut the text's lines after {0} characters, and they were put together by their look; \
         if one is wrong, use `dotline print`, or give lp a `cpi` such as 17"
    )]
    LinesRejoined(usize),
    /// Markdown hides some of a text's words, the first of which are given.
    #[error("Markdown hides {0:?}, so that was not printed; markup=none prints every word")]
    HiddenWords(String),
    /// A till's barcode cannot be drawn.
    #[error(
        "a barcode was printed as text, since its data does not suit its type, or this printer \
         cannot draw it"
    )]
    CodeAsText,
    /// A text that was to print as a table is not a table, for this reason.
    #[error("the file was printed as text, not as a table, since {0}")]
    NoTable(String),
    /// This line of a table has more values than its heading has columns.
    #[error(
        "line {0} has more values than the heading, so some may stand in the wrong column; put a \
         value that holds the separator in quotes"
    )]
    SurplusValues(u64),
}

fn and_more(others: usize) -> String {
    match others {
        0 => String::new(),
        _ => format!(", and {others} more,"),
    }
}

fn format_names() -> String {
    let names = DocumentFormat::all().iter().map(|format| format.name);
    names.collect::<Vec<_>>().join(", ")
}

fn glyph(c: Option<char>) -> String {
    c.map_or("a glyph is".into(), |c| {
        format!("the glyph for {c:?} (U+{:04X}) is", u32::from(c))
    })
}
