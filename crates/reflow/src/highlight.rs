//! Draws shading in dots, with the text on it standing on white.

use kurbo::Rect;

use crate::image::plane::Plane;

/// Lengths are dots. Shading keeps this far from ink, across and down.
const HALO: (f64, f64) = (2.0, 1.0);
/// A grey from here on is ink.
const INK: u8 = 64;
/// The distance between the dots of shading up to each grey. None is so dense that it hides a letter.
const PITCHES: [(u8, usize); 3] = [(40, 4), (100, 3), (255, 2)];

/// Puts dots for this `grey` on the bare paper of an area.
pub fn shade(dots: &mut Plane, area: Rect, grey: u8) {
    let area = area.round().intersect(dots.area());
    let pitch = PITCHES
        .iter()
        .find(|(darkest, _)| grey <= *darkest)
        .map_or(2, |it| it.1);
    let mut places = Vec::new();
    for y in (area.y0 as usize..area.y1 as usize).filter(|y| y % pitch == 0 && grey > 0) {
        for x in (area.x0 as usize..area.x1 as usize)
            .filter(|x| (x + y / pitch % 2 * pitch / 2) % pitch == 0)
        {
            if is_bare(dots, x, y, HALO) {
                places.push(y * dots.width + x);
            }
        }
    }
    places.into_iter().for_each(|at| dots.greys[at] = 255);
}

/// Draws a line round an area, except where it would touch ink.
pub fn frame(dots: &mut Plane, area: Rect) {
    let area = area.round().intersect(dots.area());
    let (columns, rows) = (
        area.x0 as usize..area.x1 as usize,
        area.y0 as usize..area.y1 as usize,
    );
    let mut places = Vec::new();
    for y in rows.clone() {
        for x in columns.clone() {
            let is_edge =
                y == rows.start || y + 1 == rows.end || x == columns.start || x + 1 == columns.end;
            if is_edge && is_bare(dots, x, y, (1.0, 1.0)) {
                places.push(y * dots.width + x);
            }
        }
    }
    places.into_iter().for_each(|at| dots.greys[at] = 255);
}

fn is_bare(dots: &Plane, x: usize, y: usize, halo: (f64, f64)) -> bool {
    let near = Rect::from_origin_size((x as f64, y as f64), (1.0, 1.0))
        .inflate(halo.0, halo.1)
        .intersect(dots.area());
    (near.y0 as usize..near.y1 as usize).all(|y| {
        dots.row(y)[near.x0 as usize..near.x1 as usize]
            .iter()
            .all(|&grey| grey < INK)
    })
}
