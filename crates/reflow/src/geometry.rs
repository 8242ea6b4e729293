//! Quarter turns, and measures of rectangles and of lists of lengths.

use kurbo::{Affine, Rect};

/// A turn by a multiple of 90 degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// No turn.
    None,
    /// A quarter turn clockwise.
    Clockwise,
    /// A half turn, which puts things upside down.
    Half,
    /// A quarter turn anticlockwise.
    Anticlockwise,
}

impl Turn {
    /// The four turns, each a quarter further clockwise than the one before.
    pub const ALL: [Self; 4] = [Self::None, Self::Clockwise, Self::Half, Self::Anticlockwise];

    /// This turn followed by `next`.
    pub fn then(self, next: Self) -> Self {
        Self::ALL[(self as usize + next as usize) % 4]
    }

    /// The turn that undoes this one.
    pub fn inverse(self) -> Self {
        Self::ALL[(4 - self as usize) % 4]
    }

    /// The turn about the origin. The y axis points down.
    pub fn transform(self) -> Affine {
        Affine::new(match self {
            Self::None => return Affine::IDENTITY,
            Self::Clockwise => [0.0, 1.0, -1.0, 0.0, 0.0, 0.0],
            Self::Half => [-1.0, 0.0, 0.0, -1.0, 0.0, 0.0],
            Self::Anticlockwise => [0.0, -1.0, 1.0, 0.0, 0.0, 0.0],
        })
    }

    /// Turns a rectangle about the origin, so its coordinates may become negative.
    pub fn apply(self, area: Rect) -> Rect {
        match self {
            Self::None => area,
            _ => self.transform().transform_rect_bbox(area),
        }
    }
}

/// The smallest rectangle that holds all of `areas`.
pub fn bounds(areas: impl IntoIterator<Item = Rect>) -> Option<Rect> {
    areas.into_iter().reduce(|all, next| all.union(next))
}

/// The transform that makes one rectangle into another.
pub fn stretching(from: Rect, to: Rect) -> Affine {
    Affine::translate(to.origin().to_vec2())
        * Affine::scale_non_uniform(to.width() / from.width(), to.height() / from.height())
        * Affine::translate(-from.origin().to_vec2())
}

/// The width that two rectangles have in common. It is negative where a gap parts them.
pub fn overlap_x(a: Rect, b: Rect) -> f64 {
    a.x1.min(b.x1) - a.x0.max(b.x0)
}

/// The height that two rectangles have in common. It is negative where a gap parts them.
pub fn overlap_y(a: Rect, b: Rect) -> f64 {
    a.y1.min(b.y1) - a.y0.max(b.y0)
}

/// The larger of the horizontal and the vertical gap. It is negative where the rectangles overlap.
pub fn distance(a: Rect, b: Rect) -> f64 {
    -overlap_x(a, b).min(overlap_y(a, b))
}

pub fn long_side(area: Rect) -> f64 {
    area.width().max(area.height())
}

pub fn short_side(area: Rect) -> f64 {
    area.width().min(area.height())
}

/// The value that has this `share` of the others below it.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[(last as f64 * share).round() as usize])
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The median of `(value, weight)` pairs, in which a value counts as often as its weight says.
pub fn weighted_median(pairs: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let mut pairs: Vec<(f64, f64)> = pairs.into_iter().collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let half = pairs.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let mut so_far = 0.0;
    for (value, weight) in pairs {
        so_far += weight;
        if so_far > half {
            return Some(value);
        }
    }
    None
}

/// The share of `items` that pass `test`, or 0 if there are none.
pub fn share<T>(items: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> f64 {
    let (mut passed, mut all) = (0.0, 0.0);
    for item in items {
        all += 1.0;
        if test(item) {
            passed += 1.0;
        }
    }
    passed / f64::max(all, 1.0)
}

/// The stretches of an axis that `spans` cover, in order. Gaps under `least_gap` count as covered.
pub fn cover(spans: impl IntoIterator<Item = Span>, least_gap: f64) -> Vec<Span> {
    let mut spans: Vec<Span> = spans.into_iter().collect();
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut covered: Vec<Span> = Vec::new();
    for span in spans {
        match covered.last_mut() {
            Some(last) if span.start - last.end < least_gap => last.end = last.end.max(span.end),
            _ => covered.push(span),
        }
    }
    covered
}

/// The blank stretches between those that [`cover`] gives.
pub fn gaps(covered: &[Span]) -> Vec<Span> {
    covered
        .windows(2)
        .map(|pair| Span::new(pair[0].end, pair[1].start))
        .collect()
}

/// The length of `spans` laid end to end.
pub fn total_length(spans: &[Span]) -> f64 {
    spans.iter().map(|span| span.length()).sum()
}

/// A stretch of one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// The left or top end.
    pub start: f64,
    /// The right or bottom end.
    pub end: f64,
}

impl Span {
    /// The span from `start` to `end`, which are not put in order.
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// The horizontal extent of a rectangle.
    pub fn across(area: Rect) -> Self {
        Self::new(area.x0, area.x1)
    }

    /// The vertical extent of a rectangle.
    pub fn down(area: Rect) -> Self {
        Self::new(area.y0, area.y1)
    }

    /// The distance from start to end. It is negative if the end comes first.
    pub fn length(self) -> f64 {
        self.end - self.start
    }

    /// The coordinate halfway between the ends.
    pub fn middle(self) -> f64 {
        self.start.midpoint(self.end)
    }

    /// Whether `at` lies in the span or on one of its ends.
    pub fn contains(self, at: f64) -> bool {
        self.start <= at && at <= self.end
    }

    /// What both spans cover. Its length is negative where a gap parts them.
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.end.min(other.end))
    }

    /// Whether the spans share some length. Touching is not enough.
    pub fn overlaps(self, other: Self) -> bool {
        self.intersect(other).length() > 0.0
    }

    /// The smallest span that holds both, with any gap between them.
    pub fn union(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}
