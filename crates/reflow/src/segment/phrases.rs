//! Joins components into phrases: runs of words in one line, with their dots, accents and punctuation.

use kurbo::Rect;

use super::chains;
use super::items::{Item, Role, lines};
use super::rules::Style;
use super::sheet::Sheet;
use crate::geometry::{Span, long_side, median, overlap_x, overlap_y, share};
use crate::image::letters::has_strokes;
use crate::measures::{
    CORRIDOR, FLUSH, MARK, MOSTLY, NEARLY_ALL, SMALL_LETTER, SPACE, STOP, STROKE, TALLEST_LETTER,
    UNDERLINE, WIDE_BLANK,
};
use crate::nearby::{Groups, Nearby};
use crate::page::ComponentId;

/// The words of a phrase are at most this many heights of their letters apart.
const WORD_GAP: f64 = 0.75;

/// The dots under an Arabic letter are at most this many of its heights below its tail.
const DOT_GAP: f64 = 0.2;
/// The letters of a word fill this share of its width.
const CLOSE_LETTERS: f64 = 0.65;

/// What is at most this share of a line's height is its punctuation or its accents.
const MOST_MARK: f64 = 0.55;
/// Small print has at least this many components in a row. Quotation marks and ellipses have fewer.
const LEAST_SMALL_PRINT: usize = 4;
/// A line of small print is more than this many times as long as tall, and an accent is not.
const LEAST_LINE: f64 = 1.5;
/// Punctuation is at most this many heights of the letters from its word.
const WIDEST_GAP: f64 = 0.85;
/// Two phrases of one line share this much of the lower one's height.
const LEAST_OVERLAP: f64 = 0.55;
/// An underscore or a cedilla starts at most this many heights of the letters below the baseline.
const DEEPEST: f64 = 0.36;
/// An accent ends at most this many heights of the letters above them.
const HIGHEST: f64 = 0.5;
/// Beside a word, a comma starts at most this many heights of the letters below the baseline.
const COMMA_DROP: f64 = 0.1;
/// A distance below a line counts this many times, since accents are commoner than marks below.
const BELOW_WEIGHT: f64 = 1.5;
/// A typewriter's letters are within this share of the pitch of their places. Their ink is not
/// centred.
const PITCH_SLACK: f64 = 0.14;
/// Fewer steps than this may be regular by chance.
const LEAST_STEPS: usize = 5;
/// A typewriter's pitch is at least this share of the letters' height. Digits of other fonts are
/// regular too, but narrower.
const LEAST_PITCH: f64 = 0.8;
/// At least this share of the steps between typewritten letters are regular. The rest are broken or
/// joined letters.
const REGULAR: f64 = 0.88;
/// A gap of fewer pitches than this is one space, with the blank sides of two letters.
const ONE_SPACE: f64 = 1.75;
/// In a scan, dust is up to this many text heights long.
const LARGEST_NOISY_SPECK: f64 = 0.35;
/// A dash in an empty cell or a bullet has text within this many text heights.
const SPECK_REACH: f64 = 2.5;
/// A dash is at least this many times as wide as tall, and dust is not.
const DASH_SHAPE: f64 = 1.8;
/// In a scan, a mark that is no dash or bullet is kept only from this share of the largest speck's
/// size.
const LEAST_NOISY_MARK: f64 = 0.85;
/// A dash, a bullet, and any mark on a clean page is kept from this share of the largest speck's
/// size.
const LEAST_MARK: f64 = 0.6;
/// A rule through the middle of words strikes them out if they cover this share of it, as a row's
/// cells do.
const LEAST_STRUCK: f64 = 0.15;
/// The halves of a struck line are together at most this many text heights tall. Two lines are
/// taller.
const STRUCK_LINE: f64 = 1.6;

