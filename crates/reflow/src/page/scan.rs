//! A page in pixels, with its ink sorted into components. Analysis makes it, and the painter copies from
//! it.

use kurbo::Rect;

use super::Figure;
use crate::codes::code::Code;
use crate::image::components::Component;
use crate::image::plane::Plane;

/// An area of one grey.
#[derive(Clone, Copy)]
pub struct Shade {
    pub area: Rect,
    pub grey: u8,
}

/// The pixels of an analysed page, and what was found in them. Areas are in those pixels, and are
/// not turned upright.
pub struct Scan {
    /// The page as the reader painted it.
    pub original: Plane,
    /// The same without its shading, and with light text on a dark ground made dark on light.
    pub ink: Plane,
    /// The connected components of the ink, indexed by [`ComponentId`](super::ComponentId).
    pub components: Vec<Component>,
    /// The components of a watermark, which are not in `ink`.
    pub watermark: Vec<Component>,
    /// The shading that was taken out of `ink`.
    pub shading: Vec<Shade>,
    /// The shading and the colours that single some text out.
    pub highlights: Vec<Shade>,
    /// The barcodes whose modules are known. They have no components.
    pub codes: Vec<Code>,
    /// The charts and diagrams.
    pub drawings: Vec<Figure>,
    /// The page carries the noise of a scanner or of lossy compression.
    pub is_noisy: bool,
}
