//! Gathers the components that are not text into figures: photographs, logos and codes.

use kurbo::Rect;

use super::binding::is_square;
use super::chains::Chain;
use super::rules::Rule;
use crate::codes::looks;
use crate::geometry::{Turn, bounds, distance, long_side, overlap_y, quantile, share, short_side};
use crate::image::components::Component;
use crate::measures::{
    LARGE_LETTER, LEAST_TEXT, MOSTLY, SMALL_LETTER, SOFT_EDGE, SOLID, SPACE, STROKE,
    TALLEST_LETTER, WORD_LETTERS,
};
use crate::nearby::Nearby;
use crate::page::scan::Scan;
use crate::page::{ComponentId, Figure, FigureKind, Form};

/// A picture with heavy ink may be a logo, so its text counts only from this many letters. A
/// picture with `FORM_LETTERS` is a form.
const MANY_LETTERS: usize = 40;
const FORM_LETTERS: usize = 200;
/// Line art has less than this share of ink.
const LINE_ART: f64 = 0.3;

/// A solid bar that is longer than this many text heights is no letter.
const SHORTEST_BAR: f64 = 3.0;
/// A solid bar is thicker than this many text heights. A thinner one is a rule.
const THINNEST_BAR: f64 = 0.45;
/// A small code is broader than this many text heights, which an ideograph is not.
const SMALLEST_CODE: f64 = 1.4;
/// A small code is less than this many times as long as broad. A word of joined letters is longer.
const CODE_SHAPE: f64 = 1.5;
/// A line through a small code meets at least this many strokes on average, and one through a
/// letter fewer.
const CODE_CROSSINGS: f64 = 4.5;
/// The loose parts of a picture lie within this many text heights of it. Its caption is further.
const PART_GAP: f64 = 0.4;
/// The letters of the usual text are lower than this many text heights.
const TALLEST_IN_LINE: f64 = 1.2;
/// A picture lies on text if this share of its letters have a line that goes on outside it.
const LEAST_IN_LINES: f64 = 0.6;
/// A drawing has taken its own lines already, so it takes another rule only if this share of the
/// rule lies inside.
const ALL_INSIDE: f64 = 0.99;
/// Fewer letters than this may stand level by chance.
const LEAST_IN_LINE: usize = 5;
/// A picture is a code if that covers more than this share of it. The rest is its digits or its
/// frame.
const LEAST_CODE: f64 = 0.4;
/// This share of a picture's letters are lower than its capitals.
const CAPITALS: f64 = 0.6;

/// A figure with the components that it holds.
#[derive(Clone)]
pub struct Picture {
    pub area: Rect,
    pub components: Vec<ComponentId>,
    pub rules: Vec<Rect>,
    /// The codes in it.
    pub codes: Vec<Figure>,
    /// It lies over text, as a stamp does, and so has all of the lines that it touches.
    pub is_overlay: bool,
    /// The chart or diagram that it is.
    pub drawing: Option<Figure>,
}

impl Picture {
    fn new(area: Rect) -> Self {
        Self {
            area,
            components: Vec::new(),
            rules: Vec::new(),
            codes: Vec::new(),
            is_overlay: false,
            drawing: None,
        }
    }

    pub fn linear_codes(&self) -> impl Iterator<Item = &Figure> {
        let is_linear = |code: &&Figure| matches!(code.kind, FigureKind::LinearCode);
        self.codes.iter().filter(is_linear)
    }

    fn absorb(&mut self, other: Self) {
        self.area = self.area.union(other.area);
        self.components.extend(other.components);
        self.rules.extend(other.rules);
        self.codes.extend(other.codes);
        self.is_overlay |= other.is_overlay;
        self.drawing = self.drawing.take().or(other.drawing);
    }
}

fn is_seed(component: &Component, text_height: f64) -> bool {
    let (long, short) = (
        long_side(component.area) / text_height,
        short_side(component.area) / text_height,
    );
    let is_bar = long > SHORTEST_BAR && short > THINNEST_BAR && component.density() > SOLID;
    let is_small_code = short > SMALLEST_CODE
        && long < CODE_SHAPE * short
        && component.crossings() >= CODE_CROSSINGS
        && !is_square(component);
    short > LARGE_LETTER || is_bar || is_small_code
}

