//! Separates loose text, which may label a drawing, from the paragraphs and tables that stop a
//! drawing's growth.

use kurbo::Rect;

use super::scene::{Atoms, Kind, Placed, Shape};
use crate::geometry::{Turn, bounds, long_side, overlap_x, overlap_y, share, short_side};
use crate::measures::{CAPITAL_IN_LINE, IN_LINE, LINE_GAP, SPACE, TALLEST_LETTER};
use crate::nearby::Groups;
use crate::page::{ComponentId, Direction};
use crate::segment::phrases;
use crate::segment::rules::Rule;
use crate::segment::sheet::Sheet;

/// A line that is this many times as long as it is tall is running text.
pub const LEAST_PROSE: f64 = 24.0;
/// The tallest blank between two rows of a table or below a heading, in heights of their letters.
const ROW_GAP: f64 = 3.0;
/// A table has at least this many rows, and a block of short lines such as an address too.
const LEAST_LINES: usize = 3;
/// A legend's sample is no longer than this, no taller than `TALLEST_KEY`, and within `KEY_GAP` of
/// its text.
const LONGEST_KEY: f64 = 8.0;
const TALLEST_KEY: f64 = 2.2;
const KEY_GAP: f64 = 2.8;
/// A letter by itself is at least this tall, and one in a word at least `TINY`.
const SMALL: f64 = 0.5;
const TINY: f64 = 0.3;
/// The edges of labels that differ by less are aligned. A digit has more blank beside it than a letter.
pub const ALIGNED: f64 = 0.4;

/// A letter ends within this share of its line's height of the baseline, also with a descender.
const ON_BASELINE: f64 = 0.35;
/// A letter is taller than this share of its line's height, and a piece of a dashed curve is not.
const LOWEST_LETTER: f64 = 0.4;
/// More than this share of a word's components are such letters.
const LEAST_STANDING: f64 = 0.6;
/// A ring, a cross or a dash is at least this many times as wide as tall, and a digit is not.
const SIGN_SHAPE: f64 = 0.85;
/// A ring, a cross or a dash is wider than this, and a stop is not.
const SMALLEST_SIGN: f64 = 0.5;
/// A sample is at least this many times as wide as tall. An axis is not.
const KEY_SHAPE: f64 = 0.7;
/// The text of a legend's entry is less than this many times as long as tall. A list's item may be
/// longer.
const LONGEST_ENTRY: f64 = 1.5 * LEAST_PROSE;
/// The next line starts below this share of a line's height, so that its own commas are passed.
const DESCENT: f64 = 0.3;
/// Labels are in one line if they share this much of the shorter side of one.
const LINE_OVERLAP: f64 = 0.3;

/// A run of words.
#[derive(Clone)]
pub struct Label {
    pub area: Rect,
    /// The height of its capitals.
    pub height: f64,
    /// It has several letters side by side. A single one may be a marker or a piece of a curve.
    pub is_word: bool,
    /// The document has drawn it as text, so it is no piece of a curve even if it is one digit.
    pub is_spelled: bool,
    pub is_sideways: bool,
    /// The sample that stands beside it, if it is an entry of a legend.
    pub key: Option<Rect>,
    /// The paragraph or the table that it is a part of.
    pub block: Option<usize>,
}

impl Label {
    /// Whether it may be a marker or a piece of a curve.
    pub fn may_be_drawn(&self) -> bool {
        !self.is_word && !self.is_spelled
    }

    /// Whether it is more than a dot or a dash.
    pub fn is_text(&self, text_height: f64) -> bool {
        self.is_word || self.height > SMALL * text_height
    }
}

#[derive(Default)]
pub struct TextBlock {
    pub area: Rect,
    pub is_prose: bool,
    /// How many of its lines have several cells of words.
    rows: usize,
}

impl TextBlock {
    /// A block that is not large may be the wrapped labels of an axis, a legend, or the text of a box.
    pub fn is_large(&self) -> bool {
        self.is_prose || self.is_table()
    }

    pub fn is_table(&self) -> bool {
        self.rows > LEAST_LINES
    }
}

