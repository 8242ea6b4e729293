//! Sets the rows of a table in the columns that have been measured for them.

use std::ops::Range;

use kurbo::Vec2;

use super::columns::{Columns, cell_widths};
use crate::geometry::Span;
use crate::layout::setter::Setter;
use crate::layout::{figure, wrap};
use crate::measures::{ROUNDING, RULE_GAP, TALLEST_LETTER};
use crate::page::strip::{Content, Strip};
use crate::page::{Align, Block, Cell, Direction, Row};

/// The blank between two parts of a table, in heights of a capital, which is more than between its
/// rows.
const TIER_GAP: f64 = 0.8;
/// A row that takes more than this many heights of a capital has several lines.
const TALL_ROW: f64 = 2.5;
/// This share of the blank between two rows is kept, since paper is short.
const BLANK_SHARE: f64 = 0.4;
/// The least blank below a row of several lines, in heights of a capital. It is more than the blank
/// between those lines.
const TALL_ROW_GAP: f64 = 0.6;

/// Whether several cells of a row have more than one line.
fn has_tall_cells(row: &Row) -> bool {
    let is_tall = |cell: &&Cell| match &cell.blocks[..] {
        [Block::Paragraph(text)] => text.rows.length() > TALLEST_LETTER * text.text_height,
        blocks => blocks.len() > 1,
    };
    row.cells.iter().filter(is_tall).count() > 1
}

