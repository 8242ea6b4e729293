//! Decodes the page headers and the rows of PWG, CUPS and Apple raster.

use std::io::{self, SeekFrom};
use std::ops::Range;

use dotline_reflow::{MM_PER_INCH, Plane};
use hayro::kurbo::Size;

use crate::document::bitmap::Bitmap;
use crate::document::input::Stream;
use crate::document::samples::{Colours, Samples};
use crate::{Error, Limits};

/// Wider than any paper at any resolution in use. It bounds the memory of a row.
const MAX_WIDTH: u32 = 1 << 17;
const RESOLUTIONS: std::ops::RangeInclusive<u32> = 10..=9600;

/// Where the fields of a page's header are, in bytes from its start.
mod pwg {
    pub const HEADER_BYTES: usize = 1796;
    pub const DPI_ACROSS: usize = 276;
    pub const DPI_DOWN: usize = 280;
    pub const WIDTH: usize = 372;
    pub const HEIGHT: usize = 376;
    pub const PIXEL_BITS: usize = 388;
    pub const ROW_BYTES: usize = 392;
    pub const COLOUR_ORDER: usize = 396;
    pub const COLOUR_SPACE: usize = 400;
}

/// The same for Apple raster. Its first two fields are one byte each.
mod apple {
    pub const HEADER_BYTES: usize = 32;
    pub const PIXEL_BITS: usize = 0;
    pub const COLOUR_SPACE: usize = 1;
    pub const WIDTH: usize = 12;
    pub const HEIGHT: usize = 16;
    pub const DPI: usize = 20;
}

/// The code of a run that leaves the rest of its row blank. Lower codes repeat a pixel, and higher
/// ones list pixels.
const BLANK_TO_END: usize = 128;

/// The colours that a header's colour space stands for.
fn colours(is_apple: bool, space: u32) -> Option<Colours> {
    // Apple counts sGray, sRGB, CIELab, AdobeRGB, device grey, device RGB and CMYK from 0. PWG has
    // device grey, RGB, black and CMYK at 0, 1, 3 and 6, sGray, sRGB and AdobeRGB from 18, and one
    // and four unnamed inks at 48 and 51.
    match (is_apple, space) {
        (true, 0 | 4) | (false, 0 | 18) => Some(Colours::Grey),
        (true, 1 | 3 | 5) | (false, 1 | 19 | 20) => Some(Colours::Rgb),
        (true, 6) | (false, 6 | 51) => Some(Colours::Cmyk),
        (false, 3 | 48) => Some(Colours::Ink),
        _ => None,
    }
}

pub(super) struct Page {
    /// Where its rows start in the file.
    start: u64,
    pub width: usize,
    pub height: usize,
    pub pixel: Size,
    samples: Samples,
}

