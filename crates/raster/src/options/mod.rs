//! Job options and printer settings, under the names that `-o`, IPP and the configuration share.
//!
//! Each is declared once, in this file. Parsing, the IPP attributes and the command line's help all
//! follow from its declaration.

mod declare;
mod encoding;
mod facts;
mod field;
mod spec;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use declare::{keywords, options};
pub(crate) use encoding::Encoding;
pub use facts::JobFacts;
use field::{Field, SWITCH, Secret};
pub use spec::{OptionError, OptionKind, OptionScope, OptionSpec, OptionValue};

use crate::suggest;

// An entry reads `"name" => field: Type = default, kind;`. Its doc comment is its help.
options! {
    job {
        /// How many copies to print.
        "copies" => copies: u32 = 1, OptionKind::integer(1, Options::MAX_COPIES as i32);
        /// Whether copies come as whole sets (1, 2, 1, 2) or page by page (1, 1, 2, 2).
        "collate" => collate: bool = true, SWITCH;
        /// The pages to print, counted within each document. Without it, all of them.
        "page-ranges" => page_ranges: Vec<RangeInclusive<u32>> = Vec::new(), OptionKind::PageRanges;
        /// How to turn each page. Landscape is a quarter turn anticlockwise.
        "orientation-requested" => orientation: Orientation = Orientation::Portrait, Orientation::KIND;
        /// How to size a page for the roll. Only none cuts off what is too wide.
        "print-scaling" => scaling: Scaling = Scaling::Auto, Scaling::KIND;
        /// Whether a page is only cropped and shrunk (page), laid out again for the roll (flow), set
        /// in the printer's own characters (text), or at most turned and cut across (strips).
        "layout" => layout: Layout = Layout::Auto, Layout::KIND;
        /// Whether a photographed page and a dark screen print as black on white (auto), or as they
        /// are (keep).
        "background" => background: Background = Background::Auto, Background::KIND;
        /// Draft sends fewer bytes, and high sharpens pictures.
        "print-quality" => quality: Quality = Quality::Normal, Quality::KIND;
        /// Bi-level prints every grey as black or white.
        "print-color-mode" => color_mode: ColorMode = ColorMode::Auto, ColorMode::KIND;
        /// What the document holds, which chooses its halftoning.
        "print-content-optimize" => content: Content = Content::Auto, Content::KIND;
        /// Lightens or darkens greys.
        "print-darkness" => darkness: i8 = 0, OptionKind::integer(-100, 100);
        /// How fills and pictures become dots.
        "dither" => dither: Dither = Dither::Auto, Dither::KIND;
        /// Which commands carry the dots. The model chooses the default.
        "packing" => packing: Option<Packing> = None, Packing::KIND;
        /// Whether text goes as the printer's own characters, or is drawn. Auto chooses by the
        /// line.
        "text" => text: TextMode = TextMode::Auto, TextMode::KIND;
        /// How the characters of plain text are stored. Auto tells it from the bytes.
        "encoding" => encoding: Encoding = Encoding::AUTO, Encoding::KIND;
        /// Whether plain text is printed as it is (none), or read as Markdown or as a table (csv).
        "markup" => markup: Markup = Markup::None, Markup::KIND;
        /// Markdown that prints above each job that is not raw. It may hold {date}, {time}, {job},
        /// {name}, {user} and {printer}.
        "header" => header: String = String::new(), OptionKind::Text;
        /// The same below each job.
        "footer" => footer: String = String::new(), OptionKind::Text;
        /// Whether each line from the printer's raw port starts with its time of arrival.
        "stamp-lines" => stamp_lines: bool = false, SWITCH;
        /// The paper fed after a job. The model chooses the default.
        "feed" => feed_mm: Option<f64> = None, OptionKind::Millimetres { max: 500 };
        /// The characters in a line of plain text. The model chooses the default.
        "columns" => columns: Option<usize> = None, OptionKind::integer(1, 255);
        /// Cuts the paper after each copy (true), or after each page.
        "cut" => cut: Cut = Cut::No, Cut::KIND;
        /// When the cash drawer opens, once in a job. Never also takes the pulses out of a raw job.
        "drawer" => drawer: Drawer = Drawer::Off, Drawer::KIND;
        /// The pin of the drawer's socket that gets the pulse.
        "drawer-pin" => drawer_pin: DrawerPin = DrawerPin::Two, DrawerPin::KIND;
        /// When the buzzer sounds, once in a job.
        "beep" => beep: Beep = Beep::Off, Beep::KIND;
        /// The password that opens a locked PDF.
        "document-password" => document_password: Secret = Secret::default(), OptionKind::Secret;
    }
    printer {
        /// The printer's address on a shared serial line, or 0 for none.
        "address" => address: u8 = 0, OptionKind::integer(0, 255);
        /// The character set chosen in the printer's menu.
        "charset" => charset: Charset = Charset::Ascii, Charset::KIND;
        /// The byte on which the printer prints a line of text.
        "line-end" => line_end: LineEnd = LineEnd::Cr, LineEnd::KIND;
        /// The dots across an ESC/POS printer's head. The model chooses the default.
        "dots" => dots: Option<usize> = None, OptionKind::integer(192, 832);
        /// The dots in which an FT190 on RS-485 prints pictures: its own, or the F190's larger
        /// ones.
        "dot-shape" => dot_shape: DotShape = DotShape::Square, DotShape::KIND;
        /// The data bits in a character on the serial line.
        "data-bits" => data_bits: DataBits = DataBits::Eight, DataBits::KIND;
    }
}

