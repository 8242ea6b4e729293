//! The PDF reader.
//!
//! `/Rotate`, crop boxes and `/UserUnit` apply, and PDFs joined end to end all print. Annotations
//! print if their print flag is set, as do form fields with no flags. Highlights, underlines,
//! squiggles, strike-outs, ink, lines, shapes, free text and stamps are drawn even without an
//! appearance stream, and so are the values of fields. Arabic letters are not joined in text that
//! is drawn without such a stream.

mod annotations;
mod cups;
mod display_list;
mod fields;
mod fonts;
mod glyphs;
mod joined;
mod marks;
mod page;
mod paths;
mod pictures;
mod printable;
mod tags;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use hayro::RenderCache;
use hayro::hayro_interpret::{InterpreterCache, InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};

use super::canvas::Canvas;
use super::source::{Job, Reader, Visit};
use crate::document::lock::lock;
use crate::{Error, Warning};
use cups::CupsFilter;
pub(crate) use cups::texts_from_cups;
pub(super) use joined::split;
use page::{PdfPage, Tools};

/// The parser keeps the commands of every page that it has read. After so many bytes of them it is
/// started afresh.
const KEPT_BYTES: usize = 512 << 10;

pub(super) struct PdfFile<'a> {
    bytes: Arc<Vec<u8>>,
    pdf: Pdf,
    tools: Tools<'a>,
}

pub(super) fn open(bytes: Vec<u8>, job: Job) -> Result<PdfFile, Error> {
    if !is_whole(&bytes) {
        return Err(Error::Truncated("PDF"));
    }
    let password = job.options.document_password.expose();
    let mut bytes = Arc::new(cups::turn_pages_upright(bytes));
    let mut pdf = parse(&bytes, password)?;
    if let Some(updated) = printable::updated(&bytes, &pdf).map(Arc::new)
        && let Ok(printable) = parse(&updated, password)
        && printable.pages().len() == pdf.pages().len()
    {
        (bytes, pdf) = (updated, printable);
    }
    if pdf.pages().is_empty() {
        return Err(Error::damaged("PDF", "it has no pages"));
    }
    let complaints = Arc::new(Mutex::new(Vec::new()));
    let tools = Tools {
        job,
        filter: CupsFilter::detect(&pdf),
        settings: settings(complaints.clone()),
        canvas: Canvas::new(),
        missing_glyph: None,
        surveyed: HashMap::new(),
        complaints,
    };
    Ok(PdfFile { bytes, pdf, tools })
}

impl Reader for PdfFile<'_> {
    fn page_count(&self) -> usize {
        self.pdf.pages().len()
    }

    fn visit(&mut self, mut pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        loop {
            pages = &pages[self.visit_some(pages, visit)?..];
            if pages.is_empty() {
                return Ok(());
            }
            self.pdf = parse(
                &self.bytes,
                self.tools.job.options.document_password.expose(),
            )?;
        }
    }

    fn warnings(&mut self) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.tools.missing_glyph.take());
        warnings.append(&mut lock(&self.tools.complaints));
        warnings
    }
}

impl PdfFile<'_> {
    /// Visits pages until the parser holds too much, and returns how many that were.
    fn visit_some(&mut self, pages: &[usize], visit: &mut Visit) -> Result<usize, Error> {
        // Parsing takes longer the more pages there are, so a long document is parsed less often.
        let budget = KEPT_BYTES.max(self.pdf.pages().len() << 10);
        let (interpreter_cache, render_cache) = (InterpreterCache::new(), RenderCache::new());
        let mut kept = 0;
        for (count, &index) in pages.iter().enumerate() {
            if kept >= budget {
                return Ok(count);
            }
            let page = &self.pdf.pages()[index];
            kept += page.page_stream().map_or(0, <[u8]>::len);
            visit(&mut PdfPage {
                page,
                number: index + 1,
                interpreter_cache: &interpreter_cache,
                render_cache: &render_cache,
                tools: &mut self.tools,
                display_list: None,
            })?;
        }
        Ok(pages.len())
    }
}

/// Whether a trailer follows the last object. The parser would make do with the pages that have
/// arrived.
fn is_whole(bytes: &[u8]) -> bool {
    let is_end = |rest: &[u8]| {
        [&b"%%EOF"[..], b"startxref", b"trailer"]
            .iter()
            .any(|word| rest.starts_with(word))
    };
    let mut tails = (0..bytes.len()).rev().map(|at| &bytes[at..]);
    tails
        .find(|rest| is_end(rest) || rest.starts_with(b"endobj") || rest.starts_with(b" 0 obj"))
        .is_some_and(is_end)
}

fn parse(bytes: &Arc<Vec<u8>>, password: &str) -> Result<Pdf, Error> {
    // A PDF that only has an owner password opens with none, and would refuse any other.
    let opened = match Pdf::new(bytes.clone()) {
        Err(LoadPdfError::Decryption(DecryptionError::PasswordProtected)) => {
            Pdf::new_with_password(bytes.clone(), password)
        }
        opened => opened,
    };
    opened.map_err(|error| match error {
        LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Error::Password,
        LoadPdfError::Decryption(_) => Error::Unsupported {
            format: "a PDF with an unknown encryption",
            remedy: "save a copy without protection",
        },
        LoadPdfError::Invalid => Error::damaged("PDF", "its pages cannot be found"),
    })
}

fn settings(complaints: Arc<Mutex<Vec<Warning>>>) -> InterpreterSettings {
    let warn = move |warning| {
        let mut complaints = lock(&complaints);
        if !complaints.contains(&warning) {
            complaints.push(warning);
        }
    };
    let warn_of_font = warn.clone();
    InterpreterSettings {
        font_resolver: Arc::new(move |query| {
            let (file, lacks_script) = fonts::resolve(query);
            if lacks_script {
                warn_of_font(Warning::MissingGlyph(None));
            }
            Some(file)
        }),
        warning_sink: Arc::new(move |complaint| match complaint {
            InterpreterWarning::UnsupportedFont => warn(Warning::MissingGlyph(None)),
            InterpreterWarning::ImageDecodeFailure => warn(Warning::MissingPicture),
            // An unticked box has no appearance, and needs none.
            _ => {}
        }),
        ..Default::default()
    }
}
