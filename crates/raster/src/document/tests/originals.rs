//! Which pages count as changed by layout, and how they are shown.

use image::GrayImage;

use super::files::{A4, ROLL, Sheet, corpus, pdf, picture, png, pwg, sample, sheet};
use crate::{Limits, Model, Options, Originals, Source, render, render_with_originals};

const PROSE: &str =
    "The cold room was inspected on Monday, and the door seal was found to be worn along its edge.";

/// A page that needs layout. Its `tag` is the length of a bar at the top left, in centimetres.
fn letter(size: (f64, f64), tag: u8) -> Sheet {
    let mut page = sheet(size).block(20.0, 20.0, 10.0 * f64::from(tag), 4.0);
    for y in [40.0, 44.5, size.1 - 30.0] {
        page = page.text(20.0, y, 10.0, PROSE);
    }
    page
}

fn receipt() -> Sheet {
    sheet(ROLL).text(5.0, 20.0, 10.0, "One pot of tea and two scones")
}

/// It also checks that asking for the originals changes nothing on the wire.
fn within(limits: &Limits, documents: &[&[u8]], options: &[(&str, &str)]) -> Originals {
    let folder = tempfile::tempdir().unwrap();
    let mut paths = Vec::new();
    for (index, document) in documents.iter().enumerate() {
        paths.push(folder.path().join(index.to_string()));
        std::fs::write(&paths[index], document).unwrap();
    }
    let source = Source::Documents(paths);
    let model = Model::find("escpos-80").unwrap();
    let options = Options::parse(options.iter().copied()).unwrap();
    let sink = &mut |_| Ok(());
    let (summary, originals) =
        render_with_originals(&source, model, &options, limits, sink).unwrap();
    assert_eq!(
        summary,
        render(&source, model, &options, limits, sink).unwrap()
    );
    originals
}

fn originals(documents: &[&[u8]], options: &[(&str, &str)]) -> Originals {
    within(&Limits::default(), documents, options)
}

fn shown(png: &[u8]) -> GrayImage {
    image::load_from_memory(png).unwrap().into_luma8()
}

fn only_page(document: &[u8], options: &[(&str, &str)]) -> GrayImage {
    let originals = originals(&[document], options);
    assert_eq!((originals.pages.len(), originals.changed_pages), (1, 1));
    shown(&originals.pages[0].png)
}

/// The number and the tag of each A4 [`letter`].
fn numbers_and_tags(originals: &Originals) -> Vec<(u32, usize)> {
    let mut found = Vec::new();
    for page in &originals.pages {
        let picture = shown(&page.png);
        assert_eq!(picture.dimensions(), (707, 1000));
        let is_black = |centimetre: &u32| picture[((centimetre * 10 + 5) * 1000 / 297, 74)][0] == 0;
        found.push((page.number, (2..20).take_while(is_black).count()));
    }
    found
}

#[test]
fn each_changed_page_in_the_range_is_shown_once() {
    let document = pdf(&[letter(A4, 1), receipt(), letter(A4, 3), letter(A4, 4)]);
    for collate in ["true", "false"] {
        let options = [("page-ranges", "2-"), ("copies", "2"), ("collate", collate)];
        let found = originals(&[&document], &options);
        assert_eq!(numbers_and_tags(&found), [(3, 3), (4, 4)]);
        assert_eq!(found.changed_pages, 2);
    }
}

#[test]
fn the_first_eight_of_all_documents_are_shown_and_the_rest_are_counted() {
    let letters = |tags: &[u8]| pdf(&Vec::from_iter(tags.iter().map(|&tag| letter(A4, tag))));
    let joined = [pdf(&[receipt(), letter(A4, 1)]), letters(&[2, 3])].concat();
    let (long, last) = (letters(&[4, 5, 6, 7, 8, 9]), letters(&[10]));
    let found = originals(&[&joined, b"A note", &long, &last], &[]);
    let numbers = [2, 1, 2, 1, 2, 3, 4, 5];
    assert_eq!(
        numbers_and_tags(&found),
        Vec::from_iter(numbers.into_iter().zip(1..))
    );
    assert_eq!(found.changed_pages, 10);
}

#[test]
fn what_is_only_cropped_and_scaled_has_no_original() {
    let none = Originals::default();
    for name in ["receipt-on-sheet.pdf", "photo.jpg", "shift-note.txt"] {
        assert_eq!(originals(&[&corpus(name)], &[]), none, "{name}");
    }
    let document = pdf(&[letter(A4, 1), letter(A4, 2)]);
    for option in [("layout", "page"), ("orientation-requested", "landscape")] {
        assert_eq!(originals(&[&document], &[option]), none, "{option:?}");
    }
}

#[test]
fn a_page_that_layout_only_gives_a_scale_of_its_own_has_no_original() {
    // The wide page would shrink the narrow one, which has the same size.
    let mut narrow = sheet(A4);
    for y in [20.0, 24.5, 29.0] {
        narrow = narrow.text(20.0, y, 10.0, "One pot of tea and two scones");
    }
    let found = originals(&[&pdf(&[narrow, letter(A4, 2)])], &[]);
    assert_eq!(numbers_and_tags(&found), [(2, 2)]);
}

#[test]
fn a_job_that_is_only_shrunk_for_the_paper_limit_has_no_original() {
    let mut page = sheet(A4);
    for line in 0..20 {
        page = page.text(20.0, 20.0 + 4.5 * f64::from(line), 10.0, PROSE);
    }
    let document = page.pdf();
    for (paper_metres, changed_pages) in [(1.0, 1), (0.1, 0)] {
        let limits = Limits {
            paper_metres,
            ..Limits::default()
        };
        assert_eq!(
            within(&limits, &[&document], &[]).changed_pages,
            changed_pages
        );
    }
}

#[test]
fn a_locked_page_that_is_set_as_text_is_shown() {
    let as_text = ("layout", "text");
    let open = only_page(&sample("prices-80mm.pdf"), &[as_text]);
    let password = ("document-password", "Open Sesame");
    assert!(only_page(&sample("prices-locked.pdf"), &[as_text, password]) == open);
}

#[test]
fn a_turned_label_is_shown_as_it_lay() {
    let label = corpus("sideways-label.gif");
    let (own, picture) = (shown(&label), only_page(&label, &[]));
    assert_eq!(picture.width(), 1000);
    let (width, height) = picture.dimensions();
    let own = image::imageops::resize(&own, width, height, image::imageops::Triangle);
    let differs = |(a, b): &(&u8, &u8)| a.abs_diff(**b) > 64;
    assert_eq!(own.iter().zip(picture.iter()).filter(differs).count(), 0);
}

#[test]
fn a_dark_screen_stays_dark_and_a_raster_page_keeps_its_margins() {
    let page = only_page(&letter(A4, 3).pdf(), &[]);
    let screen = picture(707, 200, |x, y| 255 - page[(x as u32, y as u32)][0]);
    let picture = only_page(&png(&screen), &[]);
    assert!(picture == screen.into_luma8());

    let rows: Vec<Vec<u8>> = page.chunks(707).map(Vec::from).collect();
    let raster = originals(&[&pwg(&rows, 707, 86, 18, 8)], &[]);
    assert_eq!(numbers_and_tags(&raster), [(1, 3)]);
}

#[test]
fn a_slender_page_stays_legible_and_a_very_long_one_is_bounded() {
    for (length, size) in [(700.0, (600, 2000)), (4200.0, (447, 8944))] {
        let picture = only_page(&letter((210.0, length), 1).pdf(), &[]);
        assert_eq!(picture.dimensions(), size);
    }
}
