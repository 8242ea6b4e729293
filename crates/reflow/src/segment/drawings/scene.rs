//! Sorts what is on a page into shapes, markers, lines and labels.

use kurbo::Rect;

use super::labels::{self, Label, TextBlock};
use super::networks::{self, Network};
use super::scales::{self, Scale};
use super::seeds;
use crate::geometry::{Turn, distance, overlap_y, share};
use crate::image::components::Component;
use crate::measures::{NEARLY_ALL, SMALL_LETTER, SOFT_EDGE, SOLID, TALLEST_LETTER};
use crate::nearby::Nearby;
use crate::page::scan::Scan;
use crate::page::source::Glyph;
use crate::segment::chains::Chain;
use crate::segment::rules::Rule;

/// No letter of the usual text is wider than this.
const WIDEST_LETTER: f64 = 3.0;
/// What lines up like a word is a heading up to this height, and bars or boxes beyond it.
const TALLEST_HEADING: f64 = 3.0;
/// Letters that are joined, as in Arabic or by an underline, are no wider than this.
const WIDEST_JOINED: f64 = 12.0;
/// The letters of a word are no further apart than this.
const LETTER_GAP: f64 = 0.35;
/// A disc or a rounded square fills more than this share of its rectangle.
const DISC: f64 = 0.7;
/// Line art fills less than this share of its rectangle.
const THIN: f64 = 0.2;
/// A stroke is thinner than this, and at least `SHORTEST_STROKE` long.
const THICKEST_STROKE: f64 = 0.3;
const SHORTEST_STROKE: f64 = 1.5;
/// No dash of a text is longer than this.
const LONGEST_DASH: f64 = 2.0;
/// A marker is at least this broad. A full stop is not.
const SMALLEST_MARKER: f64 = 0.36;

/// A shape is text if the document's glyphs cover this share of it. A curve only passes through
/// some glyphs.
const SPELLED: f64 = 0.6;
/// A line through a marker or a bar meets fewer than this many strokes on average, and through a
/// letter more.
const PLAIN: f64 = 1.6;
/// A marker is at least this share as broad as long, and the stem of a letter is not.
const COMPACT: f64 = 0.6;
/// A hollow sample is more than this many times as wide as tall, which no letter with a flat top
/// is.
const BOX_SHAPE: f64 = 1.2;
/// A hollow sample is taller than this, and a dash or an equals sign is not.
const LOWEST_BOX: f64 = 0.5;
/// The top of a box runs along this share of its width, and that of a round letter does not.
const LID: f64 = 0.93;

/// What segmentation has found, in the scan as it lies.
pub struct Atoms<'a> {
    pub scan: &'a Scan,
    pub components: &'a [Component],
    /// What was taken for a watermark, and may be a pale curve or slice instead.
    pub pale: &'a [Component],
    pub words: &'a [Chain],
    pub glyphs: &'a [Glyph],
    pub rules: &'a [Rule],
    /// Where shading or a halftone screen was taken out: in a rectangle, and in another shape.
    pub fills: &'a [Rect],
    pub blots: &'a [Rect],
    /// The barcodes that were read, and what only looks like one.
    pub codes: &'a [Rect],
    pub unread_codes: &'a [Rect],
    pub text_height: f64,
    pub is_noisy: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A thin line that hardly turns back, such as a diagonal or an arrow.
    Stroke,
    /// A filled rectangle.
    Solid,
    /// Shading with text on it.
    Ground,
    /// Something of a letter's size, such as a dot of a scatter chart or a legend's sample.
    Marker,
    Other,
}

/// Ink that is no text and no rule.
#[derive(Clone, Copy)]
pub struct Shape {
    pub area: Rect,
    pub kind: Kind,
    /// It is made of thin lines.
    pub is_thin: bool,
}

/// Areas that can be looked up by their place.
pub struct Placed<T> {
    pub all: Vec<T>,
    nearby: Nearby,
}

impl<T> Placed<T> {
    pub fn new(all: Vec<T>, area: impl Fn(&T) -> Rect) -> Self {
        let nearby = Nearby::new(all.iter().map(area).collect());
        Self { all, nearby }
    }

    pub fn indices(&self, area: Rect) -> Vec<usize> {
        self.nearby.touching(area)
    }

    pub fn touching(&self, area: Rect) -> impl Iterator<Item = &T> {
        self.indices(area).into_iter().map(|index| &self.all[index])
    }
}

