//! The splitter on a simulated clock.

use std::time::Duration;

use dotline_raster::{Model, Options, RawScanner};
use dotline_spooler::JobKind;

use super::splitter::{Halt, Splitter, Step};

const IDLE_MS: u64 = 30_000;
const PDF: &[u8] =
    b"%PDF-1.4\n\x1dV\0\x10\x04\x01 startxref\n0\n%%EOF\nmore\nstartxref\n90\n%%EOF\n";

/// A client of an ESC/POS printer's port, and the parts that have been printed.
struct Client {
    splitter: Splitter,
    now: Duration,
    part: Vec<u8>,
    /// Each part's bytes, followed by `+` if another may continue it, and by `|` if not.
    printed: Vec<String>,
    parts: Vec<Vec<u8>>,
    halt: Option<Halt>,
}

fn scanner() -> RawScanner {
    RawScanner::new(Model::find("escpos-80").unwrap(), &Options::default())
}

impl Client {
    fn new(kind: JobKind) -> Self {
        let idle_limit = Duration::from_millis(IDLE_MS);
        Self {
            splitter: Splitter::new(scanner(), kind == JobKind::Raw, idle_limit),
            now: Duration::ZERO,
            part: Vec::new(),
            printed: Vec::new(),
            parts: Vec::new(),
            halt: None,
        }
    }

    fn act(&mut self, act: impl FnOnce(&mut Splitter, Duration) -> Result<(), Halt>) -> &mut Self {
        if self.halt.is_none() {
            self.halt = act(&mut self.splitter, self.now).err();
        }
        while let Some(step) = self.splitter.steps.pop_front() {
            match step {
                Step::BeginPart { .. } => {}
                Step::Write(bytes) => self.part.extend(bytes),
                Step::TakeBack(bytes) => self.part.truncate(self.part.len() - bytes as usize),
                Step::Ask(question) => self.printed.push(format!("{question:?}")),
                Step::Flush(_) if self.part.is_empty() => {}
                Step::Flush(_) => self.print('+'),
                Step::TearOff(_) => {
                    let is_open = self.printed.last().is_some_and(|last| last.ends_with('+'));
                    if is_open || !self.part.is_empty() {
                        self.print('|');
                    }
                }
            }
        }
        self
    }

    fn print(&mut self, mark: char) {
        self.printed
            .push(format!("{}{mark}", String::from_utf8_lossy(&self.part)));
        self.parts.push(std::mem::take(&mut self.part));
    }

    fn send(&mut self, bytes: &[u8]) -> &mut Self {
        self.act(|splitter, now| splitter.receive(now, bytes))
    }

    fn wait(&mut self, milliseconds: u64) -> &mut Self {
        self.now += Duration::from_millis(milliseconds);
        self.act(Splitter::pass_time)
    }

    fn close(&mut self) -> &mut Self {
        self.act(|splitter, _| splitter.close())
    }

    fn break_off(&mut self) -> &mut Self {
        self.act(|splitter, _| splitter.break_off())
    }
}

fn text_client() -> Client {
    Client::new(JobKind::Document)
}

fn raw_client() -> Client {
    Client::new(JobKind::Raw)
}

#[test]
fn text_prints_after_a_second_of_silence_and_is_torn_off_at_the_close() {
    let mut client = text_client();
    assert!(client.send(b"1.0 kg\r\n").wait(999).printed.is_empty());
    assert_eq!(client.wait(1).printed, ["1.0 kg\n+"]);
    client.wait(100 * IDLE_MS).send(b"2.0 kg\r").wait(5000);
    client
        .send(b"\n\r\n3.0 kg")
        .wait(5000)
        .send(b"\r\n")
        .wait(5000)
        .close();
    assert_eq!(client.printed[1..], ["2.0 kg\n+", "\n3.0 kg\n+", "|"]);
    assert_eq!(client.halt, None);
}

#[test]
fn a_sender_that_is_never_silent_prints_too() {
    for (kind, reading) in [
        (JobKind::Document, &b"4.5 kg\r\n"[..]),
        (JobKind::Document, b"4.5 kg "),
        (JobKind::Raw, b"\x1bE\x014.5 kg\n"),
        (JobKind::Raw, b"4.5 kg "),
    ] {
        let mut client = Client::new(kind);
        for _ in 0..60 {
            client.send(reading).wait(200);
        }
        assert!(
            (2..=6).contains(&client.printed.len()),
            "{:?}",
            client.printed
        );
    }
}

