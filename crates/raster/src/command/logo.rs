//! A picture for the IPP 144's logo memory, or for one of the F190's memory blocks.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::refusal::unable;
use crate::document::{Document, DotSink};
use crate::driver::bands::{is_reserved, without_reserved};
use crate::{Error, Head, Limits, Options};

const MAX_WIDTH_BLOCKS: usize = 72;
const MAX_HEIGHT_BLOCKS: usize = 48;
/// The memory, in blocks of 8 by 8 dots.
const MAX_BLOCKS: usize = 1536;

/// A black and white picture.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Logo {
    /// The bytes of a row.
    stride: usize,
    /// Packed rows: the highest bit is leftmost, and 1 is black.
    dots: Vec<u8>,
}

impl DotSink for Logo {
    fn start_page(&mut self) {}

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        self.stride = dots.len();
        self.dots.extend(dots);
        if self.dots.len() > self.stride * MAX_HEIGHT_BLOCKS * 8 {
            Err(too_large())
        } else {
            Ok(())
        }
    }
}

fn too_large() -> Error {
    unable(
        "a logo is at most 384 dots high and 98,304 dots in all (576 x 168, or 256 x 384); make \
         the picture smaller",
    )
}

impl Logo {
    /// Lays a picture out as a job would, and crops it to its ink.
    pub fn from_file(path: &Path) -> Result<Self, Error> {
        let (mut page, limits) = (Self::default(), Limits::default());
        let head = Head::thermal(MAX_WIDTH_BLOCKS * 8);
        Document::open(path, &limits)?.draw(&head, 48, &Options::default(), &limits, &mut page)?;
        let inked = |&x: &usize| {
            page.dots
                .iter()
                .skip(x)
                .step_by(page.stride)
                .any(|&dots| dots != 0)
        };
        let (Some(left), Some(right)) =
            ((0..page.stride).find(inked), (0..page.stride).rfind(inked))
        else {
            return Err(unable("the picture is blank"));
        };
        let dots = page
            .dots
            .chunks(page.stride)
            .flat_map(|row| &row[left..=right])
            .copied()
            .collect();
        Ok(Self {
            stride: right + 1 - left,
            dots,
        })
    }

    fn check_rows(&self) -> Result<(), Error> {
        if self.stride == 0 || self.dots.is_empty() || !self.dots.len().is_multiple_of(self.stride)
        {
            return Err(unable("the logo's dots are not whole rows"));
        }
        Ok(())
    }

    /// Each row's dots, from the picture's leftmost ink to its rightmost.
    pub(crate) fn inked_rows(&self) -> Result<Vec<Vec<bool>>, Error> {
        self.check_rows()?;
        let dot = |row: &[u8], x: usize| row[x / 8] << (x % 8) & 0x80 != 0;
        let rows = || self.dots.chunks(self.stride);
        let mut inked = (0..self.stride * 8).filter(|&x| rows().any(|row| dot(row, x)));
        let left = inked.next().ok_or_else(|| unable("the picture is blank"))?;
        let right = inked.next_back().unwrap_or(left);
        let crop = |row| (left..=right).map(|x| dot(row, x)).collect();
        Ok(rows().map(crop).collect())
    }

    /// The arguments of `GS *`: the width and height in blocks, then the dots column by column.
    pub(crate) fn arguments(&self, addressed: bool) -> Result<Vec<u8>, Error> {
        self.check_rows()?;
        // An addressed printer cannot be sent a size of 4 or 5, so such a logo is padded to 6.
        let allowed = |blocks: usize| {
            if addressed && blocks < 256 && is_reserved(blocks as u8) {
                6
            } else {
                blocks
            }
        };
        let (width, height) = (
            allowed(self.stride),
            allowed((self.dots.len() / self.stride).div_ceil(8)),
        );
        if width > MAX_WIDTH_BLOCKS || height > MAX_HEIGHT_BLOCKS || width * height > MAX_BLOCKS {
            return Err(too_large());
        }
        let dot = |x: usize, y: usize| {
            let byte = self
                .dots
                .get(y * self.stride + x / 8)
                .filter(|_| x / 8 < self.stride);
            byte.map_or(0, |byte| byte >> (7 - x % 8) & 1)
        };
        let mut out = vec![width as u8, height as u8];
        for (x, block) in (0..width * 8).flat_map(|x| (0..height).map(move |block| (x, block))) {
            let dots = (0..8).fold(0, |dots, y| dots << 1 | dot(x, block * 8 + y));
            out.push(if addressed {
                without_reserved(dots)
            } else {
                dots
            });
        }
        Ok(out)
    }
}
