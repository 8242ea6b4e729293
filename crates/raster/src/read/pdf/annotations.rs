//! Draws the annotations that come without an appearance stream, which their writer leaves to the
//! viewer.

use hayro::hayro_syntax::object::{Array, Dict, Name, Rect as PdfRect, String as PdfString};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{self, BezPath, Circle, Ellipse, Point, Rect, Shape, Stroke, StrokeOpts, Vec2};

use super::fields;
use super::fields::TextBox;
use super::printable::{annotations_of, prints};
use crate::document::fonts::Lettering;
use crate::document::samples::{Colours, Samples};

/// How far an outline may stray from its curve, in points.
const TOLERANCE: f64 = 0.05;
/// No page is larger than this many points, and strokes far beyond it would take long to outline.
const FURTHEST: f64 = 20_000.0;
const BLACK: u8 = 255;
/// The most ink of a highlight, through which the text must stay readable.
const DARKEST_HIGHLIGHT: u8 = 40;

/// An outline in the page's own space, and what fills it.
pub(super) struct Fill {
    pub path: BezPath,
    pub ink: u8,
    pub opacity: f32,
}

/// What a page's annotations add to it, from bottom to top, and the first character that no font
/// has.
pub(super) fn draw(page: &Page) -> (Vec<Fill>, Option<char>) {
    let (mut fills, mut lettering) = (Vec::new(), None);
    for (_, entries) in annotations_of(page) {
        let has_appearance = entries
            .get::<Dict>(b"AP")
            .is_some_and(|appearances| appearances.contains_key(b"N"));
        if prints(&entries) && !has_appearance {
            let mut annotation = Annotation {
                entries,
                fills: &mut fills,
                lettering: &mut lettering,
            };
            annotation.draw();
        }
    }
    (fills, lettering.and_then(|lettering| lettering.missing))
}

struct Annotation<'a, 'page> {
    entries: Dict<'a>,
    fills: &'page mut Vec<Fill>,
    lettering: &'page mut Option<Lettering>,
}

impl Annotation<'_, '_> {
    /// Gives up on an annotation that lacks an entry which its kind needs.
    fn draw(&mut self) -> Option<()> {
        let frame = self.frame()?;
        let inner = frame.inset(-self.line_width() / 2.0);
        let kind = self.entries.get::<Name>(b"Subtype");
        match kind.as_deref().unwrap_or_default() {
            kind @ (b"Highlight" | b"Underline" | b"StrikeOut" | b"Squiggly") => {
                self.text_markup(kind, frame);
            }
            b"Ink" => {
                for stroke in self.entries.get::<Array>(b"InkList")?.iter::<Array>() {
                    self.stroke(&polyline(&points(&stroke)));
                }
            }
            b"Line" => self.line(&points(&self.entries.get(b"L")?)),
            b"PolyLine" => self.line(&points(&self.entries.get(b"Vertices")?)),
            b"Polygon" => self.shape(polygon(&points(&self.entries.get(b"Vertices")?))),
            b"Square" => self.shape(inner.to_path(TOLERANCE)),
            b"Circle" => self.shape(Ellipse::from_rect(inner).to_path(TOLERANCE)),
            b"FreeText" => self.free_text(frame),
            b"Stamp" => self.stamp(frame),
            _ => {
                let value = fields::value(&self.entries, frame)?;
                self.write(&value);
            }
        }
        Some(())
    }

    /// The annotation's rectangle, less the margins that it names.
    fn frame(&self) -> Option<Rect> {
        let PdfRect { x0, y0, x1, y1 } = self.entries.get(b"Rect")?;
        let [left, top, right, bottom] = self.entries.get::<[f64; 4]>(b"RD").unwrap_or_default();
        let frame = Rect::new(x0 + left, y0 + bottom, x1 - right, y1 - top).abs();
        (frame.size().max_side() < FURTHEST).then_some(frame)
    }

    /// The ink of a colour entry. An empty one is transparent.
    fn ink(&self, key: &[u8]) -> Option<u8> {
        let parts = self.entries.get::<Vec<f32>>(key)?;
        let parts: Vec<u8> = parts.iter().map(|part| (part * 255.0) as u8).collect();
        let colours = [Colours::Grey, Colours::Rgb, Colours::Cmyk]
            .into_iter()
            .find(|colours| colours.count() == parts.len())?;
        let mut ink = [0];
        Samples::native(colours, parts.len(), 8).to_ink(&parts, &mut ink);
        Some(ink[0])
    }

