//! Takes regions down the ladder: those that the checker rejects, and all for `layout=strips`.

use kurbo::Rect;

use crate::check::{Fault, Problem};
use crate::geometry::{Span, bounds, cover, distance, overlap_y};
use crate::measures::SYMBOL;
use crate::page::{AtomKind, Block, Figure, FigureKind, Form, Part};

/// A line that borders no text is kept with what stands this near to it, in heights of a capital.
const LINE_REACH: f64 = 2.0;

/// Makes one region of the blocks that a fault lies in, a step below what they were. Returns its
/// area.
pub fn lower(part: &mut Part, fault: &Fault) -> Rect {
    let (mut area, mut taken) = (fault.area, Vec::new());
    let mut near = area;
    if fault.problem == Problem::LineDropped {
        area = with_joined_lines(part, area);
        // A dropped box is kept by itself. A single line may connect two things, so what stands
        // near it is kept with it.
        let is_box = area.width() > LINE_REACH * part.text_height;
        near = area.inset(if is_box {
            0.0
        } else {
            LINE_REACH * part.text_height
        });
    }
    let mut place = None;
    loop {
        let before = area;
        let is_met = |own: Rect| distance(own, before.union(near)) < 0.0;
        while let Some(index) = part.blocks.iter().position(|block| is_met(block.area())) {
            place = Some(place.map_or(index, |place: usize| place.min(index)));
            let block = part.blocks.remove(index);
            area = area.union(block.area());
            taken.push(block);
        }
        for atom in part.atoms.iter().filter(|atom| atom.kind != AtomKind::Line) {
            if distance(atom.area, before) < 0.0 {
                area = area.union(atom.area);
            }
        }
        if area == before {
            break;
        }
    }
    let is_on_lowest_steps = |block: &Block| match block {
        Block::Figure(Figure {
            kind: FigureKind::Form(form),
            ..
        }) => form.keeps_blanks,
        Block::Figure(Figure { kind, .. }) => matches!(kind, FigureKind::Kept(_)),
        _ => false,
    };
    let why = fault.problem.why();
    let mut figure = strips(part, &taken, area, why);
    if matches!(fault.problem, Problem::Torn | Problem::LineDropped)
        || taken.iter().any(is_on_lowest_steps)
    {
        figure.kind = FigureKind::Kept(why);
    }
    let below = || {
        part.blocks
            .iter()
            .position(|block| block.area().y0 > area.y0)
    };
    let place = place.or_else(below).unwrap_or(part.blocks.len());
    part.blocks.insert(place, Block::Figure(figure));
    area
}

/// The bounds of a line and of all lines that are connected to it, directly or through others.
fn with_joined_lines(part: &Part, line: Rect) -> Rect {
    let mut lines: Vec<Rect> = part
        .atoms
        .iter()
        .filter(|it| it.kind == AtomKind::Line)
        .map(|it| it.area)
        .collect();
    let (mut area, mut waiting) = (line, vec![line]);
    while let Some(own) = waiting.pop() {
        area = area.union(own);
        waiting.extend(lines.extract_if(.., |other| distance(*other, own) <= 1.0));
    }
    area
}

/// Cuts a part across into regions that are at most turned and cut between their lines. A table
/// with a heading and a drawing each get their own, if nothing stands beside them.
pub fn to_strips(part: &mut Part) {
    const WHY: &str = "`layout=strips` was asked for";
    let mut blocks = std::mem::take(&mut part.blocks);
    part.stacks.clear();
    let mut regions: Vec<(Vec<Block>, bool)> = Vec::new();
    for band in cover(blocks.iter().map(|block| Span::down(block.area())), 0.0) {
        let own: Vec<Block> = blocks
            .extract_if(.., |block| band.contains(block.area().center().y))
            .collect();
        let stands_alone = match &own[..] {
            [Block::Figure(figure)] => !matches!(figure.kind, FigureKind::Picture),
            own => header_end(own).is_some(),
        };
        match regions.last_mut() {
            Some((above, false)) if !stands_alone => above.extend(own),
            _ => regions.push((own, stands_alone)),
        }
    }
    for (mut own, _) in regions {
        match &own[..] {
            [Block::Figure(figure)] if !matches!(figure.kind, FigureKind::Form(_)) => {
                part.blocks.append(&mut own)
            }
            // The blank between two regions parts them well enough.
            [Block::Rule(_)] => {}
            _ => {
                let mut area = bounds(own.iter().map(Block::area)).unwrap_or_default();
                for atom in &part.atoms {
                    if atom.kind == AtomKind::Line && overlap_y(atom.area, area) > 0.0 {
                        (area.x0, area.x1) = (area.x0.min(atom.area.x0), area.x1.max(atom.area.x1));
                    }
                }
                let figure = strips(part, &own, area, WHY);
                part.blocks.push(Block::Figure(figure));
            }
        }
    }
}

/// Where the heading ends, if these blocks are one table that has one, and any paragraphs below it.
fn header_end(blocks: &[Block]) -> Option<f64> {
    let top = blocks
        .iter()
        .min_by(|a, b| a.area().y0.total_cmp(&b.area().y0))?;
    let is_below =
        |it: &&Block| matches!(it, Block::Paragraph(_)) && it.area().center().y > top.area().y1;
    match &top.figure()?.kind {
        FigureKind::Form(form) if blocks.iter().filter(is_below).count() + 1 == blocks.len() => {
            form.header_end
        }
        _ => None,
    }
}

/// An area that holds these blocks, as a region on step 1.
fn strips(part: &Part, blocks: &[Block], area: Rect, why: &'static str) -> Figure {
    let mut form = Form {
        why,
        keeps_blanks: true,
        contents: Vec::new(),
        backdrops: Vec::new(),
        rules: Vec::new(),
        has_pictures: false,
        header_end: header_end(blocks),
        row_gaps: Vec::new(),
    };
    for atom in part
        .atoms
        .iter()
        .filter(|atom| distance(atom.area, area) < 0.0)
    {
        let is_large = atom.area.size().min_side() > SYMBOL * part.text_height;
        form.has_pictures |= is_large || atom.kind == AtomKind::Pixels;
        match atom.kind {
            AtomKind::Line => form.rules.push(atom.area.intersect(area)),
            _ => form.contents.push(atom.area),
        }
    }
    let mut heights = Vec::new();
    for block in blocks {
        match block {
            // The dots and accents of a line are not parted from it.
            Block::Paragraph(paragraph) => {
                form.contents
                    .extend(paragraph.words.iter().map(|word| word.area));
                heights.push(part.text_height);
            }
            _ => {
                if let Some(Figure {
                    kind: FigureKind::Form(own),
                    ..
                }) = block.figure()
                {
                    form.contents.extend(&own.contents);
                    form.row_gaps.extend(&own.row_gaps);
                }
                heights.extend(block.figure().and_then(|figure| figure.text_height));
            }
        }
    }
    let modules = blocks.iter().filter_map(|block| block.figure()?.module);
    Figure {
        area,
        kind: FigureKind::Form(form),
        text_height: heights.into_iter().reduce(f64::min),
        module: modules.reduce(f64::min),
    }
}