#[test]
fn a_reading_in_the_middle_of_a_log_is_not_taken_for_a_picture() {
    let mut client = text_client();
    client
        .send(b"Probes\n")
        .wait(1000)
        .send(b"P1 12 30 5\n")
        .wait(1000);
    assert!(!dotline_raster::has_signature(&client.parts[1]));
    assert_eq!(client.parts[1].trim_ascii(), b"P1 12 30 5");
}

#[test]
fn a_scales_framing_and_a_plcs_padding_are_dropped() {
    let mut client = text_client();
    client.send(b"\x021.0 kg\x03\x022.0 kg\x03\r\n").wait(1000);
    client
        .send(b"Oven 1\r\n\0\0\0\0Oven 2\r\n\0\0\0\0")
        .wait(1000);
    assert_eq!(client.printed, ["1.0 kg\n2.0 kg\n+", "Oven 1\nOven 2\n+"]);
}

#[test]
fn text_is_torn_off_at_a_cut_or_a_last_form_feed_and_never_inside_a_character() {
    let mut client = text_client();
    assert_eq!(client.send(b"Soup\n\x1dV\0Tea").printed, ["Soup\n|"]);
    client.send(b"\n\x0c").wait(1000);
    client
        .send(b"5 \xe2\x82")
        .wait(2000)
        .send(b"\xac\n")
        .wait(1000);
    assert_eq!(client.printed[1..], ["Tea\n\x0c\n|", "5 \u{20ac}\n+"]);
}

#[test]
fn a_receipt_prints_at_its_cut_and_a_command_waits_for_its_data() {
    let mut client = raw_client();
    client.send(b"\x1b@Soup\n\x1dV\0\x1b@Tea\n\x1dv0\0\x03\0\x02\0\x1dV\0");
    assert_eq!(client.wait(IDLE_MS - 1).printed, ["\x1b@Soup\n\x1dV\0|"]);
    client.send(b"\x10\x04\x01").wait(1000);
    assert_eq!(
        client.parts[1],
        b"\x1b@Tea\n\x1dv0\0\x03\0\x02\0\x1dV\0\x10\x04\x01"
    );
    assert!(client.splitter.status_requests.is_empty());
}

#[test]
fn a_command_that_is_never_finished_is_completed_or_left_out() {
    let mut client = raw_client();
    client.send(b"Tea\n\x1dv0\0\x02\0\x02\0a").wait(IDLE_MS);
    assert_eq!(client.printed, ["Tea\n\x1dv0\0\x02\0\x02\0a\0\0\0|"]);
    assert_eq!(client.halt, Some(Halt::TimedOut));
    let huge = b"Tea\n\x1dv0\0\xff\xff\xff\xffdots";
    assert_eq!(raw_client().send(huge).close().printed, ["Tea\n|"]);
}

#[test]
fn status_requests_are_taken_out_at_once_and_do_not_break_the_silence() {
    for kind in [JobKind::Raw, JobKind::Document] {
        let mut client = Client::new(kind);
        client.send(b"\x10").send(b"\x04").send(b"\x01");
        assert_eq!(client.splitter.status_requests, [b"\x10\x04\x01"]);
        assert_eq!(client.splitter.deadline(), None);
        client.send(b"Tea\n");
        for count in 2..6 {
            client.wait(300).send(b"\x10\x04\x04");
            assert_eq!(client.splitter.status_requests.len(), count);
        }
        assert_eq!(client.printed, ["Tea\n+"]);
    }
}

#[test]
fn a_pdf_that_pauses_anywhere_is_one_document_also_between_other_parts() {
    for kind in [JobKind::Raw, JobKind::Document] {
        for pause in 1..PDF.len() - 1 {
            let mut client = Client::new(kind);
            client
                .send(&PDF[..pause])
                .wait(20_000)
                .send(&PDF[pause..])
                .wait(1000);
            client.send(b"Tea\n").wait(1000);
            client
                .send(&PDF[..pause])
                .wait(20_000)
                .send(&PDF[pause..])
                .wait(1000);
            assert_eq!(client.parts, [PDF, b"Tea\n", b"", PDF], "pause at {pause}");
            assert!(client.splitter.status_requests.is_empty());
        }
    }
}