    /// Lines are black if they name no colour.
    fn line_ink(&self) -> Option<u8> {
        if self.entries.contains_key(b"C") {
            self.ink(b"C")
        } else {
            Some(BLACK)
        }
    }

    fn line_width(&self) -> f64 {
        let width = match self.entries.get::<Dict>(b"BS") {
            Some(style) => style.get(b"W"),
            None => self
                .entries
                .get::<Array>(b"Border")
                .and_then(|border| border.iter().nth(2)),
        };
        width.unwrap_or(1f64).clamp(0.0, 1000.0)
    }

    fn pen(&self) -> Stroke {
        let pen = Stroke::new(self.line_width());
        let style = self.entries.get::<Dict>(b"BS").unwrap_or_default();
        if style.get::<Name>(b"S").as_deref() != Some(b"D") {
            return pen;
        }
        let dashes = style.get::<Vec<f64>>(b"D").unwrap_or(vec![3.0]);
        pen.with_caps(kurbo::Cap::Butt)
            .with_dashes(0.0, dashes.iter().map(|dash| dash.max(1.0)))
    }

    fn fill(&mut self, path: BezPath, ink: Option<u8>) {
        let opacity = self.entries.get::<f32>(b"CA").unwrap_or(1.0);
        if let Some(ink) = ink.filter(|_| !path.is_empty() && opacity > 0.0) {
            let opacity = opacity.min(1.0);
            self.fills.push(Fill { path, ink, opacity });
        }
    }

    fn stroke_with(&mut self, path: &BezPath, pen: &Stroke, ink: Option<u8>) {
        if pen.width > 0.0 {
            let outline = kurbo::stroke(path, pen, &StrokeOpts::default(), TOLERANCE);
            self.fill(outline, ink);
        }
    }

    fn stroke(&mut self, path: &BezPath) {
        self.stroke_with(path, &self.pen(), self.line_ink());
    }

    fn shape(&mut self, path: BezPath) {
        self.fill(path.clone(), self.ink(b"IC"));
        self.stroke(&path);
    }

    fn write(&mut self, text: &TextBox) {
        let outlines = text.outlines(self.lettering.get_or_insert_with(|| Lettering::new(1000.0)));
        self.fill(outlines, Some(BLACK));
    }

    /// Marks each stretch of text, whose corners come as top left, top right, bottom left and
    /// bottom right.
    fn text_markup(&mut self, kind: &[u8], frame: Rect) {
        let mut corners = points(&self.entries.get(b"QuadPoints").unwrap_or_default());
        if corners.len() < 4 {
            let Rect { x0, y0, x1, y1 } = frame;
            corners = Vec::from([(x0, y1), (x1, y1), (x0, y0), (x1, y0)].map(Point::from));
        }
        for &[a, b, c, d] in corners.as_chunks().0 {
            // The standard has them anticlockwise from the bottom left, which few writers follow.
            let goes_round = (b - a).dot(d - c) < 0.0;
            let (start, end, up) = if goes_round {
                (a, b, d - a)
            } else {
                (c, d, a - c)
            };
            let at = |along: f64, height: f64| start.lerp(end, along) + up * height;
            let line = match kind {
                b"Highlight" => {
                    let ink = self.ink(b"C").unwrap_or(BLACK).min(DARKEST_HIGHLIGHT);
                    self.fills.push(Fill {
                        path: polygon(&[start, end, end + up, start + up]),
                        ink: BLACK,
                        opacity: f32::from(ink) / 255.0,
                    });
                    continue;
                }
                b"StrikeOut" => vec![at(0.0, 0.45), at(1.0, 0.45)],
                b"Underline" => vec![at(0.0, 0.07), at(1.0, 0.07)],
                _ => {
                    let steps = (start.distance(end) / (up.length() / 6.0).max(1.0)).ceil();
                    (0..=steps.max(1.0) as u32)
                        .map(|step| (f64::from(step), f64::from(step % 2)))
                        .map(|(step, rise)| at(step / steps.max(1.0), rise / 7.0))
                        .collect()
                }
            };
            let pen = Stroke::new((up.length() / 16.0).max(0.5));
            self.stroke_with(&polyline(&line), &pen, self.line_ink());
        }
    }

