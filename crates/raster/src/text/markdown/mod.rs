//! Markdown, as a ticket. Nothing outside the document is ever read.

mod blocks;
mod codes;
mod html;
mod source;

use dotline_reflow::Align;
use pulldown_cmark::{Alignment, CodeBlockKind, Event, HeadingLevel, Tag, TagEnd};

use super::typeset::Typesetter;
use super::{Size, Span, Style, plain};
use crate::document::press::Press;
use crate::{Error, Warning, text};
use blocks::{Blocks, CellText};
use html::{Element, Piece};

pub(crate) fn print(source: &str, columns: usize, press: &mut Press) -> Result<(), Error> {
    if plain::is_sideways(press) {
        return Err(Error::Unable(
            "Markdown is set for the width of the roll and cannot run along it; leave \
             `orientation-requested` out"
                .into(),
        ));
    }
    let pages = plain::wanted_pages(source, press);
    let mut typesetter = Typesetter::new(press, columns);
    for page in pages {
        typesetter.page(|typesetter| Reader::new(typesetter).read(page))?;
    }
    Ok(())
}

/// How many of the open elements ask for each style.
#[derive(Default)]
struct Depths {
    bold: usize,
    underline: usize,
    strike_out: usize,
}

#[derive(Default)]
struct TableText {
    aligns: Vec<Option<Align>>,
    rows: Vec<Vec<CellText>>,
    /// The pictures in its cells, which follow it.
    pictures: Vec<String>,
}

/// Follows the parser's events, and gathers them into blocks.
struct Reader<'t, 'p, 'a> {
    blocks: Blocks<'t, 'p, 'a>,
    /// The text since the last line break.
    spans: Vec<Span>,
    /// The cells of all text before that.
    cells: usize,
    depths: Depths,
    size: Size,
    /// The alignment that each open HTML division has.
    aligns: Vec<Option<Align>>,
    /// The text that is being read was indented inside a division.
    is_indented: bool,
    /// The address of each open link, and its text so far.
    links: Vec<(String, String)>,
    table: Option<TableText>,
}

impl<'t, 'p, 'a> Reader<'t, 'p, 'a> {
    fn new(typesetter: &'t mut Typesetter<'p, 'a>) -> Self {
        Self {
            blocks: Blocks::new(typesetter),
            spans: Vec::new(),
            cells: 0,
            depths: Depths::default(),
            size: Size::NORMAL,
            aligns: Vec::new(),
            is_indented: false,
            links: Vec::new(),
            table: None,
        }
    }

    fn read(&mut self, source: &str) -> Result<(), Error> {
        let source = source::prepare(source);
        let mut markers = source::item_markers(&source).into_iter();
        let mut events = source::parser(&source).into_offset_iter();
        let mut is_below_rule = false;
        while let Some((event, place)) = events.next() {
            if matches!(&event, Event::Start(tag) if is_block(tag)) {
                self.end_line()?;
                // A rule parts two blocks well enough.
                if !std::mem::take(&mut is_below_rule) && follows_blank_line(&source, place.start) {
                    self.blocks.typesetter.gap();
                }
            }
            let inner = events.by_ref().map(|(event, _)| event);
            match event {
                Event::Start(Tag::CodeBlock(kind)) => self.code_block(&kind, &content(inner))?,
                Event::Start(Tag::HtmlBlock) => {
                    self.html(&content(inner))?;
                    self.end_line()?;
                }
                Event::Start(Tag::Image { dest_url, .. }) => {
                    self.image(&dest_url, &content(inner))?
                }
                Event::Start(Tag::Heading { .. }) | Event::End(TagEnd::Heading(_))
                    if source::is_own_line(&source[place.clone()]) =>
                {
                    self.end_line()?
                }
                Event::Start(Tag::Item) => {
                    let marker = markers.next().unwrap_or_default();
                    self.blocks.enter_item(marker + " ");
                }
                Event::Start(tag) => self.start(tag),
                Event::End(tag) => self.end(tag)?,
                Event::Text(text) | Event::Code(text) => self.text(&text),
                Event::InlineHtml(html) => self.html(&html)?,
                // A ticket's lines are meant as they are written.
                Event::SoftBreak | Event::HardBreak => self.end_line()?,
                Event::Rule => {
                    self.end_line()?;
                    self.blocks.rule()?;
                    is_below_rule = true;
                }
                Event::TaskListMarker(is_done) => {
                    self.text(if is_done { "[x] " } else { "[\u{a0}] " });
                }
                _ => {}
            }
        }
        self.end_line()
    }