pub struct Scene {
    /// The turn that has made the lines of text horizontal.
    pub turn: Turn,
    pub text_height: f64,
    pub shapes: Placed<Shape>,
    pub rules: Placed<Rect>,
    pub networks: Vec<Network>,
    pub labels: Placed<Label>,
    pub blocks: Vec<TextBlock>,
    pub scales: Vec<Scale>,
    pub codes: Vec<Rect>,
    pub unread_codes: Vec<Rect>,
}

impl Scene {
    pub fn new(atoms: &Atoms) -> Self {
        // A chart by itself may have more words in its sideways labels than in all others.
        let is_sideways = share(atoms.words, |word| word.turn != Turn::None) > NEARLY_ALL;
        let turn = if is_sideways {
            Turn::Clockwise
        } else {
            Turn::None
        };
        let height = atoms.text_height;
        let turned =
            |areas: &[Rect]| -> Vec<Rect> { areas.iter().map(|&it| turn.apply(it)).collect() };
        let mut is_in_word = vec![false; atoms.components.len()];
        for &id in atoms.words.iter().flat_map(|word| &word.components) {
            is_in_word[id] = true;
        }
        let glyphs = atoms.glyphs.iter().map(|glyph| turn.apply(glyph.area));
        let glyphs = Placed::new(glyphs.collect(), |&glyph| glyph);
        let (mut shapes, mut letters) = (Vec::new(), Vec::new());
        for (id, component) in atoms.components.iter().enumerate() {
            match shape(component, turn, is_in_word[id], height) {
                Some(shape) => shapes.push((id, shape)),
                None => letters.push(id),
            }
        }
        let areas = letters
            .iter()
            .map(|&id| turn.apply(atoms.components[id].area));
        let sure = Placed::new(areas.collect(), |&letter| letter);
        let is_text = |(_, shape): &mut (usize, Shape)| {
            // A legend's sample may be a character, such as a black square.
            (shape.kind != Kind::Marker && is_spelled(shape.area, &glyphs))
                || is_in_line(shape.area, &sure, height)
        };
        letters.extend(shapes.extract_if(.., is_text).map(|(id, _)| id));
        let mut shapes: Vec<Shape> = shapes.into_iter().map(|(_, shape)| shape).collect();
        shapes.extend(
            atoms
                .pale
                .iter()
                .filter_map(|it| shape(it, turn, false, height)),
        );
        let mut labels = labels::find(atoms, turn, letters);
        for label in &mut labels {
            label.is_spelled = is_spelled(label.area, &glyphs);
        }
        let words = Placed::new(labels.clone(), |label| label.area);
        for area in turned(atoms.fills) {
            let has_text = words
                .touching(area)
                .any(|it| area.contains(it.area.center()));
            let kind = if has_text { Kind::Ground } else { Kind::Solid };
            shapes.push(Shape {
                area,
                kind,
                is_thin: false,
            });
        }
        for area in turned(atoms.blots) {
            let kind = if area.size().max_side() > WIDEST_LETTER * height {
                Kind::Other
            } else {
                Kind::Marker
            };
            shapes.push(Shape {
                area,
                kind,
                is_thin: false,
            });
        }
        let shapes = Placed::new(shapes, |shape| shape.area);
        let rules = atoms.rules.iter().map(|rule| turn.apply(rule.area));
        let rules = Placed::new(rules.collect(), |&rule| rule);
        labels::find_keys(&mut labels, &shapes, &rules, height);
        let mut labels = Placed::new(labels, |label| label.area);
        let blocks = labels::gather_blocks(&mut labels, &shapes, height);
        let mut scene = Self {
            turn,
            text_height: height,
            networks: networks::find(&rules, height),
            scales: scales::find(&labels, &rules, height),
            shapes,
            rules,
            labels,
            blocks,
            codes: turned(atoms.codes),
            unread_codes: turned(atoms.unread_codes),
        };
        // The values on stacked bars stand in rows and columns, and are no table.
        let plots = seeds::framed_plots(&scene);
        let is_in_plot = |block: &TextBlock| {
            !block.is_prose && plots.iter().any(|plot| plot.contains(block.area.center()))
        };
        for label in &mut scene.labels.all {
            label
                .block
                .take_if(|block| is_in_plot(&scene.blocks[*block]));
        }
        for block in scene.blocks.iter_mut().filter(|block| is_in_plot(block)) {
            *block = TextBlock::default();
        }
        scene
    }

    pub fn labels_in(&self, area: Rect) -> Vec<&Label> {
        let is_inside = |label: &&Label| area.contains(label.area.center());
        self.labels.touching(area).filter(is_inside).collect()
    }

    /// Whether a label is no part of running text or of a table.
    pub fn is_short_text(&self, label: &Label) -> bool {
        label
            .block
            .is_none_or(|block| !self.blocks[block].is_large())
    }

