//! Sets a table upright: closed up, with its long cells wrapped, or with each row going on below itself.

use std::ops::Range;

use hayro::kurbo::Vec2;

use super::setter::Setter;
use super::{figure, wrap};
use crate::document::geometry::Span;
use crate::document::page::{Align, Block, Cell, Direction, Row, Table};
use crate::document::strip::{Content, Strip};

/// The least blank between two columns, in heights of a capital.
const COLUMN_GAP: f64 = 1.05;
/// A column of running text is not made narrower than this many heights of a capital.
const NARROWEST_TEXT: f64 = 10.5;
/// The same for a column whose cells are whole sentences.
const NARROWEST_PROSE: f64 = 17.0;
/// A table with more columns, or whose rows would take more tiers, is turned instead.
const MOST_FOLDED_COLUMNS: usize = 7;
const MOST_TIERS: usize = 3;

pub(super) fn set(setter: &Setter, table: &Table) -> Strip {
    let room = setter.room();
    let count = table.aligns.len();
    // A table in small print is brought to the usual size, and one row of headings stays large.
    let text_height = if table.rows.len() > 1 {
        table.text_height
    } else {
        setter.text_height
    };
    let at = |size: f64| {
        Columns::measure(
            Setter {
                size,
                text_height,
                ..*setter
            },
            table,
        )
    };
    let (aim, tight) = (setter.sizes.aim, setter.sizes.tight);
    let sizes = [at(aim), at(aim.midpoint(tight)), at(tight)];
    let unwrapped = sizes
        .iter()
        .find(|columns| columns.sum(0..count, |width| width.natural) <= room);
    let wrapped = || {
        sizes
            .iter()
            .find(|columns| columns.sum(0..count, |width| width.comfortable) <= room)
    };
    if let Some(columns) = unwrapped.or_else(wrapped) {
        return columns.set(&[Range {
            start: 0,
            end: count,
        }]);
    }
    let Some((columns, tiers)) = sizes
        .iter()
        .map(|columns| (columns, columns.tiers()))
        .min_by_key(|(_, tiers)| tiers.len())
    else {
        return Strip::default();
    };
    if table.rows.len() <= 2 {
        return columns.set_tier_by_tier(&tiers);
    }
    // A value that stands for several columns must stay under all of them.
    let is_torn = |cell: &Cell| {
        tiers
            .iter()
            .any(|tier| cell.columns.start < tier.end && tier.end < cell.columns.end)
    };
    let has_torn_cell = table
        .rows
        .iter()
        .any(|row| row.cells.len() > 1 && row.cells[1..].iter().any(is_torn));
    if count > MOST_FOLDED_COLUMNS || tiers.len() > MOST_TIERS || has_torn_cell {
        return figure::set(setter, &table.whole, room);
    }
    columns.set(&tiers)
}

/// What a column needs.
#[derive(Clone, Copy, Default)]
struct Width {
    /// With no cell wrapped.
    natural: f64,
    /// With its heading and its running text wrapped.
    comfortable: f64,
}

struct Columns<'a> {
    setter: Setter,
    table: &'a Table,
    widths: Vec<Width>,
    gap: f64,
}

