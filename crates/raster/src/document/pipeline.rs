//! Takes the pages of one reader through analysis, layout and painting.
//!
//! Pages are measured before they are painted, so that they share a scale. Measuring stops at pages
//! that seem to need twice the paper limit, and goes on only if those turn out to fit. The dots of
//! one copy are recorded before they are packed, so that a job which layout makes too long can
//! start again with its pages only shrunk.

use dotline_reflow::{Manner, NEARLY_TRUE_SIZE, Sizes, Turn, capital_mm};

use super::capture::{Capture, Section};
use super::fit::{fit, least_length_mm};
use super::press::Press;
use super::remedy::{ASK_FOR_LARGER, ASK_FOR_SMALLER_CODE};
use super::report::Report;
use super::series::Series;
use super::survey::Survey;
use super::view::Fitted;
use super::whole::WholePage;
use crate::options::{Layout, Orientation, Scaling};
use crate::read::{Reader, SourcePage};
use crate::text::transcribe;
use crate::{Error, Head, Options, Warning};

/// Codes are found well in pixels of this size.
const CODE_PIXEL_MM: f64 = 0.125;
/// Pages are measured ahead until they seem to need this many times the paper limit.
const MEASURED_LIMITS: f64 = 2.0;

/// Prints the wanted pages, and tells what was done with each.
pub(crate) fn print(reader: &mut dyn Reader, press: &mut Press) -> Result<Vec<Report>, Error> {
    let total = reader.page_count();
    let is_wanted =
        |index: &usize| u32::try_from(index + 1).is_ok_and(|page| press.options.wants_page(page));
    let wanted: Vec<usize> = (0..total).filter(is_wanted).collect();
    if wanted.is_empty() && total > 0 {
        press.warn(Warning::NoPageInRange(total));
    }
    // Pages of one size share one scale, so they are measured before the first is painted. This
    // takes one round, unless the document seems far too long. Then its first pages meet the paper
    // limit, and the others are never looked at.
    let (mut surveys, mut reports) = (Vec::new(), Vec::new());
    loop {
        let first = surveys.len();
        surveys.extend(survey_ahead(reader, &wanted[first..], press)?);
        let fits = fit(&surveys, press.head, press.options.scaling);
        let round = &wanted[first..surveys.len()];
        let mut pages = round.iter().zip(&surveys[first..]).zip(&fits[first..]);
        reader.visit(round, &mut |page| {
            if let Some(((&index, survey), fitted)) = pages.next() {
                reports.push(print_page(page, index + 1, survey, fitted, press)?);
            }
            Ok(())
        })?;
        if round.is_empty() || surveys.len() == wanted.len() {
            break;
        }
    }
    for warning in reader.warnings() {
        press.warn(warning);
    }
    Ok(reports)
}

/// Measures these pages, or as many of them as seem to be far over the paper limit.
///
/// That is no reason to refuse them yet, because their blank stretches will cost no paper.
fn survey_ahead(
    reader: &mut dyn Reader,
    pages: &[usize],
    press: &Press,
) -> Result<Vec<Survey>, Error> {
    let metres = press.limits.paper_metres;
    let mut mm_left = MEASURED_LIMITS * metres * 1000.0;
    let mut surveys = Vec::new();
    let outcome = reader.visit(pages, &mut |page| {
        let survey = page.survey()?;
        mm_left -= least_length_mm(&survey, press.head);
        surveys.push(survey);
        // Returning an error is the only way to end a visit early.
        if mm_left < 0.0 {
            return Err(Error::PaperLimit(metres));
        }
        Ok(())
    });
    if mm_left < 0.0 {
        return Ok(surveys);
    }
    outcome.map(|()| surveys)
}

/// A scaling or a turn that a person asked for is carried out as asked, so it leaves nothing to lay
/// out.
fn layout_of(survey: &Survey, options: &Options) -> Layout {
    let is_dictated = options.scaling != Scaling::Auto
        || options.orientation != Orientation::Portrait
        || survey.is_turned_on_request;
    if is_dictated {
        Layout::Page
    } else {
        options.layout
    }
}

