//! Printer commands inside a text.

use super::native::{job, try_job, typing_models};
use super::*;

#[track_caller]
fn assert_prints(model: &str, text: &[u8], lines: &[&str]) {
    let job = job(model, text, &[]);
    assert_eq!(job.lines(), lines, "{model}: {}", text.escape_ascii());
    assert_eq!(
        job.summary.warnings[0],
        Warning::CommandsLeftOut.to_string()
    );
}

#[test]
fn a_tills_commands_are_left_out_whole_on_every_model() {
    let text = b"Fuel pump 3\nLitres \x1b!041.20\x1b!\0\n\x1ba158.00 EUR\n\x1bd\x05\x1dV\x01";
    for model in typing_models() {
        assert_prints(model, text, &["Fuel pump 3", "Litres 41.20", "58.00 EUR"]);
        assert_prints(model, b"Sum\n\x1ba158.00", &["Sum", "58.00"]);
        assert_prints(model, b"\x1bE\x01Tea\x1bE\0 2\x1bE\0", &["Tea 2"]);
    }
}

#[test]
fn what_a_command_keeps_apart_stays_apart() {
    assert_prints("escpos-80", b"2\x1b$B\x004.50", &["2  4.50"]);
    assert_prints(
        "escpos-80",
        b"2\x1bd\x014.50\x1dV\x007",
        &["2", "4.50", "7"],
    );
    assert_prints("escpos-80", b"No 1\x1dk\x04LOT-42\x002", &["No 1", "2"]);
    assert_prints("escpos-80", b"A\n\x1dv0\0\x48\0\x10\0cut off", &["A"]);
}

#[test]
fn a_command_of_another_language_takes_no_text_with_it() {
    assert_prints("escpos-80", b"A \x1bETotal\x1bF 5", &["A Total 5"]);
    assert_prints("ft190", b"On \x1bD at \x1bR12.50\x1bN", &["On  at 12.50"]);
    assert_prints("escpos-80", b"A \x1b(see below)", &["A see below)"]);
}

#[test]
fn control_codes_that_start_no_command_take_nothing_with_them() {
    for (text, line) in [
        (&b"(01)0401\x1d21A7\x1d8005"[..], "(01)040121A78005"),
        (
            b"A note \x1dwith \x1dLots of stray codes",
            "A note with Lots of stray codes",
        ),
        (b"\x1b[1;31mALARM\x1b(B\x1b[m 4", "ALARM 4"),
        (b"\xff\xfe\x1b\x04\x1d\x04 \x001\0", "ЛН 1"),
        (b"\x1b\x04\x1d\x04 \x001\x002\x003\0", "ЛН 123"),
    ] {
        let job = job("escpos-80", text, &[]);
        assert_eq!(job.lines(), [line]);
        assert!(job.summary.warnings.is_empty(), "{line}");
    }
    let pcl = try_job("escpos-80", b"\x1bE\x1b&l0OText", &[]).err();
    assert!(pcl.unwrap().to_string().contains("PCL"));
}

#[test]
fn a_code_page_that_a_command_chooses_counts_unless_one_is_named() {
    let text = b"Cr\x1bt\0\x8ame 4,50 \x1bt\x0f\xa4";
    assert_prints("escpos-80", text, &["Crème 4,50 €"]);
    let named = job("escpos-80", text, &[("encoding", "cp850")]);
    assert_eq!(named.lines(), ["Crème 4,50 ñ"]);
    assert_prints("escpos-80", "Cr\x1bt\0ème".as_bytes(), &["Crème"]);
}

#[test]
fn any_styles_and_codes_leave_exactly_the_text() {
    let commands: [&[u8]; 16] = [
        b"\x1bE1",
        b"\x1bE\0",
        b"\x1b!8",
        b"\x1ba2",
        b"\x1b-\x01",
        b"\x1bM0",
        b"\x1b3\n",
        b"\x1b2",
        b"\x1d!\x11",
        b"\x1d!\"",
        b"\x1dB1",
        b"\x1dhd",
        b"\x1dL0\0",
        b"\x1c.",
        b"\x1bD\x08\x10 \0",
        b"\x10\x04\x01",
    ];
    let codes: [&[u8]; 4] = [
        b"\x1dkI\x0c{B0123456789",
        b"\x1d(k\x08\x001P0hello",
        b"\x1dv0\0\x02\0\x02\0\n\x1b7\xff",
        b"\x1dk\x024006381333931\0",
    ];
    let mut random = fastrand::Rng::with_seed(6);
    let models: Vec<&str> = typing_models().collect();
    for _ in 0..300 {
        let (mut text, mut lines) = (b"Start\n".to_vec(), vec![String::from("Start")]);
        for _ in 0..random.usize(1..4) {
            let mut line = String::new();
            for _ in 0..random.usize(1..5) {
                let word = ["0", "12.5", "1", "Tea", "a"][random.usize(..5)];
                text.extend([commands[random.usize(..commands.len())], word.as_bytes()].concat());
                line += word;
            }
            lines.push(line);
            text.push(b'\n');
            if random.bool() {
                text.extend(codes[random.usize(..codes.len())]);
            }
        }
        let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
        assert_prints(models[random.usize(..models.len())], &text, &lines);
    }
}
