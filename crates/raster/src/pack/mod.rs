//! Dots to the fewest bytes: a shortest path down the page, whose steps are raster runs, bands and
//! feeds.

mod band;
mod columns;
#[cfg(test)]
mod tests;

use crate::Error;
use crate::driver::Setup;
use crate::options::Packing;
use band::{BAND_ROWS, Bands, LANES};
use columns::Columns;

/// The rows searched at once, which bounds memory.
const WINDOW_ROWS: usize = 200 * BAND_ROWS;
/// The rows at a window's end that are searched again with the next, so that the seam costs
/// nothing.
const OVERLAP_ROWS: usize = 10 * BAND_ROWS;
const UNREACHABLE: usize = usize::MAX / 2;

/// The most rows that a draft leaves out of a blank gap at once, and the bytes that each must save.
const MAX_SKIP_ROWS: usize = 8;
const SKIP_ROW_BYTES: usize = 6;

/// Takes the commands of one step and the rows that it covers. Rows that are skipped have no
/// commands.
pub(crate) type StepSink<'a> = dyn FnMut(Vec<u8>, u32) -> Result<(), Error> + 'a;

#[derive(Clone, Copy)]
enum Step {
    Raster { rows: usize, ink_dots: usize },
    Band,
    Feed { rows: usize },
    Skip { rows: usize },
}

impl Step {
    fn rows(self) -> usize {
        match self {
            Self::Raster { rows, .. } | Self::Feed { rows } | Self::Skip { rows } => rows,
            Self::Band => BAND_ROWS,
        }
    }
}

/// How the shortest path from one row to the end starts.
#[derive(Clone, Copy)]
struct Choice {
    /// The blank rows to leave out first. If there are any, the path goes on at the row after them.
    skip_rows: usize,
    /// The step to take where nothing is skipped, or where a skip has just ended.
    step: Step,
}

pub(crate) struct Packer {
    setup: Setup,
    bands: Option<Bands>,
    /// The command that feeds as many rows as its index.
    feeds: Vec<Option<Vec<u8>>>,
    /// Blank gaps may lose a few rows, where that lets a band replace raster rows, which have no
    /// half density.
    pub may_skip: bool,
    rows: Vec<u8>,
    /// For each row, where its ink ends.
    ink_dots: Vec<usize>,
}

impl Packer {
    pub fn new(setup: Setup) -> Self {
        let language = setup.language();
        Self {
            setup,
            bands: language.bands(&setup).map(Bands::new),
            feeds: (0..=BAND_ROWS)
                .map(|rows| language.feed(&setup, rows))
                .collect(),
            may_skip: false,
            rows: Vec::new(),
            ink_dots: Vec::new(),
        }
    }

    pub fn push(&mut self, row: &[u8], sink: &mut StepSink) -> Result<(), Error> {
        let last_ink = row.iter().rposition(|&dots| dots != 0);
        self.ink_dots
            .push(last_ink.map_or(0, |at| at * 8 + 8 - row[at].trailing_zeros() as usize));
        self.rows.extend(row);
        if self.ink_dots.len() < WINDOW_ROWS {
            Ok(())
        } else {
            self.write(WINDOW_ROWS - OVERLAP_ROWS, sink)
        }
    }

    /// Writes every row. A last band or feed may add up to 23 blank ones.
    pub fn finish(&mut self, sink: &mut StepSink) -> Result<(), Error> {
        self.write(self.ink_dots.len(), sink)
    }

    /// Follows the shortest path to row `until`, and keeps the rows that are left.
    fn write(&mut self, until: usize, sink: &mut StepSink) -> Result<(), Error> {
        let stride = self.setup.head.stride();
        let band_rows: &[u8] = if self.bands.is_some() {
            &self.rows
        } else {
            &[]
        };
        let columns = Columns::new(band_rows, stride);
        let path = self.search(&columns);
        let (mut y, mut skipped) = (0, false);
        while y < until || skipped {
            let mut out = Vec::new();
            let step = match path[y].skip_rows {
                rows @ 1.. if !skipped => Step::Skip { rows },
                _ => path[y].step,
            };
            skipped = matches!(step, Step::Skip { .. });
            match (step, &mut self.bands) {
                (Step::Skip { .. }, _) => {}
                (Step::Raster { rows, ink_dots }, _) => {
                    let dots = &self.rows[y * stride..][..rows * stride];
                    self.setup
                        .language()
                        .write_raster(&self.setup, dots, ink_dots, &mut out);
                }
                (Step::Feed { rows }, _) => out.extend(self.feeds[rows].iter().flatten()),
                (Step::Band, Some(bands)) => bands.write(&columns.window(y, BAND_ROWS), &mut out),
                (Step::Band, None) => {
                    unreachable!("a language without bands has a raster step from every row")
                }
            }
            sink(out, step.rows() as u32)?;
            y += step.rows();
        }
        let done = y.min(self.ink_dots.len());
        self.rows.drain(..done * stride);
        self.ink_dots.drain(..done);
        Ok(())
    }

