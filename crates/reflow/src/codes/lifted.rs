//! Takes the codes that were read out of a page while the rest of it is analysed, so that their
//! modules are not taken for letters, rules or shading.

use super::code::{Code, Shape};
use super::tails;
use crate::image::plane::Plane;
use crate::page::{Figure, FigureKind};

/// What stands for each code in the page, and the pixels of that figure's area.
pub struct Lifted(Vec<(Figure, Plane)>);

impl Lifted {
    pub fn take(greys: &mut Plane, codes: &[Code]) -> Self {
        let (mut lifted, mut grounds) = (Vec::new(), Vec::new());
        for code in codes.iter().filter(|code| !code.symbol.is_obscured()) {
            let ground = code.ground(greys);
            let area = tails::find(code, greys, ground).0;
            let figure = Figure {
                area,
                kind: match code.symbol.shape {
                    Shape::Linear => FigureKind::LinearCode,
                    Shape::Stacked | Shape::Matrix => FigureKind::MatrixCode,
                },
                text_height: None,
                module: Some(code.module()),
            };
            lifted.push((figure, greys.crop(area)));
            grounds.push((area, ground.grey));
        }
        for (area, grey) in grounds {
            greys.fill(area, grey);
        }
        Self(lifted)
    }

    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        self.0.iter().map(|(figure, _)| figure.clone())
    }

    pub fn put_back(&self, greys: &mut Plane) {
        for (figure, pixels) in &self.0 {
            greys.paste(pixels, figure.area.origin());
        }
    }
}
