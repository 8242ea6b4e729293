//! Finds the labels of an axis: short texts in a row or a column, at even steps.

use kurbo::Rect;

use super::labels::{ALIGNED, Label};
use super::networks::is_horizontal;
use super::scene::Placed;
use crate::geometry::{Turn, bounds};

/// Fewer labels or grid lines than this show no even steps.
pub const LEAST_LABELS: usize = 3;
/// The longest label, and the longest step from one to the next.
const LONGEST_LABEL: f64 = 16.0;
const LONGEST_STEP: f64 = 28.0;
/// Steps that differ by less than this share are even.
const UNEVENNESS: f64 = 0.12;

pub struct Scale {
    pub area: Rect,
    pub runs_down: bool,
    /// From the middle of one label to that of the next.
    pub step: f64,
    pub labels: Vec<Rect>,
}

pub fn find(labels: &Placed<Label>, rules: &Placed<Rect>, text_height: f64) -> Vec<Scale> {
    // The ticks of an axis and the stubs of a grid stand at even steps too, but hang on a rule.
    let is_free =
        |label: &Label| label.is_word || rules.touching(label.area.inset(1.0)).next().is_none();
    let short = labels
        .all
        .iter()
        .filter(|it| may_be_on_scale(it, text_height) && is_free(it));
    let labels = &Placed::new(short.cloned().collect(), |label: &Label| label.area);
    let mut scales = Vec::new();
    for runs_down in [false, true] {
        let turn = if runs_down {
            Turn::Anticlockwise
        } else {
            Turn::None
        };
        let area = |index: usize| turn.apply(labels.all[index].area);
        let step = |from: usize, to: usize| area(to).center().x - area(from).center().x;
        // A rule between two labels makes them the cells of a table.
        let is_ruled_off = |a: usize, b: usize| {
            let between =
                Rect::from_points(labels.all[a].area.center(), labels.all[b].area.center());
            rules
                .touching(between)
                .any(|&rule| is_horizontal(rule) == runs_down)
        };
        let mut order: Vec<usize> = (0..labels.all.len()).collect();
        order.sort_by(|&a, &b| area(a).x0.total_cmp(&area(b).x0));
        let mut is_used = vec![false; labels.all.len()];
        for first in order {
            let mut run = vec![first];
            while !is_used[first]
                && let Some(next) = following(labels, run[run.len() - 1], turn, text_height)
                && !is_ruled_off(run[run.len() - 1], next)
            {
                if let [a, b, ..] = run[..]
                    && (step(run[run.len() - 1], next) / step(a, b) - 1.0).abs() > UNEVENNESS
                {
                    break;
                }
                run.push(next);
            }
            if run.len() >= LEAST_LABELS {
                run.iter().for_each(|&index| is_used[index] = true);
                let areas: Vec<Rect> = run.iter().map(|&index| labels.all[index].area).collect();
                scales.push(Scale {
                    area: bounds(areas.iter().copied()).unwrap_or_default(),
                    runs_down,
                    step: step(run[0], run[1]),
                    labels: areas,
                });
            }
        }
    }
    scales
}

fn may_be_on_scale(label: &Label, text_height: f64) -> bool {
    label.block.is_none()
        && label.is_text(text_height)
        && label.area.width() < LONGEST_LABEL * text_height.max(label.height)
}

/// The nearest label that is in line with this one, to its right after `turn`.
fn following(labels: &Placed<Label>, index: usize, turn: Turn, text_height: f64) -> Option<usize> {
    let area = |index: usize| turn.apply(labels.all[index].area);
    let (own, slack) = (area(index), ALIGNED * text_height);
    let ahead = Rect::new(own.x1, own.y0, own.x1 + LONGEST_STEP * text_height, own.y1);
    let mut found = labels.indices(turn.inverse().apply(ahead));
    found.retain(|&other| {
        let edges: [fn(Rect) -> f64; 3] = [|it| it.y0, |it| it.center().y, |it| it.y1];
        area(other).x0 >= own.x1
            && edges
                .iter()
                .any(|edge| (edge(own) - edge(area(other))).abs() < slack)
    });
    found
        .into_iter()
        .min_by(|&a, &b| area(a).x0.total_cmp(&area(b).x0))
}
