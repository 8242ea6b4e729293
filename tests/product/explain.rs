//! What layout tells of its decisions: `dotline explain`, and the server's log.

use std::process::Command;

use dotline_test_pdf::{A4, ROLL, pdf, sheet};

use crate::harness::*;

const LINE: &str = "<b>Walnut</b> shelves & brackets for the little shop, as they were ordered on Monday by telephone";

/// A sheet that needs layout, a page for the roll that does not, and a blank one.
fn document() -> Vec<u8> {
    let wide = sheet(A4)
        .text(20.0, 30.0, 10.0, LINE)
        .text(20.0, 35.0, 10.0, LINE);
    pdf(&[
        wide,
        sheet(ROLL).text(6.0, 10.0, 10.0, "Total 12.50"),
        sheet(A4),
    ])
}

fn explain(folder: &tempfile::TempDir, content: &[u8], more: &[&str]) -> Command {
    std::fs::write(folder.path().join("document"), content).unwrap();
    let mut command = dotline(&["explain", "document", "--model", "ipp144"]);
    command.args(more).current_dir(folder);
    command
}

#[test]
fn each_page_and_region_gets_its_step_and_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    let text = succeeds(&mut explain(&folder, &document(), &[]));
    says(
        &text,
        "Page 1 is laid out, because most of its text would be hard to read.\n  1. paragraph at 20, 27 mm",
    );
    says(
        &text,
        "step 2, closed up; it is only text \"<b>Walnut</b> shelves",
    );
    says(
        &text,
        "Page 2 is only scaled, because layout would not make it easier to read.",
    );
    says(&text, "Page 3 is blank.");
    let strips = succeeds(&mut explain(
        &folder,
        &document(),
        &["-o", "layout=strips", "-o", "page-ranges=1"],
    ));
    says(
        &strips,
        "step 1, strips; `layout=strips` was asked for; turned",
    );
    assert!(!strips.contains("Page 2"));
    says(
        succeeds(&mut explain(&folder, b"A note", &[])),
        "No page was laid out",
    );
    fails(&mut explain(&folder, b"%PDF-1.4 and no more", &[]), "PDF");
}

#[test]
fn the_overlay_is_an_svg_with_nothing_of_the_documents_text() {
    let folder = tempfile::tempdir().unwrap();
    succeeds(&mut explain(
        &folder,
        &document(),
        &["--output", "regions.SVG"],
    ));
    let svg = std::fs::read_to_string(folder.path().join("regions.SVG")).unwrap();
    assert_eq!(svg.matches("<image ").count(), 3);
    says(&svg, ">1. paragraph, closed up</text>");
    assert!(!svg.contains("Walnut"));
    // dotline reads SVG with a strict parser of XML.
    succeeds(&mut explain(&folder, svg.as_bytes(), &[]));
}

#[test]
fn the_debug_log_has_each_decision_and_nothing_of_the_documents_text() {
    let mut server = Server::with_file("", "");
    server.ends(server.print("", &document()), "completed");
    assert!(!server.log().contains("layout:"));
    server.restart_with_log_level("debug");
    server.ends(server.print("", &document()), "completed");
    says(server.log(), "layout: Page 1 is laid out");
    says(server.log(), "layout: 1. paragraph at 20, 27 mm");
    assert!(!server.log().contains("Walnut"));
}
