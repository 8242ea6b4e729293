//! The colour of the paper, of a whole page or round an area, and what stands out from it.

use kurbo::Rect;

use super::plane::Plane;
use crate::geometry::median;

/// The least grey that counts as ink.
pub const FAINTEST: u8 = 8;
/// Where a scanner or lossy compression has left its noise, ink is this many greys darker than paper.
pub const STANDS_OUT_FROM_NOISE: u8 = 40;
/// A ground from this grey on may carry light text.
pub const DARK_GROUND: u8 = 56;
/// A ground up to this grey may carry dark text.
const LIGHT_GROUND: u8 = 200;
/// A page has at least this share of bare paper. A photograph has less of any one grey.
const LEAST_PAPER: f64 = 0.42;

/// A page counts as white with only this share of white pixels, if its `FLAT_GREYS` commonest greys
/// make up `FLAT_SHARE` of it. No photograph is that flat.
const LEAST_WHITE: f64 = 0.1;
const FLAT_GREYS: usize = 4;
const FLAT_SHARE: f64 = 0.75;

/// The pixels of one flat colour differ by up to this many greys in a scan or a JPEG.
const NOISY_TOLERANCE: u8 = 22;
/// On a clean page they differ by up to this many, which is the rounding of colours.
const CLEAN_TOLERANCE: u8 = 4;
/// One pixel in this many is counted. A prime does not fall into line with the columns.
const SAMPLE_STEP: usize = 61;
/// Frames, captions and bearer bars may take all but one in this many parts of an area's edge.
const EDGE_PARTS: usize = 8;

/// How far the pixels of one flat colour may differ.
pub fn tolerance(is_noisy: bool) -> u8 {
    if is_noisy {
        NOISY_TOLERANCE
    } else {
        CLEAN_TOLERANCE
    }
}

/// The grey of the paper, or `None` for a photograph.
pub fn grey(page: &Plane, is_noisy: bool) -> Option<u8> {
    let mut counts = [0usize; 256];
    for &grey in page.greys.iter().step_by(SAMPLE_STEP) {
        counts[usize::from(grey)] += 1;
    }
    let reach = usize::from(tolerance(is_noisy));
    let near = |grey: usize| grey.saturating_sub(reach)..=255.min(grey + reach);
    let count_near = |grey: usize| counts[near(grey)].iter().sum::<usize>();
    let enough = (LEAST_PAPER * counts.iter().sum::<usize>() as f64) as usize;
    // A shaded table or a dark card may fill most of the inked part of a white page.
    let mut commonest = counts;
    commonest.sort_unstable();
    let flat: usize = commonest.iter().rev().take(FLAT_GREYS).sum();
    let all = counts.iter().sum::<usize>() as f64;
    let is_drawn_on_white = flat as f64 > FLAT_SHARE * all
        && counts[0] as f64 > LEAST_WHITE * all
        && usual(page.border().into_iter()) == Some(0);
    if is_drawn_on_white {
        return Some(0);
    }
    let about = if count_near(0) > enough {
        0
    } else {
        (0..counts.len()).max_by_key(|&grey| count_near(grey))?
    };
    let grey = near(about).max_by_key(|&grey| counts[grey])?;
    (count_near(about) > enough).then_some(grey as u8)
}

/// The columns from the first to the last grey of at least `faintest`.
pub fn inked(row: &[u8], faintest: u8) -> Option<std::ops::Range<usize>> {
    // A maximum has no early exit, so the compiler can take many pixels at once.
    const STEP: usize = 64;
    let has_ink = |part: &[u8]| part.iter().fold(0, |most, &grey| grey.max(most)) >= faintest;
    let from = row.chunks(STEP).position(has_ink)? * STEP;
    let to = row.len() - row.rchunks(STEP).position(has_ink)? * STEP;
    let is_ink = |&grey: &u8| grey >= faintest;
    Some(from + row[from..].iter().position(is_ink)?..row[..to].iter().rposition(is_ink)? + 1)
}

/// The middle one of some greys.
pub fn usual(greys: impl Iterator<Item = u8>) -> Option<u8> {
    median(greys.map(f64::from)).map(|grey| grey as u8)
}

/// The paper along the edge of an area.
#[derive(Clone, Copy)]
pub struct Ground {
    pub grey: u8,
    /// Ink is at least this much darker.
    pub stands_out: u8,
}

impl Ground {
    /// The area's corners are whole numbers.
    pub fn along(plane: &Plane, area: Rect) -> Self {
        let mut greys = plane.crop(area).border();
        greys.sort_unstable();
        let grey = greys.get(greys.len() / EDGE_PARTS).copied().unwrap_or(0);
        let is_clean = greys.get(greys.len() * (EDGE_PARTS - 1) / EDGE_PARTS) == Some(&grey);
        Self {
            grey,
            stands_out: if is_clean {
                FAINTEST
            } else {
                STANDS_OUT_FROM_NOISE
            },
        }
    }
}

/// For each grey, how much it stands out from `ground`, as ink on white paper.
pub fn contrasts(ground: u8, is_noisy: bool) -> [u8; 256] {
    let noise = if ground == 0 { 0 } else { tolerance(is_noisy) };
    let mut table = [0; 256];
    for grey in 0..=255u8 {
        let range = match grey > ground {
            true if ground <= LIGHT_GROUND => 255 - ground,
            false if ground >= DARK_GROUND => ground,
            _ => continue,
        };
        let difference = grey.abs_diff(ground).saturating_sub(noise);
        table[usize::from(grey)] = (u32::from(difference) * 255 / u32::from(range - noise)) as u8;
    }
    table
}

/// The page as it would be on white paper.
pub fn on_white(page: &Plane, paper: u8, is_noisy: bool) -> Plane {
    let mut ink = page.clone();
    if paper != 0 {
        let table = contrasts(paper, is_noisy);
        for grey in &mut ink.greys {
            *grey = table[usize::from(*grey)];
        }
    }
    ink
}