fn print_page(
    page: &mut dyn SourcePage,
    number: usize,
    survey: &Survey,
    fitted: &Fitted,
    press: &mut Press,
) -> Result<Report, Error> {
    press.check_length(fitted)?;
    let layout = layout_of(survey, press.options);
    if layout == Layout::Text
        && let Some(regions) = transcribe::print(page, number, survey, press)?
    {
        return Ok(Report::laid_out(
            number,
            "`layout=text` was asked for",
            regions,
            true,
        ));
    }
    let sizes = Sizes::on(press.head);
    let known_text = survey.text.filter(|_| !survey.has_large_picture);
    let text_size = known_text.map(|text| capital_mm(text.points) * fitted.scale);
    let needs_a_look = match layout {
        Layout::Flow => true,
        Layout::Page => {
            text_size.is_none()
                && fitted.scale < NEARLY_TRUE_SIZE
                && !press.has_warned_of_small_text()
        }
        Layout::Auto | Layout::Strips | Layout::Text => {
            let reads_well = text_size.is_some_and(|size| size >= sizes.least);
            let is_upright =
                known_text.is_some_and(|text| text.turn == Turn::None) || fitted.is_made_for_roll;
            let prints_well = reads_well && is_upright && fitted.scale >= NEARLY_TRUE_SIZE;
            !fitted.is_dot_for_dot && !prints_well
        }
    };
    let has_series = Series::are_possible(survey, press.options);
    let is_captured = (needs_a_look || has_series || may_hide_codes(survey, fitted, press.head))
        && !survey.is_photograph;
    let mut whole = WholePage {
        capture: is_captured.then(|| Capture::new(page, survey)).flatten(),
        page,
        number,
        survey,
        fitted,
        rearranges: layout != Layout::Page,
        text_size,
        has_label: false,
        series: Vec::new(),
        plain_shading: Vec::new(),
    };
    let mut is_first = needs_a_look;
    while (is_first || has_series)
        && let Some(capture) = &mut whole.capture
        && let Some(section) = capture.next_analysed(whole.page)?
    {
        let (flow, analysed) = (section.flow(press.head), &section.analysis.page);
        if std::mem::take(&mut is_first) {
            let why = match layout {
                Layout::Page => None,
                Layout::Flow => flow
                    .has_content(analysed)
                    .then_some("`layout=flow` was asked for"),
                _ => flow.why_needed(analysed, fitted.scale, fitted.is_made_for_roll),
            };
            if let Some(why) = why {
                return print_laid_out(whole.page, number, survey, capture, section, why, press);
            }
            let found = flow.smallest_text(analysed, fitted.scale);
            whole.text_size = if section.analysis.scan.drawings.is_empty() {
                text_size.or(found)
            } else {
                found
            };
            whole.has_label = section
                .analysis
                .scan
                .codes
                .iter()
                .any(|code| code.is_on_label);
        }
        whole.plain_shading.extend(section.plain_shading());
        whole
            .series
            .push(Series::find(whole.page, survey, &section, press.options));
    }
    whole.print(press)?;
    let why = match layout {
        Layout::Page if layout != press.options.layout => "a scaling or a turn was asked for",
        Layout::Page => "`layout=page` was asked for",
        _ if survey.is_photograph => "it is a photograph",
        _ => "layout would not make it easier to read",
    };
    Ok(Report::scaled(number, why, survey, fitted))
}

/// Whether a page may have codes that are too fine to be found in the head's dots.
fn may_hide_codes(survey: &Survey, fitted: &Fitted, head: &Head) -> bool {
    let dot_on_page = head.dot_width_mm.max(head.dot_height_mm) / fitted.scale;
    !survey.is_only_text
        && NEARLY_TRUE_SIZE * dot_on_page > survey.pixel_mm.unwrap_or(0.0).max(CODE_PIXEL_MM)
}

/// Prints every section of a page that is laid out for this reason.
fn print_laid_out(
    page: &mut dyn SourcePage,
    number: usize,
    survey: &Survey,
    capture: &mut Capture,
    first: Section,
    why: &'static str,
    press: &mut Press,
) -> Result<Report, Error> {
    let (head, options) = (*press.head, press.options);
    let manner = match options.layout {
        Layout::Flow => Manner::Apart,
        Layout::Strips => Manner::Strips,
        _ => Manner::Auto,
    };
    let (mut smallest, mut failures, mut regions) = (Vec::new(), Vec::new(), Vec::new());
    let (mut is_changed, mut has_alike) = (false, false);
    press.print_laid_out(first.analysis.scan.is_noisy, |out| {
        let mut section = first;
        loop {
            let strip = section.lay_out(&head, manner, &mut regions);
            is_changed |= !strip.is_one_upright_piece();
            smallest.extend(strip.smallest_text);
            let series = Series::find(page, survey, &section, options);
            has_alike |= series.has_alike;
            failures.extend(series.paint_strip(&strip, &section.analysis.scan, &head, out)?);
            // Only one section is in memory at a time.
            drop((section, strip));
            let Some(next) = capture.next_analysed(page)? else {
                return Ok(());
            };
            for _ in 0..(Sizes::on(&head).aim / head.dot_height_mm) as usize {
                out(&vec![0; head.dots])?;
            }
            section = next;
        }
    })?;
    press.warn_of_codes(number, &failures, ASK_FOR_SMALLER_CODE);
    let smallest = smallest.into_iter().reduce(f64::min);
    press.warn_if_illegible(number, smallest, ASK_FOR_LARGER);
    if has_alike {
        press.warn(Warning::ColoursAlike(number));
    }
    Ok(Report::laid_out(number, why, regions, is_changed))
}
