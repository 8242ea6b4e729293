//! Finds what stands out from the paper of a page.

use super::{binarise, shading};
use crate::codes::code::Code;
use crate::image::components::Component;
use crate::image::plane::Plane;
use crate::image::{letters, paper, watermark};
use crate::measures::SOFT_EDGE;
use crate::page::scan::Shade;
use crate::page::source::Source;

/// A page of text has far fewer components.
const MOST_COMPONENTS: usize = 300_000;
/// On a page with codes and no text, capitals are taken to be this many modules tall.
const MODULES_TO_A_CAPITAL: f64 = 7.0;

/// What stands out from the paper.
pub struct Ink {
    pub paper: u8,
    pub greys: Plane,
    pub components: Vec<Component>,
    pub text_height: f64,
    /// Where shading was taken out.
    pub shaded: Vec<Shade>,
    pub watermark: Vec<Component>,
}

impl Ink {
    pub fn find(source: &Source) -> Option<Self> {
        let paper = paper::grey(&source.greys, source.is_noisy)?;
        Self::new(
            paper::on_white(&source.greys, paper, source.is_noisy),
            paper,
            source,
        )
    }

    fn new(greys: Plane, paper: u8, source: &Source) -> Option<Self> {
        let components = binarise::find(&greys, source.is_noisy)
            .filter(|components| components.len() <= MOST_COMPONENTS)?;
        let codes = source
            .codes
            .iter()
            .filter(|code| !code.symbol.is_obscured());
        let module = codes.map(Code::module).reduce(f64::min);
        let text_height = letters::text_height(&components)
            .or(module.map(|module| MODULES_TO_A_CAPITAL * module.max(SOFT_EDGE)))?;
        Some(Self {
            paper,
            greys,
            components,
            text_height,
            shaded: Vec::new(),
            watermark: Vec::new(),
        })
    }

    pub fn without_shading(mut self, source: &Source) -> Option<Self> {
        let watermark = watermark::take(&mut self.greys, self.text_height, source.is_noisy);
        if !watermark.is_empty() {
            self = Self::new(self.greys, self.paper, source)?;
        }
        let mut shaded = shading::remove(
            &source.greys,
            &mut self.greys,
            self.text_height,
            source.is_noisy,
        );
        if !shaded.is_empty() {
            self = Self::new(self.greys, self.paper, source)?;
        }
        // The soft edge of a pale line passes for shading that has the colour of the paper.
        shaded.retain(|shade| shade.grey.abs_diff(self.paper) > paper::tolerance(false));
        Some(Self {
            shaded,
            watermark,
            ..self
        })
    }
}
