//! Finds the colour of the paper, which tells a document from a photograph.

use super::plane::Plane;

/// The least grey that counts as ink.
pub const FAINTEST: u8 = 8;
/// The same where a scanner or lossy compression has left its noise on the paper.
pub const FAINTEST_LOSSY: u8 = 24;
/// A page has at least this share of bare paper. A photograph has less of any one grey.
const LEAST_PAPER: f64 = 0.42;

/// How far the pixels of one flat colour may differ.
pub fn tolerance(is_noisy: bool) -> u8 {
    if is_noisy { 22 } else { 4 }
}

/// The grey of the paper, or `None` for a photograph.
pub fn grey(page: &Plane, is_noisy: bool) -> Option<u8> {
    let mut counts = [0usize; 256];
    // A prime step does not fall into line with the columns.
    for &grey in page.greys.iter().step_by(61) {
        counts[usize::from(grey)] += 1;
    }
    let reach = usize::from(tolerance(is_noisy));
    let near = |grey: usize| grey.saturating_sub(reach)..=255.min(grey + reach);
    let count_near = |grey: usize| counts[near(grey)].iter().sum::<usize>();
    let enough = (LEAST_PAPER * counts.iter().sum::<usize>() as f64) as usize;
    let about = if count_near(0) > enough {
        0
    } else {
        (0..256).max_by_key(|&grey| count_near(grey))?
    };
    let grey = near(about).max_by_key(|&grey| counts[grey])?;
    (count_near(about) > enough).then_some(grey as u8)
}

/// The columns from the first to the last grey of at least `faintest`.
pub fn inked(row: &[u8], faintest: u8) -> Option<std::ops::Range<usize>> {
    const STEP: usize = 64;
    // A maximum has no early exit, so the compiler can take many pixels at once.
    let has_ink = |part: &[u8]| part.iter().fold(0, |most, &grey| grey.max(most)) >= faintest;
    let from = row.chunks(STEP).position(has_ink)? * STEP;
    let to = row.len() - row.rchunks(STEP).position(has_ink)? * STEP;
    let is_ink = |&grey: &u8| grey >= faintest;
    Some(from + row[from..].iter().position(is_ink)?..row[..to].iter().rposition(is_ink)? + 1)
}
