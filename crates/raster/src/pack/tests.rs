//! The packer against the emulator, and against an exhaustive search.

use std::collections::HashMap;

use dotline_emulator::{Hardware, Paper, Settings, decode_with};
use fastrand::Rng;

use crate::document::DotSink;
use crate::driver::{Mode, Setup};
use crate::options::DotShape;
use crate::render::{Graphics, Wire};
use crate::{Limits, Model, Options, Segment};

type Bitmap = Vec<Vec<u8>>;

fn dot(row: &[u8], x: usize) -> bool {
    row[x / 8] << (x % 8) & 0x80 != 0
}

/// Patches of noise whose grain suits one mode or another, on white.
fn bitmap(random: &mut Rng, stride: usize, ink_dots: usize, height: usize) -> Bitmap {
    let mut rows = vec![vec![0; stride]; height];
    for _ in 0..random.usize(1..6) {
        let (wide, tall, seed) = (
            random.usize(1..=3),
            [1, 3, 24][random.usize(..3)],
            random.u64(..),
        );
        let (left, top) = (
            random.usize(..ink_dots) * random.usize(..2),
            random.usize(..height) * random.usize(..2),
        );
        let (right, bottom) = (random.usize(left..ink_dots), random.usize(top..height));
        for (x, y) in (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y))) {
            let cell = ((y - top) / tall * 1000 + (x - left) / wide) as u64;
            rows[y][x / 8] |= u8::from(Rng::with_seed(seed ^ cell).bool()) << (7 - x % 8);
        }
    }
    rows
}

fn setup(model: &str, options: &[(&str, &str)]) -> Setup {
    let options = Options::parse([("feed", "0")].iter().chain(options).copied()).unwrap();
    Setup::new(Model::find(model).unwrap(), &options).unwrap()
}

fn pack(setup: Setup, pages: &[&Bitmap]) -> Vec<Segment> {
    let mut segments = Vec::new();
    let mut sink = |segment| {
        segments.push(segment);
        Ok(())
    };
    let mut wire = Wire::new(setup, &Limits::default(), &mut sink);
    let mut graphics = Graphics::new(&mut wire, setup, &Options::default());
    for page in pages {
        graphics.start_page();
        page.iter().for_each(|row| graphics.row(row).unwrap());
    }
    graphics.tear_off().unwrap();
    wire.close(Mode::Graphics).unwrap();
    segments
}

fn joined<'a>(segments: impl IntoIterator<Item = &'a Segment>) -> Vec<u8> {
    segments
        .into_iter()
        .flat_map(|segment| segment.bytes.clone())
        .collect()
}

fn printed(setup: Setup, bytes: &[u8]) -> Paper {
    let mut hardware = Hardware::default();
    hardware.coarse_dots = setup.dot_shape == DotShape::F190;
    let (paper, faults) = decode_with(
        setup.model.id,
        &Settings {
            address: setup.address,
            ..Settings::default()
        },
        &hardware,
        bytes,
    )
    .unwrap();
    assert_eq!(faults, []);
    paper
}

fn assert_shows(paper: &Paper, rows: &Bitmap, context: &str) {
    assert!(
        (rows.len()..rows.len() + 24).contains(&paper.height()),
        "{context}: {} rows",
        paper.height()
    );
    let white = vec![0; rows[0].len()];
    (0..paper.height()).for_each(|y| {
        assert_eq!(
            &paper.row(y),
            rows.get(y).unwrap_or(&white),
            "{context}, row {y}"
        )
    });
}

/// ESC/POS gets a dot beside a single one, where the bytes would spell a real-time command.
fn assert_shows_with_added_dots(paper: &Paper, rows: &Bitmap, context: &str) {
    assert!((rows.len()..rows.len() + 24).contains(&paper.height()));
    let sent = |x: usize, y: usize| rows.get(y).is_some_and(|row| dot(row, x));
    let (mut inked, mut added) = (0, 0);
    for y in 0..paper.height() {
        let row = paper.row(y);
        for x in 0..paper.width() {
            inked += usize::from(sent(x, y));
            if dot(&row, x) != sent(x, y) {
                let has_neighbour = (x > 0 && sent(x - 1, y)) || (y > 0 && sent(x, y - 1));
                assert!(!sent(x, y) && has_neighbour, "{context}: dot {x}, {y}");
                added += 1;
            }
        }
    }
    assert!(added * 4 <= inked, "{context}: {added} added to {inked}");
}

