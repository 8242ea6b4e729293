//! Finds the pitch and the place of the evenly spaced lines on which the edges of a code lie.
//!
//! This is a Fourier transform of the edges. It uses all of them at once, so it is exact to a small
//! part of a pixel even where each edge was rounded to a whole one.

use std::f64::consts::TAU;
use std::ops::Range;

use kurbo::Vec2;

use crate::geometry::Span;

/// The search goes in steps of this share of a module over the whole length.
const STEP: f64 = 0.2;
/// Finer modules cannot be told apart.
const LEAST_PITCH: f64 = 0.97;
/// Edges that fit worse than this lie on no lattice.
const LEAST_FIT: f64 = 0.3;
/// Edges in whole pixels fit a second pitch as well as the true one, so a few are tried.
const MOST_LATTICES: usize = 3;

/// Ink spreads far more often than it shrinks, and never shrinks by more than this share of a
/// module.
const MOST_SHRINKING: f64 = 0.3;

/// An edge, or several at one place.
#[derive(Clone, Copy)]
pub struct Edge {
    pub at: f64,
    pub count: f64,
    /// Ink starts here.
    pub is_rising: bool,
}

#[derive(Clone, Copy)]
pub struct Lattice {
    pub pitch: f64,
    /// One of the lines.
    pub origin: f64,
    /// Ink has spread, so that every bar is this much too wide.
    pub spread: f64,
    /// 1 if every edge lies on a line, and about 0 if they lie anywhere.
    pub fit: f64,
}

impl Lattice {
    /// Counts modules from the origin.
    pub fn modules_to(&self, at: f64) -> f64 {
        (at - self.origin) / self.pitch
    }

    /// The modules whose middles lie in `span`, and their number.
    pub fn within(&self, span: Span) -> (Span, usize) {
        let [first, last] = [span.start, span.end].map(|at| self.modules_to(at).round());
        let line = |index: f64| self.origin + index * self.pitch;
        (Span::new(line(first), line(last)), (last - first) as usize)
    }
}

/// The lattices that part `length` into so many `modules`, the best first.
pub fn fit(edges: &[Edge], length: f64, modules: Range<f64>) -> Vec<Lattice> {
    let first = modules.start - STEP;
    let steps = ((modules.end.min(length / LEAST_PITCH) - first) / STEP + 2.0) as usize;
    let mut sums = vec![[Vec2::ZERO; 2]; steps];
    for edge in edges {
        let turn = Vec2::from_angle(TAU * STEP * edge.at / length);
        let mut arrow = edge.count * Vec2::from_angle(TAU * first * edge.at / length);
        for sum in &mut sums {
            sum[usize::from(edge.is_rising)] += arrow;
            arrow = Vec2::new(
                arrow.x * turn.x - arrow.y * turn.y,
                arrow.x * turn.y + arrow.y * turn.x,
            );
        }
    }
    let strength = |[falling, rising]: &[Vec2; 2]| falling.hypot() + rising.hypot();
    let strengths: Vec<f64> = sums.iter().map(strength).collect();
    let least = LEAST_FIT * edges.iter().map(|edge| edge.count).sum::<f64>();
    let mut lattices = Vec::new();
    for (index, three) in strengths.windows(3).enumerate() {
        let (before, peak, after) = (three[0], three[1], three[2]);
        if peak > before && peak >= after && peak > least {
            // The peak is the vertex of the parabola through these three strengths.
            let shift = 0.5 * (before - after) / (before - 2.0 * peak + after);
            let modules = first + (index as f64 + 1.0 + shift) * STEP;
            lattices.push(with_pitch(edges, length / modules));
        }
    }
    lattices.sort_by(|a, b| b.fit.total_cmp(&a.fit));
    lattices.truncate(MOST_LATTICES);
    lattices
}

fn with_pitch(edges: &[Edge], pitch: f64) -> Lattice {
    let (mut sums, mut count) = ([Vec2::ZERO; 2], 0.0);
    for edge in edges {
        sums[usize::from(edge.is_rising)] += edge.count * Vec2::from_angle(TAU * edge.at / pitch);
        count += edge.count;
    }
    let [falling, rising] = sums.map(|sum| sum.atan2() / TAU);
    // Ink spreads far more often than it shrinks.
    let spread = (falling - rising + MOST_SHRINKING).rem_euclid(1.0) - MOST_SHRINKING;
    Lattice {
        pitch,
        origin: (rising + spread / 2.0) * pitch,
        spread: spread * pitch,
        fit: (sums[0].hypot() + sums[1].hypot()) / f64::max(count, 1.0),
    }
}
