//! Finds the places at which a line of text may be broken.

mod ideographs;

use kurbo::Rect;

use super::items::{Band, Item, Role, area_of};
use super::phrases::fixed_pitch;
use super::sheet::Sheet;
use crate::geometry::{Span, median, overlap_x, overlap_y, quantile, share};
use crate::measures::{
    FLUSH, MARK, MOSTLY, NEARLY_ALL, SAME_SIZE, SMALL_LETTER, SPACE, UNDERLINE, WORD_LETTERS,
};
use crate::page::{Body, ComponentId, Direction, Word};

/// Few fonts have capitals that are lower than this share of their size.
const LOWEST_CAPITAL: f64 = 0.64;
/// A word that is longer than this many text heights may not fit a narrow head.
const LONG_WORD: f64 = 14.0;
/// Groups of digits, or a currency and its amount, stay together up to this many text heights.
const LONG_NUMBER: f64 = 12.0;

/// A stretched space shrinks to this many text heights, which is a wide one in the usual fonts.
const WIDEST_SPACE: f64 = 0.68;
/// A stretched space keeps at least this many times the least blank that is a space. On a
/// typewriter that is more than `WIDEST_SPACE`.
const WIDEST_TO_LEAST: f64 = 1.4;
/// The space between two lines that are joined has at least this many text heights, so that it
/// shows in dots.
const NARROWEST_SPACE: f64 = 0.42;
/// Words of the other direction stay together up to this many text heights, which fit the narrowest
/// head.
const LONGEST_FOREIGN: f64 = 1.6 * LONG_WORD;
/// The small letters of a word end within this share of its height of one another.
const LEVEL_TOPS: f64 = 0.12;
/// Small letters are wider than this share of their height, and digits are not.
const WIDE_LETTERS: f64 = 0.78;
/// Small letters are lower than this many text heights in any font.
const TALLEST_SMALL_LETTER: f64 = 0.86;
/// This share of the gaps in a line are no wider than the usual one between letters, even if its
/// words are short.
const LETTER_GAPS: f64 = 0.4;
/// The usual gap between letters is at most this many text heights, unless the line is all single
/// letters.
const WIDEST_LETTER_GAP: f64 = 0.35;
/// A space is at least this many text heights wider than the usual gap between letters.
const SPACE_BEYOND: f64 = 0.21;
/// A space is at least this many text heights wide, also where letters touch.
const LEAST_SPACE: f64 = 0.29;
/// A digit reaches within this many text heights of the top of the capitals and of the baseline.
const DIGIT_SLACK: f64 = 0.15;
/// The digit 1 is this many text heights wide, and other digits are wider.
const DIGIT_ONE: std::ops::Range<f64> = 0.25..0.5;
/// The digit 1 has this many text heights more blank on each side than other digits.
const BEARING: f64 = 0.07;
/// The groups of one number are less than this many text heights apart.
const NUMBER_GAP: f64 = 0.7;
/// A line is justified if its usual space is this many times the widest that is kept.
const STRETCHED: f64 = 1.25;
/// In any other line a space keeps up to this many text heights, as that after a full stop does.
const WIDEST_KEPT: f64 = 0.9;
/// A blank of more than this many text heights is a tab, and no space.
const TAB: f64 = 1.8;
/// A tab is set this many text heights wide, so that it stands out from the spaces.
const TAB_WIDTH: f64 = 1.1;

pub struct TextLine {
    pub area: Rect,
    pub baseline: f64,
    pub height: f64,
    /// From left to right. A word's `space` is the blank on its left.
    pub words: Vec<Word>,
    /// The usual blank between its words.
    pub space: f64,
    /// The places of its check boxes among its words.
    pub check_boxes: Vec<usize>,
    /// It is only text, and so may go on in the next line.
    pub is_plain: bool,
}

/// Components that no vertical line can part: a letter with its accent, or letters that overlap.
struct Letter {
    area: Rect,
    components: Vec<ComponentId>,
}

impl Letter {
    fn absorb(&mut self, other: Self) {
        self.area = self.area.union(other.area);
        self.components.extend(other.components);
    }
}

