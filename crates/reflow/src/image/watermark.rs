//! Lifts a pale watermark off the text that it lies under, so that the text can be taken apart.

use kurbo::Rect;

use super::components::{Component, Run, connect};
use super::plane::Plane;
use crate::geometry::{bounds, long_side, short_side};
use crate::nearby::Nearby;

/// A watermark is no darker than this.
const DARKEST: u8 = 150;
/// Its pixels differ by at most this much.
const TOLERANCE: u8 = 10;

/// Clears the watermark from `ink`, and returns its components. There are none if no text runs across
/// anything pale.
pub fn take(ink: &mut Plane, components: &[Component], text_height: f64) -> Vec<Component> {
    // Shaded rows that a frame joins have far longer runs than any letter.
    let is_large = |component: &&Component| {
        short_side(component.area) > 2.0 * text_height
            && long_side(component.area) > 3.0 * text_height
            && component.density() < 0.7
            && component.pixels < 8.0 * text_height * component.runs.len() as f64
    };
    let mut large: Vec<(&Component, u8)> = components
        .iter()
        .filter(is_large)
        .filter_map(|component| Some((component, flat_grey(ink, component)?)))
        .collect();
    let Some(&(_, grey)) = large
        .iter()
        .max_by(|a, b| a.0.pixels.total_cmp(&b.0.pixels))
    else {
        return Vec::new();
    };
    large.retain(|(_, own)| own.abs_diff(grey) <= TOLERANCE);
    let area = bounds(large.iter().map(|(component, _)| component.area)).unwrap_or_default();
    // The labels in the slices of a pie chart have little text on bare paper around them.
    let (on_pale, on_paper) = count_strokes(ink, area, grey, text_height);
    if (on_pale as f64) < 4.0 * text_height || on_paper < on_pale {
        return Vec::new();
    }
    let parts = patches(ink, area.inset(30.0 * text_height), grey, text_height);
    for run in parts.iter().flat_map(|component| &component.runs) {
        let near = run.area().inset(2.0).intersect(ink.area());
        for y in near.y0 as usize..near.y1 as usize {
            for pixel in &mut ink.row_mut(y)[near.x0 as usize..near.x1 as usize] {
                // The soft edges of the letters on it go too, or those letters would be bolder than
                // the others.
                if *pixel <= grey.saturating_add(TOLERANCE).max(grey / 2 + 64) {
                    *pixel = 0;
                }
            }
        }
    }
    parts
}

/// The patches of one grey in `area` that are broader than the strokes of text, and the crumbs
/// beside them.
fn patches(ink: &Plane, area: Rect, grey: u8, text_height: f64) -> Vec<Component> {
    let area = area.intersect(ink.area());
    let is_alike = |pixel: u8| pixel != 0 && pixel.abs_diff(grey) <= TOLERANCE;
    let mut runs = Vec::new();
    for y in area.y0 as u32..area.y1 as u32 {
        let mut end = area.x0 as u32;
        for pixels in ink.row(y as usize)[area.x0 as usize..area.x1 as usize]
            .chunk_by(|&a, &b| is_alike(a) == is_alike(b))
        {
            let start = end;
            end += pixels.len() as u32;
            if is_alike(pixels[0]) && pixels.len() >= 2 {
                runs.push(Run { y, start, end });
            }
        }
    }
    let mut patches = connect(runs);
    let is_broad = |patch: &Component| {
        patch.pixels > 0.8 * text_height * text_height
            && patch.pixels > 0.3 * text_height * long_side(patch.area)
    };
    let broad = patches
        .iter()
        .filter(|patch| is_broad(patch))
        .map(|patch| patch.area.inset(1.5 * text_height));
    let broad = Nearby::new(broad.collect(), 4.0 * text_height);
    patches.retain(|patch| {
        patch.pixels > 6.0 && short_side(patch.area) > 2.0 && !broad.touching(patch.area).is_empty()
    });
    patches
}

/// The grey of a component, if most of it has one pale grey.
fn flat_grey(ink: &Plane, component: &Component) -> Option<u8> {
    let mut counts = [0usize; 256];
    for run in &component.runs {
        for &grey in &ink.row(run.y as usize)[run.start as usize..run.end as usize] {
            counts[usize::from(grey)] += 1;
        }
    }
    let grey = (0..=u8::MAX).max_by_key(|&grey| counts[usize::from(grey)])?;
    let alike: usize = counts
        [usize::from(grey.saturating_sub(TOLERANCE))..=usize::from(grey.saturating_add(TOLERANCE))]
        .iter()
        .sum();
    (grey <= DARKEST && alike as f64 > 0.5 * component.pixels).then_some(grey)
}

/// How often a row of `area` meets a dark stroke with `grey` on both sides, and how often one with
/// paper.
fn count_strokes(ink: &Plane, area: Rect, grey: u8, text_height: f64) -> (usize, usize) {
    let is_dark = |pixel: u8| pixel > grey + 60;
    let (mut on_pale, mut on_paper) = (0, 0);
    for y in area.y0 as usize..area.y1 as usize {
        let row = &ink.row(y)[area.x0 as usize..area.x1 as usize];
        let mut end = 0;
        for run in row.chunk_by(|&a, &b| is_dark(a) == is_dark(b)) {
            let start = end;
            end += run.len();
            if is_dark(run[0])
                && (run.len() as f64) < 0.6 * text_height
                && start >= 3
                && end + 2 < row.len()
            {
                let sides = [row[start - 3], row[end + 2]];
                on_pale += usize::from(sides.iter().all(|side| side.abs_diff(grey) <= TOLERANCE));
                on_paper += usize::from(sides == [0, 0]);
            }
        }
    }
    (on_pale, on_paper)
}
