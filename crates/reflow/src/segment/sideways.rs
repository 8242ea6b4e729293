//! Keeps text together that runs up or down among upright text, such as a note in the margin.

use kurbo::Rect;

use super::chains::{Chain, Uprightness};
use super::sheet::Sheet;
use crate::geometry::{Turn, distance};
use crate::measures::{CAPITAL_IN_LINE, TALLEST_LETTER};
use crate::page::{ComponentId, Figure, FigureKind};

/// Fewer components than this above one another may be a column of digits.
const LEAST_LETTERS: usize = 4;

/// Sideways text is at least this many text heights tall. A column of dots or dashes is thinner.
const SMALLEST_NOTE: f64 = 0.5;
/// Its punctuation and short words lie within this many of its own heights, across its line and
/// along it.
const MARK_REACH: (f64, f64) = (0.1, 0.9);

struct Note<'a> {
    area: Rect,
    /// The height of its letters.
    size: f64,
    words: Vec<&'a Chain>,
}

/// Takes the sideways `words`, and the loose components near them, out of `components`. Each block of them
/// becomes a figure.
///
/// `upright` is the turn that the sheet has had, and `is_letter` marks the components of its
/// upright words.
pub fn take(
    sheet: &Sheet,
    upright: Turn,
    words: &[&Chain],
    is_letter: &[bool],
    components: &mut Vec<ComponentId>,
) -> Vec<Figure> {
    let mut notes: Vec<Note> = Vec::new();
    for &word in words {
        let area = sheet.area_of(&word.components);
        // The strokes of one ideograph stand above one another too.
        let is_one_character = area.height() < TALLEST_LETTER * area.width().max(sheet.text_height);
        if word.components.len() < LEAST_LETTERS
            || is_one_character
            || area.width() < SMALLEST_NOTE * sheet.text_height
            || !components.contains(&word.components[0])
        {
            continue;
        }
        let mut note = Note {
            area,
            size: area.width(),
            words: vec![word],
        };
        while let Some(index) = notes
            .iter()
            .position(|other| distance(other.area, note.area) < note.size)
        {
            let other = notes.swap_remove(index);
            note.area = note.area.union(other.area);
            note.words.extend(other.words);
        }
        notes.push(note);
    }
    let mut figures = Vec::new();
    for mut note in notes {
        let is_near = |id: ComponentId, area: Rect| {
            let reach = if is_letter[id] {
                area
            } else {
                area.inflate(MARK_REACH.0 * note.size, MARK_REACH.1 * note.size)
            };
            distance(sheet.areas[id], reach) < 0.0
        };
        let mut has_marks = false;
        while let Some(index) = components.iter().position(|&id| is_near(id, note.area)) {
            note.area = note.area.union(sheet.areas[components.remove(index)]);
            has_marks = true;
        }
        let along = note.words[0].turn;
        let is_upside_down =
            Uprightness::of(&note.words, &sheet.scan.components, along).total() < 0.0;
        let on_page = if is_upside_down {
            along.then(Turn::Half)
        } else {
            along
        };
        figures.extend(has_marks.then(|| Figure {
            area: note.area,
            kind: FigureKind::SidewaysText(upright.inverse().then(on_page)),
            text_height: Some(CAPITAL_IN_LINE * note.size),
            module: None,
        }));
    }
    figures
}