keywords! {
    /// `orientation-requested`. As in IPP, landscape turns the page a quarter anticlockwise.
    Orientation, numbered from 3 {
        Portrait = "portrait" | "none" | "7",
        Landscape = "landscape",
        ReverseLandscape = "reverse-landscape",
        ReversePortrait = "reverse-portrait"
    }
    /// `print-scaling`.
    Scaling { Auto = "auto", AutoFit = "auto-fit", Fit = "fit", Fill = "fill", None = "none" }
    /// `layout`.
    Layout { Auto = "auto", Page = "page", Flow = "flow", Text = "text", Strips = "strips" }
    /// `background`.
    Background { Auto = "auto", Keep = "keep" }
    /// `print-quality`.
    Quality, numbered from 3 { Draft = "draft", Normal = "normal", High = "high" }
    /// `print-color-mode`.
    ColorMode { Auto = "auto", Monochrome = "monochrome" | "auto-monochrome", BiLevel = "bi-level" }
    /// `print-content-optimize`.
    Content {
        Auto = "auto",
        Text = "text",
        Graphic = "graphic" | "graphics",
        TextAndGraphic = "text-and-graphic" | "text-and-graphics",
        Photo = "photo"
    }
    /// `dither`.
    Dither {
        Auto = "auto",
        Threshold = "threshold" | "none",
        Ordered = "ordered" | "bayer",
        Diffused = "diffused" | "diffusion" | "diffuse" | "floyd-steinberg"
    }
    /// `packing`.
    Packing { Compact = "compact", Plain = "plain", Bands = "bands" }
    /// `text`.
    TextMode { Auto = "auto", Native = "native", Graphics = "graphics" }
    /// `markup`.
    Markup { None = "none", Markdown = "markdown", Csv = "csv" | "tsv" }
    /// `cut`.
    Cut { Copy = "true" | "yes" | "on", No = "false" | "no" | "off", Page = "page" }
    /// `drawer`.
    Drawer { Off = "off" | "false", Before = "before", After = "after", Never = "never" }
    /// `drawer-pin`.
    DrawerPin { Two = "2", Five = "5" }
    /// `beep`.
    Beep { Off = "off" | "false", Before = "before", After = "after" }
    /// `dot-shape`.
    DotShape { Square = "square", F190 = "f190" }
    /// `charset`: the set chosen in the IPP 144's menu.
    Charset {
        Ascii = "ascii",
        German = "german",
        French = "french",
        Swedish = "swedish" | "finnish",
        Danish = "danish",
        Norwegian = "norwegian",
        Spanish = "spanish",
        Uk = "uk" | "english",
        Cyrillic = "cyrillic"
    }
    /// `line-end`.
    LineEnd { Cr = "cr", Lf = "lf" }
    /// `data-bits`.
    DataBits { Eight = "8", Seven = "7" }
}

impl Options {
    /// The most copies of one job.
    pub const MAX_COPIES: u32 = 999;

    /// Reads `(name, value)` pairs. A later pair overrides an earlier one.
    pub fn parse<N: AsRef<str>, V: AsRef<str>>(
        pairs: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, OptionError> {
        let mut options = Self::default();
        for (name, value) in pairs {
            let name = name.as_ref();
            options
                .set(name, value.as_ref())
                .map_err(|problem| OptionError::new(name, problem))?;
        }
        Ok(options)
    }

    /// Every option's name, with the keywords it takes (none for a number or a range).
    ///
    /// [`OptionSpec::all`] tells more about each.
    pub fn all() -> &'static [(&'static str, &'static [&'static str])] {
        NAMES_AND_KEYWORDS
    }

    /// The printer's address on a shared serial line.
    pub fn address(&self) -> Option<u8> {
        Some(self.printer.address).filter(|&address| address != 0)
    }

    /// Whether the option `name` has this value, in the spelling that is offered.
    pub fn is(&self, name: &str, value: &str) -> bool {
        self.value(name).is_some_and(|own| own.to_string() == value)
    }

    /// The same options for a job whose header and footer may name these facts.
    pub fn with_facts(self, facts: JobFacts) -> Self {
        Self { facts, ..self }
    }

    /// Whether `page-ranges` includes this page, counted from 1.
    pub(crate) fn wants_page(&self, page: u32) -> bool {
        self.page_ranges.is_empty() || self.page_ranges.iter().any(|range| range.contains(&page))
    }
}

impl OptionSpec {
    /// Every job option, then every printer setting.
    pub fn all() -> &'static [Self] {
        SPECS
    }

    /// The option or setting with this name.
    pub fn find(name: &str) -> Option<&'static Self> {
        SPECS.iter().find(|spec| spec.name == name)
    }

    /// The value that holds when none is given, unless the model chooses it or there is none.
    pub fn default_value(&self) -> Option<OptionValue> {
        Options::default().value(self.name)
    }
}

fn no_such_option(name: &str) -> String {
    let names = SPECS.iter().map(|spec| spec.name);
    format!("no such option; {}", suggest(name, names))
}
