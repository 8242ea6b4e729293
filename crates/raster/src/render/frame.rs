//! The header and the footer, which stand above and below one copy of a job.

use crate::document::DotSink;
use crate::document::press::Press;
use crate::options::{Options, Orientation};
use crate::text::markdown::{self, placeholders};
use crate::text::{Typed, Typewriter, stand_ins};
use crate::{Error, Head, Limits, Warning};

/// The blank paper between the job and a header or a footer that is drawn.
const GAP_MM: f64 = 3.0;
/// It stands above the header of a record that prints again.
const REPRINT: &str = r"\*\* REPRINT of job {job} \*\*";

#[derive(Clone)]
enum Piece {
    Row(Vec<u8>),
    Typed(Typed),
}

/// A header or a footer that is ready to print.
#[derive(Default)]
pub(super) struct Block {
    typewriter: Option<Typewriter>,
    pieces: Vec<Piece>,
}

impl Block {
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn print(&self, sink: &mut dyn DotSink) -> Result<(), Error> {
        for piece in &self.pieces {
            match piece {
                Piece::Row(dots) => sink.row(dots)?,
                Piece::Typed(typed) => sink.typed(typed.clone())?,
            }
        }
        Ok(())
    }
}

impl DotSink for Block {
    fn start_page(&mut self) {}

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        self.pieces.push(Piece::Row(dots.into()));
        Ok(())
    }

    fn typewriter(&self) -> Option<Typewriter> {
        self.typewriter
    }

    fn typed(&mut self, typed: Typed) -> Result<(), Error> {
        self.pieces.push(Piece::Typed(typed));
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Frame {
    /// What prints first, and what prints last, each with its gap to the job.
    pub before: Block,
    pub after: Block,
    pub warnings: Vec<Warning>,
}

impl Frame {
    /// Sets the header and the footer of `job` for a sink that has this `typewriter`.
    pub fn new(
        head: &Head,
        columns: usize,
        typewriter: Option<Typewriter>,
        job: &Options,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let mut header = job.header.clone();
        let is_record = !job.header.is_empty() || !job.footer.is_empty() || job.stamp_lines;
        if job.facts.is_reprint && is_record {
            header = format!("{REPRINT}\n\n{header}");
        }
        // Only these options apply to the frame. The others are about the job's own pages.
        let mut options = Options {
            text: job.text,
            darkness: job.darkness,
            facts: job.facts.clone(),
            ..Options::default()
        };
        let is_upside_down =
            job.orientation == Orientation::ReversePortrait && typewriter.is_none();
        if is_upside_down {
            options.orientation = Orientation::ReversePortrait;
        }
        // A job must not fail for a letter of its name.
        if let Some(typewriter) = typewriter.filter(|it| !it.may_draw_text) {
            for (_, text) in options.facts.texts() {
                *text = stand_ins::approximated(text, &typewriter);
            }
        }

        let mut warnings = Vec::new();
        let mut set = |name: &str, source: &str| {
            let mut block = Block {
                typewriter,
                pieces: Vec::new(),
            };
            if source.is_empty() {
                return Ok(block);
            }
            let mut press = Press::new(head, &options, limits, &mut block);
            match markdown::print(&placeholders::mark(source), columns, &mut press) {
                Err(Error::Unable(problem)) => {
                    return Err(Error::Unable(format!("option `{name}`: {problem}")));
                }
                outcome => outcome?,
            }
            warnings.extend(press.into_warnings());
            let is_drawn = |piece: &Piece| matches!(piece, Piece::Row(_));
            if typewriter.is_some_and(|it| !it.carries_graphics())
                && block.pieces.iter().any(is_drawn)
            {
                block.pieces.retain(|piece| !is_drawn(piece));
                warnings.push(Warning::PicturesLeftOut);
            }
            Ok(block)
        };
        let (mut before, mut after) = (set("header", &header)?, set("footer", &job.footer)?);
        if is_upside_down {
            (before, after) = (after, before);
        }
        let gap = match typewriter {
            Some(typewriter) => vec![Piece::Typed(typewriter.blank_line())],
            None => {
                vec![Piece::Row(vec![0; head.stride()]); (GAP_MM / head.dot_height_mm) as usize]
            }
        };
        if !before.is_empty() {
            before.pieces.extend(gap.clone());
        }
        if !after.is_empty() {
            after.pieces.splice(..0, gap);
        }
        Ok(Self {
            before,
            after,
            warnings,
        })
    }
}

/// Passes a job on, with the frame on its first and its last page. A blank job stays blank.
pub(super) struct Framed<'a> {
    frame: &'a Frame,
    sink: &'a mut dyn DotSink,
    page_is_new: bool,
    has_begun: bool,
}

impl<'a> Framed<'a> {
    pub fn new(frame: &'a Frame, sink: &'a mut dyn DotSink) -> Self {
        Self {
            frame,
            sink,
            page_is_new: true,
            has_begun: false,
        }
    }

    /// Does what is due before something prints.
    pub fn begin(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.page_is_new) {
            self.sink.start_page();
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            self.frame.before.print(self.sink)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), Error> {
        if self.has_begun {
            self.frame.after.print(self.sink)?;
        }
        Ok(())
    }
}

impl DotSink for Framed<'_> {
    fn start_page(&mut self) {
        self.page_is_new = true;
    }

    fn note_layout(&mut self) {
        self.sink.note_layout();
    }

    fn row(&mut self, dots: &[u8]) -> Result<(), Error> {
        self.begin()?;
        self.sink.row(dots)
    }

    fn typewriter(&self) -> Option<Typewriter> {
        self.sink.typewriter()
    }

    fn typed(&mut self, typed: Typed) -> Result<(), Error> {
        self.begin()?;
        self.sink.typed(typed)
    }
}