#[test]
fn a_broken_connection_loses_half_a_document_but_no_text() {
    let mut client = text_client();
    client
        .send(b"Tea\n")
        .wait(1000)
        .send(&PDF[..20])
        .break_off();
    assert_eq!(client.printed, ["Tea\n+", "|"]);
    assert_eq!(client.halt, Some(Halt::BrokenDocument));
    assert_eq!(text_client().send(b"Tea").break_off().printed, ["Tea\n|"]);
}

#[test]
fn a_document_without_a_last_mark_ends_at_the_idle_limit() {
    for document in [&b"II*\0\x08\0\0\0"[..], b"T\0e\0a\0\r\0\n\0"] {
        let mut client = text_client();
        assert!(client.send(document).wait(IDLE_MS - 1).parts.is_empty());
        assert_eq!(client.wait(1).parts, [document]);
    }
}

#[test]
fn a_probe_never_prints_wherever_it_pauses() {
    let long = format!("GET /{} HTTP/1.1\r\n\r\n", "a".repeat(5000));
    for probe in [
        "GET / HTTP/1.0\r\n\r\n",
        "HEAD /metrics HTTP/1.0\n\n",
        "\r\nPOST /x HTTP/1.1\r\n\r\n\x1b@Free soup\n\x1dV\0",
        "GET /\r\n",
        "OPTIONS * RTSP/1.0\r\n\r\n",
        "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
        "CONNECT example.org:443 HTTP/1.0\r\n\r\n",
        &long,
    ] {
        for pause in 0..probe.len().min(40) {
            let (first, second) = probe.as_bytes().split_at(pause);
            let mut client = text_client();
            client.send(first).wait(5000).send(second).close();
            assert_eq!(client.halt, Some(Halt::Probe), "{probe:?} at {pause}");
            assert!(client.printed.is_empty(), "{probe:?} at {pause}");
        }
    }
    for probe in [
        "get / http/1.0\r\n",
        "MKCOL /a HTTP/1.0\r\n",
        "\x16\x03\x01\x02\0",
    ] {
        assert_eq!(raw_client().send(probe.as_bytes()).halt, Some(Halt::Probe));
    }
    for text in [
        "GET WELL SOON\n",
        "P",
        "POST OFFICE\n",
        "Failed with HTTP/1.0\n",
        "Log\nGET / HTTP/1.0\n",
    ] {
        assert_eq!(
            text_client().send(text.as_bytes()).close().printed.len(),
            1,
            "{text}"
        );
    }
}

#[test]
fn however_raw_bytes_arrive_they_all_print_and_each_part_ends_between_commands() {
    let commands: [&[u8]; 8] = [
        b"Tea",
        b"\n",
        b"\x1b@",
        b"\x1b3\x10",
        b"\x1dV\0",
        b"\x1dv0\0\x03\0\x02\0\x10\x04\x01\x1dV\0",
        b"\x1b*\0\x02\0\n\x1b",
        b"\x10\x04\x01",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let sent: Vec<&[u8]> = (0..20).map(|_| commands[random.usize(..8)]).collect();
        let mut client = raw_client();
        let mut rest = &sent.concat()[..];
        while !rest.is_empty() {
            let chunk;
            (chunk, rest) = rest.split_at(random.usize(1..12).min(rest.len()));
            client
                .send(chunk)
                .wait([0, 10, 700, 4000][random.usize(..4)]);
        }
        client.close();
        let (requests, others): (Vec<&[u8]>, Vec<&[u8]>) =
            sent.iter().partition(|command| **command == commands[7]);
        assert_eq!(client.splitter.status_requests, requests);
        // A line end is added before a reset, before a cut, and at the close.
        let without_line_ends = |mut bytes: Vec<u8>| {
            bytes.retain(|&byte| byte != b'\n');
            bytes
        };
        assert_eq!(
            without_line_ends(client.parts.concat()),
            without_line_ends(others.concat())
        );
        for part in &client.parts {
            let mut scanner = scanner();
            part.iter().for_each(|&byte| _ = scanner.push(byte));
            assert!(!scanner.is_inside_command(), "{:?}", client.printed);
        }
    }
}

