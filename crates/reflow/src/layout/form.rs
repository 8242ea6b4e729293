//! Closes up a boxed form or a table of many columns, turns it, and cuts it between its rows into
//! strips.

use kurbo::{Rect, Size};

use super::setter::Setter;
use crate::geometry::{Span, Turn, cover, gaps, median, total_length};
use crate::page::strip::{Content, Step, Strip};
use crate::page::{Figure, Form};

/// What is left of a blank between two columns and between two rows, in text heights.
const COLUMN_GAP: f64 = 1.6;
const ROW_GAP: f64 = 1.1;
/// A strip may end this early, as a share of its height, between two rows or two sections.
const EARLIEST_CUT: f64 = 0.5;
/// The blank between two sections is this many times that between two lines.
const SECTION_GAP: f64 = 1.8;
/// The blank between two strips.
const STRIP_GAP_MM: f64 = 6.0;

/// A header is repeated if it takes less than this share of a strip, which leaves room for rows.
const MOST_HEADER: f64 = 0.4;
/// The tips of the letters of two close lines may share this many text heights.
const TIP: f64 = 0.06;
/// A rule that runs over this share of a form parts its rows. A shorter one is a blank to write on.
const LEAST_RULE: f64 = 0.4;

pub fn set(setter: &Setter, figure: &Figure, form: &Form, width: f64) -> Strip {
    let height = figure.text_height.unwrap_or(setter.text_height);
    let area = figure.area.expand();
    let components = || form.contents.iter().chain(&form.backdrops).copied();
    let (horizontals, verticals): (Vec<Rect>, Vec<Rect>) = form
        .rules
        .iter()
        .partition(|rule| rule.width() >= rule.height());
    let columns = closed_up(
        Span::across(area),
        components().chain(verticals).map(Span::across),
        COLUMN_GAP * height,
    );
    let rows = closed_up(
        Span::down(area),
        components()
            .chain(horizontals.iter().copied())
            .map(Span::down),
        ROW_GAP * height,
    );
    let (columns, rows, step) = if form.keeps_blanks {
        (
            vec![Span::across(area)],
            vec![Span::down(area)],
            Step::Strips,
        )
    } else {
        (columns, rows, Step::ClosedUp)
    };
    let piece = |rows: Vec<Span>, scale: f64, turn: Turn| {
        let size = Size::new(total_length(&columns), total_length(&rows)) * scale;
        let content = Content::Region {
            columns: columns.clone(),
            rows,
            keeps_shading: form.has_pictures,
        };
        Strip {
            smallest_text: Some(height * scale),
            step,
            ..setter.centred(content, size, turn, width)
        }
    };
    let (aim, tight) = (setter.sizes.aim / height, setter.sizes.tight / height);
    if total_length(&columns) * tight <= width {
        return piece(
            rows.clone(),
            aim.min(width / total_length(&columns)),
            Turn::None,
        );
    }
    let header = form
        .header_end
        .map_or(Vec::new(), |end| within(&rows, Span::new(area.y0, end)));
    let cutter = Cutter {
        header: if total_length(&header) * aim < MOST_HEADER * width {
            header
        } else {
            Vec::new()
        },
        cuts: cuts(form, &horizontals, area, height),
        rows,
    };
    // The text is set slightly smaller if that saves a whole strip.
    let mut strips = cutter.strips(width / aim);
    let fewer = cutter.strips(width / tight);
    if fewer.len() < strips.len() {
        strips = fewer;
    }
    let mut all = Strip::default();
    let inked = cover(
        components()
            .chain(form.rules.iter().copied())
            .map(Span::down),
        0.0,
    );
    for mut rows in strips {
        if form.keeps_blanks {
            rows = trimmed(rows, &inked, ROW_GAP * height / 2.0);
        }
        if rows.is_empty() {
            continue;
        }
        let scale = aim.min(width / total_length(&rows));
        all.append(piece(rows, scale, Turn::Clockwise), STRIP_GAP_MM);
    }
    all
}

/// The stretches of `whole` that are left when every blank between `components` is shortened to
/// `longest`.
fn closed_up(whole: Span, components: impl Iterator<Item = Span>, longest: f64) -> Vec<Span> {
    let keep = (longest / 2.0).ceil();
    let padded = components
        .map(|component| Span::new(component.start.floor() - keep, component.end.ceil() + keep));
    within(&cover(padded, 1.0), whole)
}

