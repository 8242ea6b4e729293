//! `layout=text`: sets the words of an analysed page in the printer's own characters.
//!
//! Analysis finds the paragraphs and tables in the pixels, as for any page. The document's glyphs
//! then say what each word is. What they cannot account for is drawn as usual, in between.

mod spelling;
mod words;

use std::rc::Rc;

use dotline_reflow::{
    Block, Cell, Flow, Manner, Paragraph, Region, Row, Scan, Span, Strip, Table, bounds,
};
use hayro::kurbo::Rect;

use super::grid::{GridRow, GridSetter, GridWord};
use super::typeset::{Stamp, Typesetter};
use super::{Line, Size, Typewriter};
use crate::document::capture::Capture;
use crate::document::press::Press;
use crate::document::remedy::{ASK_FOR_LARGER, ASK_FOR_SMALLER_CODE};
use crate::document::series::Series;
use crate::document::survey::Survey;
use crate::read::SourcePage;
use crate::{Error, Warning, text};
use spelling::Speller;
use words::Words;

/// A heading that is this much taller than the usual text gets double width too.
const LARGE_HEADING: f64 = 1.45;
/// A taller blank between two blocks becomes a blank line, in heights of a capital.
const LEAST_GAP: f64 = 1.25;
/// The cells that are as wide as a capital is tall.
const CELLS_PER_CAPITAL: f64 = 1.3;
const PICTURE_MARGIN_MM: f64 = 1.0;
/// A code keeps its quiet zone.
const CODE_MARGIN_MM: f64 = 2.0;

/// Prints a page and tells what was decided, unless the job has no typewriter or the page no
/// characters.
pub(crate) fn print(
    page: &mut dyn SourcePage,
    number: usize,
    survey: &Survey,
    press: &mut Press,
) -> Result<Option<Vec<Region>>, Error> {
    let Some(typewriter) = press.sink.typewriter().filter(|_| survey.text.is_some()) else {
        return Ok(None);
    };
    let Some(mut capture) = Capture::new(page, survey) else {
        return Ok(None);
    };
    let (head, options, mut regions) = (*press.head, press.options, Vec::new());
    Typesetter::new(press, typewriter.columns()).page(|typesetter| {
        while let Some(mut section) = capture.next_analysed(page)? {
            // The blocks that the checker rejects become figures, and so are drawn.
            section.lay_out(&head, Manner::Apart, &mut regions);
            let (flow, series) = (
                section.flow(&head),
                Series::find(page, survey, &section, options),
            );
            if series.has_alike {
                typesetter.press.warn(Warning::ColoursAlike(number));
            }
            let (glyphs, section) = (section.glyphs, section.analysis);
            if let Some(strip) = flow.watermark(&section.page, &Strip::default()) {
                draw(
                    &strip,
                    &section.scan,
                    &series,
                    PICTURE_MARGIN_MM,
                    number,
                    typesetter,
                )?;
            }
            for (index, part) in section.page.parts.iter().enumerate() {
                if index > 0 {
                    typesetter.rule(0, true)?;
                }
                let words = Words {
                    speller: Speller::new(&section.scan, &glyphs, part.turn),
                    scan: &section.scan,
                    part,
                    typewriter,
                    grid: typesetter.grid(),
                    insets: Vec::new(),
                    has_approximated: false,
                    has_lost_words: false,
                };
                let transcriber = Transcriber {
                    typesetter,
                    typewriter,
                    flow: &flow,
                    series: &series,
                    words,
                    number,
                    is_below_rule: false,
                };
                transcriber.print()?;
            }
        }
        Ok(())
    })?;
    Ok(Some(regions))
}

/// Paints a strip between the lines, or warns that the printer cannot be sent one.
fn draw(
    strip: &Strip,
    scan: &Scan,
    series: &Series,
    margin_mm: f64,
    number: usize,
    typesetter: &mut Typesetter,
) -> Result<(), Error> {
    if !typesetter.carries_graphics() {
        typesetter.press.warn(Warning::PicturesLeftOut);
        return Ok(());
    }
    let (head, options) = (typesetter.press.head, typesetter.press.options);
    let dots = typesetter.print_aside(options, |press| {
        press.warn_if_illegible(number, strip.smallest_text, ASK_FOR_LARGER);
        let mut failures = Vec::new();
        press.print_laid_out(scan.is_noisy, |out| {
            failures = series.paint_strip(strip, scan, head, out)?;
            Ok(())
        })?;
        press.warn_of_codes(number, &failures, ASK_FOR_SMALLER_CODE);
        Ok(())
    })?;
    typesetter.picture(dots, margin_mm)
}

