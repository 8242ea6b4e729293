use super::RawToken::*;
use super::*;
use crate::{Limits, Model, Options, Source};

fn scanner(model: &str) -> RawScanner {
    RawScanner::new(Model::find(model).unwrap(), &Options::default())
}

#[test]
fn a_command_ends_with_its_last_byte_and_no_sooner() {
    let commands: &[(&str, &[u8], RawToken)] = &[
        (
            "escpos-80",
            b"\x1dv0\0\x02\0\x03\0\x1dV\0\x10\x04\x01",
            Picture,
        ),
        ("escpos-80", b"\x1b*\x21\x01\0\n\x1bi", Band),
        ("escpos-80", b"\x1d(k\x04\x001P0\n", Picture),
        ("escpos-80", b"\x1d8L\x02\0\0\0\x30\x32", Picture),
        ("escpos-80", b"\x1dk\x04LOT-42\0", Picture),
        ("escpos-80", b"\x1dkI\x04{BAB", Picture),
        (
            "escpos-80",
            b"\x1cq\x02\x01\0\x01\x0012345678\x01\0\x01\x0012345678",
            Picture,
        ),
        ("escpos-80", b"\x1b&\x03AB\x01abc\x02abcdef", Setting),
        ("escpos-80", b"\x1dD0C0AB01BM\x09\0\0\0\x1dV\0", Picture),
        ("escpos-80", b"\x1dC1\x01\0\x10\x04\x01\x01", Setting),
        ("escpos-80", b"\x1bC\x0a", Setting),
        ("escpos-80", b"\x1b3\x10", Setting),
        ("escpos-80", b"\x1bD\x08\x10\0", Setting),
        ("escpos-80", b"\x1bd\x06", LineEnd),
        ("escpos-80", b"\x1dV\0", Cut),
        ("escpos-80", b"\x1dVB\x10", Cut),
        ("escpos-80", b"\x1bp\0\x32\x32", Cut),
        ("escpos-80", b"\x10\x04\x01", StatusRequest),
        ("escpos-80", b"\x10\x04\x07\x01", StatusRequest),
        ("ipp144", b"\x1d*\x01\x011234567\r", Picture),
        ("ipp144", b"\x051\x05", Setting),
        (
            "ipp144-escp2",
            b"\x1b.\x01\x14\x14\x01\x30\0\x01ab\xfdc",
            Band,
        ),
        ("ipp144-escp2", b"\x1b(U\x01\0\x0a", Setting),
        ("ipp144-escp2", b"\x1bC\0\x0c", Setting),
        ("ft190", b"\x1bcC\x50\0\0\x03ABC", Picture),
        ("ft190", b"\x1b\x80600060", Setting),
        ("f190-24", b"\x1bW1Cold\r\x1bZ", Setting),
        ("f190-24", b"\x11\x7f\x40\r", Picture),
    ];
    for (model, bytes, token) in commands {
        let mut scanner = scanner(model);
        let tokens: Vec<_> = bytes.iter().map(|&byte| scanner.push(byte)).collect();
        let mut expected = vec![None; bytes.len() - 1];
        expected.push(Some(*token));
        assert_eq!(tokens, expected, "{model}: {}", bytes.escape_ascii());
    }
}

/// A segment is a run of whole commands that ends at the start of a text line, so the drivers'
/// output is a test of each language's syntax.
#[test]
fn every_drivers_segments_end_between_commands() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut picture = b"P4\n144 60\n".to_vec();
    picture.extend((0..18 * 60).map(|at| if at % 18 < 9 { random.u8(..) } else { 0 }));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("document");
    for model in Model::all() {
        for (document, packing) in [
            (&picture[..], "plain"),
            (&picture[..], "compact"),
            (b"Cold store\n\n4 C", "compact"),
        ] {
            std::fs::write(&path, document).unwrap();
            let options = Options::parse([("packing", packing)]).unwrap();
            let mut scanner = RawScanner::new(model, &options);
            let mut check = |segment: crate::Segment| {
                for byte in segment.bytes {
                    let token = scanner.push(byte);
                    assert!(!matches!(token, Some(Cut | StatusRequest)), "{}", model.id);
                }
                let state = (scanner.is_inside_command(), scanner.line_end());
                assert_eq!(state, (false, None), "{}, {packing}", model.id);
                Ok(())
            };
            let source = Source::Documents(vec![path.clone()]);
            let summary = crate::render(&source, model, &options, &Limits::default(), &mut check);
            assert!(summary.unwrap().bytes > 0);
        }
    }
}

