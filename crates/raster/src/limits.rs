//! What one job may cost.

use serde::{Deserialize, Serialize};

use crate::Error;

/// The bounds on one job. Each field's name, with hyphens, is its key under `[limits]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Limits {
    /// The size of a document, as received and after decompression.
    pub document_mib: u64,
    /// The pixels of one picture or raster page.
    pub megapixels: u64,
    /// The memory of the rendering process. Whoever starts that process enforces it.
    pub render_memory_mib: u64,
    /// The running time of the rendering process. Whoever starts that process enforces it.
    pub render_seconds: u64,
    /// The paper of one job, copies included.
    pub paper_metres: f64,
}

impl Limits {
    /// [`Limits::document_mib`] in bytes.
    pub fn document_bytes(&self) -> u64 {
        self.document_mib.saturating_mul(1 << 20)
    }

    /// The most that a decoder may allocate: the largest picture at its deepest, five samples of 16
    /// bits.
    pub(crate) fn picture_bytes(&self) -> u64 {
        self.megapixels.saturating_mul(10_000_000)
    }

    /// Gives a picture's width and height back, if it has pixels and not too many.
    pub(crate) fn check_pixels(
        &self,
        format: &'static str,
        width: u32,
        height: u32,
    ) -> Result<(usize, usize), Error> {
        match u64::from(width) * u64::from(height) {
            0 => Err(Error::damaged(format, "a picture or page has no pixels")),
            pixels if pixels > self.megapixels.saturating_mul(1_000_000) => {
                Err(Error::PixelLimit(self.megapixels))
            }
            _ => Ok((width as usize, height as usize)),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            document_mib: 256,
            megapixels: 200,
            render_memory_mib: 1024,
            render_seconds: 120,
            paper_metres: 5.0,
        }
    }
}
