//! Grey-scale erosion and dilation with a square.

use super::plane::Plane;

impl Plane {
    /// Each pixel becomes the lightest within `reach` of it.
    pub fn eroded(&self, reach: usize) -> Self {
        self.pick_nearby(reach, u8::min)
    }

    /// Each pixel becomes the darkest within `reach` of it.
    pub fn dilated(&self, reach: usize) -> Self {
        self.pick_nearby(reach, u8::max)
    }

    fn pick_nearby(&self, reach: usize, pick: impl Fn(u8, u8) -> u8) -> Self {
        let merge = |into: &mut [u8], from: &[u8]| {
            for (into, &from) in into.iter_mut().zip(from) {
                *into = pick(*into, from);
            }
        };
        let mut picked = self.clone();
        let mut column = vec![0; self.width];
        for y in 0..self.height() {
            column.copy_from_slice(self.row(y));
            for near in y.saturating_sub(reach)..self.height().min(y + reach + 1) {
                merge(&mut column, self.row(near));
            }
            let row = picked.row_mut(y);
            row.copy_from_slice(&column);
            for step in 1..self.width.min(reach + 1) {
                merge(row, &column[step..]);
                merge(&mut row[step..], &column);
            }
        }
        picked
    }
}
