//! Copies the pieces of a strip from the page's scan onto rows of dots.

use kurbo::{Affine, Rect, Vec2};

use crate::Head;
use crate::codes::code::Code;
use crate::codes::redraw::{Leeway, Placed, Roll, redraw};
use crate::geometry::{Span, median, stretching, total_length};
use crate::image::plane::{Plane, Rows};
use crate::page::scan::Scan;
use crate::page::strip::{Content, Piece, Strip};
use crate::page::{Body, ComponentId};

/// A word is copied with this many pixels around its components, which hold their soft edges.
const FRINGE: f64 = 1.0;
/// The distance between the dots of a dotted rule.
const DOT_PITCH_MM: f64 = 0.75;
/// A figure on a ground that is darker than this is copied without it.
const DARKEST_GROUND: f64 = 24.0;

/// Gives the rows of `strip` from top to bottom. Returns the codes that could not be made to scan.
pub fn paint<E>(
    strip: &Strip,
    scan: &Scan,
    head: &Head,
    out: &mut Rows<E>,
) -> Result<Vec<Code>, E> {
    if scan.codes.is_empty() {
        copy(strip, scan, head, out)?;
        return Ok(Vec::new());
    }
    let mut codes = Vec::new();
    let greys = Plane::collect(head.dots, |out| {
        codes = copy(strip, scan, head, out)?;
        Ok(())
    })?;
    let mut roll = Roll::new(greys, codes);
    let leeway = Leeway {
        rearranges: true,
        is_dot_for_dot: false,
        is_made_for_roll: false,
    };
    let failures = redraw(&mut roll, head, leeway);
    roll.greys.greys.chunks_exact(head.dots).try_for_each(out)?;
    Ok(failures)
}

/// Gives the rows of the pieces as they are, and tells where their codes are. Only the rows under
/// the current pieces are in memory.
fn copy<E>(strip: &Strip, scan: &Scan, head: &Head, out: &mut Rows<E>) -> Result<Vec<Placed>, E> {
    let to_dots = Affine::scale_non_uniform(1.0 / head.dot_width_mm, 1.0 / head.dot_height_mm);
    let mut pieces: Vec<(Rect, &Piece)> = strip
        .pieces
        .iter()
        .map(|piece| (to_dots.transform_rect_bbox(place_with_fringe(piece)), piece))
        .collect();
    pieces.sort_by(|a, b| a.0.y0.total_cmp(&b.0.y0));
    let mut band = Plane::blank(head.dots, 0);
    let mut top = pieces.first().map_or(0.0, |(place, _)| place.y0.floor());
    let (first_row, mut codes) = (Vec2::new(0.0, top), Vec::new());
    for (place, piece) in pieces {
        codes.extend(codes_in(piece, place - first_row, scan));
        let done = (place.y0.floor() - top) as usize;
        give(&mut band, done, out)?;
        top += done as f64;
        let left = place.x0.floor();
        let dots = match piece.content {
            Content::Rule => rule(place, 1),
            Content::DottedRule => rule(place, (DOT_PITCH_MM / head.dot_width_mm).round() as usize),
            _ => pixels(piece, scan)
                .turned(piece.turn)
                .resized(place - Vec2::new(left, top)),
        };
        add(&mut band, &dots, left as isize);
    }
    let rest = band.height();
    give(&mut band, rest, out)?;
    Ok(codes)
}

/// The codes that a piece shows whole, if it fills `place`.
fn codes_in(piece: &Piece, place: Rect, scan: &Scan) -> Vec<Placed> {
    let Content::Region { columns, rows, .. } = &piece.content else {
        return Vec::new();
    };
    // How far the blanks before a code are closed up.
    let shift = |spans: &[Span], code: Span| {
        let holds_it = |span: &Span| span.intersect(code).length() > code.length() - 2.0;
        let index = spans.iter().position(holds_it)?;
        Some(total_length(&spans[..index]) - spans[index].start)
    };
    let closed = piece.turn.apply(Rect::new(
        0.0,
        0.0,
        total_length(columns),
        total_length(rows),
    ));
    let to_place = stretching(closed, place);
    let mut placed = Vec::new();
    for code in &scan.codes {
        let code = code.turned(piece.upright);
        if let Some(x) = shift(columns, Span::across(code.area))
            && let Some(y) = shift(rows, Span::down(code.area))
        {
            let code = code.moved(Affine::translate((x, y))).turned(piece.turn);
            placed.push(Placed {
                code: code.moved(to_place),
                end: place.y1,
            });
        }
    }
    placed
}

fn place_with_fringe(piece: &Piece) -> Rect {
    match &piece.content {
        Content::Word { area, .. } => piece
            .place
            .inset(FRINGE * piece.place.width() / area.width()),
        _ => piece.place,
    }
}

/// Gives the first `count` rows of the band, which are blank beyond its end.
fn give<E>(band: &mut Plane, count: usize, out: &mut Rows<E>) -> Result<(), E> {
    band.greys
        .resize(band.greys.len().max(count * band.width), 0);
    for row in band.greys.chunks_exact(band.width).take(count) {
        out(row)?;
    }
    band.greys.drain(..count * band.width);
    Ok(())
}

