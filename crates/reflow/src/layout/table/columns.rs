//! Measures the columns of a table, and shares the width of the head out among them.

use std::ops::Range;

use crate::geometry::{Span, median};
use crate::layout::setter::Setter;
use crate::layout::{figure, wrap};
use crate::page::{Block, Cell, Row, Table};

/// The least blank between two columns, in heights of a capital.
const COLUMN_GAP: f64 = 1.05;

/// A column of running text is not made narrower than this many heights of a capital.
const NARROWEST_TEXT: f64 = 10.5;

/// A column of whole sentences is not made narrower than this many heights of a capital.
const NARROWEST_PROSE: f64 = 17.0;

/// A description is this many times as wide as the usual column.
const DESCRIPTION: f64 = 1.5;

/// At most this many columns, such as a date and a number, stand before a description.
const MOST_BEFORE_DESCRIPTION: usize = 2;

/// A check box is narrower than this many heights of a capital.
const WIDEST_BOX: f64 = 2.5;

/// A long cell may be narrowed to this share of its width, so that it has about three lines.
const WRAPPED_SHARE: f64 = 0.4;
/// The later lines of a row are set in by this many heights of a capital, so that its first stands
/// out.
const INDENT: f64 = 1.5;
/// A cell that would fill more than this many lines of the roll is running text.
const PROSE_LINES: f64 = 2.0;
/// Spare room widens a gap by at most this many heights of a capital, so that the eye keeps its
/// row.
const MOST_WIDENING: f64 = 1.5;

/// What a column needs.
#[derive(Clone, Copy, Default)]
pub struct Width {
    /// With no cell wrapped.
    pub natural: f64,
    /// With its heading and its running text wrapped.
    pub comfortable: f64,
    /// For its values alone, with none wrapped.
    values: f64,
}

pub struct Columns<'a> {
    pub setter: Setter,
    pub table: &'a Table,
    pub widths: Vec<Width>,
    pub gap: f64,
}

impl<'a> Columns<'a> {
    pub fn measure(setter: Setter, table: &'a Table) -> Self {
        let widths = vec![Width::default(); table.aligns.len()];
        let mut columns = Self {
            setter,
            table,
            widths,
            gap: COLUMN_GAP * setter.size,
        };
        let mut wide_cells = Vec::new();
        let are_all_captioned = columns.are_all_captioned();
        for (number, row) in table.rows.iter().enumerate() {
            for (index, cell) in row.cells.iter().enumerate() {
                let (natural, least) = cell_widths(&setter, cell);
                let is_heading =
                    number < table.header.max(1) && table.rows.len() > 1 && table.aligns.len() > 2;
                let comfortable = if cell.has_caption && are_all_captioned {
                    natural.min(setter.room)
                } else if is_heading {
                    least
                } else {
                    least.max(
                        natural.min(
                            (WRAPPED_SHARE * natural)
                                .clamp(NARROWEST_TEXT * setter.size, NARROWEST_PROSE * setter.size),
                        ),
                    )
                };
                let reach = columns.reach(row, index);
                if reach.len() > 1 {
                    wide_cells.push((reach, cell.columns.start, comfortable));
                    continue;
                }
                let width = &mut columns.widths[reach.start];
                *width = Width {
                    natural: width.natural.max(natural),
                    comfortable: width.comfortable.max(comfortable),
                    values: width
                        .values
                        .max(if number < table.header { 0.0 } else { natural }),
                };
            }
        }
        for (reach, own, needed) in wide_cells {
            let lack =
                |width: fn(&Width) -> f64| (needed - columns.sum(reach.clone(), width)).max(0.0);
            let (natural, comfortable) =
                (lack(|width| width.natural), lack(|width| width.comfortable));
            let width = &mut columns.widths[own];
            width.comfortable += comfortable;
            width.natural = width.comfortable.max(width.natural + natural);
        }
        columns
    }

