//! Binds what belongs together before anything is split, and finds the check boxes.
//!
//! A bound item gets the core (the span from capitals to baseline) of what it belongs to, so that
//! both fall into one band. Through this module and the stages after it, these are never parted:
//!
//! - a label and the value on its blank or in its box, also if that stands a little above or below
//!   the line;
//! - a check box and its caption. Several choices in one line each get a line of their own;
//! - a column and a note above it, as in a timetable. Rows below new notes are a table of their
//!   own;
//! - a barcode and its caption or its row;
//! - a small caption and the large value below it.
//!
//! An empty blank or a line to sign on keeps its room, and is shortened to about 4 cm.

use kurbo::Rect;

use super::items::{Item, Role, lines};
use super::phrases::phrase;
use super::rules::{Rule, Style};
use super::sheet::Sheet;
use crate::geometry::{Span, cover, distance, overlap_x};
use crate::image::components::Component;
use crate::measures::{FLUSH, SOFT_EDGE, WIDE_BLANK};
use crate::nearby::Nearby;
use crate::page::{ComponentId, Direction};

/// Lengths are text heights. The side of a check box lies in this range.
const BOX_SIDE: std::ops::Range<f64> = 0.9..2.4;
/// A smaller ring or square that the document names is a bullet.
const SMALLEST_RING: f64 = 0.75;
/// A square's sides differ by less than this factor. It has ink along `INKED_SIDE` of each side,
/// within `RIM` of its width from the edge.
const SQUARE: f64 = 1.2;
const INKED_SIDE: f64 = 0.75;
const RIM: f64 = 0.08;
/// A value starts at most this far above its blank.
const VALUE_RISE: f64 = 1.3;
/// A blank lies at most this far below the baseline of its label.
const BLANK_DROP: f64 = 1.6;
/// A box for one value is no taller than this.
const FIELD_HEIGHT: f64 = 7.0;
/// An empty blank keeps this much room above it to write in, and at most this length, which fits
/// the narrowest head.
const ROOM_TO_WRITE: f64 = 2.2;
const LONGEST_BLANK: f64 = 20.0;
/// A line to sign on has this much blank paper above it, and its caption this near below.
const ROOM_TO_SIGN: f64 = 3.0;
/// The caption of a barcode or of such a line is at most this far from it.
const CAPTION_GAP: f64 = 1.3;

/// A box's round corner leaves a gap of up to this many text heights between its sides.
const ROUND_CORNER: f64 = 2.0 * FLUSH;

/// Takes the check boxes out of `components`, each with its tick.
pub fn take_check_boxes(sheet: &Sheet, components: &mut Vec<ComponentId>) -> Vec<Item> {
    let areas = components.iter().map(|&id| sheet.areas[id]).collect();
    let nearby = Nearby::new(areas);
    let (mut boxes, mut is_taken) = (Vec::new(), vec![false; sheet.areas.len()]);
    for &id in components.iter().filter(|&&id| is_check_box(sheet, id)) {
        let area = sheet.areas[id];
        let near = nearby.touching(area.inflate(FLUSH * area.width(), 0.0));
        let (own, others): (Vec<ComponentId>, Vec<ComponentId>) = near
            .into_iter()
            .map(|index| components[index])
            .partition(|&other| area.contains(sheet.areas[other].center()));
        // A square letter, unlike a check box, has close neighbours on both sides.
        if others.len() < 2 && own.iter().all(|&id| !is_taken[id]) {
            own.iter().for_each(|&id| is_taken[id] = true);
            let middle = area.center().y;
            boxes.push(Item {
                role: Role::CheckBox,
                core: Span::new(
                    middle - sheet.text_height / 2.0,
                    middle + sheet.text_height / 2.0,
                ),
                ..phrase(sheet, own)
            });
        }
    }
    components.retain(|&id| !is_taken[id]);
    boxes
}

