//! Connected-component labelling: runs of pixels are joined with a union-find structure.

use kurbo::Rect;

use super::plane::Plane;
use crate::geometry::bounds;
use crate::nearby::Groups;

/// Pixels of ink side by side in one row.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub y: u32,
    pub start: u32,
    pub end: u32,
}

impl Run {
    pub fn length(self) -> u32 {
        self.end - self.start
    }

    pub fn area(self) -> Rect {
        Rect::new(
            self.start.into(),
            self.y.into(),
            self.end.into(),
            f64::from(self.y + 1),
        )
    }
}

/// A connected blot of ink: a letter, the dot of an i, a frame or a photograph.
#[derive(Clone)]
pub struct Component {
    /// The bounding box, in pixels.
    pub area: Rect,
    /// From top to bottom, and then from left to right.
    pub runs: Vec<Run>,
    /// The number of pixels in the runs.
    pub pixels: f64,
}

impl Component {
    /// The component that these runs make. They must already be in order.
    pub fn new(runs: Vec<Run>) -> Self {
        Self {
            area: bounds(runs.iter().map(|run| run.area())).unwrap_or_default(),
            pixels: runs.iter().map(|run| f64::from(run.length())).sum(),
            runs,
        }
    }

    /// The index of each of its pixels in a plane of this `width`.
    pub fn indices(&self, width: usize) -> impl Iterator<Item = usize> + Clone {
        self.runs.iter().flat_map(move |run| {
            let row = run.y as usize * width;
            row + run.start as usize..row + run.end as usize
        })
    }

    /// The share of its rectangle that is ink.
    pub fn density(&self) -> f64 {
        self.pixels / self.area.area()
    }

    /// How many strokes a horizontal line through the component meets, on average.
    pub fn crossings(&self) -> f64 {
        self.runs.len() as f64 / self.area.height()
    }
}

impl Plane {
    /// The components of the pixels whose indices are `wanted`.
    pub fn components(&self, wanted: impl Fn(usize) -> bool) -> Vec<Component> {
        connect(
            self.runs(|_, x| x, |x, y| wanted(y * self.width + x), usize::MAX)
                .unwrap_or_default(),
        )
    }

    /// The components of the pixels at (x, y) that are ink, which no blank pixel is. `None` if they
    /// have more than `most_runs`.
    pub fn inked_components(
        &self,
        is_ink: impl Fn(usize, usize) -> bool,
        most_runs: usize,
    ) -> Option<Vec<Component>> {
        self.runs(skip_blank, is_ink, most_runs).map(connect)
    }

    fn runs(
        &self,
        skip: impl Fn(&[u8], usize) -> usize,
        wanted: impl Fn(usize, usize) -> bool,
        most: usize,
    ) -> Option<Vec<Run>> {
        let mut runs = Vec::new();
        for y in 0..self.height() {
            let row = self.row(y);
            let mut x = skip(row, 0);
            while x < row.len() {
                let start = x;
                while x < row.len() && wanted(x, y) {
                    x += 1;
                }
                if x > start {
                    runs.push(Run {
                        y: y as u32,
                        start: start as u32,
                        end: x as u32,
                    });
                }
                x = skip(row, row.len().min(x + 1));
            }
            if runs.len() > most {
                return None;
            }
        }
        Some(runs)
    }
}

/// The first pixel from `x` on that is not blank, or the row's length.
pub fn skip_blank(row: &[u8], mut x: usize) -> usize {
    while let Some(&pixels) = row[x..].first_chunk::<16>() {
        let pixels = u128::from_le_bytes(pixels);
        if pixels != 0 {
            return x + pixels.trailing_zeros() as usize / 8;
        }
        x += 16;
    }
    x + row[x..].iter().take_while(|&&grey| grey == 0).count()
}

/// Joins runs that touch, also at a corner. They must come row by row, from left to right.
pub fn connect(runs: Vec<Run>) -> Vec<Component> {
    let mut groups = Groups::new(runs.len());
    // The first run that may still touch one in the row below it.
    let mut first = 0;
    for (index, run) in runs.iter().enumerate() {
        while (runs[first].y + 1, runs[first].end) < (run.y, run.start) {
            first += 1;
        }
        let mut above = first;
        while runs[above].y + 1 == run.y && runs[above].start <= run.end {
            groups.join(above, index);
            above += 1;
        }
    }
    groups
        .gather(runs)
        .into_iter()
        .map(Component::new)
        .collect()
}

/// The vertical runs of a component that are at least `least` long, with x and y exchanged.
pub fn columns_of(component: &Component, least: f64) -> Vec<Run> {
    let left = component.area.x0 as u32;
    let mut open: Vec<Run> = (left..component.area.x1 as u32)
        .map(|y| Run {
            y,
            start: 0,
            end: 0,
        })
        .collect();
    let mut runs = Vec::new();
    let is_long = |run: &Run| f64::from(run.length()) >= least;
    for run in &component.runs {
        for column in &mut open[(run.start - left) as usize..(run.end - left) as usize] {
            if column.end != run.y {
                if is_long(column) {
                    runs.push(*column);
                }
                column.start = run.y;
            }
            column.end = run.y + 1;
        }
    }
    runs.extend(open.into_iter().filter(is_long));
    runs.sort_by_key(|run| (run.y, run.start));
    runs
}

/// With x and y exchanged.
pub fn transposed(area: Rect) -> Rect {
    Rect::new(area.y0, area.x0, area.y1, area.x1)
}
