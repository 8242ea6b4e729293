//! Stacks the blocks of a page on the roll, and tells whether a page needs that.

use kurbo::Size;

use super::setter::Setter;
use super::sizes::Sizes;
use super::{figure, table, wrap};
use crate::Head;
use crate::geometry::{Turn, bounds};
use crate::page::strip::{Content, Piece, Strip};
use crate::page::{Block, Figure, FigureKind, Page, Part};

/// A page that is shrunk by less than this counts as true to size.
pub const NEARLY_TRUE_SIZE: f64 = 0.9;
/// The blank between two parts of a page.
const PART_GAP_MM: f64 = 5.0;
/// The height of a watermark that prints by itself.
const WATERMARK_MM: f64 = 24.0;
/// The tallest blank between two blocks, in heights of a capital.
const WIDEST_GAP: f64 = 1.7;
/// With fewer letters, a page is a picture whose details only look like text.
const LEAST_LETTERS: usize = 12;

/// Lays analysed pages out for one head.
pub struct Flow {
    pub head: Head,
    /// The millimetres of the page for a pixel of its scan.
    pub pixel_mm: f64,
}

impl Flow {
    fn setter(&self, part: &Part) -> Setter {
        let sizes = Sizes::on(&self.head);
        Setter {
            room: self.head.width_mm(),
            dot: Size::new(self.head.dot_width_mm, self.head.dot_height_mm),
            sizes,
            upright: part.turn,
            text_height: part.text_height,
            size: sizes.aim,
            true_scale: self.pixel_mm,
        }
    }

    /// The height that the usual text has when the whole page prints at `scale` times its size.
    pub fn text_size(&self, page: &Page, scale: f64) -> Option<f64> {
        let most = page.parts.iter().max_by_key(|part| part.letters)?;
        (most.letters >= LEAST_LETTERS).then_some(most.text_height * self.pixel_mm * scale)
    }

    /// Whether a page has text or codes, and so anything to lay out.
    pub fn has_content(&self, page: &Page) -> bool {
        self.text_size(page, 1.0).is_some()
            || page
                .parts
                .iter()
                .flat_map(figures)
                .any(|figure| figure.module.is_some())
    }

    /// Whether a page would be hard to read or to scan, if it were only printed at `scale` times
    /// its size.
    pub fn is_needed(&self, page: &Page, scale: f64, is_made_for_roll: bool) -> bool {
        if let [part] = &page.parts[..]
            && let [
                Block::Figure(
                    label @ Figure {
                        kind: FigureKind::Label,
                        ..
                    },
                ),
            ] = &part.blocks[..]
        {
            // An upright label stays as it is, unless it can be clearly larger.
            let own = figure::set(&self.setter(part), label, self.head.width_mm());
            let length = own
                .pieces
                .iter()
                .map(|piece| piece.place.size().max_side())
                .sum::<f64>();
            let gains = length > 1.15 * label.area.size().max_side() * self.pixel_mm * scale;
            return if is_made_for_roll && scale >= NEARLY_TRUE_SIZE {
                false
            } else {
                gains || part.turn != Turn::None
            };
        }
        let is_hard_to_read = self
            .text_size(page, scale)
            .is_some_and(|size| size < Sizes::on(&self.head).least);
        let is_turned = |part: &Part| part.turn != Turn::None && part.letters >= LEAST_LETTERS;
        let is_hard_to_scan = |part: &Part| {
            figures(part)
                .any(|figure| !figure::scans(&self.setter(part), figure, self.pixel_mm * scale))
        };
        let has_label =
            |part: &Part| figures(part).any(|figure| matches!(figure.kind, FigureKind::Label));
        is_hard_to_read
            || (!is_made_for_roll
                && page.parts.iter().any(|part| {
                    is_turned(part)
                        || has_label(part)
                        || (scale < NEARLY_TRUE_SIZE && is_hard_to_scan(part))
                }))
    }

    /// With `takes_all_apart`, even a part that could be read as a whole is set anew.
    pub fn lay_out(&self, page: &Page, takes_all_apart: bool) -> Strip {
        let mut strip = Strip::default();
        for part in &page.parts {
            let setter = self.setter(part);
            let set = if takes_all_apart {
                None
            } else {
                whole(&setter, part)
            }
            .unwrap_or_else(|| stack(&setter, part));
            if !strip.pieces.is_empty() && !set.pieces.is_empty() {
                strip.append(setter.rule(Content::DottedRule), PART_GAP_MM);
            }
            strip.append(set, PART_GAP_MM);
        }
        let Some(mut all) = self.watermark(page, &strip) else {
            return strip;
        };
        all.append(strip, PART_GAP_MM);
        all
    }

