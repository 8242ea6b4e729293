//! Goes into a copy of `crates/reflow`, where it multiplies the numbers that `MOVED` names.
//!
//! `MOVED="3*4 17*0.25"` moves the fourth and the eighteenth. Each number that is read is reported
//! once on the standard output, after a NUL.

use std::io::Write;
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

const COUNT: usize = 0; // COUNT

static IS_READ: [AtomicBool; COUNT] = [const { AtomicBool::new(false) }; COUNT];
static FACTORS: LazyLock<[f64; COUNT]> = LazyLock::new(|| {
    let mut factors = [1.0; COUNT];
    for pair in std::env::var("MOVED").unwrap().split_whitespace() {
        let (id, factor) = pair.split_once('*').unwrap();
        factors[id.parse::<usize>().unwrap()] = factor.parse().unwrap();
    }
    factors
});

/// `id` is that of the constant's first number.
pub fn at<T: Constant>(id: usize, value: T) -> T {
    value.moved(id)
}

pub trait Constant: Sized {
    fn moved(self, id: usize) -> Self;
}

macro_rules! numbers {
    ($($kind:ty)*) => {$(
        impl Constant for $kind {
            #[inline]
            fn moved(self, id: usize) -> Self {
                if !IS_READ[id].load(Ordering::Relaxed) {
                    IS_READ[id].store(true, Ordering::Relaxed);
                    writeln!(std::io::stdout(), "\0{id}").unwrap();
                }
                (self as f64 * FACTORS[id]) as Self
            }
        }
    )*};
}
numbers!(f32 f64 u8 u32 i32 usize);

impl<T: Constant> Constant for (T, T) {
    fn moved(self, id: usize) -> Self {
        (self.0.moved(id), self.1.moved(id + 1))
    }
}

impl<T: Constant> Constant for Range<T> {
    fn moved(self, id: usize) -> Self {
        self.start.moved(id)..self.end.moved(id + 1)
    }
}

impl<T: Constant + Copy> Constant for RangeInclusive<T> {
    fn moved(self, id: usize) -> Self {
        self.start().moved(id)..=self.end().moved(id + 1)
    }
}

impl<T: Constant + Copy, const N: usize> Constant for [T; N] {
    fn moved(self, id: usize) -> Self {
        std::array::from_fn(|at| self[at].moved(id + at))
    }
}
