//! What holds for the layout of every page: each component is placed once, pieces do not overlap, and
//! order is kept.

use dotline_reflow::{
    Analysis, Content, Flow, Manner, Piece, Plane, Source, Span, Strip, Turn, analyse, distance,
};
use hayro::kurbo::{Point, Rect, Vec2};

use super::generated::{Generated, Passage, Words, jumble};
use super::{HEAD, print_on};
use crate::document::Document;
use crate::document::view::View;
use crate::read::Job;
use crate::{Head, Limits, Options, read};

const PIXELS_PER_MM: f64 = 11.0;
const SEEDS: u64 = 120;

/// The top of a page as pixels, with none of the hints that a PDF could give.
fn pixels(pdf: Vec<u8>) -> Plane {
    let (options, limits) = (Options::default(), Limits::default());
    let document = Document::from_bytes(pdf, &limits).unwrap();
    let width = (210.0 * PIXELS_PER_MM) as usize;
    let view = View {
        scale: Vec2::splat(PIXELS_PER_MM),
        left: 0.0,
        rows: 0..(260.0 * PIXELS_PER_MM) as usize,
        width,
        kept: 0..width,
    };
    let mut plane = Plane::blank(width, 0);
    let mut keep = |row: &[u8]| {
        plane.greys.extend(row);
        Ok(())
    };
    let job = Job {
        head: &HEAD,
        options: &options,
        limits: &limits,
    };
    read::open(&document.input, &document.format, job, &mut |reader| {
        reader.visit(&[0], &mut |page| page.paint(&view, &mut keep))
    })
    .unwrap();
    plane
}

/// Where a point of the scan lands on the roll, if this piece shows it. A region counts as one
/// place.
fn landing(piece: &Piece, point: Point) -> Option<Rect> {
    let point = piece
        .upright
        .apply(Rect::from_points(point, point))
        .origin();
    match &piece.content {
        Content::Word { area, .. } if area.contains(point) => {
            let offset = (point - area.origin()) * piece.place.width() / area.width();
            let landing = piece.place.origin() + offset;
            Some(Rect::from_points(landing, landing))
        }
        Content::Region { columns, rows, .. } => {
            let has = |spans: &[Span], at: f64| {
                spans.iter().any(|span| span.start <= at && at < span.end)
            };
            (has(columns, point.x) && has(rows, point.y)).then_some(piece.place)
        }
        _ => None,
    }
}

struct Case {
    name: String,
    head: Head,
    analysis: Analysis,
    strip: Strip,
    passages: Vec<Passage>,
    /// How the page was turned before analysis, and where its corner then lay.
    turn: Turn,
    corner: Point,
}

impl Case {
    fn new(seed: u64) -> Self {
        let page = Generated::new(seed);
        let head = [HEAD, Head::thermal(384), Head::IMPACT_24][seed as usize % 3];
        let turn =
            [Turn::None, Turn::Clockwise, Turn::None, Turn::Anticlockwise][seed as usize % 4];
        let upright = pixels(page.sheet.pdf());
        let corner = turn.apply(upright.area()).origin();
        let pixel_mm = 1.0 / PIXELS_PER_MM;
        let mut analysis = analyse(Source {
            codes: Vec::new(),
            greys: upright.turned(turn),
            is_noisy: false,
            is_scanned: false,
            pixel_mm: Some(pixel_mm),
            glyphs: Vec::new(),
        });
        let strip = Flow { head, pixel_mm }
            .lay_out(&mut analysis.page, Manner::Apart)
            .strip;
        Self {
            name: format!("seed {seed}"),
            head,
            analysis,
            strip,
            passages: page.passages,
            turn,
            corner,
        }
    }

    fn check_marks(&self) {
        for (id, component) in self.analysis.scan.components.iter().enumerate() {
            let size = component.area.size();
            let is_rule = size.max_side() > 20.0 * size.min_side();
            let shows = |piece: &&Piece| match &piece.content {
                Content::Word {
                    body: dotline_reflow::Body::Ink { components, .. },
                    ..
                } => components.contains(&id),
                _ => landing(piece, component.area.center()).is_some(),
            };
            let pieces: Vec<&Piece> = self.strip.pieces.iter().filter(shows).collect();
            // Only the first row of a table that is cut into strips may stand on each of them.
            let starts_every_strip = || {
                let first_rows = |piece: &&Piece| match &piece.content {
                    Content::Region { rows, .. } => Some(rows[0].start),
                    _ => None,
                };
                pieces.iter().all(|piece| {
                    first_rows(piece).is_some() && first_rows(piece) == first_rows(&pieces[0])
                })
            };
            assert!(
                is_rule || pieces.len() == 1 || (pieces.len() > 1 && starts_every_strip()),
                "{}: the component at {:?} is placed {} times",
                self.name,
                component.area,
                pieces.len()
            );
        }
    }