/// The phrases that `components` make. Specks are left out.
pub fn find(sheet: &Sheet, components: &[ComponentId], is_noisy: bool) -> Vec<Item> {
    let verticals = sheet.rules.iter().filter(|rule| !rule.is_horizontal());
    let verticals = Nearby::new(verticals.map(|rule| rule.area).collect());
    let is_open = |a: Rect, b: Rect| {
        let y = a.y0.max(b.y0).midpoint(a.y1.min(b.y1));
        verticals
            .touching(Rect::new(a.x1.min(b.x1), y, a.x0.max(b.x0), y).abs())
            .is_empty()
            || overlap_x(a, b) > 0.0
    };
    let areas: Vec<Rect> = components.iter().map(|&id| sheet.areas[id]).collect();
    let chains = chains::link(&areas, WORD_GAP, is_open);
    let mut phrases: Vec<Item> = chains
        .iter()
        .map(|chain| {
            phrase(
                sheet,
                chain.iter().map(|&index| components[index]).collect(),
            )
        })
        .collect();
    // A comma that has joined its word brings the next word within reach.
    for _ in 0..2 {
        phrases = attach(sheet, phrases, is_open);
    }
    phrases = phrases
        .into_iter()
        .flat_map(|it| part_at_jumps(sheet, it))
        .collect();
    phrases = join_runs(sheet, phrases, is_open);
    drop_specks(sheet, &mut phrases, is_noisy);
    phrases
}

pub fn phrase(sheet: &Sheet, components: Vec<ComponentId>) -> Item {
    Item {
        area: sheet.area_of(&components),
        core: sheet.core(&components),
        components,
        figure: None,
        role: Role::Text,
    }
}

/// Joins each phrase to the nearest larger one that it is a part or a continuation of.
fn attach(sheet: &Sheet, phrases: Vec<Item>, is_open: impl Fn(Rect, Rect) -> bool) -> Vec<Item> {
    let reach = |host: &Item| {
        host.area
            .inflate(WIDE_BLANK * host.core.length(), SPACE * host.core.length())
    };
    let nearby = Nearby::new(phrases.iter().map(reach).collect());
    let mut groups = Groups::new(phrases.len());
    for (index, guest) in phrases.iter().enumerate() {
        let mut nearest: Option<(f64, usize)> = None;
        for other in nearby.touching(guest.area) {
            let host = &phrases[other];
            let is_larger = (host.core.length(), other) > (guest.core.length(), index);
            if !is_larger || !is_open(guest.area, host.area) {
                continue;
            }
            if is_spaced_typewriting(sheet, guest, host) {
                groups.join(index, other);
            } else if let Some(distance) = affinity(sheet, guest, host)
                && nearest.is_none_or(|(least, _)| distance < least)
            {
                nearest = Some((distance, other));
            }
        }
        if let Some((_, host)) = nearest {
            groups.join(index, host);
        }
    }
    joined(sheet, groups, phrases)
}

/// Cuts a phrase where the document starts a new piece of text after more than a space.
fn part_at_jumps(sheet: &Sheet, whole: Item) -> Vec<Item> {
    let mut components = whole.components.clone();
    components.sort_by(|&a, &b| sheet.areas[a].x0.total_cmp(&sheet.areas[b].x0));
    let widest_space = CORRIDOR * whole.core.length().max(sheet.text_height);
    let (mut parts, mut end) = (Vec::<Vec<ComponentId>>::new(), f64::MIN);
    for id in components {
        let is_set_apart = sheet.glyph(id).is_some_and(|(_, glyph)| glyph.is_set_apart);
        match parts.last_mut() {
            Some(part) if !is_set_apart || sheet.areas[id].x0 - end <= widest_space => {
                part.push(id)
            }
            _ => parts.push(vec![id]),
        }
        end = end.max(sheet.areas[id].x1);
    }
    if parts.len() == 1 {
        return vec![whole];
    }
    parts.into_iter().map(|part| phrase(sheet, part)).collect()
}

/// Joins the phrases of one line that the document draws as one run of text.
fn join_runs(sheet: &Sheet, phrases: Vec<Item>, is_open: impl Fn(Rect, Rect) -> bool) -> Vec<Item> {
    let mut owners: Vec<Option<usize>> = vec![None; sheet.glyphs.len()];
    for (index, phrase) in phrases.iter().enumerate() {
        for (number, _) in phrase.components.iter().filter_map(|&id| sheet.glyph(id)) {
            owners[number] = Some(index);
        }
    }
    let mut groups = Groups::new(phrases.len());
    for (pair, glyph) in owners.windows(2).zip(sheet.glyphs.iter().skip(1)) {
        if let [Some(a), Some(b)] = *pair
            && glyph.is_in_run
            && glyph.is_shown
            && glyph.turn == sheet.turn
            && overlap_y(phrases[a].area, phrases[b].area) > 0.0
            && is_open(phrases[a].area, phrases[b].area)
            && -overlap_x(phrases[a].area, phrases[b].area)
                < WIDE_BLANK * phrases[a].core.length().max(phrases[b].core.length())
        {
            groups.join(a, b);
        }
    }
    joined(sheet, groups, phrases)
}