/// Whether the document calls a component a box or a ring, or it has the shape of a square.
fn is_check_box(sheet: &Sheet, id: ComponentId) -> bool {
    let component = &sheet.scan.components[id];
    let side = component.area.size().min_side() / sheet.text_height;
    match sheet.glyph(id).and_then(|(_, glyph)| glyph.characters) {
        Some(['☐' | '☑' | '☒' | '□' | '○' | '◯' | '◉' | '●' | '■', ..]) => {
            side > SMALLEST_RING
        }
        Some([c, ..]) if c.is_alphanumeric() => false,
        _ => BOX_SIDE.contains(&side) && is_square(component),
    }
}

/// Whether a component has four straight sides of about one length.
pub fn is_square(component: &Component) -> bool {
    let (area, size) = (component.area, component.area.size());
    let inner = area.inset(-(RIM * size.width).ceil());
    let (mut across, mut down) = ([0.0f64; 2], [0.0; 2]);
    for run in component.runs.iter().map(|run| run.area()) {
        for (side, is_there) in [run.y0 < inner.y0, run.y1 > inner.y1]
            .into_iter()
            .enumerate()
        {
            across[side] = across[side].max(f64::from(is_there) * run.width() / size.width);
        }
        down[0] += f64::from(run.x0 < inner.x0) / size.height;
        down[1] += f64::from(run.x1 > inner.x1) / size.height;
    }
    size.max_side() < SQUARE * size.min_side()
        && across.iter().chain(&down).all(|&inked| inked > INKED_SIDE)
}

/// Stretches the core of each barcode over the caption below it.
pub fn bind_captions(sheet: &Sheet, items: &mut [Item]) {
    let is_code = |item: &&Item| item.figure.as_ref().is_some_and(|it| it.module.is_some());
    let codes: Vec<Rect> = items.iter().filter(is_code).map(|item| item.area).collect();
    for code in codes {
        let below = Rect::new(
            code.x0,
            code.y1,
            code.x1,
            code.y1 + CAPTION_GAP * sheet.text_height,
        );
        let is_caption = |item: &&Item| {
            let is_ruled_off = |rule: Rect| overlap_x(rule, code) > 0.0;
            item.figure.is_none()
                && distance(item.area, below) < 0.0
                && code.x0 <= item.area.x0 + sheet.text_height
                && item.area.x1 <= code.x1 + sheet.text_height
                && !sheet
                    .rules_within(Span::new(code.y1, item.core.start))
                    .any(is_ruled_off)
        };
        let end = items
            .iter()
            .filter(is_caption)
            .map(|item| item.core.end)
            .fold(code.y1, f64::max);
        for item in items.iter_mut().filter(|item| item.area == code) {
            item.core.end = end;
        }
    }
}

/// A blank or a box.
struct Field {
    /// The line to write on.
    line: Rule,
    /// Where its value may be.
    room: Rect,
    /// Where the baseline of its label may be.
    level: Span,
    /// The rules of a box.
    sides: Vec<Rect>,
}