pub(super) struct Decoder<'a> {
    stream: Box<dyn Stream + 'a>,
    pub name: &'static str,
    is_apple: bool,
    big_endian: bool,
    is_compressed: bool,
    /// The count of pages in Apple's header, which is 0 if the writer did not know it.
    pub promised_pages: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(mut stream: Box<dyn Stream + 'a>) -> Result<Self, Error> {
        let mut word = || {
            let mut word = [0; 4];
            stream
                .read_exact(&mut word)
                .map(|()| word)
                .map_err(|error| Error::reading("raster", error))
        };
        let signature = word()?;
        let is_apple = &signature == b"UNIR";
        let count = if is_apple {
            word().and_then(|_| word()).map(i32::from_be_bytes)?
        } else {
            0
        };
        Ok(Self {
            stream,
            name: if is_apple {
                "Apple raster"
            } else {
                "PWG raster"
            },
            is_apple,
            big_endian: !signature.ends_with(b"SaR"),
            is_compressed: !signature.contains(&b'3'),
            promised_pages: usize::try_from(count).unwrap_or(0),
        })
    }

    /// Reads the header that follows the last page's rows.
    pub fn next_page(&mut self, limits: &Limits) -> Result<Option<Page>, Error> {
        if self.stream.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut header = vec![
            0;
            if self.is_apple {
                apple::HEADER_BYTES
            } else {
                pwg::HEADER_BYTES
            }
        ];
        self.stream
            .read_exact(&mut header)
            .map_err(|error| Error::reading(self.name, error))?;
        let big_endian = self.big_endian;
        let word = |at: usize| {
            let bytes = header.as_chunks().0[at / 4];
            if big_endian {
                u32::from_be_bytes(bytes)
            } else {
                u32::from_le_bytes(bytes)
            }
        };
        let (width, height, dpi, space, pixel_bits) = if self.is_apple {
            (
                word(apple::WIDTH),
                word(apple::HEIGHT),
                [word(apple::DPI); 2],
                header[apple::COLOUR_SPACE].into(),
                header[apple::PIXEL_BITS].into(),
            )
        } else {
            (
                word(pwg::WIDTH),
                word(pwg::HEIGHT),
                [word(pwg::DPI_ACROSS), word(pwg::DPI_DOWN)],
                word(pwg::COLOUR_SPACE),
                word(pwg::PIXEL_BITS) as usize,
            )
        };
        let damaged = |cause: String| Err(Error::damaged(self.name, cause));
        let Some(colours) = colours(self.is_apple, space) else {
            return damaged(format!(
                "colour space {space} is not grey, black, RGB or CMYK"
            ));
        };
        let samples = Samples {
            colours,
            count: colours.count(),
            bits: pixel_bits / colours.count(),
            big_endian,
        };
        let is_packed =
            samples.bits * samples.count == pixel_bits && (samples.bits >= 8 || samples.count == 1);
        if !samples.is_supported() || !is_packed {
            return damaged(format!(
                "{pixel_bits} bits a pixel do not suit its colour space"
            ));
        }
        if !dpi.iter().all(|dpi| RESOLUTIONS.contains(dpi)) {
            return damaged(format!("its resolution is {} x {} dpi", dpi[0], dpi[1]));
        }
        let size = limits.check_pixels(self.name, width, height)?;
        if width > MAX_WIDTH {
            return damaged(format!("a page is {width} pixels wide"));
        }
        if !self.is_apple && word(pwg::ROW_BYTES) as usize != samples.row_bytes(size.0) {
            return damaged(format!(
                "rows of {} bytes do not hold {width} pixels",
                word(pwg::ROW_BYTES)
            ));
        }
        if !self.is_apple && word(pwg::COLOUR_ORDER) != 0 && samples.count > 1 {
            return damaged("its colours are in bands or planes".into());
        }
        // "203 dpi" is how the 8 dots a millimetre of a thermal head are written.
        let [across, down] = dpi.map(|dpi| {
            if dpi == 203 {
                0.125
            } else {
                MM_PER_INCH / f64::from(dpi)
            }
        });
        let start = self.stream.stream_position()?;
        Ok(Some(Page {
            start,
            width: size.0,
            height: size.1,
            pixel: Size::new(across, down),
            samples,
        }))
    }

    /// Gives each run of equal rows that reaches into `wanted`, and reads no further.
    pub fn rows(
        &mut self,
        page: &Page,
        wanted: Range<usize>,
        mut take: impl FnMut(Range<usize>, &[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.stream.seek(SeekFrom::Start(page.start))?;
        let (mut row, mut greys) = (
            vec![0; page.samples.row_bytes(page.width)],
            vec![0; page.width],
        );
        let mut y = 0;
        while y < page.height.min(wanted.end) {
            let count = self
                .row(page.samples, &mut row)
                .map_err(|error| Error::reading(self.name, error))?;
            if y + count > wanted.start {
                page.samples.to_ink(&row, &mut greys);
                take(y..page.height.min(y + count), &greys)?;
            }
            y += count;
        }
        Ok(())
    }

    /// Reads past a page's rows.
    pub fn skip(&mut self, page: &Page) -> Result<(), Error> {
        self.rows(page, usize::MAX..usize::MAX, |_, _| Ok(()))
    }

    pub fn bitmap(&mut self, page: &Page) -> Result<Bitmap, Error> {
        let mut all = Vec::new();
        self.rows(page, 0..page.height, |rows, greys| {
            rows.for_each(|_| all.extend(greys));
            Ok(())
        })?;
        Ok(Bitmap {
            plane: Plane {
                width: page.width,
                greys: all,
            },
            pixel: page.pixel,
            is_lossy: false,
        })
    }

    /// Reads a row, and returns how often it stands.
    fn row(&mut self, samples: Samples, mut row: &mut [u8]) -> io::Result<usize> {
        if !self.is_compressed {
            return self.stream.read_exact(row).map(|()| 1);
        }
        let unit = samples.row_bytes(1);
        let count = self.byte()? + 1;
        while !row.is_empty() {
            let code = self.byte()?;
            if code == BLANK_TO_END {
                row.fill(if matches!(samples.colours, Colours::Grey | Colours::Rgb) {
                    0xff
                } else {
                    0
                });
                break;
            }
            let pixels = if code < BLANK_TO_END {
                code + 1
            } else {
                257 - code
            };
            let overrun = || {
                io::Error::new(
                    io::ErrorKind::InvalidData,
                    "a run of pixels is longer than its row",
                )
            };
            let run = row.split_off_mut(..pixels * unit).ok_or_else(overrun)?;
            if code > BLANK_TO_END {
                self.stream.read_exact(run)?;
                continue;
            }
            let (pixel, repeats) = run.split_at_mut(unit);
            self.stream.read_exact(pixel)?;
            if pixel.iter().all(|&byte| byte == pixel[0]) {
                repeats.fill(pixel[0]);
            } else {
                repeats
                    .chunks_exact_mut(unit)
                    .for_each(|repeat| repeat.copy_from_slice(pixel));
            }
        }
        Ok(count)
    }

    fn byte(&mut self) -> io::Result<usize> {
        let mut byte = [0];
        self.stream.read_exact(&mut byte).map(|()| byte[0].into())
    }
}
