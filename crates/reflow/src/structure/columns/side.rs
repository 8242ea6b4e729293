//! What the text on one side of a gutter is like.

use kurbo::Rect;

use crate::geometry::{Span, cover, median, quantile, share};
use crate::measures::{CLEAR_MAJORITY, CORRIDOR, LINE_GAP};
use crate::page::Direction;
use crate::page::source::Tag;
use crate::segment::items::{Band, Item, Role, area_of, lines};
use crate::segment::sheet::{BOLD, Sheet};
use crate::structure::cells::{self, MARKER_GAP, MARKER_WIDTH, PROSE_WIDTH};
use crate::structure::table::PAUSE;

/// Lengths are text heights. A blank this wide parts two columns of one side.
const COLUMN_GAP: f64 = 1.3;
/// Amounts and dates are shorter than this.
const WORDY: f64 = 8.5;
/// A larger figure is not the picture of one row.
const LARGE_FIGURE: f64 = 10.0;
/// In running text most lines reach this share of the full width.
const FULL_LINE: f64 = 0.8;
/// A cell that is centred beside a line has at most this many lines.
const MOST_CELL_LINES: usize = 6;

/// The rules at the top and the bottom of a side are at most this far from its text.
const RULE_REACH: f64 = 2.0;
/// A value stands at most this far above or below its label. What is further is in another row.
const MOST_OFF_LINE: f64 = 2.0;

/// What stands on one side of a gutter.
pub struct Side<'a> {
    sheet: &'a Sheet<'a>,
    pub items: Vec<&'a Item>,
    pub area: Rect,
    /// The number of its own columns.
    pub columns: usize,
    /// The lines of text of the column that is next to the gutter.
    pub lines: Vec<Band>,
    /// That column stands between the gutter and all of its figures.
    has_text_first: bool,
}

impl<'a> Side<'a> {
    pub fn new(sheet: &'a Sheet, items: Vec<&'a Item>, gutter: Span) -> Self {
        let (area, height) = (area_of(items.iter().copied()), sheet.text_height);
        let texts = || items.iter().copied().filter(|item| item.figure.is_none());
        let mut columns = cover(
            texts().map(|item| Span::across(item.area)),
            COLUMN_GAP * height,
        );
        // The bullets or the numbers of a list are no column.
        if let [markers, text, ..] = columns[..]
            && markers.length() < MARKER_WIDTH * height
            && text.start - markers.end < MARKER_GAP * height
            && text.length() > WORDY * height
        {
            columns.splice(..2, [markers.union(text)]);
        }
        let is_left = area.center().x < gutter.middle();
        let nearest = if is_left {
            columns.last()
        } else {
            columns.first()
        };
        let is_nearest = |item: &&Item| nearest.is_some_and(|it| it.contains(item.area.center().x));
        let figures = area_of(items.iter().copied().filter(|item| item.figure.is_some()));
        Self {
            sheet,
            area,
            has_text_first: nearest.is_some_and(|text| {
                if is_left {
                    figures.x1 < text.start
                } else {
                    text.end < figures.x0
                }
            }),
            columns: columns.len(),
            lines: lines(texts().filter(is_nearest).cloned().collect()),
            items,
        }
    }

    /// Its pictures cover more than its text does.
    fn is_mostly_pictures(&self) -> bool {
        let covered = |is_figure: bool| {
            let items = self.items.iter();
            let own = items.filter(|item| item.figure.is_some() == is_figure);
            own.map(|item| item.area.area()).sum::<f64>()
        };
        covered(true) > covered(false)
    }

    /// It is mostly pictures, and the other side has only text.
    pub fn illustrates(&self, other: &Self) -> bool {
        self.is_mostly_pictures() && other.items.iter().all(|item| item.figure.is_none())
    }

    /// It is mostly pictures, and they are not the small ones that go with the rows of a table.
    pub fn is_figure(&self, is_in_rows: bool) -> bool {
        let figures = Vec::from_iter(self.items.iter().flat_map(|item| &item.figure));
        let is_large = figures.iter().any(|figure| {
            figure.area.height() > LARGE_FIGURE * self.sheet.text_height
                && !(is_in_rows && figure.module.is_some())
        });
        self.is_mostly_pictures()
            && !self.has_text_first
            && (is_large || (figures.len() == 1 && !is_in_rows))
    }

