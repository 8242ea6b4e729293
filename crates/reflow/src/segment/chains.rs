//! Links components that stand side by side like letters, and infers from them which way the text
//! runs.

use kurbo::Rect;

use crate::geometry::{Turn, long_side, overlap_y, share, short_side};
use crate::image::components::Component;
use crate::measures::{LARGE_LETTER, SMALL_LETTER, SOLID, STOP, WORD_LETTERS};
use crate::nearby::{Groups, Nearby};
use crate::page::ComponentId;
use crate::page::source::Glyph;

/// The letters of one word are at most this many of their heights apart.
const LETTER_GAP: f64 = 0.42;

/// No letter is taller than this many text heights. Anything taller is a picture.
const LARGEST: f64 = 14.0;
/// A line through a letter meets at most this many strokes on average.
const MOST_STROKES: f64 = 3.5;
/// The share of a large letter's rectangle that is ink. A box has less, and a bar or a disc more.
const LETTER_INK: std::ops::Range<f64> = 0.2..0.75;
/// Round letters are taller than flat ones by this share at most.
const OVERSHOOT: f64 = 0.05;

/// Letters of one line share this much of the lower one's height, also one that rises with one that
/// falls.
const LEAST_OVERLAP: f64 = 0.55;
/// A letter is at most this many times as tall as its neighbour. What is lower is punctuation.
const MOST_UNEQUAL: f64 = 2.0;
/// A large solid letter, such as an I, is less than this share as broad as long. A bar is broader.
const SLENDER: f64 = 0.3;
/// The smallest print that makes words is this many text heights tall. Stops are lower.
const SMALLEST: f64 = 0.3;
/// A large letter is less than this many times as wide as tall, as an M is.
const WIDEST: f64 = 1.3;
/// The feet or the heads of two letters are level within this share of their height, which allows
/// for round ones.
const LEVEL: f64 = 0.07;
/// A dot belongs to what is within this many text heights.
const DOT_REACH: f64 = 0.4;
/// A letter's stem lies within this share of its width from its side.
const STEM: f64 = 0.25;
/// A stem gives its side of a letter this many times the ink of the other side.
const STEM_WEIGHT: f64 = 1.3;

/// Groups `areas` into chains, each from left to right. A link spans at most `reach` heights of the
/// taller end.
///
/// Each area links to one neighbour on each side, so that a tall component cannot tie two lines of text
/// together.
pub fn link(areas: &[Rect], reach: f64, may_link: impl Fn(Rect, Rect) -> bool) -> Vec<Vec<usize>> {
    let nearby = Nearby::new(areas.to_vec());
    let mut links = Vec::new();
    for (index, &area) in areas.iter().enumerate() {
        let ahead = Rect::new(
            area.center().x,
            area.y0,
            area.x1 + 2.0 * reach * area.height(),
            area.y1,
        );
        for other in nearby.touching(ahead) {
            let next = areas[other];
            let (low, tall) = (
                area.height().min(next.height()),
                area.height().max(next.height()),
            );
            let gap = next.x0 - area.x1;
            let is_in_line =
                overlap_y(area, next) >= LEAST_OVERLAP * low && tall <= MOST_UNEQUAL * low;
            if next.center().x > area.center().x
                && gap <= reach * tall
                && is_in_line
                && may_link(area, next)
            {
                links.push((gap, index, other));
            }
        }
    }
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut has_next, mut has_previous) = (vec![false; areas.len()], vec![false; areas.len()]);
    let mut groups = Groups::new(areas.len());
    for (_, left, right) in links {
        if !has_next[left] && !has_previous[right] {
            (has_next[left], has_previous[right]) = (true, true);
            groups.join(left, right);
        }
    }
    let mut chains = groups.gather(0..areas.len());
    for chain in &mut chains {
        chain.sort_by(|&a, &b| areas[a].x0.total_cmp(&areas[b].x0));
    }
    chains
}

