//! Greys to dots.

use super::files::{ROLL, Sheet, picture, png, sheet};
use super::*;

fn patch(grey: u8, options: &[(&str, &str)]) -> Dots {
    // The frame keeps a pale patch from being trimmed.
    let dots = page(
        &png(&picture(576, 96, |_, y| if y % 95 == 0 { 0 } else { grey })),
        options,
    );
    dots[16..80]
        .iter()
        .map(|row| row[16..560].to_vec())
        .collect()
}

#[test]
fn one_page_has_hard_text_solid_pale_lines_and_screened_tone() {
    let mut page = sheet(ROLL)
        .text(5.0, 24.0, 12.0, "Black")
        .with("0.6 g")
        .text(25.0, 24.0, 12.0, "Grey");
    page = page
        .with("1 0.8 0 rg")
        .text(45.0, 24.0, 12.0, "Yellow")
        .text(62.0, 24.0, 18.0, "kW")
        .with("0.85 G 0.08 w 5 27 m 75 31 l S");
    page = page
        .with("0.9 g")
        .block(5.0, 52.0, 70.0, 1.4)
        .with("0 g")
        .text(8.0, 53.2, 4.0, "A shaded row of a shrunk table");
    for step in 0..7 {
        page = page.with(&format!("{} g", f64::from(step) / 7.0)).block(
            5.0 + f64::from(step) * 10.0,
            34.0,
            10.0,
            8.0,
        );
    }
    let page = page
        .with("0 g")
        .block(5.0, 44.0, 70.0, 6.0)
        .with("1 g")
        .text(8.0, 48.0, 8.0, "White on black")
        .pdf();
    let pages = ["diffused", "ordered", "threshold"]
        .map(|dither| shrunk(&page, &[("dither", dither)]).0.pages.remove(0));
    golden::check(
        "mixed",
        &Print {
            pages: pages.into(),
            warnings: vec![],
        },
    );
}

#[test]
fn tone_follows_the_curve_for_dot_gain() {
    for dither in ["diffused", "ordered"] {
        for grey in (0..=255).step_by(15) {
            let expected = (1.0 - f64::from(grey) / 255.0).powf(1.3);
            assert!(
                (share(&patch(grey, &[("dither", dither)])) - expected).abs() < 0.012,
                "{dither} {grey}"
            );
        }
    }
}

#[test]
fn each_option_chooses_its_screen() {
    let [threshold, ordered, diffused] =
        ["threshold", "ordered", "diffused"].map(|dither| patch(100, &[("dither", dither)]));
    assert_eq!(
        (
            share(&threshold),
            share(&patch(150, &[("dither", "threshold")]))
        ),
        (1.0, 0.0)
    );
    let repeats = |dots: &Dots| dots[8..] == dots[..dots.len() - 8];
    assert!(repeats(&ordered) && !repeats(&diffused));
    assert!(patch(100, &[]) == diffused);
    assert!(patch(100, &[("print-color-mode", "bi-level")]) == threshold);
    assert!(patch(100, &[("print-content-optimize", "text")]) == threshold);
    assert!(patch(100, &[("print-content-optimize", "graphic")]) == ordered);
    assert!(
        patch(
            100,
            &[("print-content-optimize", "text"), ("dither", "ordered")]
        ) == ordered
    );
}

#[test]
fn a_photo_has_no_hard_edges_and_high_quality_sharpens() {
    let line = png(&picture(576, 2, |_, _| 128));
    assert_eq!(share(&page(&line, &[])), 1.0);
    assert!((0.3..0.5).contains(&share(&page(&line, &[("print-content-optimize", "photo")]))));

    let stripes = png(&picture(576, 64, |x, _| if x % 4 < 2 { 100 } else { 156 }));
    let contrast = |quality| {
        let dots = page(&stripes, &[("print-quality", quality)]);
        let count = |dark: bool| {
            dots.iter()
                .flat_map(|row| (0..576).filter(move |x| row[*x] && (x % 4 < 2) == dark))
                .count()
        };
        count(true) as f64 / count(false) as f64
    };
    assert!(contrast("high") > 1.3 * contrast("normal"));
}

#[test]
fn darkness_orders_the_tone() {
    let shares = ["-100", "-30", "0", "30", "100"]
        .map(|darkness| share(&patch(128, &[("print-darkness", darkness)])));
    assert!(shares.is_sorted_by(|a, b| a + 0.05 < *b), "{shares:?}");
}

#[test]
fn a_thin_or_pale_line_is_unbroken_at_any_slope() {
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..60 {
        let (grey, width, drop) = (
            random.f64() * 0.85,
            random.f64() * 0.3,
            random.f64() * 100.0,
        );
        let dots = page(
            &sheet(ROLL)
                .with(&format!(
                    "{grey} G {width} w 10 20 m 70 {} l S",
                    20.0 + drop
                ))
                .pdf(),
            &[],
        );
        let context = format!("{case}: grey {grey}, width {width}, drop {drop}");
        assert!(
            dots.iter().all(|row| row.contains(&true)) && dots.len() + 1 >= (drop * 8.0) as usize,
            "{context}"
        );
        assert!(
            (50..526).all(|x| dots.iter().any(|row| row[x])),
            "{context}"
        );
    }
}