/// Finds the pictures of a page, and takes the rules that belong to them out of `rules`.
///
/// A picture is a rectangle, so it takes in every component that it overlaps, and the rest of that
/// component's word.
pub fn find(
    components: &[Component],
    words: &[Chain],
    codes: Vec<Figure>,
    drawings: &[Figure],
    rules: &mut Vec<Rule>,
    text_height: f64,
) -> Vec<Picture> {
    let mut word_of = vec![None; components.len()];
    for word in words {
        for &id in &word.components {
            word_of[id] = Some(word);
        }
    }
    let mut pictures = Vec::new();
    for code in codes {
        pictures.push(Picture {
            codes: vec![code.clone()],
            ..Picture::new(code.area)
        });
    }
    for (id, component) in components.iter().enumerate() {
        let is_drawn = || {
            drawings
                .iter()
                .any(|it| it.area.contains(component.area.center()))
        };
        if word_of[id].is_none() && is_seed(component, text_height) && !is_drawn() {
            pictures.push(Picture::new(component.area));
        }
    }
    pictures = merge(pictures, SPACE * text_height);
    for drawing in drawings {
        pictures.push(Picture {
            drawing: Some(drawing.clone()),
            ..Picture::new(drawing.area)
        });
    }

    let nearby = Nearby::new(components.iter().map(|component| component.area).collect());
    let runs_across = share(words, |word| word.turn == Turn::None) >= 0.5;
    let along_text = if runs_across {
        Turn::None
    } else {
        Turn::Clockwise
    };
    let mut is_taken = vec![false; components.len()];
    loop {
        pictures = merge(pictures, 0.0);
        let mut has_grown = false;
        for picture in &mut pictures {
            let before = picture.area;
            for id in nearby.touching(before.inset(PART_GAP * text_height)) {
                // A component beside a picture is a part of it, such as the corner of a QR code, unless
                // it is text.
                let component = &components[id];
                let is_loose_part = picture.drawing.is_none()
                    && word_of[id].is_none()
                    && (component.density() > MOSTLY
                        || long_side(component.area) > TALLEST_LETTER * text_height);
                if is_taken[id] || !(distance(component.area, before) < 0.0 || is_loose_part) {
                    continue;
                }
                for &id in word_of[id].map_or(&[id][..], |word| &word.components) {
                    is_taken[id] = true;
                    picture.components.push(id);
                    picture.area = picture.area.union(components[id].area);
                }
            }
            take_rules(picture, rules);
            widen_over_lines(picture, components, along_text, text_height);
            has_grown |= picture.area != before;
        }
        if !has_grown {
            return pictures;
        }
    }
}

/// Widens a picture that has taken letters out of their lines, so that no amount is parted from its
/// item.
///
/// `turn` makes the page's lines of text horizontal.
fn widen_over_lines(picture: &mut Picture, components: &[Component], turn: Turn, text_height: f64) {
    let inked: f64 = picture
        .components
        .iter()
        .map(|&id| components[id].pixels)
        .sum();
    if inked > LINE_ART * picture.area.area()
        || !picture.codes.is_empty()
        || picture.drawing.is_some()
    {
        return;
    }
    let area = turn.apply(picture.area);
    let mut level: Vec<Rect> = components
        .iter()
        .map(|component| turn.apply(component.area))
        .collect();
    level.retain(|&component| overlap_y(component, area) > 0.0);
    let wide = bounds(level.iter().copied()).map_or(area, |all| Rect {
        x0: all.x0,
        x1: all.x1,
        ..area
    });
    level.retain(|component| {
        (SMALL_LETTER..TALLEST_IN_LINE).contains(&(component.height() / text_height))
    });
    let (inside, outside): (Vec<Rect>, Vec<Rect>) = level
        .into_iter()
        .partition(|letter| area.contains(letter.center()));
    let is_near = |a: f64, b: f64| (a - b).abs() <= SOFT_EDGE;
    let has_line = |letter: &Rect| {
        outside
            .iter()
            .any(|other| is_near(letter.y0, other.y0) && is_near(letter.y1, other.y1))
    };
    if picture.is_overlay
        || (inside.len() >= WORD_LETTERS && share(&inside, has_line) >= LEAST_IN_LINES)
    {
        picture.area = picture.area.union(turn.inverse().apply(wide));
        picture.is_overlay = true;
    }
}

