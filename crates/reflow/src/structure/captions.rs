//! Gives a chart its title and the labels of its axes.

use kurbo::Rect;

use crate::geometry::{distance, long_side, median, overlap_y, short_side};
use crate::page::{Figure, FigureKind};
use crate::segment::items::{Item, Sheet};

/// A label stands at most this many text heights from its chart.
const REACH: f64 = 1.8;

/// Moves the phrases that belong to a chart out of `phrases`, and widens the chart over them.
pub fn attach(sheet: &mut Sheet, chart: &mut Figure, phrases: &mut Vec<Item>, others: &[Rect]) {
    let plot = chart.area;
    let mut heights = Vec::new();
    let frame = frame_around(sheet, plot).filter(|frame| {
        others
            .iter()
            .all(|&other| other == plot || distance(other, *frame) >= 0.0)
    });
    // First come the numbers along an axis, and then its title.
    for _ in 0..2 {
        let area = chart.area;
        phrases.retain(|phrase| {
            let is_label = match frame {
                Some(frame) => frame.contains_rect(phrase.area),
                None => {
                    is_axis_label(sheet, area, phrase.area)
                        && others.iter().all(|&other| {
                            other == plot || distance(other, area.union(phrase.area)) >= 0.0
                        })
                }
            };
            if is_label {
                chart.area = chart.area.union(phrase.area);
                heights.push(phrase.core.length());
            }
            !is_label
        });
    }
    sheet
        .rules
        .retain(|rule| !chart.area.inset(sheet.text_height).contains_rect(rule.area));
    if heights.len() >= 3 {
        chart.text_height = median(heights);
    }
}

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
        let belongs = |phrase: &mut Item| {
            let is_lettering = overlap_y(phrase.area, area) > 0.8 * phrase.area.height()
                && phrase.area.width() < 3.0 * area.height();
            distance(phrase.area, area)
                < if is_lettering {
                    0.3 * phrase.core.length()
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

fn is_axis_label(sheet: &Sheet, chart: Rect, phrase: Rect) -> bool {
    let height = sheet.text_height;
    let is_beside = phrase.x1 <= chart.x0 + height || phrase.x0 >= chart.x1 - height;
    let is_short = phrase.width()
        <= if is_beside {
            7.0 * height
        } else {
            0.6 * chart.width()
        };
    let between = Rect::from_points(phrase.center(), chart.center());
    let is_ruled_off = sheet
        .rules
        .iter()
        .any(|rule| rule.area.overlaps(between) && distance(rule.area, chart) > 0.5 * height);
    distance(chart, phrase) <= REACH * height && is_short && !is_ruled_off
}

/// The nearest rules on all four sides of a chart, if they make a frame that holds little else.
fn frame_around(sheet: &Sheet, chart: Rect) -> Option<Rect> {
    let slack = 0.5 * sheet.text_height;
    let mut frame = Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX);
    for rule in sheet.rules.iter().map(|rule| rule.area) {
        let spans_width = rule.x0 <= chart.x0 + slack && rule.x1 >= chart.x1 - slack;
        let spans_height = rule.y0 <= chart.y0 + slack && rule.y1 >= chart.y1 - slack;
        if spans_width && rule.y1 < chart.y0 - slack {
            frame.y0 = frame.y0.max(rule.y1);
        }
        if spans_width && rule.y0 > chart.y1 + slack {
            frame.y1 = frame.y1.min(rule.y0);
        }
        if spans_height && rule.x1 < chart.x0 - slack {
            frame.x0 = frame.x0.max(rule.x1);
        }
        if spans_height && rule.x0 > chart.x1 + slack {
            frame.x1 = frame.x1.min(rule.x0);
        }
    }
    (frame.area() < 3.0 * chart.area()).then_some(frame)
}

/// Whether a figure has the axes or the grid of a chart.
pub fn is_chart(figure: &Figure, rules: &[Rect], text_height: f64) -> bool {
    let is_axis = |rule: &Rect| long_side(*rule) > 0.5 * short_side(figure.area);
    matches!(figure.kind, FigureKind::Picture)
        && short_side(figure.area) > 6.0 * text_height
        && rules.iter().any(is_axis)
}
