//! The things that layout moves: runs of text and figures, and the horizontal bands that they stand
//! in.

use kurbo::Rect;

use super::rules::Rule;
use crate::geometry::{Span, bounds, cover, gaps, median, overlap_y, quantile};
use crate::image::components::Component;
use crate::page::{ComponentId, Direction, Figure};

/// A blank of this many text heights is wider than a space, and parts two cells.
const CELL_GAP: f64 = 1.15;

/// One part of a page, turned upright.
pub struct Sheet<'a> {
    pub components: &'a [Component],
    /// The upright area of each component.
    pub areas: Vec<Rect>,
    /// The direction of each component's script, where the reader knows it.
    pub scripts: &'a [Option<Direction>],
    pub rules: Vec<Rule>,
    /// The rules that underline words or strike them out.
    pub strokes: Vec<Rect>,
    pub text_height: f64,
    pub direction: Direction,
}

#[derive(Clone)]
pub struct Item {
    pub area: Rect,
    /// From the top of the capitals to the baseline. Unlike the areas, those of two lines never
    /// overlap.
    pub core: Span,
    /// The components of a run of words. Empty for a figure.
    pub components: Vec<ComponentId>,
    pub figure: Option<Figure>,
}

impl From<Figure> for Item {
    fn from(figure: Figure) -> Self {
        Self {
            area: figure.area,
            core: Span::down(figure.area),
            components: Vec::new(),
            figure: Some(figure),
        }
    }
}

/// Items that no horizontal line can part. Mostly this is one line of text.
#[derive(Clone)]
pub struct Band {
    pub items: Vec<Item>,
    pub area: Rect,
    pub core: Span,
}

impl Band {
    fn add(&mut self, item: Item) {
        self.area = self.area.union(item.area);
        self.core = self.core.union(item.core);
        self.items.push(item);
    }

    /// The stretches of it that have ink, from left to right.
    pub fn covered(&self) -> Vec<Span> {
        cover(self.items.iter().map(|item| Span::across(item.area)), 0.0)
    }

    pub fn components(&self) -> Vec<ComponentId> {
        self.items
            .iter()
            .flat_map(|item| &item.components)
            .copied()
            .collect()
    }
}

/// Sorts items into bands, from top to bottom.
pub fn bands(items: Vec<Item>) -> Vec<Band> {
    gather(items, 0.1)
}

/// Sorts the items of one column into lines of text. A raised or lowered word stays in its line.
pub fn lines(items: Vec<Item>) -> Vec<Band> {
    gather(items, 0.35)
}

fn gather(mut items: Vec<Item>, least_overlap: f64) -> Vec<Band> {
    items.sort_by(|a, b| a.core.start.total_cmp(&b.core.start));
    let mut bands: Vec<Band> = Vec::new();
    for item in items {
        match bands.last_mut() {
            Some(band)
                if band.core.intersect(item.core).length()
                    > least_overlap * item.core.length().min(band.core.length()) =>
            {
                band.add(item)
            }
            _ => bands.push(Band {
                area: item.area,
                core: item.core,
                items: vec![item],
            }),
        }
    }
    for band in &mut bands {
        band.items.sort_by(|a, b| a.area.x0.total_cmp(&b.area.x0));
    }
    bands
}

pub fn area_of<'a>(items: impl IntoIterator<Item = &'a Item>) -> Rect {
    bounds(items.into_iter().map(|item| item.area)).unwrap_or_default()
}

