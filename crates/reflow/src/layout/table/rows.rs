//! Sets the rows of a table in the columns that have been measured for them.

use std::ops::Range;

use kurbo::Vec2;

use super::columns::Columns;
use crate::geometry::Span;
use crate::layout::{figure, wrap};
use crate::page::strip::{Content, Strip};
use crate::page::{Align, Block, Cell, Direction, Row};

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
                0.8 * self.setter.size,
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
        let room = self.setter.room;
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
                let align = if name.columns.start == 0 {
                    self.table.direction.start()
                } else {
                    self.table.direction.end()
                };
                self.set_cell(name, Span::new(0.0, start - self.gap), align, &mut strip);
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
                    self.set_cell(
                        cell,
                        place_of(&reach),
                        self.table.direction.end(),
                        &mut line,
                    );
                } else {
                    let is_centred =
                        cell.columns.len() > 1 && cell.columns.start > 0 && row.cells.len() > 1;
                    self.set_cell(
                        cell,
                        place_of(&reach),
                        if is_centred {
                            Align::Centre
                        } else {
                            self.table.direction.start()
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
            Direction::RightToLeft => setter.room - place.end,
        };
        line.place(strip, Vec2::new(left, 0.0));
    }
}
