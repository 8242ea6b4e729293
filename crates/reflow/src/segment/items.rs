//! The things that layout moves: runs of text and figures, and the horizontal bands that they stand
//! in.

use kurbo::Rect;

use crate::geometry::{Span, bounds, cover};
use crate::page::{ComponentId, Figure};

/// Items are in one band, and in one line of text, if they share this much of the lower one's height.
const BAND_OVERLAP: f64 = 0.1;
const LINE_OVERLAP: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Text,
    /// What is written on a blank or in a box, or the blank itself. It has the core of its label.
    Filled,
    CheckBox,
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
    pub role: Role,
}

impl From<Figure> for Item {
    fn from(figure: Figure) -> Self {
        Self {
            area: figure.area,
            core: Span::down(figure.area),
            components: Vec::new(),
            figure: Some(figure),
            role: Role::Text,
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
    pub fn add(&mut self, item: Item) {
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
    gather(items, BAND_OVERLAP)
}

/// Sorts the items of one column into lines of text. A raised or lowered word stays in its line.
pub fn lines(items: Vec<Item>) -> Vec<Band> {
    gather(items, LINE_OVERLAP)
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
