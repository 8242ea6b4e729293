//! Reads a QR, Data Matrix or Aztec code that fills an area.

use kurbo::{Affine, Rect, Size};

use super::cells::{Crossings, SAMPLES, Tones};
use super::lattice::Lattice;
use super::{Found, cells, decode, lattice};
use crate::codes::code::{Code, Logo, Shape, Symbol};
use crate::geometry::{Span, Turn, bounds, long_side, quantile, short_side, stretching};
use crate::image::paper::inked;
use crate::image::plane::Plane;
use crate::measures::{HALF_INK, MOSTLY};

/// The modules along a side, from the smallest Data Matrix to the largest QR code.
const FEWEST_MODULES: f64 = 7.5;
const MOST_MODULES: f64 = 179.0;
/// A line through the smallest code crosses this many edges.
const FEWEST_EDGES: f64 = 3.2;
/// A row and a column of the smallest code together cross this many edges, which is more than in
/// most letters.
const FEWEST_EDGES_BOTH_WAYS: f64 = 8.4;
/// Modules of fewer pixels may be misread, which uses up the code's error correction.
const SURE_PITCH: f64 = 1.9;
/// The greys from which a module is dark, so that a grey over it counts once as ink and once as
/// paper.
const OVERPRINT_LEVELS: [u8; 2] = [48, 200];
/// The pixels that a logo keeps along one side of a module.
const LOGO_PIXELS: usize = 8;
/// Modules are also read as dark from these greys on, for ink that fades or has spread.
const OTHER_LEVELS: [u8; 3] = [72, 190, 230];

/// The share of a code that is ink. It is a half, but for ink that spreads or fades.
const COVERAGE: std::ops::Range<f64> = 0.28..0.83;
/// About every second module differs from the one before it, so a line has at least this many for
/// each edge.
const LEAST_MODULES_TO_AN_EDGE: f64 = 1.45;
/// A line has at most this many modules for each edge, as in a code with much padding.
const MOST_MODULES_TO_AN_EDGE: f64 = 3.2;
/// The width of a module over its height. A code may have been stretched this far.
const MODULE_SHAPE: std::ops::Range<f64> = 0.75..1.33;
/// What does not decode is a code only if its sides differ by less than this factor.
const SQUARE: f64 = 1.1;
/// An undecoded code has more than this many modules along a side. An ideograph has fewer.
const LEAST_UNREAD_MODULES: f64 = 11.5;
/// An undecoded code has more than this share of ink. Text has less.
const LEAST_UNREAD_COVERAGE: f64 = 0.36;
/// An undecoded code's edges fit their lattice better than this, from 0 to 1. A worse fit may be
/// chance.
const SURE_FIT: f64 = 0.6;
/// An undecoded code's modules have more than this many pixels, since single pixels fit any
/// lattice.
const LEAST_UNREAD_PITCH: f64 = 1.3;
/// A code's area is widened by this many pixels, so that its outer modules are not rounded away.
const RIM_PIXELS: f64 = 0.3;
/// An outer row of modules that has none darker than this grey is blank paper.
const RIM_LEVEL: u8 = 140;
/// A module of these greys is neither ink nor paper, and only a decoder could settle it.
const UNCLEAR: std::ops::Range<u8> = 100..156;
/// A logo's modules are this many greys more uneven than the code's own. The margin is needed
/// because sharp modules are not uneven at all.
const LOGO_MISFIT: f64 = 12.0;
/// A logo's modules are also this many times as uneven, since blur makes all modules uneven.
const LOGO_MISFIT_FACTOR: f64 = 1.3;
/// The code's own unevenness is that which this share of its outer modules stay under. The rest may
/// be specks.
const USUAL_MISFIT: f64 = 0.97;
/// Fewer uneven modules than this are specks.
const LEAST_LOGO_MODULES: usize = 3;

/// A lattice for each direction, and the modules that they give.
struct Grid {
    area: Rect,
    /// [`SAMPLES`] pixels to a module each way.
    samples: Plane,
}

