//! CSV and TSV.

use super::native::job;
use super::*;

const CSV: (&str, &str) = ("markup", "csv");

/// Each line that prints, with one space for each run of them, and without the rules.
fn table(file: impl AsRef<[u8]>) -> (Vec<String>, Vec<String>) {
    let job = job("escpos-80", file.as_ref(), &[CSV]);
    let lines = job
        .lines()
        .into_iter()
        .filter(|line| !line.starts_with('─'));
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    (lines.map(words).collect(), job.summary.warnings.clone())
}

#[test]
fn every_way_to_save_a_table_prints_the_same() {
    let plain = "Time,Freezer,Note\n11:00,-20.5,\"ok, closed\"\n11:30,-9,\"2\"\" of ice\"\n";
    let right = job("escpos-80", plain.as_bytes(), &[CSV]);
    assert_eq!(
        table(plain).0,
        [
            "Time Freezer Note",
            "11:00 -20.5 ok, closed",
            "11:30 -9 2\" of ice"
        ]
    );
    let with = |separator: &str| {
        let file = "Time,Freezer,Note\n11:00,-20.5,ok~ closed\n11:30,-9,2\" of ice\n";
        file.replace(',', separator).replace('~', ",")
    };
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [Vec<u8>; 11] = [
        with(";").into(),
        with("\t").into(),
        with("|").into(),
        format!("sep=;\n{}", with(";")).into(),
        format!("\u{feff}{plain}").into(),
        utf_16(&format!("\u{feff}{}", with("\t"))),
        plain.replace('\n', "\r\n").into(),
        plain.replace('\n', "\r").into(),
        plain.replace('\n', ",\n\n,,\n").into(),
        plain.replace(",\"", ", \"").into(),
        plain.trim_end().into(),
    ];
    for file in files {
        let other = job("escpos-80", &file, &[CSV]);
        assert_eq!(other.lines(), right.lines(), "{}", file.escape_ascii());
        assert_eq!(other.summary.warnings, [""; 0]);
    }
}

#[test]
fn numbers_stay_as_typed_with_their_decimal_signs_in_line() {
    let file = "Item;Sum\na;1.234,50\nb;7\nc;-0,125\nd;007,5 kg\n";
    let job = job("escpos-80", file.as_bytes(), &[CSV]);
    let ends_of_units = ["1.234", "7", "-0", "007"]
        .iter()
        .zip(&job.lines()[2..])
        .map(|(units, line)| line.find(units).unwrap() + units.len())
        .collect::<Vec<_>>();
    assert!(
        ends_of_units.iter().all(|end| *end == ends_of_units[0]),
        "{:#?}",
        job.lines()
    );
    assert_eq!(
        table(file).0[1..],
        ["a 1.234,50", "b 7", "c -0,125", "d 007,5 kg"]
    );
}

#[test]
fn titles_remarks_short_rows_and_line_breaks_keep_their_places() {
    let file = "Cold store, north,,,\nLogger,TL-1\n\nTime,In,Out,Note\n11:00,2.4\nDoor opened\n\
                12:00,3.1,9.0,\"first\nsecond\"\n";
    let (lines, warnings) = table(file);
    assert_eq!(
        lines,
        [
            "Cold store, north",
            "Logger,TL-1",
            "Time In Out Note",
            "11:00 2.4",
            "Door opened",
            "12:00 3.1 9.0 first",
            "second"
        ]
    );
    assert_eq!(warnings, [""; 0]);
    let (_, warnings) = table("Time,In\n11:00,2.4\n\n12:00,2,5\n13:00,2.6\n");
    assert_eq!(warnings, [Warning::SurplusValues(4).to_string()]);
}

#[test]
fn what_is_no_table_prints_as_text_with_a_warning() {
    for (file, why) in [
        ("one\ntwo\n", "no comma"),
        ("Dear Ann, hello.\nThanks, Bob\n", "no comma"),
        ("a,b\n1,\"2\n3,4\n", "the quote in line 2"),
        ("a,b\n\"Big\" box,2\n", "the quote in line 2"),
    ] {
        let printed = job("escpos-80", file.as_bytes(), &[CSV]);
        assert_eq!(printed.bytes, job("escpos-80", file.as_bytes(), &[]).bytes);
        assert!(printed.summary.warnings[0].contains(why), "{file}");
    }
}

#[test]
fn a_wide_table_is_turned_and_each_strip_has_the_heading() {
    let mut file = String::from("Time");
    (1..=12).for_each(|probe| file += &format!(",Probe {probe}"));
    for row in 0..24 {
        file += &format!("\n{row:02}:00");
        (1..=12).for_each(|probe| file += &format!(",{}", f64::from(row * probe - 90) / 4.0));
    }
    golden::check(
        "csv-strips",
        &print_on(&Head::thermal(384), file.as_bytes(), &[CSV]),
    );
}

#[test]
fn no_value_of_a_random_table_is_lost_or_changed() {
    let mut random = fastrand::Rng::with_seed(30);
    let pieces = [
        "a", "Bc", "1", "25", "-", ".", ",", ";", "\"", "|", "=", "é",
    ];
    for round in 0..200 {
        let separator = random.choice([b',', b';', b'\t']).unwrap();
        let mut writer = ::csv::WriterBuilder::new();
        let writer = writer
            .quote_style(::csv::QuoteStyle::Always)
            .delimiter(separator);
        let (mut writer, mut expected) = (writer.from_writer(Vec::new()), Vec::new());
        let columns = random.usize(2..5);
        for _ in 0..random.usize(2..6) {
            let mut value = |_| {
                let count = random.usize(1..4);
                (0..count).map(|_| random.choice(pieces).unwrap()).collect()
            };
            let row: Vec<String> = (0..columns).map(&mut value).collect();
            writer.write_record(&row).unwrap();
            expected.push(row.join(" "));
        }
        assert_eq!(
            table(writer.into_inner().unwrap()),
            (expected, vec![]),
            "{round}"
        );
    }
}
