//! The barcodes that a printer draws itself.

use super::*;

#[test]
fn a_barcodes_digits_go_where_they_are_asked_for() {
    for model in ["ipp144", "ft190"] {
        for (digits, lines, top) in [
            (DigitsPlace::None, 0, 0),
            (DigitsPlace::Above, 1, 24),
            (DigitsPlace::Below, 1, 0),
            (DigitsPlace::Both, 2, 24),
        ] {
            let command = LabelledBarcode {
                kind: BarcodeKind::Itf,
                data: "1234".into(),
                height: Some(40),
                module: None,
                digits,
            };
            let (printer, _) = run(model, &[command]);
            assert_eq!(text(&printer), vec!["1234"; lines]);
            let (paper, bars) = (printer.paper(), printer.paper().row(top));
            assert!(bars.iter().any(|&dots| dots != 0));
            assert!((top..top + 40).all(|y| paper.row(y) == bars));
        }
    }
}

#[test]
fn every_barcode_prints_exactly_as_wide_as_the_check_expects() {
    let codes = [
        ("ean13", "400638133393"),
        ("ean8", "9638507"),
        ("code39", "LOT-4 $"),
        ("itf", "123456"),
        ("codabar", "A12-$:.+B"),
        ("upc-a", "03600029145"),
        ("upc-e", "04210000526"),
        ("code93", "Lot#7"),
        ("code128", "Lot {7}"),
    ];
    // The printer adds a retail code's check digit.
    let label = |kind, data: &str| match kind {
        "ean13" => format!("{data}1"),
        "ean8" => format!("{data}4"),
        "upc-a" => format!("{data}2"),
        _ => data.into(),
    };
    for (kind, data) in codes {
        let (printer, _) = run("ipp144", &[barcode(kind, data)]);
        let row = printer.paper().row(0);
        let width = (0..576)
            .rfind(|x| row[x / 8] << (x % 8) & 0x80 != 0)
            .unwrap()
            + 1;
        assert_eq!(
            width,
            BarcodeKind::try_from(kind.to_owned())
                .unwrap()
                .width(data, 3, 9),
            "{kind}"
        );
        assert_eq!(text(&printer), [label(kind, data)]);
    }
    for (kind, data) in &codes[..5] {
        assert_eq!(
            text(&run("ft190", &[barcode(kind, data)]).0),
            [label(kind, data)]
        );
    }
}
