//! What the standard library lacks: a memory limit for this process, and a socket's unacknowledged
//! bytes.
#![allow(unsafe_code)]

use std::io;

/// Makes allocations fail beyond `bytes`. Unlike a limit on address space, it leaves mapped font
/// files out.
#[cfg(unix)]
pub(crate) fn limit_own_memory(bytes: u64) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let bytes = Some(
        getrlimit(Resource::Data)
            .maximum
            .map_or(bytes, |most| most.min(bytes)),
    );
    setrlimit(
        Resource::Core,
        Rlimit {
            current: Some(0),
            maximum: Some(0),
        },
    )?;
    Ok(setrlimit(
        Resource::Data,
        Rlimit {
            current: bytes,
            maximum: bytes,
        },
    )?)
}

/// Makes allocations fail beyond `bytes`, through a job object that lives as long as the process.
#[cfg(windows)]
pub(crate) fn limit_own_memory(bytes: u64) -> io::Result<()> {
    use windows_sys::Win32::System::{JobObjects::*, Threading::GetCurrentProcess};
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION {
        ProcessMemoryLimit: bytes as usize,
        ..Default::default()
    };
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_PROCESS_MEMORY | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    // SAFETY: null attributes and a null name are allowed, and `limits` is the structure that the
    // class names.
    let done = unsafe {
        let job = CreateJobObjectW(std::ptr::null(), std::ptr::null());
        let (information, length) = ((&raw const limits).cast(), size_of_val(&limits) as u32);
        !job.is_null()
            && SetInformationJobObject(job, JobObjectExtendedLimitInformation, information, length)
                != 0
            && AssignProcessToJobObject(job, GetCurrentProcess()) != 0
    };
    if done {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

#[cfg(target_os = "linux")]
pub(crate) fn unacknowledged_bytes(socket: &std::net::TcpStream) -> io::Result<usize> {
    use rustix::ioctl::{Getter, Opcode, ioctl};
    // SAFETY: on a TCP socket this request writes one int.
    let bytes = unsafe {
        ioctl(
            socket,
            Getter::<{ libc::TIOCOUTQ as Opcode }, libc::c_int>::new(),
        )?
    };
    Ok(bytes.unsigned_abs() as usize)
}