#[test]
fn no_picture_spells_a_real_time_command_in_any_packing() {
    let likely = [0x10, 0x10, 0x14, 0x04, 0x05, 0x01, 0x00];
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let bytes: Vec<u8> = (0..72 * 24)
            .map(|_| likely[random.usize(..likely.len())])
            .collect();
        // The same bytes as raster rows, as columns of 24 dots, and as columns of 8 tall ones.
        let as_columns = |depth: usize| -> Bitmap {
            let mut rows = vec![vec![0; 72]; 24];
            for (x, y) in (0..576).flat_map(|x| (0..24).map(move |y| (x, y))) {
                let is_black = dot(&bytes[x * depth..], y * depth / 3);
                rows[y][x / 8] |= u8::from(is_black) << (7 - x % 8);
            }
            rows
        };
        let as_rows = bytes.chunks(72).map(Vec::from).collect();
        for rows in [as_rows, as_columns(3), as_columns(1)] {
            for packing in ["plain", "compact", "bands"] {
                let setup = setup("escpos-80", &[("packing", packing)]);
                let job = joined(&pack(setup, &[&rows]));
                let is_command = |pair: &[u8]| matches!(pair, [0x10, 0x04 | 0x05 | 0x14]);
                assert!(!job.windows(2).any(is_command), "{packing}, seed {seed}");
                let paper = printed(setup, &job);
                assert_eq!(paper.drawer_pulses(), 0);
                assert_shows_with_added_dots(&paper, &rows, packing);
            }
        }
    }
}

#[test]
fn any_bitmap_decodes_to_itself_and_compact_is_no_longer_than_plain() {
    for (model, seed) in Model::all()
        .iter()
        .flat_map(|model| (0..60).map(move |seed| (model, seed)))
    {
        let mut random = Rng::with_seed(seed);
        let height = if seed == 0 {
            5000
        } else {
            random.usize(1..120)
        };
        let rows = bitmap(&mut random, model.head.stride(), model.head.dots, height);
        let [plain, compact] =
            ["plain", "compact"].map(|packing| {
                let setup = setup(model.id, &[("packing", packing)]);
                let segments = pack(setup, &[&rows]);
                let paper = printed(setup, &joined(&segments));
                let context = format!("{} {packing}, seed {seed}", model.id);
                if model.id.starts_with("escpos") {
                    assert_shows_with_added_dots(&paper, &rows, &context);
                } else {
                    assert_shows(&paper, &rows, &context);
                }
                assert_eq!(
                    segments
                        .iter()
                        .map(|segment| segment.rows as usize)
                        .sum::<usize>(),
                    paper.height()
                );
                assert!(
                    segments.iter().all(|segment| segment.rows <= 24
                        && 2 * segment.bytes.len() <= model.buffer_bytes)
                );
                joined(&segments).len()
            });
        assert!(
            // Compact has the longer opening.
            compact <= plain + 9,
            "{}, seed {seed}: {compact} > {plain}",
            model.id
        );
    }
}

#[test]
fn bands_alone_print_the_same_without_a_raster_command() {
    let (setup, rows) = (
        setup("ipp144", &[("packing", "bands")]),
        bitmap(&mut Rng::with_seed(3), 72, 576, 50),
    );
    let segments = pack(setup, &[&rows]);
    assert!(
        segments
            .iter()
            .all(|segment| !segment.bytes.starts_with(b"\x1bA"))
    );
    assert_shows(&printed(setup, &joined(&segments)), &rows, "bands");
}

#[test]
fn a_job_can_stop_after_any_segment_and_start_again_at_any_page() {
    for model in Model::all() {
        let (setup, stride) = (setup(model.id, &[]), model.head.stride());
        let (first, second) = (vec![vec![0xaa; stride]; 30], vec![vec![0x0f; stride]; 7]);
        let segments = pack(setup, &[&first, &second]);
        (1..segments.len()).for_each(|count| drop(printed(setup, &joined(&segments[..count]))));
        let paper = printed(
            setup,
            &joined(segments.iter().filter(|segment| segment.page != 1)),
        );
        let inked: Bitmap = (0..paper.height())
            .map(|y| paper.row(y))
            .filter(|row| row[0] != 0)
            .collect();
        assert_eq!(inked, second, "{}", model.id);
    }
}

