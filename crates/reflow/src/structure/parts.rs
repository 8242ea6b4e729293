//! Parts a shipping label from what shares its sheet, and text that runs one way from text that
//! runs another.

use kurbo::Rect;

use crate::geometry::{Span, Turn, bounds, cover, gaps, long_side, short_side};
use crate::image::components::Component;
use crate::page::source::Glyph;
use crate::page::{ComponentId, Figure};
use crate::segment::chains::{Chain, Uprightness, stops_on_baseline};
use crate::segment::pictures::Picture;
use crate::segment::rules::{Rule, Style};

/// How often a page is halved in search of its labels.
const MOST_SPLITS: usize = 4;
/// Fewer letters than this do not make a part of their own.
const LEAST_LETTERS: usize = 25;
/// The shorter side of the usual labels, and of one that fills half a sheet.
const LABEL_MM: f64 = 112.0;
const HALF_SHEET_MM: f64 = 150.0;
const RECEIPT_MM: f64 = 78.0;
/// The bars of a carrier's code are at least this tall.
const CARRIERS_BARS_MM: f64 = 14.0;
/// The least length and height of a label's code, as shares of the label's width. Carriers fill most of that.
const CODE_ON_LABEL: (f64, f64) = (0.45, 0.09);
/// A receipt is as narrow as a label that was shrunk to the roll, but has a shorter code than this.
const CODE_ON_ROLL: (f64, f64) = (0.68, 0.1);
/// A long slip is a ticket unless its code is this large.
const CODE_ON_SLIP: (f64, f64) = (0.6, 0.15);
/// A picture of unknown size may be a label, a receipt or a ticket, so its code must be this large.
const CODE_IN_PICTURE: (f64, f64) = (0.64, 0.1);

/// A label is at most this many times as long as wide. A receipt is longer.
const LABEL_SHAPE: f64 = 2.4;
/// A label has this many letters. With fewer it is only a code, and with more a document.
const LABEL_LETTERS: std::ops::Range<usize> = 10..1200;
/// Where a page's size is not known, the bars of a carrier's code are at least this many text
/// heights tall.
const CARRIERS_BARS: f64 = 5.0;
/// The longer side of the usual labels is at most this long. A longer slip may be a ticket.
const LONG_LABEL_MM: f64 = 1.6 * LABEL_MM;
/// Fewer letters than this that run down the page may be a column of digits.
const LEAST_SIDEWAYS: usize = 10;
/// Fewer letters than this do not show that a page is upside down.
const LEAST_TO_TURN_OVER: usize = 40;
/// Upside down, stems on the right outnumber those on the left by more than this share of the
/// letters.
const UPSIDE_DOWN_STEMS: f64 = 0.1;
/// Upside down, level tops outnumber level feet by more than this share of the letters.
const UPSIDE_DOWN_BASELINES: f64 = 0.2;
/// As evidence of which way is up, a full stop weighs as much as this many letters.
const STOP_WEIGHT: f64 = 3.0;
/// A pair of scissors on a line to cut along is at most this many text heights long.
const LARGEST_SCISSORS: f64 = 8.0;
/// A line to cut along runs through at least this share of its region. A shorter one is a blank to
/// write on.
const SHORTEST_CUT: f64 = 0.6;
/// A line to cut along has at least this many components on each side, or it is a border.
const LEAST_ON_A_SIDE: usize = 10;
/// Without a line, a region is cut only at a blank of more than this many text heights, which is no
/// space.
const NARROWEST_CUT: f64 = 1.5;
/// A column of fewer text heights than this holds the amounts of what stands beside it.
const WIDEST_AMOUNTS: f64 = 14.0;

/// Some of what is on a page, as it lies there.
#[derive(Clone, Default)]
pub struct Region {
    /// The components outside the pictures.
    pub components: Vec<ComponentId>,
    pub rules: Vec<Rule>,
    pub pictures: Vec<Picture>,
    pub is_label: bool,
}

pub struct Splitter<'a> {
    pub components: &'a [Component],
    pub words: &'a [Chain],
    /// What the reader knows of the text, in the scan's pixels.
    pub glyphs: &'a [Glyph],
    pub text_height: f64,
    /// `None` where the page's true size is not known.
    pub pixel_mm: Option<f64>,
}

/// A straight cut through a region: a vertical one where `turn` is `None`, and else a horizontal
/// one.
struct Cut {
    turn: Turn,
    at: f64,
    /// The dashed rule that asks for it.
    along: Option<usize>,
}

/// What bounds a region.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Page,
    CutLine,
    Gap,
}