    /// How many blank rows a draft may leave out from row `y` on: up to a third of their gap.
    fn skippable(&self, y: usize) -> std::ops::RangeInclusive<usize> {
        let to_ink = |rows: &mut dyn Iterator<Item = &usize>| {
            rows.take(4 * BAND_ROWS).position(|&ink| ink > 0)
        };
        let (above, below) = self.ink_dots.split_at(y);
        let stride = self.setup.head.stride();
        let row = |y: usize| &self.rows[y * stride..][..stride];
        match (to_ink(&mut above.iter().rev()), to_ink(&mut below.iter())) {
            // Between two rows that are alike lies a space of a barcode that runs along the roll.
            (Some(above), Some(below)) if row(y - above - 1) == row(y + below) => {
                std::ops::RangeInclusive::new(1, 0)
            }
            (Some(above), Some(below)) if above + below < BAND_ROWS => {
                1..=below.min((above + below) / 3).min(MAX_SKIP_ROWS)
            }
            // This may be the gap between two pages, which no band may span: it loses only its last
            // rows.
            (Some(above), Some(below @ 1..=MAX_SKIP_ROWS)) if below * 3 <= above + below => {
                below..=below
            }
            _ => std::ops::RangeInclusive::new(1, 0),
        }
    }

    /// The bytes of the band that starts at each row. It is empty for a language without bands.
    fn band_costs(&mut self, columns: &Columns) -> Vec<usize> {
        let mut costs = Vec::new();
        if let Some(bands) = &mut self.bands {
            for top in (0..self.ink_dots.len()).step_by(LANES) {
                costs.extend(bands.costs(&columns.window(top, LANES + BAND_ROWS - 1)));
            }
        }
        costs
    }

    /// Finds the choice for every row, from the last row up.
    fn search(&mut self, columns: &Columns) -> Vec<Choice> {
        let band_costs = self.band_costs(columns);
        let height = self.ink_dots.len();
        // The fewest bytes from each row to the end, and the same if the row is not skipped.
        let mut to_end = vec![0; height + BAND_ROWS];
        let mut without_skip = to_end.clone();
        let unset = Choice {
            skip_rows: 0,
            step: Step::Band,
        };
        let mut path = vec![unset; height];
        let mut blank_rows = BAND_ROWS;
        for y in (0..height).rev() {
            blank_rows = if self.ink_dots[y] == 0 {
                BAND_ROWS.min(blank_rows + 1)
            } else {
                0
            };
            let mut best = UNREACHABLE;
            // Of two steps that cost the same, the later one wins.
            self.for_each_step(y, blank_rows, band_costs.get(y).copied(), |step, bytes| {
                let total = bytes + to_end[y + step.rows()];
                if total <= best {
                    best = total;
                    path[y].step = step;
                }
            });
            without_skip[y] = best;
            if self.may_skip && blank_rows > 0 {
                for rows in self.skippable(y) {
                    // A skip must lead to ink or to a band, or the same gap could be shortened
                    // twice.
                    let next = y + rows;
                    let ends_gap = self.ink_dots[next] > 0 || matches!(path[next].step, Step::Band);
                    let total = rows * SKIP_ROW_BYTES + without_skip[next];
                    if ends_gap && total < best {
                        best = total;
                        path[y].skip_rows = rows;
                    }
                }
            }
            to_end[y] = best;
        }
        path
    }

    /// Offers each step that can start at row `y`, with its bytes. `blank_rows` start there too.
    fn for_each_step(
        &self,
        y: usize,
        blank_rows: usize,
        band_bytes: Option<usize>,
        mut offer: impl FnMut(Step, usize),
    ) {
        let setup = &self.setup;
        if let Some(bytes) = band_bytes.filter(|_| blank_rows < BAND_ROWS) {
            offer(Step::Band, bytes);
        }
        if setup.packing != Packing::Bands {
            let mut ink_dots = 0;
            for (rows, &row_ink) in (1..=BAND_ROWS).zip(&self.ink_dots[y..]) {
                ink_dots = row_ink.max(ink_dots);
                if let Some(bytes) = setup.language().raster_bytes(setup, rows, ink_dots) {
                    offer(Step::Raster { rows, ink_dots }, bytes);
                }
            }
        }
        let rows_left = self.ink_dots.len() - y;
        for rows in 1..=blank_rows {
            // A feed past the last row wastes paper where there is an exact one.
            let overshoots = rows > rows_left && self.feeds[rows_left].is_some();
            if let Some(feed) = self.feeds[rows].as_ref().filter(|_| !overshoots) {
                offer(Step::Feed { rows }, feed.len());
            }
        }
    }
}
