//! Seeded pages of prose, columns and tables, with a record of how each is read.

use dotline_reflow::MM_PER_PT;
use fastrand::Rng;
use hayro::kurbo::Point;

use super::files::{A4, Sheet, sheet};

const LEFT: f64 = 18.0;
const WIDTH: f64 = 174.0;
/// In Helvetica, these letters and all digits are equally wide.
const LETTERS: &[u8] = b"aaeeeoonnuubdhhpg";
const LETTER_EM: f64 = 0.556;
const SPACE_EM: f64 = 0.278;

/// A point inside each word, in reading order.
pub type Words = Vec<Point>;

pub enum Passage {
    Prose(Words),
    /// Rows of cells.
    Table(Vec<Vec<Words>>),
}

pub struct Generated {
    pub sheet: Sheet,
    /// In reading order.
    pub passages: Vec<Passage>,
    random: Rng,
    points: f64,
    y: f64,
}

impl Generated {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let points = 8.0 + 4.0 * random.f64();
        let mut page = Self {
            sheet: sheet(A4),
            passages: Vec::new(),
            random,
            points,
            y: 20.0,
        };
        let mut kind = 3;
        while page.y < 150.0 {
            // Two headings, or two blocks in columns, one right below the other could be read as
            // one.
            kind = page.random.u8(if kind < 3 { kind + 1..5 } else { 0..5 });
            match kind {
                0 => page.columns(1),
                1 => page.columns(2),
                2 => page.heading(),
                _ => page.table(),
            }
            page.y += (2.6 + page.random.f64()) * page.em();
        }
        page
    }

    fn em(&self) -> f64 {
        self.points * MM_PER_PT
    }

    fn draw(&mut self, commands: impl FnOnce(Sheet) -> Sheet) {
        self.sheet = commands(self.sheet.clone());
    }

    fn word(&mut self) -> String {
        let length = self.random.usize(2..9);
        let mut word: String = (0..length)
            .map(|_| char::from(LETTERS[self.random.usize(..LETTERS.len())]))
            .collect();
        word.insert(self.random.usize(..length), 'h');
        word
    }

    fn width(&self, word: &str) -> f64 {
        let stops = word.matches('.').count() as f64;
        ((word.len() as f64 - stops) * LETTER_EM + stops * SPACE_EM) * self.em()
    }

    fn put(&mut self, x: f64, y: f64, word: &str) -> Point {
        let points = self.points;
        self.draw(|sheet| sheet.text(x, y, points, word));
        Point::new(x + 0.3 * self.em(), y - 0.25 * self.em())
    }

    /// Fills a line from `x` with as many words as fit in `width`, and at least one.
    fn line(&mut self, x: f64, y: f64, width: f64) -> Words {
        let (mut words, mut used) = (Vec::new(), 0.0);
        loop {
            let word = self.word();
            if used + self.width(&word) > width && !words.is_empty() {
                return words;
            }
            words.push(self.put(x + used, y, &word));
            used += self.width(&word) + SPACE_EM * self.em();
        }
    }

    fn heading(&mut self) {
        self.points *= 1.6;
        self.y += 0.5 * self.em();
        let words = self.line(LEFT, self.y, 0.5 * WIDTH);
        self.passages.push(Passage::Prose(words));
        self.points /= 1.6;
    }

    fn columns(&mut self, count: u8) {
        let gutter = 5.0 + 6.0 * self.random.f64();
        let width = (WIDTH + gutter) / f64::from(count) - gutter;
        let (lines, leading) = (
            self.random.u8(6..10),
            (1.2 + 0.25 * self.random.f64()) * self.em(),
        );
        for column in 0..count {
            let mut words = Vec::new();
            for line in 0..lines {
                let share = if line + 1 == lines { 0.5 } else { 1.0 };
                words.extend(self.line(
                    LEFT + f64::from(column) * (width + gutter),
                    self.y + f64::from(line) * leading,
                    share * width,
                ));
            }
            self.passages.push(Passage::Prose(words));
        }
        self.y += f64::from(lines) * leading;
    }

    /// Items with their amounts: bare, with rules between the rows, in a grid, or with shaded rows.
    fn table(&mut self) {
        let (amounts, style) = (self.random.u8(1..=6), self.random.u8(..4));
        let (em, step) = (self.em(), 5.2 * self.em());
        let first_amount = LEFT + WIDTH - f64::from(amounts) * step;
        let mut rows = Vec::new();
        for row in 0..self.random.u8(3..8) {
            let lines = if row > 0 && self.random.u8(..4) == 0 {
                2.0
            } else {
                1.0
            };
            let (top, height) = (self.y, (0.7 + 1.2 * lines) * em);
            if style == 1 || style == 2 {
                self.draw(|sheet| {
                    sheet
                        .block(LEFT, top, WIDTH, 0.2)
                        .block(LEFT, top + height, WIDTH, 0.2)
                });
            }
            if style == 2 {
                for x in (0..=amounts)
                    .map(|column| first_amount + f64::from(column) * step)
                    .chain([LEFT])
                {
                    self.draw(|sheet| sheet.block(x, top, 0.2, height + 0.2));
                }
            }
            if style == 3 && row % 2 == 0 {
                let (ground, ink) = if row == 0 {
                    ("0.2 g", "1 g")
                } else {
                    ("0.9 g", "0 g")
                };
                self.draw(|sheet| sheet.with(ground).block(LEFT, top, WIDTH, height).with(ink));
            }
            let room = (first_amount - LEFT - 2.0 * em) * (0.3 + 0.5 * self.random.f64());
            let mut item = self.line(LEFT + 0.6 * em, top + 1.3 * em, room);
            if lines > 1.0 {
                item.extend(self.line(LEFT + 0.6 * em, top + 2.5 * em, room));
            }
            let mut cells = vec![item];
            let baseline = top
                + if self.random.bool() {
                    1.3 * em
                } else {
                    height / 2.0 + 0.35 * em
                };
            for column in 1..=amounts {
                let amount = format!("{}.{:02}", self.random.u32(1..2000), self.random.u8(..100));
                let x = first_amount + f64::from(column) * step - 0.6 * em - self.width(&amount);
                cells.push(vec![self.put(x, baseline, &amount)]);
            }
            self.draw(|sheet| sheet.with("0 g"));
            rows.push(cells);
            self.y += height;
        }
        self.y += em;
        self.passages.push(Passage::Table(rows));
    }
}

