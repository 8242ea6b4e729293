//! Follows the outline of a file as it arrives, to find its last byte.
//!
//! Searching for a format's last mark would not do. A JPEG holds the mark of its thumbnail, and a
//! PDF those of its attachments.

/// How much of a PDF's or an SVG's latest bytes is kept. A PDF's last mark lies within so many.
const TAIL_BYTES: usize = 1024;
const PDF_MARK: &[u8] = b"%%EOF";

/// What the next bytes of a file are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Pdf,
    Svg,
    PngChunk,
    JpegData,
    JpegMarker,
    GifScreen,
    GifBlock,
    GifData,
    BmpSize,
    WebPSize,
    End,
    /// The format has no end that is looked for, or the file has left its outline.
    Unknown,
}

/// How a format starts, its first place, and the bytes before that.
const FORMATS: [(&[u8], Place, u64); 8] = [
    (b"%PDF-", Place::Pdf, 0),
    (b"<svg", Place::Svg, 0),
    (b"<?xml", Place::Svg, 0),
    (b"\x89PNG", Place::PngChunk, 8),
    (b"\xff\xd8\xff", Place::JpegData, 0),
    (b"GIF8", Place::GifScreen, 10),
    (b"BM", Place::BmpSize, 2),
    (b"RIFF", Place::WebPSize, 4),
];

pub(super) struct Outline {
    /// The place at the file's start, which tells its format.
    pub first_place: Place,
    place: Place,
    /// The bytes of data that come before `place`.
    data_left: u64,
    /// What has come of the present place. Of a PDF or an SVG, that is its latest bytes.
    bytes: Vec<u8>,
    /// How many streams of a PDF, or `svg` elements of an SVG, are open.
    depth: usize,
    /// A JPEG has announced further JPEGs after its end, such as a phone's depth map.
    pub has_more_pictures: bool,
}

