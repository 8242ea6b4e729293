//! Barcodes whose modules do not fall on dots.

use barcoders::sym::{
    codabar::Codabar, code39::Code39, code93::Code93, code128::Code128, ean8::EAN8, ean13::EAN13,
    tf::TF,
};
use dotline_reflow::{Plane, Shape, Symbol, Turn, find_codes as find};
use hayro::kurbo::Rect;

use super::files::{A4, ROLL, Sheet, picture, picture_of, png, sample, sheet};
use super::*;

const MATRICES: [&str; 4] = ["qr", "data-matrix", "data-matrix-long", "aztec"];
const LABEL: (f64, f64) = (101.6, 152.4);

/// Draws the modules as one path from `(x, y)`, each `size` millimetres.
fn drawn(sheet: Sheet, modules: &[Vec<bool>], (x, y): (f64, f64), size: (f64, f64)) -> Sheet {
    let mut path = String::new();
    for (down, row) in modules.iter().enumerate() {
        for across in (0..row.len()).filter(|&across| row[across]) {
            let (left, top) = (x + across as f64 * size.0, y + down as f64 * size.1);
            path += &format!("{left} {top} {} {} re ", size.0, size.1);
        }
    }
    sheet.with(&(path + "f"))
}

/// The modules of a sample, which has a pixel for each.
fn symbol(name: &str) -> Dots {
    let file = sample(&format!("codes/{name}.png"));
    let pixels = image::load_from_memory(&file).unwrap().into_luma8();
    let dark = |row: &[u8]| row.iter().map(|&grey| grey < 128).collect();
    pixels.chunks(pixels.width() as usize).map(dark).collect()
}

fn one_row(modules: Vec<u8>) -> Dots {
    vec![modules.into_iter().map(|module| module == 1).collect()]
}

fn code_128(text: &str) -> Dots {
    one_row(Code128::new(format!("\u{181}{text}")).unwrap().encode())
}

/// The bars of an EAN-13 that are longer than the others.
fn guard_bars(bars: &[Vec<bool>]) -> Dots {
    let is_guard = |at: usize| bars[0][at] && !(3..45).contains(&at) && !(50..92).contains(&at);
    vec![(0..95).map(is_guard).collect()]
}

fn enlarged(modules: &[Vec<bool>], across: usize, down: usize) -> Dots {
    let row = |y: usize| (0..modules[0].len() * across).map(move |x| (x, y));
    let dot = |(x, y): (usize, usize)| modules[y / down][x / across];
    (0..modules.len() * down)
        .map(|y| row(y).map(dot).collect())
        .collect()
}

/// Whether the paper has exactly these dots somewhere, with this much blank to their left and
/// right.
fn shows(paper: &[Vec<bool>], dots: &[Vec<bool>], quiet: usize) -> bool {
    let width = dots[0].len();
    let is_row_at = |(row, wanted): (&Vec<bool>, &Vec<bool>), x: usize| {
        let mut beside = row[x.saturating_sub(quiet)..x]
            .iter()
            .chain(row[x + width..].iter().take(quiet));
        row[x..x + width] == wanted[..] && beside.all(|dot| !dot)
    };
    paper.windows(dots.len()).any(|rows| {
        let mut lefts = 0..(rows[0].len() + 1).saturating_sub(width);
        lefts.any(|x| rows.iter().zip(dots).all(|pair| is_row_at(pair, x)))
    })
}

/// The dots of a module, if the paper has these bars across it with a quiet zone.
fn bar_dots(paper: &[Vec<bool>], bars: &[Vec<bool>]) -> Option<usize> {
    (1..=5).find(|&dots| shows(paper, &enlarged(bars, dots, 30), 7 * dots))
}

/// The names of the codes that are found among modules of 2.3 pixels, at each quarter turn.
fn names(modules: &[Vec<bool>], row_pixels: f64) -> Vec<Vec<String>> {
    let greys = modules
        .iter()
        .flatten()
        .map(|&is_dark| 200 * u8::from(is_dark));
    let cells = Plane {
        width: modules[0].len(),
        greys: greys.collect(),
    };
    let (width, height) = (2.3 * cells.width as f64, row_pixels * modules.len() as f64);
    let symbol = Symbol::grid(Shape::Matrix, cells, None);
    let pixels = symbol
        .draw(10, (row_pixels * 5.0) as usize)
        .resized(Rect::new(0.3, 0.4, width + 0.3, height + 0.4));
    let plane = pixels.crop(pixels.area().inset(30.0));
    let names = |turn| {
        find(&plane.clone().turned(turn))
            .iter()
            .map(|code| code.symbol.name())
            .collect()
    };
    Turn::ALL.map(names).into()
}

