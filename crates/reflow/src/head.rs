//! The print head.

/// The dots that a printer can place across the paper, and their size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Head {
    /// The dots in a row.
    pub dots: usize,
    /// The distance between two dots of a row.
    pub dot_width_mm: f64,
    /// The distance between two rows.
    pub dot_height_mm: f64,
}

impl Head {
    #[doc(hidden)]
    pub const fn thermal(dots: usize) -> Self {
        Self {
            dots,
            dot_width_mm: 0.125,
            dot_height_mm: 0.125,
        }
    }

    #[doc(hidden)]
    pub const IMPACT_24: Self = Self {
        dots: 144,
        dot_width_mm: 0.33,
        dot_height_mm: 0.38,
    };
    #[doc(hidden)]
    pub const IMPACT_40: Self = Self {
        dots: 240,
        dot_width_mm: 0.19,
        dot_height_mm: 0.38,
    };

    /// The width that can be printed.
    pub fn width_mm(&self) -> f64 {
        self.dots as f64 * self.dot_width_mm
    }

    /// The bytes of one packed row.
    #[doc(hidden)]
    pub fn stride(&self) -> usize {
        self.dots.div_ceil(8)
    }
}