/// Lays `dots` over the top of the band, from column `left` on.
fn add(band: &mut Plane, dots: &Plane, left: isize) {
    band.greys
        .resize(band.greys.len().max(dots.height() * band.width), 0);
    let (outside, start) = (left.min(0).unsigned_abs(), left.max(0) as usize);
    for y in 0..dots.height() {
        for (grey, &ink) in band
            .row_mut(y)
            .iter_mut()
            .skip(start)
            .zip(dots.row(y).iter().skip(outside))
        {
            *grey = ink.max(*grey);
        }
    }
}

/// One row in which every `pitch`th dot is black.
fn rule(place: Rect, pitch: usize) -> Plane {
    let mut row = Plane::blank(place.width().round() as usize, 1);
    for grey in row.greys.iter_mut().step_by(pitch.max(1)) {
        *grey = 255;
    }
    row
}

/// The upright pixels of a word or a region.
fn pixels(piece: &Piece, scan: &Scan) -> Plane {
    let on_scan = |area: Rect| piece.upright.inverse().apply(area);
    match &piece.content {
        Content::Word {
            area,
            body: Body::Ink {
                components,
                strokes,
            },
        } => {
            let strokes: Vec<Rect> = strokes.iter().map(|&stroke| on_scan(stroke)).collect();
            word(
                scan,
                on_scan(area.inset(FRINGE).expand()),
                components,
                &strokes,
            )
            .turned(piece.upright)
        }
        Content::Region {
            columns,
            rows,
            keeps_shading,
        } => {
            let whole = |spans: &[Span]| {
                spans
                    .iter()
                    .copied()
                    .reduce(Span::union)
                    .unwrap_or(Span::new(0.0, 1.0))
            };
            let (across, down) = (whole(columns), whole(rows));
            let area = Rect::new(across.start, down.start, across.end, down.end);
            let plane = if *keeps_shading && is_on_white(scan, on_scan(area)) {
                &scan.original
            } else {
                &scan.ink
            };
            let mut closed =
                Plane::blank(columns.iter().map(|span| span.length() as usize).sum(), 0);
            for span in rows {
                let band = plane
                    .crop(on_scan(Rect {
                        y0: span.start,
                        y1: span.end,
                        ..area
                    }))
                    .turned(piece.upright);
                for y in 0..band.height() {
                    for column in columns {
                        closed.greys.extend(
                            &band.row(y)[(column.start - area.x0) as usize..]
                                [..column.length() as usize],
                        );
                    }
                }
            }
            closed
        }
        Content::Watermark(area) => {
            let mut solid = Plane::blank(area.width() as usize, area.height() as usize);
            for run in scan.watermark.iter().flat_map(|component| &component.runs) {
                let run = run.area() - area.origin().to_vec2();
                solid.row_mut(run.y0 as usize)[run.x0 as usize..run.x1 as usize].fill(255);
            }
            solid.turned(piece.upright)
        }
        Content::Word { .. } | Content::Rule | Content::DottedRule => Plane::blank(1, 1),
    }
}

/// The pixels of `area` that belong to these components and strokes.
fn word(scan: &Scan, area: Rect, components: &[ComponentId], strokes: &[Rect]) -> Plane {
    let ink = scan.ink.crop(area);
    let mut word = Plane::blank(ink.width, ink.height());
    let runs = components
        .iter()
        .flat_map(|&id| &scan.components[id].runs)
        .map(|run| run.area());
    for part in runs.chain(strokes.iter().copied()) {
        let part = (part.inset(FRINGE) - area.origin().to_vec2()).intersect(ink.area());
        let columns = part.x0 as usize..part.x1 as usize;
        for y in part.y0 as usize..part.y1 as usize {
            word.row_mut(y)[columns.clone()].copy_from_slice(&ink.row(y)[columns.clone()]);
        }
    }
    // Grey and coloured text prints as black.
    let darkest = word.greys.iter().copied().max().unwrap_or(0);
    if (1..230).contains(&darkest) {
        for grey in &mut word.greys {
            *grey = (u32::from(*grey) * 255 / u32::from(darkest)) as u8;
        }
    }
    word
}

/// Whether the ground just outside `area` is about as pale on the page as it is without the page's
/// shading.
fn is_on_white(scan: &Scan, area: Rect) -> bool {
    let around = area.inset(3.0).intersect(scan.ink.area());
    if around.is_zero_area() {
        return true;
    }
    let mut differences = Vec::new();
    for y in [around.y0 as usize, around.y1 as usize - 1] {
        for x in (around.x0 as usize..around.x1 as usize).step_by(4) {
            differences.push(f64::from(
                scan.original.row(y)[x].abs_diff(scan.ink.row(y)[x]),
            ));
        }
    }
    median(differences).is_none_or(|difference| difference <= DARKEST_GROUND)
}