#[test]
fn filler_recovers_from_a_cut_after_any_byte() {
    for (model, packing) in Model::all()
        .iter()
        .flat_map(|model| [(model, "plain"), (model, "compact")])
    {
        let setup = setup(model.id, &[("packing", packing)]);
        let rows = [
            bitmap(&mut Rng::with_seed(5), model.head.stride(), 60, 40),
            vec![vec![0x1b; model.head.stride()]],
        ]
        .concat();
        let (job, recovery) = (
            joined(&pack(setup, &[&rows])),
            setup.language().protocol(&setup).recovery,
        );
        let whole = printed(setup, &job);
        for cut in (0..job.len()).filter(|cut| *cut < 40 || cut % 17 == 0) {
            let paper = printed(setup, &[&job[..cut], &recovery, &job].concat());
            let start = paper.height() - whole.height();
            assert!(
                (0..whole.height()).all(|y| paper.row(start + y) == whole.row(y)),
                "{} cut at {cut}",
                model.id
            );
            assert_eq!(paper.text().count(), 0);
        }
    }
}

#[test]
fn an_addressed_ipp144_gets_no_frame_byte_in_its_data_and_loses_no_dot() {
    for (packing, seed) in ["plain", "compact"]
        .into_iter()
        .flat_map(|packing| (0..150).map(move |seed| (packing, seed)))
    {
        let (setup, mut random) = (
            setup("ipp144", &[("packing", packing), ("address", "3")]),
            Rng::with_seed(seed),
        );
        let (ink_dots, height) = ([6, 270, 576][seed as usize % 3], random.usize(1..60));
        let rows = bitmap(&mut random, 72, ink_dots, height);
        let bytes = joined(&pack(setup, &[&rows]));
        let data = bytes
            .strip_prefix(b"\x053\x05")
            .and_then(|rest| rest.strip_suffix(b"\r\x04"))
            .unwrap();
        assert!(!data.contains(&4) && !data.contains(&5));
        let paper = printed(setup, &bytes);
        assert!(rows.iter().enumerate().all(|(y, row)| {
            paper
                .row(y)
                .iter()
                .zip(row)
                .all(|(got, sent)| got & sent == *sent)
        }));
    }
}

#[test]
fn an_addressed_ft190_draws_graphic_lines_in_frames_with_either_dot() {
    let shapes = [
        ("square", "24", 100, 1),
        ("square", "40", 100, 1),
        ("f190", "24", 264, 3),
        ("f190", "40", 152, 3),
    ];
    for ((shape, columns, hundredths_wide, tall), seed) in
        (0..40).flat_map(|seed| shapes.map(|shape| (shape, seed)))
    {
        let options = [
            ("address", "13"),
            ("columns", columns),
            ("dot-shape", shape),
        ];
        let setup = setup("ft190", &options);
        assert_eq!((setup.head.dot_height_mm / 0.125).round(), tall as f64);
        let mut rows = bitmap(
            &mut Rng::with_seed(seed),
            setup.head.stride(),
            setup.head.dots,
            20,
        );
        rows[0].fill(0);
        rows[0][17] = 0x80;
        let bytes = joined(&pack(setup, &[&rows]));
        assert!(
            bytes
                .split(|&byte| byte == 0x0e)
                .skip(1)
                .all(|frame| (3..=25).contains(&frame.len()))
        );
        let paper = printed(setup, &bytes);
        for (y, row) in rows.iter().enumerate() {
            let got = paper.row(tall * y);
            assert!(
                (0..setup.head.dots).all(|x| dot(&got, x * hundredths_wide / 100) == dot(row, x))
            );
        }
    }
}

/// Tries every command of the IPP 144 at every place, straight from the dots.
struct Exhaustive<'a> {
    rows: &'a Bitmap,
    ink_dots: usize,
    across: HashMap<(usize, usize), usize>,
}

