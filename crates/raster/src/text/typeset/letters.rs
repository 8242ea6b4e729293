//! Draws lines of text on a grid of character cells.

use std::collections::HashMap;
use std::rc::Rc;

use dotline_reflow::Plane;
use hayro::kurbo::{self, Affine, Rect, Shape, Vec2};

use super::order::Piece;
use super::shaping::{Shaped, Shaper};
use super::{emoji, order};
use crate::document::fonts::{ADVANCE, ASCENT, Face, LINE, Lettering};
use crate::driver::text::Cell;
use crate::read::Canvas;
use crate::text::{Field, Line, Size};
use crate::{Error, Head, text};

/// An impact head needs an em of this many rows for clear capitals of seven.
const LEAST_EM_ROWS: f64 = 10.0;
/// How far letters reach below the baseline, in ems.
const DESCENT: f64 = 0.24;
/// In a narrower cell thick strokes would run together, so bold text is underlined instead.
const LEAST_BOLD_DOTS: usize = 8;

/// The cells on which text is drawn. Lengths are dots across and rows down.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub columns: usize,
    pub cell: Cell,
    /// From one line to the next.
    pub pitch: usize,
    /// The blank at the left of the first column.
    pub margin: usize,
    pub em: Vec2,
    pub baseline: f64,
    /// The width and the height of a dot.
    pub dot: kurbo::Size,
}

impl Grid {
    /// The grid of a printer's own characters.
    pub fn of_printer(head: &Head, columns: usize, cell: Cell, pitch: usize) -> Self {
        let across = (cell.dots as f64 / ADVANCE).round();
        // A letter that is more than twice as tall as it should be is hard to read.
        let tallest = 2.0 * across * head.dot_width_mm / head.dot_height_mm;
        let down = (cell.rows as f64 / LINE).max(LEAST_EM_ROWS).min(tallest);
        let descent = (down * DESCENT).round();
        Self {
            columns,
            cell,
            pitch,
            margin: 0,
            em: Vec2::new(across, down.round()),
            baseline: cell.rows as f64 - descent,
            dot: kurbo::Size::new(head.dot_width_mm, head.dot_height_mm),
        }
    }

    /// A grid whose cells are `cell_mm` wide, and as tall as the bundled font wants them.
    pub fn of_font(columns: usize, cell_mm: f64, dot: kurbo::Size) -> Self {
        let dots = (cell_mm / dot.width + 1e-6).floor().max(1.0);
        let em = Vec2::new(
            (dots / ADVANCE).round(),
            (cell_mm / ADVANCE / dot.height).round().max(1.0),
        );
        let rows = (em.y * LINE).round() as usize;
        Self {
            columns,
            cell: Cell {
                dots: dots as usize,
                rows,
            },
            pitch: rows,
            margin: 0,
            em,
            baseline: (em.y * ASCENT).round(),
            dot,
        }
    }

    pub fn magnified(self, size: Size) -> Self {
        let (wide, tall) = (size.wide as f64, size.tall as f64);
        let cell = Cell {
            dots: self.cell.dots * size.wide,
            rows: self.cell.rows * size.tall,
        };
        Self {
            columns: self.columns / size.wide,
            cell,
            pitch: self.pitch.max(cell.rows),
            em: Vec2::new(self.em.x * wide, self.em.y * tall),
            baseline: self.baseline * tall,
            ..self
        }
    }
}

/// Greys, and where their top left corner lies from the top left corner of a cell.
pub(crate) struct Stamp {
    pub greys: Plane,
    pub left: isize,
    pub top: isize,
}

/// What tells one shaped piece from another: its text, whether it is read from the right, and its
/// size.
type Key = (String, bool, Size);

pub(crate) struct LinePainter {
    pub grid: Grid,
    shaper: Shaper,
    letterings: HashMap<Size, Lettering>,
    canvas: Canvas,
    shapes: HashMap<Key, Rc<Shaped>>,
    /// By the piece and the dots that it takes.
    stamps: HashMap<(Key, usize), Rc<Stamp>>,
}

