//! Finds how many of a table's first rows are its header.

use super::{Entry, Line, MOST_HEADER_ROWS};
use crate::geometry::{median, share};
use crate::page::source::Tag;
use crate::segment::sheet::{BOLD, Sheet};

/// Words above numbers are headings if there are this many rows. With fewer, they may be labels
/// and values.
const LEAST_ROWS: usize = 3;

/// A column is one of numbers if more than this share of its cells are.
const OF_ONE_KIND: f64 = 0.85;

/// Two rows with more columns than this are headings and values, since labels and values make no
/// more.
const WIDEST_FORM: usize = 4;

#[derive(Default)]
pub struct Header {
    pub rows: usize,
    /// The header's rows may as well be the first labels and values of a form.
    pub is_doubtful: bool,
}

/// A header is tagged as one, or differs from the body: it is words above numbers or barcodes,
/// bold, shaded, or alone above a rule. Headings that span columns have more below them.
pub fn find(sheet: &Sheet, rows: &[Line]) -> Header {
    if rows.len() < 2 {
        return Header::default();
    }
    let looks: Vec<Looks> = rows.iter().map(|row| Looks::of(sheet, row)).collect();
    let columns = rows.iter().map(|row| row.entries.len()).max().unwrap_or(0);
    let is_full = |index: &usize| 2 * rows[*index].entries.len() > columns;
    let mut body: Vec<usize> = (1..rows.len()).filter(is_full).collect();
    body.drain(..body.len().saturating_sub(1) / 2);
    let usual =
        |measure: fn(&Looks) -> f64| median(body.iter().map(|&index| measure(&looks[index])));
    let numbers = usual(|looks| looks.numbers).unwrap_or(0.0);
    let weight = body
        .iter()
        .map(|&index| looks[index].weight)
        .fold(f64::MAX, f64::min);
    let weight = if body.len() > 2 {
        usual(|looks| looks.weight).unwrap_or(weight)
    } else {
        weight
    };
    let stands_out = |index: usize| {
        let own = &looks[index];
        own.is_tagged
            || own.weight > BOLD * weight
            || (own.ground != 0
                && own.ground == looks[0].ground
                && body.iter().all(|&row| looks[row].ground != own.ground))
    };
    // The values of a form are words and numbers by turns, but a column of a table is of one kind.
    // This counts the cells of such a column of numbers, below words in the row `index`.
    let numbers_under = |index: usize, heading: &Entry| {
        let below = rows[index + 1..].iter().flat_map(|row| &row.entries);
        let below = below.filter(|entry| entry.columns.start == heading.columns.start);
        let values: Vec<&Entry> = below
            .skip(usize::from(rows.len() > MOST_HEADER_ROWS))
            .collect();
        let is_of_one_kind = share(&values, |entry| entry.is_number) > OF_ONE_KIND;
        if is_of_one_kind && !heading.is_number {
            values.len()
        } else {
            0
        }
    };
    let differs = |&index: &usize| {
        let is_words = (rows.len() >= LEAST_ROWS || columns > WIDEST_FORM)
            && looks[index].numbers < numbers / 2.0
            && rows[index]
                .entries
                .iter()
                .any(|it| numbers_under(index, it) > 0);
        let is_over_codes =
            index == 0 && rows.len() >= LEAST_ROWS && rows[1..].iter().all(Line::has_code);
        let is_below_span = index > 0
            && looks[index - 1].spans_columns
            && rows[index].entries.len() > 1
            && (numbers == 0.0 || looks[index].numbers < numbers || !rows[index].is_record);
        !looks[index].has_labels
            && !rows[index].has_code()
            && (stands_out(index)
                || is_words
                || (is_over_codes && rows[0].entries.len() == columns)
                || (looks[index].spans_columns && (index == 0 || !rows[index].is_record))
                || is_below_span)
    };
    let is_ruled = |row: &Line| row.rules.iter().any(|rule| rule.start == 0);
    // Below a rule, being bold is not enough to be more of the header.
    let goes_on = |&index: &usize| {
        index == 0
            || !is_ruled(&rows[index])
            || looks[index - 1].spans_columns
            || looks[index].is_tagged
            || (numbers > 0.0 && looks[index].numbers == 0.0 && !rows[index].has_figure())
    };
    let mut count = (0..rows.len() - 1)
        .take_while(differs)
        .take_while(goes_on)
        .count();
    let lacks_corner = rows[0].entries[0].columns.start == 1
        && share(&rows[1..], |row| row.entries[0].columns.start == 0) > 0.5;
    if count == 0
        && (lacks_corner
            || (is_ruled(&rows[1]) && share(&rows[2..], is_ruled) < 0.5 && !looks[0].has_labels))
    {
        count = 1;
    }
    // A row with one cell below the headings is the title of a section.
    while count > 0
        && rows[count - 1].entries.len() == 1
        && rows[count - 1].entries[0].columns.start == 0
    {
        count -= 1;
    }
    if let Some(ruled) = (1..=count).rfind(|&index| is_ruled(&rows[index])) {
        count = ruled;
    }
    // If rows that look like headings recur, each names only the row below it, and is no header.
    let comes_again = (count + 1..rows.len() - 1).filter(is_full).any(|index| {
        stands_out(index)
            && looks[index].numbers <= looks[count.saturating_sub(1)].numbers + 1.0 / columns as f64
            && !stands_out(index + 1)
    });
    if count > MOST_HEADER_ROWS || (comes_again && stands_out(0)) {
        count = 0;
    }
    // A form has a label between any two columns of numbers, and no long run of numbers.
    let is_like_form = |index: usize| {
        let headings = &rows[index].entries;
        let are_neighbours = |pair: &[Entry]| {
            pair[0].columns.end == pair[1].columns.start
                && pair.iter().all(|it| numbers_under(index, it) > 0)
        };
        !headings.windows(2).any(are_neighbours)
            && (columns <= WIDEST_FORM
                || headings
                    .iter()
                    .all(|it| numbers_under(index, it) <= MOST_HEADER_ROWS))
    };
    // A first row of bold labels stands out from the others if its values are missing.
    let has_bold_label = |row: &Line| {
        let is_bold = |entry: &Entry| sheet.weight(&entry.components()) > BOLD * weight;
        row.entries[1..]
            .iter()
            .any(|entry| !entry.is_number && is_bold(entry))
    };
    Header {
        rows: count,
        is_doubtful: count > 0
            && (!stands_out(0) || share(&rows[count..], has_bold_label) > 0.5)
            && !is_ruled(&rows[count])
            && is_like_form(count - 1),
    }
}

