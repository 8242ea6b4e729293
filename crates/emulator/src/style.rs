//! How a character prints: its size, weight, underline and direction.

/// A quarter turn of each character.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rotation {
    None,
    Right,
    Left,
}

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// The font's width and height in dots.
    pub cell: (usize, usize),
    /// How many times wider and taller than the font a character is.
    pub size: (usize, usize),
    /// The blank dots after each character, before magnification.
    pub spacing: usize,
    pub bold: bool,
    /// The rows of the underline.
    pub underline: usize,
    /// White on black.
    pub inverse: bool,
    pub rotation: Rotation,
}

impl Style {
    pub const fn plain(cell: (usize, usize)) -> Self {
        Self {
            cell,
            size: (1, 1),
            spacing: 0,
            bold: false,
            underline: 0,
            inverse: false,
            rotation: Rotation::None,
        }
    }

    /// The width and height that a character takes on the paper.
    pub fn extent(&self) -> (usize, usize) {
        let (width, height) = (self.cell.0 * self.size.0, self.cell.1 * self.size.1);
        let spacing = self.spacing * self.size.0;
        match self.rotation {
            Rotation::None => (width + spacing, height),
            Rotation::Right | Rotation::Left => (height + spacing, width),
        }
    }

    /// The black dots within [`Self::extent`] of a character whose font has the dots `shape`.
    pub fn dots(&self, shape: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let (width, height) = self.extent();
        let (wide, tall) = self.size;
        let mut is_black = vec![false; width * height];
        for &(font_x, font_y) in shape {
            let right = (font_x + 1 + usize::from(self.bold)).min(self.cell.0);
            for y in font_y * tall..(font_y + 1) * tall {
                for x in font_x * wide..right * wide {
                    let (x, y) = match self.rotation {
                        Rotation::None => (x, y),
                        Rotation::Right => (self.cell.1 * tall - 1 - y, x),
                        Rotation::Left => (y, height - 1 - x),
                    };
                    is_black[y * width + x] = true;
                }
            }
        }
        // Neither maker underlines a character that is turned or white on black.
        if self.rotation == Rotation::None && !self.inverse {
            is_black[(height - self.underline) * width..].fill(true);
        }
        (0..is_black.len())
            .filter(|&at| is_black[at] != self.inverse)
            .map(|at| (at % width, at / width))
            .collect()
    }
}