impl Outline {
    pub fn starting_with(head: &[u8]) -> Self {
        let format = FORMATS.iter().find(|format| head.starts_with(format.0));
        let (place, data_left) = format.map_or((Place::Unknown, 0), |format| (format.1, format.2));
        Self {
            first_place: place,
            place,
            data_left,
            bytes: Vec::new(),
            depth: 0,
            has_more_pictures: false,
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.place == Place::End && self.data_left == 0
    }

    pub fn is_unknown(&self) -> bool {
        self.place == Place::Unknown
    }

    /// Whether the file surely lacks its end. The streams of a PDF and the elements of an SVG can be
    /// miscounted.
    pub fn is_unfinished(&self) -> bool {
        match self.place {
            Place::Pdf if ends_first_page_table(self.bytes.trim_ascii_end()) => true,
            Place::Pdf => !self.bytes.windows(5).any(|part| part == PDF_MARK),
            Place::Svg | Place::Unknown => false,
            _ => !self.is_at_end(),
        }
    }

    /// The file goes on after what seemed to be its end.
    pub fn go_on_at(&mut self, place: Place) {
        self.place = place;
    }

    /// Takes bytes up to the file's end, and tells how many that were.
    pub fn push(&mut self, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && !self.is_at_end() {
            if self.is_unknown() {
                return bytes.len();
            } else if self.data_left > 0 {
                let count = self.data_left.min((bytes.len() - taken) as u64);
                self.data_left -= count;
                taken += count as usize;
                continue;
            }
            if self.bytes.len() == 2 * TAIL_BYTES {
                self.bytes.drain(..TAIL_BYTES);
            }
            self.bytes.push(bytes[taken]);
            taken += 1;
            if let Some(next) = self.next_place() {
                (self.place, self.data_left) = next;
                self.bytes.clear();
            }
        }
        taken
    }

    /// The next place and the bytes of data before it, once the present place tells them.
    fn next_place(&mut self) -> Option<(Place, u64)> {
        let number = |bytes| u64::from(u32::from_le_bytes(bytes));
        Some(match (self.place, &self.bytes[..]) {
            (Place::Pdf, _) => return self.ends_pdf().then_some((Place::End, 0)),
            (Place::Svg, _) => return self.ends_svg().then_some((Place::End, 0)),

            // A chunk has a length, a name, its data and a checksum.
            (Place::PngChunk, [_, _, _, _, b'I', b'E', b'N', b'D']) => (Place::End, 4),
            (Place::PngChunk, &[a, b, c, d, _, _, _, last]) if last.is_ascii_alphabetic() => {
                (Place::PngChunk, number([d, c, b, a]) + 4)
            }
            (Place::PngChunk, [_, _, _, _, _, _, _, _]) => (Place::Unknown, 0),

            (Place::JpegData | Place::JpegMarker, [0xff]) => (Place::JpegMarker, 0),
            (Place::JpegMarker, [0xd9]) => (Place::End, 0),
            (Place::JpegData, _) | (Place::JpegMarker, [0 | 1 | 0xd0..=0xd8]) => {
                (Place::JpegData, 0)
            }
            // Any other marker starts a segment, whose length counts its own two bytes.
            (Place::JpegMarker, &[_, high, low, ref start @ ..]) => {
                let length = number([low, high, 0, 0]).saturating_sub(2);
                if (start.len() as u64) < length.min(4) {
                    return None;
                }
                self.has_more_pictures |= start == b"MPF\0";
                (Place::JpegData, length - start.len() as u64)
            }

            (Place::GifScreen, &[flags, _, _]) => (Place::GifBlock, gif_palette_bytes(flags)),
            (Place::GifBlock, b";") => (Place::End, 0),
            (Place::GifBlock, b"!") => (Place::GifData, 1),
            (Place::GifBlock, &[b',', _, _, _, _, _, _, _, _, flags]) => {
                (Place::GifData, gif_palette_bytes(flags) + 1)
            }
            (Place::GifBlock, &[first]) if first != b',' => (Place::Unknown, 0),
            (Place::GifData, [0]) => (Place::GifBlock, 0),
            (Place::GifData, &[length]) => (Place::GifData, length.into()),

            // Some programs leave a BMP's size out.
            (Place::BmpSize, [0..26, 0, 0, 0]) => (Place::Unknown, 0),
            (Place::BmpSize, &[a, b, c, d]) => (Place::End, number([a, b, c, d]) - 6),
            (Place::WebPSize, &[a, b, c, d]) => (Place::End, number([a, b, c, d])),
            _ => return None,
        })
    }

    fn ends_pdf(&mut self) -> bool {
        if let Some(before) = self.bytes.strip_suffix(b"stream") {
            if before.ends_with(b"end") {
                self.depth = self.depth.saturating_sub(1);
            } else if before.trim_ascii_end().ends_with(b">>") {
                self.depth += 1;
            }
        }
        self.depth == 0 && self.bytes.ends_with(PDF_MARK) && !ends_first_page_table(&self.bytes)
    }

    fn ends_svg(&mut self) -> bool {
        if self.bytes.ends_with(b"<svg") {
            self.depth += 1;
        } else if self.bytes.ends_with(b"</svg>") && self.depth > 0 {
            self.depth -= 1;
            return self.depth == 0;
        }
        false
    }
}

/// A linearized PDF has a first `%%EOF` near its start, after `startxref` and 0.
fn ends_first_page_table(bytes: &[u8]) -> bool {
    let before_mark = bytes.strip_suffix(PDF_MARK).unwrap_or_default();
    let before_zero = before_mark.trim_ascii_end().strip_suffix(b"0");
    before_zero.is_some_and(|rest| rest.trim_ascii_end().ends_with(b"startxref"))
}

fn gif_palette_bytes(flags: u8) -> u64 {
    if flags & 0x80 == 0 {
        0
    } else {
        3 << ((flags & 7) + 1)
    }
}
