//! Follows a document's elements as an Epson does: a setting holds until another one changes it.

use roxmltree::Node;

use super::codes::{self, Barcode, Symbol};
use super::item::{Item, Look, Pulse, Rule, Run, TextLine, USUAL_SPACING};
use super::picture::Picture;
use super::xml::{Element, children};
use crate::text::typeset::Align;
use crate::{Error, text};

/// A document's lines are held in memory, and so many of them are far more than any roll takes.
const MOST_ITEMS: usize = 100_000;
/// The most beeps of one `sound` element. `repeat="0"` means "until someone comes", which other
/// buzzers cannot do, so it gives this many too.
const MOST_BEEPS: usize = 9;
const WIDEST: usize = 65_535;

const ALIGNS: &[(&str, Align)] = &[
    ("left", Align::Left),
    ("center", Align::Centre),
    ("right", Align::Right),
];
/// Each font's name, and whether it is one of the small fonts.
const FONTS: &[(&str, bool)] = &[
    ("font_a", false),
    ("font_b", true),
    ("font_c", true),
    ("font_d", true),
    ("font_e", true),
    ("special_a", false),
    ("special_b", true),
];
/// Each colour's name, and whether it leaves ink. All ink prints in one colour.
const COLOURS: &[(&str, bool)] = &[
    ("none", false),
    ("color_1", true),
    ("color_2", true),
    ("color_3", true),
    ("color_4", true),
];

pub(super) fn read(root: Node) -> Result<Vec<Item>, Error> {
    Element(root).allow("force")?;
    let mut reader = Reader {
        items: Vec::new(),
        line: None,
        x: None,
        look: Look::default(),
        has_ink: true,
        align: Align::Left,
        is_upside_down: false,
        spacing: USUAL_SPACING,
    };
    for node in children(root)? {
        reader.element(&Element(node))?;
    }
    reader.end_line();
    Ok(reader.items)
}

struct Reader {
    items: Vec<Item>,
    /// The line that has characters and no end yet.
    line: Option<TextLine>,
    /// Where the next characters start.
    x: Option<usize>,
    look: Look,
    has_ink: bool,
    align: Align,
    is_upside_down: bool,
    spacing: usize,
}

impl Reader {
    fn element(&mut self, element: &Element) -> Result<(), Error> {
        let content = element.text()?;
        let has_content = matches!(
            element.name(),
            "text" | "image" | "barcode" | "symbol" | "command"
        );
        if !has_content && !content.trim().is_empty() {
            return Err(element.refuse("with text, which would not be printed"));
        }
        self.settings(element)?;
        let item = match element.name() {
            "text" => return self.text(element, &content),
            "feed" => return self.feed(element),
            "image" => {
                element.allow("width height color align mode")?;
                let mut picture = Picture::read(element, &content)?;
                if element.keyword("color", COLOURS)? == Some(false) {
                    picture.greys.greys.fill(0);
                }
                Item::Picture(picture, self.align)
            }
            "barcode" => {
                element.allow("type hri font width height align rotate")?;
                element.keyword("font", FONTS)?;
                let data = codes::unescape(&content);
                Item::Barcode(Barcode::read(element, data)?, self.align)
            }
            "symbol" => {
                element.allow("type level width height size align rotate")?;
                let data = codes::unescape(&content);
                Item::Symbol(Symbol::read(element, data)?, self.align)
            }
            "hline" => Item::Rule(rule(element)?),
            "cut" => cut(element)?,
            "pulse" => Item::Pulse(pulse(element)?),
            "sound" => Item::Sound(beeps(element)?),
            "command" => Item::Command(command(element, &content)?),
            _ => return Err(element.refuse("element, which dotline does not print")),
        };
        self.end_line();
        match (self.items.last_mut(), item) {
            // One command may be spread over several elements.
            (Some(Item::Command(earlier)), Item::Command(bytes)) => earlier.extend(bytes),
            (_, item) => self.items.push(item),
        }
        Ok(())
    }

    /// Takes the settings that several elements share.
    fn settings(&mut self, element: &Element) -> Result<(), Error> {
        set(&mut self.align, element.keyword("align", ALIGNS)?);
        set(&mut self.is_upside_down, element.switch("rotate")?);
        set(&mut self.spacing, element.number("linespc", 0..=255)?);
        Ok(())
    }

    fn text(&mut self, element: &Element, content: &str) -> Result<(), Error> {
        element.allow(
            "lang font smooth dw dh width height reverse ul em color x y align rotate linespc",
        )?;
        element.switch("smooth")?;
        // `y` matters only in page mode, which is refused, so its value is only checked.
        element.number("y", 0..=WIDEST)?;
        let doubled = |name| Ok::<_, Error>(element.switch(name)?.map(|is| 1 + usize::from(is)));
        let look = &mut self.look;
        let (wide, tall) = (doubled("dw")?, doubled("dh")?);
        set(
            &mut look.size.wide,
            element.number("width", 1..=8)?.or(wide),
        );
        set(
            &mut look.size.tall,
            element.number("height", 1..=8)?.or(tall),
        );
        set(&mut look.is_small, element.keyword("font", FONTS)?);
        set(&mut look.is_reversed, element.switch("reverse")?);
        set(&mut look.style.is_underlined, element.switch("ul")?);
        set(&mut look.style.is_bold, element.switch("em")?);
        set(&mut self.has_ink, element.keyword("color", COLOURS)?);
        self.x = element.number("x", 0..=WIDEST)?.or(self.x);
        for (index, part) in content.split('\n').enumerate() {
            if index > 0 {
                self.advance(self.spacing);
            }
            if self.items.len() > MOST_ITEMS {
                return Err(element.refuse("with more lines than any roll takes"));
            }
            self.write(part.trim_end_matches('\r'));
        }
        Ok(())
    }