/// How the text of a row looks.
struct Looks {
    /// The share of its cells that are numbers.
    numbers: f64,
    /// The thickness of the strokes of its lightest cell.
    weight: f64,
    /// The grey of the shading under its last cell.
    ground: u8,
    is_tagged: bool,
    spans_columns: bool,
    /// It has a label with its value beside it.
    has_labels: bool,
}

impl Looks {
    fn of(sheet: &Sheet, row: &Line) -> Self {
        let (entries, last) = (&row.entries, &row.entries[row.entries.len() - 1]);
        let is_heading = |item| {
            matches!(
                sheet.tag(item),
                Some(Tag::Cell {
                    is_heading: true,
                    ..
                })
            )
        };
        let mut texts: Vec<_> = entries.iter().map(Entry::components).collect();
        texts.retain(|components| !components.is_empty());
        let rest = texts.iter().skip(usize::from(texts.len() > 1));
        Self {
            numbers: share(entries, |entry| entry.is_number),
            weight: median(rest.map(|text| sheet.weight(text)).map(|it| -it)).map_or(0.0, |it| -it),
            ground: sheet.ground(last.items[0].area),
            is_tagged: last.items.iter().any(is_heading),
            spans_columns: entries
                .iter()
                .any(|entry| entry.columns.len() > 1 && entry.columns.start > 0),
            has_labels: row.has_label || entries.iter().any(|entry| entry.is_filled_in()),
        }
    }
}