    /// The columns that a cell may use. A heading within a table, or the name of a total, has the
    /// empty ones too.
    pub fn reach(&self, row: &Row, index: usize) -> Range<usize> {
        match (&row.cells[..], index) {
            ([only], _) if only.columns.end == self.widths.len() => 0..only.columns.end,
            ([only], _) => only.columns.start..self.widths.len(),
            ([name, amount], 0) if amount.columns.end == self.widths.len() => {
                match name.columns.start {
                    0 => 0..amount.columns.start,
                    // Flush with a later column, it would seem to be one of its values.
                    _ => 0..name.columns.end,
                }
            }
            _ => row.cells[index].columns.clone(),
        }
    }

    /// The width of some columns with the gaps between them.
    pub fn sum(&self, columns: Range<usize>, width: fn(&Width) -> f64) -> f64 {
        let gaps = columns.len().saturating_sub(1) as f64 * self.gap;
        self.widths[columns].iter().map(width).sum::<f64>() + gaps
    }

    /// How far the later tiers of a row are set in.
    pub fn indent(&self) -> f64 {
        INDENT * self.setter.size
    }

    /// Divides the columns among the fewest tiers, which are the lines that a folded row takes.
    ///
    /// The first tier ends with the row's description, if that needs no extra tier.
    pub fn tiers(&self) -> Vec<Range<usize>> {
        let count = self.widths.len();
        let fill = |first_end: usize| {
            let mut tiers: Vec<Range<usize>> = Vec::new();
            let mut start = 0;
            while start < count {
                let (room, last) = if start == 0 {
                    (self.setter.room, first_end)
                } else {
                    (self.setter.room - self.indent(), count)
                };
                let fits = |&end: &usize| self.sum(start..end, |width| width.comfortable) <= room;
                let mut end = (start + 2..=last)
                    .take_while(fits)
                    .last()
                    .unwrap_or(start + 1);
                if end < count && end > start + 1 && self.holds_labels(end - 1) {
                    end -= 1;
                }
                tiers.push(start..end);
                start = end;
            }
            tiers
        };
        let (fullest, described) = (fill(count), fill(self.widest() + 1));
        if !self.is_form() && !self.are_all_captioned() && described.len() <= fullest.len() {
            described
        } else {
            fullest
        }
    }

    /// Whether each cell says something by itself, so that cells are better parted than wrapped.
    fn are_all_captioned(&self) -> bool {
        let rows = self.table.rows.iter().filter(|row| row.cells.len() > 1);
        rows.flat_map(|row| &row.cells).all(|cell| cell.has_caption)
    }

    /// Whether several columns have cells that would each fill more than two lines of the roll.
    pub fn has_prose_columns(&self) -> bool {
        self.widths
            .iter()
            .filter(|width| width.natural > PROSE_LINES * self.setter.room)
            .count()
            > 1
    }

    /// The column that may be a description. A long heading over short values does not make it one.
    fn widest(&self) -> usize {
        let values = |column: &usize| self.widths[*column].values;
        (0..self.widths.len())
            .rev()
            .max_by(|a, b| values(a).total_cmp(&values(b)))
            .unwrap_or(0)
    }

    /// Whether a row's first line ends with its description, and its second has all its values. No
    /// value then stands under another.
    pub fn is_like_receipt(&self, tiers: &[Range<usize>]) -> bool {
        let usual = median(self.widths.iter().map(|width| width.natural)).unwrap_or(0.0);
        let widest = self.widest();
        tiers.len() == 2
            && !self.is_form()
            && tiers[0].end == widest + 1
            && widest <= MOST_BEFORE_DESCRIPTION
            && (widest == 0 || self.widths[widest].natural > DESCRIPTION * usual)
            && self.sum(tiers[1].clone(), |it| it.comfortable)
                + self.sum(0..widest, |it| it.comfortable)
                <= self.setter.room
    }

