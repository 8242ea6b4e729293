//! Paints vector graphics as rows of greys.

use fearless_simd::{Level, dispatch};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};

use crate::Error;
use crate::document::samples::rgba_to_ink;
use crate::document::view::{Rows, View};

/// Every band of a drawing runs all its commands again, so bands are tall: 45 cm on a thermal head.
pub(crate) const BAND_ROWS: usize = 3600;

/// The most pixels of a band, each of which takes four bytes.
pub(super) const BAND_PIXELS: usize = 2_400_000;

/// The height of the bands in which a view is painted.
pub(super) fn band_rows(view: &View) -> usize {
    BAND_ROWS.min(BAND_PIXELS / view.width.max(1)).max(1)
}

/// Paints vector graphics on white, and keeps its memory from band to band.
pub(crate) struct Canvas {
    context: RenderContext,
    pixels: Pixmap,
}

impl Canvas {
    pub fn new() -> Self {
        Self {
            context: RenderContext::new(1, 1),
            pixels: Pixmap::new(1, 1),
        }
    }

    /// Gives the rows of what `draw` draws. Both sides fit 16 bits.
    pub fn paint(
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
pub(super) fn give_rows(pixels: &[u8], width: usize, out: &mut Rows) -> Result<(), Error> {
    let mut greys = vec![0; width];
    pixels.chunks_exact(width * 4).try_for_each(|row| {
        dispatch!(Level::new(), _ => rgba_to_ink(row, &mut greys));
        out(&greys)
    })
}
