//! Pictures of the paper that a test must match.
//!
//! `UPDATE_GOLDENS=1 cargo test` writes them anew, and fails, so that each is looked at before it
//! is committed.

use std::path::Path;

use super::files::{packed, picture, picture_of};
use super::{Dots, Print};

/// Processors round curves differently, so one black dot in this many may differ.
const TOLERANCE: usize = 400;

fn write(path: &Path, dots: &Dots) {
    let mut file = png::Encoder::new(
        std::fs::File::create(path).unwrap(),
        dots[0].len() as u32,
        dots.len() as u32,
    );
    file.set_depth(png::BitDepth::One);
    let rows: Vec<u8> = dots
        .iter()
        .flat_map(|row| packed(row))
        .map(|dots| !dots)
        .collect();
    file.write_header()
        .unwrap()
        .write_image_data(&rows)
        .unwrap();
}

/// Whether each dot of `from` has a dot of its colour at most one step away in `to`. A moved edge
/// has, but a lost digit or decimal point has not.
fn is_near(from: &Dots, to: &Dots) -> bool {
    let around = |at: usize, length: usize| at.saturating_sub(1)..(at + 2).min(length);
    for (y, row) in from.iter().enumerate() {
        for (x, dot) in row.iter().enumerate() {
            let has_dot = |other: &Vec<bool>| other[around(x, other.len())].contains(dot);
            if !to[around(y, to.len())].iter().any(has_dot) {
                return false;
            }
        }
    }
    true
}

fn is_alike(expected: &Dots, actual: &Dots) -> bool {
    let size = |dots: &Dots| (dots[0].len(), dots.len());
    let pairs = expected.iter().flatten().zip(actual.iter().flatten());
    let wrong = pairs.filter(|(one, other)| one != other).count();
    let black = expected.iter().flatten().filter(|&&dot| dot).count();
    size(expected) == size(actual)
        && wrong * TOLERANCE <= black
        && is_near(expected, actual)
        && is_near(actual, expected)
}

#[test]
fn a_golden_allows_a_moved_edge_but_no_lost_point() {
    let mut golden = vec![[[true; 50], [false; 50]].concat(); 100];
    golden[20][80] = true;
    let (mut moved, mut lost) = (golden.clone(), golden.clone());
    (moved[20][50], lost[20][80]) = (true, false);
    assert!(is_alike(&golden, &moved));
    assert!(!is_alike(&golden, &lost) && !is_alike(&lost, &golden));
}

/// Compares the pages, with a dashed line between two, with the golden of this name.
#[track_caller]
pub fn check(name: &str, print: &Print) {
    assert_eq!(print.warnings, []);
    let width = print.pages[0][0].len();
    let actual = print
        .pages
        .join(&(0..width).map(|x| x % 16 < 2).collect::<Vec<_>>());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("goldens/{name}.png"));
    if std::env::var_os("UPDATE_GOLDENS").is_some() {
        write(&path, &actual);
        panic!(
            "wrote {}; look at it, then test without UPDATE_GOLDENS",
            path.display()
        );
    }
    let golden = image::open(&path).unwrap().into_luma8();
    let expected: Dots = golden
        .rows()
        .map(|row| row.map(|pixel| pixel[0] < 128).collect())
        .collect();
    if is_alike(&expected, &actual) {
        return;
    }
    let differs = |x: usize, y: usize| {
        let [expected, actual] =
            [&expected, &actual].map(|dots| dots.get(y).and_then(|row| row.get(x)));
        expected != actual
    };
    let height = expected.len().max(actual.len());
    let folder = tempfile::Builder::new()
        .prefix(&format!("golden-{name}-"))
        .tempdir()
        .unwrap()
        .keep();
    let difference = picture(width, height, |x, y| if differs(x, y) { 0 } else { 255 });
    for (file, picture) in [
        ("expected", picture_of(&expected)),
        ("actual", picture_of(&actual)),
        ("difference", difference),
    ] {
        picture.save(folder.join(format!("{file}.png"))).unwrap();
    }
    panic!(
        "the paper differs from the golden `{name}`; see {}",
        folder.display()
    );
}
