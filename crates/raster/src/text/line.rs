//! One line of text on a grid of character cells.

/// How many times a line's characters are as wide and as tall as usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Size {
    pub wide: usize,
    pub tall: usize,
}

impl Size {
    pub const NORMAL: Self = Self { wide: 1, tall: 1 };
    pub const TALL: Self = Self { wide: 1, tall: 2 };
    pub const LARGE: Self = Self { wide: 2, tall: 2 };
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Style {
    pub is_bold: bool,
    pub is_underlined: bool,
    pub is_struck_out: bool,
}

/// Characters of one style, in reading order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub text: String,
    pub style: Style,
}

impl Span {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            style: Style::default(),
        }
    }
}

/// Text that keeps its cells, whatever the script and the direction of its neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    /// Its leftmost cell.
    pub column: usize,
    pub spans: Vec<Span>,
    /// The direction of the paragraph that it is part of.
    pub is_right_to_left: bool,
}

impl Field {
    pub fn plain(column: usize, text: impl Into<String>) -> Self {
        Self {
            column,
            spans: vec![Span::plain(text)],
            is_right_to_left: false,
        }
    }

    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }

    pub fn width(&self) -> usize {
        super::width(&self.text())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    /// From left to right. A blank line has none.
    pub fields: Vec<Field>,
    pub size: Size,
}

impl Line {
    pub fn new(fields: Vec<Field>) -> Self {
        Self {
            fields,
            size: Size::NORMAL,
        }
    }
}
