//! Copies the pieces of a strip from the page's scan onto rows of dots.

use kurbo::{Affine, Rect, Vec2};

use crate::Head;
use crate::codes::code::Code;
use crate::codes::redraw::{Leeway, Placed, Roll, redraw};
use crate::geometry::{Span, stretching, total_length};
use crate::image::paper::{Ground, on_white};
use crate::image::plane::{Plane, Rows};
use crate::measures::SOFT_EDGE;
use crate::page::scan::Scan;
use crate::page::strip::{Content, Piece, Strip};
use crate::page::{Body, ComponentId};
use crate::shade::highlight;

/// A word is copied with this many pixels around its components, which hold their soft edges.
const FRINGE: f64 = 1.0;
/// The distance between the dots of a dotted rule.
const DOT_PITCH_MM: f64 = 0.75;
/// A highlight reaches this far beyond its text, across and down.
const HIGHLIGHT_MM: (f64, f64) = (0.75, 0.4);
/// A figure on a ground that is darker than this is copied without it.
const DARKEST_GROUND: u8 = 24;

/// A word whose darkest grey is below this is coloured or grey, and is made black.
const NEARLY_BLACK: u8 = 230;

/// May paint over the dots of a piece that shows the scan's drawing with this index. The transform
/// leads from the scan to those dots.
pub type Retouch<'a> = dyn FnMut(usize, Affine, &mut Plane) + 'a;

/// Gives the rows of `strip` from top to bottom. Returns the codes that could not be made to scan.
pub fn paint<E>(
    strip: &Strip,
    scan: &Scan,
    head: &Head,
    retouch: &mut Retouch,
    out: &mut Rows<E>,
) -> Result<Vec<Code>, E> {
    if scan.codes.is_empty() && scan.highlights.is_empty() {
        copy(strip, scan, head, retouch, out)?;
        return Ok(Vec::new());
    }
    let mut codes = Vec::new();
    let mut greys = Plane::collect(head.dots, |out| {
        codes = copy(strip, scan, head, retouch, out)?;
        Ok(())
    })?;
    draw_highlights(strip, scan, head, &mut greys);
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

/// The pieces from top to bottom, each with its place in dots below the first row.
fn in_dots<'a>(strip: &'a Strip, head: &Head) -> Vec<(Rect, &'a Piece)> {
    let to_dots = Affine::scale_non_uniform(1.0 / head.dot_width_mm, 1.0 / head.dot_height_mm);
    let placed = |piece| (to_dots.transform_rect_bbox(place_with_fringe(piece)), piece);
    let mut pieces: Vec<(Rect, &Piece)> = strip.pieces.iter().map(placed).collect();
    pieces.sort_by(|a, b| a.0.y0.total_cmp(&b.0.y0));
    let top = Vec2::new(
        0.0,
        pieces.first().map_or(0.0, |(place, _)| place.y0.floor()),
    );
    pieces
        .into_iter()
        .map(|(place, piece)| (place - top, piece))
        .collect()
}

/// Frames and shades each line of highlighted text, wherever it has gone.
fn draw_highlights(strip: &Strip, scan: &Scan, head: &Head, dots: &mut Plane) {
    let pieces = in_dots(strip, head);
    let margin = (
        HIGHLIGHT_MM.0 / head.dot_width_mm,
        HIGHLIGHT_MM.1 / head.dot_height_mm,
    );
    for shade in &scan.highlights {
        let mut lines: Vec<Rect> = Vec::new();
        for &(place, piece) in &pieces {
            let own = match piece.content {
                Content::Word { area, .. } => piece
                    .upright
                    .apply(shade.area)
                    .contains(area.center())
                    .then_some(place),
                _ => placement(piece, place, shade.area, |span, own| {
                    span.contains(own.middle())
                })
                .map(|to| to.transform_rect_bbox(shade.area)),
            };
            match (own, lines.last_mut()) {
                (Some(own), Some(line)) if own.y0 < line.y1 => *line = line.union(own),
                (own, _) => lines.extend(own),
            }
        }
        for line in lines {
            let area = line.inflate(margin.0, margin.1);
            dots.greys.resize(
                dots.greys.len().max(area.y1.ceil() as usize * dots.width),
                0,
            );
            highlight(dots, area, line, shade.grey);
        }
    }
}