impl Sheet<'_> {
    pub fn area_of(&self, components: &[ComponentId]) -> Rect {
        bounds(components.iter().map(|&id| self.areas[id])).unwrap_or_default()
    }

    /// The areas of those components that are neither dots nor accents nor punctuation.
    pub fn letters(&self, components: &[ComponentId]) -> Vec<Rect> {
        let mut areas: Vec<Rect> = components.iter().map(|&id| self.areas[id]).collect();
        let tall = quantile(areas.iter().map(Rect::height), 0.9).unwrap_or(0.0);
        areas.retain(|area| area.height() >= 0.45 * tall);
        areas.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        areas
    }

    /// From the top of the capitals to the baseline of some components in one line.
    pub fn core(&self, components: &[ComponentId]) -> Span {
        let letters = self.letters(components);
        let baseline = quantile(letters.iter().map(|area| area.y1), 0.4).unwrap_or(0.0);
        let top = quantile(letters.iter().map(|area| area.y0), 0.03).unwrap_or(0.0);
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

    /// The stretches of a band that wide blanks or rules part, from left to right.
    pub fn cells(&self, band: &Band) -> Vec<Span> {
        let covered = band.covered();
        let texts = band.items.iter().filter(|item| item.figure.is_none());
        let height = median(texts.map(|item| item.core.length()))
            .unwrap_or(0.0)
            .max(0.8 * self.text_height);
        let blanks = gaps(&covered);
        // Justified text has stretched spaces, all alike and between many words.
        let usual = median(blanks.iter().map(|gap| gap.length())).unwrap_or(0.0);
        let is_justified = blanks.len() >= 3 && usual < 1.5 * height;
        let least = if is_justified {
            (1.6 * usual).max(CELL_GAP * height)
        } else {
            CELL_GAP * height
        };
        let mut cells = covered[..1].to_vec();
        for (&gap, &next) in blanks.iter().zip(&covered[1..]) {
            match cells.last_mut() {
                Some(cell) if gap.length() < least && !self.is_barred(band, gap) => {
                    cell.end = next.end
                }
                _ => cells.push(next),
            }
        }
        // A bullet or a number belongs to the text that it leads.
        if let [left, right] = cells[..] {
            let (marker, text) = if self.direction == Direction::LeftToRight {
                (left, right)
            } else {
                (right, left)
            };
            let gap = Span::new(left.end, right.start);

            if marker.length() < 1.8 * height
                && gap.length() < 3.5 * height
                && text.length() > marker.length()
                && !self.is_barred(band, gap)
            {
                return vec![left.union(right)];
            }
        }
        cells
    }

    /// The cells of each band, judged beside its neighbours.
    ///
    /// A moderate blank parts two cells only if it goes on in the row above or below, and then a
    /// small one does too.
    pub fn cells_in_column(&self, bands: &[Band]) -> Vec<Vec<Span>> {
        let height = self.text_height;
        let alone: Vec<Vec<Span>> = bands.iter().map(|band| self.cells(band)).collect();
        let width = Span::across(bounds(bands.iter().map(|band| band.area)).unwrap_or_default());
        let is_full = |index: &usize| bands[*index].area.width() > width.length() - 0.5 * height;
        let is_prose = |index: &usize| alone[*index].len() == 1 && width.length() > 16.0 * height;
        let is_justified =
            (0..bands.len()).filter(is_full).filter(is_prose).count() * 4 > bands.len().max(8);
        let mut all = Vec::new();
        for (index, band) in bands.iter().enumerate() {
            let is_row = |other: &usize| {
                alone[*other].len() > 1 && -overlap_y(bands[*other].area, band.area) < 6.0 * height
            };
            let neighbours = [
                (index.saturating_sub(3)..index).rfind(is_row),
                (index + 1..bands.len().min(index + 4)).find(is_row),
            ]
            .into_iter()
            .flatten();
            let gutters: Vec<Span> = neighbours.flat_map(|other| gaps(&alone[other])).collect();
            let own = gaps(&alone[index]);
            let covered = band.covered();
            let mut cells = covered[..1].to_vec();
            for (gap, &next) in gaps(&covered).into_iter().zip(&covered[1..]) {
                let shares_edge = |gutter: &Span| {
                    (gutter.end - gap.end)
                        .abs()
                        .min((gutter.start - gap.start).abs())
                        < 0.3 * height
                };
                let parts = if self.is_after_stop(band, gap) {
                    false
                } else if own.contains(&gap) {
                    let goes_on = gutters
                        .iter()
                        .any(|gutter| gutter.intersect(gap).length() > 0.5 * height);
                    gap.length() > 3.0 * height
                        || self.is_barred(band, gap)
                        || (goes_on && !is_justified)
                } else {
                    !is_justified
                        && gap.length() > 0.8 * height
                        && gutters.iter().any(shares_edge)
                        && cells[0].length() > 1.8 * height
                };
                match cells.last_mut() {
                    Some(cell) if !parts => cell.end = next.end,
                    _ => cells.push(next),
                }
            }
            all.push(cells);
        }
        all
    }

    /// Whether a gap is only the blank that follows a full stop or a comma, which is wide in
    /// Chinese.
    fn is_after_stop(&self, band: &Band, gap: Span) -> bool {
        let height = band.core.length();
        let is_stop = |&id: &ComponentId| {
            let area = self.areas[id];
            area.x1 == gap.start && area.height() < 0.5 * height && area.y0 > band.core.middle()
        };
        gap.length() < 1.4 * height
            && band.components().iter().any(is_stop)
            && !self.is_barred(band, gap)
    }

    /// Whether a rule or the edge of a figure stands in a gap of a band.
    fn is_barred(&self, band: &Band, gap: Span) -> bool {
        let is_beside = |item: &Item| item.area.x1 == gap.start || item.area.x0 == gap.end;
        band.items
            .iter()
            .any(|item| item.figure.is_some() && is_beside(item))
            || self
                .rules_through(band.core)
                .any(|rule| Span::across(rule).intersect(gap).length() >= 0.0)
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
        let height = self.core(components).length();
        let is_dot = |area: Rect| area.width().max(area.height()) < 0.34 * height;
        is_dot(a)
            && is_dot(b)
            && (a.center().x - b.center().x).abs() < 0.2 * height
            && overlap_y(a, b) < 0.0
    }
}