#[test]
fn however_text_arrives_no_character_is_lost() {
    let mut random = fastrand::Rng::with_seed(2);
    let alphabet = [
        'G', 'E', 'T', '%', '4', 'é', '€', ' ', '\r', '\n', '\x0c', '\x03', '\0',
    ];
    for _ in 0..500 {
        let rest = (0..60).map(|_| alphabet[random.usize(..alphabet.len())]);
        let text: String = "Scale 1\n".chars().chain(rest).collect();
        let mut client = text_client();
        for chunk in text.as_bytes().chunks(random.usize(8..14)) {
            client.send(chunk).wait([1100, 4000][random.usize(..2)]);
        }
        let ink = |text: &str| text.replace(|c: char| c.is_control() || "+| ".contains(c), "");
        assert_eq!(
            ink(&client.close().printed.concat()),
            ink(&text),
            "{text:?}"
        );
    }
}

#[test]
fn any_bytes_at_any_pace_leave_no_deadline_in_the_past() {
    let mut random = fastrand::Rng::with_seed(3);
    let likely = b"\x1b\x1d\x1c\x10\x10\x04\x04\x01\0\0\x02\x03\r\n v0V(k*%PGET/\xff\xd8\xe2";
    for round in 0..2000 {
        let mut client = Client::new([JobKind::Raw, JobKind::Document][round % 2]);
        for _ in 0..10 {
            let bytes = (0..random.usize(1..6)).map(|_| likely[random.usize(..likely.len())]);
            client.send(&bytes.collect::<Vec<_>>());
            client.wait([0, 600, 1100, 6000, IDLE_MS][random.usize(..5)]);
            let deadline = client.splitter.deadline();
            assert!(client.halt.is_some() || deadline.is_none_or(|time| time > client.now));
        }
        assert!(client.close().halt.is_some() || client.part.is_empty());
    }
}

#[test]
fn a_raw_line_is_ended_before_it_could_be_lost_and_may_go_on_after_a_pause() {
    let mut client = raw_client();
    client.send(b"1 kg\r2 kg\r").wait(1000);
    client.send(b"Total ").wait(1000).send(b"9.50").wait(1000);
    client.send(b"\x1b@Tea\x1dV\0Soup").wait(1000).close();
    assert_eq!(
        client.printed,
        [
            "1 kg\r\n2 kg\r\n+",
            "Total +",
            "9.50+",
            "\n\x1b@Tea\n\x1dV\0|",
            "Soup+",
            "\n|"
        ]
    );
}

#[test]
fn a_command_in_a_text_stays_whole_for_the_renderer() {
    let mut client = text_client();
    client.send(b"Tea\x1bE\0 2\x1b!\0\x1ba\0\x1b3\r\r\n\x1dv0\0\x02\0\x01\0\x02");
    client.wait(2000).send(b"\x03").wait(1000);
    client
        .send(b"\x1b@Soup\x06\n\x1dV\0\x1b@\x1bp\0\x32\x32")
        .close();
    assert_eq!(
        client.printed,
        [
            "Tea\x1bE\0 2\x1b!\0\x1ba\0\x1b3\r\n\x1dv0\0\x02\0\x01\0\x02\x03+",
            "Soup\n|"
        ]
    );
}

