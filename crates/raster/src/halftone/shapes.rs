//! Gives a pale shape one tone all over: black if it is lettering, and else the screen.
//!
//! Seen from one dot, the joint of two strokes looks like a fill, and the tip of a fill like a
//! stroke. So the connected components of the ink decide.

use dotline_reflow::{Component, FAINTEST, Plane};

use super::edges::{NOISY, SHADOW, SMOOTH};

/// A run of this many dots belongs to a rule, a shaded row or a shadow. No letter has one, unless
/// it is broad enough to be dithered.
const LONGEST_RUN_DOTS: u32 = 100;
/// Shapes are lettering if less than this share of their dots lies deep inside. That holds for
/// strokes of up to about 2 mm, below which a sparse screen shows no outline.
const DEEP_SHARE_OF_LETTERING: f64 = 0.125;
/// A shape with more than this share of its dots deep inside is a fill, whatever stands beside it.
const DEEP_SHARE_OF_FILL: f64 = 0.4;
/// A shape without holes or notches that fills this share of its rectangle is a box or a disc. Its
/// tone may mean something, so it is black only among letters, as an I or a full stop is.
const LEAST_BOX_DENSITY: f64 = 0.7;
/// Print on a shape is darker than the shape by at least this much, of 255. Black would hide it.
const PRINT_CONTRAST: u8 = 48;
/// A narrow shape of which at least this share was taken for tone is a shaded row. Less is a line
/// that runs level here and there.
const COVERED_SHARE_OF_BAND: f64 = 0.75;
/// A thin part of a fill that is no longer than this is its tip. A longer one is a line.
const LONGEST_TIP_DOTS: f64 = 24.0;
/// The edge of a fill lies at most this many steps, across and down, from its broad dots.
const EDGE_DOTS: usize = 4;
/// A run of this many grey dots may be a shape. The soft edges of a thin black line give only two.
const NARROWEST_DOTS: usize = 3;

/// Whether no pale shape runs through this row, so that a band may end at it.
pub(super) fn is_between_shapes(row: &[u8]) -> bool {
    let mut greys = 0;
    row.iter().all(|grey| {
        let is_grey = (FAINTEST..=!FAINTEST).contains(grey);
        greys = if is_grey { greys + 1 } else { 0 };
        greys < NARROWEST_DOTS
    })
}

/// What is known of each dot of a band.
pub(super) struct Band<'a> {
    pub greys: Plane,
    pub noise: &'a [u8],
    /// The lightest grey in the square of 5 and of 13 dots around it.
    pub lightest_5: &'a [u8],
    pub lightest_13: &'a [u8],
    /// The darkest in the square of 3.
    pub darkest_3: &'a [u8],
}

struct Shape {
    dots: Component,
    /// The commonest among its dots.
    grey: u8,
    /// How many of its dots have no paper near them.
    deep: f64,
    has_print: bool,
}

impl Shape {
    fn is_box(&self) -> bool {
        self.dots.crossings() <= 1.0 && self.dots.density() >= LEAST_BOX_DENSITY
    }

    fn may_be_letter(&self) -> bool {
        !self.has_print && self.deep <= DEEP_SHARE_OF_FILL * self.dots.pixels
    }

    /// The shapes of one grey in one line are judged together, so that a word has one tone too.
    fn is_in_lettering(&self, all: &[Self]) -> bool {
        let (own, mut deep, mut dots) = (self.dots.area, 0.0, 0.0);
        for other in all {
            let is_level = other.dots.area.y0 < own.y1 && own.y0 < other.dots.area.y1;
            if !is_level || other.grey.abs_diff(self.grey) >= FAINTEST {
                continue;
            }
            // Faint letters of which some lie under print are a watermark.
            if other.has_print && self.grey < SHADOW {
                return false;
            }
            if other.may_be_letter() && !other.is_box() {
                (deep, dots) = (deep + other.deep, dots + other.dots.pixels);
            }
        }
        deep < DEEP_SHARE_OF_LETTERING * dots
    }
}