    /// The share of an area that words cover.
    pub fn text_share(&self, area: Rect) -> f64 {
        let words = self
            .labels_in(area)
            .into_iter()
            .filter(|label| label.is_word);
        words.map(|word| word.area.area()).sum::<f64>() / area.area().max(1.0)
    }

    /// The labels, shapes and rules that lie inside an area.
    pub fn all_in(&self, area: Rect) -> Vec<Rect> {
        let mut all: Vec<Rect> = self.rules.touching(area).copied().collect();
        all.extend(self.labels.touching(area).map(|label| label.area));
        all.extend(self.shapes.touching(area).map(|shape| shape.area));
        all.retain(|&own| area.contains_rect(own));
        all
    }

    /// Whether `area` reaches into a paragraph or a table that none of the `known` areas does.
    pub fn meets_new_block(&self, area: Rect, known: &[Rect]) -> bool {
        self.blocks.iter().any(|block| {
            let meets = |area: &Rect| distance(block.area, *area) < 0.0;
            meets(&area) && !known.iter().any(meets)
        })
    }
}

/// Whether the reader knows of characters that fill this area.
fn is_spelled(area: Rect, glyphs: &Placed<Rect>) -> bool {
    let covered: f64 = glyphs
        .touching(area)
        .map(|glyph| glyph.inset(SOFT_EDGE).intersect(area).area())
        .sum();
    covered > SPELLED * area.area()
}

/// Whether an area of a letter's height stands as close to a letter as the next one would. Such an
/// area may be several joined letters.
fn is_in_line(area: Rect, letters: &Placed<Rect>, text_height: f64) -> bool {
    let is_level = |letter: &Rect| {
        letter.height() > SMALL_LETTER * text_height
            && overlap_y(*letter, area) > 0.5 * area.height()
    };
    area.height() <= TALLEST_LETTER * text_height
        && area.width() < WIDEST_JOINED * text_height
        && letters
            .touching(area.inflate(LETTER_GAP * text_height, 0.0))
            .any(is_level)
}

/// What a component is, unless it may be text.
fn shape(component: &Component, turn: Turn, is_in_word: bool, text_height: f64) -> Option<Shape> {
    let area = turn.apply(component.area);
    let (width, height) = (area.width() / text_height, area.height() / text_height);
    let (long, short) = (width.max(height), width.min(height));
    let density = component.density();
    // A line that never turns back is no longer than two sides of its rectangle.
    let thickness = component.pixels / (long + short) / text_height.powi(2);
    let is_stroke = thickness < THICKEST_STROKE && (density < THIN || short < long / 2.0);
    let is_large = height > TALLEST_LETTER || width > WIDEST_LETTER;
    let is_plain = component.crossings() < PLAIN;
    let is_heavy = density > DISC && short > COMPACT * long;
    let is_hollow_box =
        width > BOX_SHAPE * height && height > LOWEST_BOX && has_straight_lid(component);
    let kind = if is_large && density > SOLID && short > SMALLEST_MARKER {
        Kind::Solid
    } else if is_in_word
        && height < TALLEST_HEADING
        && width
            < if is_plain {
                WIDEST_LETTER
            } else {
                WIDEST_JOINED
            }
        && density > THIN
        && !is_heavy
        && !is_hollow_box
    {
        return None;
    } else if is_stroke
        && !is_hollow_box
        && (is_large
            || long > LONGEST_DASH
            || (long >= SHORTEST_STROKE && short > SMALL_LETTER && density < THIN))
    {
        Kind::Stroke
    } else if height > TALLEST_LETTER
        || width >= WIDEST_JOINED
        || (is_large && !is_hollow_box && (is_plain || density < THIN))
    {
        Kind::Other
    } else if is_hollow_box
        || (is_plain && density > DISC && height > SMALLEST_MARKER && width > COMPACT * height)
        || (is_plain && width >= SHORTEST_STROKE && width > BOX_SHAPE * height)
    {
        Kind::Marker
    } else {
        return None;
    };
    Some(Shape {
        area,
        kind,
        is_thin: density < THIN,
    })
}

/// Whether a component has a line all along its top and its bottom, as a box has.
fn has_straight_lid(component: &Component) -> bool {
    let area = component.area;
    let full = || {
        component
            .runs
            .iter()
            .filter(|run| f64::from(run.length()) > LID * area.width())
    };
    full().any(|run| f64::from(run.y) < area.y0 + SOFT_EDGE)
        && full().any(|run| f64::from(run.y) >= area.y1 - SOFT_EDGE)
}