pub fn read(plane: &Plane, area: Rect, found: &mut Found) -> Option<()> {
    let tones = Tones::of(plane, area).filter(|tones| COVERAGE.contains(&tones.coverage))?;
    let [in_rows, in_columns] =
        [Turn::None, Turn::Clockwise].map(|turn| Crossings::of(plane, area, turn, tones));
    if in_rows.per_line + in_columns.per_line < FEWEST_EDGES_BOTH_WAYS {
        return None;
    }
    let lattices = |crossings: Crossings, length: f64| {
        // About every second module differs from the one before it.
        let edges = Some(crossings.per_line).filter(|&edges| edges >= FEWEST_EDGES)?;
        let modules = FEWEST_MODULES.max(LEAST_MODULES_TO_AN_EDGE * edges)
            ..MOST_MODULES.min(MOST_MODULES_TO_AN_EDGE * edges);
        let lattices = lattice::fit(&crossings.edges, length, modules);
        (!lattices.is_empty()).then_some(lattices)
    };
    let (columns, rows) = (
        lattices(in_rows, area.width())?,
        lattices(in_columns, area.height())?,
    );
    let mut pairs = Vec::new();
    for across in &columns {
        for down in &rows {
            let is_good = across.fit > MOSTLY * columns[0].fit && down.fit > MOSTLY * rows[0].fit;
            if is_good && MODULE_SHAPE.contains(&(across.pitch / down.pitch)) {
                pairs.push((across, down));
            }
        }
    }
    for &(across, down) in &pairs {
        let Some(grid) = Grid::new(plane, area, across, down, tones) else {
            continue;
        };
        if let Some(mut symbol) = grid.decoded() {
            symbol.logo = grid.logo(plane, &symbol.cells, tones);
            found.add(Code::new(grid.area, Turn::None, symbol));
            if across.pitch < SURE_PITCH {
                found.doubt(grid.area, across.pitch);
            }
            return Some(());
        }
    }
    let &(across, down) = pairs.first()?;
    let is_square = long_side(area) < SQUARE * short_side(area);
    if is_square
        && area.width() > LEAST_UNREAD_MODULES * across.pitch
        && tones.coverage > LEAST_UNREAD_COVERAGE
    {
        found.doubt(area, across.pitch);
        let grid = Grid::new(plane, area, across, down, tones)?;
        if across.fit.min(down.fit) > SURE_FIT && across.pitch > LEAST_UNREAD_PITCH {
            found.seen.extend(grid.has_pattern().then_some(grid.area));
            found.add(Code::new(grid.area, Turn::None, grid.by_looks()?));
        }
    }
    None
}

impl Grid {
    fn new(
        plane: &Plane,
        area: Rect,
        across: &Lattice,
        down: &Lattice,
        tones: Tones,
    ) -> Option<Self> {
        // The area is only known to a pixel, so the grid may get a blank rim, which is cut off.
        let (x, columns) = across.within(Span::across(area.inset(RIM_PIXELS)));
        let (y, rows) = down.within(Span::down(area.inset(RIM_PIXELS)));
        if columns.min(rows) < FEWEST_MODULES as usize {
            return None;
        }
        let outer = Rect::new(x.start, y.start, x.end, y.end);
        let size = Size::new(columns as f64, rows as f64) * SAMPLES as f64;
        let samples = cells::resampled(plane, outer, size, tones);
        let middles = cells::middles(&samples);
        let inked_rows = (0..rows).filter_map(|y| {
            let ink = inked(middles.row(y), RIM_LEVEL)?;
            Some(Rect::new(
                ink.start as f64,
                y as f64,
                ink.end as f64,
                y as f64 + 1.0,
            ))
        });
        let inner = bounds(inked_rows)?;
        let to_plane = Affine::new([across.pitch, 0.0, 0.0, down.pitch, x.start, y.start]);
        Some(Self {
            area: to_plane.transform_rect_bbox(inner),
            samples: samples.crop(inner.scale_from_origin(SAMPLES as f64)),
        })
    }

