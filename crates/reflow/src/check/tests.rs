use super::*;
use crate::geometry::Turn;

const CAPITAL: f64 = 20.0;

fn ink(id: usize, x: f64, y: f64, side: f64) -> Atom {
    Atom {
        area: Rect::new(x, y, x + side, y + side),
        kind: AtomKind::Ink(id),
    }
}

fn piece(content: Content) -> Piece {
    Piece {
        content,
        upright: Turn::None,
        turn: Turn::None,
        place: Rect::ZERO,
    }
}

fn word(id: usize) -> Piece {
    let body = Body::Ink {
        components: vec![id],
        strokes: Vec::new(),
    };
    piece(Content::Word {
        area: Rect::ZERO,
        body,
    })
}

fn copy(rows: &[(f64, f64)]) -> Piece {
    piece(Content::Region {
        columns: vec![Span::new(0.0, 1000.0)],
        rows: rows
            .iter()
            .map(|&(start, end)| Span::new(start, end))
            .collect(),
        keeps_shading: true,
    })
}

fn problems(atoms: &[Atom], pieces: &[Piece]) -> Vec<Problem> {
    check(atoms, pieces, CAPITAL)
        .iter()
        .map(|fault| fault.problem)
        .collect()
}

#[test]
fn ink_is_placed_once_and_only_dust_is_dropped() {
    let atoms = [
        ink(0, 0.0, 0.0, 20.0),
        ink(1, 0.0, 100.0, 20.0),
        ink(2, 0.0, 200.0, 4.0),
    ];
    assert_eq!(problems(&atoms, &[word(0), word(1)]), []);
    assert_eq!(problems(&atoms, &[word(0)]), [Problem::Lost]);
    assert_eq!(
        problems(&atoms, &[word(0), word(1), copy(&[(90.0, 130.0)])]),
        [Problem::Repeated]
    );
    assert_eq!(
        problems(&atoms, &[copy(&[(0.0, 110.0)]), copy(&[(110.0, 130.0)])]),
        [Problem::Cut]
    );
}

#[test]
fn a_heading_may_start_every_strip() {
    let atoms = [ink(0, 0.0, 0.0, 20.0), ink(1, 0.0, 100.0, 20.0)];
    assert_eq!(
        problems(
            &atoms,
            &[copy(&[(0.0, 90.0)]), copy(&[(0.0, 30.0), (90.0, 130.0)])]
        ),
        []
    );
}

#[test]
fn a_drawing_is_neither_cut_nor_closed_up() {
    let atoms = [Atom {
        kind: AtomKind::Drawing,
        ..ink(0, 0.0, 0.0, 300.0)
    }];
    assert_eq!(problems(&atoms, &[copy(&[(0.0, 300.0)])]), []);
    assert_eq!(
        problems(&atoms, &[copy(&[(0.0, 100.0)]), copy(&[(100.0, 300.0)])]),
        [Problem::Torn]
    );
    assert_eq!(
        problems(&atoms, &[copy(&[(0.0, 100.0), (200.0, 300.0)])]),
        [Problem::Torn]
    );
}

#[test]
fn a_curve_that_was_taken_for_a_letter_does_not_leave_its_labels() {
    let atoms = [ink(0, 0.0, 0.0, 300.0), ink(1, 100.0, 100.0, 20.0)];
    assert_eq!(problems(&atoms, &[word(0), word(1)]), [Problem::Torn]);
}

#[test]
fn a_line_down_the_page_may_be_dropped_only_beside_text() {
    let line = |y: f64| Atom {
        area: Rect::new(50.0, y, 52.0, y + 80.0),
        kind: AtomKind::Line,
    };
    assert_eq!(
        problems(&[ink(0, 0.0, 0.0, 20.0), line(0.0)], &[word(0)]),
        []
    );
    assert_eq!(
        problems(&[ink(0, 0.0, 0.0, 20.0), line(40.0)], &[word(0)]),
        [Problem::LineDropped]
    );
}
