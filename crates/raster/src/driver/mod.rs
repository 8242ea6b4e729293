//! What a printer language must provide, and what all of them share. The languages are in
//! `printers`.

pub(crate) mod bands;
pub(crate) mod charset;
pub(crate) mod text;

use crate::options::{
    Beep, Charset, Cut, DataBits, DotShape, Drawer, DrawerPin, LineEnd, Packing, TextMode,
};
use crate::syntax::Syntax;
use crate::{Error, Head, Model, OptionError, Options, Protocol, StatusProtocol};
use bands::BandRules;
use text::TextLanguage;

pub(crate) const LF: u8 = 0x0a;
pub(crate) const CR: u8 = 0x0d;
pub(crate) const ESC: u8 = 0x1b;
pub(crate) const GS: u8 = 0x1d;

/// The width of a character of an ESC/POS printer, whose head the key `dots` may change.
const RECEIPT_CHARACTER_DOTS: usize = 12;

/// Takes one line of a raw job.
pub(crate) type LineSink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<(), Error>;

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
    pub dot_shape: DotShape,
    /// Whether the paper is cut at all.
    pub cut: bool,
    pub cut_each_page: bool,
    pub drawer: Drawer,
    pub drawer_pin: DrawerPin,
    /// How long the drawer's pulse lasts. It is at most 500.
    pub pulse_ms: u16,
    pub beep: Beep,
    pub seven_bits: bool,
    pub feed_mm: f64,
}

impl Setup {
    pub fn new(model: &'static Model, options: &Options) -> Result<Self, OptionError> {
        let language = model.language;
        let cut = options.cut != Cut::No;
        let mut setup = Self {
            model,
            head: model.fitted(options).head,
            packing: options.packing.unwrap_or(language.default_packing()),
            address: options.address(),
            columns: options
                .columns
                .unwrap_or(offered_columns(model, options)[0]),
            charset: options.printer.charset,
            line_end: options.printer.line_end,
            dot_shape: options.printer.dot_shape,
            cut,
            cut_each_page: options.cut == Cut::Page,
            drawer: options.drawer,
            drawer_pin: options.drawer_pin,
            pulse_ms: 100,
            beep: options.beep,
            seven_bits: options.printer.data_bits == DataBits::Seven,
            feed_mm: options
                .feed_mm
                .unwrap_or(if cut { 0.0 } else { model.feed_mm }),
        };
        setup.head = language.head(&setup);
        setup.check(options)?;
        // No dots are packed then, and another packing's opening may need the eighth bit.
        if !setup.carries_graphics() {
            setup.packing = language.default_packing();
        }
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
        for (name, used) in [
            ("cut", self.cut),
            (
                "drawer",
                matches!(self.drawer, Drawer::Before | Drawer::After),
            ),
            ("beep", self.beep != Beep::Off),
            ("dots", options.printer.dots.is_some()),
            ("dot-shape", self.dot_shape != DotShape::Square),
            ("charset", self.charset != Charset::Ascii),
            ("line-end", self.line_end != LineEnd::Cr),
        ] {
            if used && !language.own_options().contains(&name) {
                return refuse(name, "has no such setting");
            }
        }
        let columns = offered_columns(model, options);
        if !columns.contains(&self.columns) {
            return refuse("columns", &format!("prints {columns:?} characters a line"));
        }
        if self.packing == Packing::Bands && language.bands(self).is_none() {
            return refuse("packing", "has no bands; use compact or plain");
        }
        if options.text == TextMode::Native && self.text().character(self, 'A').is_none() {
            return refuse("text", "has no native text in this language; use auto");
        }
        if self.lacks_eighth_bit() && options.text != TextMode::Native {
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

    pub fn opening(&self, mode: Mode) -> Vec<u8> {
        match mode {
            Mode::Graphics => self.language().opening(self),
            Mode::Text => self.text().opening(self),
        }
    }

    /// Whether a job opens the drawer or sounds the buzzer.
    pub fn has_signals(&self) -> bool {
        matches!(self.drawer, Drawer::Before | Drawer::After) || self.beep != Beep::Off
    }

    pub fn without_signals(self) -> Self {
        Self {
            drawer: Drawer::Off,
            beep: Beep::Off,
            ..self
        }
    }

    pub fn carries_graphics(&self) -> bool {
        self.graphics_remedy().is_none()
    }

    fn lacks_eighth_bit(&self) -> bool {
        self.seven_bits && !self.language().graphics_fit_seven_bits(self)
    }

    /// If nothing can be drawn: where that is so, and what to do about it.
    pub fn graphics_remedy(&self) -> Option<(&'static str, &'static str)> {
        if self.lacks_eighth_bit() {
            Some(("on this printer's 7-bit line", "set it to 8 data bits"))
        } else if self.line_end == LineEnd::Lf && self.language().ends_rows_with_cr(self) {
            Some((
                "to a printer that ignores CR",
                "turn CRLF mode off in the printer's menu and in dotline (`line-end`)",
            ))
        } else {
            None
        }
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

/// The characters per text line that a printer offers, the default first.
fn offered_columns(model: &Model, options: &Options) -> Vec<usize> {
    let Some(dots) = options.printer.dots else {
        return model.columns.into();
    };
    let most = dots / RECEIPT_CHARACTER_DOTS;
    let fewer = model.columns.iter().filter(|&&columns| columns < most);
    [most].iter().chain(fewer).copied().collect()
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

    /// The options that this language honours, of those that only some do.
    fn own_options(&self) -> &'static [&'static str] {
        &[]
    }

    /// How the printer can be asked for its state.
    fn status_protocol(&self) -> Option<StatusProtocol> {
        None
    }

    fn default_packing(&self) -> Packing {
        Packing::Compact
    }

    /// The dots that graphics can use, which may be coarser than those of the real head.
    fn head(&self, setup: &Setup) -> Head {
        setup.head
    }

    /// The shortest serial character that the printer takes, with its start and stop bits.
    fn least_character_bits(&self) -> u32 {
        9
    }

    /// Whether graphics can pass on a serial line with 7 data bits.
    fn graphics_fit_seven_bits(&self, _setup: &Setup) -> bool {
        false
    }

    /// Whether only CR can end a row of dots, so that a printer which ignores CR prints none.
    fn ends_rows_with_cr(&self, _setup: &Setup) -> bool {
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

    /// What opens the cash drawer.
    fn drawer_pulse(&self, _setup: &Setup) -> Vec<u8> {
        Vec::new()
    }

    /// Whether this whole command opens the cash drawer.
    fn is_drawer_pulse(&self, _command: &[u8]) -> bool {
        false
    }

    /// What sounds the buzzer.
    fn beep(&self) -> &'static [u8] {
        &[]
    }

    /// Divides a raw job into the pieces that [`Self::frame`] takes, where the printer acknowledges
    /// frames. It refuses bytes that frames cannot carry.
    fn split_for_frames(&self, _setup: &Setup, bytes: &[u8], sink: LineSink) -> Result<(), Error> {
        sink(bytes.into())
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
