//! A page as a person sees it: paragraphs, tables, figures and rules, in reading order.
//!
//! Lengths are pixels of the page's [`Scan`](scan::Scan), turned as its [`Part`] says so
//! that text is upright. The height of a text is that of its capitals.

pub mod dump;
pub mod scan;
pub mod source;
pub mod strip;

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::{Span, Turn, bounds};

/// The index of a component, which is a connected blot of ink, in the page's scan.
pub type ComponentId = usize;

/// The structure that analysis finds in one page.
pub struct Page {
    /// The page's parts, in reading order.
    pub parts: Vec<Part>,
    /// Where a watermark lies under the text, in the scan as it is.
    pub watermark: Option<Rect>,
}

/// A region whose text runs one way. Most pages are one part; a label and the instructions beside
/// it are two.
pub struct Part {
    /// Brings the part upright.
    pub turn: Turn,
    /// The height of its usual text.
    pub text_height: f64,
    /// How many of its components stand in words.
    pub letters: usize,
    /// The part's blocks, in reading order.
    pub blocks: Vec<Block>,
    /// The places where blocks stood side by side, and why they are read one after another.
    pub stacks: Vec<(Rect, &'static str)>,
    /// All that is in it, for the checker.
    pub atoms: Vec<Atom>,
}

/// Something on the page that layout has to account for.
#[derive(Clone, Copy)]
pub struct Atom {
    pub area: Rect,
    pub kind: AtomKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AtomKind {
    Ink(ComponentId),
    /// A barcode or a halftoned shape, whose dots are no components.
    Pixels,
    Line,
    /// A chart or a diagram, or one of its panels. Its ink and its lines are atoms too.
    Drawing,
}

/// One unit of a part or of a table's cell, which layout sets by itself.
pub enum Block {
    /// Text that may be broken into new lines.
    Paragraph(Paragraph),
    /// Rows of cells that stand in columns.
    Table(Table),
    /// An area that is copied as a picture.
    Figure(Figure),
    /// A horizontal rule between two other blocks.
    Rule(Rect),
}

impl Block {
    /// The block's bounding box.
    pub fn area(&self) -> Rect {
        match self {
            Self::Paragraph(paragraph) => paragraph.area(),
            Self::Table(table) => table.area,
            Self::Figure(figure) => figure.area,
            Self::Rule(area) => *area,
        }
    }

