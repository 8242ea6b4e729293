//! Finds the lines of a diagram, which lead from one word or box to another. A table's lines bound
//! its cells or run along its text instead.

use kurbo::Rect;

use super::networks::{TOUCH, is_horizontal};
use super::scene::{Kind, Scene, Shape};
use crate::geometry::{Span, Turn, cover, distance, total_length};
use crate::measures::{FLUSH, WIDE_BLANK};

/// The weight of connectors that makes a diagram. One that joins two words or shapes is enough, and
/// one that ends on a line counts for half.
pub const ENOUGH: usize = 2;
/// A connector ends this near to a word. A box it must touch.
pub const WORD_REACH: f64 = 3.4;
/// A line runs along the text that is this near, if that covers this share of its length.
const ALONG: f64 = 2.5;
const ALONG_SHARE: f64 = 0.45;
/// A word such as "yes" beside a connector is no longer than this.
const LONGEST_NOTE: f64 = 3.0;

/// The things that a stroke joins lie more than this share of its length apart. Closer ones are all
/// at one end.
const ENDS_APART: f64 = 0.6;

/// A connector with what it joins, and its weight.
pub struct Connector {
    pub area: Rect,
    pub weight: usize,
}

pub fn find(scene: &Scene) -> Vec<Connector> {
    let straight = scene
        .rules
        .all
        .iter()
        .filter_map(|&rule| of_rule(scene, rule));
    let others = scene
        .shapes
        .all
        .iter()
        .filter_map(|shape| of_shape(scene, shape));
    straight.chain(others).collect()
}

fn of_rule(scene: &Scene, rule: Rect) -> Option<Connector> {
    let height = scene.text_height;
    let turn = if is_horizontal(rule) {
        Turn::None
    } else {
        Turn::Clockwise
    };
    let (line, back) = (turn.apply(rule), turn.inverse());
    let middle = line.center().y;
    let aside = if turn == Turn::None { 0.0 } else { height };
    let (mut area, mut weight) = (rule, ENOUGH);
    for (end, outwards) in [(line.x0, -1.0), (line.x1, 1.0)] {
        let ahead = |reach: f64| {
            back.apply(Rect::new(end, middle, end + outwards * reach * height, middle).abs())
        };
        // A line to write on lies at the foot of its label, and a connector points at the middle.
        let is_pointed_at = |word: &Rect| {
            let word = turn.apply(*word);
            turn != Turn::None || (word.center().y - middle).abs() < FLUSH * word.height()
        };
        let words = scene
            .labels
            .touching(ahead(WORD_REACH).inflate(aside, 0.0))
            .filter(|label| label.is_text(height) && scene.is_short_text(label));
        let mut shapes = scene.shapes.touching(ahead(TOUCH)).map(|shape| shape.area);
        let node = words.map(|label| label.area).find(is_pointed_at);
        if let Some(node) = node.or(shapes.find(|shape| !shape.inset(height).contains_rect(rule))) {
            area = area.union(node);
        } else {
            let mut rules = scene.rules.touching(ahead(TOUCH).inset(1.0));
            rules.find(|&&other| is_horizontal(other) != is_horizontal(rule))?;
            weight = ENOUGH / 2;
        }
    }
    let beside = scene
        .labels
        .touching(back.apply(line.inflate(-1.0, ALONG * height)));
    let along =
        beside.map(|label| Span::across(turn.apply(label.area)).intersect(Span::across(line)));
    let written = total_length(&cover(along, WIDE_BLANK * height));
    let is_struck = || {
        scene
            .labels
            .touching(back.apply(line.inflate(-height, 0.0)))
            .any(|it| it.is_word)
    };
    let runs_along_text =
        written > (ALONG_SHARE * line.width()).max(LONGEST_NOTE * height) || is_struck();
    (!runs_along_text && !is_side_of_box(scene, rule)).then_some(Connector { area, weight })
}

/// Whether two rules that meet this one are joined by a third.
fn is_side_of_box(scene: &Scene, rule: Rect) -> bool {
    let reach = TOUCH * scene.text_height;
    let meeting = |rule: Rect| {
        let mut found = scene.rules.indices(rule.inset(reach));
        found.retain(|&other| is_horizontal(scene.rules.all[other]) != is_horizontal(rule));
        found
    };
    let mut seen = std::collections::HashSet::new();
    for side in meeting(rule) {
        for opposite in meeting(scene.rules.all[side]) {
            if scene.rules.all[opposite] != rule && !seen.insert(opposite) {
                return true;
            }
        }
    }
    false
}

/// The connector that a shape is, if any: a stroke between two things, or a thin outline round
/// several words, such as ellipses joined by lines.
fn of_shape(scene: &Scene, shape: &Shape) -> Option<Connector> {
    let height = scene.text_height;
    let words = scene
        .labels_in(shape.area)
        .iter()
        .filter(|label| label.is_word)
        .count();
    let is_stroke = shape.kind == Kind::Stroke && words < 2;
    if !is_stroke && !shape.is_thin {
        return None;
    }
    let near =
        scene.labels.touching(
            shape
                .area
                .inset(if is_stroke { WORD_REACH * height } else { 0.0 }),
        );
    let mut nodes: Vec<Rect> = near
        .filter(|it| it.is_word && scene.is_short_text(it))
        .map(|it| it.area)
        .collect();
    let around = shape.area.inset(TOUCH * height);
    let shapes = scene.shapes.touching(around).map(|other| other.area);
    nodes.extend(shapes.filter(|&other| other != shape.area && other.size().min_side() > height));
    nodes.extend(scene.rules.touching(around));
    // The two ends of a connector lie at opposite sides of its rectangle.
    let gap = ENDS_APART * shape.area.size().max_side();
    let are_apart = |a: &Rect| {
        nodes
            .iter()
            .any(|b| distance(*a, *b) > if is_stroke { gap } else { height })
    };
    let weight = if is_stroke { ENOUGH / 2 } else { ENOUGH };
    nodes.iter().any(are_apart).then_some(Connector {
        area: shape.area,
        weight,
    })
}