impl Columns<'_> {
    /// Sets each tier as a table of its own, so that a row of values stands right below its
    /// headings.
    pub fn set_tier_by_tier(&self, tiers: &[Range<usize>]) -> Strip {
        let places: Vec<Span> = tiers
            .iter()
            .flat_map(|tier| self.places(tier, true))
            .collect();
        let mut strip = Strip::default();
        for tier in tiers {
            strip.append(
                self.set_rows(std::slice::from_ref(tier), &places),
                TIER_GAP * self.setter.size,
            );
        }
        strip
    }

    pub fn set(&self, tiers: &[Range<usize>]) -> Strip {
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
            let is_tall = set.height > TALL_ROW * setter.size;
            let blank = above.map_or(0.0, |above| (row.area.y0 - above.area.y1) * setter.scale());
            let mut gap = (BLANK_SHARE * blank).clamp(line_gap, setter.size);
            // Rows of several lines would run into one another without something between them.
            let needs_parting = above.is_some()
                && row.cells.len() > 1
                && ((is_folded && (is_tall || was_tall)) || has_tall_cells(row));
            if row.has_rule_above() || needs_parting {
                strip.append(
                    self.rules_above(row, places, is_folded || tiers[0].len() < places.len()),
                    line_gap,
                );
                gap = RULE_GAP * setter.size;
            } else if was_tall {
                gap = gap.max(TALL_ROW_GAP * setter.size);
            }
            strip.append(set, gap);
            (above, was_tall) = (Some(row), is_tall);
        }
        if self.table.has_rule_below {
            strip.append(setter.rule(Content::Rule), line_gap);
        }
        strip
    }

    /// A rule that leaves columns out shows which cells span it, unless the row is folded.
    fn rules_above(&self, row: &Row, places: &[Span], is_folded: bool) -> Strip {
        let setter = &self.setter;
        if !row.has_rule_above() {
            return setter.rule(Content::DottedRule);
        } else if is_folded
            || row.cells.len() <= 2 && row.rules.len() == 1 && row.rules[0].end == places.len()
        {
            return setter.rule(Content::Rule);
        }
        let mut strip = Strip::default();
        for columns in &row.rules {
            let start = if columns.start == 0 {
                0.0
            } else {
                places[columns.start].start
            };
            let end = if columns.end == places.len() {
                setter.room
            } else {
                places[columns.end - 1].end
            };
            let rule = Setter {
                room: end - start,
                ..*setter
            }
            .rule(Content::Rule);
            strip.place(rule, Vec2::new(self.left(Span::new(start, end)), 0.0));
        }
        strip
    }

    /// A total and its name in one line, if they fit. The amount gets at least this `width`.
    pub fn set_total(&self, name: &Cell, amount: &Cell, width: f64) -> Option<Strip> {
        let (setter, direction) = (&self.setter, self.table.direction);
        let start = setter.room - cell_widths(setter, amount).0.max(width);
        let align = if name.columns.start == 0 {
            direction.start()
        } else {
            direction.end()
        };
        (amount.columns.end == self.widths.len() && cell_widths(setter, name).0 + self.gap <= start)
            .then(|| {
                self.set_cells(&[
                    (name, Span::new(0.0, start - self.gap), align),
                    (
                        amount,
                        Span::new(start, setter.room),
                        self.table.aligns[amount.columns.end - 1],
                    ),
                ])
            })
    }

    fn set_row(&self, row: &Row, tiers: &[Range<usize>], places: &[Span]) -> Strip {
        let room = self.setter.room;
        // A total and its name share one line, whichever tiers their columns are in.
        if let ([name, amount], true) = (
            &row.cells[..],
            tiers.len() > 1 && (row.is_total || row.cells[0].columns.start == 0),
        ) && let Some(line) = self.set_total(name, amount, places[places.len() - 1].length())
        {
            return line;
        }
        let mut strip = Strip::default();
        for tier in tiers {
            let mut cells = Vec::new();
            let place_of = |columns: &Range<usize>| {
                let end = if columns.end > tier.end
                    || (columns.end == tier.end
                        && columns.len() > 1
                        && (columns.start == 0 || tiers.len() > 1))
                {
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
                    && (reach.len() == 1
                        || cell_widths(&self.setter, cell).0 <= own.length() + ROUNDING)
                {
                    cells.push((cell, own, align));
                } else if reach.start < cell.columns.start && cell.columns.len() == 1 {
                    cells.push((cell, place_of(&reach), self.table.direction.end()));
                } else if cell.columns.len() > 1
                    && cell.columns.start > 0
                    && cell_widths(&self.setter, cell).1 <= own.length()
                {
                    cells.push((cell, own, Align::Centre));
                } else {
                    cells.push((cell, place_of(&reach), self.table.direction.start()));
                }
            }
            if !cells.is_empty() {
                // Labels of a sheet would run into one another.
                if !strip.pieces.is_empty()
                    && cells
                        .iter()
                        .all(|(cell, ..)| cell.has_caption && cell.blocks.len() > 2)
                {
                    strip.append(
                        self.setter.rule(Content::DottedRule),
                        wrap::line_gap(&self.setter),
                    );
                }
                strip.append(self.set_cells(&cells), wrap::line_gap(&self.setter));
            }
        }
        strip
    }

    /// Sets cells side by side. What is level on the page stays level, and what is below stays below,
    /// however the lines wrap.
    pub fn set_cells(&self, cells: &[(&Cell, Span, Align)]) -> Strip {
        let (setter, line_gap) = (&self.setter, wrap::line_gap(&self.setter));
        let mut blocks = Vec::new();
        for (index, &(cell, place, align)) in cells.iter().enumerate() {
            // A figure stands in the middle of its cell, and its caption with it.
            let align = if cell.blocks.iter().any(|block| block.figure().is_some()) {
                Align::Centre
            } else {
                align
            };
            for block in &cell.blocks {
                blocks.push(match block {
                    Block::Paragraph(text) => (
                        index,
                        text.rows,
                        wrap::paragraph(setter, text, place.length(), align),
                    ),
                    Block::Figure(picture) => (
                        index,
                        Span::down(picture.area),
                        figure::set(setter, picture, place.length()),
                    ),
                    Block::Table(_) | Block::Rule(_) => continue,
                });
            }
        }
        blocks.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
        let baselines: Vec<(Span, f64)> = blocks
            .iter()
            .map(|(_, rows, set)| (*rows, set.baseline))
            .collect();
        let mut line = Strip::default();
        // Each with its cell, its rows on the page, and where it ends on the roll.
        let mut placed: Vec<(usize, Span, f64)> = Vec::new();
        for (index, rows, set) in blocks {
            // A value of one line may stand a little off the line of its label.
            let has_lines = |cell: usize| cells[cell].0.blocks.len() > 1;
            let above = placed.iter().filter(|&&(cell, own, _)| {
                cell == index || (own.end < rows.start && (has_lines(cell) || has_lines(index)))
            });
            let level = baselines.iter().filter(|(other, _)| {
                (other.start - rows.start).abs() <= other.length().min(rows.length()) / 2.0
            });
            let ascent = level
                .map(|(_, baseline)| *baseline)
                .fold(set.baseline, f64::max);
            let shift = if set.baseline > 0.0 {
                ascent - set.baseline
            } else {
                0.0
            };
            let top = above
                .map(|(.., bottom)| bottom + line_gap)
                .fold(0.0, f64::max)
                + shift;
            placed.push((index, rows, top + set.height));
            line.place(set, Vec2::new(self.left(cells[index].1), top));
        }
        line
    }

    /// The left edge of a place that is counted from where reading starts.
    fn left(&self, place: Span) -> f64 {
        match self.table.direction {
            Direction::LeftToRight => place.start,
            Direction::RightToLeft => self.setter.room - place.end,
        }
    }
}
