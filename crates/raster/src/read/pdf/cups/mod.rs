//! Undoes what CUPS's filters do to a page unasked.
//!
//! The filter `pdftopdf` puts each page, as a form XObject, in the middle of a sheet of the chosen
//! medium. It turns a page whose shape differs from the sheet's, as one that is wider than tall
//! does, and shrinks one that is larger than the medium. Neither suits a roll, so both are undone,
//! also under `fit-to-page`. A landscape office page with no text keeps CUPS's turn, because it
//! looks the same as a rotated scan.
//!
//! What the person did ask for is kept: a turn, which is the sheet's `/Rotate`, an enlargement, and
//! the places of several pages on one sheet.
//!
//! The filter `imagetopdf` takes the pictures that CUPS does not pass on as they are (GIF, BMP and
//! TIFF), and turns one that is wider than tall.

mod direction;
mod number_up;
mod seams;
mod signature;
#[cfg(test)]
mod tests;
mod text;

use hayro::hayro_interpret::TransformExt;
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, Rect, Size};

use direction::{QuarterTurns, form_matrix, matrix_operand};
pub(super) use number_up::turn_pages_upright;
use signature::is_signed;
pub(crate) use text::texts_from_cups;

/// Positions that differ by less are the same, in points.
const SAME_PT: f64 = 0.5;
/// A page with both sides at least this long is an office sheet, not a label. It is A5's width.
const OFFICE_SHEET_PT: f64 = 415.0;

/// The filter that has made a PDF.
#[derive(Clone, Copy)]
pub(super) enum CupsFilter {
    PdfToPdf {
        /// One page that is too large makes the filter fit every page to the sheet, small ones too.
        fitted_unasked: bool,
    },
    ImageToPdf,
}

impl CupsFilter {
    /// `None` for a PDF that has been through neither.
    pub fn detect(pdf: &Pdf) -> Option<Self> {
        if is_signed(pdf.data().as_ref()) {
            let mut placed_pages = pdf.pages().iter().filter_map(PlacedPage::on);
            let fitted_unasked = placed_pages.any(|page| page.is_too_large());
            return Some(Self::PdfToPdf { fitted_unasked });
        }
        (pdf.metadata().producer.as_deref()? == b"imagetopdf").then_some(Self::ImageToPdf)
    }

    /// The original page's size in points, and the transform from the sheet's own space to that
    /// page, with its origin at the top left. `None` if the sheet is to print as it is.
    pub fn original(self, sheet: &Page) -> Option<(Size, Affine)> {
        let (page_on_sheet, undo) = match self {
            Self::PdfToPdf { fitted_unasked } => {
                let page = PlacedPage::on(sheet)?;
                let on_sheet =
                    (page.mirror * page.to_sheet()).transform_rect_bbox(page.original_box());
                (on_sheet, page.undo(sheet, fitted_unasked))
            }
            Self::ImageToPdf => (turned_picture(sheet)?, QuarterTurns::CLOCKWISE.to_affine()),
        };
        let to_view = sheet.initial_transform(true).to_kurbo() * undo;
        let bounds = to_view.transform_rect_bbox(page_on_sheet);
        let to_origin = Affine::translate(-bounds.origin().to_vec2());
        (bounds.is_finite() && bounds.area() > 0.0).then_some((bounds.size(), to_origin * to_view))
    }
}

/// Where the sheet's picture lies, if it is wider than tall and has been turned anticlockwise.
///
/// `orientation-requested=4` gives the very same file, and so is undone too. `landscape` turns the
/// other way, and is kept.
fn turned_picture(sheet: &Page) -> Option<Rect> {
    let mut transform = Affine::IDENTITY;
    let mut operations = sheet.operations();
    while let Some(operation) = operations.next() {
        if &**operation.operator == b"cm" {
            transform *= matrix_operand(&operation)?;
        }
    }
    let picture = transform.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
    let is_turned = QuarterTurns::of(transform) == QuarterTurns::CLOCKWISE.reversed();
    (is_turned && picture.height() > picture.width()).then_some(picture)
}

/// The one page in the middle of a sheet.
struct PlacedPage<'a> {
    form: Stream<'a>,
    /// The form's `/BBox`.
    form_box: Rect,
    /// The filter's scale and shift, from the `cm` that comes just before the form.
    fit: Affine,
    /// What `-o mirror` puts before that.
    mirror: Affine,
    sheet_box: Rect,
}

