//! From the pixels of a page to the [`Page`] that a person sees in them.
//!
//! The codes that were read and all shading are taken out, and the ink is sorted into components. Rules,
//! codes and pictures are set aside, and the page is parted where it holds a label or text that
//! runs another way. In each part, components make phrases, and phrases make columns, tables and
//! paragraphs. Lengths are judged in heights of the page's usual capital, so that the size and the
//! resolution of a page do not matter.

use kurbo::{Affine, Rect};

use crate::codes::lifted::Lifted;
use crate::codes::{find, looks};
use crate::geometry::{Turn, bounds};
use crate::image::components::Component;
use crate::image::skew;
use crate::nearby::Nearby;
use crate::page::scan::Scan;
use crate::page::source::Glyph;
use crate::page::source::Source;
use crate::page::{Block, Direction, Figure, FigureKind, Page, Part};
use crate::segment::ink::Ink;
use crate::segment::{chains, dashes, letters, pictures, rules};
use crate::structure::part;
use crate::structure::parts::{Region, Splitter};

/// What looks like capitals of fewer pixels than this is the grain of a dithered picture.
const SMALLEST_TEXT_PIXELS: f64 = 6.5;
/// Smaller capitals, in pixels, are enlarged before they are measured.
const LEAST_TEXT_PIXELS: f64 = 13.0;
/// The most pixels that enlarging may give.
const MOST_PIXELS: f64 = 24e6;

pub struct Analysis {
    pub scan: Scan,
    pub page: Page,
    /// The scan has this many pixels for each of the source's along one side.
    pub zoom: f64,
}

/// A page that is no document, such as a photograph, comes back as one picture.
pub fn analyse(mut source: Source) -> Analysis {
    let mut zoom = 1.0;
    let mut lifted = Lifted::take(&mut source.greys, &source.codes);
    let mut ink = Ink::find(&source).filter(|ink| ink.text_height >= SMALLEST_TEXT_PIXELS);
    if let Some(found) = ink.as_ref().filter(|_| source.is_scanned) {
        let slope = skew::slope(
            &found.components,
            found.text_height,
            source.greys.width as f64,
        );
        if found.text_height < LEAST_TEXT_PIXELS {
            let most = (MOST_PIXELS / source.greys.area().area()).sqrt().floor();
            zoom = (1.3 * LEAST_TEXT_PIXELS / found.text_height)
                .round()
                .min(most)
                .clamp(1.0, 4.0);
        }
        if zoom > 1.0 || slope.is_some() {
            lifted.put_back(&mut source.greys);
        }
        if zoom > 1.0 {
            source.greys = source
                .greys
                .resized(source.greys.area().scale_from_origin(zoom));
            for glyph in &mut source.glyphs {
                glyph.area = glyph.area.scale_from_origin(zoom);
            }
            for code in &mut source.codes {
                *code = code.moved(Affine::scale(zoom));
            }
        }
        if let Some(slope) = slope {
            source.greys = source.greys.deskewed(slope, found.paper);
            source.glyphs.clear();
            source.codes = find::find(&source.greys);
        }
        if zoom > 1.0 || slope.is_some() {
            lifted = Lifted::take(&mut source.greys, &source.codes);
            ink = Ink::find(&source);
        }
    }
    source.pixel_mm = source.pixel_mm.map(|pixel| pixel / zoom);
    let (mut scan, page) = match ink.and_then(|ink| ink.without_shading(&source)) {
        Some(ink) => read(source, ink, &lifted),
        None => as_picture(source),
    };
    lifted.put_back(&mut scan.original);
    lifted.put_back(&mut scan.ink);
    Analysis { scan, page, zoom }
}

fn as_picture(source: Source) -> (Scan, Page) {
    let page = one_picture(source.greys.area());
    let scan = Scan {
        ink: source.greys.clone(),
        original: source.greys,
        components: Vec::new(),
        watermark: Vec::new(),
        codes: source.codes,
        is_noisy: source.is_noisy,
    };
    (scan, page)
}

fn one_picture(area: Rect) -> Page {
    let picture = Figure {
        area,
        kind: FigureKind::Picture,
        text_height: None,
        module: None,
    };
    let part = Part {
        turn: Turn::None,
        text_height: 1.0,
        letters: 0,
        blocks: vec![Block::Figure(picture)],
    };
    Page {
        parts: vec![part],
        watermark: None,
    }
}

fn read(source: Source, ink: Ink, lifted: &Lifted) -> (Scan, Page) {
    let Source {
        greys,
        codes,
        is_noisy,
        pixel_mm,
        glyphs,
        ..
    } = source;
    let Ink {
        greys: mut ink,
        mut components,
        text_height,
        shaded,
        watermark,
        ..
    } = ink;
    let dust = components
        .iter()
        .filter(|component| component.pixels <= 3.0)
        .count();
    letters::drop_screens(&mut components, &mut ink, text_height);
    let mut rules = rules::take_solid(&mut components, text_height);
    rules.extend(dashes::take(&mut components, text_height));
    let edges = rules::of_shading(&mut components, &shaded, text_height);
    let mut scan = Scan {
        original: greys,
        ink,
        components,
        watermark,
        codes,
        is_noisy,
    };
    let words = chains::words(&scan.components, text_height);
    // A dithered picture is mostly dust, and what lines up in it stands on no baseline.
    if dust > 5 * words.len() && chains::share_in_line(&words, &scan.components) < 0.55 {
        let page = one_picture(scan.original.area());
        return (
            Scan {
                ink: scan.original.clone(),
                ..scan
            },
            page,
        );
    }
    let mut codes = looks::linear(&scan.components, &rules, &shaded, text_height);
    codes.extend(lifted.figures());
    let pictures = pictures::find(&scan.components, &words, codes, &mut rules, text_height);
    let mut is_loose = vec![true; scan.components.len()];
    for &id in pictures.iter().flat_map(|picture| &picture.components) {
        is_loose[id] = false;
    }
    rules.extend(edges);
    let whole = Region {
        components: (0..scan.components.len())
            .filter(|&id| is_loose[id])
            .collect(),
        rules: rules::join(rules, text_height),
        pictures,
        is_label: false,
    };
    let splitter = Splitter {
        components: &scan.components,
        words: &words,
        glyphs: &glyphs,
        text_height,
        pixel_mm,
    };
    let scripts = scripts(&scan.components, &glyphs, text_height);
    let regions = splitter.split(whole);
    for label in regions.iter().filter(|region| region.is_label) {
        let area = splitter.area(label);
        for code in &mut scan.codes {
            code.is_on_label |= area.contains(code.area.center());
        }
    }
    let parts = regions
        .iter()
        .map(|region| part::read(&scan, &splitter, &scripts, region))
        .collect();
    let watermark = bounds(scan.watermark.iter().map(|component| component.area));
    (scan, Page { parts, watermark })
}

/// The direction of each component's script. The list is empty if the reader knows of no letters.
fn scripts(components: &[Component], glyphs: &[Glyph], text_height: f64) -> Vec<Option<Direction>> {
    let letters: Vec<&Glyph> = glyphs
        .iter()
        .filter(|glyph| glyph.script.is_some())
        .collect();
    if letters.is_empty() {
        return Vec::new();
    }
    let nearby = Nearby::new(
        letters.iter().map(|glyph| glyph.area).collect(),
        2.0 * text_height,
    );
    let script = |component: &Component| {
        let middle = Rect::from_center_size(component.area.center(), (1.0, 1.0));
        nearby
            .touching(middle)
            .first()
            .and_then(|&index| letters[index].script)
    };
    components.iter().map(script).collect()
}
