//! Rows of dots turned into columns.

/// The rows of a bitmap as columns of bits.
pub(super) struct Columns {
    dots: usize,
    /// For each 32 rows, a word for each dot, with the top row in bit 0.
    words: Vec<u32>,
}

impl Columns {
    pub fn new(rows: &[u8], stride: usize) -> Self {
        let dots = stride * 8;
        let mut words = vec![0; rows.len().div_ceil(32 * stride) * dots];
        for (index, eight_rows) in rows.chunks(8 * stride).enumerate() {
            let words = &mut words[index / 4 * dots..][..dots];
            for (x, words) in words.chunks_exact_mut(8).enumerate() {
                let bytes = eight_rows[x..].iter().step_by(stride);
                let block = bytes
                    .rev()
                    .fold(0, |block, &byte| block << 8 | u64::from(byte));
                if block != 0 {
                    for (word, column) in words.iter_mut().zip(transpose(block).to_be_bytes()) {
                        *word |= u32::from(column) << (index % 4 * 8);
                    }
                }
            }
        }
        Self { dots, words }
    }

    /// Each column from row `top` down, with that row in bit 0. At most 33 rows, or 64 from a
    /// multiple of 32.
    pub fn window(&self, top: usize, rows: usize) -> Vec<u64> {
        let word = |at: usize| {
            u64::from(
                self.words
                    .get(top / 32 * self.dots + at)
                    .copied()
                    .unwrap_or(0),
            )
        };
        (0..self.dots)
            .map(|x| (word(x) | word(self.dots + x) << 32) >> (top % 32) & ((1 << rows) - 1))
            .collect()
    }
}

/// Mirrors an 8 by 8 block of bits about its diagonal.
fn transpose(mut block: u64) -> u64 {
    for (shift, mask) in [
        (7, 0x00aa_00aa_00aa_00aa),
        (14, 0x0000_cccc_0000_cccc),
        (28, 0x0000_0000_f0f0_f0f0),
    ] {
        let swapped = (block ^ block >> shift) & mask;
        block ^= swapped ^ swapped << shift;
    }
    block
}
