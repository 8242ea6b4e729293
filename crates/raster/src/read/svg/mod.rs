//! SVG. Nothing outside the document is ever read.

mod paths;

use std::sync::{Arc, Mutex};

use dotline_reflow::{FAINTEST, MM_PER_INCH};
use hayro::kurbo::{Affine, Rect, Size};
use image::ImageError;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{
    self, FontFamily, FontKey, Group, ImageHrefResolver, ImageKind, Node, Paint, Tree,
};

use super::canvas::{band_rows, give_rows};
use super::paths::{Path, Paths};
use super::source::{Job, Reader, SourcePage, Visit};
use super::white_art::{self, WHITE_INK};
use crate::document::fit::pixel_mm;
use crate::document::fonts::{BUNDLED_FAMILY, Face, SANS, SERIF};
use crate::document::lock::lock;
use crate::document::samples::{ink_of, is_colourful};
use crate::document::survey::{Kind, Survey, Surveyor, turn};
use crate::document::view::{Rows, View};
use crate::{Error, Limits, Warning};

/// The long side, in pixels, of the trial picture by which white art is detected. No head has as
/// many dots, so a detail that the trial misses would not print across the roll either.
const TRIAL_PIXELS: f32 = 1024.0;

pub(super) struct Svg<'a> {
    tree: Tree,
    kind: Kind,
    size: Size,
    /// From the drawing's pixels to the page's millimetres.
    to_page: Affine,
    /// The full opacity of the drawing, if it is white art.
    white_art: Option<u8>,
    limits: &'a Limits,
    warnings: Vec<Warning>,
}

pub(super) fn open<'a>(source: &str, job: Job<'a>) -> Result<Svg<'a>, Error> {
    let mut warnings = Vec::new();
    let tree = parse(source, &mut warnings)?;
    let pixels = Size::new(tree.size().width().into(), tree.size().height().into());
    // A drawing that is as many pixels wide as the head has dots was made for those dots.
    let is_image = (pixels.width - job.head.width_mm() / pixel_mm(job.head)).abs() < 0.01;
    let (kind, unit) = if is_image {
        (Kind::Image, pixel_mm(job.head))
    } else {
        (Kind::Sheet, MM_PER_INCH / 96.0)
    };
    let (size, turning) = turn(pixels * unit, job.options.orientation);
    Ok(Svg {
        white_art: white_art(&tree, job.limits),
        tree,
        kind,
        size,
        to_page: turning * Affine::scale(unit),
        limits: job.limits,
        warnings,
    })
}

/// The full opacity of a drawing that is all white, on a transparent ground.
fn white_art(tree: &Tree, limits: &Limits) -> Option<u8> {
    if !may_be_white(tree.root(), limits) {
        return None;
    }
    let size = tree.size();
    let scale = TRIAL_PIXELS / size.width().max(size.height());
    let side = |length: f32| (length * scale).clamp(1.0, TRIAL_PIXELS) as u32;
    let mut trial = Pixmap::new(side(size.width()), side(size.height()))?;
    resvg::render(
        tree,
        Transform::from_scale(scale, scale),
        &mut trial.as_mut(),
    );
    let (mut ink, mut opacities) = (Vec::new(), Vec::new());
    for pixel in trial.pixels() {
        // The colours are premultiplied.
        let light = !ink_of(pixel.red(), pixel.green(), pixel.blue());
        ink.push(pixel.alpha().saturating_sub(light));
        opacities.push(pixel.alpha());
    }
    white_art::full_opacity(&ink, &opacities)
}

/// Whether a group has no plain colour but white, and no picture that is too large to be painted.
fn may_be_white(group: &Group, limits: &Limits) -> bool {
    let is_dark = |paint: &Paint, opacity: usvg::Opacity| match paint {
        Paint::Color(it) => opacity.get() > 0.0 && ink_of(it.red, it.green, it.blue) > WHITE_INK,
        _ => false,
    };
    group.children().iter().all(|node| match node {
        Node::Group(group) => group.opacity().get() == 0.0 || may_be_white(group, limits),
        Node::Text(text) => may_be_white(text.flattened(), limits),
        Node::Image(image) => check_pixels(image, limits).is_ok(),
        Node::Path(path) => {
            let has_dark = path
                .fill()
                .is_some_and(|it| is_dark(it.paint(), it.opacity()))
                || path
                    .stroke()
                    .is_some_and(|it| is_dark(it.paint(), it.opacity()));
            !(path.is_visible() && has_dark)
        }
    })
}

fn check_pixels(image: &usvg::Image, limits: &Limits) -> Result<(usize, usize), Error> {
    let size = image.size();
    limits.check_pixels(
        "SVG",
        size.width().ceil() as u32,
        size.height().ceil() as u32,
    )
}

