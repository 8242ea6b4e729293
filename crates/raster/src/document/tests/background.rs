//! Dark screens and photographed pages, and the pictures that are neither.

use super::files::{corpus, picture, png, sheet};
use super::*;

const KEEP: &[(&str, &str)] = &[("background", "keep")];
const SHRUNK: &[(&str, &str)] = &[("layout", "page")];

/// Lines of text, 576 dots wide.
fn text() -> Dots {
    let mut lines = sheet((80.0, 70.0));
    for line in 0..10 {
        let words = format!("{line} walnut shelves for the quiet shop");
        lines = lines.text(8.0, 15.0 + 4.5 * f64::from(line), 10.0, &words);
    }
    page(&lines.pdf(), &[])
}

fn is_ink(dots: &Dots, x: f64, y: f64) -> bool {
    let row = dots.get(y as usize).filter(|_| x >= 0.0 && y >= 0.0);
    row.is_some_and(|row| row.get(x as usize) == Some(&true))
}

fn dark_screen(dots: &Dots, width: usize) -> Vec<u8> {
    png(&picture(width, 500, |x, y| {
        if is_ink(dots, x as f64, y as f64 - 50.0) {
            230
        } else {
            25
        }
    }))
}

#[test]
fn a_dark_screen_prints_black_on_white_unless_it_is_kept_or_made_for_the_head() {
    let text = text();
    assert!(cropped(&page(&dark_screen(&text, 800), SHRUNK)) == cropped(&text));
    let kept = print(&dark_screen(&text, 800), &[KEEP, SHRUNK].concat());
    assert!(share(&kept.pages[0]) > 0.7);
    assert!(share(&page(&dark_screen(&text, 576), &[])) > 0.7);
}

#[test]
fn a_photographed_page_is_straightened_and_whitened() {
    let text = text();
    let photo = png(&picture(900, 800, |x, y| {
        let grain = fastrand::Rng::with_seed((y * 900 + x) as u64).f64() * 8.0;
        let (x, y) = (x as f64, y as f64);
        let depth = 1.0 + y / 5000.0;
        let (across, down) = (
            (x - 150.0 + 0.08 * y) / depth,
            (y - 80.0 - 0.08 * x) / depth,
        );
        let is_on_sheet = (0.0..576.0).contains(&across) && (0.0..500.0).contains(&down);
        let grey = match (is_on_sheet, is_ink(&text, across, down - 60.0)) {
            (false, _) => 90.0,
            (true, true) => 50.0,
            (true, false) => 220.0,
        };
        (grey * (1.0 - x / 2500.0) + grain) as u8
    }));
    let dots = print(&photo, SHRUNK).pages.remove(0);
    // Only level lines on clean paper have blank rows between them.
    let stretches = dots.chunk_by(|a, b| a.contains(&true) == b.contains(&true));
    assert_eq!(stretches.count(), 2 * 10 - 1);
    assert!(share(&print(&photo, &[KEEP, SHRUNK].concat()).pages[0]) > 0.35);
}

#[test]
fn other_pictures_stay_as_they_are() {
    let text = text();
    let logo = picture(800, 500, |x, y| {
        let is_emblem = x.abs_diff(300).pow(2) + y.abs_diff(150).pow(2) < 10_000;
        let is_motto = y < 370 && is_ink(&text, x as f64, y as f64 - 300.0);
        if is_emblem || is_motto { 255 } else { 0 }
    });
    let windows = picture(900, 700, |x, y| {
        let is_pane = x % 50 < 24 && y % 60 < 30 && !(x % 50 / 4 == 3 && y % 60 > 4);
        (if is_pane { 40 } else { 160 + x / 20 }) as u8
    });
    let tinted = picture(800, 500, |x, y| {
        if is_ink(&text, x as f64, y as f64 - 50.0) {
            0
        } else {
            215
        }
    });
    let photo = image::load_from_memory(&corpus("photo.jpg")).unwrap();
    let photo = photo.resize_exact(900, 700, image::imageops::FilterType::Triangle);
    for (index, other) in [logo, windows, tinted, photo].iter().enumerate() {
        let file = png(other);
        assert!(
            print(&file, SHRUNK) == print(&file, &[KEEP, SHRUNK].concat()),
            "picture {index}"
        );
    }
}