#[test]
fn every_kind_is_read_at_every_turn() {
    let linear = [
        (code_128("Lot 47"), "the Code 128 \"Lot 47\""),
        (
            one_row(Code39::new("LOT-47").unwrap().encode()),
            "the Code 39 \"LOT-47\"",
        ),
        (
            one_row(Code93::new("LOT-47").unwrap().encode()),
            "the Code 93 \"LOT-47\"",
        ),
        (
            one_row(EAN13::new("400638133393").unwrap().encode()),
            "the EAN or UPC code \"4006381333931\"",
        ),
        (
            one_row(EAN8::new("4006381").unwrap().encode()),
            "the EAN-8 code \"40063812\"",
        ),
        (
            one_row(TF::interleaved("47114711").unwrap().encode()),
            "the ITF code \"47114711\"",
        ),
        (
            one_row(Codabar::new("A47114B").unwrap().encode()),
            "the Codabar code \"47114\"",
        ),
    ];
    for (bars, name) in linear {
        assert_eq!(names(&bars, 40.0), [[name]; 4]);
    }
    for (sample, row_pixels, name) in [
        ("qr", 2.3, "the QR code \"https://example.org/...\""),
        (
            "data-matrix",
            2.3,
            "the Data Matrix code \"LOT 4711, best befor...\"",
        ),
        ("aztec", 2.3, "the Aztec code \"Seat 12A, coach 7\""),
        ("pdf417", 6.9, "the PDF417 code \"Boarding pass for se...\""),
    ] {
        assert_eq!(names(&symbol(sample), row_pixels), [[name]; 4]);
    }
}

#[test]
fn bars_as_short_as_the_stems_of_letters_are_no_code() {
    let bars = one_row(Codabar::new("A47114B").unwrap().encode());
    assert_eq!(names(&bars, 14.0).concat(), [""; 0]);
}

#[test]
fn layout_keeps_guard_bars_with_their_code() {
    let bars = one_row(EAN13::new("400638133393").unwrap().encode());
    let sheet = sheet(A4).text(
        10.0,
        20.0,
        10.0,
        &"Keep this slip with the goods. ".repeat(4),
    );
    let sheet = drawn(sheet, &bars, (30.0, 40.0), (0.25, 12.0));
    let guards = guard_bars(&bars);
    let paper = page(&drawn(sheet, &guards, (30.0, 52.0), (0.25, 2.0)).pdf(), &[]);
    let last = paper.iter().rposition(|row| row.contains(&true)).unwrap();
    assert_eq!(bar_dots(&paper, &bars), Some(2));
    assert_eq!(
        span(&paper[last - 5..last - 4]),
        span(&paper[last - 40..last - 39])
    );
}

#[test]
fn bars_get_the_nearest_whole_dots_and_at_least_two_across_and_along_the_roll() {
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..60 {
        let bars = code_128(&format!("LOT{}", random.u32(1000..99_999)));
        let module = 0.17 + random.f64() * 0.25;
        let place = (10.0 + random.f64() * 5.0, 20.0 + random.f64());
        let paper = if case % 2 == 0 {
            page(&drawn(sheet(ROLL), &bars, place, (module, 8.0)).pdf(), &[])
        } else {
            let rungs: Dots = bars[0].iter().map(|&module| vec![module]).collect();
            turned(&page(
                &drawn(sheet(ROLL), &rungs, place, (8.0, module)).pdf(),
                &[],
            ))
        };
        let dots = bar_dots(&paper, &bars).unwrap_or(0) as f64;
        assert!(
            (dots - (8.0 * module).max(2.0)).abs() < 0.6,
            "{case}: {module} mm gives {dots} dots"
        );
    }
}