#[test]
fn the_noise_of_a_jpeg_leaves_the_paper_clean() {
    let is_ink = |x: usize, y: usize| (x % 37 < 3 || y % 29 < 3) && x < 558 && y < 90;
    let mut file = Vec::new();
    let encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, 60);
    picture(576, 96, |x, y| if is_ink(x, y) { 0 } else { 255 })
        .write_with_encoder(encoder)
        .unwrap();
    let expected: Dots = (0..90)
        .map(|y| (0..576).map(|x| is_ink(x, y)).collect())
        .collect();
    assert!(page(&file, &[]) == expected);
    let saved_again = png(&image::load_from_memory(&file).unwrap());
    assert!(page(&saved_again, &[]) == expected);
}

#[test]
fn the_grain_of_a_scan_is_not_ink() {
    let is_ink = |x: usize, y: usize| (700..900).contains(&x) && (50..70).contains(&y);
    let grain = |x: usize, y: usize| 255 - fastrand::Rng::with_seed((y * 1200 + x) as u64).u8(..16);
    let dots = page(
        &png(&picture(1200, 120, |x, y| {
            if is_ink(x, y) { 0 } else { grain(x, y) }
        })),
        &[],
    );
    assert!(cropped(&dots) == vec![vec![true; 200]; 20]);
}

#[test]
fn a_watermark_stays_pale_and_the_same_letters_alone_print_solid() {
    let mark = sheet(ROLL).with("0.7 g BT /F 14 Tf 0.9 -0.3 -0.3 -0.9 8 48 Tm (SAMPLE) Tj ET 0 g");
    let with_text = |page: Sheet| {
        (0..7).fold(page, |page, line| {
            let words = "Twelve walnut shelves for the little shop";
            page.text(6.0, 22.0 + 4.5 * f64::from(line), 10.0, words)
        })
    };
    let black = |dots: &Dots| dots.iter().flatten().filter(|&&dot| dot).count();
    let solid = black(&page(&mark.clone().pdf(), &[]));
    let text = black(&page(&with_text(sheet(ROLL)).pdf(), &[]));
    let both = print(&with_text(mark).pdf(), &[]);
    assert!(solid > 8000, "{solid}");
    let added = black(&both.pages[0]) - text;
    assert!(
        (solid / 30..solid / 5).contains(&added),
        "{added} of {solid}"
    );
    golden::check("watermark", &both);
}

/// A shape in this grey and in black, `top` rows below a rule.
fn shape(grey: u8, top: usize, is_inside: impl Fn(f64, f64) -> bool) -> [Dots; 2] {
    [grey, 0].map(|grey| {
        let pixel = |x: usize, y: usize| match y {
            0 => 0,
            _ if is_inside(x as f64 - 200.0, y as f64 - top as f64 - 100.0) => grey,
            _ => 255,
        };
        page(&png(&picture(576, top + 200, pixel)), &[])
    })
}

#[test]
fn a_pale_ring_or_bold_letter_is_black_all_over_wherever_a_band_ends() {
    for top in [10, 60, 95] {
        for (grey, radius) in [(203, 40.0), (130, 40.0), (222, 40.0), (203, 90.0)] {
            let is_ring = |x: f64, y: f64| (radius - 11.0..radius).contains(&x.hypot(y));
            let [pale, black] = shape(grey, top, is_ring);
            assert!(pale == black, "{grey}, {radius}, {top}");
        }
        let is_t =
            |x: f64, y: f64| x.abs() < 25.0 && y.abs() < 30.0 && (x.abs() < 5.0 || y < -20.0);
        let [pale, black] = shape(203, top, is_t);
        assert!(pale == black, "{top}");
    }
}

#[test]
fn a_pale_fill_is_dotted_to_its_tips_and_a_thin_line_on_it_is_black() {
    let is_spike = |x: f64, y: f64| x.abs() < 40.0 && y.abs() < (40.0 - x) / 6.0 + 0.1;
    let is_line = |x: f64, y: f64| y == 0.0 && (-150.0..-30.0).contains(&x);
    let [dots, _] = shape(203, 10, |x, y| is_spike(x, y) || is_line(x, y));
    assert!(dots[110][50..150].iter().all(|&dot| dot));
    let is_solid = |row: &Vec<bool>| row[165..].windows(3).any(|three| three == [true; 3]);
    assert!(!dots[1..].iter().any(is_solid));
}

#[test]
fn a_small_shaded_box_keeps_its_tone() {
    let [pale, black] = shape(203, 10, |x, y| x.abs() < 30.0 && y.abs() < 5.0);
    assert!(share(&pale[1..]) < 0.3 * share(&black[1..]));
}
