//! From the pixels of a page to the [`Page`] that a person sees in them.
//!
//! The codes that were read and all shading are taken out, and the ink is sorted into connected
//! components. Drawings, rules, codes and pictures are set aside, and the page is parted where it
//! holds a label or text that runs another way. In each part, components make phrases, and phrases
//! make columns, tables and paragraphs. Lengths are judged in heights of the page's usual capital,
//! so that the size and the resolution of a page do not matter.

use kurbo::{Affine, Rect};

use crate::codes::lifted::Lifted;
use crate::codes::{find, looks};
use crate::geometry::{Turn, bounds, distance};
use crate::image::components::Component;
use crate::image::{skew, watermark};
use crate::measures::{BAND, LARGE_LETTER, SOFT_EDGE};
use crate::nearby::Nearby;
use crate::page::scan::{Scan, Shade};
use crate::page::source::Glyph;
use crate::page::source::Source;
use crate::page::{Atom, AtomKind, Block, Figure, FigureKind, Page, Part};
use crate::segment::chains::Chain;
use crate::segment::drawings::Atoms;
use crate::segment::ink::Ink;
use crate::segment::pictures::Picture;
use crate::segment::{binarise, chains, dashes, drawings, pictures, rules, shading};
use crate::structure::part;
use crate::structure::parts::{Region, Splitter};

/// What looks like capitals of fewer pixels than this is the grain of a dithered picture.
const SMALLEST_TEXT_PIXELS: f64 = 6.5;
/// Smaller capitals, in pixels, are enlarged before they are measured.
const LEAST_TEXT_PIXELS: f64 = 13.0;
/// The most pixels that enlarging may give.
const MOST_PIXELS: f64 = 24e6;

/// Text that is too small is enlarged to this many times `LEAST_TEXT_PIXELS`, so that it is still
/// large enough once the zoom is rounded.
const ZOOM_MARGIN: f64 = 1.3;
/// Enlarging more than this many times adds blur and no detail.
const MOST_ZOOM: f64 = 4.0;
/// A component of at most this many pixels is dust.
const DUST_PIXELS: f64 = 3.0;
/// In text, at least this share of neighbouring letters stand level.
const LEAST_ON_BASELINE: f64 = 0.55;

/// What [`analyse`] finds in one page.
pub struct Analysis {
    /// The pixels and components from which pieces are copied.
    pub scan: Scan,
    /// The blocks found in the scan, in reading order.
    pub page: Page,
    /// The scan has this many pixels for each of the source's along one side.
    pub zoom: f64,
    /// From the scan to the pixels of the source.
    pub to_source: Affine,
}