#[test]
fn a_matrix_code_keeps_its_own_modules_at_three_dots_in_any_turn_ink_and_page() {
    let mut random = fastrand::Rng::with_seed(6);
    for case in 0..32 {
        let mut modules = symbol(MATRICES[case % 4]);
        for _ in 0..case / 4 % 4 {
            modules = turned(&modules);
        }
        let module = 0.17 + random.f64() * 0.2;
        let ink = random.choice(["0 g", "0.55 g", "0.8 0.1 0.1 rg"]).unwrap();
        let sheet = sheet([ROLL, LABEL][case / 16])
            .block(5.0, 10.0, [70.0, 92.0][case / 16], 0.5)
            .text(5.0, 16.0, 11.0, "Show this ticket at the gate")
            .with(ink);
        let place = (20.0 + random.f64(), 22.0 + random.f64());
        let paper = page(&drawn(sheet, &modules, place, (module, module)).pdf(), &[]);
        assert!(
            shows(&paper, &enlarged(&modules, 3, 3), 6),
            "{case}: {module} mm in {ink}"
        );
    }
}

#[test]
fn a_stacked_code_keeps_its_rows_whichever_way_it_runs() {
    let upright = symbol("pdf417");
    let (mut modules, mut size) = (upright.clone(), (0.19, 0.75));
    let mut expected = enlarged(&upright, 2, 6);
    for quarters in 0..4 {
        let paper = page(&drawn(sheet(ROLL), &modules, (15.3, 20.2), size).pdf(), &[]);
        assert!(shows(&paper, &expected, 4), "{quarters} quarter turns");
        (modules, expected, size) = (turned(&modules), turned(&expected), (size.1, size.0));
    }
}

#[test]
fn a_code_is_redrawn_for_dots_that_are_not_square() {
    let head = Head {
        dots: 240,
        dot_width_mm: 0.19,
        dot_height_mm: 0.38,
    };
    let modules = symbol("qr");
    let pdf = drawn(sheet(A4), &modules, (30.0, 30.0), (0.4, 0.4)).pdf();
    let paper = &print_on(&head, &pdf, &[]).pages[0];
    assert!(shows(paper, &enlarged(&modules, 6, 3), 9));
}

#[test]
fn a_matrix_that_does_not_decode_still_gets_two_dots_a_module() {
    let mut random = fastrand::Rng::with_seed(5);
    for seed in 0..30 {
        let side = random.usize(14..50);
        let (modules, module) = (noise(seed, side, side), 0.177 + random.f64() * 0.06);
        let place = (20.0 + random.f64(), 30.0 + random.f64());
        let sheet = sheet(ROLL).block(5.0, 20.0, 70.0, 1.0);
        let paper = page(&drawn(sheet, &modules, place, (module, module)).pdf(), &[]);
        assert!(
            shows(&paper, &enlarged(&modules, 2, 2), 4),
            "{seed}: {side} modules of {module} mm"
        );
    }
}

#[test]
fn a_picture_made_for_the_head_keeps_its_code_unless_that_is_too_fine_or_grey() {
    let modules = symbol("qr");
    let printed = |dots: usize, grey: u8| {
        let large = enlarged(&modules, dots, dots);
        let is_dark = |x: usize, y: usize| {
            let row = large.get(y.wrapping_sub(20));
            row.and_then(|row| row.get(x.wrapping_sub(20))) == Some(&true)
        };
        let side = large.len() + 40;
        let file = png(&picture(
            side,
            side,
            |x, y| if is_dark(x, y) { grey } else { 255 },
        ));
        cropped(&page(&file, &[]))
    };
    assert!(printed(2, 0) == enlarged(&modules, 2, 2));
    assert!(printed(1, 0) == enlarged(&modules, 3, 3));
    assert!(printed(5, 130) == enlarged(&modules, 5, 5));
}

#[test]
fn a_code_too_long_for_the_head_runs_along_the_roll() {
    let bars = code_128("A-LONG-NUMBER-THAT-NEEDS-ROOM-1");
    let receipt =
        sheet(ROLL)
            .text(5.0, 10.0, 10.0, "Above the code")
            .text(5.0, 30.0, 10.0, "Below the code");
    let paper = page(
        &drawn(receipt.clone(), &bars, (7.0, 14.0), (0.17, 10.0)).pdf(),
        &[],
    );
    assert_eq!(bar_dots(&turned(&paper), &bars), Some(2));
    let text = page(&receipt.pdf(), &[]);
    assert!(paper[..30] == text[..30] && paper[paper.len() - 30..] == text[text.len() - 30..]);
}