impl Band<'_> {
    fn indices(&self, dots: &Component) -> impl Iterator<Item = usize> {
        dots.indices(self.greys.width)
    }

    fn is_ink(&self, at: usize) -> bool {
        let is_noisy = self.noise[at] == NOISY;
        self.greys.greys[at] >= if is_noisy { SHADOW } else { FAINTEST }
    }

    fn measure(&self, dots: Component) -> Shape {
        let (mut counts, mut deep, mut darkest) = ([0usize; 256], 0.0, 0);
        for at in self.indices(&dots) {
            counts[usize::from(self.greys.greys[at])] += 1;
            deep += f64::from(self.lightest_13[at] >= FAINTEST);
            darkest = self.greys.greys[at].max(darkest);
        }
        let grey = (0..=darkest).max_by_key(|&grey| counts[usize::from(grey)]);
        let grey = grey.unwrap_or(darkest);
        Shape {
            dots,
            grey,
            deep,
            has_print: darkest - grey >= PRINT_CONTRAST,
        }
    }

    /// The dots of the shapes that have `seeds` of tone, but are letters or strokes like theirs.
    pub fn lettering(&self, seeds: &[u8]) -> Vec<usize> {
        let mut shapes = Vec::new();
        for dots in self.greys.components(|at| self.is_ink(at)) {
            if dots.runs.iter().any(|run| run.length() > LONGEST_RUN_DOTS)
                || self.indices(&dots).all(|at| seeds[at] == 0)
            {
                continue;
            }
            let is_noisy = self.indices(&dots).any(|at| self.noise[at] == NOISY);
            let shape = self.measure(dots);
            // As line art, a shape that does not stand clear of the noise would be lost.
            if !is_noisy || shape.grey >= NOISY + SMOOTH {
                shapes.push(shape);
            }
        }
        let mut letters = Vec::new();
        for shape in &shapes {
            if shape.may_be_letter() && shape.is_in_lettering(&shapes) {
                letters.extend(self.indices(&shape.dots));
            }
        }
        letters
    }

    /// Finds the broad shapes that `tone` covers only in part. A thick line loses its `seeds`, and
    /// the dots of a fill are returned. Thin lines that hang on a shape are no part of it.
    pub fn fills(&self, seeds: &mut [u8], tone: &[u8]) -> Vec<usize> {
        let mut fills = Vec::new();
        // Noisy dots are left out: noise joins all the print of a scan into one shape, and the
        // smooth parts of a scan have their seeds already.
        let is_broad = |at: usize| self.lightest_5[at] >= FAINTEST && self.noise[at] != NOISY;
        for dots in self.greys.components(is_broad) {
            if self.indices(&dots).all(|at| seeds[at] == 0) {
                continue;
            }
            let covered = self.indices(&dots).filter(|&at| tone[at] != 0).count() as f64;
            let shape = self.measure(dots);
            // Black is no tone, and the small print that touches it must stay sharp.
            if shape.grey > !FAINTEST {
                continue;
            }
            if shape.deep > 0.0 || covered >= COVERED_SHARE_OF_BAND * shape.dots.pixels {
                // The tips of a plain fill are too narrow to show among its broad dots.
                let may_have_tips = shape.deep > 0.0 && !shape.has_print && !shape.is_box();
                let darkest = shape.grey.saturating_add(PRINT_CONTRAST).min(!FAINTEST);
                let is_wanted =
                    |&at: &usize| (may_have_tips || tone[at] == 0) && self.darkest_3[at] <= darkest;
                fills.extend(self.indices(&shape.dots).filter(is_wanted));
            } else if !shape.has_print {
                self.indices(&shape.dots).for_each(|at| seeds[at] = 0);
            }
        }
        fills
    }

    /// Gives `tone` to these dots of fills, and through the ink to their edges and tips.
    pub fn flood(&self, mut dots: Vec<usize>, tone: &mut [u8]) {
        if dots.is_empty() {
            return;
        }
        let width = self.greys.width;
        let beside = |at: usize| {
            [
                at.wrapping_sub(width),
                at.wrapping_sub(1),
                at + 1,
                at + width,
            ]
        };
        let mut is_reached = vec![false; tone.len()];
        for &at in &dots {
            (is_reached[at], tone[at]) = (true, 1);
        }
        for _ in 0..EDGE_DOTS {
            for at in std::mem::take(&mut dots).into_iter().flat_map(beside) {
                if is_reached.get(at) == Some(&false) && self.is_ink(at) {
                    (is_reached[at], tone[at]) = (true, 1);
                    dots.push(at);
                }
            }
        }
        let is_on_fill = |at: usize| is_reached.get(at) == Some(&true);
        for rest in self
            .greys
            .components(|at| self.is_ink(at) && !is_reached[at])
        {
            if rest.area.size().max_side() <= LONGEST_TIP_DOTS
                && self.indices(&rest).flat_map(beside).any(is_on_fill)
            {
                self.indices(&rest).for_each(|at| tone[at] = 1);
            }
        }
    }
}
