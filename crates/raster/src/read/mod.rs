//! The readers, one for each format.

mod canvas;
mod page_raster;
pub(crate) mod paths;
mod pdf;
mod picture;
mod source;
mod svg;
mod tiff;
mod white_art;

use crate::Error;
use crate::document::format::Format;
use crate::document::input::Input;
pub(crate) use canvas::{BAND_ROWS, Canvas};
pub(crate) use pdf::texts_from_cups;
pub(crate) use source::{Job, Reader, SourcePage, Visit};

/// Opens a document with the reader of its format, and hands that to `print`.
///
/// Several PDFs that are joined end to end are opened one after another. Plain text has no pages to
/// read.
pub(crate) fn open(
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
        Format::Epos(_) => Err(Error::Unable(
            "ePOS-Print XML must be a job by itself; send it alone".into(),
        )),
    }
}