    /// Whether it has labels with their values, and no headings.
    fn is_form(&self) -> bool {
        self.table.header == 0 && (0..self.widths.len()).any(|column| self.holds_labels(column))
    }

    fn holds_labels(&self, column: usize) -> bool {
        let mut cells = self.table.rows.iter().flat_map(|row| &row.cells);
        cells.any(|cell| cell.is_label && cell.columns.end == column + 1)
    }

    /// Where the columns of one tier stand, counted from the edge at which reading starts.
    pub fn places(&self, tier: &Range<usize>, is_folded: bool) -> Vec<Span> {
        let is_later = tier.start > 0 && !self.are_all_captioned();
        let mut start = if is_later { self.indent() } else { 0.0 };
        if self.table.header > 0 && tier.start == self.widest() + 1 {
            // The values stand under the description, and under nothing before it.
            let spare = self.setter.room - self.sum(tier.clone(), |width| width.comfortable);
            start = (self.sum(0..tier.start - 1, |width| width.natural) + self.gap)
                .min(spare)
                .max(start);
        }
        let room = self.setter.room - start;
        let (natural, comfortable) = (
            self.sum(tier.clone(), |width| width.natural),
            self.sum(tier.clone(), |width| width.comfortable),
        );
        let mut widths: Vec<f64> = self.widths[tier.clone()]
            .iter()
            .map(|width| width.natural)
            .collect();
        if natural > room {
            let share = ((room - comfortable) / (natural - comfortable)).max(0.0);
            widths = self.widths[tier.clone()]
                .iter()
                .map(|width| {
                    room.min(width.comfortable + share * (width.natural - width.comfortable))
                })
                .collect();
        }
        let spare = (room - natural).max(0.0);
        let end = self.table.direction.end();
        let is_last = tier.end == self.widths.len();
        let is_lone_pair =
            self.table.rows.len() == 1 && self.table.area.width() * self.setter.scale() < room;
        let ends_at_edge =
            is_last && (is_folded || (self.table.aligns[tier.end - 1] == end && !is_lone_pair));
        let gaps = (tier.len() - 1) as f64;
        let widening = if gaps > 0.0 {
            (spare / gaps).min(MOST_WIDENING * self.setter.size)
        } else {
            0.0
        };
        let rest = spare - widening * gaps;
        if ends_at_edge && is_later && (self.table.header > 0 || tier.start == 1) {
            start += rest;
        } else if ends_at_edge && tier.start == 0 {
            let widest = (0..widths.len() - 1).max_by(|&a, &b| widths[a].total_cmp(&widths[b]));
            widths[widest.unwrap_or(0)] += rest;
        }
        let (mut places, mut pull) = (Vec::new(), 0.0);
        for (column, width) in tier.clone().zip(widths) {
            places.push(Span::new(start - pull, start + width - pull));
            start += width + self.gap + widening;
            // A check box stands nearer to its own caption than to the one before it.
            let is_box = width < WIDEST_BOX * self.setter.size && self.holds_labels(column);
            let least = (self.gap / 2.0).max(self.setter.dot.width);
            pull = if is_box {
                self.gap + widening - least
            } else {
                0.0
            };
        }
        places
    }
}

/// The width of a cell with nothing wrapped, and the least that it can have.
pub fn cell_widths(setter: &Setter, cell: &Cell) -> (f64, f64) {
    let (mut natural, mut least) = (0.0, 0.0);
    for block in &cell.blocks {
        let widths = match block {
            Block::Paragraph(text) => (
                wrap::natural_width(setter, text),
                wrap::least_width(setter, text),
            ),
            Block::Figure(picture) => (
                figure::natural_width(setter, picture),
                figure::least_width(setter, picture),
            ),
            Block::Table(_) | Block::Rule(_) => continue,
        };
        (natural, least) = (widths.0.max(natural), widths.1.max(least));
    }
    (natural, least)
}
