//! What the standard library lacks: a memory limit for this process, a disk's free space, exact
//! waits on Windows, and some of Linux's requests to ports and sockets.
#![allow(unsafe_code)]

use std::io;
use std::path::Path;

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

/// The room that this process may still use on a folder's disk.
#[cfg(unix)]
pub(crate) fn free_disk_bytes(folder: &Path) -> io::Result<u64> {
    let disk = rustix::fs::statvfs(folder)?;
    // Some file systems state no size at all.
    if disk.f_blocks == 0 {
        return Err(io::ErrorKind::Unsupported.into());
    }
    Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// The room that this process may still use on a folder's disk.
#[cfg(windows)]
pub(crate) fn free_disk_bytes(folder: &Path) -> io::Result<u64> {
    use std::os::windows::ffi::OsStrExt;
    use windows_sys::Win32::Storage::FileSystem::GetDiskFreeSpaceExW;
    let name: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    let (mut free, unwanted) = (0, std::ptr::null_mut());
    // SAFETY: the name ends with NUL, and the two other results may be null.
    match unsafe { GetDiskFreeSpaceExW(name.as_ptr(), &mut free, unwanted, unwanted) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(free),
    }
}

/// While one of these lives, a timed wait ends within a millisecond of its time. Windows otherwise
/// rounds each wait up to its tick of 15.6 ms, which leaves a fast serial line idle between writes.
/// The finer tick costs power, so it is for the time of a job.
pub(crate) struct FineTimer(());

impl FineTimer {
    pub fn start() -> Self {
        #[cfg(windows)]
        {
            use windows_sys::Win32::{Media::timeBeginPeriod, System::Threading::*};
            // Without this, Windows 11 may ignore the request of a process that shows no window.
            // Earlier versions refuse it, and need none.
            let never_ignore = PROCESS_POWER_THROTTLING_STATE {
                Version: PROCESS_POWER_THROTTLING_CURRENT_VERSION,
                ControlMask: PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION,
                StateMask: 0,
            };
            // SAFETY: `never_ignore` is the structure that the class names, with its own size.
            unsafe {
                SetProcessInformation(
                    GetCurrentProcess(),
                    ProcessPowerThrottling,
                    (&raw const never_ignore).cast(),
                    size_of_val(&never_ignore) as u32,
                );
                timeBeginPeriod(1);
            }
        }
        Self(())
    }
}

#[cfg(windows)]
impl Drop for FineTimer {
    fn drop(&mut self) {
        // SAFETY: it takes no pointer, and ends the period that `start` began.
        unsafe { windows_sys::Win32::Media::timeEndPeriod(1) };
    }
}

/// Makes an FTDI adapter pass on what it receives after 1 ms instead of 16. It needs no privilege.
#[cfg(target_os = "linux")]
pub(crate) fn ask_for_low_latency(port: std::os::fd::BorrowedFd) -> io::Result<()> {
    use rustix::ioctl::{Opcode, Updater, ioctl};
    const LOW_LATENCY: libc::c_int = 1 << 13;
    /// The kernel's `serial_struct`, with more room after the flags than it has on any machine.
    #[derive(Default)]
    #[repr(C)]
    struct PortInfo {
        before: [libc::c_int; 4],
        flags: libc::c_int,
        after: [libc::c_int; 32],
    }
    let mut info = PortInfo::default();
    // SAFETY: the first request writes one `serial_struct`, and the second reads one.
    unsafe {
        ioctl(
            port,
            Updater::<{ libc::TIOCGSERIAL as Opcode }, _>::new(&mut info),
        )?;
        info.flags |= LOW_LATENCY;
        ioctl(
            port,
            Updater::<{ libc::TIOCSSERIAL as Opcode }, _>::new(&mut info),
        )?;
    }
    Ok(())
}

/// The `TIOCM_` bits of a serial port, all from one moment. A pty has none, and gives an error.
#[cfg(unix)]
pub(crate) fn modem_bits(port: impl std::os::fd::AsFd) -> io::Result<libc::c_int> {
    use rustix::ioctl::{Getter, Opcode, ioctl};
    // SAFETY: on a terminal this request writes one int.
    Ok(unsafe {
        ioctl(
            port,
            Getter::<{ libc::TIOCMGET as Opcode }, libc::c_int>::new(),
        )?
    })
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

/// What the system knows of the far end of a TCP connection.
pub(crate) struct TcpState {
    /// The time since its last acknowledgement.
    pub silence: std::time::Duration,
    /// How often bytes have been sent again, since the connection was made.
    pub retransmissions: u32,
    pub unanswered_probes: u8,
    /// The receive window that the peer last advertised. Linux reports it since 5.4.
    pub window: Option<usize>,
}

#[cfg(target_os = "linux")]
pub(crate) fn tcp_state(socket: &std::net::TcpStream) -> Option<TcpState> {
    use std::os::fd::AsRawFd;
    // The offsets of fields in the kernel's `tcp_info`, which only ever grows at its end.
    const PROBES: usize = 3;
    const LAST_ACK_RECV: usize = 56;
    const TOTAL_RETRANS: usize = 100;
    const SND_WND: usize = 228;
    let mut info = [0u8; SND_WND + 4];
    let mut length = info.len() as libc::socklen_t;
    let (descriptor, place) = (socket.as_raw_fd(), info.as_mut_ptr().cast());
    // SAFETY: the kernel writes at most `length` bytes.
    let result = unsafe {
        libc::getsockopt(
            descriptor,
            libc::IPPROTO_TCP,
            libc::TCP_INFO,
            place,
            &mut length,
        )
    };
    let info = info.get(..length as usize).filter(|_| result == 0)?;
    let word = |at: usize| Some(u32::from_ne_bytes(*info.get(at..)?.first_chunk()?));
    Some(TcpState {
        silence: std::time::Duration::from_millis(word(LAST_ACK_RECV)?.into()),
        retransmissions: word(TOTAL_RETRANS)?,
        unanswered_probes: info[PROBES],
        window: word(SND_WND).map(|bytes| bytes as usize),
    })
}

/// Bounds the time between two retransmissions or window probes, which otherwise grows to two
/// minutes. This needs Linux 6.15, and has no effect on earlier versions.
#[cfg(target_os = "linux")]
pub(crate) fn limit_tcp_backoff(socket: &std::net::TcpStream, most: std::time::Duration) {
    use std::os::fd::AsRawFd;
    const TCP_RTO_MAX_MS: libc::c_int = 44;
    let milliseconds = most.as_millis() as libc::c_int;
    let (value, length) = (
        (&raw const milliseconds).cast(),
        size_of::<libc::c_int>() as _,
    );
    // SAFETY: the kernel reads one int.
    unsafe {
        libc::setsockopt(
            socket.as_raw_fd(),
            libc::IPPROTO_TCP,
            TCP_RTO_MAX_MS,
            value,
            length,
        )
    };
}

/// Other systems give a connection up by themselves when its bytes stay unacknowledged.
#[cfg(not(target_os = "linux"))]
pub(crate) fn tcp_state(_socket: &std::net::TcpStream) -> Option<TcpState> {
    None
}