    fn write(&mut self, characters: &str) {
        if characters.is_empty() {
            return;
        }
        let text = match self.has_ink {
            true => characters.into(),
            false => " ".repeat(text::width(characters)),
        };
        // A line keeps the alignment and the direction that it began with.
        let line = self.line.get_or_insert(TextLine {
            runs: Vec::new(),
            align: self.align,
            is_upside_down: self.is_upside_down,
            spacing: 0,
        });
        line.runs.push(Run {
            x: self.x.take(),
            text,
            look: self.look,
        });
    }

    fn feed(&mut self, element: &Element) -> Result<(), Error> {
        element.allow("unit line linespc pos")?;
        let (dots, lines) = (
            element.number("unit", 0..=255)?,
            element.number("line", 0..=255)?,
        );
        // These are places on a label. A roll has none, so the line only ends.
        let places = ["peeling", "cutting", "current_tof", "next_tof"].map(|word| (word, 0));
        let to_place = element.keyword("pos", &places)?;
        if let Some(dots) = dots.or(to_place) {
            self.advance(dots);
        }
        match lines {
            Some(0) => self.advance(0),
            Some(lines) => {
                self.advance(self.spacing);
                self.advance((lines - 1) * self.spacing);
            }
            None if dots.or(to_place).is_none() => self.advance(self.spacing),
            None => {}
        }
        Ok(())
    }

    /// Prints the present line, if there is one, and moves the paper on from its top.
    fn advance(&mut self, dots: usize) {
        self.x = None;
        match (self.line.take(), self.items.last_mut()) {
            (Some(mut line), _) => {
                line.spacing = dots;
                self.items.push(Item::Line(line));
            }
            (None, Some(Item::Feed(earlier))) => *earlier = earlier.saturating_add(dots),
            (None, _) if dots > 0 => self.items.push(Item::Feed(dots)),
            (None, _) => {}
        }
    }

    fn end_line(&mut self) {
        if self.line.is_some() {
            self.advance(self.spacing);
        }
    }
}

fn set<T>(setting: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *setting = value;
    }
}

fn rule(element: &Element) -> Result<Rule, Error> {
    element.allow("x1 x2 style")?;
    let end = |name| element.required(name, element.number(name, 0..=WIDEST)?);
    let (one, other) = (end("x1")?, end("x2")?);
    let style = element.value("style", |word| {
        let word = word.strip_prefix("line_").unwrap_or(word);
        let single = word.strip_suffix("_double");
        let thickness = match single.unwrap_or(word) {
            "thin" => 1,
            "medium" => 2,
            "thick" => 4,
            _ => return None,
        };
        Some((thickness, single.is_some()))
    })?;
    let (thickness, is_double) = style.unwrap_or((1, false));
    Ok(Rule {
        across: one.min(other)..one.max(other) + 1,
        thickness,
        is_double,
    })
}

/// Every kind of cut comes after the last line, so that nothing of a receipt stays on the roll.
fn cut(element: &Element) -> Result<Item, Error> {
    element.allow("type")?;
    element.value("type", |word| {
        let kind = word.strip_suffix("_fullcut").unwrap_or(word);
        matches!(kind, "feed" | "no_feed" | "reserve").then_some(())
    })?;
    Ok(Item::Cut)
}

fn pulse(element: &Element) -> Result<Pulse, Error> {
    element.allow("drawer time")?;
    let drawer = element.keyword("drawer", &[("drawer_1", false), ("drawer_2", true)])?;
    let time = element.value("time", |word| {
        let time = word.strip_prefix("pulse_")?.parse().ok();
        time.filter(|time| [100, 200, 300, 400, 500].contains(time))
    })?;
    Ok(Pulse {
        is_second_drawer: drawer.unwrap_or(false),
        milliseconds: time.unwrap_or(100),
    })
}

fn beeps(element: &Element) -> Result<usize, Error> {
    element.allow("pattern repeat cycle")?;
    element.number("cycle", 0..=25_500)?;
    let sounds = element.value("pattern", |word| match word {
        "none" | "pattern_0" => Some(false),
        "error" | "paper_end" => Some(true),
        _ => word.starts_with("pattern_").then_some(true),
    })?;
    Ok(match (sounds, element.number("repeat", 0..=255)?) {
        (Some(false), _) => 0,
        (_, None) => 1,
        (_, Some(0)) => MOST_BEEPS,
        (_, Some(times)) => times.min(MOST_BEEPS),
    })
}

fn command(element: &Element, content: &str) -> Result<Vec<u8>, Error> {
    element.allow("")?;
    let digits: Vec<u8> = content.split_whitespace().flat_map(str::bytes).collect();
    let bytes: Option<Vec<u8>> = digits.chunks(2).map(codes::hex_byte).collect();
    bytes.ok_or_else(|| element.refuse("that is not pairs of hexadecimal digits"))
}
