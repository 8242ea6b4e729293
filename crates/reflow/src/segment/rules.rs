//! Finds rules and frames, and parts them from the letters that touch them.

use kurbo::{Point, Rect};

use crate::geometry::{Turn, bounds, distance, long_side, overlap_x, overlap_y, short_side};
use crate::image::components::{Component, Run, columns_of, connect, transposed};
use crate::image::letters::has_strokes;
use crate::measures::{FLUSH, GRID_INK, MOSTLY, ROUNDING, SOFT_EDGE, SPACE, STROKE};
use crate::nearby::{Groups, Nearby};
use crate::page::ComponentId;
use crate::page::scan::Shade;

/// A rule is at least this many text heights long, and at most this many thick.
pub const LEAST_LENGTH: f64 = 3.0;
const MOST_THICKNESS: f64 = 0.45;
/// The joined letters of an Arabic or a Hindi word have a stroke of up to this many text heights.
/// Such a word is no taller than `TALLEST_WORD`, and inks more than `THINNEST_WORD` of its
/// rectangle.
const LONGEST_IN_WORD: f64 = 8.0;
const TALLEST_WORD: f64 = 1.8;
const THINNEST_WORD: f64 = 0.13;
/// The border between two cells is at least this many text heights long.
const LEAST_DIVIDER: f64 = 1.2;
/// A stroke is this many times as long as it is thick, and a hairline `HAIRLINE` times. The letter
/// l of a light font is between the two.
const STROKE_SHAPE: f64 = 5.0;
const HAIRLINE: f64 = 22.0;

/// A component that is this many times as long as thick is a rule. A word of small print is
/// thicker.
const LONE_RULE: f64 = 14.0;
/// A rule that touches other ink is this many times as long as thick, which no stroke of a large
/// letter is.
const SLENDER_ACROSS: f64 = 12.0;
/// A vertical rule that touches other ink is this many times as long as thick. It needs more than a
/// horizontal one, since the stems of large letters are thinner.
const SLENDER_DOWN: f64 = 16.0;
/// The side of a cell is at least this many text heights long, and the stem of a letter is not.
const SHORTEST_BORDER: f64 = 1.4;
/// An arrowhead lies within this many text heights round the end of its line, along it and across.
/// A box that it meets is larger.
const ARROWHEAD_ROOM: (f64, f64) = (3.2, 1.8);
/// The share of its rectangle that each half of an arrowhead inks. A triangle inks about half.
const WEDGE_INK: std::ops::Range<f64> = 0.4..0.8;
/// An arrowhead's middle is off its line by at most this share of its breadth. A letter that
/// touches the line is further off.
const OFF_CENTRE: f64 = 0.12;
/// An arrowhead is at least this many text heights broad. What is smaller is the line's end.
const SMALLEST_ARROWHEAD: f64 = 0.4;
/// An arrowhead is this many times as broad as its line, which a ragged edge is not.
const ARROWHEAD_TO_LINE: f64 = 2.5;
/// The ragged edge of a scanned rule stays within this many text heights of it.
const RAGGED_EDGE: f64 = 0.1;
/// A round corner has a radius of at most this many text heights. A larger arc is a drawing.
const LARGEST_CORNER: f64 = 4.0;
/// The border of a shaded box lies within this many text heights of its edge.
const BORDER_REACH: f64 = 0.15;
/// `BORDER_REACH` comes to at least this many pixels, for the soft edges of the box and its border.
const LEAST_BORDER_REACH: f64 = 4.0;
/// Rules that continue one another are at most this many text heights out of line. A double rule
/// has more between its lines.
const OUT_OF_LINE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Solid,
    Dashed,
    /// The top or bottom of shading that was removed.
    Edge,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub area: Rect,
    pub style: Style,
    /// Stands for its ink, so that it can be printed like a word.
    pub component: Option<ComponentId>,
}

impl Rule {
    pub fn new(area: Rect, style: Style) -> Self {
        Self {
            area,
            style,
            component: None,
        }
    }

    pub fn is_horizontal(&self) -> bool {
        self.area.width() >= self.area.height()
    }
}

/// Takes the solid rules out of `components`. What touched them stays, as components of its own.
pub fn take_solid(components: &mut Vec<Component>, text_height: f64) -> Vec<Rule> {
    let mut areas = Vec::new();
    for component in std::mem::take(components) {
        let (long, short) = (long_side(component.area), short_side(component.area));
        let may_hold_rules = long >= least_rule(&component, text_height);
        if long >= LEAST_LENGTH * text_height
            && short <= MOST_THICKNESS * text_height
            && long > LONE_RULE * short
        {
            areas.push(component.area);
        } else if may_hold_rules
            && (component.density() < GRID_INK || short < TALLEST_WORD * text_height)
        {
            let found = strokes(&component, text_height);
            let rest = remainder(&component, &found, text_height);
            // Lines with arrows are a diagram, which means nothing without them.
            if found
                .iter()
                .any(|&rule| has_arrowhead(rule, &rest, text_height))
            {
                components.push(component);
            } else {
                components.extend(rest);
                areas.extend(found);
            }
        } else {
            components.push(component);
        }
    }
    areas
        .into_iter()
        .map(|area| Rule::new(area, Style::Solid))
        .collect()
}

