//! A device that is opened for overlapped transfers.

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_IO_PENDING, HANDLE, WAIT_OBJECT_0};
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_OVERLAPPED, ReadFile, WriteFile};
use windows_sys::Win32::System::IO::{CancelIoEx, GetOverlappedResult, OVERLAPPED};
use windows_sys::Win32::System::Threading::{CreateEventW, WaitForSingleObject};

use super::check;
use crate::link::windows::transfers::Transfers;

const READ_BYTES: usize = 1024;
/// How long a driver has to give up a transfer when the device is closed.
const CANCEL_TIME: Duration = Duration::from_secs(2);

/// One transfer under way. The system uses its memory until it has ended.
struct Transfer {
    /// This comes from `Box::into_raw`.
    overlapped: *mut OVERLAPPED,
    buffer: Vec<u8>,
    /// It is set when the transfer has ended.
    event: OwnedHandle,
    is_under_way: bool,
}

// SAFETY: a transfer owns what its pointer leads to, and any thread may wait for it.
unsafe impl Send for Transfer {}

#[derive(Clone, Copy)]
enum Direction {
    Read,
    Write,
}

impl Transfer {
    fn start(file: &File, direction: Direction, buffer: Vec<u8>) -> io::Result<Self> {
        // SAFETY: null attributes and a null name are allowed.
        let event = unsafe { CreateEventW(null(), 1, 0, null()) };
        check((!event.is_null()).into())?;
        let mut transfer = Self {
            overlapped: Box::into_raw(Box::new(OVERLAPPED {
                hEvent: event,
                ..OVERLAPPED::default()
            })),
            buffer,
            // SAFETY: the handle is new, and has no other owner.
            event: unsafe { OwnedHandle::from_raw_handle(event) },
            is_under_way: false,
        };
        let (place, length) = (transfer.buffer.as_mut_ptr(), transfer.buffer.len() as u32);
        let (file, overlapped) = (file.as_raw_handle(), transfer.overlapped);
        // SAFETY: the buffer and the structure are on the heap, and are neither used nor freed
        // until the event is set.
        let started = check(unsafe {
            match direction {
                Direction::Read => ReadFile(file, place, length, null_mut(), overlapped),
                Direction::Write => WriteFile(file, place, length, null_mut(), overlapped),
            }
        });
        match started {
            Err(error) if error.raw_os_error() != Some(ERROR_IO_PENDING as i32) => Err(error),
            _ => {
                transfer.is_under_way = true;
                Ok(transfer)
            }
        }
    }

    fn ends_within(&self, wait: Duration) -> bool {
        let (event, milliseconds) = (self.event.as_raw_handle(), wait.as_millis() as u32);
        // SAFETY: the event is open while `self` lives.
        unsafe { WaitForSingleObject(event, milliseconds) == WAIT_OBJECT_0 }
    }

    /// The bytes that a transfer which has ended has moved.
    fn moved_bytes(mut self, file: &File) -> io::Result<Vec<u8>> {
        let mut count = 0;
        // SAFETY: the structure is that of a transfer on this file, and the call writes one word.
        check(unsafe {
            GetOverlappedResult(file.as_raw_handle(), self.overlapped, &mut count, 0)
        })?;
        self.buffer.truncate(count as usize);
        Ok(std::mem::take(&mut self.buffer))
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        if self.is_under_way && !self.ends_within(CANCEL_TIME) {
            // The driver may still use the memory, so that is never freed.
            std::mem::forget(std::mem::take(&mut self.buffer));
            return;
        }
        // SAFETY: the pointer comes from a box, and the system is done with it.
        drop(unsafe { Box::from_raw(self.overlapped) });
    }
}

pub(crate) struct DeviceFile {
    writing: Option<Transfer>,
    reading: Option<Transfer>,
    file: File,
}

impl DeviceFile {
    /// Opens a device for this process alone.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).share_mode(0);
        Ok(Self {
            writing: None,
            reading: None,
            file: options.custom_flags(FILE_FLAG_OVERLAPPED).open(path)?,
        })
    }

    pub fn handle(&self) -> HANDLE {
        self.file.as_raw_handle()
    }
}

impl Transfers for DeviceFile {
    fn start_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writing = Some(Transfer::start(&self.file, Direction::Write, bytes.into())?);
        Ok(())
    }

    fn finish_write(&mut self, wait: Duration) -> io::Result<Option<usize>> {
        match self.writing.take_if(|write| write.ends_within(wait)) {
            Some(write) => Ok(Some(write.moved_bytes(&self.file)?.len())),
            None => Ok(None),
        }
    }

    fn read(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        if self.reading.is_none() {
            let buffer = vec![0; READ_BYTES];
            self.reading = Some(Transfer::start(&self.file, Direction::Read, buffer)?);
        }
        match self.reading.take_if(|read| read.ends_within(wait)) {
            Some(read) => read.moved_bytes(&self.file),
            None => Ok(Vec::new()),
        }
    }
}

impl Drop for DeviceFile {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and null stands for all its transfers.
        unsafe { CancelIoEx(self.handle(), null()) };
    }
}