/// The labels that these `letters` make, after `turn`.
pub fn find(atoms: &Atoms, turn: Turn, mut letters: Vec<ComponentId>) -> Vec<Label> {
    let turned = |rule: &Rule| Rule {
        area: turn.apply(rule.area),
        ..*rule
    };
    let sheet = Sheet {
        scan: atoms.scan,
        turn,
        areas: atoms
            .components
            .iter()
            .map(|it| turn.apply(it.area))
            .collect(),
        glyphs: &[],
        spellings: &[],
        rules: atoms.rules.iter().map(turned).collect(),
        strokes: Vec::new(),
        text_height: atoms.text_height,
        direction: Direction::LeftToRight,
    };
    let label = |area: Rect, height: f64, is_word: bool| Label {
        area,
        height,
        is_word,
        is_spelled: false,
        is_sideways: false,
        key: None,
        block: None,
    };
    let (mut labels, mut is_taken) = (Vec::new(), vec![false; atoms.components.len()]);
    for word in atoms.words.iter().filter(|word| word.turn != turn) {
        let area = sheet.area_of(&word.components);
        // The strokes of one ideograph stand above one another too.
        if area.height() > TALLEST_LETTER * area.width().max(atoms.text_height) {
            word.components.iter().for_each(|&id| is_taken[id] = true);
            labels.push(Label {
                is_sideways: true,
                ..label(area, CAPITAL_IN_LINE * area.width(), true)
            });
        }
    }
    letters.retain(|&id| !is_taken[id]);
    for phrase in phrases::find(&sheet, &letters, atoms.is_noisy) {
        let height = phrase.core.length();
        let least = if phrase.components.len() > 2 {
            TINY
        } else {
            SMALL
        };
        let letters = sheet.letters(&phrase.components);
        let stands = |letter: &Rect| {
            (letter.y1 - phrase.core.end).abs() < ON_BASELINE * height
                && letter.height() > LOWEST_LETTER * height
        };
        // The pieces of a dashed or dithered curve follow one another too, but stand on no baseline.
        let is_word = phrase.components.len() >= 2
            && height > least * atoms.text_height
            && share(&letters, stands) > LEAST_STANDING;
        labels.push(label(phrase.area, height, is_word));
    }
    labels
}

/// Gives each label the sample that stands right before or after it.
pub fn find_keys(
    labels: &mut [Label],
    shapes: &Placed<Shape>,
    rules: &Placed<Rect>,
    text_height: f64,
) {
    // A dashed sample, a ring or a cross has passed for text.
    let is_sign =
        |label: &&Label| !label.is_word && label.area.width() > SIGN_SHAPE * label.area.height();
    let signs = labels
        .iter()
        .filter(is_sign)
        .map(|label| label.area)
        .filter(|it| it.width() > SMALLEST_SIGN * text_height);
    let signs = Placed::new(signs.collect(), |&sign| sign);
    for label in labels.iter_mut().filter(|label| !label.is_sideways) {
        let (area, height) = (label.area, label.height.max(text_height));
        let beside = area.inflate(KEY_GAP * height, SPACE * height);
        let plain = shapes
            .touching(beside)
            .filter(|shape| shape.kind != Kind::Ground);
        let mut samples = plain.map(|shape| shape.area).chain(
            rules
                .touching(beside)
                .chain(signs.touching(beside))
                .copied(),
        );
        label.key = samples.find(|&sample| {
            sample.width() < LONGEST_KEY * height
                && sample.width() > KEY_SHAPE * sample.height()
                && sample.height() < TALLEST_KEY * height
                && overlap_x(sample, area) <= 0.0
                && (sample.center().y - area.center().y).abs() < IN_LINE * height
                && area.width() < LONGEST_ENTRY * height
        });
    }
}