/// Makes rules of the short borders among the `loose` components. In a drawing they would be its
/// lines, so this comes after those are found.
pub fn take_dividers(
    loose: &mut Vec<ComponentId>,
    components: &[Component],
    rules: &mut Vec<Rule>,
    text_height: f64,
) {
    let nearby = Nearby::new(rules.iter().map(|rule| rule.area).collect());
    for id in loose.extract_if(.., |id| {
        is_divider(components[*id].area, &nearby, text_height)
    }) {
        rules.push(Rule::new(components[id].area, Style::Solid));
    }
}

/// Whether a short stroke is taller and thinner than any letter, or leads from one rule to another.
fn is_divider(area: Rect, rules: &Nearby, text_height: f64) -> bool {
    let (long, short) = (long_side(area), short_side(area));
    let meets_rule = |end: Point| {
        let reach = MOST_THICKNESS * text_height;
        !rules
            .touching(Rect::from_center_size(end, (reach, reach)))
            .is_empty()
    };
    long > LEAST_DIVIDER * text_height
        && (long > HAIRLINE * short && area.height() > area.width()
            || long > STROKE_SHAPE * short
                && meets_rule(area.origin())
                && meets_rule(Point::new(area.x1, area.y1)))
}

/// The length from which a stroke of a component is a rule.
fn least_rule(component: &Component, text_height: f64) -> f64 {
    let may_be_word = short_side(component.area) <= TALLEST_WORD * text_height
        && component.density() > THINNEST_WORD;
    text_height
        * if may_be_word {
            LONGEST_IN_WORD
        } else {
            LEAST_LENGTH
        }
}

/// The long, thin, straight strokes of a component.
fn strokes(component: &Component, text_height: f64) -> Vec<Rect> {
    let is_thin = |stroke: &Component, slenderness: f64| {
        let thickness = stroke.pixels / stroke.area.width();
        thickness <= MOST_THICKNESS * text_height
            && stroke.area.height() <= 2.0 * thickness + STROKE * text_height
            && stroke.area.width() >= slenderness * thickness
    };
    let least = least_rule(component, text_height);
    let long_runs = component
        .runs
        .iter()
        .copied()
        .filter(|run| f64::from(run.length()) >= least);
    let mut found: Vec<Rect> = Vec::new();
    for stroke in connect(long_runs.collect()) {
        if is_thin(&stroke, SLENDER_ACROSS) {
            found.push(stroke.area);
        }
    }
    let horizontals = found.len();
    for stroke in connect(columns_of(component, SHORTEST_BORDER * text_height)) {
        let area = transposed(stroke.area);
        let rules_met = found[..horizontals]
            .iter()
            .filter(|&&rule| distance(rule, area) <= 1.0)
            .count();
        let is_long = area.height() >= LEAST_LENGTH * text_height && is_thin(&stroke, SLENDER_DOWN);
        if is_long || (rules_met >= 2 && is_thin(&stroke, STROKE_SHAPE)) {
            found.push(area);
        }
    }
    found
}

/// What is left of a component without its `rules`, their ragged edges and the round corners between
/// them.
fn remainder(component: &Component, rules: &[Rect], text_height: f64) -> Vec<Component> {
    if rules.is_empty() {
        return vec![component.clone()];
    }
    let nearby = Nearby::new(rules.to_vec());
    let mut left = Vec::new();
    for run in &component.runs {
        let mut cuts: Vec<Rect> = Vec::new();
        for index in nearby.touching(run.area().inset(-ROUNDING)) {
            cuts.push(rules[index]);
        }
        cuts.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let mut start = run.start;
        for cut in cuts {
            if cut.x0 as u32 > start {
                left.push(Run {
                    start,
                    end: cut.x0 as u32,
                    ..*run
                });
            }
            start = start.max(cut.x1 as u32);
        }
        if start < run.end {
            left.push(Run { start, ..*run });
        }
    }
    let mut components = connect(left);
    components.retain(|rest| {
        let touched: Vec<Rect> = nearby
            .touching(rest.area.inset(1.0))
            .into_iter()
            .map(|index| rules[index])
            .collect();
        !is_ragged_edge(rest, &touched, text_height) && !is_corner(rest, &touched, text_height)
    });
    components
}

