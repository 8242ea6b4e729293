//! Scales and turns what cannot be taken apart: pictures, charts, codes and labels.

use super::form;
use super::setter::Setter;
use crate::codes::code::{LEAST_MODULE_DOTS, MATRIX_MODULE_DOTS};
use crate::geometry::{Span, Turn};
use crate::measures::NEARLY_ENOUGH;
use crate::page::strip::{Content, Step, Strip};
use crate::page::{Figure, FigureKind};

/// The blank that a code keeps on every side.
const QUIET_ZONE_MM: f64 = 2.0;
/// A figure is turned only if that makes it this much larger.
const WORTH_TURNING: f64 = 1.15;
/// A picture that is this many times as tall as wide is an ornament down the page, and is laid across
/// the roll.
const BORDER: f64 = 20.0;
/// The blank between two panels of a drawing.
const PANEL_GAP_MM: f64 = 4.0;
/// A code as wide as the head leaves this much of it, for the dots that its edges are rounded to.
const EDGE_MM: f64 = 0.5;

/// A picture in a cell may be shrunk to this share of its width, to leave room for the text.
const MOST_SHRINKING: f64 = 0.6;
/// A module of this many dots can be redrawn with two in the room that its code has.
const LEAST_SCANNING_DOTS: f64 = 1.45;

/// The figure, centred in `width`.
pub fn set(setter: &Setter, figure: &Figure, width: f64) -> Strip {
    let size = figure.area.size();
    let (upright, turned) = (width / size.width, width / size.height);
    match &figure.kind {
        FigureKind::Form(form) => form::set(setter, figure, form, width),
        FigureKind::LinearCode | FigureKind::MatrixCode => code(setter, figure, width),
        &FigureKind::SidewaysText(turn) if is_legible(setter, figure, turned) => whole(
            setter,
            figure,
            turned.min(wanted_scale(setter, figure)),
            turn,
            width,
        ),
        FigureKind::Drawing(drawing) if !drawing.panels.is_empty() => {
            let all = kept(setter, figure, width);
            if all
                .smallest_text
                .is_none_or(|size| size >= setter.sizes.illegible)
            {
                return all;
            }
            let mut strip = Strip {
                step: Step::Stacked,
                ..Strip::default()
            };
            for panel in &drawing.panels {
                strip.append(kept(setter, panel, width), PANEL_GAP_MM);
            }
            strip
        }
        FigureKind::Drawing(_) | FigureKind::Kept(_) => kept(setter, figure, width),
        FigureKind::Label | FigureKind::Picture | FigureKind::SidewaysText(_) => {
            let wanted = wanted_scale(setter, figure);
            let (upright, turned) = (upright.min(wanted), turned.min(wanted));
            let is_too_small =
                matches!(figure.kind, FigureKind::Label) || !is_legible(setter, figure, upright);
            let is_border = figure.text_height.is_none()
                && figure.module.is_none()
                && size.height > BORDER * size.width;
            if is_border || (is_too_small && turned > WORTH_TURNING * upright) {
                whole(setter, figure, turned, Turn::Clockwise, width)
            } else {
                whole(setter, figure, upright, Turn::None, width)
            }
        }
    }
}

/// A figure in one piece, up to its true size. It is turned if that brings its text nearer to the
/// usual size.
fn kept(setter: &Setter, figure: &Figure, width: f64) -> Strip {
    let (size, wanted) = (figure.area.size(), wanted_scale(setter, figure));
    let (upright, turned) = (width / size.width, width / size.height);
    let gains = figure.text_height.is_some() && turned.min(wanted) > WORTH_TURNING * upright;
    // A turn that would leave the page upside down is made the other way.
    let (scale, turn) = match setter.upright {
        _ if !gains => (upright, Turn::None),
        Turn::Clockwise => (turned, Turn::Anticlockwise),
        _ => (turned, Turn::Clockwise),
    };
    whole(
        setter,
        figure,
        scale.min(wanted.max(setter.true_scale)),
        turn,
        width,
    )
}

/// Whether a figure that is set by itself is clearly larger than at this scale.
pub fn gains(setter: &Setter, figure: &Figure, scale: f64) -> bool {
    let own = set(setter, figure, setter.room);
    let length: f64 = own
        .pieces
        .iter()
        .map(|piece| piece.place.size().max_side())
        .sum();
    length > WORTH_TURNING * figure.area.size().max_side() * scale
}