#[test]
fn a_label_keeps_its_shape_and_a_code_without_room_is_printed_again_below() {
    let bars = code_128("A-LONG-NUMBER-THAT-NEEDS-ROOM-1");
    let mut label = sheet(LABEL).with("0.4 w 2 2 97.6 148 re S");
    for line in 0..4 {
        label = label.text(
            6.0,
            12.0 + 7.0 * f64::from(line),
            14.0,
            "Deliver to the north depot",
        );
    }
    let pdf = drawn(label, &bars, (7.5, 90.0), (0.23, 25.0)).pdf();
    let (whole, paper) = (print(&pdf, &[("layout", "page")]), page(&pdf, &[]));
    let rows = whole.pages[0].len();
    assert!(paper[..rows] == whole.pages[0][..]);
    assert_eq!(bar_dots(&turned(&paper[rows..]), &bars), Some(2));
}

#[test]
fn a_code_that_cannot_be_made_to_scan_is_named() {
    let warning = |head: &Head, file: &[u8], options: &[(&str, &str)]| {
        let warnings = print_on(head, file, options).warnings;
        warnings
            .iter()
            .map(Warning::to_string)
            .collect::<Vec<_>>()
            .join("\n")
    };
    let bars = code_128("A-LONG-NUMBER-THAT-NEEDS-ROOM-1");
    let twice = drawn(sheet(ROLL), &bars, (7.0, 14.0), (0.17, 10.0));
    let twice = drawn(twice, &bars, (7.0, 44.0), (0.17, 10.0)).pdf();
    assert_eq!(
        warning(&HEAD, &twice, &[("layout", "page")]),
        "the Code 128 \"A-LONG-NUMBER-THAT-N...\" on page 1, and 1 more, may not scan; print it \
         with layout=auto, and without `print-scaling` or an orientation"
    );
    let large = png(&picture_of(&enlarged(&symbol("qr-large"), 4, 4)));
    assert_eq!(warning(&HEAD, &large, &[]), "");
    assert_eq!(
        warning(&Head::thermal(144), &large, &[]),
        "the QR code \"A line  and a bell  ...\" on page 1 may not scan; it has too many modules \
         for this head, so put less in it or use a wider printer"
    );
}

#[test]
fn a_code_takes_its_digits_and_its_logo_along_and_spares_its_neighbours() {
    let bars = one_row(EAN13::new("400638133393").unwrap().encode());
    let guards = guard_bars(&bars);
    let page = drawn(sheet(ROLL), &bars, (10.0, 20.0), (0.2, 8.0));
    let page = drawn(page, &guards, (10.0, 28.0), (0.2, 1.0))
        .text(8.4, 30.0, 6.0, "4")
        .text(11.3, 30.0, 6.0, "006381")
        .text(20.5, 30.0, 6.0, "333931");
    // This one grows through its frame.
    let page = drawn(page, &bars, (48.0, 20.0), (0.2, 8.0)).with("0.25 w 46 18 23 12 re S");
    // Blank rows are inserted for this code, between the lines beside it.
    let page = drawn(page, &symbol("qr"), (8.0, 40.0), (0.25, 0.25))
        .text(8.0, 39.0, 8.0, "Close above")
        .text(8.0, 52.0, 8.0, "Close below")
        .text(22.0, 43.0, 8.0, "First line")
        .text(22.0, 47.0, 8.0, "Second line");
    let page = drawn(page, &symbol("qr"), (48.0, 58.0), (0.42, 0.42))
        .with("1 g 52.8 62.8 4.3 4.3 re f 0 g")
        .text(53.2, 66.6, 13.0, "G");
    golden::check("codes", &print(&page.pdf(), &[]));
}

#[test]
fn a_picture_in_a_pdf_prints_like_the_same_shapes_as_vectors() {
    // Stripes of one pixel in four, where a pixel is 1.3 dots.
    let pixels = "00FFFFFF".repeat(40);
    let size = 160.0 * 1.3 / 8.0;
    let picture = format!(
        "q {size} 0 0 5 20.03 20 cm BI /W 160 /H 1 /BPC 8 /CS /G /F /AHx ID {pixels}> EI Q"
    );
    let paper = cropped(&page(&sheet(ROLL).with(&picture).pdf(), &[]));
    let strokes = paper[20].chunk_by(|a, b| a == b).step_by(2);
    let widths: Vec<usize> = strokes.map(<[bool]>::len).collect();
    let vectors = drawn(
        sheet(ROLL),
        &[[true, false, false, false].repeat(40)],
        (20.03, 20.0),
        (size / 160.0, 5.0),
    );
    let expected = cropped(&page(&vectors.pdf(), &[]));
    let unlike = paper[20]
        .iter()
        .zip(&expected[20])
        .filter(|(a, b)| a != b)
        .count();
    assert!(
        widths.len() == 40 && unlike <= 8,
        "{unlike} dots differ: {widths:?}"
    );
}

