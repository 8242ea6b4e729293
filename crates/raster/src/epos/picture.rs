//! The `image` element, and how it gets onto a head.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use dotline_reflow::Plane;
use hayro::kurbo::Rect;

use super::xml::Element;
use crate::Error;
use crate::document::Document;
use crate::options::{Background, Orientation, Scaling};
use crate::text::typeset::{Align, Typesetter, indent, place};

/// The blank paper around a picture that was shrunk, which has lost its own margins.
const SHRUNK_MARGIN_MM: f64 = 1.0;

pub(crate) struct Picture {
    pub greys: Plane,
    /// Whether it has more shades than black and white.
    is_grey: bool,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} by {}", self.greys.width, self.greys.height())
    }
}

impl Picture {
    pub(super) fn read(element: &Element, content: &str) -> Result<Self, Error> {
        let side = |name| element.required(name, element.number(name, 1..=65_535)?);
        let (width, height) = (side("width")?, side("height")?);
        let bits = element.keyword("mode", &[("mono", 1), ("gray16", 4)])?;
        let bits = bits.unwrap_or(1);
        let is_digit = |byte: &u8| *byte != b'=' && !byte.is_ascii_whitespace();
        let digits: Vec<u8> = content.bytes().filter(is_digit).collect();
        let data = STANDARD_NO_PAD.decode(digits);
        let mut data = data.map_err(|_| element.refuse("that is not Base64"))?;

        // Epson pads each row to a whole byte and Odoo does not. The data's length shows which.
        let mut row_bits = (width * bits).next_multiple_of(8);
        let length = |row_bits: usize| (row_bits as u64 * height as u64).div_ceil(8);
        if data.len() as u64 != length(row_bits) {
            row_bits = width * bits;
            if data.len() as u64 != length(row_bits) {
                let problem = format!("of {width} by {height} dots, with {} bytes", data.len());
                return Err(element.refuse(problem));
            }
            // Odoo also leaves the last few dots in the low bits of their byte.
            let unused_bits = data.len() * 8 - row_bits * height;
            if let Some(last) = data.last_mut()
                && u32::from(*last) >> (8 - unused_bits) == 0
            {
                *last <<= unused_bits;
            }
        }
        let black = (1 << bits) - 1;
        let mut greys = Plane::blank(width, height);
        for y in 0..height {
            for (x, grey) in greys.row_mut(y).iter_mut().enumerate() {
                let at = y * row_bits + x * bits;
                *grey = (data[at / 8] >> (8 - bits - at % 8) & black) * (255 / black);
            }
        }
        let is_grey = bits > 1;
        Ok(Self { greys, is_grey })
    }

    /// Prints it dot for dot. One that is too wide first loses blank margins, and is then shrunk.
    pub fn print(&self, align: Align, typesetter: &mut Typesetter) -> Result<(), Error> {
        let head = *typesetter.press.head;
        let Some(left) = self.first_column(head.dots) else {
            return self.print_shrunk(typesetter);
        };
        let width = self.greys.width.min(head.dots);
        // Rows are left out or repeated where the head's dots are not square.
        let rows_per_row = head.dot_width_mm / head.dot_height_mm;
        let height = self.greys.height();
        let rows = ((height as f64 * rows_per_row).round() as usize).max(1);
        let grey = |x: usize, y: usize| self.greys.row(y * height / rows)[left + x];
        if !self.is_grey {
            let dots = place(&head, align, width, rows, |x, y| grey(x, y) != 0);
            return typesetter.picture(dots, 0.0);
        }
        let (start, mut greys) = (
            indent(align, width, head.dots),
            Plane::blank(head.dots, rows),
        );
        for y in 0..rows {
            for x in 0..width {
                greys.row_mut(y)[start + x] = grey(x, y);
            }
        }
        typesetter.greys(&greys)
    }

    /// The first of `room` columns that have all of the ink in their middle, if there are such.
    fn first_column(&self, room: usize) -> Option<usize> {
        let width = self.greys.width;
        if width <= room {
            return Some(0);
        }
        let has_ink = |&x: &usize| (0..self.greys.height()).any(|y| self.greys.row(y)[x] != 0);
        let first = (0..width).find(has_ink).unwrap_or(0);
        let ink = (first..width).rfind(has_ink).unwrap_or(first) + 1 - first;
        let spare = room.checked_sub(ink)?;
        Some(first.saturating_sub(spare / 2).min(width - room))
    }

    /// Prints it as any picture is printed, so that its codes still scan and its text can be read.
    fn print_shrunk(&self, typesetter: &mut Typesetter) -> Result<(), Error> {
        let Rect { x1, y1, .. } = self.greys.area();
        let mut file = format!("P5 {x1} {y1} 255\n").into_bytes();
        file.extend(self.greys.greys.iter().map(|ink| 255 - ink));
        let document = Document::from_bytes(file, typesetter.press.limits)?;
        let mut options = typesetter.press.options.clone();
        options.page_ranges.clear();
        (options.orientation, options.scaling) = (Orientation::Portrait, Scaling::Auto);
        options.background = Background::Keep;
        let dots = typesetter.print_aside(&options, |press| document.print_pages(press).map(drop));
        typesetter.picture(dots?, SHRUNK_MARGIN_MM)
    }
}