/// Binds the value of each blank and box to the label before it, and makes a word of each empty one.
/// Their rules then part nothing.
pub fn bind_fields(sheet: &mut Sheet, items: &mut Vec<Item>) {
    let height = sheet.text_height;
    let nearby = Nearby::new(items.iter().map(|item| item.area).collect());
    let fields = sheet.rules.iter().filter_map(|rule| field(sheet, rule));
    let (below_rows, mut fields): (Vec<Field>, Vec<Field>) =
        fields.partition(|field| has_several_cells(sheet, field, items, &nearby));
    // A rule with the same ends as the rule below a table's row is no blank either, even if it has
    // only one cell above it.
    fields.retain(|field| {
        let own = field.line.area;
        let is_alike = |it: Rect| sheet.are_flush(it.x0, own.x0) && sheet.are_flush(it.x1, own.x1);
        !below_rows.iter().any(|other| is_alike(other.line.area))
    });
    for field in fields {
        let line = field.line.area;
        let label = label(sheet, &field, items, &nearby);
        // What is level with the label is the value, however far below it the blank lies.
        let y0 = label
            .map_or(line.y0, |label| label.core.middle())
            .min(field.room.y0);
        let inside = nearby.touching(Rect { y0, ..field.room }.inset(-1.0));
        let value: Vec<Item> = inside.iter().map(|&index| items[index].clone()).collect();
        let is_within = |item: &Item| {
            item.figure.is_none()
                && item.area.x0 > line.x0 - height
                && item.area.x1 < line.x1 + height
        };
        let (is_box, is_tall) = (!field.sides.is_empty(), lines(value.clone()).len() > 1);
        // A box of several lines is a block of its own if other lines stand beside it.
        let is_alone = |label: &Item| {
            nearby
                .touching(Rect {
                    y0: field.room.y0,
                    y1: line.y1,
                    ..label.area
                })
                .len()
                == 1
        };
        if !value.iter().all(is_within) || (is_tall && !(is_box && label.is_some_and(is_alone))) {
            continue;
        }
        let core = match label {
            Some(label) if is_box || !is_in_series(sheet, &field, label) => label.core,
            None if !is_box && is_for_signing(sheet, line, items, &nearby) => {
                Span::new(line.y0 - height, line.y0)
            }
            _ => continue,
        };
        for &index in &inside {
            let item = &mut items[index];
            item.role = Role::Filled;
            item.core = if is_tall { item.core } else { core };
            (item.area.x0, item.area.x1) = (item.area.x0.min(line.x0), item.area.x1.max(line.x1));
        }
        sheet
            .rules
            .retain(|rule| rule.area != line && !field.sides.contains(&rule.area));
        match field.line.component {
            // Dots that lead to a price are no blank.
            _ if field.line.style == Style::Dashed
                && inside.is_empty()
                && is_leader(sheet, &field, &nearby) => {}
            Some(id) if inside.is_empty() => {
                let x1 = line.x1.min(line.x0 + LONGEST_BLANK * height);
                sheet.areas[id] = Rect::new(line.x0, line.y0 - ROOM_TO_WRITE * height, x1, line.y1);
                items.push(Item {
                    area: Rect {
                        y0: core.start.min(line.y0),
                        ..line
                    },
                    core,
                    components: vec![id],
                    figure: None,
                    role: Role::Filled,
                });
            }
            _ if !is_box => sheet.strokes.push(line),
            _ => {}
        }
    }
}

/// Whether a line is the rule below a row: it has several cells in its room, or right above what is
/// there.
fn has_several_cells(sheet: &Sheet, field: &Field, items: &[Item], nearby: &Nearby) -> bool {
    let (line, room) = (field.line.area, field.room.inset(-1.0));
    let mut found = nearby.touching(room);
    if !found.is_empty() {
        let top = line.y0 - ROOM_TO_SIGN * sheet.text_height;
        let rules = sheet.rules_within(Span::new(top, room.y0));
        let over = rules.filter(|&rule| overlap_x(rule, line) > 0.0);
        let y0 = over.map(|rule| rule.y1).fold(top, f64::max);
        let above = nearby.touching(Rect { y0, ..room }).into_iter();
        found.extend(above.filter(|&index| items[index].core.end > y0));
    }
    let spans = found.iter().map(|&index| Span::across(items[index].area));
    cover(spans, WIDE_BLANK * sheet.text_height).len() > 1
}