/// Takes the rules that lie mostly inside a picture.
fn take_rules(picture: &mut Picture, rules: &mut Vec<Rule>) {
    rules.retain(|rule| {
        let inside = rule.area.intersect(picture.area.inset(1.0));
        let share = if picture.drawing.is_some() {
            ALL_INSIDE
        } else {
            MOSTLY
        };
        let is_inside = !inside.is_zero_area() && long_side(inside) > share * long_side(rule.area);
        if is_inside {
            picture.rules.push(rule.area);
            picture.area = picture.area.union(rule.area);
        }
        !is_inside
    });
}

/// Joins pictures that are less than `gap` apart, until none are.
fn merge(mut pictures: Vec<Picture>, gap: f64) -> Vec<Picture> {
    let mut merged: Vec<Picture> = Vec::new();
    while let Some(mut picture) = pictures.pop() {
        while let Some(index) = merged
            .iter()
            .position(|other| distance(other.area, picture.area) < gap)
        {
            picture.absorb(merged.swap_remove(index));
        }
        merged.push(picture);
    }
    merged
}

/// Tells what kind of figure a picture is. `areas` has the upright area of every component, and
/// `picture` is upright too.
pub fn describe(
    picture: &Picture,
    on_page: Rect,
    scan: &Scan,
    areas: &[Rect],
    is_letter: &[bool],
    text_height: f64,
) -> Figure {
    let letters = picture.components.iter().filter(|&&id| is_letter[id]);
    let heights: Vec<f64> = letters.map(|&id| areas[id].height()).collect();
    let module = picture
        .codes
        .iter()
        .filter_map(|code| code.module)
        .reduce(f64::min);
    if let Some(drawing) = &picture.drawing {
        return Figure {
            area: picture.area,
            module,
            ..drawing.clone()
        };
    }
    let mut figure = Figure {
        area: picture.area,
        kind: FigureKind::Picture,
        text_height: None,
        module,
    };
    // The details of a photograph may line up like letters, but they have no bare paper around
    // them.
    let inked: f64 = picture
        .components
        .iter()
        .map(|&id| scan.components[id].pixels)
        .sum();
    let is_line_art = inked < LINE_ART * picture.area.area();
    // Text beside heavy ink still stands on baselines.
    let mut feet: Vec<f64> = picture
        .components
        .iter()
        .filter(|&&id| is_letter[id])
        .map(|&id| areas[id].y1)
        .collect();
    feet.sort_by(f64::total_cmp);
    let lines = feet.chunk_by(|a, b| b - a <= 1.0).filter(|line| {
        line.len() >= LEAST_IN_LINE && line[line.len() - 1] - line[0] < STROKE * text_height
    });
    let in_lines: usize = lines.map(<[f64]>::len).sum();
    let has_lines = in_lines >= MANY_LETTERS && 2 * in_lines > feet.len();
    let covered: f64 = picture.codes.iter().map(|code| code.area.area()).sum();
    let is_page_of_text = has_lines && heights.len() >= FORM_LETTERS;
    if let Some(code) = picture
        .codes
        .first()
        .filter(|_| covered > LEAST_CODE * picture.area.area() && !is_page_of_text)
    {
        figure.kind = code.kind.clone();
    } else if let Some(module) =
        looks::matrix_module(&scan.ink, on_page).filter(|_| !is_page_of_text)
    {
        figure.kind = FigureKind::MatrixCode;
        figure.module = Some(module);
    } else if (heights.len() >= LEAST_TEXT && is_line_art) || has_lines || picture.is_overlay {
        figure.text_height = quantile(heights.iter().copied(), CAPITALS);
        if heights.len() >= FORM_LETTERS || picture.is_overlay {
            let is_content = |area: &Rect| short_side(*area) <= LARGE_LETTER * text_height;
            let (mut contents, backdrops): (Vec<Rect>, Vec<Rect>) = picture
                .components
                .iter()
                .map(|&id| areas[id])
                .partition(is_content);
            contents.extend(picture.codes.iter().map(|code| code.area));
            figure.kind = FigureKind::Form(Form {
                why: "other ink lies over or round its text",
                keeps_blanks: false,
                has_pictures: !backdrops.is_empty(),
                contents,
                backdrops,
                rules: picture.rules.clone(),
                header_end: None,
                row_gaps: Vec::new(),
            });
        }
    }
    figure
}
