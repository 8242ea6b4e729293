//! Pixels of any colour space and depth to amounts of ink.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Colours {
    /// 0 is black.
    Grey,
    /// 0 is white.
    Ink,
    Rgb,
    Cmyk,
}

/// How the pixels of a row are stored.
#[derive(Clone, Copy)]
pub(crate) struct Samples {
    pub colours: Colours,
    /// The samples of a pixel. The first one after the colours is its opacity.
    pub count: usize,
    /// 1, 2, 4, 8 or 16.
    pub bits: usize,
    pub big_endian: bool,
}

impl Colours {
    pub fn count(self) -> usize {
        match self {
            Self::Grey | Self::Ink => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}

/// The ink that stands for a colour, by the weights of JPEG's luma.
#[inline]
pub(crate) fn ink_of(red: u8, green: u8, blue: u8) -> u8 {
    !(((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue) + 128) >> 8) as u8)
}

/// Whether a colour has a hue. A bluish grey, as behind many charts, has none.
pub(crate) fn is_colourful([red, green, blue]: [u8; 3]) -> bool {
    const LEAST_CHROMA: u8 = 24;
    red.max(green).max(blue) - red.min(green).min(blue) >= LEAST_CHROMA
}

/// Converts opaque RGBA pixels.
#[inline(always)]
pub(crate) fn rgba_to_ink(pixels: &[u8], ink: &mut [u8]) {
    for (ink, &pixel) in ink.iter_mut().zip(pixels.as_chunks::<4>().0) {
        // Whole words let the compiler convert many pixels at once.
        let pixel = u32::from_le_bytes(pixel);
        *ink = ink_of(pixel as u8, (pixel >> 8) as u8, (pixel >> 16) as u8);
    }
}

fn times(a: u8, b: u8) -> u8 {
    ((u16::from(a) * u16::from(b) + 127) / 255) as u8
}

impl Samples {
    /// Samples in this machine's byte order, as decoders give them.
    pub fn native(colours: Colours, count: usize, bits: usize) -> Self {
        Self {
            colours,
            count,
            bits,
            big_endian: cfg!(target_endian = "big"),
        }
    }

    pub fn is_supported(&self) -> bool {
        matches!(self.bits, 1 | 2 | 4 | 8 | 16) && self.count >= self.colours.count()
    }

    pub fn row_bytes(&self, width: usize) -> usize {
        (width * self.count * self.bits).div_ceil(8)
    }

    /// The value of a row's sample with this index.
    fn sample(self, row: &[u8], index: usize) -> usize {
        let (byte, bit) = (index * self.bits / 8, index * self.bits % 8);
        match self.bits {
            16 if self.big_endian => u16::from_be_bytes([row[byte], row[byte + 1]]).into(),
            16 => u16::from_le_bytes([row[byte], row[byte + 1]]).into(),
            bits => usize::from(row[byte] >> (8 - bits - bit)) & ((1 << bits) - 1),
        }
    }

    /// The opacity of each of a row's `width` pixels. There are none if the pixels have no such
    /// sample.
    pub fn opacities(self, row: &[u8], width: usize) -> impl Iterator<Item = u8> {
        let (colours, most) = (self.colours.count(), (1 << self.bits) - 1);
        let width = if self.count > colours { width } else { 0 };
        (0..width).map(move |x| (self.sample(row, x * self.count + colours) * 255 / most) as u8)
    }

    /// Converts one row whose pixels are indices into `palette`, which has an ink for every value
    /// of a sample.
    pub fn look_up(self, row: &[u8], palette: &[u8], ink: &mut [u8]) {
        let mut opacities = self.opacities(row, ink.len());
        for (x, ink) in ink.iter_mut().enumerate() {
            let opacity = opacities.next().unwrap_or(255);
            *ink = times(palette[self.sample(row, x * self.count)], opacity);
        }
    }

    /// Converts one row. What is transparent lies on white paper.
    pub fn to_ink(self, row: &[u8], ink: &mut [u8]) {
        let widened: Vec<u8>;
        let bytes = match self.bits {
            8 => row,
            16 => {
                widened = row
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .map(|pair| pair[usize::from(!self.big_endian)])
                    .collect();
                &widened
            }
            bits => {
                let most = (1 << bits) - 1;
                let (mut samples, step) = (vec![0; row.len() * 8 / bits], 255 / most);
                for (samples, byte) in samples.chunks_exact_mut(8 / bits).zip(row) {
                    for (index, sample) in samples.iter_mut().enumerate() {
                        *sample = (byte >> (8 - bits - index * bits) & most) * step;
                    }
                }
                widened = samples;
                &widened
            }
        };
        let pixels = ink.iter_mut().zip(bytes.chunks_exact(self.count));
        match self.colours {
            Colours::Grey if self.count == 1 => ink
                .iter_mut()
                .zip(bytes)
                .for_each(|(ink, grey)| *ink = !grey),
            Colours::Grey => pixels.for_each(|(ink, pixel)| *ink = !pixel[0]),
            Colours::Ink => pixels.for_each(|(ink, pixel)| *ink = pixel[0]),
            Colours::Rgb => {
                pixels.for_each(|(ink, pixel)| *ink = ink_of(pixel[0], pixel[1], pixel[2]))
            }
            Colours::Cmyk => {
                pixels.for_each(|(ink, pixel)| {
                    *ink = !times(!ink_of(!pixel[0], !pixel[1], !pixel[2]), !pixel[3])
                });
            }
        }
        if self.count > self.colours.count() {
            for (ink, pixel) in ink.iter_mut().zip(bytes.chunks_exact(self.count)) {
                *ink = times(*ink, pixel[self.colours.count()]);
            }
        }
    }
}
