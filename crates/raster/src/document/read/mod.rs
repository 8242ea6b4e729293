//! The readers, one for each format.

mod canvas;
pub(super) mod markdown;
mod page_raster;
mod pdf;
mod picture;
pub(super) mod plain;
mod source;
mod svg;
mod tiff;

use super::format::Format;
use super::input::Input;
use crate::Error;
pub(super) use canvas::BAND_ROWS;
pub(super) use canvas::Canvas;
pub(super) use source::{Job, Reader, SourcePage};

/// Opens a document with the reader of its format, and hands that to `print`.
///
/// Several PDFs that are joined end to end are opened one after another. Plain text has no pages to
/// read.
pub(super) fn open(
    input: &Input,
    format: &Format,
    job: Job,
    print: &mut dyn FnMut(&mut dyn Reader) -> Result<(), Error>,
) -> Result<(), Error> {
    match format {
        Format::Pdf => {
            for bytes in pdf::split(input.bytes()?) {
                print(&mut pdf::open(bytes, job)?)?;
            }
            Ok(())
        }
        Format::PageRaster => print(&mut page_raster::open(input, job)?),
        Format::Picture(format) => print(&mut picture::open(input.bytes()?, *format, job)?),
        Format::Tiff => print(&mut tiff::open(&mut input.bytes()?, job)?),
        Format::Svg(source) => print(&mut svg::open(&source.characters, job)?),
        Format::Text(_) => Ok(()),
    }
}
