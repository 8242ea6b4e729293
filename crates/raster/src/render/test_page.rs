//! A page from which someone with a real printer can check what the drivers assume.

use std::fmt::Write;

use super::frame::{Block, Frame};
use super::graphics::Graphics;
use super::native::Pages;
use super::wire::Wire;
use crate::document::Document;
use crate::driver::{Mode, Setup};
use crate::options::{Layout, Packing};
use crate::text::Typewriter;
use crate::{Error, Limits, Options, text};

const BARCODE_TEXT: &str = "DOTLINE";

pub(super) fn print(
    settings: &[String],
    options: &Options,
    limits: &Limits,
    wire: &mut Wire,
) -> Result<(), Error> {
    let setup = wire.setup.without_signals();
    let language = setup.text();
    let heading = [&["dotline test page".to_owned()], settings]
        .concat()
        .join("\n");
    // The page has one opening for both packings, and the opening of `compact` also works for
    // `plain`. At least 24 columns keep the heading's characters small.
    let compact = Setup {
        packing: match setup.carries_graphics() {
            true => Packing::Compact,
            false => setup.packing,
        },
        columns: setup.columns.max(24),
        ..setup
    };
    let mode = if language.character(&setup, 'A').is_some() {
        Mode::Text
    } else {
        Mode::Graphics
    };
    wire.setup = compact;
    wire.next_page(|| match mode {
        Mode::Text => language.opening(&compact),
        Mode::Graphics => setup.language().opening(&compact),
    })?;
    let typewriter = Typewriter::new(compact, options);
    let frame = Frame::new(&setup.head, compact.columns, typewriter, options, limits)?;
    print_block(&frame.before, typewriter, wire)?;
    if mode == Mode::Text {
        print_native_text(&heading, wire)?;
    }
    if setup.carries_graphics() {
        let mut measures = Drawing::new(&setup);
        if mode == Mode::Graphics {
            measures.text(&heading);
        }
        measures.measures();
        measures.print(setup, limits, wire)?;
        for (packing, name) in [(Packing::Plain, "plain"), (Packing::Compact, "compact")] {
            let mut sample = Drawing::new(&setup);
            sample.sample(name);
            sample.print(Setup { packing, ..setup }, limits, wire)?;
        }
    }
    print_block(&frame.after, typewriter, wire)?;
    if setup.carries_graphics() {
        let mut graphics = Graphics::new(wire, setup, &Options::default());
        graphics.feed(setup.feed_mm)?;
        graphics.flush()?;
    } else {
        let line_rows = language.text_line_rows(&setup);
        for _ in 0..setup.rows(setup.feed_mm).div_ceil(line_rows) {
            wire.send_text_line("")?;
        }
    }
    wire.cut()?;
    wire.close(mode)
}

fn print_block(
    block: &Block,
    typewriter: Option<Typewriter>,
    wire: &mut Wire,
) -> Result<(), Error> {
    let mut pages = Pages::new(wire, typewriter);
    block.print(&mut pages)?;
    for typed in pages.finish()?.into_iter().flatten() {
        wire.send(typed.commands, typed.rows)?;
    }
    Ok(())
}

/// The heading, a ruler of digits and the national characters that the printer has.
fn print_native_text(heading: &str, wire: &mut Wire) -> Result<(), Error> {
    let setup = wire.setup;
    let language = setup.text();
    let digits: String = ('1'..='9')
        .chain(['0'])
        .cycle()
        .take(language.text_columns(&setup))
        .collect();
    let national: String = "ÄÖÜäöüßÉéàçèùÆØÅæøåÑñ£°"
        .chars()
        .filter(|&c| language.character(&setup, c).is_some())
        .collect();
    let lines = [
        heading,
        "",
        "The printer's own characters:",
        &digits,
        &national,
        "",
    ]
    .join("\n");
    for line in text::lines(&lines, language.text_columns(&setup)) {
        wire.send_text_line(&line)?;
    }
    wire.send_text_line("")?;
    Ok(())
}

/// An SVG drawing as wide as the roll, in millimetres from the head's left edge.
struct Drawing {
    setup: Setup,
    width: f64,
    y: f64,
    shapes: String,
}

impl Drawing {
    fn new(setup: &Setup) -> Self {
        Self {
            setup: *setup,
            width: setup.head.width_mm(),
            y: 1.0,
            shapes: String::new(),
        }
    }

    fn rectangle(&mut self, x: f64, width: f64, height: f64, grey: usize) {
        let y = self.y;
        let _ = write!(
            self.shapes,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="rgb({grey},{grey},{grey})"/>"#
        );
    }

    fn label(&mut self, x: f64, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        let _ = write!(
            self.shapes,
            r#"<text x="{x}" y="{}">{text}</text>"#,
            self.y + 3.0
        );
    }

    fn text(&mut self, text: &str) {
        for line in text::lines(text, (self.width / 2.0) as usize) {
            self.label(0.0, &line);
            self.y += 4.2;
        }
    }

    /// An arrow, a ruler, greys and a barcode.
    fn measures(&mut self) {
        self.arrow();
        self.ruler();
        self.greys();
        self.barcode();
    }