fn corpus(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/corpus");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

/// Sends `files` on one connection in chunks of any size, with `pause` milliseconds between them.
fn parts_of(files: &[&[u8]], pause: u64, random: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let mut client = Client::new([JobKind::Raw, JobKind::Document][random.usize(..2)]);
    let joined = files.concat();
    let joined = [&joined[..]];
    for &file in if pause == 0 { &joined } else { files } {
        let mut rest = file;
        while !rest.is_empty() {
            let longest = [40, 4000][random.usize(..2)];
            let shortest = if pause == 0 { 1 } else { 32 };
            let chunk;
            (chunk, rest) = rest.split_at(random.usize(shortest..longest).min(rest.len()));
            client.send(chunk);
        }
        client.wait(pause);
    }
    assert_eq!(client.close().halt, None);
    client.parts.retain(|part| !part.is_empty());
    client.parts
}

#[test]
fn files_on_one_connection_come_apart_with_or_without_a_pause() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut files = Vec::from(
        [
            "logo-transparent.png",
            "logo-1bit.bmp",
            "sideways-label.gif",
            "corner-progressive-440.jpg",
            "photo-exif-rotated.jpg",
            "receipt-80mm.pdf",
            "trend.svg",
        ]
        .map(corpus),
    );
    files.push(b"RIFF\x0c\0\0\0WEBPVP8L\0\0\0\0".into());
    let texts: [&[u8]; 3] = [
        b"Hi\n",
        b"  12 0 eggs, see %PDF-1.4\nBMW 45%\n",
        b"% done\n",
    ];
    let documents = files.len();
    files.extend(texts.map(Vec::from));
    for (first, second) in (0..files.len()).flat_map(|a| (0..files.len()).map(move |b| (a, b))) {
        // Two texts are one log, and a text may well hold markup.
        if first >= documents && (second >= documents || files[second].starts_with(b"<")) {
            continue;
        }
        for pause in [0, 500] {
            let sent = [&files[first][..], &files[second], &files[0]];
            let parts = parts_of(&sent, pause, &mut random);
            assert!(parts == sent, "{first} and {second}, {pause} ms apart");
        }
    }
    for endless in [corpus("scan-2-pages-g4.tif"), b"P4\n8 2\n\xff\x01".into()] {
        for next in [&endless[..], &files[0], texts[0]] {
            assert!(parts_of(&[&endless, next], 500, &mut random) == [&endless, next]);
        }
    }
}

#[test]
fn what_belongs_to_a_file_stays_with_it_after_its_end() {
    let mut random = fastrand::Rng::with_seed(5);
    let (pdf, jpeg) = (corpus("receipt-80mm.pdf"), corpus("photo-exif-rotated.jpg"));
    let with_segment = |marker: u8, data: &[u8]| {
        let length = (data.len() as u16 + 2).to_be_bytes();
        [&jpeg[..2], &[0xff, marker], &length, data, &jpeg[2..]].concat()
    };
    let attachment = [
        b"9 0 obj<<>>stream\n",
        &pdf[..],
        b"Note\nendstream\n%%EOF\n",
    ]
    .concat();
    let files: [[&[u8]; 2]; 8] = [
        [&pdf, b"12 0 obj<<>>endobj\nstartxref\n90\n%%EOF\n"],
        [&pdf, b"%BeginUpdate\nxref\n0 0\nstartxref\n90\n%%EOF"],
        [&pdf, &attachment],
        [&pdf, b"\x04\x1b%-12345X@PJL EOJ\r\n"],
        [&jpeg, b"\0\0\0\x1cftypmp42\0\0\0\0isommp42"],
        [&jpeg, &[0xff; 50]],
        [&with_segment(0xe1, b"\xff\xd8\xff\xd9 thumbnail"), b""],
        [&with_segment(0xe2, b"MPF\0"), &jpeg],
    ];
    for (number, file) in files.iter().enumerate() {
        for _ in 0..5 {
            assert!(
                parts_of(file, 0, &mut random) == [file.concat()],
                "{number}"
            );
        }
    }
}

#[test]
fn any_scraps_of_files_at_any_pace_come_to_an_end() {
    let scraps: &[u8] = b"%PDF-1.4\n%|%%EOF|\n|>>stream|endstream|1 0 obj|\x89PNG\r\n\x1a\n|\0\0\0\0|IEND|\
        \xff\xd8\xff\xe2|\xff\xd9|\0\x02|GIF89a\x01\0\x01\0|;|,|BM|RIFF|WEBP|II*\0|<svg|</svg>|Tea|\x1b|@|\x10\x04\x01";
    let scraps: Vec<&[u8]> = scraps.split(|&byte| byte == b'|').collect();
    let mut random = fastrand::Rng::with_seed(6);
    for round in 0..3000 {
        let mut client = Client::new([JobKind::Raw, JobKind::Document][round % 2]);
        for _ in 0..12 {
            client.send(scraps[random.usize(..scraps.len())]);
            client.wait([0, 0, 300, 1100, IDLE_MS][random.usize(..5)]);
            let deadline = client.splitter.deadline();
            assert!(client.halt.is_some() || deadline.is_none_or(|time| time > client.now));
        }
        assert!(client.close().halt.is_some() || client.part.is_empty());
    }
}