fn joined(sheet: &Sheet, groups: Groups, phrases: Vec<Item>) -> Vec<Item> {
    let join = |group: Vec<Item>| {
        phrase(
            sheet,
            group.into_iter().flat_map(|part| part.components).collect(),
        )
    };
    groups.gather(phrases).into_iter().map(join).collect()
}

/// How far `guest` is from `host`, if it is near enough to belong to it.
fn affinity(sheet: &Sheet, guest: &Item, host: &Item) -> Option<f64> {
    let text_height = sheet.text_height;
    // A word without tall letters has the punctuation of the usual text.
    let is_low = (SMALL_LETTER..1.0).contains(&(host.core.length() / text_height));
    let height = if is_low {
        text_height
    } else {
        host.core.length()
    };
    let gap = -overlap_x(guest.area, host.area);
    let is_small = guest.area.height() <= MOST_MARK * height;
    // A line of small print beside one large letter is no part of that letter.
    let is_other_text = is_small
        && guest.components.len() >= LEAST_SMALL_PRINT
        && guest.area.width() > LEAST_LINE * height
        && gap > -0.5 * guest.area.width();
    if gap > WIDEST_GAP * height || is_other_text {
        return None;
    }
    let shared = guest.core.intersect(host.core).length();
    if !is_small {
        let is_inside =
            gap < 0.0 && overlap_y(guest.area, host.area) >= MOSTLY * guest.area.height();
        return (shared >= LEAST_OVERLAP * guest.core.length() || is_inside)
            .then_some(gap.max(0.0));
    }
    // Accents stand higher above a line than commas hang below it.
    let above = host.core.start - guest.area.y1;
    let below = guest.area.y0 - host.core.end;
    let is_underscore = guest.area.height() < STROKE * height && guest.area.width() > MARK * height;
    if is_underscore && gap < FLUSH * height && (0.0..DEEPEST * height).contains(&below) {
        return Some(0.0);
    }
    let (most_above, most_below) = if gap < 0.0 {
        (HIGHEST, DEEPEST)
    } else {
        (STROKE, COMMA_DROP)
    };
    let hangs_on_letter = gap < 0.0 && guest.area.y0 - host.area.y1 < DOT_GAP * height;
    let is_near = above <= most_above * height && (below <= most_below * height || hangs_on_letter);
    // The letters of a caption stand close together, as accents and dots do not.
    let inked: f64 = guest
        .components
        .iter()
        .map(|&id| sheet.areas[id].width())
        .sum();
    let has_letters = guest
        .components
        .iter()
        .filter(|&&id| has_strokes(&sheet.scan.components[id]))
        .count()
        >= 2;
    let is_line_of_text = shared < 0.0
        && has_letters
        && inked > CLOSE_LETTERS * guest.area.width()
        && inked > LEAST_LINE * guest.area.height();
    (is_near && !is_line_of_text)
        .then_some(0.5 * gap.max(0.0) + above.max(BELOW_WEIGHT * below).max(0.0))
}

/// The distance from letter to letter, if all `letters` take the same width, as on a typewriter.
pub fn fixed_pitch(letters: &[Rect], height: f64) -> Option<f64> {
    let steps: Vec<f64> = letters
        .windows(2)
        .map(|pair| pair[1].center().x - pair[0].center().x)
        .collect();
    let pitch = median(steps.iter().copied())?;
    let is_regular =
        |step: &f64| (step / pitch - (step / pitch).round().max(1.0)).abs() < PITCH_SLACK;
    (steps.len() >= LEAST_STEPS
        && pitch >= LEAST_PITCH * height
        && share(&steps, is_regular) >= REGULAR)
        .then_some(pitch)
}

/// One space of a typewriter is as wide as the gap between the columns of other text.
fn is_spaced_typewriting(sheet: &Sheet, a: &Item, b: &Item) -> bool {
    let (gap, height) = (-overlap_x(a.area, b.area), b.core.length());
    if gap < SPACE * height || (a.core.end - b.core.end).abs() > FLUSH * height {
        return false;
    }
    let letters = sheet.letters(&[&a.components[..], &b.components].concat());
    fixed_pitch(&letters, height).is_some_and(|pitch| gap < ONE_SPACE * pitch)
}