#[test]
fn the_strokes_of_a_character_on_a_grid_are_no_matrix_code() {
    let character = [
        "......#......",
        "#############",
        "#..#..#..#..#",
        "#..#..#..#..#",
        "#############",
        "#..#..#..#..#",
        "#.#########.#",
        "#.#..#.#..#.#",
        "#.#########.#",
        "#.#..#.#..#.#",
        "#.#########.#",
        "#.#.#...#.#.#",
        "#.#.#####.#.#",
    ];
    let modules = character.map(|row| row.bytes().map(|cell| cell == b'#').collect());
    assert_eq!(names(&modules, 2.3).concat(), [""; 0]);
}

/// A page with some text, and a code at (20, 40) that slanting strokes of this grey cross.
fn overprinted(size: (f64, f64), modules: &Dots, module: (f64, f64), grey: f64) -> Vec<u8> {
    let words = "Deliver the goods to the north depot by noon. ".repeat(size.0 as usize / 70);
    let mut page = sheet(size).block(5.0, 32.0, size.0 - 10.0, 0.3);
    for y in [18.0, 23.0, 28.0] {
        page = page.text(5.0, y, 10.0, &words);
    }
    page = drawn(page, modules, (20.0, 40.0), module);
    for x in [24, 29, 34, 46, 58] {
        page = page.with(&format!("{grey} G 1.5 w {x} 36 m {} 58 l S", x + 6));
    }
    page.pdf()
}

#[test]
fn a_code_that_is_printed_over_gets_a_warning_if_it_was_scaled() {
    let warnings = |file: &[u8]| -> Vec<String> {
        let warnings = print(file, &[]).warnings;
        warnings.iter().map(Warning::to_string).collect()
    };
    let expected = "a barcode on page 1 may not scan; it was scaled, but could not be read and \
                    redrawn, so send a sharp copy with nothing printed over it";
    let mut wrong = Vec::new();
    for (name, modules, module) in [
        ("bars", code_128("SHIP-4711"), (0.35, 14.0)),
        ("QR", symbol("qr"), (0.5, 0.5)),
    ] {
        for grey in [0.0, 0.7] {
            for size in [LABEL, A4] {
                let file = overprinted(size, &modules, module, grey);
                if warnings(&file) != [expected] {
                    wrong.push((name, grey, size, warnings(&file)));
                }
            }
            let file = overprinted(ROLL, &modules, module, grey);
            assert_eq!(warnings(&file), [""; 0], "{name}, {grey}");
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn a_matrix_code_on_a_dark_watermark_is_redrawn() {
    let modules = symbol("qr");
    let marked = sheet(ROLL).with("0.3 G 3 w 5 37 m 70 41 l S 0 g");
    let paper = page(
        &drawn(marked, &modules, (30.0, 38.0), (0.4, 0.4)).pdf(),
        &[],
    );
    assert!(shows(&paper, &enlarged(&modules, 3, 3), 4));
}

#[test]
fn hatching_a_dithered_picture_and_ticked_boxes_are_no_obscured_codes() {
    let mut form = sheet(LABEL).block(5.0, 10.0, 92.0, 0.3);
    for line in 0..60 {
        form = form.block(10.0 + 0.73 * f64::from(line), 20.0, 0.3, 15.0);
    }
    for y in [45.0, 49.0, 53.0] {
        form = form
            .with(&format!("0.4 w 10.2 {} 2.4 2.4 re S", y + 0.2))
            .block(10.8, y + 0.8, 1.2, 1.2)
            .text(13.5, y + 2.6, 11.0, "Illinois mill, 1111 little hill");
    }
    let form = drawn(form, &noise(9, 200, 90), (10.0, 70.0), (0.3, 0.3));
    assert_eq!(print(&form.pdf(), &[]).warnings, []);
}