impl Reader for Svg<'_> {
    fn page_count(&self) -> usize {
        1
    }

    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        pages.iter().try_for_each(|_| visit(self))
    }

    fn warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }
}

impl SourcePage for Svg<'_> {
    fn survey(&mut self) -> Result<Survey, Error> {
        let mut surveyor = Surveyor::new(self.kind, self.size);
        survey(self, self.tree.root(), self.size.to_rect(), &mut surveyor)?;
        surveyor.has_colours &= self.white_art.is_none();
        // By now the pictures are known to be within the limit.
        if has_broken_picture(self.tree.root()) {
            self.warnings.push(Warning::MissingPicture);
        }
        Ok(surveyor.finish())
    }

    fn paths(&mut self, area: Rect) -> Vec<Path> {
        let mut listed = Paths::within(area.intersect(self.size.to_rect()));
        let setting = paths::Setting {
            transform: self.to_page,
            opacity: Some(1.0),
            is_text: false,
        };
        paths::list(self.tree.root(), setting, &mut listed);
        listed.all
    }

    fn paint(&mut self, view: &View, out: &mut Rows) -> Result<(), Error> {
        for rows in view.bands(band_rows(view)) {
            let Some(mut band) = Pixmap::new(view.width as u32, rows.len() as u32) else {
                continue;
            };
            if self.white_art.is_none() {
                band.fill(Color::WHITE);
            }
            let to_band = view.transform(rows.start);
            let [a, b, c, d, e, f] = (to_band * self.to_page)
                .as_coeffs()
                .map(|value| value as f32);
            resvg::render(
                &self.tree,
                Transform::from_row(a, b, c, d, e, f),
                &mut band.as_mut(),
            );
            if let Some(full) = self.white_art {
                for pixel in band.data_mut().as_chunks_mut::<4>().0 {
                    *pixel = [!white_art::ink_for(pixel[3], full); 4];
                }
            }
            // The renderer also draws what lies outside the drawing's own frame.
            let frame = to_band.transform_rect_bbox(self.size.to_rect()).round();
            let (mut y, mut kept) = (0.0, vec![0; view.width]);
            let inside = view.width.min(frame.x0 as usize)..view.width.min(frame.x1 as usize);
            give_rows(band.data(), view.width, &mut |row| {
                kept[inside.clone()].copy_from_slice(&row[inside.clone()]);
                if y >= frame.y1 {
                    kept.fill(0);
                }
                y += 1.0;
                out(&kept)
            })?;
        }
        Ok(())
    }
}

fn parse(source: &str, warnings: &mut Vec<Warning>) -> Result<Tree, Error> {
    let needs = Needs::default();
    let embedded = ImageHrefResolver::default_data_resolver();
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|mime, data: Arc<Vec<u8>>, options, resolvers| {
            // The parser would inflate a nested SVGZ without a bound.
            let picture = if data.starts_with(b"\x1f\x8b") {
                None
            } else {
                embedded(mime, data, options, resolvers)
            };
            if picture.is_none() {
                lock(&needs.warnings).push(Warning::MissingPicture);
            }
            picture
        }),
        resolve_string: Box::new(|_, _, _| {
            lock(&needs.warnings).push(Warning::LinkedPicture);
            None
        }),
    };
    let options = usvg::Options {
        font_family: "sans-serif".into(),
        ..Default::default()
    };
    let tree = Tree::from_str(
        // An SVG that is cut out of a web page keeps this entity, which XML does not have.
        &source.trim_start().replace("&nbsp;", "&#160;"),
        &options,
        &usvg::Resolvers {
            image_href,
            font: &needs,
        },
    );
    warnings.append(&mut lock(&needs.warnings));
    // A `switch` offers plain text in place of the HTML.
    if source.contains("<foreignObject") && !source.contains("<switch") {
        warnings.push(Warning::HtmlInSvg);
    }
    tree.map_err(|error| match error {
        usvg::Error::ParsingFailed(
            usvg::roxmltree::Error::UnclosedRootNode
            | usvg::roxmltree::Error::UnexpectedEndOfStream,
        ) => Error::Truncated("SVG"),
        usvg::Error::ParsingFailed(error) => Error::damaged("SVG", error),
        error => Error::damaged("SVG", error),
    })
}

/// The parser reads only a picture's header, and the renderer skips a broken one without a word.
fn has_broken_picture(group: &Group) -> bool {
    group.children().iter().any(|node| match node {
        Node::Group(group) => has_broken_picture(group),
        Node::Image(image) => match image.kind() {
            ImageKind::JPEG(data)
            | ImageKind::PNG(data)
            | ImageKind::GIF(data)
            | ImageKind::WEBP(data) => {
                let decoded = image::load_from_memory(data);
                matches!(
                    decoded,
                    Err(ImageError::Decoding(_) | ImageError::IoError(_))
                )
            }
            _ => false,
        },
        _ => false,
    })
}