/// The field that a rule is the line or the bottom of. The rules of a grid are neither.
fn field(sheet: &Sheet, rule: &Rule) -> Option<Field> {
    let (line, height) = (rule.area, sheet.text_height);
    if !rule.is_horizontal() || rule.style == Style::Edge {
        return None;
    }
    let within = |own: Rect, reach: f64| -> Vec<Rect> {
        let meets = |other: &&Rule| {
            other.style != Style::Edge
                && other.is_horizontal() != (own.width() >= own.height())
                && distance(other.area, own) < reach
        };
        sheet
            .rules
            .iter()
            .filter(meets)
            .map(|other| other.area)
            .collect()
    };
    // Round corners leave a gap, but the next box may be as near.
    let met = |own: Rect| match within(own, SOFT_EDGE) {
        touching if touching.len() == 2 => touching,
        _ => within(own, ROUND_CORNER * height),
    };
    let mut sides = met(line);
    let (top, level) = match sides[..] {
        [] => (
            line.y0 - VALUE_RISE * height,
            Span::new(line.y0 - BLANK_DROP * height, line.y1 + FLUSH * height),
        ),
        [left, right] if left.height() < FIELD_HEIGHT * height && left.y0 < line.y0 - height => {
            let ends = met(left);
            let is_closed = ends.len() == 2
                && ends == met(right)
                && left.union(right).width() > line.width() - height;
            sides.extend(ends);
            is_closed.then_some((
                left.y0,
                Span::new(left.y0 + FLUSH * height, line.y1 + FLUSH * height),
            ))?
        }
        _ => return None,
    };
    Some(Field {
        line: *rule,
        room: Rect { y0: top, ..line },
        level,
        sides,
    })
}

/// The text that is read just before a field, on its level and with no rule between the two.
fn label<'a>(sheet: &Sheet, field: &Field, items: &'a [Item], nearby: &Nearby) -> Option<&'a Item> {
    let (line, level) = (field.line.area, field.level);
    let before = match sheet.direction {
        Direction::LeftToRight => Rect::new(f64::MIN, level.start, line.x0, level.end),
        Direction::RightToLeft => Rect::new(line.x1, level.start, f64::MAX, level.end),
    };
    let gap = |item: &Item| -overlap_x(item.area, line);
    let label = nearby
        .touching(before)
        .into_iter()
        .map(|index| &items[index])
        .filter(|item| level.contains(item.core.end) && gap(item) > -sheet.text_height)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    let between = Span::across(label.area.union(line));
    let is_between = |rule: Rect| {
        between.contains(rule.center().x)
            && !field.sides.contains(&rule)
            && overlap_x(rule, line) <= 0.0
    };
    (label.figure.is_none() && !sheet.rules_through(label.core).any(is_between)).then_some(label)
}

/// Whether the label has a rule of its own on that level, as the cells of a row do.
fn is_in_series(sheet: &Sheet, field: &Field, label: &Item) -> bool {
    let is_under_label = |rule: Rect| {
        rule != field.line.area && overlap_x(rule, label.area) > label.area.width() / 2.0
    };
    label.role == Role::Text
        && sheet
            .rules_within(Span::down(field.line.area.inset(SOFT_EDGE)))
            .any(is_under_label)
}

/// Whether a line has blank paper above it, and one short caption below it.
fn is_for_signing(sheet: &Sheet, line: Rect, items: &[Item], nearby: &Nearby) -> bool {
    let height = sheet.text_height;
    let above = Rect {
        y0: line.y0 - ROOM_TO_SIGN * height,
        y1: line.y0,
        ..line
    };
    let below = nearby.touching(Rect {
        y1: line.y1 + CAPTION_GAP * height,
        ..line
    });
    let is_caption = |&index: &usize| {
        let width = items[index].area.width();
        overlap_x(items[index].area, line) > width - height && width < LONGEST_BLANK * height
    };
    nearby.touching(above).is_empty()
        && below.len() == 1
        && below.iter().all(is_caption)
        && sheet
            .rules_within(Span::new(line.y1 + 1.0, line.y1 + ROOM_TO_SIGN * height))
            .next()
            .is_none()
}

/// Whether text follows a line closely on its level.
fn is_leader(sheet: &Sheet, field: &Field, nearby: &Nearby) -> bool {
    let (line, reach) = (field.line.area, WIDE_BLANK * sheet.text_height);
    let beside = |x0: f64| {
        !nearby
            .touching(Rect::new(
                x0,
                line.y0 - sheet.text_height,
                x0 + reach,
                line.y0,
            ))
            .is_empty()
    };
    beside(line.x0 - reach) && beside(line.x1)
}
