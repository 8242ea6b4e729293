//! Prints the blocks of a Markdown text, inside the lists and quotations that hold them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use dotline_reflow::{Align, Direction};

use crate::document::Document;
use crate::options::{Layout, Orientation, Scaling};
use crate::text::grid::{GridRow, GridSetter, words_of};
use crate::text::table::{self, CellText, direction_of};
use crate::text::typeset::Typesetter;
use crate::text::{Field, Line, Size, Span};
use crate::{Error, Warning, text};

const PICTURE_MARGIN_MM: f64 = 1.0;

/// What stands before the lines of a list's item or of a quotation.
struct Margin {
    /// The margin of the first line, until that line has used it.
    first: Option<String>,
    rest: String,
}

pub(super) struct Blocks<'t, 'p, 'a> {
    pub typesetter: &'t mut Typesetter<'p, 'a>,
    margins: Vec<Margin>,
}

impl<'t, 'p, 'a> Blocks<'t, 'p, 'a> {
    pub fn new(typesetter: &'t mut Typesetter<'p, 'a>) -> Self {
        Self {
            typesetter,
            margins: Vec::new(),
        }
    }

    pub fn enter_item(&mut self, marker: String) {
        self.margins.push(Margin {
            rest: " ".repeat(marker.len()),
            first: Some(marker),
        });
    }

    pub fn enter_quotation(&mut self) {
        self.margins.push(Margin {
            first: None,
            rest: "> ".into(),
        });
    }

    /// Leaves an item or a quotation. An empty item still shows its marker.
    pub fn leave(&mut self) -> Result<(), Error> {
        if self.margins.last().is_some_and(|last| last.first.is_some()) {
            self.line(Line::new(Vec::new()), Direction::LeftToRight)?;
        }
        self.margins.pop();
        Ok(())
    }

    /// The cells that the margins take. However deep the nesting, half of a line is left.
    fn indent(&self) -> usize {
        let half = self.typesetter.grid().columns / 2;
        let outermost = self.margins.iter().take(half);
        half.min(outermost.map(|margin| margin.rest.len()).sum())
    }

    fn room(&self) -> usize {
        self.typesetter.grid().columns - self.indent()
    }

    /// Prints a line that was set in [`Self::room`], with the margins at its start.
    fn line(&mut self, mut line: Line, direction: Direction) -> Result<(), Error> {
        let indent = self.indent();
        let innermost = self.margins.len().saturating_sub(indent);
        let mut margins = String::new();
        for margin in &mut self.margins[innermost..] {
            margins.push_str(margin.first.take().as_ref().unwrap_or(&margin.rest));
        }
        let margins = margins[margins.len() - indent..].trim_end();
        if direction == Direction::LeftToRight {
            line.fields
                .iter_mut()
                .for_each(|field| field.column += indent);
            if !margins.is_empty() {
                line.fields.insert(0, Field::plain(0, margins));
            }
        } else if !margins.is_empty() {
            let column = self.typesetter.grid().columns - margins.len();
            line.fields.push(Field {
                is_right_to_left: true,
                ..Field::plain(column, format!("\u{200f}{margins}"))
            });
        }
        self.typesetter.line(&line)
    }

    fn rows(&mut self, rows: Vec<GridRow>, size: Size, direction: Direction) -> Result<(), Error> {
        for row in rows {
            match row {
                GridRow::Text(set) => self.line(Line { size, ..set.line }, direction)?,
                GridRow::Rule { is_dotted } => self.typesetter.rule(self.indent(), is_dotted)?,
            }
        }
        Ok(())
    }

    pub fn rule(&mut self) -> Result<(), Error> {
        self.typesetter.rule(self.indent(), false)
    }

    /// A heading loses its double width if one of its words would otherwise be cut.
    pub fn paragraph(
        &mut self,
        spans: &[Span],
        mut size: Size,
        align: Option<Align>,
    ) -> Result<(), Error> {
        let words = words_of(spans);
        let is_too_wide = words
            .iter()
            .any(|word| word.cells() * size.wide > self.room());
        if is_too_wide || self.indent() > 0 || !self.typesetter.has_size(size) {
            size.wide = 1;
        }
        let direction = direction_of(spans).unwrap_or(Direction::LeftToRight);
        let mut setter = GridSetter::new(self.room() / size.wide);
        let Some(mut paragraph) = setter.paragraph(words, direction) else {
            return Ok(());
        };
        paragraph.align = align.unwrap_or(paragraph.align);
        self.rows(setter.set_paragraph(&paragraph), size, direction)
    }

    pub fn code(&mut self, code: &str) -> Result<(), Error> {
        text::page_lines(code, self.room())
            .try_for_each(|line| self.line(line, Direction::LeftToRight))
    }

    /// The first row is the header. An empty one is left out, and so is the rule below it.
    pub fn table(&mut self, aligns: &[Option<Align>], rows: &[Vec<CellText>]) -> Result<(), Error> {
        let direction = table::direction(rows);
        let rows = table::set(rows, aligns, 1, self.room(), true).unwrap_or_default();
        self.rows(rows, Size::NORMAL, direction)
    }

    /// Prints the picture in a `data:` URL, and tells whether it could. No other URL is followed.
    pub fn picture(&mut self, url: &str) -> Result<bool, Error> {
        let press = &mut *self.typesetter.press;
        if !url
            .get(..5)
            .is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
        {
            press.warn(Warning::LinkedMarkdownPicture);
            return Ok(false);
        }
        let limits = press.limits;
        let document = decode(url).and_then(|bytes| Document::from_bytes(bytes, limits).ok());
        let is_picture = |it: &Document| it.text().is_none() && it.epos().is_none();
        let Some(document) = document.filter(is_picture) else {
            press.warn(Warning::MissingPicture);
            return Ok(false);
        };
        // The options that apply to the text's pages are reset for the picture.
        let mut options = press.options.clone();
        options.page_ranges.clear();
        options.orientation = Orientation::Portrait;
        (options.layout, options.scaling) = (Layout::Auto, Scaling::Auto);
        let printed = self
            .typesetter
            .print_aside(&options, |press| document.print_pages(press).map(drop));
        match printed {
            Ok(dots) => self
                .typesetter
                .picture(dots, PICTURE_MARGIN_MM)
                .map(|()| true),
            Err(Error::Damaged { .. } | Error::Truncated(_)) => {
                self.typesetter.press.warn(Warning::MissingPicture);
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }
}

/// The bytes of a `data:` URL, in Base64 or with percent signs.
fn decode(url: &str) -> Option<Vec<u8>> {
    let (header, data) = url.split_once(',')?;
    let mut bytes: Vec<u8> = percent_encoding::percent_decode_str(data).collect();
    if !header.to_ascii_lowercase().ends_with(";base64") {
        return Some(bytes);
    }
    bytes.retain(|&byte| byte != b'=' && !byte.is_ascii_whitespace());
    STANDARD_NO_PAD.decode(bytes).ok()
}
