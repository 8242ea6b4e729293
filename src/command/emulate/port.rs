//! The emulated printer's end of the serial line.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

pub enum Port {
    /// It serves one client at a time.
    Tcp(TcpListener, Option<TcpStream>),
    #[cfg(unix)]
    Pty(pty::Pty),
}

impl Port {
    /// Gives the port and its address.
    pub fn listen(address: SocketAddr) -> io::Result<(Self, String)> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?.to_string();
        Ok((Self::Tcp(listener, None), address))
    }

    /// Gives the port and its path.
    #[cfg(unix)]
    pub fn pty(link: Option<PathBuf>) -> Result<(Self, String)> {
        let (pty, path) = pty::Pty::open(link)?;
        Ok((Self::Pty(pty), path.display().to_string()))
    }

    #[cfg(windows)]
    pub fn pty(_link: Option<PathBuf>) -> Result<(Self, String)> {
        anyhow::bail!("Windows has no ptys; give --listen 127.0.0.1:9100")
    }

    /// Up to `most` of the bytes that arrive within `timeout`, which may be none.
    pub fn read(&mut self, most: usize, timeout: Duration) -> io::Result<Vec<u8>> {
        if most == 0 {
            std::thread::sleep(timeout);
            return Ok(Vec::new());
        }
        let mut bytes = vec![0; most];
        let count = match self {
            #[cfg(unix)]
            Self::Pty(pty) => pty.read(&mut bytes, timeout)?,
            Self::Tcp(listener, client @ None) => {
                match listener.accept() {
                    Ok((stream, _)) => client.insert(stream).set_nonblocking(false)?,
                    Err(_) => std::thread::sleep(timeout),
                }
                0
            }
            Self::Tcp(_, slot @ Some(_)) => {
                let read = |stream: &mut TcpStream| {
                    stream.set_nodelay(true)?;
                    stream.set_read_timeout(Some(timeout))?;
                    stream.read(&mut bytes)
                };
                use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
                match slot.as_mut().map_or(Ok(0), read) {
                    Ok(count @ 1..) => count,
                    Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => 0,
                    _ => {
                        *slot = None;
                        0
                    }
                }
            }
        };
        bytes.truncate(count);
        Ok(bytes)
    }

    /// As on a real serial line, the bytes are lost if nobody is connected.
    pub fn write(&mut self, bytes: &[u8]) {
        let _ = match self {
            #[cfg(unix)]
            Self::Pty(pty) => pty.master.write_all(bytes),
            Self::Tcp(_, client) => client
                .as_mut()
                .map_or(Ok(()), |stream| stream.write_all(bytes)),
        };
    }
}

#[cfg(unix)]
mod pty {
    use std::fs::File;
    use std::os::fd::OwnedFd;

    use anyhow::Context;
    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::{Mode, OFlags};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

    use super::*;

    pub struct Pty {
        pub master: File,
        /// Held open, so that the pty does not hang up between two users.
        _slave: OwnedFd,
        link: Option<PathBuf>,
    }

    impl Pty {
        pub fn open(link: Option<PathBuf>) -> Result<(Self, PathBuf)> {
            let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
            grantpt(&master).and_then(|()| unlockpt(&master))?;
            rustix::io::ioctl_fionbio(&master, true)?;
            let mut path = PathBuf::from(ptsname(&master, Vec::new())?.into_string()?);
            let slave = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
            let mut settings = tcgetattr(&slave)?;
            settings.make_raw();
            tcsetattr(&slave, OptionalActions::Now, &settings)?;
            if let Some(link) = &link {
                if link.is_symlink() {
                    std::fs::remove_file(link)?;
                }
                std::os::unix::fs::symlink(&path, link)
                    .with_context(|| format!("cannot make the link {}", link.display()))?;
                path = std::path::absolute(link)?;
            }
            Ok((
                Self {
                    master: master.into(),
                    _slave: slave,
                    link,
                },
                path,
            ))
        }

        pub fn read(&mut self, bytes: &mut [u8], timeout: Duration) -> io::Result<usize> {
            match poll(
                &mut [PollFd::new(&self.master, PollFlags::IN)],
                timeout.try_into().ok().as_ref(),
            ) {
                Ok(0) | Err(rustix::io::Errno::INTR) => Ok(0),
                ready => ready
                    .map_err(io::Error::from)
                    .and_then(|_| self.master.read(bytes)),
            }
        }
    }

    impl Drop for Pty {
        fn drop(&mut self) {
            let _ = self.link.as_ref().map(std::fs::remove_file);
        }
    }
}
