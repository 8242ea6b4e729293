//! Lists the paths of an SVG.

use hayro::kurbo::{Affine, BezPath, Point, Rect, Shape};
use resvg::tiny_skia::{self, PathSegment};
use resvg::usvg::{self, FillRule, Group, Node, Paint, PaintOrder};

use crate::read::paths::{Paths, Pen};

/// What the groups round a node do to it.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    /// To the page's millimetres.
    pub transform: Affine,
    /// `None` below a mask or a filter.
    pub opacity: Option<f32>,
    pub is_text: bool,
}

pub(super) fn list(group: &Group, outer: Setting, paths: &mut Paths) {
    let is_plain = group.mask().is_none() && group.filters().is_empty();
    let own = Setting {
        transform: outer.transform * affine(group.transform()),
        opacity: outer
            .opacity
            .filter(|_| is_plain)
            .map(|it| it * group.opacity().get()),
        ..outer
    };
    if let Some(clip) = group.clip_path() {
        let mut inner = Paths::within(Rect::new(-1e9, -1e9, 1e9, 1e9));
        list(
            clip.root(),
            Setting {
                transform: own.transform * affine(clip.transform()),
                ..own
            },
            &mut inner,
        );
        paths.push_clip(
            inner
                .all
                .into_iter()
                .flat_map(|path| path.outline)
                .collect(),
        );
    }
    for node in group.children() {
        match node {
            Node::Group(group) => list(group, own, paths),
            Node::Text(text) => list(
                text.flattened(),
                Setting {
                    is_text: true,
                    ..own
                },
                paths,
            ),
            Node::Path(path) if path.is_visible() => add(path, own, paths),
            Node::Path(_) => {}
            Node::Image(image) => {
                let area = Rect::new(
                    0.0,
                    0.0,
                    image.size().width().into(),
                    image.size().height().into(),
                );
                paths.add(
                    own.transform * area.to_path(0.1),
                    None,
                    Pen::Fill { is_even_odd: false },
                    false,
                );
            }
        }
    }
    if group.clip_path().is_some() {
        paths.pop_clip();
    }
}

fn add(path: &usvg::Path, setting: Setting, paths: &mut Paths) {
    let colour = |paint: &Paint, own: usvg::Opacity| match paint {
        Paint::Color(it) => Some([
            it.red,
            it.green,
            it.blue,
            (255.0 * own.get() * setting.opacity?) as u8,
        ]),
        _ => None,
    };
    let mut coats = Vec::new();
    if let Some(fill) = path.fill() {
        let is_even_odd = fill.rule() == FillRule::EvenOdd;
        coats.push((
            colour(fill.paint(), fill.opacity()),
            Pen::Fill { is_even_odd },
        ));
    }
    if let Some(stroke) = path.stroke() {
        let pen = Pen::stroke(
            stroke.width().get(),
            stroke.dasharray().unwrap_or_default(),
            setting.transform,
        );
        coats.push((colour(stroke.paint(), stroke.opacity()), pen));
    }
    if path.paint_order() == PaintOrder::StrokeAndFill {
        coats.reverse();
    }
    for (colour, pen) in coats {
        paths.add(
            setting.transform * outline(path.data()),
            colour,
            pen,
            setting.is_text,
        );
    }
}

fn affine(it: tiny_skia::Transform) -> Affine {
    Affine::new([it.sx, it.ky, it.kx, it.sy, it.tx, it.ty].map(f64::from))
}

fn outline(path: &tiny_skia::Path) -> BezPath {
    let point = |it: tiny_skia::Point| Point::new(it.x.into(), it.y.into());
    let mut outline = BezPath::new();
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(to) => outline.move_to(point(to)),
            PathSegment::LineTo(to) => outline.line_to(point(to)),
            PathSegment::QuadTo(a, to) => outline.quad_to(point(a), point(to)),
            PathSegment::CubicTo(a, b, to) => outline.curve_to(point(a), point(b), point(to)),
            PathSegment::Close => outline.close_path(),
        }
    }
    outline
}