    pub fn has_barcode(&self) -> bool {
        let mut figures = self.items.iter().flat_map(|item| &item.figure);
        figures.any(|figure| figure.module.is_some()) && !self.lines.is_empty()
    }

    /// From the lowest to the tallest of its lines.
    pub fn sizes(&self) -> Span {
        let sizes = self
            .lines
            .iter()
            .map(|line| Span::new(line.core.length(), line.core.length()));
        sizes.reduce(Span::union).unwrap_or(Span::new(1.0, 1.0))
    }

    pub fn is_prose(&self) -> bool {
        let widths = || self.lines.iter().map(|line| line.area.width());
        let widest = quantile(widths(), FULL_LINE).unwrap_or(0.0);
        let height = self.sheet.text_height;
        // The rows of a table with close columns are as long and as even, but blanks run down it.
        let letters = self.lines.iter().flat_map(Band::components);
        let inked = letters.map(|id| Span::across(self.sheet.areas[id]));
        let is_wide = |column: &Span| column.length() >= PROSE_WIDTH * height;
        let has_jump = |line: &Band| line.items[1..].iter().any(|it| self.sheet.is_set_apart(it));
        widest >= PROSE_WIDTH * height
            && share(&self.lines, has_jump) < CLEAR_MAJORITY
            && share(widths(), |it| it >= FULL_LINE * widest) > 0.5
            && cover(inked, CORRIDOR * height).iter().any(is_wide)
    }

    /// Its lines are longer than amounts and dates are.
    pub fn is_wordy(&self) -> bool {
        let usual = median(self.lines.iter().map(|line| line.area.width()));
        usual.is_some_and(|width| width >= WORDY * self.sheet.text_height)
    }

    /// It says something without the other side.
    pub fn stands_alone(&self) -> bool {
        self.lines.len() >= 2 && (self.columns >= 2 || self.is_wordy())
    }

    fn blanks(&self) -> impl Iterator<Item = Span> {
        self.lines
            .windows(2)
            .map(|pair| Span::new(pair[0].core.end, pair[1].core.start))
    }

    /// Its lines, below the first, have none of the blanks that the rows of a table leave.
    pub fn is_compact(&self) -> bool {
        self.blanks()
            .skip(1)
            .all(|blank| blank.length() < LINE_GAP * self.sheet.text_height)
    }

    /// The baselines of the lines that start a new paragraph or row.
    pub fn pauses(&self) -> Vec<f64> {
        let steps = || {
            self.lines
                .windows(2)
                .map(|pair| (pair[0].core.end, pair[1].core.end))
        };
        let least = steps()
            .map(|(above, own)| own - above)
            .fold(f64::MAX, f64::min);
        let pauses =
            steps().filter(|(above, own)| own - above > least + PAUSE * self.sheet.text_height);
        pauses.map(|(_, own)| own).collect()
    }

    /// The heights of the rules that run along it, and end before the gutter.
    pub fn own_rules(&self, gutter: Span) -> Vec<f64> {
        let is_own = |rule: &Rect| {
            let rule = Span::across(*rule);
            !rule.contains(gutter.middle())
                && rule.intersect(Span::across(self.area)).length() > FULL_LINE * self.area.width()
        };
        let rows = Span::down(self.area.inset(RULE_REACH * self.sheet.text_height));
        self.sheet
            .rules_within(rows)
            .filter(is_own)
            .map(|rule| rule.center().y)
            .collect()
    }

