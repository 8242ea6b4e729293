//! Stacks the blocks of a page on the roll, and decides whether a page needs that.
//!
//! `auto` rearranges a page in these cases:
//!
//! - Most of its text would print smaller than 6 pt.
//! - It is one shipping label that can be larger or upright.
//!
//! A page that was not made for the roll is also rearranged in these:
//!
//! - It must be shrunk, and a quarter of its words would print smaller than 5 pt, as the captions
//!   of a ticket may, or a barcode's narrowest bar would be under one and a half dots wide.
//! - It lies on its side, has a shipping label among other things, or has a figure whose text would
//!   be under 7.2 pt and is clearly larger by itself.

use kurbo::{Rect, Size};

use super::setter::Setter;
use super::sizes::Sizes;
use super::{figure, ladder, reasons, table, wrap};
use crate::Head;
use crate::check::{Fault, Problem, check};
use crate::geometry::{Turn, bounds, distance, quantile};
use crate::measures::{LEAST_TEXT, LOWER_QUARTILE, MOSTLY, RULE_GAP};
use crate::page::dump::Region;
use crate::page::strip::{Content, Piece, Step, Strip};
use crate::page::{AtomKind, Block, Figure, FigureKind, Page, Part};

/// A page that prints at this share of its size or more counts as true to size.
pub const NEARLY_TRUE_SIZE: f64 = 0.9;
/// The blank between two parts of a page.
const PART_GAP_MM: f64 = 5.0;
/// The height of a watermark that prints by itself.
const WATERMARK_MM: f64 = 24.0;
/// The tallest blank between two blocks, in heights of a capital.
const WIDEST_GAP: f64 = 1.7;

/// A region can go down two steps, and then grow. After so many rounds its part is kept whole.
const MOST_CHECKS: usize = 6;

/// A watermark takes at most this share of the width, so that it does not pass for the title.
const WATERMARK_WIDTH: f64 = 0.45;
/// A block needs this many text heights of blank. A page with much more wastes paper.
const BLOCK_PADDING: f64 = 2.0;
/// The blank above a new column is this share of `WIDEST_GAP`, since the page has no blank there to
/// copy.
const NEW_COLUMN_GAP: f64 = 0.8;
/// This many text heights of blank are ordinary line spacing, and part no paragraphs.
const LINE_BLANK: f64 = 0.7;
/// This share of the blank beyond `LINE_BLANK` is kept between paragraphs, to save paper.
const PARAGRAPH_SHARE: f64 = 0.75;
/// This share of the blank between other blocks is kept, to save paper.
const BLANK_SHARE: f64 = 0.7;
/// The blank beside a rule is at most this share of `WIDEST_GAP`, since the rule parts the blocks
/// already.
const WIDEST_RULE_GAP: f64 = 0.6;
/// The least blank beside a table or a figure, in heights of a capital, which is more than between
/// lines.
const LEAST_BLOCK_GAP: f64 = 0.6;

/// How far a page may be changed.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// As little as makes it readable.
    Auto,
    /// Even a part that could be read as a whole is set anew.
    Apart,
    /// Nothing goes above step 1.
    Strips,
}

/// Where everything goes, and why.
pub struct Plan {
    /// The pieces, with their places on the roll.
    pub strip: Strip,
    /// What was done with each area of the page, and why.
    pub regions: Vec<Region>,
}

/// Lays analysed pages out for one head.
pub struct Flow {
    /// The print head, which gives the width to fill and the size of a dot.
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
    fn text_size(&self, page: &Page, scale: f64) -> Option<f64> {
        let most = page.parts.iter().max_by_key(|part| part.letters)?;
        (most.letters >= LEAST_TEXT).then_some(most.text_height * self.pixel_mm * scale)
    }

    /// The height of the smallest text that must be legible, when the whole page prints at `scale`
    /// times its size: the usual text, and that of each drawing.
    pub fn smallest_text(&self, page: &Page, scale: f64) -> Option<f64> {
        let drawings = page
            .parts
            .iter()
            .flat_map(figures)
            .filter(|it| it.drawing().is_some());
        let sizes = drawings
            .filter_map(|it| it.text_height)
            .map(|it| it * self.pixel_mm * scale);
        sizes.chain(self.text_size(page, scale)).reduce(f64::min)
    }

    /// Whether a page has text, codes or drawings, and so anything to lay out.
    pub fn has_content(&self, page: &Page) -> bool {
        let mut figures = page.parts.iter().flat_map(figures);
        self.smallest_text(page, 1.0).is_some() || figures.any(|figure| figure.module.is_some())
    }

