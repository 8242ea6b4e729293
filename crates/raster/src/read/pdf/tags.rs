//! Reads from a tagged PDF's structure tree which content stands in which row of a table.

use dotline_reflow::Tag;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object};
use hayro::hayro_syntax::page::Page;

/// The most elements that are followed up or down a tree. The bound ends a loop.
const MOST_STEPS: usize = 64;

/// The tag of each of a page's marked-content identifiers. The list is empty if it has no tags.
pub(super) fn of(page: &Page) -> Vec<Option<Tag>> {
    let Some(owners) = owners(page) else {
        return Vec::new();
    };
    let tag_of = |owner: Object| Some(tag(Dict::try_from(owner).ok()?));
    owners.iter::<Object>().map(tag_of).collect()
}

/// The page's entry in the parent tree, which is a tree of sorted numbers.
fn owners<'a>(page: &Page<'a>) -> Option<Array<'a>> {
    let key = page.raw().get::<i64>(b"StructParents")?;
    let catalog = page.xref().get::<Dict>(page.xref().root_id())?;
    let root = catalog.get::<Dict>(b"StructTreeRoot")?;
    let mut node = root.get::<Dict>(b"ParentTree")?;
    for _ in 0..MOST_STEPS {
        if let Some(pairs) = node.get::<Array>(b"Nums") {
            let mut pairs = pairs.flex_iter();
            while pairs.next::<i64>()? != key {
                pairs.next::<Object>()?;
            }
            return pairs.next::<Array>();
        }
        let holds_key = |kid: &Dict| {
            let limits = kid.get::<[i64; 2]>(b"Limits");
            limits.is_some_and(|[first, last]| (first..=last).contains(&key))
        };
        node = node.get::<Array>(b"Kids")?.iter::<Dict>().find(holds_key)?;
    }
    None
}

/// The nearest row above an element counts, since tables may stand inside tables.
fn tag(element: Dict) -> Tag {
    let (mut row, mut is_heading) = (None, false);
    let family = std::iter::successors(Some(element), |element| element.get::<Dict>(b"P"));
    for element in family.take(MOST_STEPS) {
        let number = element.obj_id().map(|id| id.obj_number);
        match (element.get::<Name>(b"S").as_deref(), row, number) {
            (Some(b"TH"), None, _) => is_heading = true,
            (Some(b"TR"), None, _) => row = number,
            (Some(b"Table"), Some(row), Some(table)) => {
                return Tag::Cell {
                    table,
                    row,
                    is_heading,
                };
            }
            _ => {}
        }
    }
    Tag::Text
}