/// Drops dust, which has no text near it in its line. A dash in an empty cell and a bullet have
/// such text, and stay.
fn drop_specks(sheet: &Sheet, phrases: &mut Vec<Item>, is_noisy: bool) {
    let largest = if is_noisy {
        LARGEST_NOISY_SPECK
    } else {
        STROKE
    } * sheet.text_height;
    let is_tiny = |phrase: &Item| {
        phrase
            .components
            .iter()
            .all(|&id| long_side(sheet.areas[id]) <= largest)
            && phrase.components.len() <= 2
    };
    let text = phrases.iter().filter(|phrase| !is_tiny(phrase));
    let (areas, cores): (Vec<Rect>, Vec<Span>) =
        text.map(|phrase| (phrase.area, phrase.core)).unzip();
    let text = Nearby::new(areas);
    phrases.retain(|phrase| {
        if !is_tiny(phrase) {
            return true;
        }
        let beside = text.touching(phrase.area.inflate(SPECK_REACH * sheet.text_height, 0.0));
        let is_halfway_up = |&index: &usize| {
            let core = cores[index];
            (phrase.area.center().y - core.middle()).abs() < STOP * core.length()
        };
        let is_bullet = beside.iter().any(is_halfway_up);
        let is_dash = phrase.area.width() >= DASH_SHAPE * phrase.area.height();
        let least = if is_noisy && !is_dash && !is_bullet {
            LEAST_NOISY_MARK
        } else {
            LEAST_MARK
        };
        long_side(phrase.area) >= least * largest && !beside.is_empty()
    });
}

/// Takes the rules that underline words or strike them out from the sheet's rules, so that they
/// move with the words.
pub fn take_strokes(sheet: &mut Sheet, phrases: &[Item]) {
    let nearby = Nearby::new(phrases.iter().map(|phrase| phrase.area).collect());
    let (strokes, height) = (&mut sheet.strokes, sheet.text_height);
    sheet.rules.retain(|rule| {
        if rule.style != Style::Solid || !rule.is_horizontal() {
            return true;
        }
        let y = rule.area.center().y;
        let mut near: Vec<Item> = nearby
            .touching(rule.area.inflate(0.0, SPACE * height))
            .into_iter()
            .map(|index| phrases[index].clone())
            .collect();
        near.retain(|phrase| {
            phrase.figure.is_none()
                && Span::new(
                    phrase.core.start + STOP * height,
                    phrase.core.end + UNDERLINE * height,
                )
                .contains(y)
        });
        let is_stroke = lines(near).iter().any(|line| {
            let covered: f64 = line
                .items
                .iter()
                .map(|item| overlap_x(item.area, rule.area))
                .sum();
            let strikes = line
                .items
                .iter()
                .all(|item| y < item.core.end - STROKE * item.core.length());
            covered >= (if strikes { LEAST_STRUCK } else { NEARLY_ALL }) * rule.area.width()
        });
        if is_stroke {
            strokes.push(rule.area);
        }
        !is_stroke
    });
}

/// Makes the halves of struck-out letters whole again, which taking the rule out has parted.
pub fn rejoin_struck(sheet: &Sheet, phrases: Vec<Item>) -> Vec<Item> {
    let nearby = Nearby::new(phrases.iter().map(|phrase| phrase.area).collect());
    let mut groups = Groups::new(phrases.len());
    for rule in sheet
        .rules
        .iter()
        .filter(|rule| rule.is_horizontal() && rule.style == Style::Solid)
    {
        let touching = nearby.touching(rule.area.inflate(0.0, 0.5));
        for &upper in &touching {
            for &lower in &touching {
                let (a, b) = (phrases[upper].area, phrases[lower].area);
                let is_one_line = b.y1 - a.y0
                    <= STRUCK_LINE
                        * sheet
                            .text_height
                            .max(a.height())
                            .min(TALLEST_LETTER * sheet.text_height);
                if a.y0 < rule.area.y0
                    && b.y1 > rule.area.y1
                    && overlap_x(a, b) > -SPACE * sheet.text_height
                    && is_one_line
                {
                    groups.join(upper, lower);
                }
            }
        }
    }
    let join = |mut group: Vec<Item>| {
        if group.len() == 1 {
            return group.remove(0);
        }
        let mut whole = phrase(
            sheet,
            group.into_iter().flat_map(|part| part.components).collect(),
        );
        if whole.core.length() < MOSTLY * whole.area.height() {
            whole.core = Span::down(whole.area);
        }
        whole
    };
    groups.gather(phrases).into_iter().map(join).collect()
}
