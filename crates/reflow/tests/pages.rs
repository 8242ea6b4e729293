//! Prints each page of `pages/`, and compares the result with its record and its golden.
//!
//! The first line of a record, `NAME.structure`, has the page's file, a model and any options. The
//! rest is what layout finds, and the job's warnings. `NAME.paper.png` is the paper. Both are
//! model-labelled: each was compared with its page. A few still show flaws in what is no text, such
//! as a stamp that is cut by a barcode, and are here for the thresholds that only they reach.
//!
//! `tests/interop/structure_pages.py` makes most of the pages. Those whose names end in a seed come
//! from the sweeps beside it, and those that start with `drawn` from the raster crate's tests.
//!
//! `UPDATE_GOLDENS=1` writes them anew and fails. `RECORD=PATH` tests only that record.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;

use dotline_emulator::{Settings, decode};
use dotline_raster::{Explanation, Limits, Model, Options, Source, render_explained};
use dotline_test_pdf::golden::{self, Dots};

#[test]
fn each_page_prints_as_its_record_says() {
    let mut records: Vec<PathBuf> = match std::env::var_os("RECORD") {
        Some(record) => vec![record.into()],
        None => {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pages");
            let entries = fs::read_dir(folder).unwrap();
            entries.map(|entry| entry.unwrap().path()).collect()
        }
    };
    records.retain(|path| path.extension().is_some_and(|it| it == "structure"));
    assert!(!records.is_empty());
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let differences: String = thread::scope(|scope| {
        let mut workers = Vec::new();
        for share in records.chunks(records.len().div_ceil(cores)) {
            workers.push(scope.spawn(|| String::from_iter(share.iter().map(|it| compare(it)))));
        }
        workers.into_iter().map(|it| it.join().unwrap()).collect()
    });
    assert!(differences.is_empty(), "{differences}");
}

/// How the print differs from a record and its golden, if it does.
fn compare(record: &Path) -> String {
    let recorded = fs::read_to_string(record).unwrap();
    let job = recorded.lines().next().unwrap();
    let (found, dots) = print(record.parent().unwrap(), job);
    let mut differences = String::new();
    if found != recorded {
        differences += &format!("{}\n", record.display());
        for (sign, lines, others) in [('-', &recorded, &found), ('+', &found, &recorded)] {
            for line in lines.lines() {
                if others.lines().all(|other| other != line) {
                    differences += &format!("{sign} {line}\n");
                }
            }
        }
        if golden::is_updating() {
            fs::write(record, found).unwrap();
        }
    }
    if let Err(difference) = golden::compare(&record.with_extension("paper.png"), &dots) {
        differences += &format!("{difference}\n");
    }
    differences
}

/// The record and the paper of a job.
fn print(folder: &Path, job: &str) -> (String, Dots) {
    let mut words = job.split(' ');
    let source = Source::Documents(vec![folder.join(words.next().unwrap())]);
    let model = words.next().unwrap();
    let options = Options::parse(words.map(|option| option.split_once('=').unwrap())).unwrap();
    let mut bytes = Vec::new();
    let (summary, structure) = render_explained(
        &source,
        Model::find(model).unwrap(),
        &options,
        &Limits::default(),
        Explanation::Text,
        &mut |segment| {
            bytes.extend(segment.bytes);
            Ok(())
        },
    )
    .unwrap();
    let mut record = format!("{job}\n{structure}");
    for warning in summary.warnings {
        record += &format!("Warning: {warning}\n");
    }
    let (paper, faults) = decode(model, &Settings::default(), &bytes).unwrap();
    assert_eq!(faults, []);
    let mut dots = Dots::new();
    for row in (0..paper.height()).map(|y| paper.row(y)) {
        let is_black = |x: usize| row[x / 8] << (x % 8) & 0x80 != 0;
        dots.push((0..paper.width()).map(is_black).collect());
    }
    (record, dots)
}
