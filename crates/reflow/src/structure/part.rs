//! Turns one region of a page upright and reads it.

use super::parts::{Region, Splitter};
use super::{blocks, cells, forms, highlights, overlaps};
use crate::geometry::{Turn, weighted_median};
use crate::measures::{IN_LINE, WORD_LETTERS};
use crate::page::scan::{Scan, Shade};
use crate::page::{Atom, AtomKind, Block, Direction, Figure, FigureKind, Part};
use crate::segment::chains::{Chain, Uprightness};
use crate::segment::items::{Item, lines};
use crate::segment::pictures::Picture;
use crate::segment::rules::Rule;
use crate::segment::sheet::Sheet;
use crate::segment::{binding, phrases, pictures, sideways};

/// Upright Latin, Greek and Cyrillic text has at least this much uprightness, as a share of its
/// letters.
const LATIN: f64 = 0.12;
/// Lines of fewer text heights than this that are flush right are amounts or an address as often as
/// not.
const SHORTEST_LINE: f64 = 6.0;

/// Reads a region into a part. Also returns its highlights, whose areas are not turned upright.
pub fn read(
    scan: &Scan,
    splitter: &Splitter,
    spellings: &[Option<usize>],
    region: &Region,
) -> (Part, Vec<Shade>) {
    let turn = splitter.turn(region);
    let atoms = atoms(scan, region, turn);
    let mut sheet = Sheet {
        scan,
        turn,
        areas: scan
            .components
            .iter()
            .map(|component| turn.apply(component.area))
            .collect(),
        glyphs: splitter.glyphs,
        spellings,
        rules: region
            .rules
            .iter()
            .map(|rule| Rule {
                area: turn.apply(rule.area),
                ..*rule
            })
            .collect(),
        strokes: Vec::new(),
        text_height: splitter.text_height,
        direction: Direction::LeftToRight,
    };
    let runs_across =
        |word: &&Chain| (word.turn == Turn::None) == matches!(turn, Turn::None | Turn::Half);
    let (words, crosswise): (Vec<&Chain>, Vec<&Chain>) =
        splitter.words_in(region).into_iter().partition(runs_across);

    let mut is_letter = vec![false; scan.components.len()];
    for word in splitter.words.iter().filter(runs_across) {
        for &id in &word.components {
            is_letter[id] = true;
        }
    }
    let mut components = region.components.clone();
    let check_boxes = binding::take_check_boxes(&sheet, &mut components);
    let mut notes = sideways::take(&sheet, turn, &crosswise, &is_letter, &mut components);
    let mut text =
        phrases::rejoin_struck(&sheet, phrases::find(&sheet, &components, scan.is_noisy));
    let heights = text
        .iter()
        .filter(|phrase| phrase.components.len() >= WORD_LETTERS)
        .map(|phrase| (phrase.core.length(), phrase.components.len() as f64));
    sheet.text_height = weighted_median(heights).unwrap_or(splitter.text_height);
    let text_height = sheet.text_height;
    if region.is_label {
        let codes = region.pictures.iter().flat_map(|picture| &picture.codes);
        let label = Figure {
            area: turn.apply(splitter.area(region)),
            kind: FigureKind::Label,
            text_height: Some(text_height),
            module: codes.filter_map(|code| code.module).reduce(f64::min),
        };
        let part = Part {
            turn,
            text_height,
            letters: words.iter().map(|word| word.components.len()).sum(),
            blocks: vec![Block::Figure(label)],
            stacks: Vec::new(),
            atoms,
        };
        return (part, Vec::new());
    }
    sheet.direction = direction(&sheet, &text, &words, turn);
    text.extend(check_boxes);

    let mut letters = region
        .components
        .iter()
        .filter(|&&id| is_letter[id])
        .count();
    let mut figures = Vec::new();
    for picture in &region.pictures {
        let upright = turned(picture, turn);
        let figure = pictures::describe(
            &upright,
            picture.area,
            scan,
            &sheet.areas,
            &is_letter,
            text_height,
        );
        if figure.text_height.is_some() {
            letters += picture
                .components
                .iter()
                .filter(|&&id| is_letter[id])
                .count();
        }
        figures.push(figure);
    }
    figures.append(&mut notes);
    let mut items: Vec<Item> = overlaps::settle(figures, &mut text)
        .into_iter()
        .map(Item::from)
        .collect();
    items.extend(text);
    binding::bind_captions(&sheet, &mut items);
    binding::bind_fields(&mut sheet, &mut items);
    phrases::take_strokes(&mut sheet, &items);
    forms::gather(&sheet, &mut items);
    let mut part = Part {
        turn,
        text_height,
        letters,
        blocks: Vec::new(),
        stacks: Vec::new(),
        atoms,
    };
    blocks::find(&sheet, items, &mut part);
    let highlights = highlights::find(&sheet, &part.blocks);
    (part, highlights)
}