/// Prints the blocks of one part of a page.
struct Transcriber<'s, 'p, 'a> {
    typesetter: &'s mut Typesetter<'p, 'a>,
    typewriter: Typewriter,
    flow: &'s Flow,
    series: &'s Series,
    words: Words<'s>,
    /// The page, counted from 1.
    number: usize,
    /// The last line was a rule, so that another would add nothing.
    is_below_rule: bool,
}

impl Transcriber<'_, '_, '_> {
    fn print(mut self) -> Result<(), Error> {
        let part = self.words.part;
        let mut above: Option<&Block> = None;
        for block in &part.blocks {
            let is_apart = above.is_some_and(|above| are_apart(above, block, part.text_height));
            if is_apart && !(self.is_below_rule && starts_with_rule(block)) {
                self.typesetter.gap();
            }
            let is_set = match block {
                Block::Paragraph(paragraph) => self.paragraph(paragraph)?,
                Block::Table(table) => self.table(table)?,
                Block::Figure(_) => false,
                Block::Rule(_) => self
                    .row(GridRow::Rule { is_dotted: false })
                    .map(|()| true)?,
            };
            if !is_set {
                self.draw(block)?;
            }
            self.words.insets.clear();
            above = Some(block);
        }
        if self.words.has_approximated {
            self.typesetter.press.warn(Warning::CharactersReplaced);
        }
        if self.words.has_lost_words {
            self.typesetter.press.warn(Warning::WordsReplaced);
        }
        Ok(())
    }

    /// Draws a block. Where that cannot be done, at least the text inside it is printed.
    fn draw(&mut self, block: &Block) -> Result<(), Error> {
        self.is_below_rule = false;
        let strip = self.flow.set_block(self.words.part, block);
        let margin_mm = match block {
            Block::Figure(figure) if figure.module.is_some() => CODE_MARGIN_MM,
            _ => PICTURE_MARGIN_MM,
        };
        draw(
            &strip,
            self.words.scan,
            self.series,
            margin_mm,
            self.number,
            self.typesetter,
        )?;
        if !self.typewriter.carries_graphics() {
            let inside = self.words.speller.lines_in(block.area());
            for line in text::page_lines(&self.words.typed(&inside), self.columns()) {
                self.typesetter.line(&line)?;
            }
        }
        Ok(())
    }

    fn columns(&self) -> usize {
        self.words.grid.columns
    }

    /// Sets a paragraph and returns true, unless it is better drawn.
    fn paragraph(&mut self, source: &Paragraph) -> Result<bool, Error> {
        let Some(words) = self.words.of(source)? else {
            return Ok(false);
        };
        let (insets, count) = (count_insets(&words), words.len());
        if 2 * insets > count {
            return Ok(false);
        }
        let half = self.columns() / 2;
        let length: usize = words.iter().map(|word| word.space + word.cells()).sum();
        let is_large = source.text_height >= LARGE_HEADING * self.words.part.text_height
            && self.typesetter.has_size(Size::LARGE)
            && insets == 0
            && length <= 2 * half
            && words.iter().all(|word| word.cells() <= half);
        let cells = |pixels: f64| (pixels / source.text_height * CELLS_PER_CAPITAL).round();
        // A hanging indent is as deep as the bullet or the number before it.
        let first_cells = words.first().map_or(0, GridWord::cells);
        let indent = if source.indent > source.first_indent && first_cells <= 4 {
            cells(source.first_indent) + first_cells as f64 + 1.0
        } else {
            cells(source.indent)
        };
        let mut setter = GridSetter::new(if is_large { half } else { self.columns() });
        let Some(mut paragraph) = setter.paragraph(words, source.direction) else {
            return Ok(true);
        };
        paragraph.align = source.align;
        (paragraph.first_indent, paragraph.indent) = (cells(source.first_indent), indent);
        for mut row in setter.set_paragraph(&paragraph) {
            if let (GridRow::Text(set), true) = (&mut row, is_large) {
                set.line.size = Size::LARGE;
            }
            self.row(row)?;
        }
        Ok(true)
    }

    /// Sets a table and returns true, unless it is better drawn, as one with figures in its cells is.
    fn table(&mut self, source: &Table) -> Result<bool, Error> {
        let part_area = bounds(self.words.part.blocks.iter().map(Block::area));
        let fills_line = source.area.width() > 0.6 * part_area.unwrap_or_default().width();
        let mut setter = GridSetter::new(self.columns());
        let mut table = setter.table(source.aligns.clone(), source.direction, fills_line);
        table.has_rule_below = source.has_rule_below;
        table.has_known_rows = source.has_known_rows;
        table.doubt = source.doubt;
        let (mut insets, mut count) = (0, 0);
        for (number, row) in source.rows.iter().enumerate() {
            let mut cells = Vec::new();
            for cell in &row.cells {
                let mut blocks = Vec::new();
                for block in &cell.blocks {
                    let Block::Paragraph(text) = block else {
                        if self.typesetter.carries_graphics() {
                            return Ok(false);
                        }
                        self.typesetter.press.warn(Warning::PicturesLeftOut);
                        continue;
                    };
                    let Some(words) = self.words.of(text)? else {
                        return Ok(false);
                    };
                    (insets, count) = (insets + count_insets(&words), count + words.len());
                    if let Some(own) = setter.paragraph(words, text.direction) {
                        let scale = own.text_height / source.text_height;
                        let rows = Span::new(text.rows.start * scale, text.rows.end * scale);
                        blocks.push(Block::Paragraph(Paragraph { rows, ..own }));
                    }
                }
                if !blocks.is_empty() {
                    let columns = cell.columns.clone();
                    cells.push(Cell {
                        columns,
                        blocks,
                        ..*cell
                    });
                }
            }
            if !cells.is_empty() {
                table.header += usize::from(number < source.header);
                table.rows.push(Row {
                    area: Rect::ZERO,
                    cells,
                    rules: row.rules.clone(),
                    is_total: row.is_total,
                });
            }
        }
        let must = !self.typewriter.may_draw_text;
        let Some(rows) = setter
            .set_table(&table, must)
            .filter(|_| 3 * insets <= count)
        else {
            return Ok(false);
        };
        rows.into_iter().try_for_each(|row| self.row(row))?;
        Ok(true)
    }

    fn row(&mut self, row: GridRow) -> Result<(), Error> {
        let is_rule = matches!(row, GridRow::Rule { .. });
        let is_below_rule = std::mem::replace(&mut self.is_below_rule, is_rule);
        let set = match row {
            GridRow::Text(set) => set,
            GridRow::Rule { .. } if is_below_rule => return Ok(()),
            GridRow::Rule { is_dotted } => return self.typesetter.rule(0, is_dotted),
        };
        let stamp = |&(column, id): &(usize, usize)| (column, self.words.insets[id].clone());
        let insets: Vec<(usize, Rc<Stamp>)> = set.insets.iter().map(stamp).collect();
        // Insets stand on the baseline of a line of the usual height.
        let size = if insets.is_empty() && self.typesetter.has_size(set.line.size) {
            set.line.size
        } else {
            Size::NORMAL
        };
        self.typesetter
            .line_with(&Line { size, ..set.line }, &insets)
    }
}

fn starts_with_rule(block: &Block) -> bool {
    matches!(block, Block::Table(table) if table.rows.first().is_some_and(|row| row.has_rule_above()))
}

fn count_insets(words: &[GridWord]) -> usize {
    words.iter().filter(|word| word.inset.is_some()).count()
}

/// Whether a blank line belongs between two blocks. A rule has blank enough in its own line.
fn are_apart(above: &Block, below: &Block, text_height: f64) -> bool {
    let blank = match (above, below) {
        (Block::Rule(_), _) | (_, Block::Rule(_)) => return false,
        (Block::Paragraph(above), Block::Paragraph(below)) if above.rows.end == below.rows.end => {
            0.0
        }
        (Block::Paragraph(above), Block::Paragraph(below)) => below.rows.start - above.rows.end,
        _ => below.area().y0 - above.area().y1,
    };
    // A block that starts higher up starts a new column.
    !(-text_height..LEAST_GAP * text_height).contains(&blank)
}