/// Three or more letters in a row, or a large one.
pub struct Chain {
    /// Makes the row horizontal, though perhaps upside down.
    pub turn: Turn,
    /// From left to right after that turn.
    pub components: Vec<ComponentId>,
}

/// The words of a page, whether they run across or down. No component is in two of them.
pub fn words(components: &[Component], text_height: f64) -> Vec<Chain> {
    let mut candidates = Vec::new();
    for turn in [Turn::None, Turn::Clockwise] {
        let is_letter = |&id: &ComponentId| {
            let size = turn.apply(components[id].area).height() / text_height;
            // Large letters have few strokes, which distinguishes a headline from a row of
            // pictures.
            let is_simple = components[id].crossings() <= MOST_STROKES
                && (components[id].density() < SOLID
                    || short_side(components[id].area) < SLENDER * long_side(components[id].area));
            size >= SMALLEST && (size < LARGE_LETTER || (size < LARGEST && is_simple))
        };
        let ids: Vec<ComponentId> = (0..components.len()).filter(is_letter).collect();
        let areas: Vec<Rect> = ids
            .iter()
            .map(|&id| turn.apply(components[id].area))
            .collect();
        for chain in link(&areas, LETTER_GAP, |_, _| true) {
            if chain.len() < WORD_LETTERS {
                continue;
            }
            let gaps: f64 = chain
                .windows(2)
                .map(|pair| areas[pair[1]].x0 - areas[pair[0]].x1)
                .sum();
            let components = chain.iter().map(|&index| ids[index]).collect();
            candidates.push((gaps / (chain.len() - 1) as f64, Chain { turn, components }));
        }
    }
    // Letters of neighbouring lines may also make a row, but a looser one.
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_used = vec![false; components.len()];
    let mut chains = Vec::new();
    for (_, chain) in candidates {
        if chain.components.iter().all(|&id| !is_used[id]) {
            for &id in &chain.components {
                is_used[id] = true;
            }
            chains.push(chain);
        }
    }
    chains
}

/// Large letters that are too few or too far apart to make a word, such as a seat's number. Each is
/// a glyph of the document, or a few strokes that stand in line with another letter of their size.
pub fn large_letters<'a>(
    components: &[Component],
    words: &[Chain],
    glyph_of: impl Fn(ComponentId) -> Option<&'a Glyph>,
    text_height: f64,
) -> Vec<Chain> {
    let mut is_in_word = vec![false; components.len()];
    words
        .iter()
        .flat_map(|word| &word.components)
        .for_each(|&id| is_in_word[id] = true);
    let is_large = |&id: &ComponentId| {
        (LARGE_LETTER..LARGEST).contains(&(long_side(components[id].area) / text_height))
    };
    let large: Vec<ComponentId> = (0..components.len()).filter(is_large).collect();
    let is_like_letter = |id: ComponentId| {
        let own = &components[id];
        own.crossings() <= MOST_STROKES
            && LETTER_INK.contains(&own.density())
            && own.area.width() < WIDEST * own.area.height()
    };
    let mut letters = Vec::new();
    for &id in large.iter().filter(|&&id| !is_in_word[id]) {
        let area = components[id].area;
        let slack = OVERSHOOT * area.height();
        let is_in_line = |&other: &ComponentId| {
            let beside = components[other].area;
            other != id
                && is_like_letter(other)
                && (beside.y0 - area.y0).abs().max((beside.y1 - area.y1).abs()) < slack
        };
        let turn = match glyph_of(id)
            .filter(|glyph| glyph.is_shown && glyph.area.inset(slack).contains_rect(area))
        {
            Some(glyph) if glyph.characters.is_some_and(|[c, ..]| !c.is_alphanumeric()) => continue,
            Some(glyph) if matches!(glyph.turn, Turn::Clockwise | Turn::Anticlockwise) => {
                Turn::Clockwise
            }
            Some(_) => Turn::None,
            None if is_like_letter(id) && large.iter().any(is_in_line) => Turn::None,
            None => continue,
        };
        letters.push(Chain {
            turn,
            components: vec![id],
        });
    }
    letters
}