impl TextLine {
    /// Check boxes and what is filled in keep their size beside the text, and stand on its baseline.
    pub fn new(sheet: &Sheet, band: &Band) -> Self {
        let runs: Vec<&[Item]> = band
            .items
            .chunk_by(|a, b| a.role == b.role && a.role != Role::CheckBox)
            .collect();
        let parts: Vec<Self> = runs.iter().map(|run| Self::of_run(sheet, run)).collect();
        let main = runs
            .iter()
            .position(|run| run[0].role == Role::Text)
            .unwrap_or(0);
        let mut line = Self {
            area: band.area,
            baseline: if runs[main][0].role == Role::Text {
                parts[main].baseline
            } else {
                band.core.end
            },
            words: Vec::new(),
            is_plain: band.items.iter().all(|item| item.role == Role::Text),
            check_boxes: Vec::new(),
            ..parts[main]
        };
        for (run, mut part) in runs.iter().zip(parts) {
            if let Some(last) = line.words.last() {
                let gap = part.words[0].area.x0 - last.area.x1;
                part.words[0].space = gap.clamp(0.0, 2.0 * line.space);
            }
            part.words[0].is_bound =
                run[0].role == Role::Filled && sheet.direction == Direction::LeftToRight;
            if run[0].role == Role::CheckBox {
                line.check_boxes.push(line.words.len());
            }
            line.words.extend(part.words);
        }
        line
    }

    fn of_run(sheet: &Sheet, items: &[Item]) -> Self {
        let components: Vec<ComponentId> = items
            .iter()
            .flat_map(|item| &item.components)
            .copied()
            .collect();
        let (area, mut core) = (area_of(items), sheet.core(&components));
        let letters = letters(sheet, &components);
        let is_blank = components.iter().all(|&id| {
            sheet.scan.components[id].area.size().min_side() < sheet.areas[id].size().min_side()
        });
        if items[0].role == Role::CheckBox || is_blank {
            let baseline = if is_blank { area.y1 } else { items[0].core.end };
            return Self {
                area,
                baseline,
                height: sheet.text_height,
                words: letters
                    .chunks(1)
                    .map(|letter| word(sheet, letter, baseline))
                    .collect(),
                space: sheet.text_height / 2.0,
                check_boxes: Vec::new(),
                is_plain: false,
            };
        }
        if let [item] = items
            && item.role == Role::Text
            && core.length() < MOSTLY * item.core.length()
        {
            core = item.core;
        }
        // A dash by itself stands halfway up its line.
        if area.height() < FLUSH * sheet.text_height
            && area.width() > area.height()
            && items[0].role == Role::Text
        {
            core.end += FLUSH * sheet.text_height;
        }
        if ideographs::fill(sheet, &components, &letters, area)
            && !ideographs::are_ruled_out(sheet, &components, items[0].role)
        {
            return ideographs::line(sheet, letters, area);
        }
        let height = true_height(sheet, &components, core);
        let (groups, least_space) = split(sheet, letters, Span::new(core.end - height, core.end));
        let mut words: Vec<Word> = Vec::new();
        let widest_space = (WIDEST_SPACE * height).max(WIDEST_TO_LEAST * least_space);
        for group in groups {
            let mut word = word(sheet, &group, core.end);
            if word.area.width() > LONG_WORD * height {
                word.letters = group
                    .chunks(1)
                    .map(|letter| self::word(sheet, letter, core.end))
                    .collect();
                measure_spaces(&mut word.letters, widest_space, height);
            }
            words.push(word);
        }
        measure_spaces(&mut words, widest_space, height);
        let space = median(words[1..].iter().map(|word| word.space.min(widest_space)))
            .unwrap_or(SPACE * height);
        Self {
            area,
            check_boxes: Vec::new(),
            is_plain: true,
            baseline: core.end,
            height,
            words,
            space: space.max(NARROWEST_SPACE * height),
        }
    }

    /// The direction of most of its letters, where the reader knows their script.
    pub fn script(&self, sheet: &Sheet) -> Option<Direction> {
        script(sheet, self.words.iter().flat_map(|word| word.components()))
    }

