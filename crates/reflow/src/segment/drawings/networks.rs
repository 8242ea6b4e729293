//! Gathers rules that touch one another: frames, grids, axes and boxes with their connectors.

use kurbo::Rect;

use super::scene::Placed;
use crate::geometry::bounds;
use crate::nearby::Groups;

/// Rules that are no further apart than this touch.
pub const TOUCH: f64 = 0.3;

pub struct Network {
    pub area: Rect,
    pub rules: Vec<Rect>,
}

pub fn is_horizontal(rule: Rect) -> bool {
    rule.width() >= rule.height()
}

pub fn find(rules: &Placed<Rect>, text_height: f64) -> Vec<Network> {
    let mut groups = Groups::new(rules.all.len());
    for (index, rule) in rules.all.iter().enumerate() {
        for other in rules.indices(rule.inset(TOUCH * text_height)) {
            groups.join(index, other);
        }
    }
    let network = |rules: Vec<Rect>| Network {
        area: bounds(rules.iter().copied()).unwrap_or_default(),
        rules,
    };
    groups
        .gather(rules.all.iter().copied())
        .into_iter()
        .map(network)
        .collect()
}