/// Whether solid wedges stand out alike on both sides of a rule, near one of its ends.
fn has_arrowhead(rule: Rect, rest: &[Component], text_height: f64) -> bool {
    let turn = if rule.width() >= rule.height() {
        Turn::None
    } else {
        Turn::Clockwise
    };
    let line = turn.apply(rule);
    [line.x0, line.x1].into_iter().any(|end| {
        let near = Rect::from_center_size(
            (end, line.center().y),
            (
                ARROWHEAD_ROOM.0 * text_height,
                ARROWHEAD_ROOM.1 * text_height,
            ),
        );
        let is_wedge = |component: &&Component| {
            near.contains_rect(turn.apply(component.area))
                && distance(component.area, rule) <= 1.0
                && !has_strokes(component)
                && WEDGE_INK.contains(&component.density())
        };
        bounds(
            rest.iter()
                .filter(is_wedge)
                .map(|component| turn.apply(component.area)),
        )
        .is_some_and(|head| {
            let is_centred = (head.center().y - line.center().y).abs() < OFF_CENTRE * head.height();
            is_centred
                && short_side(head)
                    >= (SMALLEST_ARROWHEAD * text_height).max(ARROWHEAD_TO_LINE * line.height())
        })
    })
}

fn is_ragged_edge(rest: &Component, touched: &[Rect], text_height: f64) -> bool {
    let reach = (RAGGED_EDGE * text_height).max(SOFT_EDGE);
    touched
        .iter()
        .any(|rule| rule.inset(reach).contains_rect(rest.area))
}

/// One thin stroke that leads from the end of a rule to the end of another.
fn is_corner(rest: &Component, touched: &[Rect], text_height: f64) -> bool {
    let ends_here = |rule: &&Rect| {
        let shared = if rule.width() > rule.height() {
            overlap_x(**rule, rest.area)
        } else {
            overlap_y(**rule, rest.area)
        };
        // A diagonal between two boxes may pass the ends of their sides without touching them.
        let touches = |run: &Run| distance(run.area(), **rule) <= SOFT_EDGE;
        shared <= FLUSH * text_height && rest.runs.iter().any(touches)
    };
    let thickness = touched
        .iter()
        .map(|&rule| short_side(rule))
        .fold(1.0, f64::max);
    touched.iter().filter(ends_here).count() >= 2
        && short_side(rest.area) <= LARGEST_CORNER * text_height
        && rest.pixels <= (thickness + 1.0) * (2.0 * rest.area.width() + rest.area.height())
}

/// Drops what is left of the borders of shaded boxes, and gives rules for their tops and
/// bottoms.
pub fn of_shading(
    components: &mut Vec<Component>,
    shading: &[Shade],
    text_height: f64,
) -> Vec<Rule> {
    let shaded: Vec<Rect> = shading.iter().map(|shade| shade.area).collect();
    let reach = (BORDER_REACH * text_height).max(LEAST_BORDER_REACH);
    let nearby = Nearby::new(shaded.iter().map(|area| area.inset(reach)).collect());
    components.retain(|component| {
        let is_border = |index: usize| {
            let area = shaded[index];
            long_side(component.area) > MOSTLY * short_side(area)
                && distance(component.area, area.inset(-reach)) >= 0.0
        };
        short_side(component.area) > FLUSH * text_height
            || !nearby.touching(component.area).into_iter().any(is_border)
    });
    let mut rules = Vec::new();
    for shade in shading {
        let area = shade.area;
        for (y, beyond) in [(area.y0, area.y0 - reach), (area.y1, area.y1 + reach)] {
            let outside = Point::new(area.center().x, beyond);
            let goes_on = |index: &usize| {
                shading[*index].grey == shade.grey && shaded[*index].contains(outside)
            };
            if !nearby
                .touching(Rect::from_points(outside, outside))
                .iter()
                .any(goes_on)
            {
                rules.push(Rule::new(
                    Rect::new(area.x0, y - 0.5, area.x1, y + 0.5),
                    Style::Edge,
                ));
            }
        }
    }
    rules
}

/// Joins rules that continue one another, such as the borders of neighbouring cells.
pub fn join(rules: Vec<Rule>, text_height: f64) -> Vec<Rule> {
    let nearby = Nearby::new(rules.iter().map(|rule| rule.area).collect());
    let mut groups = Groups::new(rules.len());
    for (index, rule) in rules.iter().enumerate() {
        let (along, beside) = (SPACE * text_height, OUT_OF_LINE * text_height);
        let reach = if rule.is_horizontal() {
            rule.area.inflate(along, beside)
        } else {
            rule.area.inflate(beside, along)
        };
        for other in nearby.touching(reach) {
            if rules[other].is_horizontal() == rule.is_horizontal()
                && rules[other].style == rule.style
            {
                groups.join(index, other);
            }
        }
    }
    let joined = |group: Vec<Rule>| {
        let area = bounds(group.iter().map(|rule| rule.area));
        Rule::new(area.unwrap_or_default(), group[0].style)
    };
    groups.gather(rules).into_iter().map(joined).collect()
}

/// Adds a component for each rule that has ink.
pub fn give_components(rules: &mut [Rule], components: &mut Vec<Component>) {
    for rule in rules.iter_mut().filter(|rule| rule.style != Style::Edge) {
        let Rect { x0, y0, x1, y1 } = rule.area;
        let (start, end) = (x0 as u32, x1 as u32);
        let runs = (y0 as u32..y1 as u32).map(|y| Run { y, start, end });
        rule.component = Some(components.len());
        components.push(Component::new(runs.collect()));
    }
}