    /// The words in the order in which they are read, each with the blank that comes before it.
    ///
    /// Neighbouring words of the other direction, such as an English name in a Hebrew line, become
    /// one.
    pub fn read(self, sheet: &Sheet, direction: Direction) -> Vec<Word> {
        let mut words: Vec<Word> = Vec::new();
        let mut was_foreign = false;
        for word in self.words {
            let is_foreign =
                script(sheet, word.components()).is_some_and(|script| script != direction);
            match words.last_mut() {
                Some(last)
                    if is_foreign
                        && was_foreign
                        && word.area.x1 - last.area.x0 < LONGEST_FOREIGN * self.height =>
                {
                    last.absorb(&word)
                }
                _ => words.push(word),
            }
            was_foreign = is_foreign;
        }
        if direction == Direction::RightToLeft {
            reverse(&mut words);
        }
        words[0].space = self.space;
        words
    }
}

fn reverse(words: &mut [Word]) {
    words.reverse();
    for index in (1..words.len()).rev() {
        words[index].space = words[index - 1].space;
    }
    for word in words {
        reverse(&mut word.letters);
    }
}

fn script<'a>(
    sheet: &Sheet,
    components: impl IntoIterator<Item = &'a ComponentId>,
) -> Option<Direction> {
    let mut balance = 0;
    for &id in components {
        match sheet.glyph(id).map(|(_, glyph)| glyph.script) {
            Some(Some(Direction::LeftToRight)) => balance += 1,
            // The letters of these scripts are often joined, so a component is several of them.
            Some(Some(Direction::RightToLeft)) => balance -= 2,
            _ => {}
        }
    }
    match balance {
        0 => None,
        1.. => Some(Direction::LeftToRight),
        _ => Some(Direction::RightToLeft),
    }
}

fn letters(sheet: &Sheet, components: &[ComponentId]) -> Vec<Letter> {
    let mut components = components.to_vec();
    components.sort_by(|&a, &b| sheet.areas[a].x0.total_cmp(&sheet.areas[b].x0));
    let mut letters: Vec<Letter> = Vec::new();
    for id in components {
        let letter = Letter {
            area: sheet.areas[id],
            components: vec![id],
        };
        match letters.last_mut() {
            Some(last) if letter.area.x0 < last.area.x1 => last.absorb(letter),
            _ => letters.push(letter),
        }
    }
    letters
}

/// The height of the line's capitals. Sizes are rounded to steps, so that text of one size prints
/// in one size.
fn true_height(sheet: &Sheet, components: &[ComponentId], core: Span) -> f64 {
    let letters = sheet.letters(components);
    let em_of = |&id: &ComponentId| Some(sheet.em_and_baseline(id)?.0);
    let least = median(components.iter().filter_map(em_of)).map_or(0.0, |em| LOWEST_CAPITAL * em);
    let ratio = core.length().max(least) / sheet.text_height;
    // A word such as "once" has no tall letter to measure. Its letters are wider for their height
    // than digits are.
    let is_level = letters
        .iter()
        .all(|area| area.y0 > core.start - LEVEL_TOPS * core.length())
        && share(&letters, |area| {
            area.y0 < core.start + LEVEL_TOPS * core.length()
        }) > NEARLY_ALL;
    let is_wide = median(letters.iter().map(|area| area.width() / core.length())).unwrap_or(1.0)
        > WIDE_LETTERS;
    let is_punctuation = ratio < 0.5 && letters.len() <= WORD_LETTERS;
    if is_punctuation
        || ((SMALL_LETTER..TALLEST_SMALL_LETTER).contains(&ratio) && is_level && is_wide)
        || (1.0 / SAME_SIZE..SAME_SIZE).contains(&ratio)
    {
        return sheet.text_height;
    }
    sheet.text_height * SAME_SIZE.powf(ratio.log(SAME_SIZE).round())
}

