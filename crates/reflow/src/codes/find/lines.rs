//! The rows or the columns of a plane, as lines that may cross bars, and the edges along them.

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::{Span, Turn, quantile};
use crate::image::paper::inked;
use crate::image::plane::Plane;
use crate::measures::{CLEAR_MAJORITY, LOWER_QUARTILE, UPPER_QUARTILE};

/// The share of a line's contrast by which a bar stands out from its neighbours: where it is
/// clear, and where it is blurred. The seam between two halves of one bar is fainter than `CLEAR`.
pub const CLEAR: f64 = 0.3;
pub const BLURRED: f64 = 0.1;
/// A smaller difference between two greys is noise.
const NOISE: u8 = 20;
/// No scanner reads a code whose ink and paper differ by less.
pub const LEAST_CONTRAST: u8 = 50;
/// Two lines differ where their greys are further apart than this.
const UNLIKE: u8 = 72;
/// The start of a PDF417 code takes this many pixels at the least.
const SHORTEST_STRETCH: usize = 16;

/// A scan's bars drift, so the line to compare with is taken anew after this many lines.
const DRIFT_LINES: usize = 8;
/// A new line to compare with differs from the old one by less than this share of the contrast on
/// average. One that differs more may be the bars' soft end.
const MOST_DRIFT: f64 = 0.083;
/// Lines through the same bars differ by at most this share, which is their noise.
const MOST_UNLIKE: f64 = 0.2;
/// Between lines through the same bars, at most one pixel in this many changes from ink to paper or
/// back, as at a speck.
const PIXELS_TO_AN_OPPOSITE: usize = 64;

#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub plane: &'a Plane,
    /// `None` for rows from left to right, and `Clockwise` for columns from top to bottom.
    pub turn: Turn,
}

impl Lines<'_> {
    pub fn count(&self) -> usize {
        self.turn.apply(self.plane.area()).height() as usize
    }

    pub fn length(&self) -> usize {
        self.turn.apply(self.plane.area()).width() as usize
    }

    pub fn line(&self, line: usize, pixels: Range<usize>) -> Vec<u8> {
        match self.turn {
            Turn::None => self.plane.row(line)[pixels].to_vec(),
            _ => pixels.map(|y| self.plane.row(y)[line]).collect(),
        }
    }

    /// The mean of some lines, of which there is at least one.
    pub fn mean(&self, lines: Range<usize>, pixels: Range<usize>) -> Vec<u8> {
        let mut sums = vec![0; pixels.len()];
        for line in lines.clone() {
            for (sum, grey) in sums.iter_mut().zip(self.line(line, pixels.clone())) {
                *sum += usize::from(grey);
            }
        }
        sums.iter().map(|sum| (sum / lines.len()) as u8).collect()
    }

    /// The pixels of a line that hold `span`, and `margin` more on each side.
    pub fn around(&self, span: Span, margin: f64) -> Range<usize> {
        let end = self.length().min((span.end + margin).ceil() as usize);
        end.min((span.start - margin) as usize)..end
    }

    /// Where a part of some lines lies on the plane.
    pub fn area(&self, along: Span, lines: Range<usize>) -> Rect {
        let (first, last) = (lines.start as f64, lines.end as f64);
        match self.turn {
            Turn::None => Rect::new(along.start, first, along.end, last),
            _ => Rect::new(first, along.start, last, along.end),
        }
    }

    /// The stretch of each line that an area takes, and the stretch of lines.
    pub fn spans(&self, area: Rect) -> (Span, Span) {
        match self.turn {
            Turn::None => (Span::across(area), Span::down(area)),
            _ => (Span::down(area), Span::across(area)),
        }
    }

    pub fn reaches(&self, area: Rect, line: usize) -> bool {
        self.spans(area).1.end > line as f64
    }

    /// The lines around `line` that cross the same bars as it does within `span`.
    pub fn extent(&self, line: usize, span: Span) -> Range<usize> {
        let pixels = self.around(span, 0.0);
        let own = self.line(line, pixels.clone());
        let contrast = usize::from(contrast(&own));
        let count = |others: &mut dyn Iterator<Item = usize>| {
            let mut pattern = own.clone();
            let mut count = 0;
            for other in others {
                let greys = self.line(other, pixels.clone());
                let (mut total, mut opposite) = (0, 0);
                for (a, b) in greys.iter().zip(&pattern) {
                    let difference = usize::from(a.abs_diff(*b));
                    total += difference;
                    opposite += usize::from(difference as f64 > CLEAR_MAJORITY * contrast as f64);
                }
                // What is printed over the bars ends them too, so that it is not drawn over.
                let unlike = total as f64 / (contrast * greys.len()) as f64;
                if unlike > MOST_UNLIKE || PIXELS_TO_AN_OPPOSITE * opposite > greys.len() {
                    break;
                }
                count += 1;
                // The bars of a scan drift a little.
                if count % DRIFT_LINES == 0 && unlike < MOST_DRIFT {
                    pattern = greys;
                }
            }
            count
        };
        line - count(&mut (0..line).rev())..line + 1 + count(&mut (line + 1..self.count()))
    }
}