impl<'a> Columns<'a> {
    fn measure(setter: Setter, table: &'a Table) -> Self {
        let widths = vec![Width::default(); table.aligns.len()];
        let mut columns = Self {
            setter,
            table,
            widths,
            gap: COLUMN_GAP * setter.size,
        };
        let mut wide_cells = Vec::new();
        for (number, row) in table.rows.iter().enumerate() {
            for (index, cell) in row.cells.iter().enumerate() {
                let (natural, least) = columns.cell_widths(cell);
                let is_heading = number == 0 && table.rows.len() > 1 && table.aligns.len() > 2;
                let comfortable = if is_heading {
                    least
                } else {
                    least.max(
                        natural.min(
                            (0.4 * natural)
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

    /// The width of a cell with nothing wrapped, and the least that it can have.
    fn cell_widths(&self, cell: &Cell) -> (f64, f64) {
        let setter = &self.setter;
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

    /// The columns that a cell may use. A heading within a table, or the name of a total, has the empty ones too.
    fn reach(&self, row: &Row, index: usize) -> Range<usize> {
        match (&row.cells[..], index) {
            ([only], _) if only.columns.end == self.widths.len() => 0..only.columns.end,
            ([only], _) => only.columns.start..self.widths.len(),
            ([_, amount], 0) if amount.columns.end == self.widths.len() => 0..amount.columns.start,
            _ => row.cells[index].columns.clone(),
        }
    }

    /// The width of some columns with the gaps between them.
    fn sum(&self, columns: Range<usize>, width: fn(&Width) -> f64) -> f64 {
        let gaps = columns.len().saturating_sub(1) as f64 * self.gap;
        self.widths[columns].iter().map(width).sum::<f64>() + gaps
    }

    /// How far the later tiers of a row are set in.
    fn indent(&self) -> f64 {
        1.5 * self.setter.size
    }

    /// Shares the columns out among the fewest tiers. If it costs none, the first one ends with the row's description.
    fn tiers(&self) -> Vec<Range<usize>> {
        let count = self.widths.len();
        let fill = |first_end: usize| {
            let mut tiers: Vec<Range<usize>> = Vec::new();
            let mut start = 0;
            while start < count {
                let (room, last) = if start == 0 {
                    (self.setter.room(), first_end)
                } else {
                    (self.setter.room() - self.indent(), count)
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
        let widest = (0..count)
            .rev()
            .max_by(|&a, &b| self.widths[a].natural.total_cmp(&self.widths[b].natural))
            .unwrap_or(0);
        let (fullest, described) = (fill(count), fill(widest + 1));
        if described.len() <= fullest.len() {
            described
        } else {
            fullest
        }
    }

    fn holds_labels(&self, column: usize) -> bool {
        let mut cells = self.table.rows.iter().flat_map(|row| &row.cells);
        cells.any(|cell| cell.is_label && cell.columns.end == column + 1)
    }

    /// Where the columns of one tier stand, counted from the edge at which reading starts.
    fn places(&self, tier: &Range<usize>, is_folded: bool) -> Vec<Span> {
        let mut start = if tier.start > 0 { self.indent() } else { 0.0 };
        let room = self.setter.room() - start;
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
        let end = if self.table.direction == Direction::LeftToRight {
            Align::Right
        } else {
            Align::Left
        };
        let is_last = tier.end == self.widths.len();
        let is_lone_pair = self.table.rows.len() == 1
            && self.table.whole.area.width() * self.setter.scale() < room;
        let ends_at_edge =
            is_last && (is_folded || (self.table.aligns[tier.end - 1] == end && !is_lone_pair));
        let gaps = (tier.len() - 1) as f64;
        let widening = if gaps > 0.0 {
            (spare / gaps).min(1.5 * self.setter.size)
        } else {
            0.0
        };
        let rest = spare - widening * gaps;
        if ends_at_edge && tier.start > 0 {
            start += rest;
        } else if ends_at_edge {
            let widest = (0..widths.len() - 1).max_by(|&a, &b| widths[a].total_cmp(&widths[b]));
            widths[widest.unwrap_or(0)] += rest;
        }
        let mut places = Vec::new();
        for width in widths {
            places.push(Span::new(start, start + width));
            start += width + self.gap + widening;
        }
        places
    }

    /// Sets each tier as a table of its own, so that a row of values stands right below its headings.
    fn set_tier_by_tier(&self, tiers: &[Range<usize>]) -> Strip {
        let places: Vec<Span> = tiers
            .iter()
            .flat_map(|tier| self.places(tier, true))
            .collect();
        let mut strip = Strip::default();
        for tier in tiers {
            strip.append(
                self.set_rows(std::slice::from_ref(tier), &places),
                0.8 * self.setter.size,
            );
        }
        strip
    }

    fn set(&self, tiers: &[Range<usize>]) -> Strip {
        let places: Vec<Span> = tiers
            .iter()
            .flat_map(|tier| self.places(tier, tiers.len() > 1))
            .collect();
        self.set_rows(tiers, &places)
    }

    fn set_rows(&self, tiers: &[Range<usize>], places: &[Span]) -> Strip {
        let setter = &self.setter;
        let is_folded = tiers.len() > 1;
        let line_gap = wrap::line_gap(setter);
        let mut strip = Strip::default();
        let mut above: Option<&Row> = None;
        let mut was_tall = false;
        for row in &self.table.rows {
            let set = self.set_row(row, tiers, places);
            if set.pieces.is_empty() {
                continue;
            }
            let is_tall = set.height > 2.5 * setter.size;
            let blank = above.map_or(0.0, |above| (row.area.y0 - above.area.y1) * setter.scale());
            let mut gap = (0.4 * blank).clamp(line_gap, setter.size);
            // Rows of several lines would run into one another without something between them.
            let needs_parting =
                above.is_some() && is_folded && (is_tall || was_tall) && row.cells.len() > 1;
            if row.has_rule_above || needs_parting {
                strip.append(
                    setter.rule(if row.has_rule_above {
                        Content::Rule
                    } else {
                        Content::DottedRule
                    }),
                    line_gap,
                );
                gap = 0.45 * setter.size;
            } else if was_tall {
                gap = gap.max(0.6 * setter.size);
            }
            strip.append(set, gap);
            (above, was_tall) = (Some(row), is_tall);
        }
        if self.table.has_rule_below {
            strip.append(setter.rule(Content::Rule), line_gap);
        }
        strip
    }

    fn set_row(&self, row: &Row, tiers: &[Range<usize>], places: &[Span]) -> Strip {
        let room = self.setter.room();
        let mut strip = Strip::default();
        // A total and its name share one line, whichever tiers their columns are in.
        if let ([name, amount], true) = (&row.cells[..], tiers.len() > 1)
            && amount.columns.end == places.len()
        {
            let start = room
                - self
                    .cell_widths(amount)
                    .0
                    .max(places[places.len() - 1].length());
            if self.cell_widths(name).0 + self.gap <= start {
                let at_start = name.columns.start == 0;
                self.set_cell(
                    name,
                    Span::new(0.0, start - self.gap),
                    self.edge(at_start),
                    &mut strip,
                );
                self.set_cell(
                    amount,
                    Span::new(start, room),
                    self.table.aligns[places.len() - 1],
                    &mut strip,
                );
                return strip;
            }
        }
        for tier in tiers {
            let mut line = Strip::default();
            let place_of = |columns: &Range<usize>| {
                let end =
                    if columns.end > tier.end || (columns.end == tier.end && columns.len() > 1) {
                        room
                    } else {
                        places[columns.end - 1].end
                    };
                Span::new(places[columns.start.max(tier.start)].start, end)
            };
            for (index, cell) in row
                .cells
                .iter()
                .enumerate()
                .filter(|(_, cell)| tier.contains(&cell.columns.start))
            {
                let (own, reach) = (place_of(&cell.columns), self.reach(row, index));
                let align = self.table.aligns[cell.columns.start];
                if cell.columns.len() == 1
                    && (reach.len() == 1 || self.cell_widths(cell).0 <= own.length() + 1e-6)
                {
                    self.set_cell(cell, own, align, &mut line);
                } else if reach.start < cell.columns.start {
                    self.set_cell(cell, place_of(&reach), self.edge(false), &mut line);
                } else {
                    let is_centred =
                        cell.columns.len() > 1 && cell.columns.start > 0 && row.cells.len() > 1;
                    self.set_cell(
                        cell,
                        place_of(&reach),
                        if is_centred {
                            Align::Centre
                        } else {
                            self.edge(true)
                        },
                        &mut line,
                    );
                }
            }
            if !line.pieces.is_empty() {
                strip.append(line, wrap::line_gap(&self.setter));
            }
        }
        strip
    }

    /// The side at which reading starts, or the other one.
    fn edge(&self, is_start: bool) -> Align {
        if is_start == (self.table.direction == Direction::LeftToRight) {
            Align::Left
        } else {
            Align::Right
        }
    }

    fn set_cell(&self, cell: &Cell, place: Span, align: Align, line: &mut Strip) {
        let setter = &self.setter;
        let mut strip = Strip::default();
        for block in &cell.blocks {
            let set = match block {
                Block::Paragraph(text) => wrap::paragraph(setter, text, place.length(), align),
                Block::Figure(picture) => figure::set(setter, picture, place.length()),
                Block::Table(_) | Block::Rule(_) => continue,
            };
            strip.append(set, wrap::line_gap(setter));
        }
        let left = match self.table.direction {
            Direction::LeftToRight => place.start,
            Direction::RightToLeft => setter.room() - place.end,
        };
        line.place(strip, Vec2::new(left, 0.0));
    }
}
