//! Checks that words have kept their ruled rows, their frames and their headings.

use std::collections::HashMap;

use kurbo::Rect;

use super::{Fault, Problem, TIP};
use crate::geometry::{distance, overlap_x, overlap_y};
use crate::nearby::Nearby;
use crate::page::strip::{Content, Piece};
use crate::page::{Atom, AtomKind};

/// Lengths are heights of a capital. A word with this much blank on both sides is a cell by itself.
const ALONE: f64 = 1.5;
/// The cell above another is at most this far from it, and so are the two rules of a row.
const ROW_ABOVE: f64 = 4.0;
const ROW_HEIGHT: f64 = 10.0;
/// The side of a frame is at least this long, which that of a box for one value is not.
const FRAME: f64 = 4.0;
/// A word that is this many times as tall as the cell flush above it is that caption's value. Its
/// ascenders and descenders alone make less of a difference.
const CAPTIONED: f64 = 1.4;

/// A word on the page, and on the roll.
#[derive(Clone, Copy)]
struct Moved {
    from: Rect,
    to: Rect,
}

struct Words {
    /// The words that are placed exactly once.
    all: Vec<Moved>,
    nearby: Nearby,
    height: f64,
}

pub fn check(atoms: &[Atom], pieces: &[Piece], height: f64) -> Vec<Fault> {
    let mut all = Vec::new();
    let mut counts: HashMap<[i64; 2], usize> = HashMap::new();
    let key = |area: Rect| [area.x0 as i64, area.y0 as i64];
    for piece in pieces {
        if let Content::Word { area, .. } = piece.content {
            *counts.entry(key(area)).or_default() += 1;
            all.push(Moved {
                from: area,
                to: piece.place,
            });
        }
    }
    all.retain(|word| counts[&key(word.from)] == 1);
    let nearby = Nearby::new(all.iter().map(|word| word.from).collect());
    let words = Words {
        all,
        nearby,
        height,
    };
    let lines = atoms
        .iter()
        .filter(|atom| atom.kind == AtomKind::Line)
        .map(|atom| atom.area);
    let (across, down): (Vec<Rect>, Vec<Rect>) =
        lines.partition(|line| line.width() > line.height());

    let mut faults = Vec::new();
    let mut add = |pair: Option<(Moved, Moved)>, problem| {
        faults.extend(pair.map(|(a, b)| Fault {
            area: a.from.union(b.from),
            problem,
        }));
    };
    for &line in &across {
        add(words.crossing(line, &across), Problem::LeftRow);
    }
    for &line in &down {
        add(
            words.joined_over(line, &down, &across),
            Problem::FramesJoined,
        );
    }
    for &word in &words.all {
        add(words.false_heading(word), Problem::LeftHeading);
    }
    faults
}

/// Whether two areas stand in one line.
fn are_level(a: Rect, b: Rect) -> bool {
    overlap_y(a, b) > a.height().min(b.height()) / 2.0
}

impl Words {
    fn within(&self, area: Rect) -> impl Iterator<Item = Moved> {
        let touching = self
            .nearby
            .touching(area)
            .into_iter()
            .map(|index| self.all[index]);
        touching.filter(move |word| area.contains(word.from.center()))
    }

    /// A word of a ruled row that prints after one of the next row. The first row is left out, since
    /// each of its headings may stand by its values.
    fn crossing(&self, line: Rect, across: &[Rect]) -> Option<(Moved, Moved)> {
        let reach = ROW_HEIGHT * self.height;
        let rule_above = |own: Rect| {
            let is_above = |other: &&Rect| {
                (self.height..reach).contains(&(own.y0 - other.y1))
                    && overlap_x(**other, own) > own.width().max(other.width()) - self.height
            };
            across
                .iter()
                .filter(is_above)
                .max_by(|a, b| a.y0.total_cmp(&b.y0))
                .copied()
        };
        let top = rule_above(line)?;
        self.within(rule_above(top)?.union(top)).next()?;
        let last = self
            .within(top.union(line))
            .max_by(|a, b| a.to.y0.total_cmp(&b.to.y0))?;
        let below = Rect {
            y1: line.y1 + ROW_ABOVE * self.height,
            ..line
        };
        let first = self
            .within(below)
            .min_by(|a, b| a.to.y1.total_cmp(&b.to.y1))?;
        (first.to.y1 <= last.to.y0).then_some((last, first))
    }

