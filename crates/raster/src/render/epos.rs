//! A till's document onto the wire. It says by itself where to cut, open the drawer and beep.

use std::path::PathBuf;

use super::findings::Findings;
use super::frame::{Block, Frame};
use super::native::Pages;
use super::raw;
use super::wire::Wire;
use crate::document::input::Input;
use crate::document::press::Press;
use crate::driver::{Mode, Setup};
use crate::epos::codes::{Barcode, on_head};
use crate::epos::fit::CELL_DOTS;
use crate::epos::item::{Item, Look, Pulse, Rule, Run, TextLine, USUAL_SPACING};
use crate::epos::lettering::Letterer;
use crate::epos::{DOT_MM, EposDocument};
use crate::options::{Drawer, DrawerPin, TextMode};
use crate::text::typeset::{Align, Typesetter, indent, place};
use crate::text::{self, Typed, Typewriter};
use crate::{Error, Limits, Options, Warning};

/// The document of a raw job, if the job is one file of ePOS-Print XML.
pub(super) fn open_raw(paths: &[PathBuf]) -> Result<Option<EposDocument>, Error> {
    match paths {
        [path] if path.is_file() => EposDocument::read_if_marked(&Input::File(path.clone())),
        _ => Ok(None),
    }
}

pub(super) fn print(
    document: &EposDocument,
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<Findings, Error> {
    let setup = wire.setup;
    wire.setup = setup.without_signals();
    let typewriter = Typewriter::new(setup, options);
    let typewriter = typewriter.filter(|_| options.text != TextMode::Graphics);
    let frame = Frame::new(&setup.head, setup.columns, typewriter, options, limits)?;
    let mut pages = Pages::new(wire, typewriter);
    let mut press = Press::new(&setup.head, options, limits, &mut pages);
    let typesetter = Typesetter::new(&mut press, setup.columns);
    let mut printer = Printer {
        letterer: Letterer::new(&typesetter),
        typesetter,
        setup,
        fed_mm: 0.0,
        is_cut_off: false,
    };
    let receipts = document
        .items
        .split_inclusive(|item| matches!(item, Item::Cut));
    for items in receipts {
        printer.receipt(items, &frame)?;
    }
    printer.typesetter.flush()?;
    let warnings = [press.into_warnings(), frame.warnings].concat();
    let pages = pages.finish()?;

    let mode = typewriter.map_or(Mode::Graphics, |_| Mode::Text);
    for copy in 1..=options.copies {
        for page in &pages {
            // A pulse or a beep alone is no page.
            if page.iter().any(|typed| typed.rows > 0) {
                wire.next_page(|| setup.opening(mode))?;
            }
            for typed in page {
                if copy == 1 || !setup.language().is_drawer_pulse(&typed.commands) {
                    wire.open(|| setup.opening(mode))?;
                    wire.send(typed.commands.clone(), typed.rows)?;
                }
            }
        }
    }
    wire.close(mode)?;
    Ok(Findings {
        warnings,
        reports: vec![Vec::new()],
    })
}

/// Reads `data`, and prints it on a model that its length chooses.
#[cfg(fuzzing)]
pub fn fuzz(data: &[u8]) {
    let models = crate::Model::all();
    let limits = Limits {
        megapixels: 1,
        paper_metres: 0.2,
        ..Limits::default()
    };
    let (options, mut sink) = (Options::default(), |_| Ok(()));
    if let Ok(document) = EposDocument::parse(data)
        && let Ok(setup) = Setup::new(&models[data.len() % models.len()], &options)
    {
        let mut wire = Wire::new(setup, &limits, &mut sink);
        let _ = print(&document, &options, &limits, &mut wire);
    }
}

struct Printer<'p, 'a> {
    typesetter: Typesetter<'p, 'a>,
    letterer: Letterer,
    setup: Setup,
    /// The blank paper since the last ink.
    fed_mm: f64,
    /// Whether the last receipt has ended, and no other has begun.
    is_cut_off: bool,
}

impl Printer<'_, '_> {
    /// Prints the items up to a cut, with the frame around their ink.
    fn receipt(&mut self, items: &[Item], frame: &Frame) -> Result<(), Error> {
        let has_ink = |item: &Item| {
            !matches!(
                item,
                Item::Feed(_) | Item::Cut | Item::Pulse(_) | Item::Sound(_)
            )
        };
        let (first, last) = (
            items.iter().position(has_ink),
            items.iter().rposition(has_ink),
        );
        for (index, item) in items.iter().enumerate() {
            if first == Some(index) {
                self.block(&frame.before)?;
            }
            self.item(item)?;
            if last == Some(index) {
                self.block(&frame.after)?;
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), Error> {
        if block.is_empty() {
            return Ok(());
        }
        self.begin_receipt()?;
        self.typesetter.flush()?;
        self.fed_mm = 0.0;
        block.print(self.typesetter.press.sink)
    }

    /// Starts a new page, if the last receipt has ended.
    fn begin_receipt(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.is_cut_off) {
            self.typesetter.flush()?;
            self.typesetter.press.sink.start_page();
        }
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Result<(), Error> {
        let (head, language) = (self.setup.head, self.setup.language());
        if !matches!(item, Item::Pulse(_) | Item::Sound(_) | Item::Cut) {
            self.begin_receipt()?;
            if !matches!(item, Item::Feed(_)) {
                self.fed_mm = 0.0;
            }
        }
        match item {
            Item::Line(line) => {
                self.letterer.print(line, &mut self.typesetter)?;
                let tallest = line.runs.iter().map(|run| run.look.size.tall).max();
                let height = USUAL_SPACING.max(2 * CELL_DOTS * tallest.unwrap_or(1));
                self.feed(line.spacing.saturating_sub(height))
            }
            Item::Feed(dots) => self.feed(*dots),
            Item::Picture(picture, align) => picture.print(*align, &mut self.typesetter),
            Item::Barcode(barcode, align) => self.barcode(barcode, *align),
            Item::Symbol(symbol, align) => {
                let dots = symbol.draw(&head, *align);
                match dots.filter(|_| self.setup.carries_graphics()) {
                    Some(dots) => self.typesetter.picture(dots, 0.0),
                    None => self.code_as_text(&symbol.data, *align),
                }
            }
            Item::Rule(rule) => self.rule(rule),
            Item::Cut => self.cut(),
            Item::Pulse(pulse) => self.pulse(*pulse),
            Item::Sound(beeps) => self.command(language.beep().repeat(*beeps)),
            Item::Command(bytes) => {
                let mut pieces = raw::pieces(self.setup, bytes)?.into_iter();
                pieces.try_for_each(|piece| self.typesetter.typed(piece))
            }
        }
    }

    /// Sends commands that move no paper. `commands` is empty if the model lacks the feature.
    fn command(&mut self, commands: Vec<u8>) -> Result<(), Error> {
        if commands.is_empty() {
            return Ok(());
        }
        self.typesetter.typed(Typed { commands, rows: 0 })
    }

    /// A usual line's feed is one of the printer's own lines, whatever their height.
    fn feed(&mut self, dots: usize) -> Result<(), Error> {
        let pitch = self.typesetter.grid().pitch;
        self.typesetter.check_lines(dots / USUAL_SPACING)?;
        self.feed_rows((dots * pitch + USUAL_SPACING / 2) / USUAL_SPACING)
    }

    fn feed_rows(&mut self, mut rows: usize) -> Result<(), Error> {
        self.fed_mm += rows as f64 * self.setup.head.dot_height_mm;
        if let Some(typewriter) = self.typesetter.typewriter {
            if !typewriter.carries_graphics() {
                rows = rows.next_multiple_of(typewriter.pitch());
            }
            for _ in 0..rows / typewriter.pitch() {
                self.typesetter.typed(typewriter.blank_line())?;
            }
            rows %= typewriter.pitch();
        }
        let blank = vec![vec![0; self.setup.head.stride()]; rows];
        self.typesetter.picture(blank, 0.0)
    }

    /// Unless the printer is known to cut, the last line is fed out to where it can be torn off.
    fn cut(&mut self) -> Result<(), Error> {
        let missing_mm = (self.setup.feed_mm - self.fed_mm).max(0.0);
        let pitch = self.typesetter.grid().pitch;
        self.feed_rows((self.setup.rows(missing_mm) as usize).next_multiple_of(pitch))?;
        self.is_cut_off = true;
        self.command(self.setup.language().cut().into())
    }

    fn pulse(&mut self, pulse: Pulse) -> Result<(), Error> {
        let mut setup = self.setup;
        if setup.drawer == Drawer::Never {
            return Ok(());
        }
        // The first drawer is the one that the printer's settings name.
        if pulse.is_second_drawer {
            setup.drawer_pin = match setup.drawer_pin {
                DrawerPin::Two => DrawerPin::Five,
                DrawerPin::Five => DrawerPin::Two,
            };
        }
        setup.pulse_ms = pulse.milliseconds;
        self.command(setup.language().drawer_pulse(&setup))
    }

    fn rule(&mut self, rule: &Rule) -> Result<(), Error> {
        let head = self.setup.head;
        if !self.setup.carries_graphics() {
            return self.typesetter.rule(0, false);
        }
        // It keeps its place among the characters of the lines around it.
        let grid = self.typesetter.grid();
        let place_of = |x: usize| grid.margin + x * grid.cell.dots / CELL_DOTS;
        let end = rule.across.end.min(self.letterer.room());
        let across =
            place_of(rule.across.start.min(end.saturating_sub(rule.across.len())))..place_of(end);
        let thickness = on_head(rule.thickness, head.dot_height_mm);
        let stripes = if rule.is_double { 3 } else { 1 };
        let is_black = |x, y: usize| across.contains(&x) && (y / thickness).is_multiple_of(2);
        let dots = place(&head, Align::Left, head.dots, stripes * thickness, is_black);
        self.typesetter.picture(dots, DOT_MM)
    }

    fn barcode(&mut self, barcode: &Barcode, align: Align) -> Result<(), Error> {
        let bars = barcode.draw(&self.setup.head, align);
        let Some(bars) = bars.filter(|_| self.setup.carries_graphics()) else {
            return self.code_as_text(&barcode.data, align);
        };
        // The text stands below the middle of the bars, as far as the line allows.
        let grid = self.typesetter.grid();
        let middle = indent(align, bars.width, self.setup.head.dots) + bars.width / 2;
        let middle = middle.saturating_sub(grid.margin) * CELL_DOTS / grid.cell.dots;
        let x = middle.saturating_sub(text::width(&bars.text) * CELL_DOTS / 2);
        if barcode.has_text_above {
            self.plain_line(&bars.text, Some(x), Align::Left)?;
        }
        self.typesetter.picture(bars.dots, 2.0 * DOT_MM)?;
        if barcode.has_text_below {
            self.plain_line(&bars.text, Some(x), Align::Left)?;
        }
        Ok(())
    }

    /// An Epson would leave the code out in silence. Here a person can still read what it held.
    fn code_as_text(&mut self, data: &[u8], align: Align) -> Result<(), Error> {
        self.typesetter.press.warn(Warning::CodeAsText);
        let text = String::from_utf8_lossy(data).replace(char::REPLACEMENT_CHARACTER, "?");
        text.lines()
            .try_for_each(|line| self.plain_line(line, None, align))
    }

    fn plain_line(&mut self, text: &str, x: Option<usize>, align: Align) -> Result<(), Error> {
        let (text, look) = (text.into(), Look::default());
        let line = TextLine {
            runs: vec![Run { x, text, look }],
            align,
            is_upside_down: false,
            spacing: USUAL_SPACING,
        };
        self.letterer.print(&line, &mut self.typesetter)
    }
}
