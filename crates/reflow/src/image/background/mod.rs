//! The option `background`: a photographed page and a dark screen become black on white.
//!
//! Both are recognised by their lines of text, so any other picture stays as it is.

mod ground;
mod screen;
mod sheet;
mod text;

use super::plane::Plane;
use crate::measures::CLEAR_MAJORITY;
use ground::{Ground, sampled};
use sheet::Outline;
use text::Text;

/// The pixels of the first look, which is all that most pictures get.
const GLANCE_PIXELS: f64 = 80_000.0;
/// That look is divided into tiles of this many pixels each way.
const TILE: usize = 10;
/// Paper with less ink than this is white already.
const WHITE: u8 = 24;
/// With fewer letters, a picture is a logo, or a scene with a sign in it.
const LEAST_LETTERS: usize = 50;
/// The least share of a photograph that its page takes.
const LEAST_PAGE: f64 = 0.12;

/// More than this share of a screenshot or a drawing is of exactly one grey for a stretch.
const DRAWN_FLAT: f64 = 0.7;
/// A tile of a page has at least this many pixels of bare paper, and one of a scene has fewer.
const LEAST_BARE_PIXELS: usize = 55;
/// A tile with print has at least this many dark pixels. Fewer are noise.
const LEAST_DARK_PIXELS: usize = 3;
/// A page takes at least one tile in this many.
const TILES_TO_A_SMOOTH_ONE: usize = 10;
/// A page's print takes at least one tile in this many.
const TILES_TO_A_MARKED_ONE: usize = 50;

/// A picture that [`clear_background`] has made black on white, by what it showed.
pub enum Cleared {
    /// A screenshot in dark mode, inverted.
    Screen(Plane),
    /// A photographed page, cut out, straightened and whitened.
    Photograph(Plane),
}

/// The picture as black on white, if it is a dark screen or a photographed page.
pub fn clear_background(picture: &Plane) -> Option<Cleared> {
    let step = (picture.area().area() / GLANCE_PIXELS).sqrt().ceil();
    let glance = sampled(picture, step as usize);
    if glance.width.min(glance.height()) < TILE || is_on_white(&glance) {
        return None;
    }
    match screen::inverted(picture, &glance) {
        Some(inverted) => Some(Cleared::Screen(inverted)),
        None => photographed_page(picture, &glance).map(Cleared::Photograph),
    }
}

/// Whether most of the picture and most of its border are white, as in a scan, a label or a
/// drawing.
fn is_on_white(glance: &Plane) -> bool {
    let is_mostly_white = |greys: &[u8]| {
        let white = greys.iter().filter(|&&grey| grey < WHITE).count();
        white as f64 / greys.len() as f64 > CLEAR_MAJORITY
    };
    is_mostly_white(&glance.greys) && is_mostly_white(&glance.border())
}

/// The page alone, straight and on white, if the picture is a photograph of one.
fn photographed_page(picture: &Plane, glance: &Plane) -> Option<Plane> {
    // The faint lines of a screenshot or a drawing are no grain of paper.
    if !may_hold_text(glance) || screen::flat_share(picture) > DRAWN_FLAT {
        return None;
    }
    let mut ground = Ground::of(picture);
    let text = Text::find(picture, &ground).filter(|text| text.letters.len() >= LEAST_LETTERS)?;
    let sheet = Outline::find(&ground, &text)?;
    if sheet.area() < LEAST_PAGE * picture.area().area() {
        return None;
    }
    let paper = text.paper(&ground)?;
    if !sheet.is_mostly_paper(&ground, &text, paper) {
        return None;
    }
    ground.fill_holes(paper);
    Some(sheet.straightened(ground.whitened(picture, text.contrast)))
}

/// Whether enough tiles of the picture are a smooth ground with some sharp marks on it.
fn may_hold_text(glance: &Plane) -> bool {
    let ground = glance.eroded(2).dilated(2);
    let (mut tiles, mut smooth, mut marked) = (0, 0, 0);
    for top in (0..glance.height().saturating_sub(TILE)).step_by(TILE) {
        for left in (0..glance.width.saturating_sub(TILE)).step_by(TILE) {
            let (mut bare, mut dark) = (0, 0);
            let (mut lightest, mut darkest) = (255, 0);
            for y in top..top + TILE {
                for x in left..left + TILE {
                    let contrast = ground::contrast(glance.row(y)[x], ground.row(y)[x]);
                    lightest = ground.row(y)[x].min(lightest);
                    darkest = ground.row(y)[x].max(darkest);
                    bare += usize::from(contrast < text::BARE);
                    dark += usize::from(contrast >= text::INKED);
                }
            }
            let is_smooth = bare >= LEAST_BARE_PIXELS
                && darkest < ground::DARKEST_PAPER
                && ground::contrast(darkest, lightest) < text::BARE;
            tiles += 1;
            smooth += usize::from(is_smooth);
            marked += usize::from(
                is_smooth
                    && dark >= LEAST_DARK_PIXELS
                    && dark as f64 > (1.0 - CLEAR_MAJORITY) * (TILE * TILE - bare) as f64,
            );
        }
    }
    smooth * TILES_TO_A_SMOOTH_ONE > tiles && marked * TILES_TO_A_MARKED_ONE > tiles
}