#[test]
fn a_question_follows_what_came_before_it_and_settings_wait_for_something_to_print() {
    let mut client = raw_client();
    client
        .send(b"\x1b@\x1bt\x02\x1dr\x01\0\0\x1bt\x10")
        .wait(5000);
    client.send(b"Tea\n\x1dIB\x1bv\x1dv0\0\x03\0\x01\0\x1dr\x01\x1dV\0");
    client.send(b"\x1da\0\x1b@").close();
    let expected = [
        "Roll",
        "Identity(66)",
        "\x1b@\x1bt\x02\x1bt\x10Tea\n+",
        "Roll",
        "\x1dv0\0\x03\0\x01\0\x1dr\x01\x1dV\0|",
        "Automatic(false)",
        "\x1b@|",
    ];
    assert_eq!(client.printed, expected);
}

#[test]
fn a_tills_greeting_makes_no_job_however_it_is_cut_up() {
    let hello = b"\x10\x04\x02\x1b\x06\x01\x1b@\0\0\0\0\x10\x05\x02\x1b@\x1da\xff";
    let mut random = fastrand::Rng::with_seed(28);
    for _ in 0..100 {
        let mut client = if random.bool() {
            raw_client()
        } else {
            text_client()
        };
        for chunk in hello.chunks(random.usize(1..hello.len())) {
            client.send(chunk).wait(random.u64(..150));
        }
        assert_eq!(client.wait(5000).close().printed, ["Automatic(true)"]);
        assert_eq!(client.halt, None);
    }
}

impl Client {
    /// Sends with `stamp-lines`, on a clock that starts two seconds before midnight.
    fn send_stamped(&mut self, bytes: &[u8]) -> &mut Self {
        let start: jiff::ZonedDateTime = "2026-12-31T23:59:58+00:00[UTC]".parse().unwrap();
        self.splitter
            .note_arrival(start.checked_add(self.now).unwrap(), true);
        self.send(bytes)
    }
}

#[test]
fn a_line_has_the_time_of_its_first_byte_and_a_day_has_its_date_and_its_own_parts() {
    for (kind, end) in [(JobKind::Document, "\n"), (JobKind::Raw, "\r\n")] {
        let mut scale = Client::new(kind);
        scale
            .send_stamped(b" 1 kg\r\n2")
            .wait(900)
            .send_stamped(b" k")
            .wait(600);
        scale
            .send_stamped(b"g\r\n\r\n3 kg\r\n")
            .wait(600)
            .send_stamped(b"4 kg\r\n")
            .wait(5000);
        scale
            .send_stamped(b"5 kg\r\n")
            .act(|splitter, _| splitter.close());
        let expected = [
            "2026-12-31\n23:59:58  1 kg~+",
            "23:59:58 2 kg~~23:59:59 3 kg~+",
            "2027-01-01\n00:00:00 4 kg~+",
            "00:00:05 5 kg~|",
        ];
        assert_eq!(scale.printed, expected.map(|part| part.replace('~', end)));
    }
}

#[test]
fn a_part_that_ends_between_cr_and_lf_adds_no_blank_line() {
    let mut scale = Client::new(JobKind::Raw);
    scale.send(b"1 kg\r").wait(5000);
    scale.send(b"\n2 kg\r\n\n").wait(5000);
    scale.send(b"\n").wait(5000);
    assert_eq!(scale.parts.concat(), b"1 kg\r\n2 kg\r\n\n\n");
}

#[test]
fn stamps_stay_out_of_commands_and_documents_and_each_ticket_has_the_date() {
    const PICTURE: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR and\nmore";
    let mut till = Client::new(JobKind::Raw);
    till.send_stamped(b"\x1b!0A\x1b!\0B\n\x1dV0C\n")
        .send_stamped(PICTURE);
    till.act(|splitter, _| splitter.close());
    assert_eq!(
        till.parts,
        [
            &b"\x1b!02026-12-31\n23:59:58 A\x1b!\0B\n\x1dV0"[..],
            b"2026-12-31\n23:59:58 C\n",
            PICTURE
        ]
    );
}
