//! Square matrix codes, such as QR and Data Matrix, whose modules have been shrunk to less than two
//! dots.

use std::ops::{Range, RangeInclusive};

use super::{Lines, PROBE_LINES, is_white};

/// The dots that a module gets, and the fewest from which it can still be read.
const MODULE_DOTS: usize = 2;
const LEAST_MODULE_DOTS: f64 = 1.4;
/// The modules along a side.
const SIDES: RangeInclusive<usize> = 12..=81;
/// The white that a code keeps around it when it grows.
const QUIET_DOTS: usize = 2 * MODULE_DOTS;
/// The most that a dot's grey may differ from what the modules under it would give it, as a share
/// of black.
const MISFIT: f64 = 0.3;

/// Dots and lines.
type Area = [Range<usize>; 2];

/// A grid of `side` by `side` modules from `origin`, in dots.
struct Grid {
    origin: [f64; 2],
    module: [f64; 2],
    side: usize,
}

impl Lines<'_> {
    /// `None` if the ink around these dots of a line is no such code, or has no room to grow.
    pub fn snap_matrix(&mut self, line: usize, ink: Range<usize>) -> Option<()> {
        let old = self.island([ink, line..line + 1])?;
        if old[0].len().abs_diff(old[1].len()) > 1 {
            return None;
        }
        let (grid, modules) = self.read_matrix(&old)?;
        let size = grid.side * MODULE_DOTS;
        let around = |old: &Range<usize>, end: usize| {
            // Where one side is taken, the code grows to the other.
            let starts = [
                (old.start + old.end)
                    .checked_sub(size)
                    .map(|twice| twice / 2),
                Some(old.start),
                old.end.checked_sub(size),
            ];
            starts
                .into_iter()
                .flatten()
                .filter(move |start| *start >= QUIET_DOTS && start + size + QUIET_DOTS <= end)
        };
        let mut places = around(&old[0], self.length)
            .flat_map(|x| around(&old[1], self.count).map(move |y| (x, y)));
        let (left, top) = places.find(|&(left, top)| {
            let reach = |start: usize| start - QUIET_DOTS..start + size + QUIET_DOTS;
            let is_free =
                |x, y| (old[0].contains(&x) && old[1].contains(&y)) || is_white(self.at(y, x));
            reach(top).all(|y| reach(left).all(|x| is_free(x, y)))
        })?;
        for line in old[1].start - 1..old[1].end + 1 {
            self.erase(line, &old[0]);
        }
        for y in 0..size {
            let row = &modules[y / MODULE_DOTS * grid.side..];
            self.write(
                top + y,
                left,
                (0..size).map(|x| if row[x / MODULE_DOTS] { 255 } else { 0 }),
            );
        }
        Some(())
    }

    /// Grows an area until white surrounds it. `None` if it gets too large for a code, meets the
    /// window's edge, or reaches the line that was searched before.
    fn island(&self, [mut dots, mut lines]: Area) -> Option<Area> {
        let searched = lines.start.saturating_sub(PROBE_LINES);
        loop {
            let is_inside = dots.start > 0
                && lines.start > searched
                && dots.end < self.length
                && lines.end < self.count;
            if !is_inside || dots.len().max(lines.len()) > SIDES.end() * MODULE_DOTS {
                return None;
            }
            let in_line = |line: usize| dots.clone().any(|dot| !is_white(self.at(line, dot)));
            let in_column = |dot: usize| lines.clone().any(|line| !is_white(self.at(line, dot)));
            if in_line(lines.start - 1) {
                lines.start -= 1;
            } else if in_line(lines.end) {
                lines.end += 1;
            } else if in_column(dots.start - 1) {
                dots.start -= 1;
            } else if in_column(dots.end) {
                dots.end += 1;
            } else {
                return Some([dots, lines]);
            }
        }
    }

    /// The grid, and the modules on it, that explain every grey of the area.
    fn read_matrix(&self, area: &Area) -> Option<(Grid, Vec<bool>)> {
        let covered = |x: usize, y: usize| f64::from(self.at(y, x)) / 255.0;
        // Each side has a dark module somewhere, and the darkest dot along it shows how far that
        // reaches in.
        let rim = |axis: usize, at: usize| {
            area[1 - axis]
                .clone()
                .map(|along| {
                    if axis == 0 {
                        covered(at, along)
                    } else {
                        covered(along, at)
                    }
                })
                .fold(0.0, f64::max)
        };
        let origin = [0, 1].map(|axis| area[axis].start as f64 + 1.0 - rim(axis, area[axis].start));
        let size = [0, 1]
            .map(|axis| area[axis].end as f64 - 1.0 + rim(axis, area[axis].end - 1) - origin[axis]);
        let grids = SIDES.map(|side| Grid {
            origin,
            module: size.map(|size| size / side as f64),
            side,
        });
        grids
            .filter(|grid| (LEAST_MODULE_DOTS..MODULE_DOTS as f64 - 0.01).contains(&grid.module[0]))
            .find_map(|grid| {
                let middle = |axis: usize, module: usize| {
                    (origin[axis] + (module as f64 + 0.5) * grid.module[axis]) as usize
                };
                let is_dark = |x: usize, y: usize| covered(middle(0, x), middle(1, y)) >= 0.5;
                // A cheap look at three rows spares letters and codes with large modules the full
                // check.
                let rows = [1, 2, 3].map(|quarter| grid.side * quarter / 4);
                let changes = |y: usize| {
                    (1..grid.side)
                        .filter(|&x| is_dark(x - 1, y) != is_dark(x, y))
                        .count()
                };
                if rows.map(changes).iter().sum::<usize>() * 4 < 3 * grid.side {
                    return None;
                }
                let fits = |x: usize, y: usize| {
                    let parts = grid.shares(1, y).flat_map(|(row, down)| {
                        grid.shares(0, x).map(move |(column, across)| {
                            if is_dark(column, row) {
                                across * down
                            } else {
                                0.0
                            }
                        })
                    });
                    (parts.sum::<f64>() - covered(x, y)).abs() < MISFIT
                };
                if !area[1].clone().all(|y| area[0].clone().all(|x| fits(x, y))) {
                    return None;
                }
                let modules: Vec<bool> = (0..grid.side.pow(2))
                    .map(|at| is_dark(at % grid.side, at / grid.side))
                    .collect();
                // A box or a bullet fits every grid. In a code, about every other module differs
                // from the last.
                let changes = modules.windows(2).filter(|pair| pair[0] != pair[1]).count();
                (changes * 3 > modules.len()).then_some((grid, modules))
            })
    }
}

impl Grid {
    /// The modules that lie under a dot along one axis, each with its share of the dot.
    fn shares(&self, axis: usize, dot: usize) -> impl Iterator<Item = (usize, f64)> {
        let (from, module) = (dot as f64 - self.origin[axis], self.module[axis]);
        let first = (from / module) as usize;
        (first..self.side.min(first + 2)).map(move |index| {
            let start = index as f64 * module;
            (
                index,
                ((start + module).min(from + 1.0) - start.max(from)).max(0.0),
            )
        })
    }
}