    /// A figure, or a table as it stands on the page.
    pub fn figure(&self) -> Option<&Figure> {
        match self {
            Self::Figure(figure) => Some(figure),
            Self::Table(table) => table.whole.as_ref(),
            Self::Paragraph(_) | Self::Rule(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
/// The direction in which a line of text is read.
pub enum Direction {
    /// As in Latin script.
    LeftToRight,
    /// As in Hebrew and Arabic.
    RightToLeft,
}

impl Direction {
    /// The side at which reading starts.
    pub fn start(self) -> Align {
        match self {
            Self::LeftToRight => Align::Left,
            Self::RightToLeft => Align::Right,
        }
    }

    /// The side at which it ends.
    pub fn end(self) -> Align {
        match self {
            Self::LeftToRight => Align::Right,
            Self::RightToLeft => Align::Left,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
/// Where text stands in the width that it is given, whichever way it is read.
pub enum Align {
    /// Flush with the left edge.
    Left,
    /// Equally far from both edges.
    Centre,
    /// Flush with the right edge.
    Right,
}

/// Words that are read as one text, and may be broken into new lines.
pub struct Paragraph {
    /// In reading order, and never empty.
    pub words: Vec<Word>,
    /// The height of its capitals.
    pub text_height: f64,
    /// From the top of its first capitals to its last baseline, on the page.
    pub rows: Span,
    /// The direction in which its lines are read.
    pub direction: Direction,
    /// How its lines are aligned.
    pub align: Align,
    /// The indent of the first line.
    pub first_indent: f64,
    /// The indent of the other lines.
    pub indent: f64,
}

impl Paragraph {
    /// The bounding box of its words.
    pub fn area(&self) -> Rect {
        bounds(self.words.iter().map(|word| word.area)).unwrap_or_default()
    }
}

/// What a line of text may not be broken in.
#[derive(Clone)]
pub struct Word {
    /// The word's bounding box.
    pub area: Rect,
    /// The y of the baseline that it stands on.
    pub baseline: f64,
    /// The blank between the word and the one that is read before it.
    pub space: f64,
    /// The ink or the characters that it prints as.
    pub body: Body,
    /// It stays on the line of the word before it, as a caption does with its check box.
    pub is_bound: bool,
    /// The letters of a very long word, such as a web address, for a head that is too narrow for
    /// it.
    pub letters: Vec<Word>,
}

impl Word {
    /// Takes in another word of its line, so that the two keep their places to one another.
    pub fn absorb(&mut self, other: &Self) {
        self.area = self.area.union(other.area);
        self.body = Body::Ink {
            components: [self.components(), other.components()].concat(),
            strokes: [self.strokes(), other.strokes()].concat(),
        };
        self.letters.clear();
    }

    /// The components of its ink. A word of characters has none.
    pub fn components(&self) -> &[ComponentId] {
        match &self.body {
            Body::Ink { components, .. } => components,
            Body::Characters(_) => &[],
        }
    }

    /// The rules that underline it or strike it out. A word of characters has none.
    pub fn strokes(&self) -> &[Rect] {
        match &self.body {
            Body::Ink { strokes, .. } => strokes,
            Body::Characters(_) => &[],
        }
    }
}

/// What a word is made of.
#[derive(Clone)]
pub enum Body {
    /// Ink that is copied from the scan.
    Ink {
        /// The components of its letters and punctuation.
        components: Vec<ComponentId>,
        /// The rules that underline it or strike it out.
        strokes: Vec<Rect>,
    },
    /// Text that its maker knows by this number.
    Characters(usize),
}

/// Rows of cells that stand in columns, with what layout needs to rearrange them.
pub struct Table {
    /// The table's bounding box.
    pub area: Rect,
    /// From top to bottom, the header first.
    pub rows: Vec<Row>,
    /// How the cells of each column are aligned.
    pub aligns: Vec<Align>,
    /// A horizontal rule runs below the last row.
    pub has_rule_below: bool,
    /// How many of its first rows are headings.
    pub header: usize,
    /// It is known which lines make each row and the header, so a row may be given several lines.
    pub has_known_rows: bool,
    /// Why even its cells may have been misread, so that it is best printed as it stands.
    pub doubt: Option<&'static str>,
    /// The height of the usual text in its cells.
    pub text_height: f64,
    /// Where the first column is.
    pub direction: Direction,
    /// The table as it stands on the page, for when it cannot be taken apart. A table of
    /// characters has none.
    pub whole: Option<Figure>,
}

/// One row of a table, which may have several lines of text.
pub struct Row {
    /// The row's bounding box.
    pub area: Rect,
    /// In reading order. Empty cells are left out.
    pub cells: Vec<Cell>,
    /// The columns that each rule above it runs over.
    pub rules: Vec<Range<usize>>,
    /// It is a name and an amount below the items, and the name belongs to no heading.
    pub is_total: bool,
}

impl Row {
    /// Whether a rule runs above any of its columns.
    pub fn has_rule_above(&self) -> bool {
        !self.rules.is_empty()
    }
}

/// What a row of a table has in one column, or in several that it spans.
pub struct Cell {
    /// The columns that it spans, counted in reading order.
    pub columns: Range<usize>,
    /// Paragraphs and figures.
    pub blocks: Vec<Block>,
    /// It belongs with the cell that follows, as a label does with its value.
    pub is_label: bool,
    /// It has a caption above its value, and so says something without its neighbours.
    pub has_caption: bool,
}

/// An area whose components keep their places.
#[derive(Clone)]
pub struct Figure {
    /// The rectangle that is copied from the scan.
    pub area: Rect,
    /// What it shows, which decides how it may be scaled, turned and cut.
    pub kind: FigureKind,
    /// The height of the usual text in it, if it has any.
    pub text_height: Option<f64>,
    /// The codes in it have no module narrower than this.
    pub module: Option<f64>,
}

#[derive(Clone)]
pub enum FigureKind {
    /// A photograph or a logo.
    Picture,
    /// A chart or a diagram.
    Drawing(Drawing),
    /// A region that is only scaled, for this reason.
    Kept(&'static str),
    LinearCode,
    MatrixCode,
    /// A line of text that runs up or down beside upright text, and the turn that brings it upright
    /// too.
    SidewaysText(Turn),
    /// A shipping label.
    Label,
    /// A boxed form or a table, which may be cut between its rows.
    Form(Form),
}

impl Figure {
    /// The chart or diagram, if the figure is one.
    pub fn drawing(&self) -> Option<&Drawing> {
        match &self.kind {
            FigureKind::Drawing(drawing) => Some(drawing),
            _ => None,
        }
    }

    /// Whether the figure is a chart with axes.
    pub fn has_axes(&self) -> bool {
        self.drawing().is_some_and(|drawing| drawing.has_axes)
    }

    /// Turns a drawing about the origin.
    pub fn turn(&mut self, turn: Turn) {
        self.area = turn.apply(self.area);
        if let FigureKind::Drawing(drawing) = &mut self.kind {
            drawing.panels.iter_mut().for_each(|panel| panel.turn(turn));
        }
    }
}

#[derive(Clone)]
pub struct Drawing {
    /// What shows that it is one.
    pub why: &'static str,
    pub has_axes: bool,
    /// The drawings that it is made of, in reading order, if each can be read by itself.
    pub panels: Vec<Figure>,
}

#[derive(Clone)]
pub struct Form {
    /// Why it is not taken apart.
    pub why: &'static str,
    /// Its blank corridors are not narrowed.
    pub keeps_blanks: bool,
    /// The words, codes and small pictures, through which no cut may go.
    pub contents: Vec<Rect>,
    /// Components that run behind the contents, such as a watermark. They may be cut, but no part of
    /// them is left out.
    pub backdrops: Vec<Rect>,
    pub rules: Vec<Rect>,
    /// It has pictures, which would suffer if its shading were left out.
    pub has_pictures: bool,
    /// Where the header ends, which every strip repeats.
    pub header_end: Option<f64>,
    /// The blanks between a table's rows, where a cut parts no cell.
    pub row_gaps: Vec<Span>,
}
