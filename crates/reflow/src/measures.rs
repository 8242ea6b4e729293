//! The measures that several stages share. Those of one stage stand at the top of its file.
//!
//! A text height is the height of the page's usual capital, or of those of the line in question.

/// An edge is uncertain by this many pixels, which are partly inked.
pub const SOFT_EDGE: f64 = 2.0;
/// Lengths on the roll that differ by fewer millimetres than this differ only by rounding.
pub const ROUNDING: f64 = 1e-6;
/// A pixel of this grey is half covered with black, and so is nearer to ink than to paper.
pub const HALF_INK: u8 = 128;
/// From this grey on, a pixel is more than a soft edge or a tint.
pub const CLEAR_INK: u8 = 64;

/// A dot, a hyphen or an underline is thinner than this many text heights.
pub const STROKE: f64 = 0.2;
/// A full stop is smaller than this many text heights, also in bold.
pub const STOP: f64 = 0.25;
/// Edges and baselines that differ by fewer text heights than this are flush or level. It is the
/// overshoot of a letter, and a pixel or two.
pub const FLUSH: f64 = 0.3;
/// Dots, accents and punctuation are lower than this many text heights.
pub const MARK: f64 = 0.45;
/// An underline lies at most this many text heights below the baseline. A table's rule is further.
pub const UNDERLINE: f64 = 0.45;
/// On the roll, text keeps this many text heights from a rule, which would otherwise underline it.
pub const RULE_GAP: f64 = 0.45;
/// The usual space between words is this many text heights wide.
pub const SPACE: f64 = 0.5;
/// A blank of this many text heights is more than the space between thousands. It parts two cells if
/// it runs down a whole table, or if the document jumps over it.
pub const CORRIDOR: f64 = 0.65;
/// Whole lines are flush or centred within this many text heights, since one may start with a
/// quotation mark and the next with a stem.
pub const IN_LINE: f64 = 0.5;
/// The small letters of any font are at least this many text heights tall.
pub const SMALL_LETTER: f64 = 0.6;
/// No letter of the usual text is taller than this many text heights, with its accent and its tail.
pub const TALLEST_LETTER: f64 = 2.0;
/// What is longer than this many text heights in either direction is no letter of the usual text.
pub const LARGE_LETTER: f64 = 2.4;
/// No space is this many text heights wide, so such a blank parts two things.
pub const WIDE_BLANK: f64 = 2.0;
/// The lines of one block have fewer text heights of blank between them than this.
pub const LINE_GAP: f64 = 1.5;
/// The rules of a row are at most this many text heights from what is in it.
pub const CELL_PADDING: f64 = 2.5;
/// Capitals take this share of a line's height, from its ascenders to its descenders.
pub const CAPITAL_IN_LINE: f64 = 0.85;
/// Sizes of text that differ by less than this factor are one size, as measured on different letters.
pub const SAME_SIZE: f64 = 1.16;
/// Fewer letters than this stand in a row by chance, and do not show their size.
pub const WORD_LETTERS: usize = 3;
/// With fewer letters than this, a page or a picture has only details that look like text.
pub const LEAST_TEXT: usize = 12;
/// What is broader than this many text heights is a picture, whose shading must stay. A symbol needs
/// none.
pub const SYMBOL: f64 = 4.0;
/// Shading that is wider than this many text heights is a band behind text, and no patch of a
/// picture.
pub const BAND: f64 = 20.0;

/// A grid or a frame inks less than this share of its rectangle. A picture inks more.
pub const GRID_INK: f64 = 0.3;
/// Solid ink fills more than this share of its rectangle, which a disc does not.
pub const SOLID: f64 = 0.85;
/// More than this share of some things are clearly most of them, even if they are few.
pub const CLEAR_MAJORITY: f64 = 2.0 / 3.0;
/// What has more than this share of a length or an area has the main part of it.
pub const MOSTLY: f64 = 0.7;
/// What has more than this share has all of it, but for its ends or a few flaws.
pub const NEARLY_ALL: f64 = 0.85;

/// A code's module that is measured at this share of the least size has that size.
pub const NEARLY_ENOUGH: f64 = 0.98;
/// The share of a code's bars that are all of the narrowest kind, whatever it says.
pub const NARROW_BARS: f64 = 0.2;

/// These shares of some values lie below their quartiles and their outer deciles.
pub const LOWER_QUARTILE: f64 = 0.25;
pub const UPPER_QUARTILE: f64 = 0.75;
pub const LOWEST_DECILE: f64 = 0.1;
pub const HIGHEST_DECILE: f64 = 0.9;
