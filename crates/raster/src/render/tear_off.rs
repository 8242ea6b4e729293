//! What parts the paper of a job that was stopped halfway from whatever prints next.

use crate::driver::Setup;
use crate::{Model, OptionError, Options, Segment};

impl Model {
    /// Feeds the last printed row out, and cuts if `options` ask for cuts. It needs no opening, and
    /// leaves the printer as the end of a job does.
    ///
    /// It feeds the model's own length, since a job may ask for no feed at all.
    pub fn tear_off(&'static self, options: &Options) -> Result<Segment, OptionError> {
        let setup = Setup::new(self, options)?;
        let (language, text) = (setup.language(), setup.text());
        let line_rows = text.text_line_rows(&setup);
        let lines = setup.rows(self.feed_mm).div_ceil(line_rows);
        let mut commands = text.opening(&setup);
        for _ in 0..lines {
            commands.extend(text.text_line(&setup, &[]));
        }
        if setup.cut {
            commands.extend(language.cut());
        }
        commands.extend(text.closing(&setup));
        Ok(Segment {
            bytes: language.frame(&setup, commands),
            rows: lines * line_rows,
            page: 0,
        })
    }
}