#[test]
fn the_completion_of_any_bytes_ends_their_command() {
    let mut random = fastrand::Rng::with_seed(2);
    let likely = b"\x1b\x1b\x1b\x1d\x1d\x1c\x10\x11\0\0\x01\x02\x04*v0(k&.AWDq8Lc\x80";
    for model in Model::all() {
        for _ in 0..500 {
            let mut scanner = scanner(model.id);
            for _ in 0..random.usize(..12) {
                scanner.push(likely[random.usize(..likely.len())]);
            }
            let Some(completion) = scanner.completion(4096) else {
                continue;
            };
            assert!(completion.len() as u64 >= scanner.missing_data());
            for byte in completion {
                assert!(scanner.is_inside_command());
                scanner.push(byte);
            }
            assert!(!scanner.is_inside_command());
        }
    }
}

#[test]
fn status_requests_are_answered_with_the_documented_bits() {
    for (status, answers) in [
        (RawStatus::Ready, [0x12, 0x12, 0x12, 0x12]),
        (RawStatus::PaperLow, [0x12, 0x12, 0x12, 0x1e]),
        (RawStatus::PaperOut, [0x1a, 0x32, 0x12, 0x7e]),
        (RawStatus::Offline, [0x1a, 0x12, 0x12, 0x12]),
    ] {
        let ask = |number| scanner("escpos-58").answer(&[0x10, 0x04, number], status);
        assert_eq!([1, 2, 3, 4].map(ask).concat(), answers);
    }
}

#[test]
fn a_write_does_not_stop_inside_a_commands_name() {
    let model = Model::find("escpos-80").unwrap();
    let bytes = b"abc\x1dv0\0\x04\0\x01\0dots";
    let lengths = [3, 4, 10, 11, 99].map(|allowed| model.write_length(bytes, allowed));
    assert_eq!(lengths, [3, 3, 3, 11, 15]);
}

#[test]
fn a_raw_job_gets_the_line_ends_that_its_printer_needs_and_no_others() {
    let mended = |model: &str, line_end: &str, bytes: &[u8]| {
        let options = Options::parse([("line-end", line_end)]).unwrap();
        let scanner = RawScanner::new(Model::find(model).unwrap(), &options);
        let bytes = bytes.iter().copied().map(Ok::<u8, ()>);
        Vec::from_iter(with_line_ends(bytes, scanner).flatten())
    };
    let changed: &[(&str, &str, &[u8], &[u8])] = &[
        ("escpos-80", "cr", b"\x1b@A\nB", b"\x1b@A\nB\n"),
        ("escpos-80", "cr", b"1 kg\r2 kg\r", b"1 kg\r\n2 kg\r\n"),
        (
            "escpos-80",
            "cr",
            b"A\x1b@B\x1dVB\0",
            b"A\n\x1b@B\n\x1dVB\0",
        ),
        ("ipp144", "cr", b"1 kg\n2 kg\n", b"1 kg\n\r2 kg\n\r"),
        ("ipp144-escp2", "cr", b"1\r2\r", b"1\r\r\n2\r\r\n"),
        ("ft190", "lf", b"1 kg\r2 kg\r", b"1 kg\r\n2 kg\r\n"),
        ("f190-24", "cr", b"A", b"A\r"),
    ];
    for &(model, line_end, sent, expected) in changed {
        assert_eq!(mended(model, line_end, sent), expected, "{model}");
    }
    let unchanged: &[(&str, &[u8])] = &[
        ("escpos-80", b"A\r\nB\r\x1bE\0\nC\x1bd\x02\x1dV\0\x1b@"),
        ("escpos-80", b"Total \x1bp\0\x32\x32 5\n"),
        ("escpos-80", b"\x1dv0\0\x02\0\x03\0A\rB\x1b@C"),
        ("escpos-80", b"A\x1b*\0\x09\0unend"),
        ("ipp144", b"A\n\rB\r\n"),
        ("ipp144-escp2", b"\x1b@Bold\rBold\r\n"),
    ];
    for &(model, sent) in unchanged {
        assert_eq!(mended(model, "cr", sent), sent, "{model}");
    }
}
