//! Where the ink of a page is. Lengths are millimetres from the page's top left corner.

use dotline_reflow::{FAINTEST, Turn, bounds, inked};
use hayro::kurbo::{Affine, Rect, Size};

use crate::options::Orientation;

/// The least grey that counts as ink where a scanner or lossy compression has left its noise.
pub(crate) const FAINTEST_LOSSY: u8 = 24;
/// Text under this size is hard to read from a thermal head.
pub(crate) const SMALL_TEXT_PT: f64 = 6.0;

/// A picture ripples if its sampled rows have this many faint specks, and one for every so many
/// edges of ink.
const LEAST_SPECKS: usize = 12;
const EDGES_TO_A_SPECK: usize = 16;

/// Browsers put their header and footer within this distance of the paper's edge.
const MARGIN_MM: f64 = 13.0;
const RUNNING_LINE_MM: f64 = 5.0;
/// The tallest header or footer line on a page that has been shrunk, margins and all, into the
/// middle of another.
const SHRUNK_RUNNING_LINE_MM: f64 = 1.5;
/// Ink that is further apart than this along a header belongs to two of its fields.
const FIELD_GAP_MM: f64 = 6.0;
/// A blank that is taller than this parts two lines of text.
const LINE_GAP_MM: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A page with a physical size.
    Sheet,
    /// Pixels, each taken to be as large as a dot.
    Image,
}

pub(crate) struct Survey {
    pub kind: Kind,
    pub size: Size,
    /// All ink but the header and the footer. `None` on a blank page.
    pub body: Option<Rect>,
    /// The fields of a lone line at the top, from left to right.
    pub header: Vec<Rect>,
    pub footer: Vec<Rect>,
    /// The usual size and direction of the text, if the format provides them.
    pub text: Option<UsualText>,
    /// The size of a pixel, if the page is made of pixels.
    pub pixel_mm: Option<f64>,
    /// A picture takes much of the page, and may hold text that the format does not list.
    pub has_large_picture: bool,
    /// It has no picture, no font of bars, and too few shapes for a barcode.
    pub is_only_text: bool,
    /// It has a picture, or a fill that is not black.
    pub may_have_shading: bool,
    /// It has no one colour of paper, so there is no text to look for.
    pub is_photograph: bool,
    /// Some of its vector graphics are in colour.
    pub has_colours: bool,
    /// A person had a print system turn the page before it came here.
    pub is_turned_on_request: bool,
    /// The pictures whose paper carries noise.
    pub lossy: Vec<Rect>,
}

/// What most of a page's characters are like.
#[derive(Clone, Copy)]
pub(crate) struct UsualText {
    pub points: f64,
    /// The turn that brings the characters upright.
    pub turn: Turn,
}

impl Survey {
    pub fn ink(&self) -> Option<Rect> {
        bounds(
            self.body
                .iter()
                .chain(&self.header)
                .chain(&self.footer)
                .copied(),
        )
    }
}

/// The size of a page after `orientation-requested`, and the transform that turns it.
pub(crate) fn turn(size: Size, orientation: Orientation) -> (Size, Affine) {
    let Size { width, height } = size;
    match orientation {
        Orientation::Portrait => (size, Affine::IDENTITY),
        Orientation::Landscape => (
            Size::new(height, width),
            Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, width]),
        ),
        Orientation::ReverseLandscape => (
            Size::new(height, width),
            Affine::new([0.0, 1.0, -1.0, 0.0, height, 0.0]),
        ),
        Orientation::ReversePortrait => (size, Affine::new([-1.0, 0.0, 0.0, -1.0, width, height])),
    }
}

/// Whether the paper of a picture has the grain of a scan or a photograph, or the ripples that
/// lossy compression leaves around edges. `greys` gives the ink of a row.
pub(crate) fn is_grainy(width: usize, height: usize, greys: impl Fn(usize, &mut [u8])) -> bool {
    let [mut above, mut row, mut below] = [(); 3].map(|()| vec![0; width]);
    let (mut paper, mut uneven, mut edges, mut specks) = (0, 0, 0, 0);
    // An odd step meets every row of JPEG's blocks.
    for y in (0..height).step_by(height.div_ceil(64) | 1) {
        greys(y, &mut row);
        for pair in row.windows(2) {
            if pair[0].max(pair[1]) < FAINTEST_LOSSY {
                paper += 1;
                uneven += usize::from(pair[0] != pair[1]);
            }
            edges += usize::from(pair[0] < 128 && pair[1] >= 128);
        }
        if y > 0 && y + 1 < height {
            greys(y - 1, &mut above);
            greys(y + 1, &mut below);
            specks += count_specks(&above, &row, &below);
        }
    }
    uneven * 8 > paper
        || (specks >= LEAST_SPECKS && specks * EDGES_TO_A_SPECK > edges && edges * 4 > specks)
}

