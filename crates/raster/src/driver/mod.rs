//! What a printer language must provide, and what all of them share. The languages are in
//! `printers`.

pub(crate) mod bands;
pub(crate) mod charset;
pub(crate) mod text;

use crate::options::{Charset, DataBits, LineEnd, Packing, TextMode};
use crate::syntax::Syntax;
use crate::{Head, Model, OptionError, Options, Protocol};
use bands::BandRules;
use text::TextLanguage;

pub(crate) const LF: u8 = 0x0a;
pub(crate) const CR: u8 = 0x0d;
pub(crate) const ESC: u8 = 0x1b;
pub(crate) const GS: u8 = 0x1d;

/// A model and a job's options, checked against each other, with the model's defaults filled in.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub model: &'static Model,
    pub head: Head,
    pub packing: Packing,
    pub address: Option<u8>,
    pub columns: usize,
    pub charset: Charset,
    pub line_end: LineEnd,
    pub cut: bool,
    pub seven_bits: bool,
    pub feed_mm: f64,
}

impl Setup {
    pub fn new(model: &'static Model, options: &Options) -> Result<Self, OptionError> {
        let language = model.language;
        let mut setup = Self {
            model,
            head: model.head,
            packing: options.packing.unwrap_or(language.default_packing()),
            address: options.address(),
            columns: options.columns.unwrap_or(model.columns[0]),
            charset: options.printer.charset,
            line_end: options.printer.line_end,
            cut: options.cut,
            seven_bits: options.printer.data_bits == DataBits::Seven,
            feed_mm: options
                .feed_mm
                .unwrap_or(if options.cut { 0.0 } else { model.feed_mm }),
        };
        setup.head = language.head(&setup);
        setup.check(options)?;
        Ok(setup)
    }

    /// Refuses what the model cannot do.
    fn check(&self, options: &Options) -> Result<(), OptionError> {
        let (model, language) = (self.model, self.language());
        let refuse = |name: &str, problem: &str| {
            Err(OptionError::new(
                name,
                format!("the {} {problem}", model.id),
            ))
        };
        match (self.address, &model.addresses) {
            (Some(_), None) => {
                return refuse(
                    "address",
                    "cannot share a serial line, so it takes no address",
                );
            }
            (Some(address), Some(range)) if !range.contains(&address) => {
                return refuse(
                    "address",
                    &format!("has addresses from {} to {}", range.start(), range.end()),
                );
            }
            _ => {}
        }
        if !model.columns.contains(&self.columns) {
            return refuse(
                "columns",
                &format!("prints {:?} characters a line", model.columns),
            );
        }
        for (name, used) in [
            ("cut", self.cut),
            ("charset", self.charset != Charset::Ascii),
            ("line-end", self.line_end != LineEnd::Cr),
        ] {
            if used && !language.own_options().contains(&name) {
                return refuse(name, "has no such setting");
            }
        }
        if self.packing == Packing::Bands && language.bands(self).is_none() {
            return refuse("packing", "has no bands; use compact or plain");
        }
        if options.text == TextMode::Native && self.text().character(self, 'A').is_none() {
            return refuse("text", "has no native text in this language; use auto");
        }
        if !self.carries_graphics() && options.text != TextMode::Native {
            return refuse(
                "data-bits",
                "needs 8 data bits for graphics; set the device to bits=8, or text=native to \
                 print text only",
            );
        }
        Ok(())
    }

    pub fn language(&self) -> &'static dyn Language {
        self.model.language
    }

    pub fn text(&self) -> &'static dyn TextLanguage {
        self.language().text()
    }

    pub fn carries_graphics(&self) -> bool {
        !self.seven_bits || self.language().graphics_fit_seven_bits(self)
    }

    /// The rows that come nearest to `mm`.
    pub fn rows(&self, mm: f64) -> u32 {
        (mm / self.head.dot_height_mm).round() as u32
    }

    /// The byte that prints a text line.
    pub fn line_end(&self) -> u8 {
        if self.line_end == LineEnd::Lf { LF } else { CR }
    }
}

/// Whether a job goes as dots or as the printer's own characters.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Graphics,
    Text,
}

/// The commands of one printer language.
///
/// The defaults describe a printer that lacks the feature. A language needs raster rows or bands,
/// and the packer chooses between them by their exact lengths.
pub(crate) trait Language: Sync + std::fmt::Debug {
    /// Where the commands begin and end in bytes that dotline did not make.
    fn syntax(&self) -> &'static Syntax;

    /// The commands for the printer's own characters.
    fn text(&self) -> &'static dyn TextLanguage;

    /// Which of the options `cut`, `charset` and `line-end` this language can honour.
    fn own_options(&self) -> &'static [&'static str] {
        &[]
    }

    fn default_packing(&self) -> Packing {
        Packing::Compact
    }

    /// The dots that graphics can use, which may be coarser than those of the real head.
    fn head(&self, setup: &Setup) -> Head {
        setup.model.head
    }

    /// The shortest serial character that the printer takes, with its start and stop bits.
    fn least_character_bits(&self) -> u32 {
        9
    }

    /// Whether graphics can pass on a serial line with 7 data bits.
    fn graphics_fit_seven_bits(&self, _setup: &Setup) -> bool {
        false
    }

    /// What a sender needs to stop a job, or to recover from an interrupted one.
    fn protocol(&self, setup: &Setup) -> Protocol;

    /// What makes an addressed printer take the bytes that follow. [`Self::opening`] includes it.
    fn select(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// What a job of graphics starts with.
    fn opening(&self, setup: &Setup) -> Vec<u8>;

    /// What a job of graphics ends with.
    fn closing(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// What cuts the paper.
    fn cut(&self) -> &'static [u8] {
        &[]
    }

    /// Wraps the commands of one segment for an addressed printer.
    fn frame(&self, _setup: &Setup, commands: Vec<u8>) -> Vec<u8> {
        commands
    }

    /// The length of a run of `rows` raster rows whose ink ends at dot `ink_dots`, if there is such
    /// a command.
    fn raster_bytes(&self, _setup: &Setup, _rows: usize, _ink_dots: usize) -> Option<usize> {
        None
    }

    /// Writes packed rows in exactly the bytes that [`Self::raster_bytes`] has counted.
    fn write_raster(&self, _setup: &Setup, _rows: &[u8], _ink_dots: usize, _out: &mut Vec<u8>) {}

    /// The command that feeds this many blank rows, if there is one.
    fn feed(&self, _setup: &Setup, _rows: usize) -> Option<Vec<u8>> {
        None
    }

    /// The rules of 24-row bands of columns, if the language has them.
    fn bands(&self, _setup: &Setup) -> Option<BandRules> {
        None
    }
}

/// Enough NULs to fill the longest graphics command: 24 rows of the head, and its header.
pub(crate) fn filler(setup: &Setup) -> Vec<u8> {
    vec![0; 24 * setup.head.stride() + 8]
}