fn survey(svg: &Svg, group: &Group, clip: Rect, surveyor: &mut Surveyor) -> Result<(), Error> {
    let on_page = |area: usvg::Rect| {
        let area = Rect::new(
            area.left().into(),
            area.top().into(),
            area.right().into(),
            area.bottom().into(),
        );
        svg.to_page.transform_rect_bbox(area)
    };
    let shows = |paint: &Paint, opacity: usvg::Opacity| match paint {
        _ if svg.white_art.is_some() => opacity.get() > 0.0,
        Paint::Color(colour) => {
            f32::from(ink_of(colour.red, colour.green, colour.blue)) * opacity.get()
                >= f32::from(FAINTEST)
        }
        _ => true,
    };
    for node in group.children() {
        let area = match node {
            Node::Group(group) if group.opacity().get() == 0.0 => continue,
            Node::Group(group) if group.filters().is_empty() => {
                let window = group.clip_path().and_then(|path| {
                    path.root()
                        .bounding_box()?
                        .transform(group.abs_transform().pre_concat(path.transform()))
                });
                let clip = window.map_or(clip, |window| on_page(window).intersect(clip));
                survey(svg, group, clip, surveyor)?;
                continue;
            }
            Node::Group(group) => {
                survey(svg, group, clip, surveyor)?;
                group
                    .abs_layer_bounding_box()
                    .map(|area| on_page(area.to_rect()))
            }
            Node::Path(path) => {
                let is_filled = path
                    .fill()
                    .is_some_and(|fill| shows(fill.paint(), fill.opacity()));
                let is_stroked = path
                    .stroke()
                    .is_some_and(|stroke| shows(stroke.paint(), stroke.opacity()));
                if !path.is_visible() || !(is_filled || is_stroked) {
                    continue;
                }
                let paints = [
                    path.fill().map(|it| it.paint()),
                    path.stroke().map(|it| it.paint()),
                ];
                for paint in paints.into_iter().flatten() {
                    surveyor.has_colours |= matches!(paint, Paint::Color(it) if is_colourful([it.red, it.green, it.blue]));
                }
                path.abs_stroke_bounding_box().map(on_page)
            }
            Node::Image(image) => {
                check_pixels(image, svg.limits)?;
                let area = on_page(image.abs_bounding_box());
                surveyor.lossy.extend(
                    matches!(image.kind(), ImageKind::JPEG(_) | ImageKind::WEBP(_)).then_some(area),
                );
                Some(area)
            }
            Node::Text(text) => Some(on_page(text.abs_stroke_bounding_box())),
        };
        if let Some(area) = area.filter(|area| area.overlaps(clip)) {
            surveyor.mark(area.intersect(clip));
        }
    }
    Ok(())
}

/// What the parser has asked for: the fonts that it got, and what it did not get.
#[derive(Default)]
struct Needs {
    faces: Mutex<Vec<Face>>,
    warnings: Mutex<Vec<Warning>>,
}

impl Needs {
    fn key(&self, face: Face) -> FontKey {
        let mut faces = lock(&self.faces);
        let index = faces
            .iter()
            .position(|&known| known == face)
            .unwrap_or_else(|| {
                faces.push(face);
                faces.len() - 1
            });
        FontKey(index as u64)
    }
}

impl usvg::FontResolver for Needs {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        let is_italic = font.style() != usvg::FontStyle::Normal;
        let installed = |names: &[&str]| Face::of_family(names, font.weight(), is_italic);
        let monospaced = || {
            let is_plain = font.weight() < 600 && !is_italic;
            if is_plain {
                None
            } else {
                installed(&[BUNDLED_FAMILY])
            }
            .or(Some(Face::Bundled))
        };
        let face = font.families().iter().find_map(|family| match family {
            FontFamily::Monospace => monospaced(),
            FontFamily::Named(name) if name == BUNDLED_FAMILY => monospaced(),
            FontFamily::Named(name) if name.starts_with("Courier") => {
                installed(&[name]).or_else(monospaced)
            }
            FontFamily::Named(name) if name.starts_with("Times") => installed(SERIF),
            FontFamily::Named(name) => installed(&[name]),
            FontFamily::Serif => installed(SERIF),
            _ => installed(SANS),
        });
        Some(self.key(face.or_else(|| installed(SANS)).unwrap_or(Face::Bundled)))
    }

    fn select_fallback(&self, c: char, _: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        let face = Face::with(c);
        lock(&self.warnings).extend(face.is_none().then_some(Warning::MissingGlyph(Some(c))));
        face.map(|face| self.key(face))
            .filter(|key| !used.contains(key))
    }

    fn load(&self, key: FontKey) -> Option<usvg::FontData> {
        let (data, index) = lock(&self.faces).get(key.0 as usize)?.file()?;
        Some(usvg::FontData { data, index })
    }
}
