//! Standard output and standard error.
//!
//! A failure to write never interrupts a command, which may be halfway through queueing files or
//! cancelling jobs. A reader that has gone, as after `| head -1`, is no failure at all. Any other
//! error, such as a full disk, is reported when the command has done its work.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use anyhow::{Result, bail};

static FIRST_ERROR: OnceLock<io::Error> = OnceLock::new();

/// Like `println!`, but it does not panic if standard output is closed.
macro_rules! outln {
    ($($words:tt)*) => {
        $crate::output::write((format!($($words)*) + "\n").as_bytes())
    };
}

/// Like `eprintln!`, but it does not panic if standard error is closed.
macro_rules! errln {
    ($($words:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), $($words)*);
    }};
}

pub fn write(bytes: &[u8]) {
    let mut out = io::stdout().lock();
    if let Err(error) = out.write_all(bytes).and_then(|()| out.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = FIRST_ERROR.set(error);
    }
}

/// Fails if some output was lost for another reason than a closed pipe.
pub fn check() -> Result<()> {
    match FIRST_ERROR.get() {
        Some(error) => bail!("cannot write to standard output: {error}"),
        None => Ok(()),
    }
}

/// Replaces control characters, so that a terminal cannot take a user's text for a command. It also
/// replaces those that would break the line, or show the rest of it backwards.
pub fn printable(text: &str) -> String {
    let steers = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || steers(c), " ")
}