    /// Why a page needs layout, if it would be hard to read or to scan at `scale` times its size.
    pub fn why_needed(
        &self,
        page: &Page,
        scale: f64,
        is_made_for_roll: bool,
    ) -> Option<&'static str> {
        let is_label = |figure: &Figure| matches!(figure.kind, FigureKind::Label);
        if let [part] = &page.parts[..]
            && let [Block::Figure(label)] = &part.blocks[..]
            && is_label(label)
        {
            // An upright label stays as it is, unless it can be clearly larger.
            let gains = figure::gains(&self.setter(part), label, self.pixel_mm * scale);
            let fits = is_made_for_roll && scale >= NEARLY_TRUE_SIZE;
            return (!fits && (gains || part.turn != Turn::None))
                .then_some("its label can be larger or upright");
        }
        if self
            .text_size(page, scale)
            .is_some_and(|size| size < Sizes::on(&self.head).least)
        {
            return Some("most of its text would be hard to read");
        }
        for part in page.parts.iter().filter(|_| !is_made_for_roll) {
            let (setter, scale_of_page) = (self.setter(part), self.pixel_mm * scale);
            let is_hard_to_scan = |figure: &Figure| !figure::scans(&setter, figure, scale_of_page);
            if part.turn != Turn::None && part.letters >= LEAST_TEXT {
                return Some("it lies on its side or upside down");
            } else if figures(part).any(is_label) {
                return Some("it has a shipping label among other things");
            } else if scale < NEARLY_TRUE_SIZE && figures(part).any(is_hard_to_scan) {
                return Some("a barcode would be hard to scan");
            } else if scale < NEARLY_TRUE_SIZE && loses_small_print(&setter, part, scale_of_page) {
                return Some("its small print would be illegible");
            } else if has_cramped_drawing(&setter, part, scale_of_page) {
                return Some("a figure is larger by itself");
            }
        }
        None
    }

    /// Places all of a page. The blocks that the checker rejects are replaced in it.
    pub fn lay_out(&self, page: &mut Page, manner: Manner) -> Plan {
        let (mut strip, mut regions) = (Strip::default(), Vec::new());
        for part in &mut page.parts {
            let setter = self.setter(part);
            let plan = checked(&setter, part, manner);
            if !strip.pieces.is_empty() && !plan.strip.pieces.is_empty() {
                strip.append(setter.rule(Content::DottedRule), PART_GAP_MM);
            }
            strip.append(plan.strip, PART_GAP_MM);
            for region in plan.regions {
                regions.push(Region {
                    area: part.turn.inverse().apply(region.area),
                    ..region
                });
            }
        }
        if let Some(mut all) = self.watermark(page, &strip) {
            all.append(strip, PART_GAP_MM);
            strip = all;
            let (kind, why) = (
                "watermark".into(),
                "it lies under the text, and prints above it".into(),
            );
            regions.insert(
                0,
                Region {
                    area: page.watermark.unwrap_or_default(),
                    kind,
                    step: Step::Whole,
                    why,
                },
            );
        }
        Plan { strip, regions }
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
            .min(WATERMARK_WIDTH * setter.room / size.width)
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
    part.blocks.iter().filter_map(Block::figure)
}

/// Whether a quarter of the words are illegible at this scale, as the captions of a ticket may be.
fn loses_small_print(setter: &Setter, part: &Part, scale: f64) -> bool {
    let (mut waiting, mut heights) = (Vec::from_iter(&part.blocks), Vec::new());
    while let Some(block) = waiting.pop() {
        match block {
            Block::Paragraph(text) => heights.extend(text.words.iter().map(|_| text.text_height)),
            Block::Table(table) => {
                let cells = table.rows.iter().flat_map(|row| &row.cells);
                waiting.extend(cells.flat_map(|cell| &cell.blocks));
            }
            Block::Figure(_) | Block::Rule(_) => {}
        }
    }
    part.letters >= LEAST_TEXT
        && quantile(heights, LOWER_QUARTILE).is_some_and(|it| it * scale < setter.sizes.illegible)
}

/// Whether a drawing's text is too small at this scale, and clearly larger if it is set by itself.
fn has_cramped_drawing(setter: &Setter, part: &Part, scale: f64) -> bool {
    figures(part).any(|figure| {
        let is_small = figure
            .text_height
            .is_some_and(|height| height * scale < setter.sizes.tight);
        figure.drawing().is_some() && is_small && figure::gains(setter, figure, scale)
    })
}