/// Rows without their blank ends, but for a `margin`.
fn trimmed(mut rows: Vec<Span>, inked: &[Span], margin: f64) -> Vec<Span> {
    let Some(last) = rows.pop() else {
        return rows;
    };
    let Some(ink) = within(inked, last).into_iter().reduce(Span::union) else {
        return Vec::new();
    };
    rows.push(last.intersect(Span::new(
        (ink.start - margin).floor(),
        (ink.end + margin).ceil(),
    )));
    rows
}

fn within(spans: &[Span], limits: Span) -> Vec<Span> {
    let parts = spans.iter().map(|span| span.intersect(limits));
    parts.filter(|part| part.length() > 0.0).collect()
}

/// A height at which a form may be cut.
struct Cut {
    y: f64,
    /// A rule runs there, so that no cell of several lines is parted.
    is_ruled: bool,
    /// It lies between two rows of a table, which is the next best place.
    ends_row: bool,
    /// The height of the blank that it runs through.
    blank: f64,
}

fn cuts(form: &Form, horizontals: &[Rect], area: Rect, height: f64) -> Vec<Cut> {
    // The tips of the letters of two close lines may share a row or two.
    let tip = TIP * height;
    let lines = cover(
        form.contents
            .iter()
            .map(|content| Span::new(content.y0 + tip, (content.y1 - tip).max(content.y0 + tip))),
        0.0,
    );
    let mut cuts = Vec::new();
    for gap in gaps(&lines) {
        let is_across = |rule: &&Rect| {
            gap.contains(rule.center().y) && rule.width() > LEAST_RULE * area.width()
        };
        let rule = horizontals
            .iter()
            .filter(is_across)
            .map(|rule| rule.y1)
            .reduce(f64::min);
        cuts.push(Cut {
            y: rule.unwrap_or(gap.middle()).min(gap.end).round(),
            is_ruled: rule.is_some(),
            ends_row: form.row_gaps.iter().any(|it| it.contains(gap.middle())),
            blank: gap.length(),
        });
    }
    cuts.push(Cut {
        y: area.y1,
        is_ruled: true,
        ends_row: true,
        blank: 0.0,
    });
    cuts
}

struct Cutter {
    rows: Vec<Span>,
    header: Vec<Span>,
    cuts: Vec<Cut>,
}

impl Cutter {
    /// The rows of each strip. A strip is taller than `capacity` only where it cannot be cut.
    fn strips(&self, capacity: f64) -> Vec<Vec<Span>> {
        let header_end = self.header.last().map_or(f64::MIN, |last| last.end);
        let mut strips: Vec<Vec<Span>> = Vec::new();
        let mut top = f64::MIN;
        let mut cuts = &self.cuts[self
            .cuts
            .partition_point(|cut| cut.y <= header_end + 1.0)
            .min(self.cuts.len() - 1)..];
        while !cuts.is_empty() {
            let header = if strips.is_empty() {
                &[][..]
            } else {
                &self.header
            };
            let height_to = |cut: &Cut| {
                total_length(header) + total_length(&within(&self.rows, Span::new(top, cut.y)))
            };
            let fitting = cuts
                .partition_point(|cut| height_to(cut) <= capacity)
                .max(1);
            let late =
                || (0..fitting).filter(|&index| height_to(&cuts[index]) >= EARLIEST_CUT * capacity);
            let usual = median(cuts[..fitting].iter().map(|cut| cut.blank)).unwrap_or(0.0);
            let section = late().rfind(|&index| cuts[index].blank > SECTION_GAP * usual);
            let ruled = late().rfind(|&index| cuts[index].is_ruled);
            let row = late().rfind(|&index| cuts[index].ends_row);
            let last = if fitting == cuts.len() {
                fitting - 1
            } else {
                section.or(ruled).or(row).unwrap_or(fitting - 1)
            };
            let rows = within(&self.rows, Span::new(top, cuts[last].y));
            if !rows.is_empty() {
                strips.push([header, &rows].concat());
            }
            (top, cuts) = (cuts[last].y, &cuts[last + 1..]);
        }
        strips
    }
}
