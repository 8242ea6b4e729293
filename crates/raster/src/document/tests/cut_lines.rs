//! Dashed and dotted lines on a page that is laid out.

use super::files::{A4, sheet};
use super::*;

/// The rows that a line of these dashes adds between two paragraphs.
fn added_rows(dashes: &str) -> usize {
    let words =
        "Please come to the gate in good time, and keep this part of the ticket. ".repeat(2);
    let ticket = [20.0, 24.0, 28.0, 120.0, 124.0, 128.0]
        .into_iter()
        .fold(sheet(A4), |ticket, y| ticket.text(10.0, y, 7.0, &words));
    let line = format!("0.18 w [{dashes}] 0 d 10 80 m 200 80 l S");
    page(&ticket.clone().with(&line).pdf(), &[]).len() - page(&ticket.pdf(), &[]).len()
}

#[test]
fn dashes_with_wide_gaps_are_one_rule() {
    for dashes in ["1.8 2.5", "1 3", "3 4.5"] {
        assert_eq!(added_rows(dashes), added_rows("2 1"), "{dashes}");
    }
}

#[test]
fn dashes_too_far_apart_for_a_rule_do_not_grow_to_the_height_of_letters() {
    let rows = added_rows("2 8");
    assert!(rows < 15 * 8, "{rows}");
}
