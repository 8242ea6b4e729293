//! What was done with a page, and why.

use dotline_reflow::{Region, Step};

use super::survey::Survey;
use super::view::Fitted;

/// Lengths are millimetres on the page.
pub(crate) struct Report {
    /// Which of several PDFs that are joined end to end the page is in, counted from 0.
    pub part: usize,
    /// Counted from 1 within that part, as `page-ranges` and the warnings count.
    pub number: usize,
    /// Such as "is laid out, because it lies on its side".
    pub verdict: String,
    pub regions: Vec<Region>,
    /// Layout did more to it than crop and scale it.
    pub is_changed: bool,
}

impl Report {
    pub fn laid_out(number: usize, why: &str, regions: Vec<Region>, is_changed: bool) -> Self {
        let verdict = format!("is laid out, because {why}");
        Self {
            part: 0,
            number,
            verdict,
            regions,
            is_changed,
        }
    }

    pub fn scaled(number: usize, why: &str, survey: &Survey, fitted: &Fitted) -> Self {
        let region = survey.ink().map(|area| Region {
            area,
            kind: "page".into(),
            step: Step::Whole,
            why: format!("it prints at {:.0}% of its size", 100.0 * fitted.scale),
        });
        let verdict = match region {
            Some(_) => format!("is only scaled, because {why}"),
            None => "is blank".into(),
        };
        Self {
            part: 0,
            number,
            verdict,
            regions: Vec::from_iter(region),
            is_changed: false,
        }
    }
}