    fn check_pieces(&self) {
        for (index, piece) in self.strip.pieces.iter().enumerate() {
            let place = piece.place;
            assert!(
                place.x0 > -0.01 && place.x1 < self.head.width_mm() + 0.01,
                "{}: {place:?} is beside the head",
                self.name
            );
            for other in &self.strip.pieces[..index] {
                assert!(
                    distance(place, other.place) > -0.01,
                    "{}: {place:?} overlaps {:?}",
                    self.name,
                    other.place
                );
            }
        }
    }

    /// Where each of these words is on the roll. A repeated header counts where it first stands.
    fn landings(&self, words: &Words) -> Vec<Rect> {
        let find = |&word: &Point| {
            let on_page = Rect::from_points(word, word).scale_from_origin(PIXELS_PER_MM);
            let on_scan = self.turn.apply(on_page).origin() - self.corner.to_vec2();
            let found = self
                .strip
                .pieces
                .iter()
                .find_map(|piece| landing(piece, on_scan));
            found.unwrap_or_else(|| panic!("{}: the word at {word:?} is lost", self.name))
        };
        words.iter().map(find).collect()
    }

    /// Any order passes inside a region, so the order proves little unless prose is placed as words.
    fn check_prose_flows(&self) {
        for passage in &self.passages {
            if let Passage::Prose(words) = passage {
                for (place, word) in self.landings(words).iter().zip(words) {
                    assert!(
                        place.is_zero_area(),
                        "{}: the word at {word:?} is copied with a region",
                        self.name
                    );
                }
            }
        }
    }

    fn check_order(&self) {
        let is_below = |a: Rect, b: Rect| b.y0 > a.y1 + 1.0 || (a == b && !a.is_zero_area());
        let follows =
            |a: Rect, b: Rect| is_below(a, b) || ((a.y0 - b.y0).abs() <= 1.0 && b.x0 > a.x0);
        let check_reading = |places: &[Rect], words: &Words| {
            for (pair, word) in places.windows(2).zip(&words[1..]) {
                assert!(
                    follows(pair[0], pair[1]),
                    "{}: the word at {word:?} is out of order",
                    self.name
                );
            }
        };
        // Each passage, and each row of a table, lies wholly below what is read before it.
        let mut above: Vec<Rect> = Vec::new();
        let mut check_next = |words: &Words| {
            let places = self.landings(words);
            for (&place, word) in places.iter().zip(words) {
                assert!(
                    above.iter().all(|&above| is_below(above, place)),
                    "{}: the word at {word:?} is among earlier ones",
                    self.name
                );
            }
            above = places;
        };
        for passage in &self.passages {
            match passage {
                Passage::Prose(words) => {
                    check_next(words);
                    check_reading(&self.landings(words), words);
                }
                Passage::Table(rows) => {
                    for cells in rows {
                        check_next(&cells.concat());
                        let amounts = cells[1..].concat();
                        check_reading(&self.landings(&cells[0]), &cells[0]);
                        check_reading(&self.landings(&amounts), &amounts);
                    }
                }
            }
        }
    }
}

#[test]
fn every_mark_is_placed_once_without_overlap_and_in_reading_order() {
    for seed in 0..SEEDS {
        let case = Case::new(seed);
        case.check_marks();
        case.check_pieces();
        case.check_prose_flows();
        case.check_order();
    }
}

#[test]
fn a_page_of_anything_at_all_prints() {
    for seed in 0..SEEDS {
        let head = [HEAD, Head::thermal(384), Head::IMPACT_24][seed as usize % 3];
        let layout = if seed % 2 == 0 { "flow" } else { "strips" };
        let print = print_on(&head, &jumble(seed).pdf(), &[("layout", layout)]);
        assert_eq!(print.pages.len(), 1, "seed {seed}");
    }
}
