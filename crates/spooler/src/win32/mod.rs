//! The calls into Windows that its links and its lists of devices need. They decide as little as
//! they can, because only Wine tries them.
#![allow(unsafe_code)]

pub(crate) mod com_port;
mod device_file;
pub(crate) mod usbprint;
pub(crate) mod winspool;

use std::io;

/// A text as Windows takes it.
fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}

/// The text in `buffer`, up to its NUL.
fn text_in(buffer: &[u16]) -> String {
    let length = buffer.iter().take_while(|&&unit| unit != 0).count();
    String::from_utf16_lossy(&buffer[..length])
}

/// The outcome of a call that gives zero when it fails.
fn check(result: windows_sys::core::BOOL) -> io::Result<()> {
    match result {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