impl Exhaustive<'_> {
    fn dot(&self, x: usize, y: usize) -> bool {
        self.rows.get(y).is_some_and(|row| dot(row, x))
    }

    fn band_from(&mut self, top: usize, head: usize) -> usize {
        let Some(next_ink) =
            (head..self.ink_dots).find(|&x| (top..top + 24).any(|y| self.dot(x, y)))
        else {
            return 1;
        };
        if let Some(&known) = self.across.get(&(top, head)) {
            return known;
        }
        let mut best = usize::MAX;
        for (start, (wide, tall)) in
            (head..=next_ink).flat_map(|x| [(1, 1), (2, 1), (1, 3), (2, 3)].map(|mode| (x, mode)))
        {
            for (count, x) in (1..).zip((start..self.ink_dots).step_by(wide)) {
                if (0..24 * wide).any(|at| {
                    self.dot(x + at / 24, top + at % 24) != self.dot(x, top + at % 24 / tall * tall)
                }) {
                    break;
                }
                best = best.min(
                    4 * usize::from(start != head)
                        + 5
                        + count * 3 / tall
                        + self.band_from(top, x + wide),
                );
            }
        }
        self.across.insert((top, head), best);
        best
    }

    fn page(&mut self) -> usize {
        let mut from = vec![0; self.rows.len() + 24];
        for y in (0..self.rows.len()).rev() {
            let band = self.band_from(y, 0).max(7) + from[y + 24];
            from[y] = (y + 1..=self.rows.len())
                .map(|end| 5 + 72 * (end - y) + from[end])
                .fold(band, usize::min);
        }
        from[0]
    }
}

#[test]
fn compact_is_as_short_as_an_exhaustive_search_finds() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let (ink_dots, height) = (random.usize(1..48), random.usize(1..56));
        let rows = bitmap(&mut random, 72, ink_dots, height);
        let fewest = Exhaustive {
            rows: &rows,
            ink_dots,
            across: HashMap::new(),
        }
        .page();
        let opening_and_closing = 6;
        assert_eq!(
            joined(&pack(setup("ipp144", &[]), &[&rows])).len(),
            fewest + opening_and_closing,
            "seed {seed}"
        );
    }
}

/// The paper that these rows give if the packer may leave some out.
fn draft(setup: Setup, rows: &[Vec<u8>]) -> Bitmap {
    let mut packer = super::Packer::new(setup);
    packer.may_skip = true;
    let mut bytes = setup.language().opening(&setup);
    let mut steps = |commands: Vec<u8>, _| {
        bytes.extend(commands);
        Ok(())
    };
    rows.iter()
        .for_each(|row| packer.push(row, &mut steps).unwrap());
    packer.finish(&mut steps).unwrap();
    let paper = printed(setup, &bytes);
    (0..paper.height()).map(|y| paper.row(y)).collect()
}

#[test]
fn a_draft_keeps_the_spaces_of_a_barcode_along_the_roll() {
    let mut random = Rng::with_seed(8);
    let bar = [vec![0xff; 12], vec![0; 60]].concat();
    let mut rows = Vec::new();
    for _ in 0..60 {
        rows.extend(vec![bar.clone(); 2 * random.usize(1..=4)]);
        rows.extend(vec![vec![0; 72]; 2 * random.usize(1..=4)]);
    }
    rows.push(bar);
    assert!(draft(setup("ipp144", &[]), &rows).starts_with(&rows));
}

#[test]
fn a_draft_leaves_out_only_blank_rows_and_never_closes_a_gap() {
    let (setup, mut random) = (setup("ipp144", &[]), Rng::with_seed(7));
    let mut rows = Vec::new();
    for _ in 0..200 {
        let line: Vec<u8> = (0..72)
            .map(|x| {
                if x < 20 {
                    [0xc3, 0x3c][random.usize(..2)]
                } else {
                    0
                }
            })
            .collect();
        rows.extend(vec![line; random.usize(1..40)]);
        rows.extend(vec![vec![0; 72]; random.usize(1..40)]);
    }
    let drafted = draft(setup, &rows);
    assert!(drafted.len() < rows.len());
    let runs = |rows: &Bitmap| -> Vec<Bitmap> {
        rows.chunk_by(|a, b| a == b)
            .take(399)
            .map(<[_]>::to_vec)
            .collect()
    };
    assert_eq!(runs(&drafted).len(), 399);
    for (before, after) in runs(&rows).iter().zip(runs(&drafted)) {
        let may_lose = if before[0][0] == 0 {
            before.len() / 3
        } else {
            0
        };
        assert!(
            before[0] == after[0]
                && (before.len() - may_lose..=before.len()).contains(&after.len())
        );
    }
}