    /// Two words that print in one line, though each stands in a frame of its own.
    fn joined_over(&self, side: Rect, down: &[Rect], across: &[Rect]) -> Option<(Moved, Moved)> {
        let is_opposite = |other: &&Rect| {
            other.x0 > side.x1 + self.height && overlap_y(**other, side) > FRAME * self.height
        };
        let other = *down
            .iter()
            .filter(is_opposite)
            .min_by(|a, b| a.x0.total_cmp(&b.x0))?;
        let between = Rect::new(
            side.x1,
            side.y0.max(other.y0),
            other.x0,
            side.y1.min(other.y1),
        );
        let middle = between.center().x;
        let is_bridge = |line: &Rect| {
            line.x0 < middle && middle < line.x1 && distance(*line, between) < self.height
        };
        let is_capped = |side: Rect| {
            across
                .iter()
                .any(|&line| distance(line, side) < self.height / 2.0)
        };
        if across.iter().any(is_bridge)
            || self.within(between).next().is_some()
            || !is_capped(side)
            || !is_capped(other)
        {
            return None;
        }
        let right: Vec<Moved> = self
            .within(Rect {
                x0: other.x1,
                x1: f64::MAX,
                ..between
            })
            .collect();
        let mut left = self.within(Rect {
            x0: f64::MIN,
            x1: side.x0,
            ..between
        });
        left.find_map(|a| Some((a, *right.iter().find(|b| are_level(a.to, b.to))?)))
    }

    fn is_alone(&self, word: Moved) -> bool {
        let middle = word.from.center().y;
        let beside = Rect {
            y0: middle,
            y1: middle,
            ..word.from
        }
        .inflate(ALONE * self.height, 0.0);
        self.nearby.touching(beside).len() == 1
    }

    /// The cells of one word each that are level with this one on the page.
    fn row_of(&self, word: Moved) -> impl Iterator<Item = Moved> {
        let level = self.within(Rect {
            x0: f64::MIN,
            x1: f64::MAX,
            ..word.from
        });
        level.filter(move |&other| other.from != word.from && self.is_alone(other))
    }

    /// Finds a value that prints under the wrong heading, and returns it with that heading. A large
    /// value that has left its caption is returned with that caption.
    fn false_heading(&self, value: Moved) -> Option<(Moved, Moved)> {
        let above = Rect {
            y0: value.from.y0 - ROW_ABOVE * self.height,
            y1: value.from.y0 - 1.0,
            ..value.from
        };
        let over = self
            .nearby
            .touching(above)
            .into_iter()
            .map(|index| self.all[index]);
        let heading = over.max_by(|a, b| a.from.y1.total_cmp(&b.from.y1))?;
        if overlap_x(heading.to, value.to) > 0.0 || !self.is_alone(heading) {
            return None;
        }
        let is_caption = value.from.height() > CAPTIONED * heading.from.height()
            && (value.from.x0 - heading.from.x0).abs() < TIP * self.height
            && self.row_of(heading).next().is_some();
        if is_caption && !are_level(heading.to, value.to) {
            return Some((value, heading));
        } else if !self.is_alone(value) {
            return None;
        }
        self.row_of(value)
            .filter(|other| are_level(other.to, value.to))
            .nth(1)?;
        let is_false = |other: &Moved| {
            are_level(other.to, heading.to)
                && overlap_x(other.from, value.from) < 0.0
                && overlap_x(other.to, value.to) > value.to.width() / 2.0
        };
        Some((value, self.row_of(heading).find(is_false)?))
    }
}
