//! Plain text, drawn on a grid of character cells.

use std::collections::HashMap;

use hayro::kurbo::{Affine, Size, Vec2};

use super::canvas::{BAND_ROWS, Canvas};
use crate::document::bitmap::Bitmap;
use crate::document::fonts::{ADVANCE, ASCENT, LINE, Lettering};
use crate::document::layout::pixel_mm;
use crate::document::plane::{Plane, Rows};
use crate::document::press::Press;
use crate::document::strip::{Fitted, View};
use crate::options::Orientation;
use crate::{Error, Warning, text};

/// The characters of a line that runs along the roll.
const SIDEWAYS_COLUMNS: usize = 132;

pub(in crate::document) fn draw(
    text: &str,
    columns: usize,
    press: &mut Press,
) -> Result<(), Error> {
    let (head, options) = (*press.head, press.options);
    let mut pages = text::pages(text)
        .filter(|page| options.wants_page(page.0))
        .map(|page| page.1)
        .peekable();
    if pages.peek().is_none() {
        press.warn(Warning::NoPageInRange(text::pages(text).count()));
    }
    let dot = Size::new(head.dot_width_mm, head.dot_height_mm);
    let sideways = matches!(
        options.orientation,
        Orientation::Landscape | Orientation::ReverseLandscape
    );
    let pixel = if sideways {
        Size::new(dot.height, dot.width)
    } else {
        dot
    };
    // A cell is a whole number of dots, so that a letter looks the same wherever it stands.
    let cell_mm = (head.width_mm() / columns as f64 / pixel_mm(&head) + 1e-6)
        .floor()
        .max(1.0)
        * pixel_mm(&head);
    let mut setter = Typesetter::new(cell_mm, pixel);
    let whole = |rows: usize, width: usize| {
        let scale = Vec2::new(1.0 / dot.width, 1.0 / dot.height);
        let left = (head.dots.saturating_sub(width) / 2) as f64;
        Fitted {
            views: vec![View {
                scale,
                left,
                rows: 0..rows,
                width: head.dots,
                kept: 0..head.dots,
            }],
            ..Fitted::default()
        }
    };
    for page in pages {
        if sideways {
            let mut lines = text::lines(page, SIDEWAYS_COLUMNS).peekable();
            while lines.peek().is_some() {
                let (width, mut greys) = (SIDEWAYS_COLUMNS * setter.width, Vec::new());
                for line in lines.by_ref().take((head.dots / setter.height).max(1)) {
                    greys.extend(setter.line(&line, 0, width)?);
                }
                let strip = Bitmap {
                    plane: Plane { width, greys },
                    pixel,
                    is_lossy: false,
                }
                .oriented(options.orientation);
                press.print_fitted(&whole(width, strip.plane.width), |view, out| {
                    strip.resample(view, out)
                })?;
            }
            continue;
        }
        let most = (press.limits.paper_metres * 1000.0 / dot.height) as usize / setter.height + 2;
        let mut lines: Vec<String> = text::lines(page, columns)
            .take(most.saturating_add(1))
            .collect();
        if lines.len() > most {
            return Err(Error::PaperLimit(press.limits.paper_metres));
        }
        let upside_down = options.orientation == Orientation::ReversePortrait;
        if upside_down {
            lines.reverse();
        }
        let margin = head.dots.saturating_sub(columns * setter.width) / 2;
        press.print_fitted(
            &whole(lines.len() * setter.height, head.dots),
            |_, out: &mut Rows| {
                lines.iter().try_for_each(|line| {
                    let mut greys = setter.line(line, margin, head.dots)?;
                    if upside_down {
                        greys.reverse();
                    }
                    greys.chunks_exact(head.dots).try_for_each(&mut *out)
                })
            },
        )?;
    }
    if let Some(c) = setter.lettering.missing {
        press.warn(Warning::MissingGlyph(Some(c)));
    }
    Ok(())
}

struct Typesetter {
    /// A cell, in dots.
    width: usize,
    height: usize,
    /// An em, in dots across and down.
    em: Vec2,
    lettering: Lettering,
    canvas: Canvas,
    /// The greys of each character's cells.
    glyphs: HashMap<char, Vec<u8>>,
}

impl Typesetter {
    fn new(cell_mm: f64, pixel: Size) -> Self {
        let width = (cell_mm / pixel.width + 1e-6).floor().max(1.0);
        let em = Vec2::new(
            (width / ADVANCE).round(),
            (cell_mm / ADVANCE / pixel.height).round().max(1.0),
        );
        Self {
            width: width as usize,
            height: ((em.y * LINE).round() as usize).min(BAND_ROWS),
            em,
            lettering: Lettering::new(em.y as f32),
            canvas: Canvas::new(),
            glyphs: HashMap::new(),
        }
    }

    /// The rows, `width` wide, of a line that starts `margin` from their left.
    fn line(&mut self, line: &str, margin: usize, width: usize) -> Result<Vec<u8>, Error> {
        let mut greys = vec![0; width * self.height];
        let (mut start, mut end) = (margin, margin);
        for c in line.chars() {
            // A combining mark takes no cell and lands on the character before it.
            if text::cells(c) > 0 {
                (start, end) = (end, end + text::cells(c) * self.width);
            }
            if c == ' ' || start >= width {
                continue;
            }
            let glyph_width = text::cells(c).max(1) * self.width;
            if !self.glyphs.contains_key(&c) {
                let glyph = self.glyph(c, glyph_width)?;
                self.glyphs.insert(c, glyph);
            }
            for (row, glyph) in greys
                .chunks_exact_mut(width)
                .zip(self.glyphs[&c].chunks_exact(glyph_width))
            {
                row[start..]
                    .iter_mut()
                    .zip(glyph)
                    .for_each(|(grey, &ink)| *grey = ink.max(*grey));
            }
        }
        Ok(greys)
    }

    fn glyph(&mut self, c: char, width: usize) -> Result<Vec<u8>, Error> {
        let (outline, advance) = self.lettering.outline(c);
        // A glyph from a proportional font is centred in its cells, and narrowed if it is too wide
        // for them.
        let spare = width as f64 - advance * self.em.x;
        let across = if spare < -1.0 {
            width as f64 / advance
        } else {
            self.em.x
        };
        let (left, baseline) = ((spare / 2.0).max(0.0).floor(), (self.em.y * ASCENT).round());
        let mut greys = Vec::new();
        self.canvas.paint(
            (width, self.height),
            |context| {
                context.fill_path(
                    &(Affine::new([across, 0.0, 0.0, self.em.y, left, baseline]) * outline),
                )
            },
            &mut |row| {
                greys.extend(row);
                Ok(())
            },
        )?;
        Ok(greys)
    }
}