impl<'a> PlacedPage<'a> {
    /// `None` unless the sheet holds nothing but one form, in its middle.
    fn on(sheet: &Page<'a>) -> Option<Self> {
        let (mut mirror, mut fit, mut form) = (Affine::IDENTITY, Affine::IDENTITY, None);
        let mut operations = sheet.operations();
        while let Some(operation) = operations.next() {
            match (&**operation.operator, operation.operands().next()) {
                (b"q" | b"Q", _) => {}
                (b"cm", _) if form.is_none() => {
                    mirror *= fit;
                    fit = matrix_operand(&operation)?;
                }
                (b"Do", Some(Object::Name(name))) if form.is_none() => {
                    form = Some(sheet.resources().get_x_object(name)?);
                }
                _ => return None,
            }
        }
        let form = form?;
        let [x0, y0, x1, y1] = form.dict().get::<[f64; 4]>(b"BBox")?;
        let media = sheet.media_box();
        let page = Self {
            form,
            form_box: Rect::new(x0, y0, x1, y1).abs(),
            fit,
            mirror,
            sheet_box: Rect::new(media.x0, media.y0, media.x1, media.y1),
        };
        // With `number-up`, a last page may be alone on its sheet, but it lies in a corner.
        let off_centre = page.box_on_sheet().center() - page.sheet_box.center();
        (off_centre.hypot() < SAME_PT).then_some(page)
    }

    /// The transform that takes back the unasked turn and scale, but for a shift.
    fn undo(&self, sheet: &Page, fitted_unasked: bool) -> Affine {
        let was_asked_to_enlarge = self.scale() > 1.0 && !fitted_unasked;
        let rescale = if was_asked_to_enlarge {
            1.0
        } else {
            1.0 / self.scale()
        };
        let turn_back = self.unasked_turn(sheet).reversed().to_affine();
        self.mirror * turn_back * Affine::scale(rescale) * self.mirror.inverse()
    }

    fn scale(&self) -> f64 {
        self.fit.determinant().abs().sqrt()
    }

    fn to_sheet(&self) -> Affine {
        self.fit * form_matrix(&self.form)
    }

    fn box_on_sheet(&self) -> Rect {
        self.to_sheet().transform_rect_bbox(self.form_box)
    }

    /// Whether the page at its true size would overhang the sheet.
    fn is_too_large(&self) -> bool {
        let overhang = self.box_on_sheet().size() / self.scale() - self.sheet_box.size();
        overhang.max_side() > SAME_PT
    }

    /// The page's own bounds, in the form's space.
    ///
    /// Where the filter does not scale, it replaces them with a box of the sheet's size round the
    /// same centre. Pages start at the origin, so the centre tells their size.
    fn original_box(&self) -> Rect {
        let spare = self.sheet_box.size() - self.box_on_sheet().size();
        let is_replaced = (self.scale() - 1.0).abs() < 1e-4 && spare.max_side() < SAME_PT;
        let centre = self.form_box.center();
        if is_replaced && centre.x.min(centre.y) > SAME_PT {
            let from_origin = Rect::new(0.0, 0.0, 2.0 * centre.x, 2.0 * centre.y);
            self.form_box.intersect(from_origin)
        } else {
            self.form_box
        }
    }

    /// The turn that the filter added.
    ///
    /// The form's matrix holds the sum of that turn and the page's own `/Rotate`, and nothing in
    /// the file tells them apart. The direction of the page's text does.
    fn unasked_turn(&self, sheet: &Page) -> QuarterTurns {
        let form_turn = QuarterTurns::of(self.to_sheet());
        if form_turn == QuarterTurns::NONE {
            return QuarterTurns::NONE;
        }
        match direction::of_text(&self.form, sheet.resources(), self.fit) {
            Some(text_turn) if text_turn == QuarterTurns::NONE || text_turn.is_sideways() => {
                text_turn
            }
            None if self.may_be_rotated_scan() => QuarterTurns::NONE,
            _ if form_turn.is_sideways() => form_turn,
            // The text is upside down. On the screen it is more likely to have lain on its side.
            Some(_) => QuarterTurns::CLOCKWISE,
            None => QuarterTurns::NONE,
        }
    }

    /// Scanners often store an upright sheet on its side, and set it right with `/Rotate`.
    fn may_be_rotated_scan(&self) -> bool {
        let size = self.original_box().size();
        size.width > size.height && size.height >= OFFICE_SHEET_PT
    }
}