/// All that is in a region, after `turn`.
fn atoms(scan: &Scan, region: &Region, turn: Turn) -> Vec<Atom> {
    let mut atoms = Vec::new();
    let mut add = |area, kind| {
        atoms.push(Atom {
            area: turn.apply(area),
            kind,
        })
    };
    let in_pictures = region
        .pictures
        .iter()
        .flat_map(|picture| &picture.components);
    for &id in region.components.iter().chain(in_pictures) {
        add(scan.components[id].area, AtomKind::Ink(id));
    }
    region
        .rules
        .iter()
        .for_each(|rule| add(rule.area, AtomKind::Line));
    for picture in &region.pictures {
        picture
            .rules
            .iter()
            .for_each(|&rule| add(rule, AtomKind::Line));
        picture
            .codes
            .iter()
            .for_each(|code| add(code.area, AtomKind::Pixels));
        if let Some(figure) = &picture.drawing {
            let panels = figure.drawing().map_or(&[][..], |drawing| &drawing.panels);
            let wholes = if panels.is_empty() {
                std::slice::from_ref(figure)
            } else {
                panels
            };
            wholes
                .iter()
                .for_each(|whole| add(whole.area, AtomKind::Drawing));
        }
    }
    atoms
}

fn turned(picture: &Picture, turn: Turn) -> Picture {
    let mut picture = picture.clone();
    picture.area = turn.apply(picture.area);
    if let Some(drawing) = &mut picture.drawing {
        drawing.turn(turn);
    }
    for rule in &mut picture.rules {
        *rule = turn.apply(*rule);
    }
    for code in &mut picture.codes {
        code.area = turn.apply(code.area);
    }
    picture
}

/// The direction in which most of the text is read.
///
/// Where the reader does not know, it is right to left if the letters do not look Latin and the
/// lines are flush right.
fn direction(sheet: &Sheet, text: &[Item], words: &[&Chain], turn: Turn) -> Direction {
    let (mut left_to_right, mut right_to_left) = (0, 0);
    for &id in text.iter().flat_map(|phrase| &phrase.components) {
        match sheet.glyph(id).map(|(_, glyph)| glyph.script) {
            Some(Some(Direction::LeftToRight)) => left_to_right += 1,
            Some(Some(Direction::RightToLeft)) => right_to_left += 2,
            _ => {}
        }
    }
    if left_to_right + right_to_left == 0
        && Uprightness::of(words, &sheet.scan.components, turn).total() < LATIN
    {
        let mut lines = lines(text.to_vec());
        lines.retain(|line| cells::alone(sheet, line).len() == 1);
        // Short lines that are flush right are amounts or an address as often as not.
        lines.retain(|line| line.area.width() > SHORTEST_LINE * sheet.text_height);
        for pair in lines.windows(2) {
            let is_level = |a: f64, b: f64| (a - b).abs() < IN_LINE * sheet.text_height;
            left_to_right += usize::from(is_level(pair[0].area.x0, pair[1].area.x0));
            right_to_left += usize::from(is_level(pair[0].area.x1, pair[1].area.x1));
        }
    }
    if right_to_left > left_to_right {
        Direction::RightToLeft
    } else {
        Direction::LeftToRight
    }
}