fn contrast(greys: &[u8]) -> u8 {
    let darkest = greys.iter().fold(0, |most, &grey| grey.max(most));
    darkest - greys.iter().fold(darkest, |least, &grey| grey.min(least))
}

/// The stretches in which two lines have the same ink.
pub fn alike(above: &[u8], below: &[u8]) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let (Some(_), Some(ink)) = (inked(above, LEAST_CONTRAST), inked(below, LEAST_CONTRAST)) else {
        return stretches;
    };
    let (first, end) = (ink.start.saturating_sub(2), below.len().min(ink.end + 2));
    let mut start = first;
    for at in first..=end {
        if at == end || above[at].abs_diff(below[at]) > UNLIKE {
            if at >= start + SHORTEST_STRETCH && contrast(&below[start..at]) >= LEAST_CONTRAST {
                stretches.push(start..at);
            }
            start = at + 1;
        }
    }
    stretches
}

/// Where each bar starts and ends, to a fraction of a pixel. `greys` start at pixel `first`.
pub fn edges(greys: &[u8], first: usize, prominence: f64) -> Vec<f64> {
    // Paper is assumed beyond both ends, since a picture may be cropped to its bars.
    let paper = greys.iter().copied().min().unwrap_or(0);
    let greys = [&[paper], greys, &[paper]].concat();
    let least = NOISE.max((prominence * f64::from(contrast(&greys))) as u8);
    let turns = turning_points(&greys, least);
    let level = |skipped: usize, share: f64| {
        let points = turns.iter().skip(skipped).step_by(2);
        quantile(points.map(|&at| f64::from(greys[at])), share)
    };
    let (Some(paper), Some(ink)) = (level(0, LOWER_QUARTILE), level(1, UPPER_QUARTILE)) else {
        return Vec::new();
    };
    let covered =
        |at: usize| ((f64::from(greys[at]) - paper) / (ink - paper).max(1.0)).clamp(0.0, 1.0);
    let mut edges = Vec::new();
    for (index, pair) in turns.windows(2).enumerate() {
        let is_rising = index % 2 == 0;
        let half = greys[pair[0]].midpoint(greys[pair[1]]);
        let is_past = |&at: &usize| (greys[at] > half) == is_rising;
        let past = (pair[0] + 1..pair[1]).find(is_past).unwrap_or(pair[1]);
        // The ink around an edge tells where it is, also where a thin bar never gets fully dark.
        let (from, to) = (pair[0].max(past.saturating_sub(2)), pair[1].min(past + 1));
        let mut dark = 0.0;
        for at in from..to {
            dark += covered(at).midpoint(covered(at + 1));
        }
        let edge = if is_rising {
            to as f64 - dark
        } else {
            from as f64 + dark
        };
        edges.push(first as f64 + edge - 0.5);
    }
    edges
}

/// The lightest pixel of each space and the darkest of each bar, from a space to a space.
fn turning_points(greys: &[u8], prominence: u8) -> Vec<usize> {
    let (mut points, mut extreme) = (Vec::new(), 0);
    for (at, &grey) in greys.iter().enumerate() {
        let is_in_bar = points.len() % 2 == 1;
        if grey == greys[extreme] || (grey > greys[extreme]) == is_in_bar {
            extreme = at;
        } else if grey.abs_diff(greys[extreme]) >= prominence {
            points.push(extreme);
            extreme = at;
        }
    }
    if points.len() % 2 == 0 {
        points.push(extreme);
    }
    points
}