    /// Whether its lines have partners on the other side, so that the two could make rows. Values
    /// may all stand a little above or below their labels.
    pub fn is_in_step(&self, other: &Self) -> bool {
        let sheet = self.sheet;
        let offset_of = |line: &Band| {
            let offsets = other.items.iter().map(|item| item.core.end - line.core.end);
            offsets
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(f64::MAX)
        };
        let offsets: Vec<f64> = self.lines.iter().map(offset_of).collect();
        let is_near = |offset: f64| offset.abs() < MOST_OFF_LINE * sheet.text_height;
        let usual = median(offsets.iter().copied())
            .filter(|&it| is_near(it))
            .unwrap_or(0.0);
        let mut in_step: Vec<bool> = Vec::new();
        for (index, (line, &offset)) in self.lines.iter().zip(&offsets).enumerate() {
            // The further lines of a cell need no partner, as long as nothing stands beside them.
            let is_rest = in_step.last() == Some(&true)
                && line.core.start - self.lines[index - 1].core.end < LINE_GAP * sheet.text_height
                && !other.items.iter().any(|item| item.core.overlaps(line.core));
            in_step.push(
                sheet.are_flush(offset, 0.0)
                    || sheet.are_flush(offset, usual)
                    || is_rest
                    || self.is_centred_on(line, other),
            );
        }
        let are_pairs =
            self.lines.len() == other.lines.len() && offsets.iter().all(|&it| is_near(it));
        are_pairs || share(in_step, |it| it) > CLEAR_MAJORITY
    }

    /// Whether a line stands alone beside the middle of a cell of the other side.
    fn is_centred_on(&self, line: &Band, other: &Self) -> bool {
        let count = other.lines.len();
        (0..count).any(|first| {
            (first..count).take(MOST_CELL_LINES).any(|last| {
                let cell = other.lines[first].core.union(other.lines[last].core);
                let beside = self.lines.iter().filter(|own| own.core.overlaps(cell));
                self.sheet.are_flush(cell.middle(), line.core.middle())
                    && beside.count() <= 1
                    && other.may_be_cell(first, last)
            })
        })
    }

    /// Whether these lines are no further from one another than from the lines around them.
    fn may_be_cell(&self, first: usize, last: usize) -> bool {
        let step = |below: usize| self.lines[below].core.end - self.lines[below - 1].core.end;
        let inner = (first + 1..=last).map(step).fold(0.0, f64::max);
        let around = [first, last + 1].into_iter();
        let mut outer = around.filter(|below| (1..self.lines.len()).contains(below));
        outer.all(|below| inner < step(below) + PAUSE * self.sheet.text_height)
    }

    /// Whether a line starts with what means nothing without a label: a number, a check box or
    /// something that is filled in.
    pub fn is_value(&self, line: &Band) -> bool {
        let (sheet, mut cells) = (self.sheet, cells::alone(self.sheet, line));
        if sheet.direction == Direction::RightToLeft {
            cells.reverse();
        }
        let first = || {
            line.items
                .iter()
                .filter(|item| cells[0].contains(item.area.center().x))
        };
        let components = Vec::from_iter(first().flat_map(|item| &item.components).copied());
        first().all(|item| item.role != Role::Text)
            || (cells[0].length() < PROSE_WIDTH * sheet.text_height
                && sheet.is_number(&components)
                && !sheet.has_label(&components))
    }

    /// Most of its lines end in a colon.
    pub fn is_labels(&self) -> bool {
        share(&self.lines, |line| {
            self.sheet.ends_in_colon(&line.components())
        }) > 0.5
    }

    /// Most of its lines are a label with its value.
    pub fn has_own_labels(&self) -> bool {
        (self.columns >= 2 && self.is_labels())
            || share(&self.lines, |line| self.sheet.has_label(&line.components())) > CLEAR_MAJORITY
    }

    /// Its first line names the others, as "Ship to:" does.
    pub fn starts_with_label(&self) -> bool {
        let first = self.lines.first();
        first.is_some_and(|line| self.sheet.ends_in_colon(&line.components())) && !self.is_labels()
    }

    pub fn starts_in_bold(&self) -> bool {
        let weight = |line: &Band| self.sheet.weight(&line.components());
        let usual = median(self.lines.iter().skip(1).map(weight));
        usual.is_some_and(|usual| weight(&self.lines[0]) > BOLD * usual)
    }

    pub fn tags(&self) -> impl Iterator<Item = Option<Tag>> {
        self.items
            .iter()
            .filter(|item| item.figure.is_none())
            .map(|item| self.sheet.tag(item))
    }
}