impl LinePainter {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            shaper: Shaper::default(),
            letterings: HashMap::new(),
            canvas: Canvas::new(),
            shapes: HashMap::new(),
            stamps: HashMap::new(),
        }
    }

    /// The first character that no font had.
    pub fn missing(&self) -> Option<char> {
        self.shaper.missing
    }

    /// The greys of a line, `width` wide, with `insets` in the cells that they name. It is taller
    /// than the grid's lines where its marks need that.
    pub fn paint(
        &mut self,
        line: &Line,
        insets: &[(usize, Rc<Stamp>)],
        width: usize,
    ) -> Result<Plane, Error> {
        let grid = self.grid.magnified(line.size);
        let mut placed = Vec::new();
        for (column, stamp) in insets {
            placed.push((column * grid.cell.dots, stamp.clone()));
        }
        for field in &line.fields {
            self.place(field, line.size, &mut placed)?;
        }
        let (mut top, mut bottom) = (0, grid.pitch as isize);
        for (_, stamp) in &placed {
            top = top.min(stamp.top);
            bottom = bottom.max(stamp.top + stamp.greys.height() as isize);
        }
        let mut greys = Plane::blank(width, (bottom - top) as usize);
        for (x, stamp) in placed {
            // A stroke that reaches out to the left of the first cell must not fall off the head.
            let left = (grid.margin + x).saturating_add_signed(stamp.left);
            for y in 0..stamp.greys.height() {
                let row = greys.row_mut(y + (stamp.top - top) as usize);
                for (grey, &ink) in row.iter_mut().skip(left).zip(stamp.greys.row(y)) {
                    *grey = ink.max(*grey);
                }
            }
        }
        Ok(greys)
    }

    /// Sets the pieces of a field one after another, from the side at which it is read.
    fn place(
        &mut self,
        field: &Field,
        size: Size,
        placed: &mut Vec<(usize, Rc<Stamp>)>,
    ) -> Result<(), Error> {
        let grid = self.grid.magnified(size);
        let pieces = order::pieces(field);
        let widths = self.widths(&pieces, field.width() * grid.cell.dots, size);
        let mut x = field.column * grid.cell.dots;
        if field.is_right_to_left {
            x += (field.width() * grid.cell.dots).saturating_sub(widths.iter().sum());
        }
        for (piece, width) in pieces.iter().zip(widths) {
            let has_room_for_bold = grid.cell.dots >= LEAST_BOLD_DOTS;
            let is_underlined =
                piece.style.is_underlined || (piece.style.is_bold && !has_room_for_bold);
            if !piece.text.trim().is_empty() {
                let stamp = self.stamp(piece, size, width)?;
                if piece.style.is_bold && has_room_for_bold {
                    placed.push((x + 1, stamp.clone()));
                }
                placed.push((x, stamp));
            }
            for (is_on, ems_down) in [(is_underlined, 0.15), (piece.style.is_struck_out, -0.3)] {
                if is_on && width > 0 {
                    let greys = vec![255; width];
                    let stroke = Stamp {
                        greys: Plane { width, greys },
                        left: 0,
                        top: (grid.baseline + ems_down * grid.em.y) as isize,
                    };
                    placed.push((x, Rc::new(stroke)));
                }
            }
            x += width;
        }
        Ok(())
    }

    /// The dots of each piece. Words of a flowing script are narrowed if they overfill the `room`.
    fn widths(&mut self, pieces: &[Piece], room: usize, size: Size) -> Vec<usize> {
        let grid = self.grid.magnified(size);
        let (mut widths, mut in_cells, mut flowing) = (Vec::new(), 0, 0);
        for piece in pieces {
            if piece.script.is_some() {
                let width = (self.shaped(piece, size).advance * grid.em.x).round() as usize;
                flowing += width;
                widths.push(width);
            } else {
                let width = text::width(&piece.text) * grid.cell.dots;
                in_cells += width;
                widths.push(width);
            }
        }
        let left_over = room.saturating_sub(in_cells);
        if flowing > left_over {
            for (piece, width) in pieces.iter().zip(&mut widths) {
                if piece.script.is_some() {
                    *width = *width * left_over / flowing;
                }
            }
        }
        widths
    }

    fn shaped(&mut self, piece: &Piece, size: Size) -> Rc<Shaped> {
        let em = self.grid.magnified(size).em;
        let lettering = self.letterings.entry(size);
        let lettering = lettering.or_insert_with(|| Lettering::new(em.y as f32));
        let shape = || {
            Rc::new(
                self.shaper
                    .shape(&piece.text, piece.is_right_to_left, lettering),
            )
        };
        let key = (piece.text.clone(), piece.is_right_to_left, size);
        self.shapes.entry(key).or_insert_with(shape).clone()
    }

    fn stamp(&mut self, piece: &Piece, size: Size, width: usize) -> Result<Rc<Stamp>, Error> {
        let key = ((piece.text.clone(), piece.is_right_to_left, size), width);
        if let Some(stamp) = self.stamps.get(&key) {
            return Ok(stamp.clone());
        }
        let (grid, shaped) = (self.grid.magnified(size), self.shaped(piece, size));
        // A mark that stands alone takes no cell, but needs one to be seen.
        let width = if width == 0 { grid.cell.dots } else { width };
        let stamp = if shaped.outline.is_empty() {
            let picture = emoji::paint(shaped.face, &piece.text);
            if picture.is_none() && shaped.face != Face::Bundled {
                self.shaper.missing = self.shaper.missing.or(piece.text.chars().next());
            }
            in_cells(picture.unwrap_or(Plane::blank(1, 1)), width, &grid)
        } else {
            self.fill(
                &shaped,
                piece.text.starts_with(char::is_alphabetic),
                width,
                &grid,
            )?
        };
        Ok(self.stamps.entry(key).or_insert(Rc::new(stamp)).clone())
    }

    /// Fills an outline in the middle of `width`, narrowed if it is too wide for that.
    fn fill(
        &mut self,
        shaped: &Shaped,
        is_letter: bool,
        width: usize,
        grid: &Grid,
    ) -> Result<Stamp, Error> {
        let spare = width as f64 - shaped.advance * grid.em.x;
        let across = if spare < -1.0 {
            width as f64 / shaped.advance
        } else {
            grid.em.x
        };
        let left = (spare / 2.0).max(0.0).floor();
        let outline =
            Affine::new([across, 0.0, 0.0, grid.em.y, left, grid.baseline]) * &shaped.outline;
        let cells = Rect::new(0.0, 0.0, width as f64, grid.cell.rows as f64);
        let area = match shaped.face {
            // In low cells, the accent of a capital needs a row more.
            Face::Bundled if is_letter => Rect {
                y0: outline.bounding_box().y0.round().clamp(-grid.em.y, 0.0),
                ..cells
            },
            // Box-drawing characters reach beyond their cells, to meet one another.
            Face::Bundled => cells,
            Face::System(_) => {
                let farthest = cells.inflate(grid.em.x, grid.em.y);
                outline.bounding_box().intersect(farthest).expand()
            }
        };
        let size = (
            area.width().max(1.0) as usize,
            area.height().max(1.0) as usize,
        );
        let outline = Affine::translate(-area.origin().to_vec2()) * outline;
        let greys = Plane::collect(size.0, |out| {
            self.canvas
                .paint(size, |context| context.fill_path(&outline), out)
        })?;
        Ok(Stamp {
            greys,
            left: area.x0 as isize,
            top: area.y0 as isize,
        })
    }
}

/// A picture as large as it can be in cells that are `width` wide, and in their middle.
fn in_cells(picture: Plane, width: usize, grid: &Grid) -> Stamp {
    let (own, rows) = (picture.area().size(), grid.cell.rows as f64 - 1.0);
    let room = (width as f64 - 1.0).max(1.0);
    let pixel_mm = (room * grid.dot.width / own.width).min(rows * grid.dot.height / own.height);
    let size = kurbo::Size::new(
        (own.width * pixel_mm / grid.dot.width).round().max(1.0),
        (own.height * pixel_mm / grid.dot.height).round().max(1.0),
    );
    Stamp {
        greys: picture.resized(size.to_rect()),
        left: ((room - size.width) / 2.0) as isize,
        top: ((rows - size.height) / 2.0) as isize,
    }
}
