//! One part of a page, turned upright, and what its shapes and its document's glyphs reveal about
//! its text.

use kurbo::Rect;

use super::items::{Item, Role};
use super::rules::Rule;
use crate::geometry::{Span, Turn, bounds, distance, median, overlap_y, quantile, share};
use crate::image::paper::{tolerance, usual};
use crate::measures::{FLUSH, HIGHEST_DECILE, MARK};
use crate::page::scan::{Scan, Shade};
use crate::page::source::{Glyph, Tag};
use crate::page::{ComponentId, Direction};

/// Bold strokes are at least this many times as thick as others.
pub const BOLD: f64 = 1.25;
/// A digit is narrower than this share of its height, and most capitals are wider.
const DIGIT_WIDTH: f64 = 0.76;
/// Digits and capitals reach this share of their line's height, and small letters do not.
const TALL: f64 = 0.8;
/// The dots of a colon are smaller than this share of their line's height.
const DOT: f64 = 0.34;

/// This share of the letters end above the baseline or on it. The others may have descenders.
const FEET: f64 = 0.4;
/// This share of them reach above the capitals, as brackets and accents do.
const HEADS: f64 = 0.03;

pub struct Sheet<'a> {
    pub scan: &'a Scan,
    /// Brings the scan upright.
    pub turn: Turn,
    /// The upright area of each component.
    pub areas: Vec<Rect>,
    pub glyphs: &'a [Glyph],
    /// The number of each component's glyph, where the reader knows of one.
    pub spellings: &'a [Option<usize>],
    pub rules: Vec<Rule>,
    /// The rules that underline words or strike them out.
    pub strokes: Vec<Rect>,
    pub text_height: f64,
    pub direction: Direction,
}

