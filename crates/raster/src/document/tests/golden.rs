//! Pictures of the paper that a test must match.

use std::path::Path;

use dotline_test_pdf::golden::{compare, is_alike};

use super::Print;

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
    if let Err(difference) = compare(&path, &actual) {
        panic!("{difference}");
    }
}
