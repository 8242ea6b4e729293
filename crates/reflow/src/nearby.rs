//! Finds the rectangles near a place without looking at all of them, and gathers things into
//! groups.

use std::ops::RangeInclusive;

use kurbo::Rect;

use crate::geometry::{bounds, long_side};

/// The most squares along one side, which bounds the memory.
const MOST_SQUARES: f64 = 512.0;

/// A grid of squares, each with the rectangles that reach into it.
pub struct Nearby {
    areas: Vec<Rect>,
    extent: Rect,
    side: f64,
    columns: usize,
    squares: Vec<Vec<usize>>,
}

impl Nearby {
    /// The grid has about as many squares as there are `areas`.
    pub fn new(areas: Vec<Rect>) -> Self {
        let extent = bounds(areas.iter().copied()).unwrap_or_default();
        let side = (extent.area() / areas.len().max(1) as f64).sqrt();
        let side = side.max(long_side(extent) / MOST_SQUARES).max(1.0);
        let columns = (extent.width() / side) as usize + 1;
        let rows = (extent.height() / side) as usize + 1;
        let squares = vec![Vec::new(); columns * rows];
        let mut grid = Self {
            areas,
            extent,
            side,
            columns,
            squares,
        };
        for index in 0..grid.areas.len() {
            let (across, down) = grid.squares_under(grid.areas[index]);
            for y in down {
                for x in across.clone() {
                    grid.squares[y * columns + x].push(index);
                }
            }
        }
        grid
    }

    fn squares_under(&self, area: Rect) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
        let Rect { x0, y0, x1, y1 } = self.extent;
        let column = |x: f64| ((x.min(x1) - x0) / self.side) as usize;
        let row = |y: f64| ((y.min(y1) - y0) / self.side) as usize;
        (
            column(area.x0)..=column(area.x1),
            row(area.y0)..=row(area.y1),
        )
    }

    /// The indices, in order, of the rectangles that touch `area`.
    pub fn touching(&self, area: Rect) -> Vec<usize> {
        let mut found = Vec::new();
        let (across, down) = self.squares_under(area);
        for y in down {
            for x in across.clone() {
                for &index in &self.squares[y * self.columns + x] {
                    if self.areas[index].overlaps(area) {
                        found.push(index);
                    }
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// Single-linkage clustering: the bounds of each group of areas that `gap` or less parts.
pub fn clusters(areas: Vec<Rect>, gap: f64) -> Vec<Rect> {
    let nearby = Nearby::new(areas.clone());
    let mut groups = Groups::new(areas.len());
    for (index, area) in areas.iter().enumerate() {
        for other in nearby.touching(area.inset(gap)) {
            groups.join(index, other);
        }
    }
    groups
        .gather(areas)
        .into_iter()
        .filter_map(bounds)
        .collect()
}

/// A union-find structure over the numbers from 0.
pub struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    pub fn new(count: usize) -> Self {
        Self {
            parents: (0..count).collect(),
        }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// Sorts `items`, one for each number, into their groups. The order of the items is kept.
    pub fn gather<T>(mut self, items: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        let mut places = vec![0; self.parents.len()];
        let mut groups: Vec<Vec<T>> = Vec::new();
        for (member, item) in items.into_iter().enumerate() {
            // A root is the lowest number of its group, so it comes first.
            let root = self.root(member);
            if root == member {
                places[root] = groups.len();
                groups.push(Vec::new());
            }
            groups[places[root]].push(item);
        }
        groups
    }
}
