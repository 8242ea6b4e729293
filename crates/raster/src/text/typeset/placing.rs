//! Where a picture or a line stands across the head.

pub(crate) use dotline_reflow::Align;

use super::Dots;
use crate::Head;

/// Where something of this `width` starts.
pub(crate) fn indent(align: Align, width: usize, room: usize) -> usize {
    let spare = room.saturating_sub(width);
    match align {
        Align::Left => 0,
        Align::Centre => spare / 2,
        Align::Right => spare,
    }
}

/// The rows of the head with a picture in them, which must not be wider than the head.
pub(crate) fn place(
    head: &Head,
    align: Align,
    width: usize,
    rows: usize,
    is_black: impl Fn(usize, usize) -> bool,
) -> Dots {
    let left = indent(align, width, head.dots);
    let mut dots = vec![vec![0; head.stride()]; rows];
    for (y, row) in dots.iter_mut().enumerate() {
        for x in (0..width).filter(|&x| is_black(x, y)) {
            row[(left + x) / 8] |= 0x80 >> ((left + x) % 8);
        }
    }
    dots
}
