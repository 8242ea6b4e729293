//! Documents in, dots out. No test needs a font or a tool of the machine.

mod background;
mod blanks;
mod codes;
mod commands;
mod csv;
mod cut_lines;
mod epos;
mod figures;
mod files;
mod flow;
mod frame;
mod generated;
mod golden;
mod halftone;
mod invariants;
mod layout;
mod markdown;
mod meaning;
mod native;
mod originals;
mod paper_limit;
mod pdf;
mod pictures;
mod refusals;
mod series;
mod text;
mod transcribe;
mod white_art;

use std::ops::Range;

use super::{Document, DotSink};
use crate::{Error, Head, Limits, Options, Warning};

const HEAD: Head = Head::thermal(576);

/// Rows of dots, where true is black.
type Dots = Vec<Vec<bool>>;

#[derive(Debug, Default, PartialEq)]
struct Print {
    pages: Vec<Dots>,
    warnings: Vec<Warning>,
}

impl DotSink for Print {
    fn start_page(&mut self) {
        self.pages.push(Vec::new());
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        let row = (0..dots.len() * 8)
            .map(|x| dots[x / 8] << (x % 8) & 0x80 != 0)
            .collect();
        self.pages.last_mut().unwrap().push(row);
        Ok(())
    }
}

fn try_print(
    bytes: &[u8],
    head: &Head,
    options: &[(&str, &str)],
    limits: &Limits,
) -> Result<Print, Error> {
    let (options, mut print) = (Options::parse(options.iter().copied())?, Print::default());
    let document = Document::from_bytes(bytes.into(), limits)?;
    let notes = document.draw(head, 48, &options, limits, &mut print)?;
    print.warnings = notes.warnings;
    print.pages.retain(|page| !page.is_empty());
    Ok(print)
}

fn print_on(head: &Head, bytes: &[u8], options: &[(&str, &str)]) -> Print {
    try_print(bytes, head, options, &Limits::default()).unwrap()
}

fn print(bytes: &[u8], options: &[(&str, &str)]) -> Print {
    print_on(&HEAD, bytes, options)
}

/// A print with `layout=page`, and the page and the size of which it warns that the text is too
/// small.
fn shrunk(bytes: &[u8], options: &[(&str, &str)]) -> (Print, Option<(usize, f64)>) {
    let mut print = print(bytes, &[&[("layout", "page")], options].concat());
    let Some(&Warning::SmallText { page, points, .. }) = print.warnings.first() else {
        return (print, None);
    };
    print.warnings.remove(0);
    (print, Some((page, points)))
}

/// The dots of a document of one page that prints without a warning.
#[track_caller]
fn page(bytes: &[u8], options: &[(&str, &str)]) -> Dots {
    let Print {
        mut pages,
        warnings,
    } = print(bytes, options);
    assert_eq!((pages.len(), warnings), (1, vec![]));
    pages.remove(0)
}

/// The columns from the first to the last with ink.
fn span(dots: &[Vec<bool>]) -> Range<usize> {
    let has_ink = |&x: &usize| dots.iter().any(|row| row[x]);
    (0..dots[0].len()).find(has_ink).unwrap()..(0..dots[0].len()).rfind(has_ink).unwrap() + 1
}

fn cropped(dots: &[Vec<bool>]) -> Dots {
    let span = span(dots);
    dots.iter().map(|row| row[span.clone()].to_vec()).collect()
}

/// The share of the dots that are black.
fn share(dots: &[Vec<bool>]) -> f64 {
    dots.iter().flatten().filter(|&&dot| dot).count() as f64 / dots.iter().flatten().count() as f64
}

/// Noise that has no symmetry, with ink in every corner so that no edge is trimmed.
fn noise(seed: u64, width: usize, height: usize) -> Dots {
    let mut random = fastrand::Rng::with_seed(seed);
    let is_corner = |x, y| (x == 0 || x == width - 1) && (y == 0 || y == height - 1);
    (0..height)
        .map(|y| {
            (0..width)
                .map(|x| random.bool() || is_corner(x, y))
                .collect()
        })
        .collect()
}

/// A quarter turn anticlockwise.
fn turned(dots: &[Vec<bool>]) -> Dots {
    (0..dots[0].len())
        .rev()
        .map(|x| dots.iter().map(|row| row[x]).collect())
        .collect()
}
