//! Draws shading in dots by ordered dithering, with the text on it standing on white.

use kurbo::{Point, Rect};

use crate::image::paper::FAINTEST;
use crate::image::plane::Plane;
use crate::measures::{CLEAR_INK, HALF_INK};
use crate::segment::shading;

/// How many dots shading keeps from ink, across and down: in a frame that is hardly larger than its
/// text, and on a page, where the spaces between words stay white too.
const TIGHT_HALO: (f64, f64) = (2.0, 1.0);
const WIDE_HALO: (f64, f64) = (6.0, 3.0);
/// A bar of a chart is taller and narrower than this, in text heights.
const BAR: (f64, f64) = (4.0, 10.0);
/// The order in which the dots of a square turn black.
const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// Each of its 16 dots stands for this many greys.
const GREYS_TO_A_DOT: u8 = 16;

/// Frames the text within an area, and puts its shading round it. An area without ink is all shaded.
pub fn highlight(dots: &mut Plane, area: Rect, text: Rect, grey: u8) {
    let (area, inside) = (area.round(), area.round().inset(-1.0));
    let has_text = dots
        .crop(text.round())
        .greys
        .iter()
        .any(|&grey| grey >= CLEAR_INK);
    add_dots(dots, area, TIGHT_HALO, |x, y| {
        let at = Point::new(x as f64, y as f64);
        !inside.contains(at) || (is_dot(x, y, grey) && !(has_text && text.contains(at)))
    });
}

/// Makes the text on the shading of a scaled page black on white. White text on black stays as it
/// is, and so does all in the areas that are `kept`. Shading that is known to be `plain` is left out.
pub fn clear_behind_text(dots: &mut Plane, text_height: f64, kept: &[Rect], plain: &[Rect]) {
    let mut page = dots.clone();
    shading::close_seams(&mut page);
    let mut ink = page.clone();
    let mut shading = shading::remove(&page, &mut ink, text_height, false);
    shading.retain(|shade| {
        shade.grey < !FAINTEST && !kept.iter().any(|area| area.overlaps(shade.area))
    });
    for shade in &shading {
        let area = shade.area.inset(1.0).intersect(dots.area());
        dots.paste(&ink.crop(area), area.origin());
    }
    for shade in &shading {
        // A dark ground would be blotchy, so only its frame is left, unless it may be a bar.
        let size = shade.area.size() / text_height;
        if shade.grey >= HALF_INK && (size.height <= BAR.0 || size.width >= BAR.1) {
            highlight(dots, shade.area, shade.area, 0);
        } else if !plain.iter().any(|area| area.contains(shade.area.center())) {
            add_dots(dots, shade.area, WIDE_HALO, |x, y| is_dot(x, y, shade.grey));
        }
    }
}

fn is_dot(x: usize, y: usize, grey: u8) -> bool {
    BAYER[y % BAYER.len()][x % BAYER.len()] * GREYS_TO_A_DOT < grey
}

/// Blackens the `wanted` dots of an area that have no ink within the `halo`.
fn add_dots(dots: &mut Plane, area: Rect, halo: (f64, f64), wanted: impl Fn(usize, usize) -> bool) {
    let area = area.intersect(dots.area());
    let before = dots.crop(area);
    for y in 0..before.height() {
        for x in 0..before.width {
            let near = Rect::from_origin_size((x as f64, y as f64), (1.0, 1.0));
            let near = near.inflate(halo.0, halo.1).intersect(before.area());
            let is_bare = |y: usize| {
                before.row(y)[near.x0 as usize..near.x1 as usize]
                    .iter()
                    .all(|&grey| grey < CLEAR_INK)
            };
            let (x, y) = (x + area.x0 as usize, y + area.y0 as usize);
            if wanted(x, y) && (near.y0 as usize..near.y1 as usize).all(is_bare) {
                dots.row_mut(y)[x] = 255;
            }
        }
    }
}
