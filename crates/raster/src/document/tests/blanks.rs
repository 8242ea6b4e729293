//! Long blanks on a page that is only scaled.

use super::files::{picture, png, sheet};
use super::*;

#[test]
fn a_blank_on_a_page_for_the_roll_is_at_most_five_centimetres_unless_nothing_is_to_be_scaled() {
    let rows = |blank_mm: f64, options: &[(&str, &str)]| {
        let receipt = sheet((80.0, 3276.0)).block(10.0, 20.0, 50.0, 2.0);
        let receipt = receipt.block(10.0, 22.0 + blank_mm, 50.0, 2.0);
        page(&receipt.pdf(), options).len() - 2 * 16
    };
    assert_eq!(rows(45.0, &[]), 45 * 8);
    assert_eq!(rows(3250.0, &[]), 50 * 8);
    assert_eq!(rows(300.0, &[("layout", "page")]), 50 * 8);
    assert_eq!(rows(300.0, &[("print-scaling", "none")]), 300 * 8);
    let screenshot = picture(500, 2000, |_, y| if y % 1999 == 0 { 0 } else { 255 });
    assert_eq!(page(&png(&screenshot), &[]).len(), 2 + 50 * 8);
}
