//! Gives each figure the text and the other figures that its rectangle overlaps.

use kurbo::Rect;

use crate::geometry::{distance, overlap_y};
use crate::measures::NEARLY_ALL;
use crate::page::{Drawing, Figure, FigureKind};
use crate::segment::items::Item;

/// A logo's lettering is less than this many times as long as the logo is tall. A line beside it is
/// longer.
const LONGEST_LETTERING: f64 = 3.0;
/// It is less than this share of its own height from the logo, which is nearer than a space.
const LETTERING_GAP: f64 = 0.3;

/// A figure is a rectangle, so every phrase and every other figure that it overlaps goes with it.
pub fn settle(mut figures: Vec<Figure>, phrases: &mut Vec<Item>) -> Vec<Figure> {
    let mut settled: Vec<Figure> = Vec::new();
    while let Some(mut figure) = figures.pop() {
        attach_touching(&mut figure, phrases);
        let Some(index) = settled
            .iter()
            .position(|other| distance(other.area, figure.area) < 0.0)
        else {
            settled.push(figure);
            continue;
        };
        let mut smaller = settled.swap_remove(index);
        if smaller.area.area() > figure.area.area() {
            std::mem::swap(&mut smaller, &mut figure);
        }
        add(&mut figure, smaller.area);
        if let FigureKind::Drawing(drawing) = smaller.kind {
            figure.kind = FigureKind::Drawing(Drawing {
                panels: Vec::new(),
                ..drawing
            });
        }
        figure.module = figure
            .module
            .into_iter()
            .chain(smaller.module)
            .reduce(f64::min);
        figures.push(figure);
    }
    settled
}

fn add(figure: &mut Figure, area: Rect) {
    figure.area = figure.area.union(area);
    if let FigureKind::Form(form) = &mut figure.kind {
        form.contents.push(area);
    }
}

/// Adds the phrases that a figure overlaps, and the rest of a logo's lettering.
fn attach_touching(figure: &mut Figure, phrases: &mut Vec<Item>) {
    loop {
        let (area, count) = (figure.area, phrases.len());
        let is_logo = figure.drawing().is_none();
        let belongs = |phrase: &mut Item| {
            let is_lettering = is_logo
                && overlap_y(phrase.area, area) > NEARLY_ALL * phrase.area.height()
                && phrase.area.width() < LONGEST_LETTERING * area.height();
            distance(phrase.area, area)
                < if is_lettering {
                    LETTERING_GAP * phrase.core.length()
                } else {
                    0.0
                }
        };
        for phrase in phrases.extract_if(.., belongs) {
            add(figure, phrase.area);
        }
        if phrases.len() == count {
            return;
        }
    }
}
