//! Barcodes whose modules do not fall on dots.

use barcoders::sym::{code128::Code128, ean13::EAN13};

use super::files::{ROLL, Sheet, sheet};
use super::*;

/// Draws the modules as one path from `(x, y)`, each `size` millimetres.
fn drawn(sheet: Sheet, modules: &[Vec<bool>], (x, y): (f64, f64), size: (f64, f64)) -> Sheet {
    let mut path = String::new();
    for (down, row) in modules.iter().enumerate() {
        for across in (0..row.len()).filter(|&across| row[across]) {
            path += &format!(
                "{} {} {} {} re ",
                x + across as f64 * size.0,
                y + down as f64 * size.1,
                size.0,
                size.1
            );
        }
    }
    sheet.with(&(path + "f"))
}

fn code_128(random: &mut fastrand::Rng) -> Vec<bool> {
    let code = Code128::new(format!("\u{181}LOT{}", random.u32(1000..99_999))).unwrap();
    code.encode()
        .into_iter()
        .map(|module| module == 1)
        .collect()
}

fn widths(line: &[bool]) -> Vec<usize> {
    line.chunk_by(|a, b| a == b).map(<[bool]>::len).collect()
}

#[test]
fn every_bar_and_space_is_within_a_third_of_a_module_across_and_along_the_roll() {
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..160 {
        let (modules, module) = (code_128(&mut random), 0.17 + random.f64() * 0.3);
        let place = (10.0 + random.f64() * 5.0, 20.0 + random.f64());
        let line = if case % 2 == 0 {
            cropped(&page(
                &drawn(
                    sheet(ROLL),
                    std::slice::from_ref(&modules),
                    place,
                    (module, 8.0),
                )
                .pdf(),
                &[],
            ))
            .remove(30)
        } else {
            let rungs: Dots = modules.iter().map(|&module| vec![module]).collect();
            cropped(&page(
                &drawn(sheet(ROLL), &rungs, place, (8.0, module)).pdf(),
                &[],
            ))
            .iter()
            .map(|row| row[30])
            .collect()
        };
        let (actual, expected) = (widths(&line), widths(&modules));
        let dots = line.len() as f64 / modules.len() as f64;
        let is_near = |(&actual, &expected): (&usize, &usize)| {
            (actual as f64 / dots - expected as f64).abs() < 0.34
        };
        assert!(
            actual.len() == expected.len() && actual.iter().zip(&expected).all(is_near),
            "{case}: {module} mm {actual:?}"
        );
    }
}

#[test]
fn a_small_matrix_gets_two_dots_a_module() {
    let mut random = fastrand::Rng::with_seed(5);
    for seed in 0..30 {
        let side = random.usize(14..50);
        let (modules, module) = (noise(seed, side, side), 0.177 + random.f64() * 0.07);
        let place = (20.0 + random.f64(), 30.0 + random.f64());
        let dots = page(
            &drawn(
                sheet(ROLL).block(5.0, 20.0, 70.0, 1.0),
                &modules,
                place,
                (module, module),
            )
            .pdf(),
            &[],
        );
        let expected: Dots = (0..2 * side)
            .map(|y| (0..2 * side).map(|x| modules[y / 2][x / 2]).collect())
            .collect();
        assert!(
            cropped(&dots[dots.len() - 2 * side..]) == expected,
            "{seed}: {side} modules of {module} mm"
        );
    }
}

#[test]
fn a_code_takes_its_digits_along_and_spares_its_neighbours() {
    let modules: Vec<bool> = EAN13::new("400638133393")
        .unwrap()
        .encode()
        .into_iter()
        .map(|module| module == 1)
        .collect();
    let guards = (0..95)
        .map(|at| modules[at] && !(3..45).contains(&at) && !(50..92).contains(&at))
        .collect();
    let retail = drawn(
        drawn(
            sheet(ROLL),
            std::slice::from_ref(&modules),
            (10.0, 20.0),
            (0.2, 8.0),
        ),
        &[guards],
        (10.0, 28.0),
        (0.2, 1.0),
    );
    let retail = retail
        .text(8.4, 30.0, 6.0, "4")
        .text(11.3, 30.0, 6.0, "006381")
        .text(20.5, 30.0, 6.0, "333931");
    // This one has no room to grow.
    let hemmed = drawn(retail, &[modules], (48.0, 20.0), (0.2, 8.0))
        .block(45.0, 20.0, 1.0, 8.0)
        .block(69.0, 20.0, 1.0, 8.0);
    golden::check("snapped", &print(&hemmed.pdf(), &[]));
}
