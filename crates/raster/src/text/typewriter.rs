//! Lines to the commands for the printer's own characters.

use super::{Line, Size, Style, has_right_to_left, is_formatting};
use crate::driver::Setup;
use crate::driver::text::Cell;
use crate::options::TextMode;
use crate::{Error, Options};

/// Commands that print something, and leave every setting of the printer as they found it. A job
/// can therefore stop, or start again, between any two of them.
#[derive(Clone)]
pub(crate) struct Typed {
    pub commands: Vec<u8>,
    /// The rows by which the paper advances.
    pub rows: u32,
}

/// A printer's own characters, as one job may use them.
#[derive(Clone, Copy)]
pub(crate) struct Typewriter {
    setup: Setup,
    /// Text that the printer cannot print by itself may be drawn.
    pub may_draw_text: bool,
}

impl Typewriter {
    /// Returns `None` if the printer has no characters that dotline uses.
    pub fn new(setup: Setup, options: &Options) -> Option<Self> {
        setup.text().character(&setup, 'A').map(|_| Self {
            setup,
            may_draw_text: options.text != TextMode::Native && setup.carries_graphics(),
        })
    }

    pub fn columns(&self) -> usize {
        self.setup.text().text_columns(&self.setup)
    }

    pub fn cell(&self) -> Cell {
        self.setup.text().cell(&self.setup)
    }

    /// The rows from one line to the next.
    pub fn pitch(&self) -> usize {
        self.setup.text().text_line_rows(&self.setup) as usize
    }

    pub fn carries_graphics(&self) -> bool {
        self.setup.carries_graphics()
    }

    pub fn has(&self, c: char) -> bool {
        is_formatting(c) || self.code(c, 0).is_some()
    }

    pub fn has_size(&self, size: Size) -> bool {
        self.setup.text().size(&self.setup, size).is_some()
    }

    pub fn has_style(&self, style: Style) -> bool {
        let language = self.setup.text();
        !style.is_struck_out
            && (!style.is_bold || language.bold(true).is_some())
            && (!style.is_underlined || language.underline(true).is_some())
    }

    /// A code page that has `c`, and its code there. The `current` page saves a command.
    fn code(&self, c: char, current: usize) -> Option<(usize, u8)> {
        let (setup, language) = (&self.setup, self.setup.text());
        let pages = language.other_code_pages(setup);
        let on_page = |page: usize| match page {
            0 => Some((0, language.character(setup, c)?)),
            _ if c.is_ascii() => Some((page, language.character(setup, c)?)),
            _ => Some((page, (pages[page - 1].code)(c)?)),
        };
        on_page(current).or_else(|| (0..=pages.len()).find_map(on_page))
    }

    pub fn blank_line(&self) -> Typed {
        Typed {
            commands: self.setup.text().text_line(&self.setup, &[]),
            rows: self.pitch() as u32,
        }
    }

    /// The commands for `line`, or `None` if it is to be drawn.
    ///
    /// Where text may not be drawn, a style or a size that the printer lacks is left out, and a
    /// character that it lacks is an error.
    pub fn line(&self, line: &Line) -> Result<Option<Typed>, Error> {
        let (setup, language) = (&self.setup, self.setup.text());
        let spans = || line.fields.iter().flat_map(|field| &field.spans);
        let missing = spans().find_map(|span| span.text.chars().find(|&c| !self.has(c)));
        let size = language.size(setup, line.size);
        if self.may_draw_text {
            let is_exact =
                |span: &super::Span| self.has_style(span.style) && !has_right_to_left(&span.text);
            if missing.is_some() || size.is_none() || !spans().all(is_exact) {
                return Ok(None);
            }
        } else if let Some(c) = missing {
            let remedy = setup.graphics_remedy();
            let remedy = remedy.map_or("use text=auto", |(_, remedy)| remedy);
            return Err(Error::Unable(format!(
                "the {} has no character {c:?}; {remedy} to have such a text drawn",
                setup.model.id
            )));
        }
        let (mut codes, mut rows) = (Vec::new(), self.pitch());
        let mut back_to_normal = None;
        if let Some(size) = size.filter(|_| line.size != Size::NORMAL) {
            codes = size;
            rows = rows.max(self.cell().rows * line.size.tall);
            back_to_normal = language.size(setup, Size::NORMAL);
        }
        self.write_fields(line, &mut codes);
        let mut commands = language.text_line(setup, &codes);
        commands.extend(back_to_normal.unwrap_or_default());
        Ok(Some(Typed {
            commands,
            rows: rows as u32,
        }))
    }

    /// A line's commands for the printer's smaller font, if it has one.
    pub fn in_small_font(&self, line: Typed) -> Option<Typed> {
        let font = |is_small| self.setup.text().small_font(is_small);
        let commands = [font(true)?, line.commands, font(false)?].concat();
        Some(Typed { commands, ..line })
    }

    fn write_fields(&self, line: &Line, out: &mut Vec<u8>) {
        let language = self.setup.text();
        let pages = language.other_code_pages(&self.setup);
        let select = |page: usize| {
            let number = page.checked_sub(1).map_or(0, |other| pages[other].number);
            language.select_code_page(number)
        };
        let (mut column, mut page) = (0, 0);
        for field in &line.fields {
            while column < field.column {
                out.push(b' ');
                column += 1;
            }
            let mut style = Style::default();
            for span in &field.spans {
                self.change_style(&mut style, span.style, out);
                for c in span.text.chars() {
                    let Some((its_page, code)) = self.code(c, page) else {
                        continue;
                    };
                    if its_page != page {
                        page = its_page;
                        out.extend(select(page));
                    }
                    out.push(code);
                    column += 1;
                }
            }
            self.change_style(&mut style, Style::default(), out);
        }
        if page != 0 {
            out.extend(select(0));
        }
    }

    fn change_style(&self, style: &mut Style, wanted: Style, out: &mut Vec<u8>) {
        let language = self.setup.text();
        if wanted.is_bold != style.is_bold {
            out.extend(language.bold(wanted.is_bold).unwrap_or_default());
        }
        if wanted.is_underlined != style.is_underlined {
            out.extend(language.underline(wanted.is_underlined).unwrap_or_default());
        }
        *style = wanted;
    }

    /// The printer's own Code 128 of printable ASCII, with its text, if it has one that fits.
    pub fn code_128(&self, data: &str, height_mm: f64) -> Option<Typed> {
        let rows = u8::try_from(self.setup.rows(height_mm)).ok()?;
        self.setup.text().code_128(&self.setup, data, rows)
    }
}