/// The share of neighbouring letters whose feet or whose heads are level.
pub fn share_in_line(words: &[Chain], components: &[Component]) -> f64 {
    let pairs = words
        .iter()
        .flat_map(|word| word.components.windows(2).map(|pair| (word.turn, pair)));
    share(pairs, |(turn, pair)| {
        let (a, b) = (
            turn.apply(components[pair[0]].area),
            turn.apply(components[pair[1]].area),
        );
        (a.y1 - b.y1).abs().min((a.y0 - b.y0).abs()) < LEVEL * a.height().max(b.height())
    })
}

/// How much the shapes of some words look like upright Latin, Greek or Cyrillic letters.
///
/// Each figure is a share of the letters. It is positive for such text, and as negative when that
/// is upside down.
pub struct Uprightness {
    /// Neighbours stand on one baseline more often than their tops are level.
    pub baselines: f64,
    /// More letters have a stem on the left than on the right.
    pub stems: f64,
    pub letters: usize,
}

impl Uprightness {
    /// Judges `chains` as they look after `turn`.
    pub fn of(chains: &[&Chain], components: &[Component], turn: Turn) -> Self {
        let (mut baselines, mut stems, mut letters) = (0.0, 0.0, 0);
        for chain in chains {
            letters += chain.components.len();
            for pair in chain.components.windows(2) {
                let (a, b) = (
                    turn.apply(components[pair[0]].area),
                    turn.apply(components[pair[1]].area),
                );
                let slack = (LEVEL * a.height().max(b.height())).max(1.0);
                baselines += f64::from((a.y1 - b.y1).abs() <= slack)
                    - f64::from((a.y0 - b.y0).abs() <= slack);
            }
            for &id in &chain.components {
                stems += stem_side(&components[id], turn);
            }
        }
        let count = letters.max(1) as f64;
        Self {
            baselines: baselines / count,
            stems: stems / count,
            letters,
        }
    }

    pub fn total(&self) -> f64 {
        self.baselines + self.stems
    }
}

/// How many more of the dots among these components stand at the foot of a neighbour than at its head,
/// after `turn`.
///
/// Decimal points tell which way up a table of numbers is, whose digits do not.
pub fn stops_on_baseline(
    components: &[Component],
    ids: &[ComponentId],
    turn: Turn,
    text_height: f64,
) -> f64 {
    let areas: Vec<Rect> = ids
        .iter()
        .map(|&id| turn.apply(components[id].area))
        .collect();
    let nearby = Nearby::new(areas.clone());
    let mut balance = 0.0;
    for &dot in areas
        .iter()
        .filter(|&&area| long_side(area) < STOP * text_height)
    {
        // The dot of an i and those of a colon have another component above or below them.
        if nearby
            .touching(dot.inflate(0.0, DOT_REACH * text_height))
            .len()
            > 1
        {
            continue;
        }
        let beside = nearby.touching(dot.inflate(DOT_REACH * text_height, 0.0));
        if let Some(letter) = beside
            .iter()
            .map(|&index| areas[index])
            .find(|area| area.height() > SMALL_LETTER * text_height)
        {
            balance += (dot.center().y - letter.center().y).signum();
        }
    }
    balance
}

/// 1 if the component has much more ink along its left side than its right, -1 for the reverse, and else
/// 0.
fn stem_side(component: &Component, turn: Turn) -> f64 {
    let area = turn.apply(component.area);
    let side = STEM * area.width();
    let ink_in = |part: Rect| {
        let part = turn.inverse().apply(part);
        component
            .runs
            .iter()
            .map(|run| run.area().intersect(part).area())
            .sum::<f64>()
    };
    let left = ink_in(Rect {
        x1: area.x0 + side,
        ..area
    });
    let right = ink_in(Rect {
        x0: area.x1 - side,
        ..area
    });
    f64::from(left > STEM_WEIGHT * right) - f64::from(right > STEM_WEIGHT * left)
}