/// A page of text, rules, boxes, bars and dots in any size, grey and direction, on top of one another.
pub fn jumble(seed: u64) -> Sheet {
    let mut random = Rng::with_seed(seed);
    let size = (10.0 + 140.0 * random.f64(), 10.0 + 140.0 * random.f64());
    let mut page = sheet(size).block(2.0, 2.0, 2.0, 2.0);
    for _ in 0..random.u8(1..40) {
        let (x, y) = (size.0 * random.f64(), size.1 * random.f64());
        let (width, height) = (80.0 * random.f64().powi(2), 40.0 * random.f64().powi(3));
        let grey = [0.0, 0.0, 0.0, 0.3, 0.6, 0.9][random.usize(..6)];
        let turn = [
            "1 0 0 1",
            "1 0 0 1",
            "1 0 0 1",
            "0 1 -1 0",
            "0.8 0.6 -0.6 0.8",
        ][random.usize(..5)];
        page = page.with(&format!("q {grey} g {grey} G 0.2 w {turn} {x} {y} cm"));
        let words = [
            "Total: 12.50",
            "1",
            "- one two three, four five six seven",
            "....................",
            "i j: l",
        ];
        let (text, points) = (words[random.usize(..5)], 3.0 + 30.0 * random.f64().powi(4));
        let kind = random.u8(..6);
        for step in (0..random.u8(1..if kind == 0 { 30 } else { 6 })).map(f64::from) {
            page = match kind {
                0 => page.block(0.6 * step, 0.0, 0.3, height),
                1 => page.block(0.0, 0.0, width, height),
                2 => page.with(&format!("0 {} {width} 5 re S", 5.0 * step)),
                _ => page.text(0.0, 0.45 * points * step, points, text),
            };
        }
        page = page.with("Q");
    }
    page
}
