//! From pixels to marks, and from marks to a first guess at the size of the text.

use hayro::kurbo::Rect;

use super::nearby::{Groups, Nearby};
use crate::document::geometry::{long_side, quantile, share, short_side, weighted_median};
use crate::document::plane::Plane;
use crate::document::scan::{Mark, Run};

/// The least grey that is ink on a clean page, and on one with noise.
const FAINTEST_CLEAN: u8 = 12;
const FAINTEST_NOISY: u8 = 48;
/// A page of text has far fewer runs. This many make a dithered picture, which is not worth taking
/// apart.
const MOST_RUNS: usize = 3_000_000;
/// A smaller mark that is shaped like a letter may be a few dots of dithering that touch.
const LEAST_LETTER_PIXELS: f64 = 6.0;

/// The marks of a plane, or `None` if it is too intricate to be a document.
pub(super) fn find(ink: &Plane, is_noisy: bool) -> Option<Vec<Mark>> {
    let faintest = if is_noisy {
        FAINTEST_NOISY
    } else {
        FAINTEST_CLEAN
    };
    let mut runs = Vec::new();
    for y in 0..ink.height() {
        add_runs(ink, y, faintest, &mut runs);
        if runs.len() > MOST_RUNS {
            return None;
        }
    }
    Some(connect(runs))
}

/// The first pixel from `x` on that is not blank, or the row's length.
pub(super) fn skip_blank(row: &[u8], mut x: usize) -> usize {
    while let Some(&pixels) = row[x..].first_chunk::<16>() {
        let pixels = u128::from_le_bytes(pixels);
        if pixels != 0 {
            return x + pixels.trailing_zeros() as usize / 8;
        }
        x += 16;
    }
    x + row[x..].iter().take_while(|&&grey| grey == 0).count()
}

/// A pixel is ink if it is half as dark as its darkest neighbour, so a pale letter has the shape of
/// a black one.
fn add_runs(ink: &Plane, y: usize, faintest: u8, runs: &mut Vec<Run>) {
    let row = ink.row(y);
    let neighbours = [
        ink.row(y.saturating_sub(1)),
        row,
        ink.row((y + 1).min(ink.height() - 1)),
    ];
    let is_ink = |x: usize| {
        let grey = row[x];
        if grey >= 128 || grey < faintest {
            return grey >= 128;
        }
        let (left, right) = (x.saturating_sub(1), (x + 1).min(row.len() - 1));
        neighbours
            .iter()
            .all(|near| near[left].max(near[x]).max(near[right]) <= 2 * grey)
    };
    let mut x = skip_blank(row, 0);
    while x < row.len() {
        let start = x;
        while x < row.len() && is_ink(x) {
            x += 1;
        }
        if x > start {
            runs.push(Run {
                y: y as u32,
                start: start as u32,
                end: x as u32,
            });
        }
        x = skip_blank(row, row.len().min(x + 1));
    }
}

/// Joins runs that touch, also at a corner. They must come row by row, from left to right.
pub(super) fn connect(runs: Vec<Run>) -> Vec<Mark> {
    let mut groups = Groups::new(runs.len());
    // The first run that may still touch one in the row below it.
    let mut first = 0;
    for (index, run) in runs.iter().enumerate() {
        while (runs[first].y + 1, runs[first].end) < (run.y, run.start) {
            first += 1;
        }
        let mut above = first;
        while runs[above].y + 1 == run.y && runs[above].start <= run.end {
            groups.join(above, index);
            above += 1;
        }
    }
    groups.gather(runs).into_iter().map(Mark::new).collect()
}

/// The vertical runs of a mark that are at least `least` long, with x and y exchanged.
pub(super) fn columns_of(mark: &Mark, least: f64) -> Vec<Run> {
    let left = mark.area.x0 as u32;
    let mut open: Vec<Run> = (left..mark.area.x1 as u32)
        .map(|y| Run {
            y,
            start: 0,
            end: 0,
        })
        .collect();
    let mut runs = Vec::new();
    let is_long = |run: &Run| f64::from(run.length()) >= least;
    for run in &mark.runs {
        for column in &mut open[(run.start - left) as usize..(run.end - left) as usize] {
            if column.end != run.y {
                if is_long(column) {
                    runs.push(*column);
                }
                column.start = run.y;
            }
            column.end = run.y + 1;
        }
    }
    runs.extend(open.into_iter().filter(is_long));
    runs.sort_by_key(|run| (run.y, run.start));
    runs
}

/// With x and y exchanged.
pub(super) fn transposed(area: Rect) -> Rect {
    Rect::new(area.y0, area.x0, area.y1, area.x1)
}

fn is_like_letter(mark: &Mark) -> bool {
    let (long, short) = (long_side(mark.area), short_side(mark.area));
    long >= 4.0 && long <= 2.2 * short && mark.density() < 0.85 && mark.crossings() > 1.1
}

/// The height of the usual capital, whichever way the text runs. `None` if no marks look like
/// letters.
pub(super) fn text_height(marks: &[Mark]) -> Option<f64> {
    let mut sizes = Vec::new();
    for mark in marks {
        if is_like_letter(mark) {
            sizes.push(long_side(mark.area));
        }
    }
    // Weighing by size keeps dust from deciding, and the bound does the same for pictures.
    let most_weight = 3.0 * quantile(sizes.iter().copied(), 0.75)?;
    let usual = weighted_median(sizes.iter().map(|&size| (size, size.min(most_weight))))?;
    sizes.retain(|size| (0.6 * usual..=1.55 * usual).contains(size));
    quantile(sizes, 0.8)
}

/// Drops the dots of shading that was halftoned before it came here, from the marks and from `ink`.
///
/// They are told from stops and accents by their many neighbours of the same size, and from small
/// print below a poster's letters by the shapes of those neighbours.
pub(super) fn drop_screens(marks: &mut Vec<Mark>, ink: &mut Plane, text_height: f64) {
    let is_dot = |mark: &Mark| long_side(mark.area) <= 0.22 * text_height;
    let (mut dots, mut is_letter) = (Vec::new(), Vec::new());
    for mark in marks.iter().filter(|mark| is_dot(mark)) {
        dots.push(mark.area);
        is_letter.push(long_side(mark.area) >= LEAST_LETTER_PIXELS && is_like_letter(mark));
    }
    let nearby = Nearby::new(dots.clone(), text_height);
    marks.retain(|mark| {
        if !is_dot(mark) {
            return true;
        }
        let neighbours = nearby.touching(mark.area.inset(0.55 * text_height));
        let usual =
            quantile(neighbours.iter().map(|&index| dots[index].area()), 0.5).unwrap_or(0.0);
        let is_screen = neighbours.len() >= 12
            && mark.area.area() <= 1.6 * usual + 1.0
            && share(&neighbours, |&index| is_letter[index]) < 0.3;
        if is_screen {
            for run in &mark.runs {
                ink.row_mut(run.y as usize)[run.start as usize..run.end as usize].fill(0);
            }
        }
        !is_screen
    });
}
