//! The printers that are installed in Windows, and raw documents in their queues.

use std::io;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{ERROR_INSUFFICIENT_BUFFER, ERROR_INVALID_PRINTER_NAME};
use windows_sys::Win32::Graphics::Printing::{
    AbortPrinter, ClosePrinter, DOC_INFO_1W, EndDocPrinter, EnumPrintersW, OpenPrinterW,
    PRINTER_ENUM_LOCAL, PRINTER_HANDLE, PRINTER_INFO_2W, StartDocPrinterW, WritePrinter,
};

use super::{check, wide};
use crate::installed_printer::InstalledPrinter;
use crate::link::windows::print_queue::{PrintQueue, Queue};

/// The printers that are installed for all users.
pub(crate) fn installed_printers() -> io::Result<Vec<InstalledPrinter>> {
    // The list's texts follow its entries in the same buffer.
    let mut buffer: Vec<PRINTER_INFO_2W> = Vec::new();
    let (mut needed, mut count) = (0, 0);
    loop {
        let (place, size) = (buffer.as_mut_ptr().cast(), size_of_val(&buffer[..]) as u32);
        let (flags, level) = (PRINTER_ENUM_LOCAL, 2);
        // SAFETY: the call writes no more than `size` bytes, and null stands for this computer.
        let listed = check(unsafe {
            EnumPrintersW(flags, null(), level, place, size, &mut needed, &mut count)
        });
        let Err(error) = listed else { break };
        if error.raw_os_error() != Some(ERROR_INSUFFICIENT_BUFFER as i32) || needed <= size {
            return Err(error);
        }
        let entries = (needed as usize).div_ceil(size_of::<PRINTER_INFO_2W>());
        buffer.resize(entries, PRINTER_INFO_2W::default());
    }
    let mut printers = Vec::new();
    for entry in buffer.iter().take(count as usize) {
        // SAFETY: each pointer is null, or leads to a text in `buffer`.
        printers.push(unsafe {
            InstalledPrinter {
                name: text_at(entry.pPrinterName),
                port: text_at(entry.pPortName),
                driver: text_at(entry.pDriverName),
            }
        });
    }
    Ok(printers)
}

/// # Safety
///
/// `start` must be null, or lead to a text that ends with NUL.
unsafe fn text_at(start: *const u16) -> String {
    let mut units = Vec::new();
    // SAFETY: nothing is read after the NUL.
    unsafe {
        while !start.is_null() && *start.add(units.len()) != 0 {
            units.push(*start.add(units.len()));
        }
    }
    String::from_utf16_lossy(&units)
}

struct OpenQueue(PRINTER_HANDLE);

// SAFETY: a printer's handle may be used by any thread, one at a time.
unsafe impl Send for OpenQueue {}

pub(crate) fn open(name: &str) -> io::Result<PrintQueue> {
    let mut handle = PRINTER_HANDLE::default();
    // SAFETY: the name ends with NUL, and null asks only for the right to print.
    let opened = check(unsafe { OpenPrinterW(wide(name).as_ptr(), &mut handle, null()) });
    opened.map_err(|error| {
        let is_missing = error.raw_os_error() == Some(ERROR_INVALID_PRINTER_NAME as i32);
        io::Error::other(if is_missing {
            format!("Windows has no printer \"{name}\" (see `dotline ports`)")
        } else {
            format!("Windows's printer \"{name}\" cannot be used: {error}")
        })
    })?;
    PrintQueue::new(OpenQueue(handle))
}

impl Queue for OpenQueue {
    fn start_document(&mut self) -> io::Result<()> {
        let (mut title, mut data_type) = (wide("dotline"), wide("RAW"));
        let document = DOC_INFO_1W {
            pDocName: title.as_mut_ptr(),
            pOutputFile: null_mut(),
            pDatatype: data_type.as_mut_ptr(),
        };
        // SAFETY: the handle is open, and both texts end with NUL and outlive the call.
        let job = unsafe { StartDocPrinterW(self.0, 1, &document) };
        check((job != 0).into())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (place, mut written) = (bytes.as_ptr().cast(), 0);
        // SAFETY: the handle is open, and the call reads no more than the length given.
        check(unsafe { WritePrinter(self.0, place, bytes.len() as u32, &mut written) })?;
        Ok(written as usize)
    }

    fn end_document(&mut self) -> io::Result<()> {
        // SAFETY: the handle is open.
        check(unsafe { EndDocPrinter(self.0) })
    }

    fn abort_document(&mut self) {
        // SAFETY: the handle is open.
        unsafe { AbortPrinter(self.0) };
    }
}

impl Drop for OpenQueue {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { ClosePrinter(self.0) };
    }
}
