//! White art on a transparent ground. It is made for a dark page and would vanish on paper, so it
//! prints in black.

use crate::document::survey::FAINTEST_LOSSY;

/// A colour with up to this much ink, of 255, counts as white. That covers the off-whites of logos,
/// which would print as a few stray dots, and the noise of lossy compression.
pub(super) const WHITE_INK: u8 = FAINTEST_LOSSY;
/// No pixel of white art has more ink than this, of 255, on paper. A soft edge that fades to black
/// as it fades out has the most, at half its opacity.
const DARKEST_EDGE: u8 = 64 + WHITE_INK;
/// A ground takes at least this share of the pixels. A blank picture with round corners has less.
const LEAST_GROUND: f64 = 0.05;

/// If the picture is white art, replaces its `ink` with the shape of its opacity. `opacities` is
/// called only if the picture is pale.
pub(super) fn blacken(ink: &mut [u8], opacities: impl FnOnce() -> Vec<u8>) {
    if ink.iter().any(|&ink| ink > DARKEST_EDGE) {
        return;
    }
    let opacities = opacities();
    if let Some(full) = full_opacity(ink, &opacities) {
        for (ink, opacity) in ink.iter_mut().zip(opacities) {
            *ink = ink_for(opacity, full);
        }
    }
}

/// The opacity of the art, if all of it is white and its ground is transparent. `ink` is the
/// picture on paper.
pub(super) fn full_opacity(ink: &[u8], opacities: &[u8]) -> Option<u8> {
    let full = opacities.iter().copied().max()?;
    let mut ground = 0;
    for (&ink, &opacity) in ink.iter().zip(opacities) {
        // An edge may darken by as much as it fades, since the ground's hidden colour is mixed in.
        let darkest = u32::from(WHITE_INK) + u32::from(full - opacity);
        if u32::from(ink) > (darkest * u32::from(opacity)).div_ceil(255) {
            return None;
        }
        ground += usize::from(opacity == 0);
    }
    (full > WHITE_INK && ground as f64 >= LEAST_GROUND * ink.len() as f64).then_some(full)
}

/// The ink for a pixel of white art that has the opacity `full` where it is solid.
pub(super) fn ink_for(opacity: u8, full: u8) -> u8 {
    (u32::from(opacity.min(full)) * 255 / u32::from(full)) as u8
}