    fn decoded(&self) -> Option<Symbol> {
        let middles = cells::middles(&self.samples);
        let sharp = cells::sharpened(&middles);
        let mut tried: Vec<Vec<u8>> = Vec::new();
        let levels = [HALF_INK].into_iter().chain(OTHER_LEVELS);
        for (greys, level) in [(&sharp, HALF_INK)]
            .into_iter()
            .chain(levels.map(|it| (&middles, it)))
        {
            let cells = cells::settled(greys, level);
            if tried.contains(&cells.greys) {
                continue;
            }
            if let Some(reading) = decode::matrix(&cells) {
                return Some(Symbol::grid(Shape::Matrix, cells, Some(reading)));
            }
            tried.push(cells.greys);
        }
        None
    }

    /// Whether these are the modules of a known kind of code, though they do not decode.
    fn has_pattern(&self) -> bool {
        let middles = cells::middles(&self.samples);
        let cells = OVERPRINT_LEVELS.map(|level| cells::settled(&middles, level));
        cells.iter().any(decode::has_pattern) && cells.iter().any(cells::are_random)
    }

    /// The modules of a kind of code that the decoder does not know.
    fn by_looks(&self) -> Option<Symbol> {
        let middles = cells::middles(&self.samples);
        let cells = cells::settled(&cells::sharpened(&middles), HALF_INK);
        let is_clear = !middles.greys.iter().any(|grey| UNCLEAR.contains(grey));
        (is_clear && cells::are_random(&cells)).then(|| Symbol::grid(Shape::Matrix, cells, None))
    }

    /// How far the inner samples of a module are from its one grey, on average.
    fn misfit(&self, cells: &Plane, x: usize, y: usize) -> f64 {
        let mut sum = 0;
        for down in 1..SAMPLES - 1 {
            for &grey in &self.samples.row(y * SAMPLES + down)[x * SAMPLES + 1..][..SAMPLES - 2] {
                sum += usize::from(grey.abs_diff(cells.row(y)[x]));
            }
        }
        sum as f64 / (SAMPLES - 2).pow(2) as f64
    }

    /// What lies in the middle of the code and is not made of modules.
    fn logo(&self, plane: &Plane, cells: &Plane, tones: Tones) -> Option<Logo> {
        let whole = cells.area();
        let middle = Rect::from_center_size(whole.center(), whole.size() * 0.5);
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for at in 0..cells.greys.len() {
            let misfit = self.misfit(cells, at % cells.width, at / cells.width);
            if middle.contains(cells.point(at)) {
                inside.push((at, misfit));
            } else {
                outside.push(misfit);
            }
        }
        let limit = LOGO_MISFIT + LOGO_MISFIT_FACTOR * quantile(outside, USUAL_MISFIT)?;
        inside.retain(|&(_, misfit)| misfit > limit);
        if inside.len() < LEAST_LOGO_MODULES {
            return None;
        }
        let mut hidden = Plane::blank(cells.width, cells.height());
        for &(at, _) in &inside {
            hidden.greys[at] = 255;
        }
        let hidden = hidden.dilated(1);
        let near = |&(at, _): &(usize, f64)| {
            Rect::from_center_size(cells.point(at), (1.0, 1.0)).inset(1.0)
        };
        let area = bounds(inside.iter().map(near))?.intersect(whole);
        let to_plane = stretching(whole, self.area);
        let size = area.size() * LOGO_PIXELS as f64;
        let mut pixels = cells::resampled(plane, to_plane.transform_rect_bbox(area), size, tones);
        // The modules in the corners around a round logo stay sharp.
        let (hidden, cells) = (hidden.crop(area), cells.crop(area));
        for y in 0..pixels.height() {
            for (x, grey) in pixels.row_mut(y).iter_mut().enumerate() {
                if hidden.row(y / LOGO_PIXELS)[x / LOGO_PIXELS] == 0 {
                    *grey = cells.row(y / LOGO_PIXELS)[x / LOGO_PIXELS];
                }
            }
        }
        Some(Logo { area, pixels })
    }
}
