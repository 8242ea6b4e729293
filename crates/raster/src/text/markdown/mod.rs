//! Markdown, as a ticket. Nothing outside the document is ever read.

mod blocks;
mod codes;
mod html;
pub(crate) mod placeholders;
mod source;

use dotline_reflow::Align;
use pulldown_cmark::{Alignment, CodeBlockKind, Event, HeadingLevel, Tag, TagEnd};

use super::table::CellText;
use super::typeset::Typesetter;
use super::{Size, Span, Style, plain};
use crate::document::press::Press;
use crate::{Error, Warning, text};
use blocks::Blocks;
use html::{Element, Piece};

/// After the fence of a block of code, these name a language. Any other words there are printed.
const LANGUAGES: &str = "bash c code code128 console cpp css csv diff go html ini java javascript js \
                         json log markdown md none php plain plaintext powershell py python qr ruby \
                         rust sh shell sql text toml ts txt typescript xml yaml yml";
/// How much of what is hidden a warning quotes, in characters.
const QUOTED_CHARACTERS: usize = 40;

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

/// A link that is open.
#[derive(Default)]
struct Link {
    address: String,
    title: String,
    /// Its text so far.
    text: String,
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
    links: Vec<Link>,
    has_hidden_words: bool,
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
            has_hidden_words: false,
            table: None,
        }
    }

    fn read(&mut self, source: &str) -> Result<(), Error> {
        let source = source::prepare(source);
        if let Some(comment) = source::comment(&source) {
            self.hide(&comment);
        }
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
                Event::Start(Tag::Image {
                    dest_url, title, ..
                }) => {
                    self.hide(&title);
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
            Tag::Link {
                dest_url, title, ..
            } => self.links.push(Link {
                address: dest_url.to_string(),
                title: title.to_string(),
                text: String::new(),
            }),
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
                let link = self.links.pop().unwrap_or_default();
                if link.address.starts_with('#') {
                    self.hide(&link.address);
                } else if !link.address.is_empty() && link.address != link.text {
                    self.text(&format!(" ({})", link.address));
                }
                if !link.title.is_empty() {
                    self.text(&format!(" \"{}\"", link.title));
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
        if let Some(link) = self.links.last_mut() {
            link.text.push_str(&text);
        }
        let text = text::clean(&self.filled(&text));
        let style = Style {
            is_bold: self.depths.bold > 0,
            is_underlined: self.depths.underline > 0,
            is_struck_out: self.depths.strike_out > 0,
        };
        self.spans.push(Span { text, style });
    }

    fn filled(&self, text: &str) -> String {
        placeholders::fill(text, &self.blocks.typesetter.press.options.facts)
    }

    /// Warns of the first words on a page that are written, and by Markdown's rules not printed.
    fn hide(&mut self, written: &str) {
        if !self.has_hidden_words && written.contains(char::is_alphanumeric) {
            self.has_hidden_words = true;
            let written = source::as_written(written);
            let start = written.chars().take(QUOTED_CHARACTERS).collect();
            let press = &mut self.blocks.typesetter.press;
            press.warn(Warning::HiddenWords(start));
        }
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
                Piece::Hidden(source) => self.hide(source),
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
        let info = match kind {
            CodeBlockKind::Fenced(info) => info.trim(),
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
        let (first_word, rest) = info.split_once(' ').unwrap_or((info, ""));
        let language = first_word.to_ascii_lowercase();
        let words = match &*language {
            "qr" | "code128" => rest,
            _ if LANGUAGES.split(' ').any(|known| known == info) => "",
            _ => info,
        };
        self.text(words);
        self.end_line()?;
        let code = &self.filled(code);
        let data = code.trim_end_matches('\n');
        match &*language {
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
            Event::Text(part) | Event::Code(part) | Event::Html(part) | Event::InlineHtml(part) => {
                text.push_str(&part);
            }
            _ => {}
        }
    }
    text
}
