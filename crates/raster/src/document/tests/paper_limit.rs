//! How much of a long document is looked at.

use dotline_reflow::Plane;
use hayro::kurbo::Size;

use super::files::{ROLL, pdf, sheet};
use super::*;
use crate::document::bitmap::Bitmap;
use crate::document::pipeline;
use crate::document::press::Press;
use crate::read::{Reader, Visit};

const LIMITS: Limits = Limits {
    document_mib: 1,
    megapixels: 1,
    render_memory_mib: 0,
    render_seconds: 0,
    paper_metres: 0.1,
};

/// A thousand times the same page.
struct Ream {
    page: Bitmap,
    furthest_page: usize,
}

impl Reader for Ream {
    fn page_count(&self) -> usize {
        1000
    }

    fn visit(&mut self, pages: &[usize], visit: &mut Visit) -> Result<(), Error> {
        for &index in pages {
            self.furthest_page = self.furthest_page.max(index + 1);
            visit(&mut self.page)?;
        }
        Ok(())
    }
}

/// Takes as many rows as the limit allows.
struct Roll {
    rows_left: usize,
}

impl DotSink for Roll {
    fn start_page(&mut self) {}

    fn row(&mut self, _dots: &[u8]) -> Result<(), Error> {
        let rows_left = self.rows_left.checked_sub(1);
        self.rows_left = rows_left.ok_or(Error::PaperLimit(LIMITS.paper_metres))?;
        Ok(())
    }
}

#[test]
fn a_document_far_over_the_limit_is_refused_by_its_first_pages() {
    // Each page is a black square of 10 mm, so ten of them reach the limit.
    let page = Bitmap {
        plane: Plane {
            width: 80,
            greys: vec![255; 80 * 80],
        },
        pixel: Size::new(0.125, 0.125),
        is_lossy: false,
    };
    let mut ream = Ream {
        page,
        furthest_page: 0,
    };
    let (options, mut roll) = (Options::default(), Roll { rows_left: 800 });
    let mut press = Press::new(&HEAD, &options, &LIMITS, &mut roll);
    let outcome = pipeline::print(&mut ream, &mut press);
    assert!(matches!(outcome, Err(Error::PaperLimit(_))));
    assert!((11..=25).contains(&ream.furthest_page));
}

#[test]
fn pages_that_only_seem_too_long_all_print_once_and_in_order() {
    let page = |number: u32| {
        let top = sheet(ROLL).block(10.0, 20.0, f64::from(5 * number), 2.0);
        top.block(10.0, 140.0, 5.0, 2.0)
    };
    let document = pdf(&Vec::from_iter((1..=7).map(page)));
    let in_rounds = try_print(&document, &HEAD, &[], &LIMITS).unwrap();
    assert_eq!(in_rounds.pages.len(), 7);
    assert!(in_rounds == print(&document, &[]));
}
