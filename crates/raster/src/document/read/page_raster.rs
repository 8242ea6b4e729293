//! PWG raster (PWG 5102.4), the CUPS raster that it comes from, and Apple raster.
//!
//! The file is read twice, to survey it and to paint it, and one row of it is in memory at a time.

use std::io::{self, SeekFrom};
use std::ops::Range;

use hayro::kurbo::Size;

use crate::document::bitmap::Bitmap;
use crate::document::input::{Input, Stream};
use crate::document::press::Press;
use crate::document::resample::Resampler;
use crate::document::samples::{Colours, Samples};
use crate::document::survey::{Kind, MM_PER_INCH, Surveyor};
use crate::options::Orientation;
use crate::{Error, Limits};

/// Wider than any paper at any resolution in use. It bounds the memory of a row.
const MAX_WIDTH: u32 = 1 << 17;
const RESOLUTIONS: std::ops::RangeInclusive<u32> = 10..=9600;

pub(in crate::document) fn draw(input: &Input, press: &mut Press) -> Result<(), Error> {
    let (orientation, dots) = (press.options.orientation, press.head.dots);
    let mut file = Reader::new(input.stream()?)?;
    let (mut pages, mut surveys, mut total) = (Vec::new(), Vec::new(), 0);
    while let Some(page) = file.next_page(press.limits)? {
        if !press.wants(total) {
            file.rows(&page, 0..usize::MAX, |_, _| Ok(()))?;
        } else if orientation == Orientation::Portrait {
            let size = Size::new(
                page.width as f64 * page.pixel.width,
                page.height as f64 * page.pixel.height,
            );
            let mut surveyor = Surveyor::new(Kind::Sheet, size);
            file.rows(&page, 0..usize::MAX, |rows, greys| {
                surveyor.pixels(rows, greys, page.pixel);
                Ok(())
            })?;
            surveys.push(surveyor.finish());
            pages.push(page);
        } else {
            surveys.push(file.bitmap(&page)?.turned(orientation).survey(Kind::Sheet));
            pages.push(page);
        }
        total += 1;
    }
    if total == 0 || total < file.promised_pages {
        return Err(Error::Truncated(file.name));
    }
    for (page, plan) in pages.iter().zip(press.plan(&surveys, total)) {
        if orientation != Orientation::Portrait {
            file.bitmap(page)?.turned(orientation).print(&plan, press)?;
            continue;
        }
        press.print(&plan, |view, out| {
            let mut resampler = Resampler::new(view, page.pixel, page.width, dots);
            file.rows(page, resampler.wanted(), |rows, greys| {
                resampler.push(rows, greys, out)
            })?;
            resampler.finish(out)
        })?;
    }
    Ok(())
}

struct Page {
    /// Where its rows start in the file.
    start: u64,
    width: usize,
    height: usize,
    pixel: Size,
    samples: Samples,
}

struct Reader<'a> {
    stream: Box<dyn Stream + 'a>,
    name: &'static str,
    is_apple: bool,
    big_endian: bool,
    is_compressed: bool,
    /// The count of pages in Apple's header, which is 0 if the writer did not know it.
    promised_pages: usize,
}

impl<'a> Reader<'a> {
    fn new(mut stream: Box<dyn Stream + 'a>) -> Result<Self, Error> {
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
    fn next_page(&mut self, limits: &Limits) -> Result<Option<Page>, Error> {
        if self.stream.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut header = vec![0; if self.is_apple { 32 } else { 1796 }];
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
                word(12),
                word(16),
                [word(20); 2],
                header[1].into(),
                header[0].into(),
            )
        } else {
            (
                word(372),
                word(376),
                [word(276), word(280)],
                word(400),
                word(388) as usize,
            )
        };
        let damaged = |cause: String| Err(Error::damaged(self.name, cause));
        let colours = match (self.is_apple, space) {
            (true, 0 | 4) | (false, 0 | 18) => Colours::Grey,
            (true, 1 | 3 | 5) | (false, 1 | 19 | 20) => Colours::Rgb,
            (true, 6) | (false, 6 | 51) => Colours::Cmyk,
            (false, 3 | 48) => Colours::Ink,
            _ => {
                return damaged(format!(
                    "colour space {space} is not grey, black, RGB or CMYK"
                ));
            }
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
        if !self.is_apple && word(392) as usize != samples.row_bytes(size.0) {
            return damaged(format!(
                "rows of {} bytes do not hold {width} pixels",
                word(392)
            ));
        }
        if !self.is_apple && word(396) != 0 && samples.count > 1 {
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
    fn rows(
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

    fn bitmap(&mut self, page: &Page) -> Result<Bitmap, Error> {
        let mut all = Vec::new();
        self.rows(page, 0..page.height, |rows, greys| {
            rows.for_each(|_| all.extend(greys));
            Ok(())
        })?;
        Ok(Bitmap {
            width: page.width,
            greys: all,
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
            if code == 128 {
                row.fill(if matches!(samples.colours, Colours::Grey | Colours::Rgb) {
                    0xff
                } else {
                    0
                });
                break;
            }
            let pixels = if code < 128 { code + 1 } else { 257 - code };
            let overrun = || {
                io::Error::new(
                    io::ErrorKind::InvalidData,
                    "a run of pixels is longer than its row",
                )
            };
            let run = row.split_off_mut(..pixels * unit).ok_or_else(overrun)?;
            if code > 128 {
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
