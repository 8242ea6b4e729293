//! Takes the pages of one reader through analysis, layout and painting.

use dotline_reflow::{Analysis, Flow, NEARLY_TRUE_SIZE, Sizes, Turn, analyse, capital_mm, paint};

use super::capture::Capture;
use super::fit::fit;
use super::press::Press;
use super::remedy::{ASK_FOR_LARGER, ASK_FOR_SMALLER_CODE};
use super::survey::Survey;
use super::view::Fitted;
use super::whole::WholePage;
use crate::options::{Layout, Orientation, Scaling};
use crate::read::{Reader, SourcePage};
use crate::text::transcribe;
use crate::{Error, Head, Options, Warning};

/// Codes are found well in pixels of this size.
const CODE_PIXEL_MM: f64 = 0.125;

/// Prints the wanted pages. Returns those that layout changed, counted from 0.
pub(crate) fn print(reader: &mut dyn Reader, press: &mut Press) -> Result<Vec<usize>, Error> {
    let total = reader.page_count();
    let is_wanted =
        |index: &usize| u32::try_from(index + 1).is_ok_and(|page| press.options.wants_page(page));
    let wanted: Vec<usize> = (0..total).filter(is_wanted).collect();
    if wanted.is_empty() && total > 0 {
        press.warn(Warning::NoPageInRange(total));
    }
    // Pages of one size share one scale, so all are measured before the first is painted.
    let mut surveys = Vec::new();
    reader.visit(&wanted, &mut |page| {
        surveys.push(page.survey()?);
        Ok(())
    })?;
    let fits = fit(&surveys, press.head, press.options.scaling);
    let mut pages = wanted.iter().zip(&surveys).zip(&fits);
    let mut changed = Vec::new();
    reader.visit(&wanted, &mut |page| {
        if let Some(((&index, survey), fitted)) = pages.next()
            && print_page(page, index + 1, survey, fitted, press)?
        {
            changed.push(index);
        }
        Ok(())
    })?;
    for warning in reader.warnings() {
        press.warn(warning);
    }
    Ok(changed)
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

/// Tells whether layout did more to the page than crop and scale it.
fn print_page(
    page: &mut dyn SourcePage,
    number: usize,
    survey: &Survey,
    fitted: &Fitted,
    press: &mut Press,
) -> Result<bool, Error> {
    press.check_length(fitted)?;
    let layout = layout_of(survey, press.options);
    if layout == Layout::Text && transcribe::print(page, number, survey, press)? {
        return Ok(true);
    }
    let sizes = Sizes::on(press.head);
    let known_text = survey.text.filter(|_| !survey.has_large_picture);
    let mut text_size = known_text.map(|text| capital_mm(text.points) * fitted.scale);
    let needs_a_look = match layout {
        Layout::Flow => true,
        Layout::Page => {
            text_size.is_none()
                && fitted.scale < NEARLY_TRUE_SIZE
                && !press.has_warned_of_small_text()
        }
        Layout::Auto | Layout::Text => {
            let reads_well = text_size.is_some_and(|size| size >= sizes.least);
            let is_upright =
                known_text.is_some_and(|text| text.turn == Turn::None) || fitted.is_made_for_roll;
            let prints_well = reads_well && is_upright && fitted.scale >= NEARLY_TRUE_SIZE;
            !fitted.is_dot_for_dot && !prints_well
        }
    };
    let is_captured =
        (needs_a_look || may_hide_codes(survey, fitted, press.head)) && !survey.is_photograph;
    let mut capture = is_captured.then(|| Capture::new(page, survey)).flatten();
    let mut has_label = false;
    if needs_a_look
        && let Some(capture) = &mut capture
        && let Some(first) = capture.next_section(page)?.map(analyse)
    {
        let flow = Flow {
            head: *press.head,
            pixel_mm: capture.pixel_mm() / first.zoom,
        };
        let lays_out = match layout {
            Layout::Page => false,
            Layout::Flow => flow.has_content(&first.page),
            Layout::Auto | Layout::Text => {
                flow.is_needed(&first.page, fitted.scale, fitted.is_made_for_roll)
            }
        };
        if lays_out {
            return print_laid_out(page, number, capture, first, layout, press);
        }
        text_size = text_size.or(flow.text_size(&first.page, fitted.scale));
        has_label = first.scan.codes.iter().any(|code| code.is_on_label);
    }
    let whole = WholePage {
        page,
        number,
        survey,
        fitted,
        rearranges: layout != Layout::Page,
        capture,
        text_size,
        has_label,
    };
    whole.print(press)?;
    Ok(false)
}

/// Whether a page may have codes that are too fine to be found in the head's dots.
fn may_hide_codes(survey: &Survey, fitted: &Fitted, head: &Head) -> bool {
    let dot_on_page = head.dot_width_mm.max(head.dot_height_mm) / fitted.scale;
    !survey.is_only_text
        && NEARLY_TRUE_SIZE * dot_on_page > survey.pixel_mm.unwrap_or(0.0).max(CODE_PIXEL_MM)
}

/// Prints every section of a page, and tells whether any was taken apart or turned.
fn print_laid_out(
    page: &mut dyn SourcePage,
    number: usize,
    capture: &mut Capture,
    first: Analysis,
    layout: Layout,
    press: &mut Press,
) -> Result<bool, Error> {
    let head = *press.head;
    let pixel_mm = capture.pixel_mm();
    let (mut smallest, mut failures) = (Vec::new(), Vec::new());
    let mut is_changed = false;
    press.print_laid_out(first.scan.is_noisy, |out| {
        let mut section = first;
        loop {
            let flow = Flow {
                head,
                pixel_mm: pixel_mm / section.zoom,
            };
            let strip = flow.lay_out(&section.page, layout == Layout::Flow);
            is_changed |= !strip.is_one_upright_piece();
            smallest.extend(strip.smallest_text);
            failures.extend(paint(&strip, &section.scan, &head, out)?);
            // Only one section is in memory at a time.
            drop((section, strip));
            let source = loop {
                match capture.next_section(page)? {
                    Some(source) if source.greys.is_flat() => {}
                    Some(source) => break source,
                    None => return Ok(()),
                }
            };
            for _ in 0..(Sizes::on(&head).aim / head.dot_height_mm) as usize {
                out(&vec![0; head.dots])?;
            }
            section = analyse(source);
        }
    })?;
    press.warn_of_codes(number, &failures, ASK_FOR_SMALLER_CODE);
    let smallest = smallest.into_iter().reduce(f64::min);
    press.warn_if_illegible(number, smallest, ASK_FOR_LARGER);
    Ok(is_changed)
}