    fn start(&mut self, tag: Tag) {
        match tag {
            Tag::Heading { level, .. } => match level {
                HeadingLevel::H1 => self.size = Size::LARGE,
                HeadingLevel::H2 => self.size = Size::TALL,
                _ => self.open(Element::Bold),
            },
            Tag::BlockQuote(_) => self.blocks.enter_quotation(),
            Tag::Table(aligns) => {
                let align = |align| match align {
                    Alignment::None => None,
                    Alignment::Left => Some(Align::Left),
                    Alignment::Center => Some(Align::Centre),
                    Alignment::Right => Some(Align::Right),
                };
                self.table = Some(TableText {
                    aligns: aligns.into_iter().map(align).collect(),
                    ..TableText::default()
                });
            }
            Tag::TableHead | Tag::TableRow => {
                if let Some(table) = &mut self.table {
                    table.rows.push(Vec::new());
                }
            }
            Tag::TableCell => {
                if let Some(row) = self.table.as_mut().and_then(|table| table.rows.last_mut()) {
                    row.push(Vec::new());
                }
            }
            Tag::Strong => self.open(Element::Bold),
            Tag::Emphasis => self.open(Element::Underline),
            Tag::Strikethrough => self.open(Element::StrikeOut),
            Tag::Link { dest_url, .. } => self.links.push((dest_url.to_string(), String::new())),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) -> Result<(), Error> {
        match tag {
            TagEnd::Paragraph | TagEnd::TableCell => self.end_line()?,
            TagEnd::Heading(level) => {
                self.end_line()?;
                self.size = Size::NORMAL;
                if level > HeadingLevel::H2 {
                    self.close(Element::Bold);
                }
            }
            TagEnd::BlockQuote(_) | TagEnd::Item => {
                self.end_line()?;
                self.blocks.leave()?;
            }
            TagEnd::Table => {
                let table = self.table.take().unwrap_or_default();
                self.blocks.table(&table.aligns, &table.rows)?;
                for url in table.pictures {
                    self.blocks.picture(&url)?;
                }
            }
            TagEnd::Strong => self.close(Element::Bold),
            TagEnd::Emphasis => self.close(Element::Underline),
            TagEnd::Strikethrough => self.close(Element::StrikeOut),
            TagEnd::Link => {
                // Paper cannot be clicked, so the address follows its text.
                let (address, text) = self.links.pop().unwrap_or_default();
                if !address.is_empty() && !address.starts_with('#') && address != text {
                    self.text(&format!(" ({address})"));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, element: Element) {
        match element {
            Element::Bold => self.depths.bold += 1,
            Element::Underline => self.depths.underline += 1,
            Element::StrikeOut => {
                self.mark_strike_out();
                self.depths.strike_out += 1;
            }
            Element::Division(align) => self.aligns.push(align.or(self.align())),
        }
    }

    fn close(&mut self, element: Element) {
        let lower = |depth: &mut usize| *depth = depth.saturating_sub(1);
        match element {
            Element::Bold => lower(&mut self.depths.bold),
            Element::Underline => lower(&mut self.depths.underline),
            Element::StrikeOut => {
                lower(&mut self.depths.strike_out);
                self.mark_strike_out();
            }
            Element::Division(_) => _ = self.aligns.pop(),
        }
    }

    /// Without its stroke, a cancelled price would read as a valid one.
    fn mark_strike_out(&mut self) {
        if !self.blocks.typesetter.may_draw_text() {
            self.text("--");
        }
    }

    fn align(&self) -> Option<Align> {
        self.aligns.last().copied().flatten()
    }

    fn text(&mut self, text: &str) {
        let text = source::as_written(text);
        let text = text::clean(&text.replace(['\t', '\n', '\u{2028}', '\u{2029}'], " "));
        if let Some((_, of_link)) = self.links.last_mut() {
            of_link.push_str(&text);
        }
        let style = Style {
            is_bold: self.depths.bold > 0,
            is_underlined: self.depths.underline > 0,
            is_struck_out: self.depths.strike_out > 0,
        };
        self.spans.push(Span { text, style });
    }

    /// Prints the waiting text, or adds it to its table's cell.
    fn end_line(&mut self) -> Result<(), Error> {
        let spans = std::mem::take(&mut self.spans);
        self.cells += spans
            .iter()
            .map(|span| text::width(span.text.trim()))
            .sum::<usize>();
        let typesetter = &self.blocks.typesetter;
        typesetter.check_lines(self.cells / typesetter.grid().columns)?;
        let Some(table) = &mut self.table else {
            return self.blocks.paragraph(&spans, self.size, self.align());
        };
        if let Some(cell) = table.rows.last_mut().and_then(|row| row.last_mut()) {
            cell.push(spans);
        }
        Ok(())
    }

    fn html(&mut self, html: &str) -> Result<(), Error> {
        for piece in html::pieces(html) {
            if let Piece::Start(Element::Division(_)) | Piece::End(Element::Division(_)) = piece {
                self.end_line()?;
            }
            match piece {
                Piece::Text(text) => {
                    for (index, line) in text.split('\n').enumerate() {
                        if index > 0 {
                            self.end_line()?;
                        }
                        self.text(line);
                    }
                }
                Piece::Unknown(tag) => {
                    if tag.starts_with("</") || tag.starts_with("<img") {
                        self.blocks.typesetter.press.warn(Warning::PrintedAsSource {
                            format: "HTML in places",
                            remedy: "write those as Markdown",
                        });
                    }
                    self.text(tag);
                }
                Piece::Start(element) => self.open(element),
                Piece::End(element) => self.close(element),
                Piece::LineBreak => self.end_line()?,
                Piece::Rule => {
                    self.end_line()?;
                    self.blocks.rule()?;
                }
            }
        }
        Ok(())
    }

    fn code_block(&mut self, kind: &CodeBlockKind, code: &str) -> Result<(), Error> {
        let code = &source::as_written(code);
        let language = match kind {
            CodeBlockKind::Fenced(info) => info.split(' ').next().unwrap_or_default(),
            // What a division holds is often indented, and is no code.
            CodeBlockKind::Indented if !self.aligns.is_empty() && !self.is_indented => {
                let lines: Vec<&str> = code.lines().map(str::trim_start).collect();
                self.is_indented = true;
                self.read(&lines.join("\n"))?;
                self.is_indented = false;
                return Ok(());
            }
            CodeBlockKind::Indented => "",
        };
        let data = code.trim_end_matches('\n');
        match &*language.to_ascii_lowercase() {
            "qr" => codes::print_qr(data, self.blocks.typesetter),
            "code128" => codes::print_code_128(data, self.blocks.typesetter),
            _ => self.blocks.code(code),
        }
    }

    /// A picture stands on lines of its own. Its description prints only if it cannot.
    fn image(&mut self, url: &str, description: &str) -> Result<(), Error> {
        if let Some(table) = &mut self.table {
            table.pictures.push(url.into());
        } else {
            self.end_line()?;
            if self.blocks.picture(url)? {
                return Ok(());
            }
        }
        if !description.is_empty() {
            self.text(&format!("[{description}]"));
        }
        Ok(())
    }
}

fn is_block(tag: &Tag) -> bool {
    matches!(
        tag,
        Tag::Paragraph
            | Tag::Heading { .. }
            | Tag::BlockQuote(_)
            | Tag::CodeBlock(_)
            | Tag::HtmlBlock
            | Tag::Item
            | Tag::Table(_)
    )
}

/// Whether only indents and quotation marks stand between a blank line and `at`.
fn follows_blank_line(source: &str, at: usize) -> bool {
    let is_margin = |byte: &&u8| matches!(byte, b' ' | b'\t' | b'>' | b'\n');
    // No line of a ticket has a longer margin, and a longer search could be made very slow.
    let before = source.as_bytes()[..at].iter().rev().take(200);
    before
        .take_while(is_margin)
        .filter(|&&byte| byte == b'\n')
        .count()
        >= 2
}

/// The text of the element that has just started, up to its end.
fn content<'e>(events: impl Iterator<Item = Event<'e>>) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for event in events {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) if depth == 0 => break,
            Event::End(_) => depth -= 1,
            Event::Text(part) | Event::Code(part) | Event::Html(part) => text.push_str(&part),
            _ => {}
        }
    }
    text
}
