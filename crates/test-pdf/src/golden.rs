//! Compares the dots of a print with a picture of the paper that it must match.
//!
//! `UPDATE_GOLDENS=1 cargo test` writes the pictures anew, and fails, so that each is looked at
//! before it is committed.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

/// Rows of dots, where true is black.
pub type Dots = Vec<Vec<bool>>;

/// Processors round curves differently, so one black dot in this many may differ.
const TOLERANCE: usize = 400;

/// Whether `UPDATE_GOLDENS` is set, so that goldens which differ are written anew.
pub fn is_updating() -> bool {
    std::env::var_os("UPDATE_GOLDENS").is_some()
}

/// The error says where the expected dots, the actual ones and their difference can be seen.
pub fn compare(golden: &Path, actual: &Dots) -> Result<(), String> {
    let expected = read(golden).unwrap_or_default();
    if is_alike(&expected, actual) {
        return Ok(());
    }
    let name = golden.display();
    if is_updating() {
        write(golden, actual);
        return Err(format!(
            "wrote {name}; look at it, then test without UPDATE_GOLDENS"
        ));
    }
    let mut difference = actual.clone();
    for (row, other) in difference.iter_mut().zip(&expected) {
        row.iter_mut().zip(other).for_each(|(a, b)| *a ^= b);
    }
    let stem = golden.file_stem().unwrap().display();
    let folder = std::env::temp_dir().join(format!("golden-{stem}"));
    fs::create_dir_all(&folder).unwrap();
    write(&folder.join("expected.png"), &expected);
    write(&folder.join("actual.png"), actual);
    write(&folder.join("difference.png"), &difference);
    Err(format!(
        "the paper differs from {name}; see {}",
        folder.display()
    ))
}

/// Whether two prints have one size, and differ only in a few dots along their edges.
pub fn is_alike(expected: &Dots, actual: &Dots) -> bool {
    let size = |dots: &Dots| (dots.first().map(Vec::len), dots.len());
    let pairs = expected.iter().flatten().zip(actual.iter().flatten());
    let wrong = pairs.filter(|(one, other)| one != other).count();
    let black = expected.iter().flatten().filter(|&&dot| dot).count();
    size(expected) == size(actual)
        && wrong * TOLERANCE <= black
        && (wrong == 0 || (is_near(expected, actual) && is_near(actual, expected)))
}

/// Whether each dot of `from` has a dot of its colour at most one step away in `to`. A moved edge
/// has, but a lost digit or decimal point has not.
fn is_near(from: &Dots, to: &Dots) -> bool {
    let around = |at: usize, length: usize| at.saturating_sub(1)..(at + 2).min(length);
    for (y, row) in from.iter().enumerate() {
        for (x, dot) in row.iter().enumerate() {
            let has_dot = |other: &Vec<bool>| other[around(x, other.len())].contains(dot);
            if !to[around(y, to.len())].iter().any(has_dot) {
                return false;
            }
        }
    }
    true
}

fn read(path: &Path) -> Option<Dots> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path).ok()?));
    decoder.set_transformations(png::Transformations::EXPAND);
    let (mut reader, mut dots) = (decoder.read_info().ok()?, Dots::new());
    while let Some(row) = reader.next_row().ok()? {
        dots.push(row.data().iter().map(|&light| light == 0).collect());
    }
    Some(dots)
}

/// A print without rows has no picture.
fn write(path: &Path, dots: &Dots) {
    let Some(first) = dots.first() else {
        return;
    };
    let file = File::create(path).unwrap();
    let mut encoder = png::Encoder::new(file, first.len() as u32, dots.len() as u32);
    encoder.set_depth(png::BitDepth::One);
    let mut bytes = Vec::new();
    for eight in dots.iter().flat_map(|row| row.chunks(8)) {
        let bits = eight.iter().enumerate();
        bytes.push(!bits.fold(0, |byte, (at, &dot)| byte | u8::from(dot) << (7 - at)));
    }
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&bytes).unwrap();
}