    /// The nearest position at which a dot starts.
    fn on_grid(&self, mm: f64) -> f64 {
        let dot_mm = self.setup.head.dot_width_mm;
        (mm / dot_mm).round() * dot_mm
    }

    fn arrow(&mut self) {
        let y = self.y;
        let _ = write!(
            self.shapes,
            r#"<path d="M5 {y} l5 6 h-3 v6 h-4 v-6 h-3z"/>"#
        );
        self.y += 13.0;
        self.text("This way up");
        self.y += 1.0;
    }

    fn ruler(&mut self) {
        let head = self.setup.head;
        self.rectangle(0.0, self.width, 0.4, 0);
        for mm in 0..self.width as usize {
            let length = [4.0, 1.5, 1.5, 1.5, 1.5, 2.5, 1.5, 1.5, 1.5, 1.5][mm % 10];
            self.rectangle(self.on_grid(mm as f64), head.dot_width_mm, length, 0);
        }
        self.y += 4.0;
        for mm in (0..self.width as usize - 4).step_by(10) {
            self.label(
                mm as f64,
                &if mm == 0 { "mm".into() } else { mm.to_string() },
            );
        }
        self.y += 6.0;
    }

    fn greys(&mut self) {
        for step in 0..8 {
            self.rectangle(
                step as f64 * self.width / 8.0,
                self.width / 8.0,
                8.0,
                step * 32,
            );
        }
        self.y += 11.0;
    }

    fn barcode(&mut self) {
        let head = self.setup.head;
        // The library takes U+0181 to mean code set B.
        let code = barcoders::sym::code128::Code128::new(format!("\u{181}{BARCODE_TEXT}"));
        let modules = code.map(|code| code.encode()).unwrap_or_default();
        let module = (head.dots / (modules.len() + 20)).clamp(1, 3) as f64 * head.dot_width_mm;
        let mut x = self.on_grid((self.width - module * modules.len() as f64) / 2.0);
        for run in modules.chunk_by(|a, b| a == b) {
            if run[0] == 1 {
                self.rectangle(x, module * run.len() as f64, 9.0, 0);
            }
            x += module * run.len() as f64;
        }
        self.y += 9.5;
        self.label(self.width / 2.0 - 7.0, BARCODE_TEXT);
        self.y += 5.0;
    }

    /// A picture that shows a wrong feed or jump: a circle and a diagonal between two rails, then a
    /// gap.
    fn sample(&mut self, name: &str) {
        let is_narrow = self.width < 40.0;
        self.text(&format!(
            "packing={}{name}",
            if is_narrow { " " } else { "" }
        ));
        let (y, width) = (self.y, self.width);
        let radius = if is_narrow { 4.0 } else { 10.0 };
        let _ = write!(
            self.shapes,
            r#"<g fill="none" stroke="black" stroke-width="0.5">
               <circle cx="{}" cy="{}" r="{radius}"/><path d="M{} {y} L{} {}"/></g>"#,
            radius + 3.0,
            y + 11.0,
            2.0 * radius + 5.0,
            width - 3.0,
            y + 22.0
        );
        for x in [0.0, width - 1.0] {
            self.rectangle(x, 1.0, 22.0, 0);
        }
        self.y += 22.0;
        for _ in 0..2 {
            self.rectangle(0.0, 10.0, 0.5, 0);
            self.y += 10.0;
        }
    }

    fn print(self, setup: Setup, limits: &Limits, wire: &mut Wire) -> Result<(), Error> {
        let Self {
            width,
            y: height,
            shapes,
            ..
        } = self;
        // The page is as much wider than the picture as a roll is wider than its head.
        let paper = width + setup.model.paper_width_mm - setup.model.head.width_mm();
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{paper}mm" height="{height}mm"
               viewBox="{} 0 {paper} {height}" font-family="DejaVu Sans Mono" font-size="3.2">{shapes}</svg>"#,
            (width - paper) / 2.0
        );
        // Laying the page out again would change its measures.
        let options = Options {
            layout: Layout::Page,
            ..Options::default()
        };
        let mut graphics = Graphics::new(wire, setup, &options);
        Document::from_bytes(svg.into_bytes(), limits)?.draw(
            &setup.head,
            setup.columns,
            &options,
            limits,
            &mut graphics,
        )?;
        graphics.feed(4.0)?;
        graphics.flush()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Limits, Model, Options, Source, render};

    #[test]
    fn the_page_is_fed_out_also_on_a_line_that_carries_no_graphics() {
        let length_mm = |feed| {
            let options = [("data-bits", "7"), ("text", "native"), ("feed", feed)];
            let options = Options::parse(options).unwrap();
            let (page, model) = (Source::TestPage(vec![]), Model::find("ipp144").unwrap());
            let summary = render(&page, model, &options, &Limits::default(), &mut |_| Ok(()));
            summary.unwrap().length_mm
        };
        let fed_mm = length_mm("30") - length_mm("0");
        assert!((30.0..34.0).contains(&fed_mm), "{fed_mm}");
    }
}
