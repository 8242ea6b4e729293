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
fn a_stamp_may_be_cut_only_if_all_of_it_prints() {
    let stamp = [ink(0, 0.0, 0.0, 100.0)];
    let cut = |start: f64| problems(&stamp, &[copy(&[(0.0, 50.0)]), copy(&[(start, 100.0)])]);
    assert_eq!(cut(50.0), []);
    assert_eq!(cut(60.0), [Problem::Cut]);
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

/// Words of 60 by 20 pixels, each with its place on the page and on the roll.
fn moved(words: &[[(f64, f64); 2]], lines: &[Rect]) -> Vec<Problem> {
    let line = |&area: &Rect| Atom {
        area,
        kind: AtomKind::Line,
    };
    let (mut atoms, mut pieces) = (Vec::from_iter(lines.iter().map(line)), Vec::new());
    for (id, &[from, to]) in words.iter().enumerate() {
        let mut piece = word(id);
        let own = Rect::from_origin_size(from, (60.0, CAPITAL));
        if let Content::Word { area, .. } = &mut piece.content {
            *area = own;
        }
        piece.place = Rect::from_origin_size(to, (6.0, 2.0));
        atoms.push(Atom {
            area: own,
            kind: AtomKind::Ink(id),
        });
        pieces.push(piece);
    }
    let mut found = problems(&atoms, &pieces);
    found.dedup();
    found
}

/// Three columns and four rows, each cell placed as `place` says.
fn table(place: impl Fn(f64, f64) -> (f64, f64), lines: &[Rect]) -> Vec<Problem> {
    let mut words = Vec::new();
    for row in [0.0, 1.0, 2.0, 3.0] {
        for column in [0.0, 1.0, 2.0] {
            let (x, y) = place(column, row);
            words.push([
                (10.0 + 300.0 * column, 15.0 + 50.0 * row),
                (10.0 * x, 4.0 * y),
            ]);
        }
    }
    moved(&words, lines)
}

#[test]
fn the_last_column_does_not_leave_its_ruled_rows() {
    let rules = [0.0, 50.0, 100.0, 150.0, 200.0].map(|y| Rect::new(0.0, y, 700.0, y + 2.0));
    assert_eq!(table(|column, row| (column, row), &rules), []);
    let cut_off = |column, row| {
        if column == 2.0 {
            (0.0, row + 4.0)
        } else {
            (column, row)
        }
    };
    assert_eq!(table(cut_off, &rules), [Problem::LeftRow]);
}

#[test]
fn a_value_does_not_stand_under_its_neighbours_heading() {
    let shifted = |column, row| (if row == 0.0 { column + 1.0 } else { column }, row);
    assert_eq!(table(shifted, &[]), [Problem::LeftHeading]);
}

#[test]
fn two_frames_are_not_read_as_one() {
    let mut sides = Vec::new();
    for (left, right) in [(0.0, 400.0), (590.0, 700.0)] {
        sides.extend([left, right].map(|x| Rect::new(x, 0.0, x + 2.0, 200.0)));
        sides.extend([0.0, 200.0].map(|y| Rect::new(left, y, right, y + 2.0)));
    }
    assert_eq!(
        table(|column, row| (column, row), &sides),
        [Problem::FramesJoined]
    );
    let stacked = |column, row| {
        if column == 2.0 {
            (0.0, row + 4.0)
        } else {
            (column, row)
        }
    };
    assert_eq!(table(stacked, &sides), []);
}

#[test]
fn a_word_is_repeated_only_as_the_heading_of_what_stands_below_it() {
    let atoms = [
        ink(0, 0.0, 0.0, 20.0),
        ink(1, 0.0, 100.0, 20.0),
        ink(2, 0.0, 200.0, 20.0),
    ];
    let at = |id: usize| {
        let mut piece = word(id);
        if let Content::Word { area, .. } = &mut piece.content {
            *area = atoms[id].area;
        }
        piece
    };
    assert_eq!(problems(&atoms, &[0, 1, 0, 2].map(at)), []);
    assert_eq!(problems(&atoms, &[2, 0, 2, 1].map(at)), [Problem::Repeated]);
}