    fn line(&mut self, points: &[Point]) {
        let ([first, second, ..], [.., last_but_one, last]) = (points, points) else {
            return;
        };
        self.stroke(&polyline(points));
        let endings = self.entries.get::<Array>(b"LE").unwrap_or_default();
        let tips = [(first, second), (last, last_but_one)];
        for (ending, (&tip, &from)) in endings.iter::<Name>().zip(tips) {
            if tip != from {
                self.line_ending(&ending, tip, (from - tip).normalize());
            }
        }
    }

    /// `inwards` is the direction from the tip along the line.
    fn line_ending(&mut self, ending: &[u8], tip: Point, inwards: Vec2) {
        let size = 3.0 * self.line_width().max(1.0);
        let (back, side) = (inwards * size, inwards.turn_90() * size);
        let arrow = |back: Vec2| [tip + back * 2.0 + side, tip, tip + back * 2.0 - side];
        match ending {
            b"OpenArrow" => self.stroke(&polyline(&arrow(back))),
            b"ROpenArrow" => self.stroke(&polyline(&arrow(-back))),
            b"ClosedArrow" => self.shape(polygon(&arrow(back))),
            b"RClosedArrow" => self.shape(polygon(&arrow(-back))),
            b"Circle" => self.shape(Circle::new(tip, size).to_path(TOLERANCE)),
            b"Diamond" => self.shape(polygon(&[back, side, -back, -side].map(|to| tip + to))),
            b"Square" => {
                let corners = [back + side, side - back, -back - side, back - side];
                self.shape(polygon(&corners.map(|to| tip + to)));
            }
            b"Butt" | b"Slash" => self.stroke(&polyline(&[tip + side, tip - side])),
            _ => {}
        }
    }

    /// The colour of free text is that of its box.
    fn free_text(&mut self, frame: Rect) {
        self.fill(frame.to_path(TOLERANCE), self.ink(b"C"));
        let border = frame.inset(-self.line_width() / 2.0).to_path(TOLERANCE);
        let callout = polyline(&points(&self.entries.get(b"CL").unwrap_or_default()));
        for path in [border, callout] {
            self.stroke_with(&path, &self.pen(), Some(BLACK));
        }
        if let Some(contents) = self.entries.get::<PdfString>(b"Contents") {
            let mut text = TextBox::new(&self.entries, fields::decode(&contents), frame, true);
            text.shrink_to_fit();
            self.write(&text);
        }
    }

    /// A stamp shows its name in a frame: `NotApproved` reads "NOT APPROVED".
    fn stamp(&mut self, frame: Rect) {
        let name = self.entries.get::<Name>(b"Name");
        let name = String::from_utf8_lossy(name.as_deref().unwrap_or(b"Draft"));
        let (mut text, mut after_small) = (String::new(), false);
        // Acrobat's own stamps have one of these prefixes.
        let prefixed = name.strip_prefix("SB").or(name.strip_prefix("SH"));
        let word = prefixed.filter(|rest| rest.contains(char::is_lowercase));
        for c in word.unwrap_or(&name).chars() {
            if c.is_uppercase() && after_small {
                text.push(' ');
            }
            after_small = c.is_lowercase();
            text.extend(c.to_uppercase());
        }
        let border = frame.inset(-1.0).to_rounded_rect(4.0).to_path(TOLERANCE);
        self.stroke_with(&border, &Stroke::new(1.5), Some(BLACK));
        self.write(&TextBox {
            text,
            frame: frame.inset(-2.0),
            size: 0.6 * frame.height(),
            alignment: 0.5,
            wraps: false,
        });
    }
}

fn points(coordinates: &Array) -> Vec<Point> {
    let coordinates: Vec<f64> = coordinates
        .iter::<f64>()
        .map(|value| value.clamp(-FURTHEST, FURTHEST))
        .collect();
    let pairs = coordinates.as_chunks().0;
    pairs.iter().map(|&[x, y]| Point::new(x, y)).collect()
}

fn polyline(points: &[Point]) -> BezPath {
    let mut path = BezPath::new();
    if let [first, rest @ ..] = points {
        path.move_to(*first);
        for &point in rest {
            path.line_to(point);
        }
    }
    path
}

fn polygon(points: &[Point]) -> BezPath {
    let mut path = polyline(points);
    if !points.is_empty() {
        path.close_path();
    }
    path
}
