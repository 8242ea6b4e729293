//! Windows's ways to a printer.
//!
//! Each link is written against a small trait, so that it is tested on every system. `win32` has
//! the calls behind those traits.

pub(crate) mod com_port;
pub(crate) mod print_queue;
pub(crate) mod transfers;
pub(crate) mod usbprint;