impl Sheet<'_> {
    /// Whether two edges or two baselines are the same.
    pub fn are_flush(&self, a: f64, b: f64) -> bool {
        (a - b).abs() < FLUSH * self.text_height
    }

    pub fn area_of(&self, components: &[ComponentId]) -> Rect {
        bounds(components.iter().map(|&id| self.areas[id])).unwrap_or_default()
    }

    /// The areas of those components that are neither dots nor accents nor punctuation.
    pub fn letters(&self, components: &[ComponentId]) -> Vec<Rect> {
        let mut areas: Vec<Rect> = components.iter().map(|&id| self.areas[id]).collect();
        let tall = quantile(areas.iter().map(Rect::height), HIGHEST_DECILE).unwrap_or(0.0);
        areas.retain(|area| area.height() >= MARK * tall);
        areas.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        areas
    }

    /// From the top of the capitals to the baseline of some components in one line.
    pub fn core(&self, components: &[ComponentId]) -> Span {
        let letters = self.letters(components);
        let known: Vec<f64> = components
            .iter()
            .filter_map(|&id| Some(self.em_and_baseline(id)?.1))
            .collect();
        let feet = quantile(letters.iter().map(|area| area.y1), FEET).unwrap_or(0.0);
        // A glyph that is raised, or a mere stroke, says little of its line.
        let is_known = known.len() == components.len()
            && letters
                .iter()
                .any(|area| area.height() > MARK * self.text_height);
        let baseline = median(known)
            .filter(|known| is_known && (known - feet).abs() < self.text_height / 2.0)
            .map_or(feet, f64::round);
        let top = quantile(letters.iter().map(|area| area.y0), HEADS).unwrap_or(0.0);
        Span::new(top.min(baseline - 1.0), baseline)
    }

    /// The vertical rules that pass through the middle of `rows`.
    pub fn rules_through(&self, rows: Span) -> impl Iterator<Item = Rect> {
        let passes = move |rule: &&Rule| {
            !rule.is_horizontal() && Span::down(rule.area).contains(rows.middle())
        };
        self.rules.iter().filter(passes).map(|rule| rule.area)
    }

    /// The horizontal rules whose middle lies in `rows`.
    pub fn rules_within(&self, rows: Span) -> impl Iterator<Item = Rect> {
        let lies_within =
            move |rule: &&Rule| rule.is_horizontal() && rows.contains(rule.area.center().y);
        self.rules.iter().filter(lies_within).map(|rule| rule.area)
    }

    /// The number of a component's glyph, and the glyph.
    pub fn glyph(&self, id: ComponentId) -> Option<(usize, &Glyph)> {
        let number = (*self.spellings.get(id)?)?;
        Some((number, &self.glyphs[number]))
    }

    /// The size of a component's font and its baseline, if it is upright text of the document.
    pub fn em_and_baseline(&self, id: ComponentId) -> Option<(f64, f64)> {
        let (_, glyph) = self
            .glyph(id)
            .filter(|(_, glyph)| glyph.is_shown && glyph.turn == self.turn)?;
        let area = self.turn.apply(glyph.area);
        let em = area.height() / glyph.ems.length();
        em.is_finite().then_some((em, area.y1 - glyph.ems.end * em))
    }

    /// The numbers of the first and the last glyph that the document draws for these items.
    pub fn drawn<'i>(&self, items: impl IntoIterator<Item = &'i Item>) -> Option<Span> {
        // A form's values are drawn after all of its text.
        let texts = items.into_iter().filter(|item| item.role == Role::Text);
        let glyphs = texts
            .flat_map(|item| &item.components)
            .filter_map(|&id| self.glyph(id));
        let shown = glyphs.filter(|(_, glyph)| glyph.is_shown);
        shown
            .map(|(number, _)| Span::new(number as f64, number as f64))
            .reduce(Span::union)
    }

    /// Whether the document has no space between two letters, each given by its components.
    pub fn goes_on(&self, before: &[ComponentId], after: &[ComponentId]) -> bool {
        let last = before
            .iter()
            .filter_map(|&id| self.glyph(id))
            .map(|(number, _)| number)
            .max();
        let first = after
            .iter()
            .filter_map(|&id| self.glyph(id))
            .min_by_key(|(number, _)| *number);
        last.zip(first).is_some_and(|(last, (number, glyph))| {
            glyph.is_shown && (number == last || (number == last + 1 && !glyph.follows_space))
        })
    }

    /// The glyph of an item that the document draws first.
    pub fn first_glyph(&self, item: &Item) -> Option<&Glyph> {
        let glyphs = item.components.iter().filter_map(|&id| self.glyph(id));
        Some(glyphs.min_by_key(|(number, _)| *number)?.1)
    }

    /// Whether the document starts a new piece of text with this item.
    pub fn is_set_apart(&self, item: &Item) -> bool {
        self.first_glyph(item)
            .is_some_and(|glyph| glyph.is_set_apart)
    }

    pub fn tag(&self, item: &Item) -> Option<Tag> {
        item.components.iter().find_map(|&id| self.glyph(id)?.1.tag)
    }

    /// The numbers of the table and the row that the document puts the last of these items in. An
    /// earlier one may span several rows.
    pub fn tagged_row(&self, items: &[Item]) -> Option<(u32, u32)> {
        items.iter().rev().find_map(|item| match self.tag(item)? {
            Tag::Cell { table, row, .. } => Some((table, row)),
            Tag::Text => None,
        })
    }

    /// The grey of the shading that an area stands on, or 0. Greys that are alike count as one.
    pub fn ground(&self, area: Rect) -> u8 {
        let (scan, area) = (self.scan, self.turn.inverse().apply(area));
        let own = scan
            .shading
            .iter()
            .rfind(|shade| shade.area.contains(area.center()));
        // Very pale shading is detected in some cells and missed in others, so the grey round the
        // area counts too. The tint of scanned paper and a watermark are no shading.
        let is_watermarked = || scan.watermark.iter().any(|it| it.area.overlaps(area));
        let around = || {
            if scan.is_noisy || is_watermarked() {
                return None;
            }
            usual(
                scan.original
                    .crop(area.inset(1.0).expand())
                    .border()
                    .into_iter(),
            )
        };
        let grey = own
            .map(|shade| shade.grey)
            .or_else(around)
            .filter(|&grey| grey > tolerance(scan.is_noisy));
        let is_alike = |other: &&Shade| {
            grey.is_some_and(|grey| grey.abs_diff(other.grey) <= tolerance(scan.is_noisy))
        };
        scan.shading
            .iter()
            .find(is_alike)
            .map_or(0, |shade| shade.grey)
    }

    /// The thickness of the strokes of these components.
    pub fn weight(&self, components: &[ComponentId]) -> f64 {
        let (mut pixels, mut count) = (0.0, 0.0);
        for run in components
            .iter()
            .flat_map(|&id| &self.scan.components[id].runs)
        {
            // The long runs are horizontal strokes, which say nothing of the weight.
            if f64::from(run.length()) < MARK * self.text_height {
                (pixels, count) = (pixels + f64::from(run.length()), count + 1.0);
            }
        }
        pixels / f64::max(count, 1.0)
    }

    /// Whether one line of components is an amount, a date or the like: mostly digits, or with two
    /// after a point or a comma.
    pub fn is_number(&self, components: &[ComponentId]) -> bool {
        let character = |&id: &ComponentId| Some(self.glyph(id)?.1.characters?[0]);
        if let Some(mut characters) = components.iter().map(character).collect::<Option<Vec<_>>>() {
            characters.retain(|c| c.is_alphanumeric());
            return share(characters, char::is_numeric) >= 0.5;
        }
        let core = self.core(components);
        let height = core.length();
        let mut areas: Vec<Rect> = components.iter().map(|&id| self.areas[id]).collect();
        areas.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let is_digit = |area: &Rect| {
            area.height() > TALL * height && area.width() < DIGIT_WIDTH * area.height()
        };
        let is_small = |area: &Rect| area.height() < MARK * height;
        let is_fraction = |three: &[Rect]| {
            is_small(&three[0])
                && three[0].y0 > core.middle()
                && three[1].x0 - three[0].x1 < DOT * height
                && three[1..].iter().all(is_digit)
        };
        areas.windows(3).any(is_fraction)
            || (areas.iter().any(is_digit) && areas.iter().all(|it| is_digit(it) || is_small(it)))
    }

    /// Whether one line has a colon with a space and more text after it.
    pub fn has_label(&self, components: &[ComponentId]) -> bool {
        let mut ids = components.to_vec();
        ids.sort_by(|&a, &b| {
            self.areas[a]
                .center()
                .x
                .total_cmp(&self.areas[b].center().x)
        });
        if self.direction == Direction::RightToLeft {
            ids.reverse();
        }
        let is_space = |end: &usize| {
            distance(self.areas[ids[end - 1]], self.areas[ids[*end]]) > DOT * self.text_height
        };
        (1..ids.len())
            .filter(is_space)
            .any(|end| self.ends_in_colon(&ids[..end]))
    }

    /// Whether the last thing to be read in one line of `components` is two dots, one above the other.
    pub fn ends_in_colon(&self, components: &[ComponentId]) -> bool {
        let mut areas: Vec<Rect> = components.iter().map(|&id| self.areas[id]).collect();
        areas.sort_by(|a, b| b.center().x.total_cmp(&a.center().x));
        if self.direction == Direction::RightToLeft {
            areas.reverse();
        }
        let [a, b, _, ..] = areas[..] else {
            return false;
        };
        let largest = DOT * self.core(components).length();
        a.size().max_side().max(b.size().max_side()) < largest
            && (a.center().x - b.center().x).abs() < largest / 2.0
            && overlap_y(a, b) < 0.0
    }
}