/// Gives the rows of the pieces as they are, and tells where their codes are. Only the rows under
/// the current pieces are in memory.
fn copy<E>(
    strip: &Strip,
    scan: &Scan,
    head: &Head,
    retouch: &mut Retouch,
    out: &mut Rows<E>,
) -> Result<Vec<Placed>, E> {
    let (mut band, mut top, mut codes) = (Plane::blank(head.dots, 0), 0.0, Vec::new());
    for (place, piece) in in_dots(strip, head) {
        codes.extend(codes_in(piece, place, scan));
        let done = (place.y0.floor() - top) as usize;
        give(&mut band, done, out)?;
        top += done as f64;
        let left = place.x0.floor();
        let mut dots = match piece.content {
            Content::Rule => rule(place, 1),
            Content::DottedRule => rule(place, (DOT_PITCH_MM / head.dot_width_mm).round() as usize),
            _ => pixels(piece, scan)
                .turned(piece.turn)
                .resized(place - Vec2::new(left, top)),
        };
        for (index, drawing) in scan.drawings.iter().enumerate() {
            if let Some(to_dots) = placement(
                piece,
                place - Vec2::new(left, top),
                drawing.area,
                Span::overlaps,
            ) {
                retouch(index, to_dots, &mut dots);
            }
        }
        add(&mut band, &dots, left as isize);
    }
    let rest = band.height();
    give(&mut band, rest, out)?;
    Ok(codes)
}

/// The transform from the scan to `place` for an area that a piece `shows` in both directions.
fn placement(
    piece: &Piece,
    place: Rect,
    area: Rect,
    shows: fn(Span, Span) -> bool,
) -> Option<Affine> {
    let Content::Region { columns, rows, .. } = &piece.content else {
        return None;
    };
    // How far the blanks before the area are closed up.
    let shift = |spans: &[Span], own: Span| {
        let index = spans.iter().position(|&span| shows(span, own))?;
        Some(total_length(&spans[..index]) - spans[index].start)
    };
    let area = piece.upright.apply(area);
    let shift = (
        shift(columns, Span::across(area))?,
        shift(rows, Span::down(area))?,
    );
    let closed = Rect::new(0.0, 0.0, total_length(columns), total_length(rows));
    let to_place = stretching(piece.turn.apply(closed), place);
    Some(to_place * piece.turn.transform() * Affine::translate(shift) * piece.upright.transform())
}

/// The codes that a piece shows whole, if it fills `place`.
fn codes_in(piece: &Piece, place: Rect, scan: &Scan) -> Vec<Placed> {
    let holds = |span: Span, code: Span| span.intersect(code).length() > code.length() - SOFT_EDGE;
    let mut placed = Vec::new();
    for code in &scan.codes {
        if let Some(to_place) = placement(piece, place, code.area, holds) {
            let turn = code.turn.then(piece.upright).then(piece.turn);
            placed.push(Placed {
                code: Code {
                    turn,
                    ..code.moved(to_place)
                },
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
            let ground = ground(scan, on_scan(area));
            // The fills of a drawing mean something, also where the page is tinted.
            let has_drawing = scan
                .drawings
                .iter()
                .any(|it| it.area.overlaps(on_scan(area).inset(-1.0)));
            let plane = if has_drawing || (*keeps_shading && ground.is_none()) {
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
            match ground {
                // A pale curve may stand out no more than noise does.
                Some(grey) if has_drawing => on_white(&closed, grey, false),
                _ => closed,
            }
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
    if (1..NEARLY_BLACK).contains(&darkest) {
        for grey in &mut word.greys {
            *grey = (u32::from(*grey) * 255 / u32::from(darkest)) as u8;
        }
    }
    word
}

/// The grey of the shading or the tinted paper just outside `area`, unless that is about white.
fn ground(scan: &Scan, area: Rect) -> Option<u8> {
    let around = area.inset(SOFT_EDGE).intersect(scan.ink.area());
    let [page, bare] = [&scan.original, &scan.ink].map(|plane| Ground::along(plane, around).grey);
    (page.abs_diff(bare) > DARKEST_GROUND).then_some(page)
}