/// Gathers labels into paragraphs and tables, and notes in each to which it belongs.
pub fn gather_blocks(
    labels: &mut Placed<Label>,
    shapes: &Placed<Shape>,
    text_height: f64,
) -> Vec<TextBlock> {
    let all = &labels.all;
    let is_text =
        |label: &Label| !label.is_sideways && label.key.is_none() && label.is_text(text_height);
    let page = bounds(all.iter().map(|label| label.area)).unwrap_or_default();
    let is_parted = |a: Rect, b: Rect| {
        let between = Rect::from_points(a.center(), b.center());
        let is_drawn = |shape: &Shape| {
            shape.kind != Kind::Ground
                && long_side(shape.area) > text_height
                && !shape.area.contains_rect(between)
        };
        shapes.touching(between).any(is_drawn)
    };
    let next = |index: usize, reach: Rect, place: fn(Rect) -> f64| {
        let mut found = labels.indices(reach);
        found.retain(|&other| {
            is_text(&all[other]) && place(all[other].area) > place(all[index].area)
        });
        let first = found
            .into_iter()
            .min_by(|&a, &b| place(all[a].area).total_cmp(&place(all[b].area)));
        first.filter(|&other| is_text(&all[index]) && !is_parted(all[index].area, all[other].area))
    };
    let (mut right, mut below) = (Vec::new(), Vec::new());
    for (index, &Label { area, height, .. }) in all.iter().enumerate() {
        let middle = area.center().y;
        right.push(next(
            index,
            Rect::new(area.x1 + 1.0, middle, page.x1 + 1.0, middle),
            |it| it.x0,
        ));
        let under = Rect::new(
            area.x0,
            area.y1 + DESCENT * height,
            area.x1,
            area.y1 + ROW_GAP * height.max(text_height),
        );
        below.push(next(index, under, |it| it.y0));
    }
    let is_prose =
        |label: &Label| is_text(label) && label.area.width() > LEAST_PROSE * label.height;
    let mut groups = Groups::new(all.len());
    for (index, label) in all.iter().enumerate() {
        let Some(under) = below[index] else {
            continue;
        };
        let (lower, gap) = (&all[under], -overlap_y(label.area, all[under].area));
        let is_flush = (label.area.x0 - lower.area.x0).abs() < ALIGNED * text_height;
        let is_tight = gap < LINE_GAP * label.height.min(lower.height);
        // Numbers of one length are flush on both sides, and may be a scale.
        let is_ragged = (label.area.x1 - lower.area.x1).abs() > ALIGNED * text_height;
        if (is_tight && is_prose(label) && (is_flush || !is_ragged || is_prose(lower)))
            || (is_tight && is_flush && is_ragged)
            || (is_flush && is_prose(lower))
        {
            groups.join(index, under);
        }
        // Three rows of two cells are a part of a table. A heading may not be flush with its column.
        let column = [Some(index), Some(under), below[under]];
        let row = |left: Option<usize>| {
            let (left, right) = (left?, right[left?]?);
            let is_level = (all[left].area.center().y - all[right].area.center().y).abs()
                < IN_LINE * text_height;
            is_level.then_some([left, right])
        };
        // Single digits stand exactly above one another, and the dashes of a steep curve do not.
        let is_cell = |own: usize, middle: usize| {
            let (own, middle) = (&all[own], &all[middle]);
            own.is_word
                || middle.is_word
                || (own.area.center().x - middle.area.center().x).abs()
                    < 0.5 * ALIGNED * text_height
        };
        if let [Some(a), Some(b), Some(c)] = column.map(row)
            && [a, c]
                .iter()
                .all(|row| is_cell(row[0], b[0]) && is_cell(row[1], b[1]))
            && [a, c]
                .iter()
                .all(|row| overlap_x(all[row[1]].area, all[b[1]].area) > -ROW_GAP * text_height)
        {
            [a, b, c]
                .concat()
                .into_iter()
                .for_each(|other| groups.join(index, other));
        }
    }
    let (mut blocks, mut members) = (Vec::new(), Vec::new());
    for group in groups.gather(0..all.len()) {
        let mut own: Vec<&Label> = group.iter().map(|&index| &all[index]).collect();
        own.sort_by(|a, b| a.area.y1.total_cmp(&b.area.y1));
        let (mut lines, mut rows) = (0, 0);
        for line in
            own.chunk_by(|a, b| overlap_y(a.area, b.area) > LINE_OVERLAP * short_side(a.area))
        {
            lines += 1;
            rows += usize::from(
                line.len() > 2 || (line.len() > 1 && line.iter().all(|label| label.is_word)),
            );
        }
        let is_prose = lines > 1 && group.iter().any(|&index| is_prose(&all[index]));
        if is_prose || lines >= LEAST_LINES {
            let area = bounds(own.iter().map(|label| label.area)).unwrap_or_default();
            blocks.push(TextBlock {
                area,
                is_prose,
                rows,
            });
            members.push(group);
        }
    }
    for (block, group) in members.into_iter().enumerate() {
        for index in group {
            labels.all[index].block = Some(block);
        }
    }
    blocks
}