/// The width that a figure takes where it has room.
pub fn natural_width(setter: &Setter, figure: &Figure) -> f64 {
    match figure.kind {
        FigureKind::LinearCode | FigureKind::MatrixCode => {
            figure.area.width() * code_scale(setter, figure) + 2.0 * QUIET_ZONE_MM
        }
        _ => figure.area.width() * wanted_scale(setter, figure),
    }
}

/// The least width in which a figure still serves.
pub fn least_width(setter: &Setter, figure: &Figure) -> f64 {
    let can_shrink = figure.module.is_none() && figure.text_height.is_none();
    natural_width(setter, figure) * if can_shrink { MOST_SHRINKING } else { 1.0 }
}

fn wanted_scale(setter: &Setter, figure: &Figure) -> f64 {
    // A plain picture keeps its size beside the text, but does not grow with it beyond the width of
    // the head.
    let plain = setter.scale().min(
        setter
            .true_scale
            .max(setter.room / figure.area.size().max_side()),
    );
    let for_text = figure
        .text_height
        .map_or(plain, |height| setter.size / height);
    let for_codes = figure.module.map_or(0.0, |module| {
        LEAST_MODULE_DOTS as f64 * setter.dot.width / module
    });
    let least = if matches!(figure.kind, FigureKind::Label) {
        setter.true_scale
    } else {
        0.0
    };
    for_text.max(for_codes).max(least)
}

fn is_legible(setter: &Setter, figure: &Figure, scale: f64) -> bool {
    figure
        .text_height
        .is_none_or(|height| height * scale >= setter.sizes.least)
        && scans(setter, figure, scale)
}

/// Whether the codes of a figure can be expected to scan at this scale, once their modules are
/// redrawn in whole dots.
pub fn scans(setter: &Setter, figure: &Figure, scale: f64) -> bool {
    figure
        .module
        .is_none_or(|module| module * scale >= LEAST_SCANNING_DOTS * setter.dot.width)
}

/// The size of the dots that a code's modules are counted in.
fn dot_mm(setter: &Setter, figure: &Figure) -> f64 {
    match figure.kind {
        FigureKind::LinearCode if figure.area.width() >= figure.area.height() => setter.dot.width,
        _ => setter.dot.width.max(setter.dot.height),
    }
}

/// The scale nearest to the true size at which a module is a whole number of dots, and enough of
/// them.
fn code_scale(setter: &Setter, figure: &Figure) -> f64 {
    let per_dot = dot_mm(setter, figure) / figure.module.unwrap_or(1.0);
    let least = if matches!(figure.kind, FigureKind::MatrixCode) {
        MATRIX_MODULE_DOTS as f64
    } else {
        LEAST_MODULE_DOTS as f64
    };
    (setter.true_scale.max(setter.scale()) / per_dot)
        .round()
        .max(least)
        * per_dot
}

fn code(setter: &Setter, figure: &Figure, width: f64) -> Strip {
    let per_dot = dot_mm(setter, figure) / figure.module.unwrap_or(1.0);
    let wanted = code_scale(setter, figure);
    // The paper's own margins are a quiet zone.
    let inner = if width < setter.room {
        (width - 2.0 * QUIET_ZONE_MM).max(0.5 * width)
    } else {
        width - EDGE_MM
    };
    let fitting = |side: f64| {
        let dots = (inner / side / per_dot).floor();
        if dots >= LEAST_MODULE_DOTS as f64 {
            wanted.min(dots * per_dot)
        } else {
            inner / side
        }
    };
    let (upright, turned) = (fitting(figure.area.width()), fitting(figure.area.height()));
    let is_too_long = upright < NEARLY_ENOUGH * LEAST_MODULE_DOTS as f64 * per_dot
        && turned > WORTH_TURNING * upright;
    let (scale, turn) = if is_too_long {
        (turned, Turn::Clockwise)
    } else {
        (upright, Turn::None)
    };
    let mut strip = Strip::default();
    strip.place(
        whole(setter, figure, scale, turn, width),
        (0.0, QUIET_ZONE_MM).into(),
    );
    strip.height += QUIET_ZONE_MM;
    strip
}

/// The figure as one piece, centred in `width`.
pub fn whole(setter: &Setter, figure: &Figure, scale: f64, turn: Turn, width: f64) -> Strip {
    let area = figure.area.expand();
    let content = Content::Region {
        columns: vec![Span::across(area)],
        rows: vec![Span::down(area)],
        keeps_shading: true,
    };
    let mut strip = setter.centred(content, figure.area.size() * scale, turn, width);
    strip.smallest_text = figure.text_height.map(|height| height * scale);
    strip
}
