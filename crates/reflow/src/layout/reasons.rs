//! Describes in words what was done with each block, and why.

use crate::geometry::Turn;
use crate::page::dump::Region;
use crate::page::strip::{Step, Strip};
use crate::page::{Block, Figure, FigureKind};

/// The decision about a block that was `set` like this.
pub fn region(block: &Block, set: &Strip) -> Region {
    let is_turned = set.pieces.iter().any(|piece| piece.turn != Turn::None);
    let (kind, why) = match block {
        Block::Paragraph(_) => ("paragraph".into(), "it is only text"),
        Block::Rule(_) => ("rule".into(), "it parts two blocks"),
        Block::Figure(figure) => (name(figure).into(), why_whole(figure)),
        Block::Table(table) => {
            let why = match set.step {
                Step::Folded => "its rows are known, and too wide for one line",
                _ if is_turned && !table.has_known_rows => {
                    "it is too wide, and its rows or its header are not certain"
                }
                _ if is_turned => "its rows are too wide, and folded they could be misread",
                _ => "its columns fit side by side",
            };
            let why = table.doubt.unwrap_or(why);
            let (columns, rows) = (table.aligns.len(), table.rows.len());
            let header = if table.header > 0 {
                " with a header"
            } else {
                ""
            };
            (format!("table ({columns} by {rows} cells){header}"), why)
        }
    };
    let count = set.pieces.len();
    let outcome = match block.figure().and_then(Figure::drawing) {
        Some(_) if count > 1 => format!(
            "; in one piece it would be illegible, so its {count} panels follow one another"
        ),
        _ if is_turned && count > 1 => format!("; turned, in {count} strips"),
        _ if is_turned => "; turned".into(),
        _ => String::new(),
    };
    Region {
        area: block.area(),
        kind,
        step: set.step,
        why: format!("{why}{outcome}"),
    }
}

fn name(figure: &Figure) -> &'static str {
    match figure.kind {
        FigureKind::Drawing(_) => "figure",
        FigureKind::Picture => "picture",
        FigureKind::LinearCode | FigureKind::MatrixCode => "barcode",
        FigureKind::SidewaysText(_) => "sideways text",
        FigureKind::Label => "shipping label",
        FigureKind::Form(_) | FigureKind::Kept(_) => "region",
    }
}

fn why_whole(figure: &Figure) -> &'static str {
    match &figure.kind {
        FigureKind::Drawing(drawing) => drawing.why,
        FigureKind::Form(form) => form.why,
        FigureKind::Kept(why) => why,
        FigureKind::Picture => "its ink is neither text nor a border",
        FigureKind::LinearCode | FigureKind::MatrixCode => "it must scan",
        FigureKind::SidewaysText(_) => "it runs across the other text",
        FigureKind::Label => "it is small and has a carrier's barcode",
    }
}