/// Sets a part, and takes each region that the checker rejects down a step until none is.
fn checked(setter: &Setter, part: &mut Part, manner: Manner) -> Plan {
    if manner != Manner::Apart
        && let Some(plan) = whole(setter, part)
    {
        return plan;
    }
    if manner == Manner::Strips {
        ladder::to_strips(part);
    }
    for _ in 0..MOST_CHECKS {
        let plan = stack(setter, part);
        let faults = check(&part.atoms, &plan.strip.pieces, part.text_height);
        if faults.is_empty() {
            return plan;
        }
        let mut lowered: Vec<Rect> = Vec::new();
        for fault in faults {
            if !lowered.iter().any(|area| area.contains_rect(fault.area)) {
                lowered.push(ladder::lower(part, &fault));
            }
        }
    }
    let area = bounds(part.atoms.iter().map(|atom| atom.area)).unwrap_or_default();
    ladder::lower(
        part,
        &Fault {
            area,
            problem: Problem::Torn,
        },
    );
    stack(setter, part)
}

/// The part in one piece, if cropping it and turning it upright is enough.
fn whole(setter: &Setter, part: &Part) -> Option<Plan> {
    let frames = part
        .atoms
        .iter()
        .filter(|atom| atom.kind == AtomKind::Line)
        .map(|atom| atom.area);
    let text = bounds(part.blocks.iter().map(Block::area))?;
    let area = frames
        .filter(|frame| distance(*frame, text) < 0.0)
        .fold(text, |all, frame| all.union(frame));
    let scale = (setter.room / area.width()).min(setter.true_scale.max(setter.scale()));
    let is_enough = part.text_height * scale >= setter.sizes.tight
        && figures(part).all(|figure| figure.module.is_none())
        && !loses_small_print(setter, part, scale)
        && !has_cramped_drawing(setter, part, scale);
    // Long blanks would cost paper, which setting the blocks anew saves.
    let filled: f64 = part
        .blocks
        .iter()
        .map(|block| block.area().height() + BLOCK_PADDING * part.text_height)
        .sum();
    let all = Figure {
        area,
        kind: FigureKind::Kept("it can be read as it is"),
        text_height: Some(part.text_height),
        module: None,
    };
    let strip = figure::whole(setter, &all, scale, Turn::None, setter.room);
    let is_right = || check(&part.atoms, &strip.pieces, part.text_height).is_empty();
    (is_enough && filled > MOSTLY * area.height() && is_right()).then(|| Plan {
        regions: vec![reasons::region(&Block::Figure(all), &strip)],
        strip,
    })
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

fn stack(setter: &Setter, part: &Part) -> Plan {
    let (mut strip, mut regions, mut stacks) = (Strip::default(), Vec::new(), part.stacks.clone());
    let mut above: Option<&Block> = None;
    for block in &part.blocks {
        let set = set_block(setter, block);
        for (area, why) in stacks.extract_if(.., |(area, _)| area.contains(block.area().center())) {
            regions.push(Region {
                area,
                kind: "blocks side by side".into(),
                step: Step::Stacked,
                why: why.into(),
            });
        }
        regions.push(reasons::region(block, &set));
        strip.append(set, above.map_or(0.0, |above| gap(setter, above, block)));
        above = Some(block);
    }
    Plan { strip, regions }
}

/// The blank between two blocks follows the page's, within bounds.
fn gap(setter: &Setter, above: &Block, below: &Block) -> f64 {
    let (least, most) = (wrap::line_gap(setter), WIDEST_GAP * setter.size);
    let blank = below.area().y0 - above.area().y1;
    match (above, below) {
        // These are the choices of one line.
        (Block::Paragraph(above), Block::Paragraph(below)) if above.rows.end == below.rows.end => {
            least
        }
        // The block below starts a new column.
        _ if blank < -setter.text_height => NEW_COLUMN_GAP * most,
        (Block::Paragraph(above), Block::Paragraph(below)) => {
            let between =
                (below.rows.start - above.rows.end) / above.text_height.min(below.text_height);
            ((between - LINE_BLANK) * PARAGRAPH_SHARE * setter.size).clamp(least, most)
        }
        (Block::Rule(_), _) | (_, Block::Rule(_)) => (BLANK_SHARE * blank * setter.scale())
            .clamp(RULE_GAP * setter.size, WIDEST_RULE_GAP * most),
        _ => (BLANK_SHARE * blank * setter.scale()).clamp(LEAST_BLOCK_GAP * setter.size, most),
    }
}
