//! The readers, a format each. Each `draw` surveys the wanted pages, has the press plan them, and paints them.

pub(super) mod page_raster;
pub(super) mod pdf;
pub(super) mod picture;
pub(super) mod plain;
pub(super) mod svg;
pub(super) mod tiff;

use fearless_simd::{Level, dispatch};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};

use super::press::Rows;
use super::samples::rgba_to_ink;
use crate::Error;

/// Every band of a drawing runs all its commands again, so bands are tall: 30 cm on a thermal head.
const BAND_ROWS: usize = 2400;

/// Paints vector graphics on white, and keeps its memory from band to band.
struct Canvas {
    context: RenderContext,
    pixels: Pixmap,
}

impl Canvas {
    fn new() -> Self {
        Self {
            context: RenderContext::new(1, 1),
            pixels: Pixmap::new(1, 1),
        }
    }

    /// Gives the rows of what `draw` draws. Neither side is longer than [`BAND_ROWS`].
    fn paint(
        &mut self,
        (width, height): (usize, usize),
        draw: impl FnOnce(&mut RenderContext),
        out: &mut Rows,
    ) -> Result<(), Error> {
        self.context.reset_and_resize(width as u16, height as u16);
        self.pixels.resize(width as u16, height as u16);
        draw(&mut self.context);
        self.context.flush();
        let settings = RasterizerSettings {
            target_init: TargetInit::Clear(WHITE),
            ..Default::default()
        };
        self.context
            .render_with(&mut self.pixels, &mut Resources::default(), settings);
        give_rows(self.pixels.data_as_u8_slice(), width, out)
    }
}

/// Gives opaque RGBA pixels as rows of greys.
fn give_rows(pixels: &[u8], width: usize, out: &mut Rows) -> Result<(), Error> {
    let mut greys = vec![0; width];
    pixels.chunks_exact(width * 4).try_for_each(|row| {
        dispatch!(Level::new(), _ => rgba_to_ink(row, &mut greys));
        out(&greys)
    })
}