/// Groups letters into words. Also gives the least blank that it took for a space.
fn split(sheet: &Sheet, letters: Vec<Letter>, core: Span) -> (Vec<Vec<Letter>>, f64) {
    let height = core.length();
    let areas: Vec<Rect> = letters.iter().map(|letter| letter.area).collect();
    let usual_gap = quantile(
        areas.windows(2).map(|pair| pair[1].x0 - pair[0].x1),
        LETTER_GAPS,
    )
    .unwrap_or(0.0);
    let pitch = fixed_pitch(&areas, height);
    let least_space = pitch.unwrap_or(
        (usual_gap.min(WIDEST_LETTER_GAP * height) + SPACE_BEYOND * height)
            .max(LEAST_SPACE * height),
    );
    let is_tall = |area: Rect| {
        area.y0 < core.start + DIGIT_SLACK * height && area.y1 > core.end - DIGIT_SLACK * height
    };
    // The digit 1 takes as much room as the others, and leaves the rest blank.
    let bearing = |area: Rect| {
        if is_tall(area) && DIGIT_ONE.contains(&(area.width() / height)) {
            BEARING * height
        } else {
            0.0
        }
    };
    let mut words: Vec<Vec<Letter>> = Vec::new();
    for letter in letters {
        let is_joined = |word: &[Letter]| {
            let last = word[word.len() - 1].area;
            let is_number = is_tall(last) && is_tall(letter.area);
            let blank = if is_number {
                bearing(last) + bearing(letter.area)
            } else {
                0.0
            };
            letter.area.x0 - last.x1 - blank < least_space
                || sheet.goes_on(&word[word.len() - 1].components, &letter.components)
        };
        match words.last_mut() {
            Some(word) if is_joined(word) => word.push(letter),
            _ => words.push(vec![letter]),
        }
    }
    let is_number = |word: &[Letter]| {
        word.iter()
            .all(|letter| is_tall(letter.area) || letter.area.height() < MARK * height)
    };
    let mut joined: Vec<Vec<Letter>> = Vec::new();
    for word in words {
        let (first, end) = (word[0].area, word[word.len() - 1].area.x1);
        let continues = |before: &[Letter]| {
            let gap = first.x0 - before[before.len() - 1].area.x1;
            let is_stop = word.len() == 1
                && first.width() < FLUSH * height
                && sheet.direction == Direction::LeftToRight
                && !is_tall(first);
            let is_short = end - before[0].area.x0 <= LONG_NUMBER * height;
            gap < NUMBER_GAP * height
                && (is_stop || (is_short && is_number(before) && is_number(&word)))
        };
        match joined.last_mut() {
            Some(before) if continues(before) => before.extend(word),
            _ => joined.push(word),
        }
    }
    (joined, least_space)
}

fn word(sheet: &Sheet, letters: &[Letter], baseline: f64) -> Word {
    let components: Vec<ComponentId> = letters
        .iter()
        .flat_map(|letter| &letter.components)
        .copied()
        .collect();
    let mut area = sheet.area_of(&components);
    let reach = Rect {
        y1: area.y1.max(baseline + UNDERLINE * sheet.text_height),
        ..area
    };
    let mut strokes = Vec::new();
    for &stroke in &sheet.strokes {
        if overlap_x(stroke, reach) > 0.0 && overlap_y(stroke, reach) > 0.0 {
            let stroke = Rect {
                x0: stroke.x0.max(area.x0),
                x1: stroke.x1.min(area.x1),
                ..stroke
            };
            area = area.union(stroke);
            strokes.push(stroke);
        }
    }
    Word {
        area,
        baseline,
        space: 0.0,
        body: Body::Ink {
            components,
            strokes,
        },
        is_bound: false,
        letters: Vec::new(),
    }
}

/// Stretched spaces shrink to `widest`. A blank that is far wider is a tab, and stays visible.
fn measure_spaces(words: &mut [Word], widest: f64, height: f64) {
    let gaps = words
        .windows(2)
        .map(|pair| pair[1].area.x0 - pair[0].area.x1);
    let is_stretched = median(gaps).is_some_and(|usual| usual > STRETCHED * widest);
    let widest = if is_stretched {
        widest
    } else {
        widest.max(WIDEST_KEPT * height)
    };
    for index in 1..words.len() {
        let gap = words[index].area.x0 - words[index - 1].area.x1;
        words[index].space = if gap > TAB * height {
            widest.max(TAB_WIDTH * height)
        } else {
            gap.min(widest)
        };
    }
}