/// Counts the faint pixels of `row` that are darker than all eight around them, as no pixel of a
/// pale line is.
fn count_specks(above: &[u8], row: &[u8], below: &[u8]) -> usize {
    let mut count = 0;
    for x in 1..row.len().saturating_sub(1) {
        if (FAINTEST..2 * FAINTEST_LOSSY).contains(&row[x]) {
            let sides = [row[x - 1], row[x + 1]];
            let mut around = above[x - 1..=x + 1]
                .iter()
                .chain(&below[x - 1..=x + 1])
                .chain(&sides);
            count += usize::from(around.all(|&grey| grey < row[x]));
        }
    }
    count
}

/// Collects the marks on a page.
pub(crate) struct Surveyor {
    kind: Kind,
    size: Size,
    marks: Vec<Rect>,
    pub has_colours: bool,
    pub text: Option<UsualText>,
    pub pixel_mm: Option<f64>,
    pub lossy: Vec<Rect>,
}

impl Surveyor {
    pub fn new(kind: Kind, size: Size) -> Self {
        Self {
            kind,
            size,
            marks: Vec::new(),
            has_colours: false,
            text: None,
            pixel_mm: None,
            lossy: Vec::new(),
        }
    }

    pub fn mark(&mut self, mark: Rect) {
        let page = self.size.to_rect();
        if !mark.is_finite() || !mark.overlaps(page) {
            return;
        }
        let mark = mark.intersect(page);
        match self.marks.last_mut() {
            Some(last) if last.inflate(1.0, 0.01).overlaps(mark) => *last = last.union(mark),
            _ => self.marks.push(mark),
        }
    }

    /// Marks the ink of `rows`, which all hold these pixels.
    pub fn pixels(&mut self, rows: std::ops::Range<usize>, row: &[u8], pixel: Size) {
        self.pixel_mm = Some(pixel.min_side());
        let faintest = if self.lossy.is_empty() {
            FAINTEST
        } else {
            FAINTEST_LOSSY
        };
        let (top, bottom) = (
            rows.start as f64 * pixel.height,
            rows.end as f64 * pixel.height,
        );
        let has_fields = self.kind == Kind::Sheet
            && (bottom <= MARGIN_MM || top >= self.size.height - MARGIN_MM);
        let step = if has_fields {
            (FIELD_GAP_MM / pixel.width) as usize
        } else {
            row.len()
        }
        .max(1);
        for (index, part) in row.chunks(step).enumerate() {
            if let Some(ink) = inked(part, faintest) {
                let x = |column: usize| (index * step + column) as f64 * pixel.width;
                self.mark(Rect::new(x(ink.start), top, x(ink.end), bottom));
            }
        }
    }

    pub fn finish(self) -> Survey {
        let Self {
            kind,
            size,
            mut marks,
            has_colours,
            text,
            pixel_mm,
            lossy,
        } = self;
        marks.sort_by(|a, b| a.y0.total_cmp(&b.y0));
        let mut lines = text_lines(&marks);
        let is_shrunk = text.is_some_and(|text| text.points < SMALL_TEXT_PT);
        let is_running = |line: &[Rect]| {
            bounds(line.iter().copied()).is_some_and(|line| {
                let in_margin = line.y1 <= MARGIN_MM || line.y0 >= size.height - MARGIN_MM;
                (in_margin && line.height() <= RUNNING_LINE_MM)
                    || (is_shrunk && line.height() <= SHRUNK_RUNNING_LINE_MM)
            })
        };
        let mut take = |last: bool| {
            let index = if last {
                lines.len().saturating_sub(1)
            } else {
                0
            };
            let found = kind == Kind::Sheet && lines.len() > 1 && is_running(lines[index]);
            if found {
                fields(lines.remove(index))
            } else {
                Vec::new()
            }
        };
        let (footer, header) = (take(true), take(false));
        Survey {
            kind,
            size,
            body: bounds(lines.into_iter().flatten().copied()),
            header,
            footer,
            text,
            pixel_mm,
            has_large_picture: false,
            is_only_text: false,
            may_have_shading: true,
            is_photograph: false,
            has_colours,
            is_turned_on_request: false,
            lossy,
        }
    }
}

/// Groups marks, which are sorted by their tops, where no blank row parts them.
fn text_lines(marks: &[Rect]) -> Vec<&[Rect]> {
    let mut lines = Vec::new();
    let (mut start, mut bottom) = (0, f64::MIN);
    for (index, mark) in marks.iter().enumerate() {
        if index > 0 && mark.y0 > bottom + LINE_GAP_MM {
            lines.push(&marks[start..index]);
            start = index;
        }
        bottom = bottom.max(mark.y1);
    }
    if start < marks.len() {
        lines.push(&marks[start..]);
    }
    lines
}

fn fields(line: &[Rect]) -> Vec<Rect> {
    let mut marks = line.to_vec();
    marks.sort_by(|a, b| a.x0.total_cmp(&b.x0));
    let mut fields: Vec<Rect> = Vec::new();
    for mark in marks {
        match fields.last_mut() {
            Some(field) if mark.x0 <= field.x1 + FIELD_GAP_MM => *field = field.union(mark),
            _ => fields.push(mark),
        }
    }
    fields
}