/// A page that is no document, such as a photograph, comes back as one picture.
pub fn analyse(mut source: Source) -> Analysis {
    let (mut zoom, mut to_zoomed) = (1.0, Affine::IDENTITY);
    let mut lifted = Lifted::take(&mut source.greys, &source.codes);
    shading::close_seams(&mut source.greys);
    let mut ink = Ink::find(&source).filter(|ink| ink.text_height >= SMALLEST_TEXT_PIXELS);
    if let Some(found) = ink.as_ref().filter(|_| source.is_scanned) {
        let slope = skew::slope(
            &found.components,
            found.text_height,
            source.greys.width as f64,
        );
        if found.text_height < LEAST_TEXT_PIXELS {
            let most = (MOST_PIXELS / source.greys.area().area()).sqrt().floor();
            zoom = (ZOOM_MARGIN * LEAST_TEXT_PIXELS / found.text_height)
                .round()
                .min(most)
                .clamp(1.0, MOST_ZOOM);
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
            let middle = source.greys.area().center().to_vec2();
            source.greys = source.greys.deskewed(slope, found.paper);
            to_zoomed = Affine::translate(-source.greys.area().center().to_vec2())
                .then_rotate(slope.atan())
                .then_translate(middle);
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
    Analysis {
        scan,
        page,
        zoom,
        to_source: to_zoomed.then_scale(1.0 / zoom),
    }
}

fn as_picture(source: Source) -> (Scan, Page) {
    let page = one_picture(source.greys.area());
    let scan = Scan {
        ink: source.greys.clone(),
        original: source.greys,
        components: Vec::new(),
        watermark: Vec::new(),
        shading: Vec::new(),
        highlights: Vec::new(),
        drawings: Vec::new(),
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
        stacks: Vec::new(),
        atoms: Vec::new(),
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
        shaded: shading,
        watermark,
        ..
    } = ink;
    let shaded: Vec<Rect> = shading.iter().map(|shade| shade.area).collect();
    let dust = components
        .iter()
        .filter(|component| component.pixels <= DUST_PIXELS)
        .count();
    let is_dusty = 2 * dust > components.len();
    let screens = binarise::drop_screens(&mut components, &mut ink, text_height);
    let mut rules = rules::take_solid(&mut components, text_height);
    rules.extend(dashes::take(&mut components, text_height));
    let mut edges = rules::of_shading(&mut components, &shading, text_height);
    let mut scan = Scan {
        original: greys,
        ink,
        components,
        watermark,
        shading,
        highlights: Vec::new(),
        codes,
        drawings: Vec::new(),
        is_noisy,
    };
    let mut words = chains::words(&scan.components, text_height);
    let spellings = spellings(&scan.components, &glyphs);
    // A dithered picture is mostly dust, and what lines up in it stands on no baseline.
    if is_dusty && chains::share_in_line(&words, &scan.components) < LEAST_ON_BASELINE {
        let page = one_picture(scan.original.area());
        return (
            Scan {
                ink: scan.original.clone(),
                ..scan
            },
            page,
        );
    }
    let glyph_of = |id: usize| spellings[id].map(|number| &glyphs[number]);
    words.extend(chains::large_letters(
        &scan.components,
        &words,
        glyph_of,
        text_height,
    ));
    let mut codes = looks::linear(&scan.components, &rules, &shaded, text_height);
    codes.extend(lifted.figures());
    let is_box = |screen: &Rect| binarise::fills_corners(&scan.original, *screen, text_height);
    let (mut fills, blots): (Vec<Rect>, Vec<Rect>) = screens.into_iter().partition(is_box);
    fills.extend(shaded);
    let is_read = |area: &Rect| {
        scan.codes
            .iter()
            .any(|it| it.symbol.reading.is_some() && area.contains(it.area.center()))
    };
    let (read_codes, unread_codes): (Vec<Rect>, Vec<Rect>) =
        codes.iter().map(|code| code.area).partition(is_read);
    let area_of = |word: &Chain| bounds(word.components.iter().map(|&id| scan.components[id].area));
    let is_watermark = watermark::lies_under(&scan.watermark, words.iter().filter_map(area_of));
    scan.drawings = drawings::find(&Atoms {
        scan: &scan,
        components: &scan.components,
        pale: if is_watermark { &[] } else { &scan.watermark },
        words: &words,
        glyphs: &glyphs,
        rules: &rules::join(rules.clone(), text_height),
        fills: &fills,
        blots: &blots,
        codes: &read_codes,
        unread_codes: &unread_codes,
        text_height,
        is_noisy,
    });
    // In a drawing, what looks like a barcode, a watermark or shading is its bars or its ground.
    let is_drawn = |area: Rect| scan.drawings.iter().any(|it| distance(it.area, area) < 0.0);
    codes.retain(|code| !is_drawn(code.area));
    scan.codes.retain(|code| {
        let over = |it: &&Figure| distance(it.area, code.area) < 0.0;
        !scan
            .drawings
            .iter()
            .filter(over)
            .any(|it| code.yields_to_drawing(it.has_axes()))
    });
    edges.retain(|edge| {
        let holds = |drawing: &Figure| drawing.area.inset(SOFT_EDGE).contains_rect(edge.area);
        !scan.drawings.iter().any(holds)
    });
    scan.watermark.retain(|component| !is_drawn(component.area));
    let pictures = pictures::find(
        &scan.components,
        &words,
        codes,
        &scan.drawings,
        &mut rules,
        text_height,
    );
    let behind_text = behind_text(&scan.shading, &pictures, text_height);
    let mut is_loose = vec![true; scan.components.len()];
    for &id in pictures.iter().flat_map(|picture| &picture.components) {
        is_loose[id] = false;
    }
    let mut loose = (0..is_loose.len()).filter(|&id| is_loose[id]).collect();
    rules::take_dividers(&mut loose, &scan.components, &mut rules, text_height);
    rules.extend(edges);
    let mut rules = rules::join(rules, text_height);
    rules::give_components(&mut rules, &mut scan.components);
    let whole = Region {
        components: loose,
        rules,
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
    let regions = splitter.split(whole);
    for label in regions.iter().filter(|region| region.is_label) {
        let area = splitter.area(label);
        for code in &mut scan.codes {
            code.is_on_label |= area.contains(code.area.center());
        }
    }
    let (mut parts, mut highlights) = (Vec::new(), Vec::new());
    for region in &regions {
        let (part, own) = part::read(&scan, &splitter, &spellings, region);
        parts.push(part);
        highlights.extend(own);
    }
    // The dots of a halftoned shape are no components, so it gets an atom of its own, and the
    // checker notices if it is lost. A shape with text on it is only shading.
    for blot in blots {
        let has_text = words
            .iter()
            .any(|word| blot.contains_rect(scan.components[word.components[0]].area));
        let gap = |index: &usize| distance(splitter.area(&regions[*index]), blot);
        if !has_text
            && blot.size().min_side() > LARGE_LETTER * text_height
            && let Some(index) = (0..parts.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
        {
            let area = parts[index].turn.apply(blot);
            parts[index].atoms.push(Atom {
                area,
                kind: AtomKind::Pixels,
            });
        }
    }
    for area in behind_text {
        let area = area.inset(SOFT_EDGE).intersect(scan.ink.area());
        scan.original.paste(&scan.ink.crop(area), area.origin());
    }
    for shade in &highlights {
        // The sample in a key is drawn anew, as its highlights are.
        if shade.grey != 0 && scan.ink.grey_at(shade.area.center()) == Some(shade.grey) {
            scan.ink.fill(shade.area.inset(1.0), 0);
        }
    }
    scan.highlights = highlights;
    let watermark = bounds(scan.watermark.iter().map(|component| component.area));
    (scan, Page { parts, watermark })
}

/// The shading that is no part of a drawing or a picture. Its text stands on white wherever it is
/// copied to.
fn behind_text(shading: &[Shade], pictures: &[Picture], text_height: f64) -> Vec<Rect> {
    let is_free = |area: &Rect| {
        !pictures.iter().any(|picture| {
            let is_patch = picture.area.contains_rect(area.inset(-text_height / 2.0))
                && area.width() < BAND * text_height;
            distance(picture.area, *area) < 0.0 && (picture.drawing.is_some() || is_patch)
        })
    };
    shading
        .iter()
        .map(|shade| shade.area)
        .filter(is_free)
        .collect()
}

/// For each component, the index of the glyph that it belongs to. Of the glyphs over its middle,
/// that is the one whose rectangle matches its own best.
fn spellings(components: &[Component], glyphs: &[Glyph]) -> Vec<Option<usize>> {
    let areas = glyphs.iter().map(|glyph| glyph.area).collect();
    let nearby = Nearby::new(areas);
    let glyph_of = |component: &Component| {
        let likeness = |index: &usize| {
            let (own, glyph) = (component.area, glyphs[*index].area);
            own.intersect(glyph).area().powi(2) / own.union(glyph).area()
        };
        let middle = Rect::from_center_size(component.area.center(), (1.0, 1.0));
        let around = nearby.touching(middle).into_iter();
        around.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    };
    components.iter().map(glyph_of).collect()
}