    /// One block of a part, by itself.
    pub fn set_block(&self, part: &Part, block: &Block) -> Strip {
        set_block(&self.setter(part), block)
    }

    /// A watermark such as "Copy" speaks of the whole page, so it prints above it, unless a piece
    /// shows it in place.
    pub fn watermark(&self, page: &Page, strip: &Strip) -> Option<Strip> {
        let (area, setter) = (page.watermark?, self.setter(page.parts.first()?));
        let shows_it = |piece: &Piece| match &piece.content {
            Content::Region {
                columns,
                rows,
                keeps_shading: true,
            } => {
                let middle = piece.upright.apply(area).center();
                columns.iter().any(|span| span.contains(middle.x))
                    && rows.iter().any(|span| span.contains(middle.y))
            }
            _ => false,
        };
        let size = setter.upright.apply(area).size();
        let scale = (WATERMARK_MM / size.height)
            .min(0.45 * setter.room / size.width)
            .min(setter.scale());
        (!strip.pieces.iter().any(shows_it)).then(|| {
            setter.centred(
                Content::Watermark(area),
                size * scale,
                Turn::None,
                setter.room,
            )
        })
    }
}

fn figures(part: &Part) -> impl Iterator<Item = &Figure> {
    part.blocks.iter().filter_map(|block| match block {
        Block::Figure(figure) => Some(figure),
        Block::Table(table) => table.whole.as_ref(),
        Block::Paragraph(_) | Block::Rule(_) => None,
    })
}

/// The part in one piece, if cropping it and turning it upright is enough.
fn whole(setter: &Setter, part: &Part) -> Option<Strip> {
    let area = bounds(part.blocks.iter().map(Block::area))?;
    let scale = (setter.room / area.width()).min(setter.true_scale.max(setter.scale()));
    let is_enough = part.text_height * scale >= setter.sizes.tight
        && figures(part).all(|figure| figure.module.is_none());
    // Long blanks would cost paper, which setting the blocks anew saves.
    let filled: f64 = part
        .blocks
        .iter()
        .map(|block| block.area().height() + 2.0 * part.text_height)
        .sum();
    let all = Figure {
        area,
        kind: FigureKind::Picture,
        text_height: Some(part.text_height),
        module: None,
    };
    (is_enough && filled > 0.7 * area.height())
        .then(|| figure::whole(setter, &all, scale, Turn::None, setter.room))
}

fn set_block(setter: &Setter, block: &Block) -> Strip {
    let room = setter.room;
    match block {
        Block::Paragraph(paragraph) => wrap::paragraph(setter, paragraph, room, paragraph.align),
        Block::Table(rows) => table::set(setter, rows),
        Block::Figure(picture) => figure::set(setter, picture, room),
        Block::Rule(_) => setter.rule(Content::Rule),
    }
}

fn stack(setter: &Setter, part: &Part) -> Strip {
    let mut strip = Strip::default();
    let mut above: Option<&Block> = None;
    for block in &part.blocks {
        let set = set_block(setter, block);
        strip.append(set, above.map_or(0.0, |above| gap(setter, above, block)));
        above = Some(block);
    }
    strip
}

/// The blank between two blocks follows the page's, within bounds.
fn gap(setter: &Setter, above: &Block, below: &Block) -> f64 {
    let (least, most) = (wrap::line_gap(setter), WIDEST_GAP * setter.size);
    let blank = below.area().y0 - above.area().y1;
    match (above, below) {
        // The block below starts a new column.
        _ if blank < -setter.text_height => 0.8 * most,
        (Block::Paragraph(above), Block::Paragraph(below)) => {
            let (last, first) = (&above.words[above.words.len() - 1], &below.words[0]);
            let between = (first.baseline - below.text_height - last.baseline)
                / above.text_height.min(below.text_height);
            ((between - 0.7) * 0.75 * setter.size).clamp(least, most)
        }
        (Block::Rule(_), _) | (_, Block::Rule(_)) => {
            (0.7 * blank * setter.scale()).clamp(0.45 * setter.size, 0.6 * most)
        }
        _ => (0.7 * blank * setter.scale()).clamp(0.6 * setter.size, most),
    }
}