impl Splitter<'_> {
    /// The parts of a page, in reading order.
    pub fn split(&self, page: Region) -> Vec<Region> {
        self.split_within(page, MOST_SPLITS, Origin::Page)
    }

    fn split_within(&self, region: Region, splits: usize, origin: Origin) -> Vec<Region> {
        if self.is_label(&region, origin) {
            return vec![Region {
                is_label: true,
                ..region
            }];
        }
        let has_codes = region
            .pictures
            .iter()
            .any(|picture| picture.linear_codes().next().is_some());
        if splits == 0 || !(has_codes || self.runs_both_ways(&region)) {
            return vec![region];
        }
        let Some(cut) = self.cut_line(&region).or_else(|| self.widest_gap(&region)) else {
            return vec![region];
        };
        let origin = if cut.along.is_some() {
            Origin::CutLine
        } else {
            Origin::Gap
        };
        let mut parts = Vec::new();
        for side in self.halve(&region, &cut) {
            parts.extend(self.split_within(side, splits - 1, origin));
        }
        let mut turns = parts
            .iter()
            .filter(|part| self.letters(part).iter().sum::<usize>() >= LEAST_LETTERS)
            .map(|part| self.runs_down(part));
        let first = turns.next();
        let is_worthwhile =
            parts.iter().any(|part| part.is_label) || turns.any(|turn| Some(turn) != first);
        if is_worthwhile { parts } else { vec![region] }
    }

    pub fn area(&self, region: &Region) -> Rect {
        bounds(
            self.contents(region)
                .into_iter()
                .chain(region.rules.iter().map(|rule| rule.area)),
        )
        .unwrap_or_default()
    }

    fn contents(&self, region: &Region) -> Vec<Rect> {
        let components = region.components.iter().map(|&id| self.components[id].area);
        components
            .chain(region.pictures.iter().map(|picture| picture.area))
            .collect()
    }

    /// A label is small, has few words, and has a barcode that is long and tall for its size.
    fn is_label(&self, region: &Region, origin: Origin) -> bool {
        let area = self.area(region);
        let side = short_side(area);
        let letters: usize = self.letters(region).iter().sum();
        let has_chart = region
            .pictures
            .iter()
            .flat_map(|it| &it.drawing)
            .any(Figure::has_axes);
        if long_side(area) > LABEL_SHAPE * side || !LABEL_LETTERS.contains(&letters) || has_chart {
            return false;
        }
        // Any corner of a page that has a barcode would pass for a label, unless the code has a
        // carrier's size.
        let least = match self.pixel_mm {
            _ if origin != Origin::Gap => 0.0,
            Some(pixel) => CARRIERS_BARS_MM / pixel,
            None => CARRIERS_BARS * self.text_height,
        };
        let has_code = |(length, height): (f64, f64)| {
            let mut codes = region.pictures.iter().flat_map(Picture::linear_codes);
            codes.any(|code| {
                long_side(code.area) >= length * side
                    && short_side(code.area) >= least.max(height * side)
            })
        };
        match self
            .pixel_mm
            .map(|pixel| (side * pixel, long_side(area) * pixel))
        {
            Some((short, _)) if short <= RECEIPT_MM => has_code(CODE_ON_ROLL),
            Some((short, long)) if short <= LABEL_MM && long <= LONG_LABEL_MM => {
                has_code(CODE_ON_LABEL)
            }
            Some((short, _)) if short <= LABEL_MM => has_code(CODE_ON_SLIP),
            Some((short, _)) => {
                origin == Origin::CutLine && short <= HALF_SHEET_MM && has_code(CODE_ON_LABEL)
            }
            None => has_code(CODE_IN_PICTURE),
        }
    }

    pub fn words_in(&self, region: &Region) -> Vec<&Chain> {
        let area = self.area(region);
        // The modules of a code line up like letters, and the labels of a drawing run any way.
        let is_in_picture = |at| {
            region.pictures.iter().any(|picture| {
                picture.area.contains(at)
                    && (picture.drawing.is_some() || picture.area.area() < area.area() / 2.0)
            })
        };
        let is_inside = |word: &&Chain| {
            let at = self.components[word.components[0]].area.center();
            area.contains(at) && !is_in_picture(at)
        };
        self.words.iter().filter(is_inside).collect()
    }

    /// How many letters stand in words that run across, and in words that run down.
    pub fn letters(&self, region: &Region) -> [usize; 2] {
        let mut counts = [0, 0];
        for word in self.words_in(region) {
            counts[usize::from(word.turn != Turn::None)] += word.components.len();
        }
        counts
    }

    fn runs_down(&self, region: &Region) -> bool {
        let [across, down] = self.letters(region);
        down > across
    }

    fn runs_both_ways(&self, region: &Region) -> bool {
        let [across, down] = self.letters(region);
        across.min(down) >= LEAST_LETTERS
    }

    /// The turn that brings a region upright.
    pub fn turn(&self, region: &Region) -> Turn {
        let area = self.area(region);
        let [across, down] = self.letters(region);
        let is_in_drawing = |glyph: &Glyph| {
            let mut drawings = region.pictures.iter().filter(|it| it.drawing.is_some());
            drawings.any(|drawing| drawing.area.contains(glyph.area.center()))
        };
        let mut votes = [0; 4];
        for glyph in self
            .glyphs
            .iter()
            .filter(|glyph| area.contains(glyph.area.center()) && !is_in_drawing(glyph))
        {
            votes[glyph.turn as usize] += 1;
        }
        // The directions of the document's glyphs count only if they cover most of the text. The
        // rest may be a picture of text.
        let known: usize = votes.iter().sum();
        if known > 0 && 2 * known >= across + down {
            return Turn::ALL
                .into_iter()
                .rev()
                .max_by_key(|&turn| votes[turn as usize])
                .unwrap_or(Turn::None);
        }
        let mut words = self.words_in(region);
        // Large letters count for more, since it is a label's small print that runs the other way.
        let weight = |turn: Turn| -> f64 {
            let letters = words
                .iter()
                .filter(|word| word.turn == turn)
                .flat_map(|word| &word.components);
            letters.map(|&id| long_side(self.components[id].area)).sum()
        };
        let turn = if down >= LEAST_SIDEWAYS && weight(Turn::Clockwise) > weight(Turn::None) {
            Turn::Clockwise
        } else {
            Turn::None
        };
        words.retain(|word| word.turn == turn);
        let looks = Uprightness::of(&words, self.components, turn);
        let stops = stops_on_baseline(self.components, &region.components, turn, self.text_height)
            / looks.letters.max(1) as f64;
        // Hebrew looks a little like Latin upside down, so an upright page is turned over only on
        // strong evidence.
        let is_upside_down = match turn {
            Turn::None => {
                looks.letters >= LEAST_TO_TURN_OVER
                    && stops <= 0.0
                    && looks.stems < -UPSIDE_DOWN_STEMS
                    && (looks.baselines < -UPSIDE_DOWN_BASELINES
                        || region.is_label && looks.total() < -UPSIDE_DOWN_BASELINES)
            }
            _ => looks.total() + STOP_WEIGHT * stops < 0.0,
        };
        if is_upside_down {
            turn.then(Turn::Half)
        } else {
            turn
        }
    }

    /// A dashed line through the whole region, which a person would cut along.
    fn cut_line(&self, region: &Region) -> Option<Cut> {
        let (whole, contents) = (self.area(region), self.contents(region));
        for (index, rule) in region.rules.iter().enumerate() {
            let turn = if rule.is_horizontal() {
                Turn::Anticlockwise
            } else {
                Turn::None
            };
            let line = turn.apply(rule.area);
            let at = line.center().x;
            let (mut before, mut after, mut crossing) = (0, 0, 0);
            for area in contents.iter().map(|&area| turn.apply(area)) {
                before += usize::from(area.x1 < at);
                after += usize::from(area.x0 > at);
                // A pair of scissors is often drawn on the line.
                crossing += usize::from(
                    area.x0 < at
                        && at < area.x1
                        && long_side(area) > LARGEST_SCISSORS * self.text_height,
                );
            }
            let is_long = line.height() >= SHORTEST_CUT * turn.apply(whole).height();
            if rule.style == Style::Dashed
                && is_long
                && before.min(after) >= LEAST_ON_A_SIDE
                && crossing == 0
            {
                return Some(Cut {
                    turn,
                    at,
                    along: Some(index),
                });
            }
        }
        None
    }

    fn widest_gap(&self, region: &Region) -> Option<Cut> {
        let mut areas = self.contents(region);
        areas.extend(region.rules.iter().map(|rule| rule.area));
        let mut widest = NARROWEST_CUT * self.text_height;
        let mut cut = None;
        for turn in [Turn::None, Turn::Anticlockwise] {
            let covered = cover(
                areas.iter().map(|&area| Span::across(turn.apply(area))),
                0.0,
            );
            for gap in gaps(&covered) {
                // A narrow column beside a wide blank holds the amounts of what stands on the other
                // side.
                let narrower =
                    (gap.start - covered[0].start).min(covered[covered.len() - 1].end - gap.end);
                let is_amounts = turn == Turn::None && narrower < WIDEST_AMOUNTS * self.text_height;
                if gap.length() > widest && !is_amounts {
                    widest = gap.length();
                    cut = Some(Cut {
                        turn,
                        at: gap.middle(),
                        along: None,
                    });
                }
            }
        }
        cut
    }

    fn halve(&self, region: &Region, cut: &Cut) -> [Region; 2] {
        let side = |area: Rect| usize::from(cut.turn.apply(area).center().x > cut.at);
        let mut sides = [Region::default(), Region::default()];
        for &id in &region.components {
            sides[side(self.components[id].area)].components.push(id);
        }
        for (index, rule) in region.rules.iter().enumerate() {
            if Some(index) != cut.along {
                sides[side(rule.area)].rules.push(*rule);
            }
        }
        for picture in &region.pictures {
            sides[side(picture.area)].pictures.push(picture.clone());
        }
        sides
    }
}
